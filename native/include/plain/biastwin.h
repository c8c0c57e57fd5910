/* The plain HAL: a board of the twin, for C or C++ firmware that is built for the host.
 *
 *   gcc main.c $(biastwin cflags) -o fw && biastwin exec --board ISL78419 -- ./fw
 *
 * Addresses have 7 bits. A transfer returns BIASTWIN_OK, which is 0, or a negative
 * biastwin_status (see biastwin_port.h). */
#ifndef BIASTWIN_H
#define BIASTWIN_H

#include <stdbool.h>

#include "biastwin_hal.h"

extern uint32_t biastwin_hertz;
BIASTWIN_SHARED uint32_t biastwin_hertz = 0;

/* The clock of later transfers. Until this is called it is that of `exec --speed`. */
static inline void biastwin_i2c_speed(uint32_t hertz) {
  biastwin_hertz = hertz;
}

/* Messages joined by repeated STARTs. A NACK ends the transfer with a STOP. */
static inline biastwin_status biastwin_i2c_transfer(biastwin_message *messages, size_t count) {
  return biastwin_twin()->transfer(biastwin_take_caller(), messages, count, biastwin_hertz);
}

/* With no bytes this is an ACK poll. */
static inline biastwin_status biastwin_i2c_write(uint8_t address, const void *data, size_t size) {
  biastwin_message message = biastwin_message_of(address, 0, data, size);
  return biastwin_i2c_transfer(&message, 1);
}

static inline biastwin_status biastwin_i2c_read(uint8_t address, void *data, size_t size) {
  biastwin_message message = biastwin_message_of(address, BIASTWIN_READ, data, size);
  return biastwin_i2c_transfer(&message, 1);
}

static inline biastwin_status biastwin_i2c_write_read(uint8_t address, const void *out,
                                                      size_t out_size, void *in, size_t in_size) {
  biastwin_message messages[2];
  messages[0] = biastwin_message_of(address, 0, out, out_size);
  messages[1] = biastwin_message_of(address, BIASTWIN_READ, in, in_size);
  return biastwin_i2c_transfer(messages, 2);
}

/* A pin is a name from the board file's `mcu` map, or a signal such as "isl78419.en". */
static inline void biastwin_pin_write(const char *pin, bool high) {
  biastwin_twin()->drive_pin(biastwin_take_caller(), pin, high ? BIASTWIN_HIGH : BIASTWIN_LOW);
}

/* Stops driving a pin. */
static inline void biastwin_pin_release(const char *pin) {
  biastwin_twin()->drive_pin(biastwin_take_caller(), pin, BIASTWIN_RELEASED);
}

static inline bool biastwin_pin_read(const char *pin) {
  return biastwin_twin()->read_pin(biastwin_caller, pin, 0) != 0;
}

/* Bit-banging: true releases a wire, and false pulls it low. */
#define biastwin_set_scl(high) biastwin_pin_write("scl", high)
#define biastwin_set_sda(high) biastwin_pin_write("sda", high)

/* The wires as the bus has them. */
#define biastwin_scl() biastwin_pin_read("scl")
#define biastwin_sda() biastwin_pin_read("sda")

/* A signal of the twin, such as "vcom", in volts or amps. A flag is 0 or 1. */
static inline double biastwin_get(const char *signal) {
  return biastwin_twin()->read_signal(biastwin_take_caller(), signal);
}

static inline void biastwin_delay_ns(uint64_t duration_ns) {
  biastwin_twin()->delay(duration_ns);
}

static inline void biastwin_delay_us(uint32_t duration_us) {
  biastwin_delay_ns(duration_us * UINT64_C(1000));
}

static inline void biastwin_delay_ms(uint32_t duration_ms) {
  biastwin_delay_ns(duration_ms * UINT64_C(1000000));
}

/* Since the program started. */
static inline uint64_t biastwin_time_ns(void) {
  return biastwin_twin()->time_ns();
}

#define biastwin_i2c_transfer(...) BIASTWIN_TRACED(biastwin_i2c_transfer(__VA_ARGS__))
#define biastwin_i2c_write(...) BIASTWIN_TRACED(biastwin_i2c_write(__VA_ARGS__))
#define biastwin_i2c_read(...) BIASTWIN_TRACED(biastwin_i2c_read(__VA_ARGS__))
#define biastwin_i2c_write_read(...) BIASTWIN_TRACED(biastwin_i2c_write_read(__VA_ARGS__))
#define biastwin_pin_write(...) BIASTWIN_TRACED(biastwin_pin_write(__VA_ARGS__))
#define biastwin_pin_release(...) BIASTWIN_TRACED(biastwin_pin_release(__VA_ARGS__))
#define biastwin_get(...) BIASTWIN_TRACED(biastwin_get(__VA_ARGS__))

#endif
