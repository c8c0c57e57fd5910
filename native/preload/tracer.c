/* The tracer replaces this library where a program will not load it: one that is static, is
 * written in Go, or has had its environment cleared. It is the program's parent, is told of its
 * system calls through seccomp, and does those on /dev/i2c-N itself. It cannot see a sleep, so the
 * twin's time follows the wall clock while the program runs. */
#include "preload.h"

#include <linux/i2c-dev.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tracer.h"

#define CANNOT_RUN 126
#define NOT_FOUND 127
#define PACE_MS 10

static bool pair(int ends[2]) {
  return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
}

static bool already_traced(void) {
  return REAL(syscall)(SYS_ioctl, -1, I2C_FUNCS, 0) < 0 && errno == TRACER_IS_HERE;
}

static _Noreturn void run(const char *path, char **arguments) {
  REAL(execve)(path, arguments, environ);
  fprintf(stderr, "biastwin: cannot run %s: %s\n", path, strerror(errno));
  _exit(errno == ENOENT ? NOT_FOUND : CANNOT_RUN);
}

/* Sends the listener's number, or -errno, and waits until the tracer has taken it. */
static void filter_self(int tracer, bool wanted) {
  char go;
  if (REAL(read)(tracer, &go, 1) != 1) _exit(CANNOT_RUN);
  if (!wanted || !go) return;
  int listener = install_filter();
  int result = listener < 0 ? -errno : listener;
  if (REAL(write)(tracer, &result, sizeof result) < 0 || REAL(read)(tracer, &go, 1) != 1)
    _exit(CANNOT_RUN);
  close(listener);
}

/* The listener, or -1 and errno. The child waits for `release` either way. */
static int take_listener(pid_t child, int link, int childs_link) {
  char go = can_access(child, childs_link);
  int error = errno, result;
  if (!go) return fail(error);
  if (REAL(write)(link, &go, 1) < 0 || REAL(read)(link, &result, sizeof result) <= 0) return -1;
  if (result < 0) return fail(-result);
  int process = REAL(syscall)(SYS_pidfd_open, child, 0);
  int listener = REAL(syscall)(SYS_pidfd_getfd, process, result, 0);
  close(process);
  return listener;
}

static void release(int link) {
  send(link, "", 1, MSG_NOSIGNAL);
  close(link);
}

/* So that a pipe is closed when the program closes it. */
static void close_inherited(int kept, int also_kept) {
  for (int fd = 0; fd < FIRST_DEVICE_FD; fd++) {
    if (fd != kept && fd != also_kept && fd != STDERR_FILENO) close(fd);
  }
}

/* How the program ended, and whether it left others that still need the tracer. */
struct ending {
  int status;
  bool tracer_stays;
};

/* Reaps what has ended, and reports the program's end. False once no process is left. */
static bool reap(pid_t program, int *report, bool paced) {
  struct ending ending;
  bool program_ended = false;
  pid_t ended;
  for (int status; (ended = waitpid(-1, &status, WNOHANG)) > 0;) {
    if (ended == program) ending.status = status;
    program_ended |= ended == program;
  }
  ending.tracer_stays = ended == 0;
  if (!program_ended) return ending.tracer_stays;
  if (paced) sync_time();
  send(*report, &ending, sizeof ending, MSG_NOSIGNAL);
  close(STDERR_FILENO);
  *report = -1;
  return ending.tracer_stays;
}

/* Until the program and all that it started have ended. */
static void serve(pid_t program, int listener, int report, const sigset_t *signals, bool paced) {
  enum { CALLS, SIGNALS, PARENT };
  struct pollfd fds[] = {
      {listener, POLLIN, 0}, {signalfd(-1, signals, 0), POLLIN, 0}, {report, 0, 0}};
  for (int64_t paced_ns = wall_ns();;) {
    REAL(poll)(fds, 3, paced ? PACE_MS : -1);
    if (paced && wall_ns() - paced_ns >= PACE_MS * NS_PER_MS) {
      sync_time();
      paced_ns = wall_ns();
    }
    if (fds[CALLS].revents & POLLIN) answer_call(listener);
    if (fds[CALLS].revents & POLLHUP) fds[CALLS].fd = -1;
    /* The parent, which callers take for the program, has been killed. */
    if (fds[PARENT].revents) kill(program, SIGKILL);
    struct signalfd_siginfo signal;
    if (!fds[SIGNALS].revents || REAL(read)(fds[SIGNALS].fd, &signal, sizeof signal) < 0) continue;
    bool passed_on = signal.ssi_code == SI_QUEUE && fds[PARENT].fd >= 0;
    if (passed_on) kill(program, signal.ssi_signo);
    if (!reap(program, &fds[PARENT].fd, paced)) return;
  }
}

