/* What the files of the preloaded library share. Each includes this first. */
#ifndef BIASTWIN_PRELOAD_H
#define BIASTWIN_PRELOAD_H

/* These would rename or inline the very functions that the library defines. */
#undef _FORTIFY_SOURCE
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#define _GNU_SOURCE

#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <sys/types.h>
#include <sys/uio.h>
#include <time.h>

#include "../include/plain/biastwin_port.h"
#include "wire.h"

#define EXPORT __attribute__((visibility("default")))
/* This model never calls malloc, which may itself be reading a clock. */
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

/* The C library's own function of that name. */
#define REAL(name)                                                                                 \
  ({                                                                                               \
    static void *_Atomic found;                                                                    \
    if (!found) found = dlsym(RTLD_NEXT, #name);                                                   \
    (__typeof__(&name))found;                                                                      \
  })

#define NS_PER_US INT64_C(1000)
#define NS_PER_MS INT64_C(1000000)
#define NS_PER_S INT64_C(1000000000)
/* Later than virtual time ever gets, and safe to add to. */
#define NEVER_NS (INT64_MAX / 4)

static inline int fail(int error) {
  errno = error;
  return -1;
}

/* rebind.c */

/* Where the program is in memory, without its libraries. */
extern struct program_span { uintptr_t base, start, end; } program_span;
bool in_program(const void *address);

/* stack.c */

struct call_stack {
  struct wire_stack wire;
  const char *program;
  size_t program_size;
};

struct call_stack call_stack(void);

/* python.c: false unless a script of the user's made the call. */

#define PYTHON_PATHS_SIZE 1024
bool python_stack(struct call_stack *stack, char paths[PYTHON_PATHS_SIZE]);

/* link.c: the connection to the twin. */

struct call {
  enum op op;
  int64_t due_ns;
  int64_t value;
  biastwin_place place;
  const struct iovec *body;
  int body_parts;
  const struct call_stack *stack;
};

/* NULL unless this process runs under `biastwin exec`. */
struct wire_page *twin_page(void);
const char *twin_folder(void);
bool only_thread(void);
/* A socket that no thread uses. */
int link_open(void);
/* Takes this thread's socket, until link_release. */
int link_take(void);
void link_release(int link);
void link_send(int link, const struct call *call);
struct wire_reply link_reply(int link);
/* Both of those. A prompt reply is one that is expected within microseconds. */
struct wire_reply link_ask(int link, const struct call *call, bool prompt);
void link_receive(int link, void *data, size_t size);
/* All of the above, for a reply with no body. */
struct wire_reply link_call(const struct call *call);

/* mailbox.c */

/* False if the request, of `size` bytes in all, must go by the socket. */
bool mailbox_post(struct wire_mailbox *box, const struct iovec *parts, size_t count, size_t size);
/* Call it before the request is sent. */
void mailbox_expect_reply(struct wire_mailbox *box);
/* NULL if the reply comes by the socket. */
const uint8_t *mailbox_await_reply(struct wire_mailbox *box);

/* clock.c: each thread's view of virtual time. */

bool time_is_virtual(void);
/* For this process alone. */
void leave_virtual_time(void);
/* The machine's own monotonic clock. */
int64_t wall_ns(void);
/* The time, at no cost. */
int64_t thread_time_ns(void);
/* The time, at the cost of one read. */
int64_t read_clock_ns(void);
/* The thread has slept or used the board, so it is not in a busy-wait. */
void end_busy_wait(void);
bool valid_timespec(const struct timespec *time);
int64_t to_ns(const struct timespec *time);
struct timespec to_timespec(int64_t time_ns);
/* The twin's time at which `clock` will read `time`. */
int64_t deadline_ns(clockid_t clock, const struct timespec *time);
/* What `clock` reads less the twin's time, in real time too. */
int64_t clock_offset_ns(clockid_t clock);
/* Which clock `time` is on, where the call does not say. */
clockid_t clock_of(const struct timespec *time);

/* sleep.c */

/* False if a signal handler ran first. */
bool sleep_until(int64_t due_ns);

/* wait_lock.c */

/* False if these arguments of SYS_futex are not a wait with a timeout. */
bool wait_on_futex(const long *arguments, long *result);

/* port.c */

biastwin_status twin_transfer(biastwin_place place, biastwin_message *messages, size_t count,
                              uint32_t hertz);

/* paths.c and status.c */

/* What stat() and access() see in place of one of the twin's devices. */
#define ANY_DEVICE "/dev/null"
#define I2C_MAJOR 89

/* The twin is told of any other bus, so that it can suggest --bus. */
bool opens_twin(const char *path);
bool is_twin(const char *path);
/* 0 for a file that is none of the twin's. An empty path means the descriptor itself. */
dev_t device_number(int folder, const char *path);
struct statx;
int stat_device(dev_t number, void *status);
int statx_device(dev_t number, struct statx *status);

/* listing.c */

#define UNLISTED_DEVICES 2
struct dirent64;
bool is_dev_folder(int fd);
/* The twin's devices that the real /dev lacks, from 0. False after the last. */
bool unlisted_device(size_t index, struct dirent64 *entry);

/* exec.c */

bool has_musl_loader(const char *path);

/* tracer.c: its modes. */

#define TRACER_ONE "one"
#define TRACER_ALL "all"

/* gpio.c: an open /dev/gpiochip0, and its lines. */

#define GPIO_CHIP "/dev/gpiochip0"
#define GPIO_IOCTL_TYPE 0xb4
#define GPIO_LARGEST_ARGUMENT 1024
/* libgpiod 1 checks that the file holds the chip's device number, and libgpiod 2 that the number's
 * subsystem is GPIO. No real device has this number. */
#define GPIO_MAJOR 4095
#define GPIO_NUMBER "4095:0"
#define GPIO_NUMBER_FILE "/sys/bus/gpio/devices/gpiochip0/dev"
#define GPIO_NUMBER_FOLDER "/sys/dev/char/" GPIO_NUMBER
#define GPIO_SUBSYSTEM_LINK GPIO_NUMBER_FOLDER "/subsystem"
#define GPIO_SUBSYSTEM "/sys/bus/gpio"

/* False if the machine's own chip is in use. */
bool is_gpio_path(const char *path, const char *wanted);
/* GPIO_CHIP or GPIO_NUMBER_FILE. */
bool is_gpio_file(const char *path);
int gpio_file_open(const char *path, int flags);
/* The argument of such an ioctl ends with the new descriptor. */
bool gpio_requests_lines(unsigned int command);
bool is_gpio_chip(int fd);
bool is_gpio_ioctl(int fd, unsigned long command);
int gpio_ioctl(int fd, unsigned int command, void *argument);

/* i2c_dev.c and smbus.c: an open /dev/i2c-N. Errors are -1 and errno. */

#define I2C_DEV_MAX_BYTES 8192

struct client {
  uint16_t address;
  bool ten_bit;
  bool pec;
  bool readable;
  bool writable;
};

/* An empty file in memory, whose offset can hold a device's state. */
int sealed_file(const char *name, int flags);
int device_open(int flags);
/* False if `fd` is not the twin's device. */
bool device_client(int fd, struct client *client);
ssize_t device_read(const struct client *client, void *data, size_t size);
ssize_t device_write(const struct client *client, const void *data, size_t size);
int device_ioctl(int fd, struct client *client, unsigned int command, void *argument);
int device_transfer(biastwin_message *messages, size_t count);
struct i2c_smbus_ioctl_data;
int smbus_transfer(const struct client *client, const struct i2c_smbus_ioctl_data *request);

#endif
