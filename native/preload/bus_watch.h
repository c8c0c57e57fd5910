/* Follows SCL and SDA just far enough to tell which edges a chip could act on. The rest can reach
 * the twin later, in a batch, with no effect on the design. */
#ifndef BIASTWIN_BUS_WATCH_H
#define BIASTWIN_BUS_WATCH_H

#include <stdbool.h>
#include <stdint.h>

struct bus_watch {
  int wires; /* as biastwin_testbench.h has them */
  int64_t scl_moved_ns;
  int64_t sda_moved_ns;
  /* Falls of SCL since the START, or -1 on an idle bus. */
  int64_t falls;
  /* The bits of the address byte so far. */
  uint8_t address;
  /* A chip has ACKed something since the last STOP. */
  bool acked;
  /* Since the last STOP there has been a pulse that a spike filter may have dropped. */
  bool uncertain;
};

#define BUS_WATCH_AT_START ((struct bus_watch){.wires = -1, .falls = -1, .uncertain = true})

/* Takes the wires' new state. Returns whether a chip could act on it. */
bool bus_watch_edge(struct bus_watch *watch, int wires, int64_t now_ns, int64_t widest_filter_ns);

/* Whether that edge ended this address byte, and nothing has been ACKed or gone wrong before it. */
bool bus_watch_addressed(const struct bus_watch *watch, int address);

#endif
