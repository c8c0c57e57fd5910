#include "housekeeping.h"

#include <stddef.h>

#include "events.h"
#include "slave.h"
#include "system.h"

// A stretch ends after this long without an answer, so that a lost host does not hang the bus.
#define MAX_STRETCH_US 250000u
// The longest that a master which has stopped in mid-transfer can hold anything up.
#define MAX_DEFERRAL_US 20000u
// The flags are in a chip's first two words of cells.
#define BRIEF_UPDATE_WORDS 2u

// With interrupts masked.
static void release_bus(void) {
  bus.phase = IDLE;
  bus.deferred = bus.deferred_end;
  bus.pulled = 0;
  request.kind = 0;
  bus.stretcher = NULL;
  wires_discard_answer();
  wires_pull_sda(false);
  wires_pull_scl(false);
}

// After a download or a power-up every chip is due, and a START has no time for them all. So an
// idle bus is used to skip those whose rules would do nothing.
static void skip_idle_chips(void) {
  for (chip *each = chips; each < &chips[chip_count] && (start_due | stop_due); each++) {
    mask_interrupts();
    if (bus.count == NO_TRANSFER && start_due & each->bit &&
        rules_is_idle(choose_start_rule(each))) {
      start_due &= ~each->bit;
    }
    unmask_interrupts();
    mask_interrupts();
    if (bus.count == NO_TRANSFER && stop_due & each->bit &&
        rules_is_idle(rules_choose(each->stop))) {
      stop_due &= ~each->bit;
    }
    unmask_interrupts();
  }
}

void housekeeping_stop(void) {
  bus.stopping = true;
  uint32_t began_us = now_us();
  while (now_us() - began_us < MAX_DEFERRAL_US) {
    mask_interrupts();
    if (bus.count == NO_TRANSFER) bus.running = false;
    unmask_interrupts();
    if (!bus.running) break;
  }
  mask_interrupts();
  bus.running = bus.stopping = false;
  release_bus();
  unmask_interrupts();
  storing = 0;
}

void housekeeping_start(void) {
  rules_wire_bits = &bus.bits;
  start_due = stop_due = 0;
  for (uint32_t index = 0; index < chip_count; index++) {
    if (!chips[index].stretched) rules_note_change(&chips[index]);
  }
  bus.count = NO_TRANSFER;
  bus.bits = bus.pulled = bus.ignores_start = 0;
  skip_idle_chips();
  wires_overran();
  events_restart();
  mask_interrupts();
  events_add(EVENT_APPLIED);
  bus.running = true;
  unmask_interrupts();
}

// A byte is decided over its last bits and logged after them. A cell that changed in between
// would reach the host before a byte that had not seen it, so changes wait for a byte's first
// bits. Those also have the time to spare, though while a byte is being sent only for a brief
// change. On success, this leaves interrupts masked.
static bool begin_change(bool brief) {
  static uint32_t refused_since_us, refused_at_event;
  static bool refused;
  uint32_t time_us = now_us();
  bool stalled = refused && refused_at_event == event_count;
  bool overdue = stalled && time_us - refused_since_us > MAX_DEFERRAL_US;
  mask_interrupts();
  bool held = request.kind || bus.stretcher;
  refused = (bus.count > 3 || (bus.phase == SENDING && !brief)) && !held && !overdue;
  if (!refused) return true;
  unmask_interrupts();
  if (!stalled) refused_since_us = time_us;
  refused_at_event = event_count;
  return false;
}

static bool patch(const update *change) {
  if (!begin_change(false)) return false;
  for (uint32_t at = 0; at < change->length; at++) change->into[at] = change->set.bytes[at];
  events_add(EVENT_APPLIED);
  unmask_interrupts();
  events_urgent = true;
  return true;
}

bool housekeeping_update(const update *change) {
  if (change->length > 0) return patch(change);
  chip *target = change->target;
  bool moves = target->address != change->address;
  bool ends_sending = change->drop && bus.selected == target;
  if (!begin_change(ends_sending || (change->words <= BRIEF_UPDATE_WORDS && !moves))) return false;
  if (change->drop) {
    bus.missed |= target->bit;
    rules_drop_page(target);
    if (bus.phase > ADDRESS && bus.selected == target) release_bus();
  }
  for (uint32_t word = 0; word < change->words; word++) {
    uint32_t kept = target->cells.words[word] & change->keep.words[word];
    target->cells.words[word] = kept | change->set.words[word];
  }
  if (!target->cells.bytes[CELL_BUSY]) storing &= ~target->bit;
  if (!target->stretched) rules_note_change(target);
  target->store_us = change->store_us;
  if (moves) {
    table_move_chip(target, change->address);
    // Its tests have not been made for an address that is already coming in.
    bus.missed |= target->bit;
  }
  events_add(EVENT_APPLIED);
  unmask_interrupts();
  events_urgent = true;
  return true;
}

void housekeeping_answer(uint32_t index, uint32_t value) {
  if (!request.kind || index != request.index) return;
  // The state machine must have finished with SDA after the fall, and SCL is still held low.
  pause_us(1);
  if (request.kind == EVENT_ASK_BYTE) {
    bus.sending = value;
    bus.pulled = EVENT_PULLED_BYTE(value);
    wires_pull_sda(!(value & 0x80));
    send_bit_after_next(0);
  } else if (value) {
    bus.pulled = EVENT_PULLED_ACK;
    wires_pull_sda(true);
  } else {
    bus.phase = IDLE;
  }
  request.kind = 0;
  pause_us(1);  // Data set-up time.
  wires_pull_scl(false);
}

static void end_store(uint32_t index) {
  chip *owner = &chips[index];
  // A chip that is busy answers no read, so this needs no interrupts masked.
  rules_write_page(owner);
  if (!begin_change(true)) return;
  owner->cells.bytes[CELL_STORED] = owner->cells.bytes[CELL_STORING];
  owner->cells.bytes[CELL_BUSY] = 0;
  storing &= ~owner->bit;
  rules_note_change(owner);
  events_add(EVENT_STORE_ENDED | index);
  unmask_interrupts();
}

static void abort_stretch(void) {
  mask_interrupts();
  events_add(EVENT_STRETCH_TIMEOUT);
  release_bus();
  unmask_interrupts();
}

// Releases SCL once the store has ended. If only the host knows when that is, there is a timeout.
static void poll_stretch(void) {
  static uint32_t needs_host_since_us;
  const chip *stretcher = bus.stretcher;
  if (!stretcher || storing & stretcher->bit) needs_host_since_us = now_us();
  if (!stretcher) return;
  if (stretcher->cells.bytes[CELL_BUSY]) {
    if (now_us() - needs_host_since_us > MAX_STRETCH_US) abort_stretch();
    return;
  }
  pause_us(1);  // The state machine must have finished with the fall.
  if (bus.phase == TURNAROUND) {
    // What it has to send may have changed meanwhile.
    wires_discard_answer();
    choose_byte_to_send(stretcher);
  }
  bus.stretcher = NULL;
  wires_pull_scl(false);
}

bool housekeeping_poll_timers(void) {
  if (request.kind && now_us() - event_at(request.index)->time_us > MAX_STRETCH_US) abort_stretch();
  if (bus.running) skip_idle_chips();
  bool soon = false;
  for (uint32_t index = 0, timed = storing; timed != 0; index++, timed >>= 1) {
    if (!(timed & 1)) continue;
    int32_t left_us = chips[index].store_end_us - now_us();
    if (left_us <= 0) end_store(index);
    if (left_us <= (int32_t)TICK_US) soon = true;
  }
  poll_stretch();
  return soon;
}
