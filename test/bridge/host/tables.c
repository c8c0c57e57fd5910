// Loads each table on stdin (two bytes of length, low first, and then the table), and prints how
// many chips it has, or "refused". Each chip of a table that loads is then written to and read.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "rules.h"

#define BYTES_IN_A_WRITE 4

static void run(chip *owner, const rule *chosen) {
  // A cell past the end would still lie inside `chips`, where AddressSanitizer sees nothing wrong.
  assert(chosen->send_cell < CELLS + MAX_ARRAYS);
  volatile uint32_t sent = rules_sent(owner, chosen);
  (void)sent;
  for (const effect *each = chosen->then; each != chosen->end; each++) {
    assert(each->to < CELLS && each->from < CELLS);
  }
  rules_apply_then(owner, chosen);
  rules_apply_on_ack(owner, chosen);
}

static void exercise(chip *owner, uint32_t first_byte) {
  rules_wire_bits = &first_byte;
  run(owner, rules_choose(owner->start));
  const list *current = owner->addressed;
  for (uint32_t index = 0; index < BYTES_IN_A_WRITE; index++) {
    uint8_t byte = index == 0 ? first_byte : (uint32_t)rand();
    const rule *chosen = rules_get(current, rules_for_byte(current, rules_allowed(current), byte));
    owner->cells.bytes[CELL_BYTE] = byte;
    run(owner, chosen);
    current = chosen->next;
  }
  assert(rules_choose_read(owner) == rules_choose(owner->read));
  run(owner, rules_choose_read(owner));
  run(owner, rules_choose(owner->broken));
  run(owner, rules_choose(owner->stop));
  rules_write_page(owner);
}

int main(void) {
  for (int low; (low = getchar()) != EOF;) {
    uint32_t length = low | getchar() << 8;
    // Of the exact size, so that a read past its end is seen.
    uint8_t *image = malloc(length);
    if (fread(image, 1, length, stdin) != length) return EXIT_FAILURE;
    bool loaded = table_load(image, length);
    if (loaded) {
      printf("%u\n", chip_count);
    } else {
      puts("refused");
    }
    for (chip *each = chips; each < chips + chip_count; each++) {
      for (uint32_t byte = 0; !each->stretched && byte < 256; byte++) exercise(each, byte);
      table_move_chip(each, ADDRESSES - 1);
    }
    free(image);
  }
}
