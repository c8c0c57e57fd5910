/* stat(), access() and the like. To them each of the twin's devices is a character device that
 * anyone may use: ANY_DEVICE, with a number of its own. */
#include "preload.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <sys/xattr.h>
#include <unistd.h>

dev_t device_number(int folder, const char *declared_path) {
  const char *volatile path = declared_path;
  if (!path || !twin_page()) return 0;
  struct client client;
  bool is_i2c = path[0] ? is_twin(path) : device_client(folder, &client);
  if (is_i2c) return makedev(I2C_MAJOR, twin_page()->bus);
  return (path[0] ? is_gpio_file(path) : is_gpio_chip(folder)) ? makedev(GPIO_MAJOR, 0) : 0;
}

static const char *substitute_path(const char *path) {
  return device_number(AT_FDCWD, path) ? ANY_DEVICE : path;
}

int stat_device(dev_t number, void *result) {
  struct stat *status = result;
  if (REAL(syscall)(SYS_newfstatat, AT_FDCWD, ANY_DEVICE, status, 0) < 0) return -1;
  status->st_ino = status->st_rdev = number;
  return 0;
}

int statx_device(dev_t number, struct statx *status) {
  if (REAL(syscall)(SYS_statx, AT_FDCWD, ANY_DEVICE, 0, STATX_BASIC_STATS, status) < 0) return -1;
  status->stx_ino = number;
  status->stx_rdev_major = major(number);
  status->stx_rdev_minor = minor(number);
  return 0;
}

/* Evaluates `otherwise` for a file that is none of the twin's. */
#define STAT_OR(folder, path, otherwise)                                                           \
  ({                                                                                               \
    dev_t number = device_number(folder, path);                                                    \
    number ? stat_device(number, status) : (otherwise);                                            \
  })

#define ACCESS(name)                                                                               \
  EXPORT int name(const char *path, int mode) {                                                    \
    return REAL(name)(substitute_path(path), mode);                                                \
  }

ACCESS(access)
ACCESS(eaccess)
ACCESS(euidaccess)

EXPORT int faccessat(int folder, const char *path, int mode, int flags) {
  return REAL(faccessat)(folder, device_number(folder, path) ? ANY_DEVICE : path, mode, flags);
}

/* `ls -l` asks for these. */
#define ATTRIBUTES(prefix)                                                                         \
  EXPORT ssize_t prefix##getxattr(const char *path, const char *name, void *value, size_t size) {  \
    return REAL(prefix##getxattr)(substitute_path(path), name, value, size);                       \
  }                                                                                                \
  EXPORT ssize_t prefix##listxattr(const char *path, char *names, size_t size) {                   \
    return REAL(prefix##listxattr)(substitute_path(path), names, size);                            \
  }

ATTRIBUTES()
ATTRIBUTES(l)

#if __GLIBC_PREREQ(2, 33)
#define STATS(suffix)                                                                              \
  EXPORT int stat##suffix(const char *path, struct stat##suffix *status) {                         \
    return STAT_OR(AT_FDCWD, path, REAL(stat##suffix)(path, status));                              \
  }                                                                                                \
  EXPORT int lstat##suffix(const char *path, struct stat##suffix *status) {                        \
    return STAT_OR(AT_FDCWD, path, REAL(lstat##suffix)(path, status));                             \
  }                                                                                                \
  EXPORT int fstatat##suffix(int fd, const char *path, struct stat##suffix *status, int flags) {   \
    return STAT_OR(fd, path, REAL(fstatat##suffix)(fd, path, status, flags));                      \
  }                                                                                                \
  EXPORT int fstat##suffix(int fd, struct stat##suffix *status) {                                  \
    return STAT_OR(fd, "", REAL(fstat##suffix)(fd, status));                                       \
  }

STATS()
STATS(64)
#endif

/* What those are in a program that was built for glibc before 2.33. On a 64-bit machine there is
 * only one version of the structure, which is the kernel's. */
#define OLD_STATS(suffix)                                                                          \
  EXPORT int __fxstatat##suffix(int version, int folder, const char *path,                         \
                                struct stat##suffix *status, int flags) {                          \
    (void)version;                                                                                 \
    return STAT_OR(folder, path, REAL(syscall)(SYS_newfstatat, folder, path, status, flags));      \
  }                                                                                                \
  EXPORT int __xstat##suffix(int version, const char *path, struct stat##suffix *status) {         \
    return __fxstatat##suffix(version, AT_FDCWD, path, status, 0);                                 \
  }                                                                                                \
  EXPORT int __lxstat##suffix(int version, const char *path, struct stat##suffix *status) {        \
    return __fxstatat##suffix(version, AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);               \
  }                                                                                                \
  EXPORT int __fxstat##suffix(int version, int fd, struct stat##suffix *status) {                  \
    return fd < 0 ? fail(EBADF) : __fxstatat##suffix(version, fd, "", status, AT_EMPTY_PATH);      \
  }

OLD_STATS()
OLD_STATS(64)

EXPORT int statx(int folder, const char *path, int flags, unsigned int mask, struct statx *status) {
  dev_t number = device_number(folder, path);
  return number ? statx_device(number, status) : REAL(statx)(folder, path, flags, mask, status);
}
