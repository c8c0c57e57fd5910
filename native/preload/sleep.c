/* Sleeps, which end as soon as the twin has been advanced to their end. */
#include "preload.h"

#include <poll.h>
#include <threads.h>
#include <unistd.h>

/* A loop around a zero-length sleep must still move time. */
#define EMPTY_SLEEP_NS NS_PER_US

bool sleep_until(int64_t due_ns) {
  int saved_errno = errno;
  if (due_ns <= thread_time_ns()) due_ns = thread_time_ns() + EMPTY_SLEEP_NS;
  int link = link_take();
  link_send(link, &(struct call){.op = OP_SLEEP, .due_ns = due_ns});
  /* poll, like a sleep, is ended by any signal handler and lets the thread be cancelled. */
  struct pollfd reply = {.fd = link, .events = POLLIN};
  if (REAL(poll)(&reply, 1, -1) < 0) link_send(link, &(struct call){.op = OP_CANCEL});
  bool whole = link_reply(link).status != WIRE_CANCELLED;
  link_release(link);
  end_busy_wait();
  errno = saved_errno;
  return whole;
}

EXPORT int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time,
                           struct timespec *left) {
  if (!time_is_virtual() || !valid_timespec(time)) {
    return REAL(clock_nanosleep)(clock, flags, time, left);
  }
  bool absolute = flags & TIMER_ABSTIME;
  int64_t due_ns = absolute ? deadline_ns(clock, time) : thread_time_ns() + to_ns(time);
  if (sleep_until(due_ns)) return 0;
  int64_t left_ns = due_ns - thread_time_ns();
  if (left && !absolute) *left = to_timespec(left_ns > 0 ? left_ns : 0);
  return EINTR;
}

EXPORT int nanosleep(const struct timespec *duration, struct timespec *left) {
  int error = clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left);
  return error ? fail(error) : 0;
}

EXPORT int usleep(useconds_t duration_us) {
  struct timespec duration = to_timespec(duration_us * NS_PER_US);
  return nanosleep(&duration, NULL);
}

EXPORT unsigned int sleep(unsigned int seconds) {
  struct timespec left = {.tv_sec = seconds};
  return nanosleep(&left, &left) == 0 ? 0 : left.tv_sec;
}

EXPORT int thrd_sleep(const struct timespec *duration, struct timespec *left) {
  int error = clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left);
  if (error == 0) return 0;
  return error == EINTR ? -1 : -2;
}
