/* The tracer's access to the program's memory and descriptors. */
#include "preload.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tracer.h"

#ifdef SECCOMP_IOCTL_NOTIF_ADDFD

bool copy_in(pid_t thread, void *data, uintptr_t from, size_t size) {
  struct iovec ours = {data, size}, theirs = {(void *)from, size};
  return size == 0 || process_vm_readv(thread, &ours, 1, &theirs, 1, 0) == (ssize_t)size;
}

bool copy_out(pid_t thread, uintptr_t to, void *data, size_t size) {
  struct iovec ours = {data, size}, theirs = {(void *)to, size};
  return size == 0 || process_vm_writev(thread, &ours, 1, &theirs, 1, 0) == (ssize_t)size;
}

/* A string may end just before a page that is not there. */
bool copy_path(pid_t thread, char path[PATH_MAX], uintptr_t from) {
  for (size_t done = 0, size; done < PATH_MAX; done += size) {
    size = 256 - (from + done) % 256;
    if (size > PATH_MAX - done) size = PATH_MAX - done;
    if (!copy_in(thread, path + done, from + done, size)) return false;
    if (memchr(path + done, '\0', size)) return true;
  }
  return false;
}

static pid_t process_of(pid_t thread) {
  char path[64], status[512] = {0};
  snprintf(path, sizeof path, "/proc/%d/status", thread);
  int fd = REAL(open)(path, O_RDONLY);
  const char *field =
      REAL(read)(fd, status, sizeof status - 1) > 0 ? strstr(status, "\nTgid:") : NULL;
  close(fd);
  return field ? atoi(field + strlen("\nTgid:")) : thread;
}

int dup_from(pid_t thread, int fd) {
  int process = REAL(syscall)(SYS_pidfd_open, process_of(thread), 0);
  int ours = REAL(syscall)(SYS_pidfd_getfd, process, fd, 0);
  close(process);
  return ours;
}

bool can_access(pid_t child, int fd) {
  static char shared;
  char byte;
  int ours = dup_from(child, fd);
  /* A child that has only forked has this variable at the same address. */
  return ours >= 0 && close(ours) == 0 && copy_in(child, &byte, (uintptr_t)&shared, 1);
}

void close_quietly(int fd) {
  int error = errno;
  close(fd);
  errno = error;
}

int send_fd(int listener, trapped *call, int ours, int theirs, int flags) {
  if (ours < 0) return -1;
  struct seccomp_notif_addfd request = {
      .id = call->id, .srcfd = ours, .newfd_flags = flags & O_CLOEXEC};
  if (theirs != ANY_FD) {
    request.flags = SECCOMP_ADDFD_FLAG_SETFD;
    request.newfd = theirs;
  }
  int given = REAL(ioctl)(listener, SECCOMP_IOCTL_NOTIF_ADDFD, &request);
  close_quietly(ours);
  return given;
}

#else

bool can_access(pid_t child, int fd) {
  (void)child;
  (void)fd;
  errno = ENOSYS;
  return false;
}

#endif
