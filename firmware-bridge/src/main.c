// The main loop: it takes the host's commands and sends it the events.
#include "board.h"
#include "events.h"
#include "housekeeping.h"
#include "line.h"
#include "link.h"
#include "system.h"
#include "wires.h"

#define PROTOCOL_VERSION 3u
#define IMAGE_BYTES 16384u
#define MAX_PATCH_BYTES 16u
#define MAX_WIRE_STEPS 16u
// With no chips loaded it says hello at this rate, which tells a host that it has been reset.
#define HELLO_US 50000u

typedef enum { OK, MALFORMED, WRONG_CHECKSUM, BAD_TABLE, NOT_NOW } status;

NOT_ZEROED static uint8_t image[IMAGE_BYTES];
// The number that the host gave to this download; 0 while there are no chips.
static uint32_t session;
static update pending;
static bool update_pending;

static void send_hello(void) {
  line_begin('h');
  line_add(PROTOCOL_VERSION);
  line_add(BUILD);
  line_add(session);
  line_add(event_count);
  line_end();
}

static status stop(void) {
  housekeeping_stop();
  wires_play_master(BOTH_RELEASED);
  session = 0;
  update_pending = false;
  return OK;
}

// offset byte...
static status load(const uint32_t *numbers, uint32_t count) {
  if (count < 1 || numbers[0] > IMAGE_BYTES - (count - 1)) return MALFORMED;
  for (uint32_t index = 1; index < count; index++) image[numbers[0] + index - 1] = numbers[index];
  return OK;
}

// length checksum session
static status go(const uint32_t *numbers, uint32_t count) {
  if (count != 3 || numbers[0] > IMAGE_BYTES || numbers[2] == 0) return MALFORMED;
  if (checksum(image, numbers[0]) != numbers[1]) return WRONG_CHECKSUM;
  stop();
  if (!table_load(image, numbers[0])) return BAD_TABLE;
  session = numbers[2];
  housekeeping_start();
  return OK;
}

// chip drop address store-time (cell value)...
static status change(const uint32_t *numbers, uint32_t count) {
  if (session == 0 || update_pending) return NOT_NOW;
  if (count < 4 || count % 2 != 0) return MALFORMED;
  if (numbers[0] >= chip_count || numbers[2] >= ADDRESSES) return MALFORMED;
  pending.target = &chips[numbers[0]];
  pending.drop = numbers[1];
  pending.address = numbers[2];
  pending.store_us = numbers[3];
  pending.words = pending.length = 0;
  for (uint32_t word = 0; word < CELLS / 4; word++) {
    pending.keep.words[word] = UINT32_MAX;
    pending.set.words[word] = 0;
  }
  for (uint32_t index = 4; index < count; index += 2) {
    if (numbers[index] >= CELLS) return MALFORMED;
    if (numbers[index] / 4 >= pending.words) pending.words = numbers[index] / 4 + 1;
    pending.keep.bytes[numbers[index]] = 0;
    pending.set.bytes[numbers[index]] = numbers[index + 1];
  }
  update_pending = true;
  return OK;
}

// chip array offset byte...
static status patch(const uint32_t *numbers, uint32_t count) {
  if (session == 0 || update_pending) return NOT_NOW;
  if (count < 4 || count - 3 > MAX_PATCH_BYTES) return MALFORMED;
  if (numbers[0] >= chip_count || numbers[1] >= MAX_ARRAYS) return MALFORMED;
  const array *into = &chips[numbers[0]].arrays[numbers[1]];
  if (numbers[2] > into->size || count - 3 > into->size - numbers[2]) return MALFORMED;
  pending.into = &into->bytes[numbers[2]];
  pending.length = count - 3;
  for (uint32_t at = 0; at < pending.length; at++) pending.set.bytes[at] = numbers[3 + at];
  update_pending = true;
  return OK;
}

// request value
static status answer(const uint32_t *numbers, uint32_t count) {
  if (count != 2) return MALFORMED;
  housekeeping_answer(numbers[0], numbers[1]);
  return OK;
}

// levels...
static uint32_t play_master(const uint32_t *numbers, uint32_t count) {
  uint32_t seen = 0;
  for (uint32_t step = 0; step < count && step < MAX_WIRE_STEPS; step++) {
    seen |= wires_play_master(numbers[step]) << 2 * step;
  }
  return seen;
}

// Returns a status, or the result of a command that has one.
static uint32_t execute(char kind, const uint32_t *numbers, uint32_t count) {
  switch (kind) {
    case 'X':
      return stop();
    case 'L':
      return load(numbers, count);
    case 'G':
      return go(numbers, count);
    case 'C':
      return change(numbers, count);
    case 'M':
      return patch(numbers, count);
    case 'A':
      return answer(numbers, count);
    case 'W':
      return play_master(numbers, count);
    default:
      return MALFORMED;
  }
}

// A command that comes again with the same tag, because its reply was lost, is not done twice.
static void handle_command(const line *command) {
  static uint32_t last_tag;
  static uint32_t last_result;
  if (command->kind == 'H') return send_hello();
  // A terminal driver may echo our own lines, whose letters are lower case.
  if (command->kind > 'Z' || command->count == 0) return;
  if (command->kind == 'F') return events_send_from(command->numbers[0]);
  uint32_t tag = command->numbers[0];
  if (tag != last_tag || command->kind == 'X') {
    last_result = execute(command->kind, &command->numbers[1], command->count - 1);
  }
  last_tag = tag;
  line_begin('k');
  line_add(tag);
  line_add(last_result);
  line_end();
}

static void report(void) {
  static uint32_t hello_us;
  if (!line_flush()) return;
  if (session != 0 || !events_all_sent()) {
    events_report();
  } else if (now_us() - hello_us >= HELLO_US) {
    hello_us = now_us();
    send_hello();
  }
  line_flush();
}

int main(void) {
  board_init();
  wires_init();
  link_init();
  for (;;) {
    while (!work_waiting) wait_for_event();
    work_waiting = false;
    link_poll();
    for (const line *command; (command = line_receive());) handle_command(command);
    if (update_pending && housekeeping_update(&pending)) update_pending = false;
    if (housekeeping_poll_timers() || update_pending) work_waiting = true;
    report();
  }
}
