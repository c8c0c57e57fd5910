#include "events.h"

#include "line.h"
#include "system.h"

// Events gather for this long, so that repeats among them can be sent as one line.
#define BATCH_US 1000u
#define HEARTBEAT_US 2000u
#define MAX_EVENTS_PER_LINE 8u
#define MAX_PATTERN_EVENTS 8u
#define SHORTEST_RUN 6u
// This bounds the time for which a search keeps the main loop from the link.
#define MAX_RUN_EVENTS 256u
// The gaps of a repeat must match to within this, unless the link is further behind than
// BACKLOG_EVENTS.
#define JITTER_US 4u
#define BACKLOG_EVENTS 128u
// The oldest events may be overwritten while they are being read, so they count as lost.
#define OVERWRITE_MARGIN 1024u

NOT_ZEROED event event_log[EVENTS_KEPT];
volatile uint32_t event_count;
volatile bool events_urgent;

static uint32_t next_to_send, batch_end;
static uint32_t batch_us, sent_us;

void events_restart(void) { event_count = next_to_send = batch_end = 0; }

bool events_all_sent(void) { return next_to_send == event_count; }

void events_send_from(uint32_t index) {
  next_to_send = index;
  batch_end = event_count;
}

static uint32_t gap_before_us(uint32_t index) {
  return event_at(index)->time_us - event_at(index - 1)->time_us;
}

// How many of the next events repeat those `distance` before them.
static uint32_t run_length(uint32_t distance, uint32_t most, bool backlogged) {
  uint32_t length = 0;
  for (uint32_t index = next_to_send; length < most; index++, length++) {
    if (event_at(index)->code != event_at(index - distance)->code) break;
    if (backlogged) continue;
    if (gap_before_us(index) - gap_before_us(index - distance) + JITTER_US > 2 * JITTER_US) break;
  }
  return length;
}

static bool report_run(uint32_t waiting) {
  if (waiting < SHORTEST_RUN || next_to_send <= MAX_PATTERN_EVENTS) return false;
  uint32_t most = waiting < MAX_RUN_EVENTS ? waiting : MAX_RUN_EVENTS;
  bool backlogged = event_count - next_to_send > BACKLOG_EVENTS;
  for (uint32_t distance = 1; distance <= MAX_PATTERN_EVENTS; distance++) {
    uint32_t length = run_length(distance, most, backlogged);
    if (length < SHORTEST_RUN) continue;
    line_begin('r');
    line_add(next_to_send);
    line_add(event_at(next_to_send + length - 1)->time_us);
    line_add(distance);
    line_add(length);
    line_end();
    next_to_send += length;
    return true;
  }
  return false;
}

static void report_singly(uint32_t waiting) {
  line_begin('e');
  line_add(next_to_send);
  for (uint32_t sent = 0; sent < waiting && sent < MAX_EVENTS_PER_LINE; sent++) {
    const event *each = event_at(next_to_send);
    line_add(sent == 0 ? each->time_us : gap_before_us(next_to_send));
    line_add(each->code);
    next_to_send++;
  }
  line_end();
}

static void report_state(char kind, uint32_t count, uint32_t time_us) {
  line_begin(kind);
  line_add(count);
  line_add(time_us);
  line_end();
}

void events_report(void) {
  // The time is read first, so that no event after `count` can be older than it.
  uint32_t time_us = now_us();
  bool urgent = events_urgent;
  events_urgent = false;
  uint32_t count = event_count;
  if (urgent || time_us - batch_us >= BATCH_US) {
    batch_end = count;
    batch_us = time_us;
  }
  bool quiet = time_us - sent_us >= HEARTBEAT_US;
  uint32_t waiting = batch_end - next_to_send;
  if (count - next_to_send > EVENTS_KEPT - OVERWRITE_MARGIN) {
    if (!quiet) return;
    report_state('o', count, time_us);
  } else if (waiting > 0) {
    if (!report_run(waiting)) report_singly(waiting);
  } else if (quiet && count == next_to_send) {
    report_state('t', count, time_us);
  } else {
    return;
  }
  sent_us = time_us;
}
