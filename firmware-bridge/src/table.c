#include "table.h"

#include <stddef.h>

#include "rules.h"
#include "system.h"

#define MAX_RULES_PER_LIST 32u
#define BITS_TO_SPREAD_OVER 7
#define MAX_LISTS 128u
#define MAX_BYTE_LISTS 64u
#define MAX_TESTS 512u
#define MAX_RULES 512u
#define MAX_EFFECTS 1024u
// The last 4 KB of RAM. It is not zeroed.
#define IN_SCRATCH __attribute__((section(".scratch")))

enum { MODE_STRETCHED = 1, MODE_ADDRESSES = 2, MODE_ARRAYS = 4, MODES = 8 };
enum { LIST_START, LIST_STOP, LIST_BROKEN, LIST_READ, LIST_ADDRESSED, FIXED_LISTS };

IN_SCRATCH chip chips[MAX_CHIPS];
uint32_t chip_count;
chip *chip_at[ADDRESSES];
uint8_t position_at[ADDRESSES];
uint8_t candidate_byte;

NOT_ZEROED static list lists[MAX_LISTS];
NOT_ZEROED static rule_set byte_indexes[MAX_BYTE_LISTS][256];
NOT_ZEROED static test tests[MAX_TESTS];
NOT_ZEROED static rule rules[MAX_RULES];
NOT_ZEROED static effect effects[MAX_EFFECTS];
IN_SCRATCH static page_buffer pages[MAX_CHIPS];

// After an error the reader gives zeros, so that parsing ends soon and stays within every array.
static struct {
  uint8_t *next, *end;
  bool invalid;
  uint32_t lists, byte_indexes, tests, rules, effects;
} reader;

static uint8_t parse_below(uint32_t limit) {
  if (reader.next == reader.end || *reader.next >= limit) reader.invalid = true;
  return reader.invalid ? 0 : *reader.next++;
}

static uint8_t parse_byte(void) { return parse_below(256); }

static uint32_t parse_word(void) {
  uint32_t word = 0;
  for (uint32_t shift = 0; shift < 32; shift += 8) word |= (uint32_t)parse_byte() << shift;
  return word;
}

// Reads a count of items, for which a pool must have room.
static uint32_t parse_count(uint32_t used, uint32_t capacity) {
  return parse_below(capacity - used + 1);
}

static const uint8_t *operand(chip *owner, uint32_t cell, bool incoming) {
  return incoming && cell == CELL_BYTE ? &candidate_byte : &owner->cells.bytes[cell];
}

static void parse_tests(chip *owner, bool incoming) {
  for (uint32_t left = parse_count(reader.tests, MAX_TESTS); left > 0; left--) {
    test *entry = &tests[reader.tests++];
    entry->left = operand(owner, parse_below(CELLS), incoming);
    entry->shift = parse_below(8);
    entry->mask = parse_byte();
    bool against_cell = parse_below(2);
    entry->constant = parse_below(against_cell ? CELLS : 256);
    entry->right = against_cell ? operand(owner, entry->constant, incoming) : &entry->constant;
    entry->pass_if_equal = parse_word();
    entry->pass_if_different = parse_word();
  }
}

// Tests of the byte against constants become an index, and give their room back.
static const rule_set *parse_byte_index(chip *owner) {
  if (reader.byte_indexes == MAX_BYTE_LISTS) reader.invalid = true;
  if (reader.invalid) return NULL;
  rule_set *index = byte_indexes[reader.byte_indexes++];
  uint32_t first = reader.tests;
  parse_tests(owner, true);
  for (uint32_t byte = 0; byte < 256; byte++) {
    candidate_byte = byte;
    index[byte] = rules_passing(&tests[first], &tests[reader.tests], UINT32_MAX);
  }
  reader.tests = first;
  return index;
}

static const effect *parse_effects(void) {
  for (uint32_t left = parse_count(reader.effects, MAX_EFFECTS); left > 0; left--) {
    effect *entry = &effects[reader.effects++];
    entry->kind = parse_below(EFFECT_KINDS);
    entry->to = parse_below(CELLS);
    entry->from = parse_below(CELLS);
    entry->shift = parse_below(8);
    entry->limit = parse_byte();
    entry->value = parse_byte();
    bool indexed = entry->kind == EFFECT_FETCH || entry->kind == EFFECT_PUT;
    if (indexed && (entry->shift >= MAX_ARRAYS || entry->limit >= MAX_ARRAYS))
      reader.invalid = true;
  }
  return &effects[reader.effects];
}

