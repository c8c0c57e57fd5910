#include "wires.h"

#include "board.h"
#include "pio.h"
#include "system.h"

#define IF_SCL_HIGH IF_PIN_HIGH
#define PULL_LOW (PULL_BY_LEVEL ? PINS : PINDIRS)

// Two samples of a wire are at least 56 ns apart, so no spike of 50 ns is in both.
#define SPIKE_CYCLES 6
// Enough for a pad's own weak pull-up to raise a short wire.
#define SETTLING_US 10u

enum { CONDITION = 0, HIGH = 4, FALLING = 8, DRIVE = 16, LOW = 17, WRAP_TOP = 23, MOVED = 24 };

// Y is the level that SDA has had since SCL rose. IN pins begin at SDA.
static const uint16_t program[] = {
    // SDA has changed with SCL high.
    [CONDITION] = MOV(Y, X),
    MOV(ISR, INVERTED(X)),
    PUSH_NOBLOCK,
    PULL_NOBLOCK,

    // Watch both wires.
    [HIGH] = MOV(OSR, PINS),
    OUT_BIT(X),
    JMP(IF_X_NOT_Y, MOVED),
    JMP(IF_SCL_HIGH, HIGH),

    // Sample SCL again, report the bit, and hold SDA for over 300 ns before changing it.
    [FALLING] = SET(X, 0) | DELAY(SPIKE_CYCLES - 1),
    JMP(IF_SCL_HIGH, HIGH),
    MOV(ISR, Y),
    PUSH_NOBLOCK | DELAY(31),
    NOP | DELAY(6),
    PULL_NOBLOCK,
    JMP(IF_Y_ZERO, DRIVE),
    OUT_BIT(NOTHING),
    [DRIVE] = OUT_BIT(PULL_LOW),

    // Wait for SCL, and take SDA when two samples agree. If SCL has fallen again, wrap to LOW.
    [LOW] = WAIT_FOR_HIGH(SCL_PIN),
    MOV(OSR, PINS),
    OUT_BIT(Y) | DELAY(SPIKE_CYCLES - 1),
    MOV(OSR, PINS),
    OUT_BIT(X),
    JMP(IF_X_NOT_Y, LOW),
    [WRAP_TOP] = JMP(IF_SCL_HIGH, HIGH),

    // A master may change SDA while SCL is still falling, so it is a START or a STOP only if SCL
    // stays high for another 300 ns.
    [MOVED] = SET(X, 17),
    JMP(IF_SCL_HIGH, MOVED + 3),
    JMP(ALWAYS, FALLING),
    JMP(IF_X_DECREMENT, MOVED + 1),
    MOV(OSR, PINS),
    OUT_BIT(X),
    JMP(IF_X_NOT_Y, CONDITION),
    JMP(ALWAYS, HIGH),
};

#define PROGRAM_LENGTH (sizeof program / sizeof program[0])
_Static_assert(PROGRAM_LENGTH <= 32, "a PIO block holds 32 instructions");

// The last two machines never run. The CPU only uses their SET instruction.
enum { BUS_MACHINE, SCL_MACHINE, SDA_MACHINE };

void wires_pull_scl(bool low) { PIO_INSTR(SCL_MACHINE) = SET(PULL_LOW, low); }
void wires_pull_sda(bool low) { PIO_INSTR(SDA_MACHINE) = SET(PULL_LOW, low); }

// Any change to how the FIFOs are joined empties both of them.
void wires_discard_answer(void) {
  if (PIO_FSTAT & PIO_SM0_TXEMPTY) return;
  SET_BITS(PIO_SHIFTCTRL(BUS_MACHINE), PIO_FJOIN_TX);
  CLEAR_BITS(PIO_SHIFTCTRL(BUS_MACHINE), PIO_FJOIN_TX);
}

static void override_pin(uint32_t pin, bool high) {
  GPIO_CTRL(pin) = FUNCTION_PIO0 | (high ? 0 : PULL_BY_LEVEL ? OUTOVER_HIGH : OEOVER_ENABLE);
}

uint32_t wires_play_master(uint32_t levels) {
  override_pin(SDA_PULL_PIN, levels & 1);
  override_pin(SCL_PULL_PIN, levels & 2);
  pause_us(SETTLING_US);
  return (GPIO_IN >> SDA_PIN & 1) | (GPIO_IN >> SCL_PIN & 1) << 1;
}

static void claim_pin(uint32_t machine, uint32_t pin) {
  PIO_PINCTRL(machine) = PIO_SET_PIN(pin);
  PIO_INSTR(machine) = SET(PINS, 0);
  PIO_INSTR(machine) = SET(PINDIRS, PULL_BY_LEVEL);
  GPIO_CTRL(pin) = FUNCTION_PIO0;
}

void wires_init(void) {
  reset_peripherals(RESET_PIO0);
  claim_pin(SCL_MACHINE, SCL_PULL_PIN);
  claim_pin(SDA_MACHINE, SDA_PULL_PIN);
  for (uint32_t index = 0; index < PROGRAM_LENGTH; index++) PIO_INSTR_MEM(index) = program[index];
  PIO_EXECCTRL(BUS_MACHINE) = PIO_JMP_PIN(SCL_PIN) | PIO_WRAP(WRAP_TOP, LOW);
  PIO_SHIFTCTRL(BUS_MACHINE) = PIO_OUT_SHIFT_RIGHT;
  PIO_PINCTRL(BUS_MACHINE) = PIO_IN_BASE(SDA_PIN) | PIO_OUT_PINS(SDA_PULL_PIN, 1);
  PIO_INSTR(BUS_MACHINE) = JMP(ALWAYS, LOW);
  PIO_IRQ0_INTE = PIO_SM0_RXNEMPTY;
  NVIC_ISER = 1u << PIO0_IRQ_0;
  PIO_CTRL = PIO_SM0_ENABLE;
}
