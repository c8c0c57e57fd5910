/* Waits for descriptors and signals, with their timeouts in virtual time. */
#include "preload.h"

#include <poll.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>

#include "timeout.h"

/* The kernel handles a timeout that is absent, zero or invalid. */
static bool is_virtual_timeout(const struct timespec *duration) {
  return valid_timespec(duration) && to_ns(duration) > 0 && time_is_virtual();
}

static void begin(struct timeout *timeout, const struct timespec *duration, const sigset_t *mask) {
  timeout_begin(timeout, thread_time_ns() + to_ns(duration), mask);
}

/* What a call returns, given what the real one without a timeout did: 0 if the time ran out. */
static int end(struct timeout *timeout, int ready) {
  bool expired = timeout_end(timeout);
  return expired && ready < 0 && errno == EINTR ? 0 : ready;
}

EXPORT int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *duration,
                 const sigset_t *mask) {
  if (!is_virtual_timeout(duration)) return REAL(ppoll)(fds, count, duration, mask);
  struct timeout timeout;
  begin(&timeout, duration, mask);
  return end(&timeout, REAL(ppoll)(fds, count, NULL, &timeout.open_mask));
}

EXPORT int poll(struct pollfd *fds, nfds_t count, int duration_ms) {
  struct timespec duration = to_timespec(duration_ms * NS_PER_MS);
  return ppoll(fds, count, duration_ms < 0 ? NULL : &duration, NULL);
}

EXPORT int __poll_chk(struct pollfd *fds, nfds_t count, int duration_ms, size_t room) {
  if (room / sizeof *fds < count) return REAL(__poll_chk)(fds, count, duration_ms, room);
  return poll(fds, count, duration_ms);
}

EXPORT int __ppoll_chk(struct pollfd *fds, nfds_t count, const struct timespec *duration,
                       const sigset_t *mask, size_t room) {
  if (room / sizeof *fds < count) return REAL(__ppoll_chk)(fds, count, duration, mask, room);
  return ppoll(fds, count, duration, mask);
}

EXPORT int pselect(int count, fd_set *readers, fd_set *writers, fd_set *errors,
                   const struct timespec *duration, const sigset_t *mask) {
  if (!is_virtual_timeout(duration)) {
    return REAL(pselect)(count, readers, writers, errors, duration, mask);
  }
  struct timeout timeout;
  begin(&timeout, duration, mask);
  int ready =
      end(&timeout, REAL(pselect)(count, readers, writers, errors, NULL, &timeout.open_mask));
  if (ready != 0) return ready;
  /* An interrupted call leaves the sets as they were; one that times out empties them. */
  size_t size = (count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask);
  if (readers) memset(readers, 0, size);
  if (writers) memset(writers, 0, size);
  if (errors) memset(errors, 0, size);
  return 0;
}

EXPORT int select(int count, fd_set *readers, fd_set *writers, fd_set *errors,
                  struct timeval *left) {
  if (!left || left->tv_sec < 0 || left->tv_usec < 0 || !time_is_virtual()) {
    return REAL(select)(count, readers, writers, errors, left);
  }
  /* Linux takes a million microseconds and more. */
  int64_t whole_ns = to_ns(&(struct timespec){.tv_sec = left->tv_sec});
  struct timespec duration = to_timespec(whole_ns + left->tv_usec * NS_PER_US);
  int64_t due_ns = thread_time_ns() + to_ns(&duration);
  int ready = pselect(count, readers, writers, errors, &duration, NULL);
  int64_t left_ns = due_ns - thread_time_ns();
  duration = to_timespec(left_ns > 0 ? left_ns : 0);
  *left = (struct timeval){.tv_sec = duration.tv_sec, .tv_usec = duration.tv_nsec / NS_PER_US};
  return ready;
}

static int epoll_within(int epoll, struct epoll_event *events, int most,
                        const struct timespec *duration, const sigset_t *mask) {
  struct timeout timeout;
  begin(&timeout, duration, mask);
  return end(&timeout, REAL(epoll_pwait)(epoll, events, most, -1, &timeout.open_mask));
}

EXPORT int epoll_pwait(int epoll, struct epoll_event *events, int most, int duration_ms,
                       const sigset_t *mask) {
  struct timespec duration = to_timespec(duration_ms * NS_PER_MS);
  if (is_virtual_timeout(&duration)) return epoll_within(epoll, events, most, &duration, mask);
  return REAL(epoll_pwait)(epoll, events, most, duration_ms, mask);
}

EXPORT int epoll_wait(int epoll, struct epoll_event *events, int most, int duration_ms) {
  return epoll_pwait(epoll, events, most, duration_ms, NULL);
}

EXPORT int epoll_pwait2(int epoll, struct epoll_event *events, int most,
                        const struct timespec *duration, const sigset_t *mask) {
  if (is_virtual_timeout(duration)) return epoll_within(epoll, events, most, duration, mask);
  return REAL(epoll_pwait2)(epoll, events, most, duration, mask);
}

EXPORT int sigtimedwait(const sigset_t *wanted, siginfo_t *info, const struct timespec *duration) {
  if (!is_virtual_timeout(duration)) return REAL(sigtimedwait)(wanted, info, duration);
  sigset_t either = *wanted;
  sigaddset(&either, TIMEOUT_SIGNAL);
  struct timeout timeout;
  begin(&timeout, duration, NULL);
  int signal = REAL(sigtimedwait)(&either, info, NULL);
  timeout_end(&timeout);
  return signal == TIMEOUT_SIGNAL ? fail(EAGAIN) : signal;
}
