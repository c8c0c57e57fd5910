/* A listing of /dev has the twin's devices, for programs that look for a bus or a GPIO line. */
#include "preload.h"

#include <dirent.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define DEV "/dev/"

static bool kernel_stat(int folder, const char *path, struct stat *status) {
  int saved_errno = errno;
  bool found = REAL(syscall)(SYS_newfstatat, folder, path, status, AT_EMPTY_PATH) == 0;
  errno = saved_errno;
  return found;
}

static bool is_dev(int folder, const char *path) {
  struct stat given, dev;
  return twin_page() && kernel_stat(folder, path, &given) && kernel_stat(AT_FDCWD, DEV, &dev) &&
         given.st_dev == dev.st_dev && given.st_ino == dev.st_ino;
}

bool is_dev_folder(int fd) {
  return is_dev(fd, "");
}

bool unlisted_device(size_t index, struct dirent64 *entry) {
  char bus[32];
  snprintf(bus, sizeof bus, DEV "i2c-%u", twin_page()->bus);
  const char *paths[UNLISTED_DEVICES] = {bus, twin_page()->has_gpio ? GPIO_CHIP : DEV};
  for (size_t i = 0; i < UNLISTED_DEVICES; i++) {
    struct stat status;
    if (kernel_stat(AT_FDCWD, paths[i], &status) || index-- > 0) continue;
    *entry =
        (struct dirent64){.d_ino = UINT32_MAX - i, .d_reclen = sizeof *entry, .d_type = DT_CHR};
    strcpy(entry->d_name, paths[i] + strlen(DEV));
    return true;
  }
  return false;
}

/* They come after the real entries. On a 64-bit machine struct dirent is struct dirent64. */
EXPORT struct dirent64 *readdir64(DIR *folder) {
  static THREAD_LOCAL struct dirent64 added;
  static THREAD_LOCAL DIR *adding_to;
  static THREAD_LOCAL size_t count;
  struct dirent64 *entry = REAL(readdir64)(folder);
  if (entry && folder == adding_to) adding_to = NULL;
  if (entry || !is_dev_folder(dirfd(folder))) return entry;
  if (folder != adding_to) count = 0;
  adding_to = folder;
  return unlisted_device(count++, &added) ? &added : NULL;
}

EXPORT struct dirent *readdir(DIR *folder) {
  return (struct dirent *)readdir64(folder);
}

/* The C library's own scandir and glob do not call those. */

EXPORT int scandir64(const char *path, struct dirent64 ***list,
                     int (*wanted)(const struct dirent64 *),
                     int (*compare)(const struct dirent64 **, const struct dirent64 **)) {
  int count = REAL(scandir64)(path, list, wanted, compare);
  if (count < 0 || !is_dev(AT_FDCWD, path)) return count;
  struct dirent64 entry;
  for (size_t i = 0; unlisted_device(i, &entry); i++) {
    if (wanted && !wanted(&entry)) continue;
    struct dirent64 **longer = realloc(*list, (count + 1) * sizeof *longer);
    if (longer) *list = longer;
    if (!longer || !(longer[count] = malloc(sizeof entry))) break;
    *longer[count++] = entry;
  }
  if (compare && count > 1) qsort(*list, count, sizeof **list, (void *)compare);
  return count;
}

EXPORT int scandir(const char *path, struct dirent ***list, int (*wanted)(const struct dirent *),
                   int (*compare)(const struct dirent **, const struct dirent **)) {
  return scandir64(path, (void *)list, (void *)wanted, (void *)compare);
}

EXPORT int glob64(const char *pattern, int flags, int (*on_error)(const char *, int),
                  glob64_t *found) {
  if (!(flags & GLOB_ALTDIRFUNC) && strncmp(pattern, DEV, strlen(DEV)) == 0) {
    flags |= GLOB_ALTDIRFUNC;
    found->gl_opendir = (void *)opendir;
    found->gl_readdir = (void *)readdir64;
    found->gl_closedir = (void *)closedir;
    found->gl_stat = stat64;
    found->gl_lstat = lstat64;
  }
  return REAL(glob64)(pattern, flags, on_error, found);
}

EXPORT int glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found) {
  return glob64(pattern, flags, on_error, (glob64_t *)found);
}
