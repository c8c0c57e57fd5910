#include "preload.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "timeout.h"

#define FAR_OFF_S (INT64_C(1) << 32)

static THREAD_LOCAL struct timespec real_deadline;

static void on_timeout_signal(int signal, siginfo_t *cause, void *context) {
  (void)signal;
  (void)context;
  /* The socket also signals when there is room to write. */
  if (cause->si_code != POLL_OUT) real_deadline.tv_sec = 0;
}

static sigset_t timeout_signal_set(void) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, TIMEOUT_SIGNAL);
  return set;
}

void timeout_begin(struct timeout *timeout, int64_t due_ns, const sigset_t *mask) {
  sigset_t blocked = timeout_signal_set();
  pthread_sigmask(SIG_BLOCK, &blocked, &timeout->old_mask);
  timeout->open_mask = mask ? *mask : timeout->old_mask;
  sigdelset(&timeout->open_mask, TIMEOUT_SIGNAL);
  /* Every time, since programs reset all their handlers. */
  struct sigaction action = {.sa_sigaction = on_timeout_signal,
                             .sa_flags = SA_SIGINFO | SA_ONSTACK};
  sigaction(TIMEOUT_SIGNAL, &action, NULL);

  timeout->link = link_take();
  link_send(timeout->link, &(struct call){.op = OP_WAIT, .due_ns = due_ns});
  struct f_owner_ex thread = {.type = F_OWNER_TID, .pid = REAL(syscall)(SYS_gettid)};
  fcntl(timeout->link, F_SETOWN_EX, &thread);
  fcntl(timeout->link, F_SETSIG, TIMEOUT_SIGNAL);
  fcntl(timeout->link, F_SETFL, O_ASYNC);
  /* A reply that came before that raised nothing. */
  char first;
  if (recv(timeout->link, &first, 1, MSG_PEEK | MSG_DONTWAIT) >= 0) raise(TIMEOUT_SIGNAL);
}

const struct timespec *timeout_begin_timed(struct timeout *timeout, int64_t due_ns) {
  real_deadline.tv_sec = FAR_OFF_S;
  timeout_begin(timeout, due_ns, NULL);
  pthread_sigmask(SIG_SETMASK, &timeout->open_mask, NULL);
  return &real_deadline;
}

bool timeout_end(struct timeout *timeout) {
  int saved_errno = errno;
  sigset_t pending = timeout_signal_set();
  pthread_sigmask(SIG_BLOCK, &pending, NULL);
  fcntl(timeout->link, F_SETFL, 0);
  link_send(timeout->link, &(struct call){.op = OP_CANCEL});
  bool expired = link_reply(timeout->link).status != WIRE_CANCELLED;
  link_release(timeout->link);
  /* A signal that was raised too late must not interrupt the program's next call. */
  while (REAL(sigtimedwait)(&pending, NULL, &(struct timespec){0}) > 0) continue;
  pthread_sigmask(SIG_SETMASK, &timeout->old_mask, NULL);
  if (expired) end_busy_wait();
  errno = saved_errno;
  return expired;
}
