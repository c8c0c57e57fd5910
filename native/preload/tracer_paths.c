/* Does a trapped call that names one of the twin's devices by its path, or lists /dev. */
#include "preload.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "tracer.h"

#ifdef SECCOMP_IOCTL_NOTIF_ADDFD

static bool stat_hosts_device(struct stat *device) {
  char path[64];
  snprintf(path, sizeof path, "/dev/i2c-%u", twin_page()->bus);
  int saved_errno = errno;
  bool found = REAL(syscall)(SYS_newfstatat, AT_FDCWD, path, device, 0) == 0;
  errno = saved_errno;
  return found;
}

static bool host_has_device(void) {
  return stat_hosts_device(&(struct stat){0});
}

/* BusyBox's `i2cdetect -l` reads this folder. The run's folder has one for a machine with none. */
#define SYS_CLASS "/sys/class"
#define BUS_LIST SYS_CLASS "/i2c-dev"

static bool is_list_of_buses(const char *path) {
  return strncmp(path, BUS_LIST, strlen(BUS_LIST)) == 0 && REAL(access)(BUS_LIST, F_OK) < 0;
}

static int open_list_of_buses(const char *path) {
  char ours[2 * PATH_MAX];
  snprintf(ours, sizeof ours, "%s%s", twin_folder(), path + strlen(SYS_CLASS));
  return REAL(open)(ours, O_RDONLY);
}

/* By any other name too: a link, a relative path, or another node of that number. */
static bool is_hosts_device(pid_t thread, int folder, const char *path) {
  char seen[PATH_MAX + 64];
  if (path[0] == '/')
    snprintf(seen, sizeof seen, "/proc/%d/root%s", thread, path);
  else if (folder == AT_FDCWD)
    snprintf(seen, sizeof seen, "/proc/%d/cwd/%s", thread, path);
  else
    snprintf(seen, sizeof seen, "/proc/%d/fd/%d/%s", thread, folder, path);
  struct stat opened, device;
  if (REAL(syscall)(SYS_newfstatat, AT_FDCWD, seen, &opened, 0) < 0) return false;
  if (S_ISCHR(opened.st_mode) && opened.st_rdev == makedev(I2C_MAJOR, twin_page()->bus))
    return true;
  return stat_hosts_device(&device) && opened.st_dev == device.st_dev &&
         opened.st_ino == device.st_ino;
}

static int free_device_fd(pid_t thread) {
  for (int fd = FIRST_DEVICE_FD; fd < FIRST_DEVICE_FD + DEVICE_FDS; fd++) {
    char path[64], first;
    snprintf(path, sizeof path, "/proc/%d/fd/%d", thread, fd);
    if (readlink(path, &first, 1) < 0) return fd;
  }
  return fail(EMFILE);
}

static long open_call(int listener, trapped *call, int folder, uintptr_t name, int flags) {
  char path[PATH_MAX];
  /* A path that we are not allowed to read could be that of the machine's own device. */
  if (!copy_path(call->pid, path, name)) return errno == EPERM && host_has_device() ? -1 : NOT_OURS;
  if (is_list_of_buses(path))
    return send_fd(listener, call, open_list_of_buses(path), ANY_FD, flags);
  if (is_gpio_file(path))
    return send_fd(listener, call, gpio_file_open(path, flags), ANY_FD, flags);
  if (!opens_twin(path) && !is_hosts_device(call->pid, folder, path)) return NOT_OURS;
  int theirs = free_device_fd(call->pid);
  return theirs < 0 ? -1 : send_fd(listener, call, device_open(flags), theirs, flags);
}

/* See device_number. */
static dev_t device_number_of(trapped *call, int folder, uintptr_t name) {
  char path[PATH_MAX] = "";
  if (name && !copy_path(call->pid, path, name)) return 0;
  if (path[0]) return device_number(AT_FDCWD, path);
  int fd = dup_from(call->pid, folder);
  dev_t number = device_number(fd, path);
  close(fd);
  return number;
}