static void parse_rule(rule *entry, const list *own_lists, uint32_t list_count) {
  entry->reply = parse_below(REPLIES);
  uint32_t next = parse_below(list_count);
  if (next < LIST_ADDRESSED) reader.invalid = true;
  entry->next = &own_lists[next];
  entry->send_cell = parse_below(CELLS + MAX_ARRAYS);
  entry->send_mask = parse_byte();
  entry->send_or = parse_byte();
  entry->then = &effects[reader.effects];
  entry->on_ack = parse_effects();
  entry->end = parse_effects();
}

// Some rule must always match, so no test may fail the last one.
static void check_catch_all(const list *entry, rule_set last) {
  rule_set passing = last;
  for (const test *each = entry->tests; each < entry->tests_end; each++) {
    passing &= each->pass_if_equal & each->pass_if_different;
  }
  for (uint32_t byte = 0; entry->by_byte && byte < 256; byte++) passing &= entry->by_byte[byte];
  if (!passing) reader.invalid = true;
}

static void parse_list(chip *owner, list *own_lists, uint32_t list_count, uint32_t position) {
  list *entry = &own_lists[position];
  bool takes_bytes = position >= LIST_ADDRESSED;
  entry->by_byte = takes_bytes ? parse_byte_index(owner) : NULL;
  entry->tests = &tests[reader.tests];
  parse_tests(owner, false);
  entry->late_tests = &tests[reader.tests];
  if (takes_bytes) parse_tests(owner, true);
  entry->tests_end = &tests[reader.tests];

  uint32_t count = parse_count(reader.rules, MAX_RULES);
  if (count == 0 || count > MAX_RULES_PER_LIST) reader.invalid = true;
  if (reader.invalid) return;
  entry->rules = &rules[reader.rules];
  entry->acking = 0;
  for (uint32_t index = 0; index < count; index++) {
    rule *each = &rules[reader.rules++];
    parse_rule(each, own_lists, list_count);
    if (each->reply != REPLY_NACK) entry->acking |= 1u << index;
  }
  check_catch_all(entry, 1u << (count - 1));
}

static bool may_send_first(const chip *owner, const list *read) {
  const rule *first = read->rules;
  // The next list's rules follow this one's.
  for (const rule *each = first; each < read[1].rules; each++) {
    bool alike = each->send_cell == first->send_cell && each->send_mask == first->send_mask &&
                 each->send_or == first->send_or;
    if (!alike || each->on_ack - each->then > BITS_TO_SPREAD_OVER) return false;
  }
  return owner->arrays[0].size > 0 && first->send_cell >= CELLS;
}

static void parse_offsets(chip *entry, bool several) {
  entry->offset_count = several ? parse_count(0, MAX_OFFSETS) : 1;
  for (uint32_t index = 0; index < entry->offset_count; index++) {
    entry->offsets[index] = several ? parse_below(OFF_THE_BUS) : 0;
  }
}

static void parse_arrays(chip *entry) {
  entry->index = &entry->cells.bytes[parse_below(CELLS - 1)];
  uint32_t count = parse_count(0, MAX_ARRAYS);
  for (uint32_t index = 0; index < count; index++) {
    uint32_t size = parse_byte();
    size |= parse_byte() << 8;
    if (size > (uint32_t)(reader.end - reader.next)) reader.invalid = true;
    if (reader.invalid) return;
    entry->arrays[index] = (array){reader.next, size};
    reader.next += size;
  }
}

