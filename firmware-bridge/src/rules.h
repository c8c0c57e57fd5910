// Chooses rules and carries them out.
#pragma once

#include "table.h"

// Sets of chips whose rules for START, or for STOP, may have something to do. A chip leaves a set
// when those rules change nothing, and returns when a cell changes. So a START costs the same
// however many chips are idle.
extern uint32_t start_due, stop_due;
// The chips whose store is being timed.
extern volatile uint32_t storing;
// The bits so far of the byte on the wire.
extern const uint32_t *rules_wire_bits;

void rules_apply(chip *owner, const effect *first, const effect *end);

// Writes the page of the store that has ended to the chip's first array.
void rules_write_page(chip *owner);
void rules_drop_page(chip *owner);

INLINE uint32_t rules_index(const chip *owner) { return owner->index[0] | owner->index[1] << 8; }

INLINE uint32_t rules_element(const chip *owner, uint32_t which) {
  const array *from = &owner->arrays[which];
  uint32_t index = rules_index(owner);
  return index < from->size ? from->bytes[index] : 0;
}

// The byte that a rule for a read sends.
INLINE uint32_t rules_sent(const chip *owner, const rule *chosen) {
  uint32_t cell = chosen->send_cell;
  uint32_t source = cell < CELLS ? owner->cells.bytes[cell] : rules_element(owner, cell - CELLS);
  return (source & chosen->send_mask) | chosen->send_or;
}

INLINE void rules_note_change(const chip *owner) {
  start_due |= owner->bit;
  stop_due |= owner->bit;
}

// Those of `candidates` that pass the tests.
INLINE rule_set rules_passing(const test *each, const test *end, rule_set candidates) {
  for (; each != end; each++) {
    bool equal = (*each->left >> each->shift & each->mask) == *each->right;
    candidates &= equal ? each->pass_if_equal : each->pass_if_different;
  }
  return candidates;
}

// The rules of a list that the cells allow, whatever the byte turns out to be.
INLINE rule_set rules_allowed(const list *from) {
  return rules_passing(from->tests, from->late_tests, UINT32_MAX);
}

INLINE rule_set rules_first(rule_set matching) { return matching & -matching; }

// The one rule, of those allowed, that answers this byte.
INLINE rule_set rules_for_byte(const list *from, rule_set allowed, uint32_t byte) {
  candidate_byte = byte;
  return rules_first(
      rules_passing(from->late_tests, from->tests_end, allowed & from->by_byte[byte]));
}

// The core cannot count zeros, so a de Bruijn sequence finds the position of the set's one bit.
#define DE_BRUIJN 0x077cb531u
extern const uint8_t de_bruijn_positions[32];

INLINE const rule *rules_get(const list *from, rule_set one) {
  return &from->rules[de_bruijn_positions[one * DE_BRUIJN >> 27]];
}

// For the lists that have no incoming byte.
INLINE const rule *rules_choose(const list *from) {
  return rules_get(from, rules_first(rules_allowed(from)));
}

INLINE const rule *rules_choose_read(const chip *owner) {
  if (owner->lookup_count == 0) return rules_choose(owner->read);
  const lookup *each = owner->lookups, *end = each + owner->lookup_count;
  rule_set allowed = UINT32_MAX;
  do allowed &= each->by_value[*each->cell];
  while (++each != end);
  return rules_get(owner->read, rules_first(allowed));
}

INLINE bool rules_is_idle(const rule *chosen) { return chosen->then == chosen->on_ack; }

INLINE void rules_apply_then(chip *owner, const rule *chosen) {
  if (!rules_is_idle(chosen)) rules_apply(owner, chosen->then, chosen->on_ack);
}

INLINE void rules_apply_on_ack(chip *owner, const rule *chosen) {
  if (chosen->on_ack != chosen->end) rules_apply(owner, chosen->on_ack, chosen->end);
}
