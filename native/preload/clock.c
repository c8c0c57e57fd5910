/* Clocks that read the twin's time.
 *
 * A read costs time, or a busy-wait would never end. A thread adds up those costs by itself, a
 * little ahead of the twin, and has the twin catch up every so often. */
#include "preload.h"

#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>
#include <unistd.h>

#define READ_COST_NS NS_PER_US
#define READS_PER_CATCH_UP 100
/* A busy-wait of over a second speeds up: a read costs this share of it, up to a limit. */
#define LONG_WAIT_SHARE 1000000
#define HIGHEST_READ_COST_NS NS_PER_MS

/* Interpreters read the clock while they start, and locks read it when threads collide. Neither
 * count is the same from run to run, so this many reads are free. */
#define FREE_READS_AT_START 100000
#define FREE_READS_WITH_THREADS 1000

/* What CLOCK_MONOTONIC reads at the start. Not 0, which programs take for "never". */
#define UPTIME_NS (1000 * NS_PER_S)

static bool left_virtual_time;
static atomic_bool process_has_blocked;
static atomic_bool process_read_clock;

static THREAD_LOCAL int64_t own_time_ns;
/* Since the thread last slept or used the board. */
static THREAD_LOCAL int64_t reads;
static THREAD_LOCAL int64_t busy_ns;

bool time_is_virtual(void) {
  struct wire_page *page = twin_page();
  return page && !page->real_time && !left_virtual_time;
}

void leave_virtual_time(void) {
  left_virtual_time = true;
}

int64_t thread_time_ns(void) {
  int64_t twin_ns = twin_page()->now_ns;
  return own_time_ns > twin_ns ? own_time_ns : twin_ns;
}

void end_busy_wait(void) {
  process_has_blocked = true;
  reads = 0;
  busy_ns = 0;
}

static int64_t read_cost_ns(void) {
  int64_t cost_ns = busy_ns / LONG_WAIT_SHARE;
  if (cost_ns < READ_COST_NS) return READ_COST_NS;
  return cost_ns < HIGHEST_READ_COST_NS ? cost_ns : HIGHEST_READ_COST_NS;
}

static int64_t free_reads(void) {
  if (!process_has_blocked) return FREE_READS_AT_START;
  return only_thread() ? 0 : FREE_READS_WITH_THREADS;
}

static void catch_up(void) {
  link_call(&(struct call){.op = OP_CATCH_UP, .due_ns = own_time_ns});
}

int64_t read_clock_ns(void) {
  if (!process_read_clock && !atomic_exchange(&process_read_clock, true) && !process_has_blocked) {
    link_call(&(struct call){.op = OP_FIRST_CLOCK, .due_ns = thread_time_ns()});
  }
  int64_t now_ns = thread_time_ns();
  /* Others have moved time on by more than a second busy-wait would, so this thread was blocked. */
  if (now_ns - own_time_ns > 2 * READS_PER_CATCH_UP * read_cost_ns()) reads = busy_ns = 0;
  own_time_ns = now_ns;
  if (++reads <= free_reads()) return now_ns;
  int64_t cost_ns = read_cost_ns();
  own_time_ns += cost_ns;
  busy_ns += cost_ns;
  if (reads % READS_PER_CATCH_UP == 0) catch_up();
  return own_time_ns;
}

/* The next command of a script must start after a busy-wait that this one ended with. */
__attribute__((destructor)) static void process_ending(void) {
  if (time_is_virtual() && own_time_ns > twin_page()->now_ns) catch_up();
}

bool valid_timespec(const struct timespec *time) {
  return time && time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < NS_PER_S;
}

int64_t to_ns(const struct timespec *time) {
  if (time->tv_sec >= NEVER_NS / NS_PER_S * 2) return 2 * NEVER_NS;
  return time->tv_sec * NS_PER_S + time->tv_nsec;
}

