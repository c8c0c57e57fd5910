#include "preload.h"

#include "../hdl/biastwin_testbench.h"
#include "bus_watch.h"

#define CLOCKS_A_BYTE 9

/* Neither 0 nor 1, or not low though a chip holds it so. */
static bool faulty(int level, bool held) {
  return held ? level != BIASTWIN_0 : level > BIASTWIN_1;
}

static bool any_faulty(int wires) {
  return faulty(BIASTWIN_SCL(wires), wires & BIASTWIN_SCL_HELD) ||
         faulty(BIASTWIN_SDA(wires), wires & BIASTWIN_SDA_HELD);
}

static bool scl_fell(struct bus_watch *watch, bool sda_was_high) {
  if (watch->falls < 0) return false;
  /* The first fall ends the START. */
  int bits = watch->falls++ % CLOCKS_A_BYTE;
  if (watch->falls <= CLOCKS_A_BYTE) watch->address = watch->address << 1 | sda_was_high;
  if (watch->falls == CLOCKS_A_BYTE) return true;
  if (!watch->acked || watch->falls < CLOCKS_A_BYTE) return false;
  bool reading = watch->address & 1;
  return reading || bits == 8 || bits == 0;
}

static bool start_or_stop(struct bus_watch *watch, bool stop) {
  bool acked = watch->acked;
  watch->falls = stop ? -1 : 0;
  if (stop) watch->acked = watch->uncertain = false;
  return acked;
}

bool bus_watch_edge(struct bus_watch *watch, int wires, int64_t now_ns, int64_t widest_filter_ns) {
  int before = watch->wires;
  watch->wires = wires;
  if (before < 0 || any_faulty(before) || any_faulty(wires)) return watch->uncertain = true;
  bool acts = watch->uncertain;
  bool spike = false;
  bool scl_high = BIASTWIN_SCL(wires) == BIASTWIN_1;
  bool scl_moved = BIASTWIN_SCL(wires) != BIASTWIN_SCL(before);
  watch->acked |= (wires & BIASTWIN_SDA_HELD) != 0;
  if (scl_moved) {
    spike = now_ns - watch->scl_moved_ns < widest_filter_ns;
    watch->scl_moved_ns = now_ns;
    if (!scl_high) acts |= scl_fell(watch, BIASTWIN_SDA(before) == BIASTWIN_1);
  }
  if (BIASTWIN_SDA(wires) != BIASTWIN_SDA(before)) {
    spike |= now_ns - watch->sda_moved_ns < widest_filter_ns;
    watch->sda_moved_ns = now_ns;
    /* If both wires move at once, SDA does so while SCL is low. */
    if (scl_high && !scl_moved) acts |= start_or_stop(watch, BIASTWIN_SDA(wires) == BIASTWIN_1);
  }
  watch->uncertain |= spike;
  return acts || spike;
}

bool bus_watch_addressed(const struct bus_watch *watch, int address) {
  bool plain = !watch->acked && !watch->uncertain;
  return plain && watch->falls == CLOCKS_A_BYTE && watch->address == address;
}