static long stat_call(trapped *call, int folder, uintptr_t name, uintptr_t result) {
  dev_t number = device_number_of(call, folder, name);
  if (!number) return NOT_OURS;
  bool extended = call->data.nr == SYS_statx;
  union {
    struct stat plain;
    struct statx extended;
  } status;
  int done = extended ? statx_device(number, &status.extended) : stat_device(number, &status.plain);
  size_t size = extended ? sizeof status.extended : sizeof status.plain;
  return done < 0 || copy_out(call->pid, result, &status, size) ? done : fail(EFAULT);
}

static long access_call(trapped *call, int folder, uintptr_t name, int mode) {
  return device_number_of(call, folder, name) ? REAL(access)(ANY_DEVICE, mode) : NOT_OURS;
}

/* realpath() asks this of each part of a path. */
static long readlink_call(trapped *call, uintptr_t name, uintptr_t result, size_t room) {
  char path[PATH_MAX];
  if (!copy_path(call->pid, path, name)) return NOT_OURS;
  if (is_gpio_path(path, GPIO_SUBSYSTEM_LINK)) {
    size_t size = room < strlen(GPIO_SUBSYSTEM) ? room : strlen(GPIO_SUBSYSTEM);
    return copy_out(call->pid, result, GPIO_SUBSYSTEM, size) ? (long)size : fail(EFAULT);
  }
  bool not_a_link = device_number(AT_FDCWD, path) || is_gpio_path(path, GPIO_NUMBER_FOLDER) ||
                    is_gpio_path(path, GPIO_SUBSYSTEM);
  return not_a_link ? fail(EINVAL) : NOT_OURS;
}

/* The twin's devices come before the first of the real entries. */
static long list_start(trapped *call, int fd, uintptr_t result, size_t room) {
  struct dirent64 entries[UNLISTED_DEVICES + 2];
  size_t count = 0;
  while (unlisted_device(count, &entries[count])) count++;
  if (count == 0 || room < sizeof entries) return NOT_OURS;
  long size = REAL(syscall)(SYS_getdents64, fd, &entries[count], sizeof *entries);
  if (size < 0) return -1;
  size += count * sizeof *entries;
  return copy_out(call->pid, result, entries, size) ? size : fail(EFAULT);
}

static long list_call(trapped *call, int theirs, uintptr_t result, size_t room) {
  int fd = dup_from(call->pid, theirs);
  bool at_start = is_dev_folder(fd) && REAL(syscall)(SYS_lseek, fd, 0L, SEEK_CUR) == 0;
  long size = at_start ? list_start(call, fd, result, room) : NOT_OURS;
  close_quietly(fd);
  return size;
}

long path_call(int listener, trapped *call) {
  const __u64 *arguments = call->data.args;
  uint64_t flags;
  switch (call->data.nr) {
#ifdef SYS_open
  case SYS_open:
    return open_call(listener, call, AT_FDCWD, arguments[0], arguments[1]);
  case SYS_stat:
  case SYS_lstat:
    return stat_call(call, AT_FDCWD, arguments[0], arguments[1]);
  case SYS_access:
    return access_call(call, AT_FDCWD, arguments[0], arguments[1]);
  case SYS_readlink:
    return readlink_call(call, arguments[0], arguments[1], arguments[2]);
#endif
  case SYS_openat:
    return open_call(listener, call, arguments[0], arguments[1], arguments[2]);
  case SYS_openat2:
    if (!copy_in(call->pid, &flags, arguments[2], sizeof flags)) return NOT_OURS;
    return open_call(listener, call, arguments[0], arguments[1], flags);
  case SYS_fstat:
    return stat_call(call, arguments[0], 0, arguments[1]);
  case SYS_newfstatat:
    return stat_call(call, arguments[0], arguments[1], arguments[2]);
  case SYS_statx:
    return stat_call(call, arguments[0], arguments[1], arguments[4]);
  case SYS_faccessat:
  case SYS_faccessat2:
    return access_call(call, arguments[0], arguments[1], arguments[2]);
  case SYS_readlinkat:
    return readlink_call(call, arguments[1], arguments[2], arguments[3]);
  case SYS_getdents64:
    return list_call(call, arguments[0], arguments[1], arguments[2]);
  default:
    return NO_PATH;
  }
}

#endif
