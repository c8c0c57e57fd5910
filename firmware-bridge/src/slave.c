#include "slave.h"

#include <stddef.h>

#include "events.h"
#include "system.h"

#define POLLS_PER_BIT 48u

bus_state bus = {.count = NO_TRANSFER};
volatile host_request request;

// SCL is being held by now.
static void ask_host(uint32_t kind, uint32_t detail) {
  request.index = event_count;
  request.kind = kind;
  events_add(kind | detail);
  events_urgent = work_waiting = true;
}

static void run_start_rules(void) {
  uint32_t due = start_due;
  start_due = 0;
  for (chip *each = chips; due != 0; each++, due >>= 1) {
    if (!(due & 1)) continue;
    rules_apply_then(each, choose_start_rule(each));
  }
}

static void run_stop_rules(void) {
  uint32_t due = stop_due;
  stop_due = 0;
  for (chip *each = chips; due != 0; each++, due >>= 1) {
    if (due & 1) rules_apply_then(each, rules_choose(each->stop));
  }
}

// Out of line, so that its registers are not saved at every bit.
__attribute__((noinline)) static void on_condition(bool start) {
  uint32_t count = bus.count > 0 ? bus.count : 0;
  events_add((start ? EVENT_START : EVENT_STOP) | bus.pulled | count << 8 | bus.bits);
  if (wires_overran()) events_add(EVENT_OVERRUN);
  if (bus.phase == RECEIVING && count % 8 != 0 && !bus.selected->stretched) {
    rules_apply_then(bus.selected, rules_choose(bus.selected->broken));
  }
  if (bus.deferred != bus.deferred_end) {
    rules_apply(bus.selected, bus.deferred, bus.deferred_end);
    bus.deferred = bus.deferred_end;
  }
  bus.bits = 0;
  bus.pulled = 0;
  bus.count = start ? JUST_STARTED : NO_TRANSFER;
  bus.phase = start ? ADDRESS : IDLE;
  if (start) {
    run_start_rules();
    bus.missed = bus.ignores_start;
  } else {
    run_stop_rules();
    if (bus.stopping) bus.running = false;
  }
}

INLINE void after_sixth_bit(uint32_t bits) {
  if (bus.phase == ADDRESS) {
    for (uint32_t seventh = 0; seventh < 2; seventh++) {
      const chip *maybe = chip_at[bits << 1 | seventh];
      if (maybe && !maybe->stretched) bus.allowed[seventh] = rules_allowed(maybe->addressed);
    }
  } else if (bus.rules) {
    bus.allowed[0] = bus.allowed[1] = rules_allowed(bus.rules);
  }
}

INLINE void after_seventh_bit(uint32_t bits) {
  if (bus.phase == ADDRESS) {
    chip *addressed = bus.selected = chip_at[bits];
    if (!addressed || bus.missed & addressed->bit) {
      bus.phase = IDLE;
      return;
    }
    bus.rules = addressed->stretched ? NULL : addressed->addressed;
  }
  const list *rules = bus.rules;
  if (!rules) return;
  rule_set allowed = bus.allowed[bits & 1];
  rule_set if_0 = bus.chosen[0] = rules_for_byte(rules, allowed, bits << 1);
  rule_set if_1 = bus.chosen[1] = rules_for_byte(rules, allowed, bits << 1 | 1);
  wires_answer((if_0 & rules->acking ? PULL_AFTER_0 : 0) |
               (if_1 & rules->acking ? PULL_AFTER_1 : 0));
}

INLINE bool stretch_if_asked(const rule *chosen) {
  if (chosen->reply != REPLY_HOLD) return false;
  wires_pull_scl(true);
  bus.stretcher = bus.selected;
  work_waiting = true;
  return true;
}

