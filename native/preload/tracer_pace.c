/* The tracer cannot see a program's sleeps, so it moves the twin's time with the wall clock. */
#include "preload.h"

#include "tracer.h"

/* A call that outlasts its time on the bus by more than this has been held up by the twin. That
 * time would lengthen the program's next delay, and hide one that is too short. */
#define MAX_OVERRUN_NS NS_PER_MS

static int64_t synced_wall_ns, synced_twin_ns;

void start_sync(bool periodic) {
  leave_virtual_time();
  link_call(&(struct call){.op = OP_REAL_TIME, .value = periodic});
  synced_wall_ns = wall_ns();
  synced_twin_ns = thread_time_ns();
}

void sync_time(void) {
  if (synced_wall_ns == 0) start_sync(false);
  int64_t now_ns = wall_ns();
  link_call(&(struct call){.op = OP_CATCH_UP, .due_ns = synced_twin_ns + now_ns - synced_wall_ns});
  synced_wall_ns = now_ns;
  synced_twin_ns = thread_time_ns();
}

void restart_sync(void) {
  int64_t now_ns = wall_ns(), bus_ns = thread_time_ns() - synced_twin_ns;
  if (now_ns - synced_wall_ns > bus_ns + MAX_OVERRUN_NS) synced_wall_ns = now_ns;
  synced_twin_ns += bus_ns;
}
