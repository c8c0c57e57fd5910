/* What a program and the twin say to each other. src/adapters/linux/wire.ts is the other side.
 *
 * Each thread has a Unix socket of its own. It sends a request, and every request but OP_CANCEL
 * gets one reply. Times are the twin's, in nanoseconds. */
#ifndef BIASTWIN_WIRE_H
#define BIASTWIN_WIRE_H

#include <stdatomic.h>
#include <stdint.h>

enum op {
  /* Answered at once. */
  OP_HELLO = 1,     /* value: the process id in the high half, the thread id in the low */
  OP_CHILD = 2,     /* value: the id of a process that was just forked */
  OP_OTHER_BUS = 3, /* value: the number of a bus that the program opened, and is not the twin */
  OP_CANCEL = 4,    /* has a sleep or wait answered now, if it has not been yet */

  /* Answered when the twin's time has reached due_ns, and nothing earlier is left to do. */
  OP_FIRST_CLOCK = 5, /* a process reads a clock for the first time */
  OP_CATCH_UP = 6,    /* a thread's clock reads have taken it to due_ns */
  OP_SLEEP = 7,
  OP_WAIT = 8,         /* the time limit of a wait for something else */
  OP_TRANSFER = 9,     /* value: hertz; body: a wire_message for each, followed by what it writes */
  OP_DRIVE_PIN = 10,   /* value: a biastwin_drive; body: the name */
  OP_READ_PIN = 11,    /* value: the answer if it is not wired; body: the name */
  OP_READ_SIGNAL = 12, /* body: the name */
  OP_CONTROL = 20,     /* body: a wire_controller, then as OP_TRANSFER */
  OP_NOTE = 21,        /* body: a sentence for the report */
  OP_REAL_TIME = 23,   /* answered at once, as all of this thread's requests are from now on.
                        * value: whether it will move time with the wall clock until it ends */
  OP_GPIO = 24,        /* body: a wire_gpio, and the ioctl's argument, which comes back as a read */
  OP_GPIO_EVENTS =
      25, /* answered at once. value: an id for this socket, which is a request for lines */

  /* A simulator's, answered at once: see testbench_wire.h. */
  OP_ATTACH = 40,
  OP_EXCHANGE = 41,
  OP_FINISH = 42,    /* value: a biastwin_ending */
  OP_SIMULATOR = 43, /* one has been loaded, and owns the board's time from now on */
};

/* Followed by the name of the firmware's file, the call stack, and then the body. */
struct wire_request {
  uint32_t size; /* of everything, this header too */
  uint8_t op;
  uint8_t alone; /* the process has no other thread, and no child */
  uint16_t file_size;
  int64_t due_ns;
  int64_t value;
  uint32_t line;
  uint32_t stack_size;
};

#define WIRE_MAX_FRAMES 24

/* Innermost first, as the program was linked. `count` of them are sent, and then its path. For a
 * script they are line numbers, and then comes each one's file, with a NUL after it. */
struct wire_stack {
  uint32_t count;
  uint32_t addresses[WIRE_MAX_FRAMES];
};

/* See biastwin_controller. */
struct wire_controller {
  int64_t limit_ns;
  int64_t busy_wait_ns;
  uint32_t hertz;
  uint32_t timingr;
  uint32_t bytes_ahead;
  uint32_t behaviour;
  char bus[32];
};

/* The status of the reply is an errno. */
struct wire_gpio {
  int64_t monotonic_ns; /* what these clocks read, less the twin's time */
  int64_t realtime_ns;
  uint32_t command;
  uint32_t request; /* the id of the socket that it is about */
};

struct wire_message {
  uint16_t address;
  uint16_t flags;
  uint16_t length;
};

/* After a transfer that went well, each read message's length (16 bits) and bytes follow. */
struct wire_reply {
  uint32_t size;
  int32_t status; /* a biastwin_status; for a sleep or wait, WIRE_CANCELLED or 0 */
  int64_t now_ns;
  double value;
};

#define WIRE_CANCELLED 1

/* A request or a reply goes here in place of the socket if the other side is polling for it. Only
 * the receiver makes a state AWAITED, and only the sender then makes it POSTED. Either may make it
 * BY_SOCKET. The value of the reply to OP_HELLO is the socket's mailbox, or -1. */
enum { REQUEST_BY_SOCKET, REQUEST_AWAITED, REQUEST_POSTED };
enum { REPLY_BY_SOCKET, REPLY_AWAITED, REPLY_POSTED };

struct wire_mailbox {
  _Atomic int32_t request;
  _Atomic int32_t reply;
  uint8_t data[2040];
};

#define WIRE_MAILBOXES 32

/* A file that every process of the program maps, so that reading a clock takes no request. */
struct wire_page {
  _Atomic int64_t now_ns;
  int64_t start_ns; /* the twin's time when the program started */
  int64_t epoch_ns; /* CLOCK_REALTIME at that instant */
  uint32_t bus;
  uint32_t real_time;
  int32_t twin_pid;
  uint32_t has_gpio; /* /dev/gpiochip0 is the twin's */
  _Alignas(64) struct wire_mailbox mailboxes[WIRE_MAILBOXES];
};

#endif