INLINE void after_eighth_bit(uint32_t byte) {
  chip *selected = bus.selected;
  if (bus.phase == RECEIVING) {
    selected->cells.bytes[CELL_BYTE] = byte;
  } else {
    bus.phase = byte & 1 ? TURNAROUND : RECEIVING;
  }
  if (selected->stretched) {
    wires_pull_scl(true);
    return ask_host(EVENT_ASK_ACK, byte);
  }
  const rule *chosen = bus.answering = rules_get(bus.rules, bus.chosen[byte & 1]);
  rules_apply_then(selected, chosen);
  if (chosen->reply != REPLY_ACK && !stretch_if_asked(chosen)) {
    bus.phase = IDLE;
  } else {
    if (bus.phase == TURNAROUND) {
      // With SDA held low nothing but the ninth clock can come next, so this need not wait for it.
      if (!selected->sends_first) rules_apply_on_ack(selected, chosen);
      choose_byte_to_send(selected);
    }
    bus.pulled = EVENT_PULLED_ACK;
    bus.rules = chosen->next;
  }
  rules_note_change(selected);
}

// A chip that sends first does one effect after each of the byte's first seven bits.
INLINE void begin_read_effects(chip *sender, bool turned) {
  if (!sender->sends_first) return rules_apply_then(sender, bus.reading);
  if (turned) rules_apply_on_ack(sender, bus.answering);
  const rule *chosen = rules_choose_read(sender);
  bus.deferred = chosen->then;
  bus.deferred_end = chosen->on_ack;
}

INLINE void do_next_read_effect(void) {
  const effect *next = bus.deferred;
  if (next != bus.deferred_end) rules_apply(bus.selected, next, bus.deferred = next + 1);
}

INLINE void after_ninth_bit(uint32_t bits) {
  chip *selected = bus.selected;
  bool turned = bus.phase == TURNAROUND;
  if (bus.phase >= TURNAROUND) bus.phase = bits & 1 ? IDLE : SENDING;
  bool sending = bus.phase == SENDING;
  if (sending && selected->stretched) {
    wires_pull_scl(true);
  } else if (sending) {
    send_bit_after_next(0);
  }
  events_add(EVENT_BYTE | bus.pulled | bits);
  bus.count = 0;
  bus.bits = 0;
  bus.pulled = 0;
  if (bus.phase == IDLE) return;
  if (selected->stretched) {
    if (sending) ask_host(EVENT_ASK_BYTE, 0);
  } else if (sending) {
    bus.pulled = EVENT_PULLED_BYTE(bus.sending);
    begin_read_effects(selected, turned);
  } else {
    rules_apply_on_ack(selected, bus.answering);
  }
}

INLINE void on_fall(uint32_t bit) {
  if (bus.count == NO_TRANSFER) return;
  uint32_t count = ++bus.count;
  if (count == 0) return;
  uint32_t bits = bus.bits = bus.bits << 1 | bit;
  if (count == 9) return after_ninth_bit(bits);
  if (bus.phase == IDLE) return;
  if (bus.phase == SENDING) {
    if (count < 8) {
      send_bit_after_next(count);
      do_next_read_effect();
    } else if (!bus.selected->stretched) {
      choose_byte_to_send(bus.selected);
    }
  } else if (count == 8) {
    after_eighth_bit(bits);
  } else if (count == 7) {
    after_seventh_bit(bits);
  } else if (count == 6) {
    after_sixth_bit(bits);
  }
}

// The last bits of a byte have no time to spare for leaving the interrupt and coming back, so
// there it waits for the next, for about as long as a bit lasts at 400 kHz.
INLINE bool wait_for_report(void) {
  uint32_t polls = bus.count >= 6 && bus.phase != IDLE ? POLLS_PER_BIT : 1;
  while (!wires_have_report()) {
    if (--polls == 0) return false;
  }
  return true;
}

void slave_interrupt(void) {
  if (!wires_have_report()) return;
  do {
    uint32_t report = wires_take_report();
    if (!bus.running) continue;
    if (report <= 1) {
      on_fall(report);
    } else {
      on_condition(report == WIRES_START);
    }
  } while (wait_for_report());
}