int64_t wall_ns(void) {
  struct timespec now;
  REAL(clock_gettime)(CLOCK_MONOTONIC, &now);
  return to_ns(&now);
}

struct timespec to_timespec(int64_t time_ns) {
  return (struct timespec){.tv_sec = time_ns / NS_PER_S, .tv_nsec = time_ns % NS_PER_S};
}

/* What `clock` reads, less the twin's time. */
static int64_t offset_ns(clockid_t clock) {
  const struct wire_page *page = twin_page();
  switch (clock) {
  case CLOCK_REALTIME:
  case CLOCK_REALTIME_COARSE:
  case CLOCK_REALTIME_ALARM:
  case CLOCK_TAI:
    return page->epoch_ns - page->start_ns;
  case CLOCK_PROCESS_CPUTIME_ID:
  case CLOCK_THREAD_CPUTIME_ID:
    return -page->start_ns;
  default:
    return UPTIME_NS - page->start_ns;
  }
}

int64_t clock_offset_ns(clockid_t clock) {
  if (time_is_virtual()) return offset_ns(clock);
  int64_t twin_ns = link_call(&(struct call){.op = OP_CATCH_UP}).now_ns;
  struct timespec now;
  REAL(clock_gettime)(clock, &now);
  return to_ns(&now) - twin_ns;
}

int64_t deadline_ns(clockid_t clock, const struct timespec *time) {
  return to_ns(time) - offset_ns(clock);
}

clockid_t clock_of(const struct timespec *time) {
  /* The two are decades apart. */
  return to_ns(time) > twin_page()->epoch_ns / 2 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
}

EXPORT int clock_gettime(clockid_t clock, struct timespec *time) {
  if (!time_is_virtual() || clock < 0 || clock > CLOCK_TAI) return REAL(clock_gettime)(clock, time);
  *time = to_timespec(read_clock_ns() + offset_ns(clock));
  return 0;
}

/* Under another name, since the type of the second argument differs between C libraries. */
EXPORT int virtual_gettimeofday(struct timeval *time, void *zone) __asm__("gettimeofday");
int virtual_gettimeofday(struct timeval *time, void *zone) {
  struct timeval real;
  if (zone) REAL(gettimeofday)(&real, zone);
  if (!time) return 0;
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  *time = (struct timeval){.tv_sec = now.tv_sec, .tv_usec = now.tv_nsec / NS_PER_US};
  return 0;
}

EXPORT time_t time(time_t *result) {
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  if (result) *result = now.tv_sec;
  return now.tv_sec;
}

EXPORT int timespec_get(struct timespec *time, int base) {
  if (base != TIME_UTC) return REAL(timespec_get)(time, base);
  clock_gettime(CLOCK_REALTIME, time);
  return base;
}

/* Delay loops are often written on processor time, so that follows the twin as well. */
EXPORT clock_t clock(void) {
  struct timespec used;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
  return to_ns(&used) / (NS_PER_S / CLOCKS_PER_SEC);
}

EXPORT clock_t times(struct tms *used) {
  if (!time_is_virtual()) return REAL(times)(used);
  int64_t tick_ns = NS_PER_S / sysconf(_SC_CLK_TCK), now_ns = read_clock_ns();
  if (used) *used = (struct tms){.tms_utime = (now_ns - twin_page()->start_ns) / tick_ns};
  return (now_ns + offset_ns(CLOCK_MONOTONIC)) / tick_ns;
}

EXPORT int getrusage(__rusage_who_t who, struct rusage *used) {
  int result = REAL(getrusage)(who, used);
  if (result < 0 || who == RUSAGE_CHILDREN || !time_is_virtual()) return result;
  struct timespec time = to_timespec(read_clock_ns() - twin_page()->start_ns);
  used->ru_utime = (struct timeval){time.tv_sec, time.tv_nsec / NS_PER_US};
  used->ru_stime = (struct timeval){0};
  return 0;
}
