/* What a program can do to the board. The HAL headers call these; i2c-dev uses the transfer. */
#include "preload.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NAME 256

static void receive_reads(int link, biastwin_message *messages, size_t count) {
  for (biastwin_message *message = messages; message < messages + count; message++) {
    if (!(message->flags & BIASTWIN_READ)) continue;
    uint16_t length;
    link_receive(link, &length, sizeof length);
    link_receive(link, message->data, length);
    message->length = length;
  }
}

/* The body of the call is `head`, and then the messages. */
static biastwin_status send_messages(struct call call, struct iovec head,
                                     biastwin_message *messages, size_t count) {
  if (count > BIASTWIN_MOST_MESSAGES) return BIASTWIN_INVALID;
  struct wire_message heads[BIASTWIN_MOST_MESSAGES];
  struct iovec body[1 + 2 * count];
  body[0] = head;
  for (size_t i = 0; i < count; i++) {
    const biastwin_message *message = &messages[i];
    if (message->length > BIASTWIN_LONGEST_MESSAGE) return BIASTWIN_INVALID;
    if (message->length > 0 && !message->data) return BIASTWIN_INVALID;
    heads[i] = (struct wire_message){message->address, message->flags, message->length};
    size_t written = message->flags & BIASTWIN_READ ? 0 : message->length;
    body[2 * i + 1] = (struct iovec){&heads[i], sizeof heads[i]};
    body[2 * i + 2] = (struct iovec){message->data, written};
  }
  call.due_ns = thread_time_ns();
  call.body = body;
  call.body_parts = 1 + 2 * count;
  int link = link_take();
  biastwin_status status = link_ask(link, &call, only_thread()).status;
  if (status == BIASTWIN_OK || status == BIASTWIN_TIMED_OUT) receive_reads(link, messages, count);
  link_release(link);
  end_busy_wait();
  return status;
}

static biastwin_status transfer_with(const struct call_stack *stack, biastwin_place place,
                                     biastwin_message *messages, size_t count, uint32_t hertz) {
  if (count == 0) return BIASTWIN_INVALID;
  struct call call = {.op = OP_TRANSFER, .value = hertz, .place = place, .stack = stack};
  return send_messages(call, (struct iovec){0}, messages, count);
}

biastwin_status twin_transfer(biastwin_place place, biastwin_message *messages, size_t count,
                              uint32_t hertz) {
  struct call_stack stack;
  char paths[PYTHON_PATHS_SIZE];
  return transfer_with(python_stack(&stack, paths) ? &stack : NULL, place, messages, count, hertz);
}

static biastwin_status transfer(biastwin_place place, biastwin_message *messages, size_t count,
                                uint32_t hertz) {
  struct call_stack stack = call_stack();
  return transfer_with(&stack, place, messages, count, hertz);
}

static biastwin_status control(biastwin_place place, const biastwin_controller *controller,
                               biastwin_message *messages, size_t count) {
  struct call_stack stack = call_stack();
  struct wire_controller wire = {
      .limit_ns = controller->limit_ns < NEVER_NS ? controller->limit_ns : NEVER_NS,
      .busy_wait_ns = controller->busy_wait_ns,
      .hertz = controller->hertz,
      .timingr = controller->timingr,
      .bytes_ahead = controller->bytes_ahead,
      .behaviour = controller->behaviour,
  };
  if (controller->bus) memcpy(wire.bus, controller->bus, strnlen(controller->bus, sizeof wire.bus));
  struct call call = {.op = OP_CONTROL, .place = place, .stack = &stack};
  return send_messages(call, (struct iovec){&wire, sizeof wire}, messages, count);
}

static void note(const char *sentence) {
  struct iovec body = {(void *)sentence, strlen(sentence)};
  link_call(
      &(struct call){.op = OP_NOTE, .due_ns = thread_time_ns(), .body = &body, .body_parts = 1});
}

static double call_by_name(enum op op, biastwin_place place, const char *name, int value) {
  struct iovec body = {(void *)name, name ? strnlen(name, MAX_NAME) : 0};
  struct call_stack stack = call_stack();
  struct call call = {op, thread_time_ns(), value, place, &body, 1, &stack};
  double result = link_call(&call).value;
  end_busy_wait();
  return result;
}

static void drive_pin(biastwin_place place, const char *pin, biastwin_drive drive) {
  call_by_name(OP_DRIVE_PIN, place, pin, drive);
}

static int read_pin(biastwin_place place, const char *pin, int otherwise) {
  return call_by_name(OP_READ_PIN, place, pin, otherwise) != 0;
}

static double read_signal(biastwin_place place, const char *signal) {
  return call_by_name(OP_READ_SIGNAL, place, signal, 0);
}

static void delay(uint64_t duration_ns) {
  struct timespec left = to_timespec(duration_ns < NEVER_NS ? (int64_t)duration_ns : NEVER_NS);
  while (duration_ns > 0 && nanosleep(&left, &left) < 0) continue;
}

static uint64_t time_ns(void) {
  int64_t now_ns =
      time_is_virtual() ? read_clock_ns() : link_call(&(struct call){.op = OP_CATCH_UP}).now_ns;
  return now_ns - twin_page()->start_ns;
}

static const biastwin_port port = {transfer, drive_pin, read_pin, read_signal, delay, time_ns,
                                   control,  note,      dprintf,  exit,        abort};

/* BIASTWIN_PORT_NAME */
EXPORT const biastwin_port *biastwin_port_2(void) {
  if (!twin_page()) return NULL;
  /* Firmware seldom exits, and what it has printed must not be lost when the run stops it. */
  fflush(stdout);
  setvbuf(stdout, NULL, _IOLBF, 0);
  return &port;
}

/* Firmware that was built with earlier headers knows only the first fields. */
EXPORT const biastwin_port *biastwin_port_1(void) {
  return biastwin_port_2();
}
