// A polled USB CDC device, with one buffer for each endpoint.
#include <stddef.h>

#include "flash_id.h"
#include "link.h"
#include "system.h"
#include "usb_descriptors.h"

// Where each endpoint's buffer is in the controller's RAM. The first two are fixed.
enum { SETUP_AT = 0, CONTROL_AT = 0x100, NOTIFY_AT = 0x180, OUT_AT = 0x1c0, IN_AT = 0x200 };
#define BUFFER(offset) ((volatile uint8_t *)(USB_DPRAM + (offset)))
// Packets of over about 50 bytes can hang the controller behind a Raspberry Pi 4 (erratum
// RP2040-E15). A short packet also makes the host hand over its data at once.
#define MAX_IN_PACKET_BYTES 48u
#define ARMING_CYCLES 12
#define DONE(endpoint) (1u << USB_ENDPOINT_SLOT(endpoint))

// Requests are bmRequestType, without its recipient, and then bRequest.
#define RECIPIENT_BITS 0x1f
enum {
  GET_STATUS = 0x8000,
  CLEAR_FEATURE = 0x0001,
  SET_ADDRESS = 0x0005,
  GET_DESCRIPTOR = 0x8006,
  GET_CONFIGURATION = 0x8008,
  SET_CONFIGURATION = 0x0009,
  GET_INTERFACE = 0x800a,
  SET_LINE_CODING = 0x2020,
  GET_LINE_CODING = 0xa021,
  SET_CONTROL_LINE_STATE = 0x2022,
};

static struct {
  enum { FINISHED, DATA_IN_STAGE, RECEIVING_LINE_CODING, STATUS_IN } stage;
  const uint8_t *reply;
  uint32_t reply_left, toggle;
  uint8_t address;
} control;

static struct {
  uint32_t in_toggle, out_toggle;
  bool in_busy;
  uint32_t out_next, out_length;
} data;

static uint8_t configuration;
// It means nothing here, but some drivers read back what they set. 115200 baud, 8N1.
static uint8_t line_coding[7] = {0x00, 0xc2, 0x01, 0x00, 0, 0, 8};
static const uint8_t zeros[2];

// The controller's clock is slower, so it must see the rest of the word before AVAILABLE.
static void arm(uint32_t endpoint, uint32_t word) {
  USB_BUFFER_CONTROL(endpoint) = word;
  for (int cycle = 0; cycle < ARMING_CYCLES; cycle++) __asm volatile("nop");
  USB_BUFFER_CONTROL(endpoint) = word | USB_BUFFER_AVAILABLE;
}

static void send(uint32_t endpoint, const uint8_t *bytes, uint32_t count, uint32_t *toggle) {
  volatile uint8_t *buffer = BUFFER(endpoint == CONTROL_IN ? CONTROL_AT : IN_AT);
  for (uint32_t index = 0; index < count; index++) buffer[index] = bytes[index];
  arm(endpoint, USB_BUFFER_FULL | *toggle | count);
  *toggle ^= USB_BUFFER_DATA1;
}

// No reply here is a multiple of the packet size, so none needs an empty packet to end it.
static void send_more_reply(void) {
  uint32_t count = control.reply_left < PACKET_BYTES ? control.reply_left : PACKET_BYTES;
  send(CONTROL_IN, control.reply, count, &control.toggle);
  control.reply += count;
  control.reply_left -= count;
}

static void reply(const void *bytes, uint32_t count, uint32_t requested) {
  control.stage = DATA_IN_STAGE;
  control.reply = bytes;
  control.reply_left = count < requested ? count : requested;
  send_more_reply();
}

static void acknowledge(void) {
  control.stage = STATUS_IN;
  arm(CONTROL_IN, USB_BUFFER_FULL | USB_BUFFER_DATA1);
}

static void stall(void) {
  USB_EP_STALL_ARM = USB_STALL_EP0_BOTH;
  USB_BUFFER_CONTROL(CONTROL_IN) = USB_BUFFER_STALL;
  USB_BUFFER_CONTROL(CONTROL_OUT) = USB_BUFFER_STALL;
}

static void expect_data(void) {
  data.out_next = data.out_length = 0;
  arm(DATA_OUT, data.out_toggle | PACKET_BYTES);
  data.out_toggle ^= USB_BUFFER_DATA1;
}

// Drops whatever an endpoint holds, and begins again with DATA0.
static void restart_endpoint(uint32_t endpoint) {
  if (endpoint != DATA_IN && endpoint != DATA_OUT) return;
  USB_BUFFER_CONTROL(endpoint) = 0;
  USB_BUFF_STATUS = DONE(endpoint);
  if (endpoint == DATA_IN) {
    data.in_toggle = 0;
    data.in_busy = false;
  } else {
    data.out_toggle = data.out_next = data.out_length = 0;
    if (configuration) expect_data();
  }
}

static void configure(uint8_t value) {
  configuration = value;
  restart_endpoint(DATA_IN);
  restart_endpoint(DATA_OUT);
}

static uint16_t serial_number[1 + 2 * FLASH_ID_BYTES];

// The flash id in hex, as the Pico SDK has it.
static void make_serial_number(void) {
  uint8_t id[FLASH_ID_BYTES];
  if (!flash_read_id(id)) return;
  serial_number[0] = STRING_HEAD(2 * FLASH_ID_BYTES);
  for (uint32_t digit = 0; digit < 2 * FLASH_ID_BYTES; digit++) {
    serial_number[1 + digit] = "0123456789ABCDEF"[id[digit / 2] >> (digit % 2 ? 0 : 4) & 0xf];
  }
  device_descriptor[SERIAL_NUMBER_AT] = SERIAL_NUMBER;
}

