// The slave state machine of every emulated chip. It runs in the bus interrupt.
#pragma once

#include "rules.h"
#include "wires.h"

// SCL's first fall after a START ends no bit.
#define JUST_STARTED (-1)
#define NO_TRANSFER (-2)

typedef enum { IDLE, ADDRESS, RECEIVING, TURNAROUND, SENDING } phase;

// The ACK must be on the wire too soon after the eighth bit to be decided then, so the work is
// spread: after the sixth bit the cells are tested, after the seventh an ACK is worked out for
// both values of the eighth, and after the eighth the rule that won is carried out.
typedef struct {
  volatile bool running, stopping;
  phase phase;
  uint8_t sending;
  // Bits of this byte that have counted, and their values.
  int32_t count;
  uint32_t bits;
  // The chip that is addressed, and its rules for the next byte.
  chip *selected;
  const list *rules;
  // Each of these has one entry for each value of a bit that has yet to come.
  rule_set allowed[2], chosen[2];
  const rule *answering, *reading;
  // The effects of a read that have yet to be done.
  const effect *deferred, *deferred_end;
  // Which bits of this byte the bridge has pulled low, as an event has them.
  uint32_t pulled;
  // The chips that did not see the last START, and those whose rules say that they see none.
  uint32_t missed, ignores_start;
  // The chip that is holding SCL until its store ends, if any.
  chip *volatile stretcher;
} bus_state;

extern bus_state bus;

// The event that SCL is being held for, if `kind` is not 0.
typedef struct {
  uint32_t kind, index;
} host_request;

extern volatile host_request request;

void slave_interrupt(void);

INLINE const rule *choose_start_rule(const chip *owner) {
  const rule *chosen = rules_choose(owner->start);
  bus.ignores_start =
      chosen->reply != REPLY_ACK ? bus.ignores_start | owner->bit : bus.ignores_start & ~owner->bit;
  return chosen;
}

// The next byte's first bit follows only an ACK, so it is answered for a ninth bit of 0 alone.
INLINE void choose_byte_to_send(const chip *sender) {
  const rule *chosen = bus.reading =
      sender->sends_first ? sender->read->rules : rules_choose_read(sender);
  bus.sending = rules_sent(sender, chosen);
  if (!(bus.sending & 0x80)) wires_answer(PULL_AFTER_0);
}

// Answers for the fall that follows bit number `sent` + 1.
INLINE void send_bit_after_next(uint32_t sent) {
  if (sent < 7 && !(bus.sending & 0x40 >> sent)) wires_answer(PULL_AFTER_0 | PULL_AFTER_1);
}
