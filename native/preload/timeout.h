/* A timeout in virtual time on a real wait: for a descriptor, a lock or a signal.
 *
 * The thread tells the twin its deadline, and makes the real call with no timeout. If the twin gets
 * there first, its reply raises TIMEOUT_SIGNAL in this thread, which ends the wait. */
#ifndef BIASTWIN_TIMEOUT_H
#define BIASTWIN_TIMEOUT_H

#include <signal.h>

/* Valgrind and some runtimes take the very last ones. */
#define TIMEOUT_SIGNAL (SIGRTMAX - 3)

struct timeout {
  int link;
  /* The thread's signal mask before, and the same with TIMEOUT_SIGNAL let through. */
  sigset_t old_mask;
  sigset_t open_mask;
};

/* Leaves TIMEOUT_SIGNAL blocked, for a call that takes a mask. `mask` is the caller's, or NULL. */
void timeout_begin(struct timeout *timeout, int64_t due_ns, const sigset_t *mask);

/* For a call that takes a real time instead. The time is far off until the timeout expires, and
 * then long past; the C library looks at it again after a signal, and so times out by itself. */
const struct timespec *timeout_begin_timed(struct timeout *timeout, int64_t due_ns);

/* Whether the timeout expired. Keeps errno. */
bool timeout_end(struct timeout *timeout);

#endif
