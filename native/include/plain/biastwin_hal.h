/* What the HALs share. Firmware includes biastwin.h or a vendor's header instead. */
#ifndef BIASTWIN_HAL_H
#define BIASTWIN_HAL_H

#include "biastwin_port.h"

#ifdef __cplusplus
#define BIASTWIN_EXTERN extern "C"
#else
#define BIASTWIN_EXTERN extern
#endif

/* Under names of our own: firmware often has functions that the C library's headers would clash
 * with. */
BIASTWIN_EXTERN void *biastwin_c_dlsym(void *, const char *) __asm__("dlsym");
BIASTWIN_EXTERN int biastwin_c_dprintf(int, const char *, ...) __asm__("dprintf");
BIASTWIN_EXTERN void biastwin_c_exit(int) __asm__("exit") __attribute__((noreturn));

/* One definition for the whole firmware, however many files include it. */
#define BIASTWIN_SHARED __attribute__((weak))

extern __thread biastwin_place biastwin_caller;
BIASTWIN_SHARED __thread biastwin_place biastwin_caller = {NULL, 0};

static inline void biastwin_note_caller(const char *file, uint32_t line) {
  biastwin_caller.file = file;
  biastwin_caller.line = line;
}

/* A HAL function that acts on the board is also a macro, which tells it where it was called. */
#define BIASTWIN_TRACED(call) (biastwin_note_caller(__FILE__, __LINE__), call)

/* Once only, or a later call through a function pointer would be blamed on this line. */
static inline biastwin_place biastwin_take_caller(void) {
  biastwin_place place = biastwin_caller;
  biastwin_caller.file = NULL;
  return place;
}

static inline const biastwin_port *biastwin_twin(void) {
  static const biastwin_port *port;
  const biastwin_port *(*find)(void);
  void *symbol;
  if (port) return port;
  symbol = biastwin_c_dlsym(NULL, BIASTWIN_PORT_NAME);
  __builtin_memcpy(&find, &symbol, sizeof find);
  port = find ? find() : NULL;
  if (port) return port;
  biastwin_c_dprintf(2, "This firmware was built for the twin. Link it without -static, and run it "
                        "as: biastwin exec --board PART -- PROGRAM\n");
  biastwin_c_exit(2);
}

#define BIASTWIN_COMPLAIN(...) ((void)biastwin_twin()->print(2, __VA_ARGS__))

__attribute__((noreturn)) static inline void biastwin_end(int status) {
  biastwin_twin()->end(status);
  __builtin_unreachable();
}

/* A controller with no wait for a busy bus, and no timeout. */
static inline biastwin_controller biastwin_controller_on(const char *bus, uint32_t hertz) {
  biastwin_controller controller = {bus, hertz, 0, 0, BIASTWIN_NO_LIMIT, 0, 0};
  return controller;
}

/* From now until a tick counter has gone up by so many. The first may be about to come. */
static inline uint64_t biastwin_ticks_ns(uint64_t ticks, uint64_t tick_ns) {
  return ticks == 0 ? 0 : ticks * tick_ns - biastwin_twin()->time_ns() % tick_ns;
}

static inline biastwin_message biastwin_message_of(unsigned address, unsigned flags,
                                                   const void *data, size_t length) {
  biastwin_message message;
  message.address = (uint16_t)address;
  message.flags = (uint16_t)flags;
  message.length = length;
  message.data = (void *)(uintptr_t)data;
  return message;
}

/* Room for a pin's name, such as PA5 or gpio0.17. */
typedef struct {
  char text[64];
} biastwin_pin_name;

static inline biastwin_pin_name biastwin_name_pin(const char *port, const char *separator,
                                                  unsigned number) {
  biastwin_pin_name name;
  char *end = name.text;
  unsigned place = 1;
  while (*port && end < name.text + 48) *end++ = *port++;
  if (*separator) *end++ = *separator;
  while (number / place >= 10) place *= 10;
  for (; place > 0; place /= 10) *end++ = (char)('0' + number / place % 10);
  *end = '\0';
  return name;
}

static inline int biastwin_same_text(const char *one, const char *other) {
  for (; *one && *one == *other; one++) other++;
  return *one == *other;
}

#endif