static void parse_chip(chip *entry) {
  entry->address = parse_below(ADDRESSES);
  uint32_t mode = parse_below(MODES);
  entry->stretched = mode & MODE_STRETCHED;
  parse_offsets(entry, mode & MODE_ADDRESSES);
  entry->index = entry->cells.bytes;
  entry->page = &pages[entry - chips];
  rules_drop_page(entry);
  for (uint32_t index = 0; index < MAX_ARRAYS; index++) entry->arrays[index].size = 0;
  if (entry->stretched) return;
  entry->store_us = parse_word();
  for (uint32_t cell = 0; cell < CELLS; cell++) entry->cells.bytes[cell] = parse_byte();
  if (mode & MODE_ARRAYS) parse_arrays(entry);
  uint32_t count = parse_count(reader.lists, MAX_LISTS);
  if (count < FIXED_LISTS) reader.invalid = true;
  if (reader.invalid) return;
  list *own = &lists[reader.lists];
  reader.lists += count;
  for (uint32_t position = 0; position < count; position++) parse_list(entry, own, count, position);
  entry->start = &own[LIST_START];
  entry->stop = &own[LIST_STOP];
  entry->broken = &own[LIST_BROKEN];
  entry->read = &own[LIST_READ];
  entry->addressed = &own[LIST_ADDRESSED];
  entry->sends_first = !reader.invalid && may_send_first(entry, entry->read);
}

static void fill_lookup(lookup *entry, const list *from) {
  rule_set *by_value = byte_indexes[reader.byte_indexes++];
  for (uint32_t value = 0; value < 256; value++) {
    by_value[value] = UINT32_MAX;
    for (const test *each = from->tests; each != from->tests_end; each++) {
      if (each->left != entry->cell) continue;
      bool equal = (value >> each->shift & each->mask) == each->constant;
      by_value[value] &= equal ? each->pass_if_equal : each->pass_if_different;
    }
  }
  entry->by_value = by_value;
}

// A byte to send is chosen within one clock, which is too short for many tests. Where they compare
// a few cells with constants, indexes that no list needed take their place.
static void make_lookups(chip *owner) {
  const list *read = owner->read;
  uint32_t count = 0;
  for (const test *each = read->tests; each != read->tests_end; each++) {
    uint32_t at = 0;
    while (at < count && owner->lookups[at].cell != each->left) at++;
    if (each->right != &each->constant || at == MAX_LOOKUPS) return;
    if (at == count) owner->lookups[count++].cell = each->left;
  }
  bool saves_time = count < (uint32_t)(read->tests_end - read->tests);
  if (!saves_time || count > MAX_BYTE_LISTS - reader.byte_indexes) return;
  for (uint32_t at = 0; at < count; at++) fill_lookup(&owner->lookups[at], read);
  owner->lookup_count = count;
}

static uint32_t address_of(const chip *owner, uint32_t position) {
  if (owner->address == OFF_THE_BUS) return OFF_THE_BUS;
  return (owner->address + owner->offsets[position]) % OFF_THE_BUS;
}

static void place(chip *owner) {
  for (uint32_t position = 0; position < owner->offset_count; position++) {
    uint32_t address = address_of(owner, position);
    chip_at[address] = owner;
    position_at[address] = position;
  }
}

bool table_load(uint8_t *image, uint32_t length) {
  chip_count = 0;
  for (uint32_t address = 0; address < ADDRESSES; address++) chip_at[address] = NULL;
  reader.next = image;
  reader.end = image + length;
  reader.invalid = false;
  reader.lists = reader.byte_indexes = reader.tests = reader.rules = reader.effects = 0;

  uint32_t count = parse_count(0, MAX_CHIPS);
  for (uint32_t index = 0; index < count; index++) parse_chip(&chips[index]);
  if (reader.invalid || reader.next != reader.end) return false;
  for (; chip_count < count; chip_count++) {
    chip *each = &chips[chip_count];
    each->bit = 1u << chip_count;
    each->lookup_count = 0;
    if (!each->stretched) make_lookups(each);
    place(each);
  }
  return true;
}

void table_move_chip(chip *moved, uint32_t address) {
  for (uint32_t position = 0; position < moved->offset_count; position++) {
    uint32_t old = address_of(moved, position);
    if (chip_at[old] == moved) chip_at[old] = NULL;
  }
  moved->address = address;
  // Two chips that swap addresses share one for a moment, so each is entered again.
  for (uint32_t index = 0; index < chip_count; index++) place(&chips[index]);
}
