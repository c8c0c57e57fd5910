/* Waits for other threads, with their timeouts in virtual time. */
#include "preload.h"

#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <threads.h>
#include <unistd.h>

#include "timeout.h"

/* Evaluates `wait`, in which `until` stands for `time` on `clock`. */
#define WITHIN(clock, time, wait)                                                                  \
  ({                                                                                               \
    struct timeout timeout;                                                                        \
    const struct timespec *until = (time);                                                         \
    bool is_virtual = time_is_virtual() && valid_timespec(until);                                  \
    if (is_virtual) until = timeout_begin_timed(&timeout, deadline_ns(clock, until));              \
    int result = (wait);                                                                           \
    if (is_virtual && timeout_end(&timeout) && result == -1 && errno == EINTR) errno = ETIMEDOUT;  \
    result;                                                                                        \
  })

/* dlsym alone may find the version from before 2003, which has another pthread_cond_t. */
static __typeof__(&pthread_cond_timedwait) real_cond_timedwait(void) {
  static void *_Atomic found;
  if (!found) found = dlvsym(RTLD_NEXT, "pthread_cond_timedwait", "GLIBC_2.3.2");
  if (!found) found = dlsym(RTLD_NEXT, "pthread_cond_timedwait");
  return found;
}

EXPORT int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  const struct timespec *time) {
  return WITHIN(clock_of(time), time, real_cond_timedwait()(condition, mutex, until));
}

EXPORT int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                  clockid_t clock, const struct timespec *time) {
  return WITHIN(clock, time, REAL(pthread_cond_clockwait)(condition, mutex, clock, until));
}

EXPORT int cnd_timedwait(cnd_t *condition, mtx_t *mutex, const struct timespec *time) {
  return WITHIN(CLOCK_REALTIME, time, REAL(cnd_timedwait)(condition, mutex, until));
}

/* Each of these waits for one object, until a time on CLOCK_REALTIME or on a clock that it names.
 */
#define TIMED_WAIT(name, type)                                                                     \
  EXPORT int name(type *object, const struct timespec *time) {                                     \
    return WITHIN(CLOCK_REALTIME, time, REAL(name)(object, until));                                \
  }
#define CLOCK_WAIT(name, type)                                                                     \
  EXPORT int name(type *object, clockid_t clock, const struct timespec *time) {                    \
    return WITHIN(clock, time, REAL(name)(object, clock, until));                                  \
  }

TIMED_WAIT(sem_timedwait, sem_t)
CLOCK_WAIT(sem_clockwait, sem_t)
TIMED_WAIT(mtx_timedlock, mtx_t)
TIMED_WAIT(pthread_mutex_timedlock, pthread_mutex_t)
CLOCK_WAIT(pthread_mutex_clocklock, pthread_mutex_t)
TIMED_WAIT(pthread_rwlock_timedrdlock, pthread_rwlock_t)
CLOCK_WAIT(pthread_rwlock_clockrdlock, pthread_rwlock_t)
TIMED_WAIT(pthread_rwlock_timedwrlock, pthread_rwlock_t)
CLOCK_WAIT(pthread_rwlock_clockwrlock, pthread_rwlock_t)

EXPORT int pthread_timedjoin_np(pthread_t thread, void **value, const struct timespec *time) {
  return WITHIN(CLOCK_REALTIME, time, REAL(pthread_timedjoin_np)(thread, value, until));
}

EXPORT int pthread_clockjoin_np(pthread_t thread, void **value, clockid_t clock,
                                const struct timespec *time) {
  return WITHIN(clock, time, REAL(pthread_clockjoin_np)(thread, value, clock, until));
}

enum { FUTEX_WORD, FUTEX_OPERATION, FUTEX_VALUE, FUTEX_TIME, FUTEX_WORD2, FUTEX_BITS };

static bool is_timed_futex_wait(const long *arguments) {
  int command = arguments[FUTEX_OPERATION] & FUTEX_CMD_MASK;
  if (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET) return false;
  return valid_timespec((struct timespec *)arguments[FUTEX_TIME]) && time_is_virtual();
}

static long futex_wait(const long *arguments) {
  int operation = arguments[FUTEX_OPERATION];
  const struct timespec *time = (struct timespec *)arguments[FUTEX_TIME];
  clockid_t clock = operation & FUTEX_CLOCK_REALTIME ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  bool relative = (operation & FUTEX_CMD_MASK) == FUTEX_WAIT;
  struct timeout timeout;
  time = timeout_begin_timed(&timeout,
                             relative ? thread_time_ns() + to_ns(time) : deadline_ns(clock, time));
  long result = REAL(syscall)(SYS_futex, arguments[FUTEX_WORD], operation, arguments[FUTEX_VALUE],
                              time, arguments[FUTEX_WORD2], arguments[FUTEX_BITS]);
  return timeout_end(&timeout) && result < 0 && errno == EINTR ? fail(ETIMEDOUT) : result;
}

bool wait_on_futex(const long *arguments, long *result) {
  if (!is_timed_futex_wait(arguments)) return false;
  *result = futex_wait(arguments);
  return true;
}
