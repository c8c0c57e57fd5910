/* A program that will not load this library is started under the tracer: see tracer.c. These may be
 * called after vfork, so they allocate nothing. */
#include "preload.h"

#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define HEAD_BYTES 4096

static ssize_t read_head(const char *path, char head[HEAD_BYTES]) {
  int fd = REAL(syscall)(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  ssize_t size = REAL(syscall)(SYS_read, fd, head, HEAD_BYTES);
  REAL(syscall)(SYS_close, fd);
  return size;
}

bool has_musl_loader(const char *path) {
  char head[HEAD_BYTES];
  ssize_t size = read_head(path, head);
  return size > 0 && memmem(head, size, "/ld-musl", 8);
}

/* src/adapters/linux/tracer.ts checks the first program in the same way. */
static bool loads_library(const char *path, bool is_interpreter) {
  char head[HEAD_BYTES + 1] = {0};
  ssize_t size = read_head(path, head);
  if (size < 4) return true;
  if (memcmp(head, "#!", 2) == 0 && !is_interpreter) {
    char *interpreter = head + 2 + strspn(head + 2, " \t");
    interpreter[strcspn(interpreter, " \t\n")] = '\0';
    return loads_library(interpreter, true);
  }
  /* Go makes its own system calls, however it is linked. */
  return memcmp(head, "\177ELF", 4) != 0 ||
         (memmem(head, size, "ld-linux", 8) && !memmem(head, size, "\4\0\0\0Go\0\0", 8));
}

static size_t count_of(char *const *list) {
  size_t count = 0;
  while (list && list[count]) count++;
  return count;
}

static bool has_variable(char *const *environment, const char *start) {
  for (size_t i = 0; i < count_of(environment); i++) {
    if (strncmp(environment[i], start, strlen(start)) == 0) return true;
  }
  return false;
}

static bool is_cleared(char *const *environment) {
  return !has_variable(environment, "LD_PRELOAD=") && !has_variable(environment, "BIASTWIN_EXEC=");
}

static bool needs_tracer(const char *path, char *const *environment) {
  if (!path || !twin_page()) return false;
  int saved_errno = errno;
  bool needs =
      REAL(access)(path, X_OK) == 0 && (is_cleared(environment) || !loads_library(path, false));
  errno = saved_errno;
  return needs;
}

/* The file that a search of PATH would run, in `found`; or NULL. */
static const char *search(const char *name, char found[PATH_MAX]) {
  if (!name || strchr(name, '/')) return name;
  const char *folders = getenv("PATH");
  for (const char *folder = folders ? folders : "/bin:/usr/bin";; folder++) {
    int length = strcspn(folder, ":");
    snprintf(found, PATH_MAX, "%.*s%s%s", length, folder, length > 0 ? "/" : "", name);
    if (REAL(access)(found, X_OK) == 0) return found;
    folder += length;
    if (*folder == '\0') return NULL;
  }
}

/* Evaluates `start`, in which `tracer` and `traced` are the path and arguments to run instead. */
#define TRACED(path, arguments, start)                                                             \
  ({                                                                                               \
    char tracer[PATH_MAX];                                                                         \
    snprintf(tracer, sizeof tracer, "%s/tracer", twin_folder());                                   \
    size_t count = count_of(arguments);                                                            \
    char *traced[count + 4];                                                                       \
    traced[0] = tracer;                                                                            \
    traced[1] = TRACER_ONE;                                                                        \
    traced[2] = (char *)path;                                                                      \
    for (size_t i = 0; i < count; i++) traced[3 + i] = arguments[i];                               \
    traced[3 + count] = NULL;                                                                      \
    start;                                                                                         \
  })

EXPORT int execve(const char *path, char *const arguments[], char *const environment[]) {
  if (!needs_tracer(path, environment)) return REAL(execve)(path, arguments, environment);
  return TRACED(path, arguments, REAL(execve)(tracer, traced, environment));
}

EXPORT int execv(const char *path, char *const arguments[]) {
  return execve(path, arguments, environ);
}

EXPORT int execvpe(const char *name, char *const arguments[], char *const environment[]) {
  char found[PATH_MAX];
  const char *path = search(name, found);
  if (!needs_tracer(path, environment)) return REAL(execvpe)(name, arguments, environment);
  return execve(path, arguments, environment);
}

EXPORT int execvp(const char *name, char *const arguments[]) {
  return execvpe(name, arguments, environ);
}

/* Evaluates `start`, in which `arguments` is the list from `first`, and `rest` is past its NULL. */
#define LISTED(first, start)                                                                       \
  ({                                                                                               \
    va_list rest;                                                                                  \
    size_t count = 1;                                                                              \
    va_start(rest, first);                                                                         \
    while (va_arg(rest, char *)) count++;                                                          \
    va_end(rest);                                                                                  \
    char *arguments[count + 1];                                                                    \
    arguments[0] = (char *)first;                                                                  \
    va_start(rest, first);                                                                         \
    for (size_t i = 1; i <= count; i++) arguments[i] = va_arg(rest, char *);                       \
    int result = (start);                                                                          \
    va_end(rest);                                                                                  \
    result;                                                                                        \
  })

EXPORT int execl(const char *path, const char *first, ...) {
  return LISTED(first, execv(path, arguments));
}

EXPORT int execlp(const char *name, const char *first, ...) {
  return LISTED(first, execvp(name, arguments));
}

EXPORT int execle(const char *path, const char *first, ...) {
  return LISTED(first, execve(path, arguments, va_arg(rest, char **)));
}

EXPORT int posix_spawn(pid_t *child, const char *path, const posix_spawn_file_actions_t *actions,
                       const posix_spawnattr_t *attributes, char *const arguments[],
                       char *const environment[]) {
  if (!needs_tracer(path, environment)) {
    return REAL(posix_spawn)(child, path, actions, attributes, arguments, environment);
  }
  return TRACED(path, arguments,
                REAL(posix_spawn)(child, tracer, actions, attributes, traced, environment));
}

EXPORT int posix_spawnp(pid_t *child, const char *name, const posix_spawn_file_actions_t *actions,
                        const posix_spawnattr_t *attributes, char *const arguments[],
                        char *const environment[]) {
  char found[PATH_MAX];
  const char *path = search(name, found);
  if (!needs_tracer(path, environment)) {
    return REAL(posix_spawnp)(child, name, actions, attributes, arguments, environment);
  }
  return posix_spawn(child, path, actions, attributes, arguments, environment);
}