static int exit_like(int status) {
  if (WIFEXITED(status)) return WEXITSTATUS(status);
  sigset_t none;
  sigemptyset(&none);
  signal(WTERMSIG(status), SIG_DFL);
  prctl(PR_SET_DUMPABLE, 0);
  kill(getpid(), WTERMSIG(status));
  sigprocmask(SIG_SETMASK, &none, NULL);
  return CANNOT_RUN;
}

/* Passes signals on, and ends as the program does. The terminal and the twin signal it themselves.
 */
static int wait_as_program(pid_t tracer, int report, const sigset_t *signals) {
  close_inherited(report, report);
  struct pollfd fds[] = {{report, POLLIN, 0}, {signalfd(-1, signals, 0), POLLIN, 0}};
  while (REAL(poll)(fds, 2, -1) < 0 || !fds[0].revents) {
    struct signalfd_siginfo signal;
    if (!fds[1].revents || REAL(read)(fds[1].fd, &signal, sizeof signal) < 0) continue;
    bool from_outside = signal.ssi_code <= 0 && (pid_t)signal.ssi_pid != twin_page()->twin_pid;
    if (from_outside) sigqueue(tracer, signal.ssi_signo, (union sigval){0});
  }
  struct ending ending;
  if (REAL(read)(report, &ending, sizeof ending) != sizeof ending) return CANNOT_RUN;
  if (!ending.tracer_stays) waitpid(tracer, NULL, 0);
  return exit_like(ending.status);
}

/* TRACER_ONE is for a program that needs it. TRACER_ALL is for a whole run on a machine that has a
 * real device of that number, and does nothing until a program that needs it comes. */
EXPORT int biastwin_tracer(const char *mode, const char *path, char **arguments) {
  bool needed = strcmp(mode, TRACER_ONE) == 0, wanted = !already_traced();
  int link[2], report[2];
  sigset_t signals, before;
  sigfillset(&signals);
  sigdelset(&signals, SIGTSTP);
  if (!twin_page() || !pair(report)) return CANNOT_RUN;
  sigprocmask(SIG_BLOCK, &signals, &before);
  /* Whoever started the program waits for this process, and the tracer may have to outlive it. */
  pid_t tracer = fork();
  if (tracer < 0) return CANNOT_RUN;
  close(report[tracer > 0]);
  if (tracer > 0) return wait_as_program(tracer, report[0], &signals);
  if (!pair(link)) return CANNOT_RUN;
  /* Where Yama is on, only an ancestor may access a process's memory. */
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  pid_t child = REAL(fork)();
  if (child < 0) return CANNOT_RUN;
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    close(link[0]);
    /* It would try to load this library, which is built for glibc, and give up. */
    if (has_musl_loader(path)) unsetenv("LD_PRELOAD");
    filter_self(link[1], wanted);
    sigprocmask(SIG_SETMASK, &before, NULL);
    run(path, arguments);
  }
  close(link[1]);
  int listener = wanted ? take_listener(child, link[0], link[1]) : -1;
  if (listener < 0 && wanted && needed) {
    fprintf(stderr,
            "biastwin: %s was not run: it would bypass the twin, and this kernel does not let its "
            "calls be trapped (%s). Link it dynamically, or use Linux 5.9 or later.\n",
            path, strerror(errno));
    kill(child, SIGKILL);
    return CANNOT_RUN;
  }
  if (needed) start_sync(true);
  release(link[0]);
  close_inherited(listener, report[1]);
  serve(child, listener, report[1], &signals, needed);
  return 0;
}
