/* Timers in virtual time: alarm, setitimer, timer_settime and timerfd.
 *
 * The kernel's timer is left unarmed. A thread of this library waits for the deadline in virtual
 * time and then fires it, so that the program gets the signal or the count that it asked for. */
#include "preload.h"

#include <pthread.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define MAX_TIMERS 64

enum kind { UNUSED, INTERVAL_TIMER, POSIX_TIMER, TIMER_FD };

static struct timer {
  enum kind kind;
  /* The timer_t or the descriptor. */
  intptr_t id;
  int64_t due_ns;
  int64_t period_ns;
} timers[MAX_TIMERS];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static bool thread_started;

static int set_real(const struct timer *timer, const struct itimerspec *setting) {
  if (timer->kind == POSIX_TIMER) return REAL(timer_settime)((timer_t)timer->id, 0, setting, NULL);
  return REAL(timerfd_settime)(timer->id, 0, setting, NULL);
}

static bool real_is_armed(const struct timer *timer) {
  struct itimerspec left = {0};
  if (timer->kind == POSIX_TIMER)
    REAL(timer_gettime)((timer_t)timer->id, &left);
  else
    REAL(timerfd_gettime)(timer->id, &left);
  return to_ns(&left.it_value) > 0;
}

/* False if the program has deleted or closed the timer. */
static bool fire(const struct timer *timer) {
  if (timer->kind == INTERVAL_TIMER) return kill(getpid(), SIGALRM) == 0;
  if (set_real(timer, &(struct itimerspec){.it_value.tv_nsec = 1}) < 0) return false;
  while (real_is_armed(timer)) continue;
  return true;
}

static struct timer *earliest(void) {
  struct timer *first = NULL;
  for (struct timer *timer = timers; timer < timers + MAX_TIMERS; timer++) {
    if (timer->kind != UNUSED && (!first || timer->due_ns < first->due_ns)) first = timer;
  }
  return first;
}

static void *run_timers(void *unused) {
  const struct wire_page *page = twin_page();
  pthread_mutex_lock(&lock);
  for (;;) {
    struct timer *timer = earliest();
    if (!timer) {
      pthread_cond_wait(&changed, &lock);
      continue;
    }
    /* Even for a time that has passed: the wait ends only when the program is ready for more. */
    int64_t due_ns = timer->due_ns;
    struct timespec until = to_timespec(due_ns - page->start_ns + page->epoch_ns);
    if (pthread_cond_clockwait(&changed, &lock, CLOCK_REALTIME, &until) != ETIMEDOUT) continue;
    if (timer->kind == UNUSED || timer->due_ns != due_ns) continue;
    if (fire(timer) && timer->period_ns > 0) {
      timer->due_ns += ((thread_time_ns() - due_ns) / timer->period_ns + 1) * timer->period_ns;
    } else {
      timer->kind = UNUSED;
    }
  }
  return unused;
}

/* A child inherits no timers, and not the thread. */
static void forget_timers(void) {
  for (int i = 0; i < MAX_TIMERS; i++) timers[i].kind = UNUSED;
  lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  thread_started = false;
}

static void start_timer_thread(void) {
  if (thread_started) return;
  pthread_t timer_thread;
  thread_started = pthread_create(&timer_thread, NULL, run_timers, NULL) == 0;
  pthread_atfork(NULL, NULL, forget_timers);
}

static struct timer *find(enum kind kind, intptr_t id) {
  for (struct timer *timer = timers; timer < timers + MAX_TIMERS; timer++) {
    if (timer->kind == kind && (kind == UNUSED || timer->id == id)) return timer;
  }
  return NULL;
}

static struct itimerspec setting_of(const struct timer *timer) {
  if (!timer) return (struct itimerspec){0};
  int64_t left_ns = timer->due_ns - thread_time_ns();
  return (struct itimerspec){to_timespec(timer->period_ns), to_timespec(left_ns > 0 ? left_ns : 1)};
}

static int arm(enum kind kind, intptr_t id, bool absolute, const struct itimerspec *setting) {
  struct timer *timer = find(kind, id);
  if (timer) timer->kind = UNUSED;
  pthread_cond_signal(&changed);
  const struct timespec *time = &setting->it_value;
  if (to_ns(time) == 0) return 0;
  timer = find(UNUSED, 0);
  if (!timer) return fail(ENOMEM);
  int64_t now_ns = thread_time_ns();
  int64_t due_ns = absolute ? deadline_ns(clock_of(time), time) : now_ns + to_ns(time);
  if (due_ns < now_ns) due_ns = now_ns;
  if (due_ns > NEVER_NS) due_ns = NEVER_NS;
  *timer = (struct timer){kind, id, due_ns, to_ns(&setting->it_interval)};
  start_timer_thread();
  return 0;
}

