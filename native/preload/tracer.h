/* What the files of the tracer share. */
#ifndef BIASTWIN_TRACER_H
#define BIASTWIN_TRACER_H

#include <limits.h>
#include <linux/seccomp.h>

/* A filter cannot tell what a descriptor is, so the device is given one of these numbers, and
 * reads and writes of those alone are trapped. */
#define FIRST_DEVICE_FD 600
#define DEVICE_FDS 64

/* A tracer's answer to an I²C ioctl on descriptor -1, which shows that there is one. */
#define TRACER_IS_HERE EALREADY

/* tracer_filter.c: the listener's descriptor, or -1 and errno. */
int install_filter(void);

/* tracer_pace.c */

/* `periodic` is a promise to call sync_time every few milliseconds. */
void start_sync(bool periodic);
/* Gives the twin the wall time that has passed since the last call of either of these. */
void sync_time(void);
/* A sleep that follows a transfer is counted from its end. */
void restart_sync(void);

/* tracer_memory.c */

typedef const struct seccomp_notif trapped;

/* Whether this process may access the memory and descriptors of `child`. */
bool can_access(pid_t child, int fd);
bool copy_in(pid_t thread, void *data, uintptr_t from, size_t size);
bool copy_out(pid_t thread, uintptr_t to, void *data, size_t size);
bool copy_path(pid_t thread, char path[PATH_MAX], uintptr_t from);
/* A descriptor of ours for the same open file. */
int dup_from(pid_t thread, int fd);
/* Moves a descriptor to the program, and returns its number there. */
#define ANY_FD (-1)
int send_fd(int listener, trapped *call, int ours, int theirs, int flags);
/* Keeps errno. */
void close_quietly(int fd);

/* In place of a call's result: the kernel is to do the call itself. */
#define NOT_OURS LONG_MIN

/* tracer_paths.c: the result, or NO_PATH for a call of another kind. */
#define NO_PATH (LONG_MIN + 1)
long path_call(int listener, trapped *call);

/* tracer_calls.c: does one trapped call, and answers it. */
void answer_call(int listener);

#endif
