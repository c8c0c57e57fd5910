/* Runs a program under the tracer, which is in the preloaded library: see ../preload/tracer.c.
 *
 *   FOLDER/tracer MODE PATH ARGUMENT...
 *
 * FOLDER is the run's. The environment may have been cleared, so the library is found there too. */
#define _GNU_SOURCE

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CANNOT_RUN 126

typedef int tracer_function(const char *mode, const char *path, char **arguments);

int main(int count, char **arguments) {
  const char *slash = strrchr(arguments[0], '/');
  if (count < 3 || !slash) return CANNOT_RUN;
  char path[PATH_MAX];
  int length = slash - arguments[0];
  int was_cleared = getenv("BIASTWIN_EXEC") == NULL;
  snprintf(path, sizeof path, "%.*s", length, arguments[0]);
  setenv("BIASTWIN_EXEC", path, 0);
  snprintf(path, sizeof path, "%.*s/library", length, arguments[0]);
  void *library = dlopen(path, RTLD_NOW);
  tracer_function *tracer = library ? (tracer_function *)dlsym(library, "biastwin_tracer") : NULL;
  if (!tracer) {
    fprintf(stderr, "biastwin: cannot start %s: %s\n", arguments[2], dlerror());
    return CANNOT_RUN;
  }
  if (was_cleared) unsetenv("BIASTWIN_EXEC");
  return tracer(arguments[1], arguments[2], arguments + 3);
}
