// What the main loop does to the chips, in the gaps that the bus interrupt leaves.
#pragma once

#include "table.h"

// New values for some of a chip's cells, from the host.
typedef struct {
  chip *target;
  // Each cell becomes (old & keep) | set.
  cell_bank keep, set;
  // Only this many words of those, from the first, change anything.
  uint32_t words;
  uint32_t address, store_us;
  // The chip has lost power, so it lets go of the bus until the next START.
  bool drop;
  // Or, if `length` is not 0: that many bytes of `set` go into an array, here.
  uint8_t *into;
  uint32_t length;
} update;

// Begins to answer for the chips that are loaded.
void housekeeping_start(void);
// Lets a transfer end, then lets go of both wires and answers nothing.
void housekeeping_stop(void);
// Returns false if the bus is at a point where it cannot be applied, and it must be tried again.
bool housekeeping_update(const update *change);
// The host's answer to the request with this event index: 1 to ACK, or the byte to send.
void housekeeping_answer(uint32_t request, uint32_t value);
// Ends the stores and stretches that have expired. Returns whether one is due within a tick.
bool housekeeping_poll_timers(void);