/* Reads a timer into `old` and sets it to `setting`; either may be NULL. */
static int exchange(enum kind kind, intptr_t id, bool absolute, const struct itimerspec *setting,
                    struct itimerspec *old) {
  if (setting && !(valid_timespec(&setting->it_value) && valid_timespec(&setting->it_interval))) {
    return fail(EINVAL);
  }
  /* Handlers set timers too. The timer thread inherits this mask, and so takes none of the signals.
   */
  sigset_t all, mask;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &mask);
  pthread_mutex_lock(&lock);
  struct itimerspec before = setting_of(find(kind, id));
  int result = setting ? arm(kind, id, absolute, setting) : 0;
  if (old) *old = before;
  pthread_mutex_unlock(&lock);
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
  return result;
}

static const struct itimerspec disarmed;

EXPORT int timer_settime(timer_t id, int flags, const struct itimerspec *setting,
                         struct itimerspec *old) {
  if (!time_is_virtual()) return REAL(timer_settime)(id, flags, setting, old);
  if (REAL(timer_settime)(id, 0, &disarmed, NULL) < 0) return -1;
  return exchange(POSIX_TIMER, (intptr_t)id, flags & TIMER_ABSTIME, setting, old);
}

EXPORT int timer_gettime(timer_t id, struct itimerspec *left) {
  int result = REAL(timer_gettime)(id, left);
  if (result < 0 || !time_is_virtual()) return result;
  return exchange(POSIX_TIMER, (intptr_t)id, false, NULL, left);
}

EXPORT int timer_delete(timer_t id) {
  if (time_is_virtual()) exchange(POSIX_TIMER, (intptr_t)id, false, &disarmed, NULL);
  return REAL(timer_delete)(id);
}

EXPORT int timerfd_create(int clock, int flags) {
  int fd = REAL(timerfd_create)(clock, flags);
  /* A timer that was closed while armed may have had the same descriptor. */
  if (fd >= 0 && time_is_virtual()) exchange(TIMER_FD, fd, false, &disarmed, NULL);
  return fd;
}

EXPORT int timerfd_settime(int fd, int flags, const struct itimerspec *setting,
                           struct itimerspec *old) {
  if (!time_is_virtual()) return REAL(timerfd_settime)(fd, flags, setting, old);
  if (REAL(timerfd_settime)(fd, 0, &disarmed, NULL) < 0) return -1;
  return exchange(TIMER_FD, fd, flags & TFD_TIMER_ABSTIME, setting, old);
}

EXPORT int timerfd_gettime(int fd, struct itimerspec *left) {
  int result = REAL(timerfd_gettime)(fd, left);
  return result < 0 || !time_is_virtual() ? result : exchange(TIMER_FD, fd, false, NULL, left);
}

static int exchange_interval_timer(const struct itimerval *setting, struct itimerval *old) {
  struct itimerspec fine, before;
  if (setting) {
    TIMEVAL_TO_TIMESPEC(&setting->it_value, &fine.it_value);
    TIMEVAL_TO_TIMESPEC(&setting->it_interval, &fine.it_interval);
  }
  if (exchange(INTERVAL_TIMER, 0, false, setting ? &fine : NULL, &before) < 0) return -1;
  if (old) {
    TIMESPEC_TO_TIMEVAL(&old->it_value, &before.it_value);
    TIMESPEC_TO_TIMEVAL(&old->it_interval, &before.it_interval);
  }
  return 0;
}

EXPORT int setitimer(__itimer_which_t which, const struct itimerval *setting,
                     struct itimerval *old) {
  if (which != ITIMER_REAL || !time_is_virtual()) return REAL(setitimer)(which, setting, old);
  return exchange_interval_timer(setting, old);
}

EXPORT int getitimer(__itimer_which_t which, struct itimerval *left) {
  if (which != ITIMER_REAL || !time_is_virtual()) return REAL(getitimer)(which, left);
  return exchange_interval_timer(NULL, left);
}

EXPORT unsigned int alarm(unsigned int seconds) {
  struct itimerval old;
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_sec = seconds}, &old);
  return old.it_value.tv_sec + (old.it_value.tv_usec > 0);
}
