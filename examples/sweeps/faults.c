/* Stores a panel's VCOM code.
 *
 * The bug: it tries once, and assumes that an ACK means the right value arrived. */
#include "isl78419.h"

#ifdef FIXED
enum { TRIES = 4 };

/* Makes the data register hold the code under one setting of the ACR. It trusts only a read-back. */
static bool ensure(uint8_t acr) {
  for (int tries = 0; tries < TRIES; tries++) {
    uint8_t mode, code;
    if (!wait_until_ready() || !write_register(ACR, acr)) continue;
    if (!read_register(ACR, &mode) || mode != acr || !read_register(DATA, &code)) continue;
    if (code == PANEL_CODE) return true;
    write_register(DATA, PANEL_CODE);
  }
  return false;
}

/* A flipped bit can turn a write to the ACR into a store, so IVR is checked last. */
int main(void) {
  return ensure(ACR_VOLATILE) && ensure(ACR_STORING) ? 0 : 1;
}
#else
int main(void) {
  store(PANEL_CODE);
  return 0;
}
#endif
