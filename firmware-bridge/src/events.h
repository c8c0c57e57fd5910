// The event log. It keeps the latest events even once they are sent, so that the host
// can ask again for any that the link lost.
#pragma once

#include "rp2040.h"

// An event's code is one of these, plus its detail in the low twelve bits.
enum {
  EVENT_START = 0x1000,
  EVENT_STOP = 0x2000,
  EVENT_BYTE = 0x3000,
  EVENT_STORE_ENDED = 0x4000,
  EVENT_APPLIED = 0x5000,
  EVENT_ASK_ACK = 0x6000,
  EVENT_ASK_BYTE = 0x7000,
  EVENT_STRETCH_TIMEOUT = 0x8000,
  EVENT_OVERRUN = 0x9000,
};
// Added to the code of a START, STOP or byte: which of the nine bits the bridge tried to pull low.
#define EVENT_PULLED_ACK (1u << 16)
#define EVENT_PULLED_BYTE(byte) ((uint32_t)(uint8_t) ~(byte) << 17)

#define EVENTS_KEPT 16384u

typedef struct {
  uint32_t time_us, code;
} event;

extern event event_log[EVENTS_KEPT];
// How many events there have been, which is the index of the next.
extern volatile uint32_t event_count;
// The host is waiting for the latest event, so it must not wait for others to join it.
extern volatile bool events_urgent;

INLINE event *event_at(uint32_t index) { return &event_log[index % EVENTS_KEPT]; }

// Call it from the bus interrupt, or with interrupts masked.
INLINE void events_add(uint32_t code) {
  uint32_t index = event_count;
  *event_at(index) = (event){now_us(), code};
  event_count = index + 1;
}

void events_restart(void);
bool events_all_sent(void);
void events_send_from(uint32_t index);
// Begins a line, if there is anything to send.
void events_report(void);