static void send_descriptor(uint32_t which, uint32_t requested) {
  switch (which) {
    case DEVICE << 8:
      return reply(device_descriptor, sizeof device_descriptor, requested);
    case CONFIGURATION << 8:
      return reply(configuration_descriptor, sizeof configuration_descriptor, requested);
    case STRING << 8 | LANGUAGES:
      return reply(languages, sizeof languages, requested);
    case STRING << 8 | MANUFACTURER:
      return reply(manufacturer, sizeof manufacturer, requested);
    case STRING << 8 | PRODUCT:
      return reply(product, sizeof product, requested);
    case STRING << 8 | SERIAL_NUMBER:
      return serial_number[0] ? reply(serial_number, sizeof serial_number, requested) : stall();
    default:
      return stall();
  }
}

static void on_setup(void) {
  volatile uint8_t *setup = BUFFER(SETUP_AT);
  uint32_t value = setup[2] | setup[3] << 8;
  uint32_t requested = setup[6] | setup[7] << 8;
  USB_BUFFER_CONTROL(CONTROL_IN) = 0;
  USB_BUFFER_CONTROL(CONTROL_OUT) = 0;
  USB_BUFF_STATUS = DONE(CONTROL_IN) | DONE(CONTROL_OUT);
  control.stage = FINISHED;
  control.toggle = USB_BUFFER_DATA1;
  switch ((setup[0] & ~RECIPIENT_BITS) << 8 | setup[1]) {
    case GET_DESCRIPTOR:
      return send_descriptor(value, requested);
    case GET_STATUS:
      return reply(zeros, 2, requested);
    case GET_INTERFACE:
      return reply(zeros, 1, requested);
    case GET_CONFIGURATION:
      return reply(&configuration, 1, requested);
    case GET_LINE_CODING:
      return reply(line_coding, sizeof line_coding, requested);
    case SET_LINE_CODING:
      control.stage = RECEIVING_LINE_CODING;
      return arm(CONTROL_OUT, USB_BUFFER_DATA1 | PACKET_BYTES);
    case SET_ADDRESS:
      control.address = value & 0x7f;
      return acknowledge();
    case SET_CONFIGURATION:
      configure(value);
      return acknowledge();
    case CLEAR_FEATURE:
      restart_endpoint(setup[4]);
      return acknowledge();
    case SET_CONTROL_LINE_STATE:
      return acknowledge();
    default:
      return stall();
  }
}

static void on_control_sent(void) {
  if (control.stage == STATUS_IN) {
    // A new address counts only once its request has been confirmed from the old one.
    USB_ADDR_ENDP = control.address;
  } else if (control.stage == DATA_IN_STAGE && control.reply_left > 0) {
    send_more_reply();
  } else if (control.stage == DATA_IN_STAGE) {
    arm(CONTROL_OUT, USB_BUFFER_DATA1);
  }
}

static void on_control_received(void) {
  if (control.stage != RECEIVING_LINE_CODING) return;
  for (size_t index = 0; index < sizeof line_coding; index++) {
    line_coding[index] = BUFFER(CONTROL_AT)[index];
  }
  acknowledge();
}

void link_poll(void) {
  uint32_t status = USB_SIE_STATUS;
  uint32_t done = USB_BUFF_STATUS;
  if (done) USB_BUFF_STATUS = done;
  if (done & DONE(CONTROL_IN)) on_control_sent();
  if (done & DONE(CONTROL_OUT)) on_control_received();
  if (done & DONE(DATA_IN)) data.in_busy = false;
  if (done & DONE(DATA_OUT)) {
    data.out_length = USB_BUFFER_CONTROL(DATA_OUT) & USB_BUFFER_LENGTH;
    if (data.out_length == 0) expect_data();
  }
  if (status & USB_BUS_RESET) {
    USB_SIE_STATUS = USB_BUS_RESET;
    USB_ADDR_ENDP = control.address = 0;
    control.stage = FINISHED;
    configure(0);
  }
  if (status & USB_SETUP_REC) {
    USB_SIE_STATUS = USB_SETUP_REC;
    on_setup();
  }
}

int link_read(void) {
  if (data.out_next == data.out_length) return -1;
  int byte = BUFFER(OUT_AT)[data.out_next++];
  if (data.out_next == data.out_length) expect_data();
  return byte;
}

uint32_t link_write(const char *bytes, uint32_t count) {
  if (!configuration || data.in_busy) return 0;
  if (count > MAX_IN_PACKET_BYTES) count = MAX_IN_PACKET_BYTES;
  data.in_busy = true;
  send(DATA_IN, (const uint8_t *)bytes, count, &data.in_toggle);
  return count;
}

void link_init(void) {
  make_serial_number();
  reset_peripherals(RESET_USBCTRL);
  for (uint32_t offset = 0; offset < USB_DPRAM_BYTES; offset += 4) REGISTER(USB_DPRAM + offset) = 0;
  const uint32_t enabled = USB_EP_ENABLE | USB_EP_INTERRUPT_PER_BUFF;
  USB_EP_CONTROL(NOTIFY_IN) = enabled | USB_EP_TYPE(INTERRUPT) | NOTIFY_AT;
  USB_EP_CONTROL(DATA_OUT) = enabled | USB_EP_TYPE(BULK) | OUT_AT;
  USB_EP_CONTROL(DATA_IN) = enabled | USB_EP_TYPE(BULK) | IN_AT;
  USB_MUXING = USB_TO_PHY | USB_SOFTCON;
  // Neither board wires VBUS to the controller.
  USB_PWR = USB_VBUS_DETECT | USB_VBUS_DETECT_OVERRIDE_EN;
  USB_MAIN_CTRL = USB_CONTROLLER_EN;
  USB_SIE_CTRL = USB_EP0_INT_1BUF | USB_PULLUP_EN;
}
