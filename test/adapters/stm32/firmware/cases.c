// For an STM32F1. It bit-bangs PB6 and PB7 to read the ISL78419's wiper, which chooses a case, so
// that one image and one Renode serve every test.
#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define RCC_CR REGISTER(0x40021000)
#define RCC_CFGR REGISTER(0x40021004)
#define RCC_AHBENR REGISTER(0x40021014)
#define RCC_APB2ENR REGISTER(0x40021018)
#define RCC_APB1ENR REGISTER(0x4002101c)
#define RCC_CSR REGISTER(0x40021024)
#define GPIOB_CRL REGISTER(0x40010c00)
#define GPIOB_IDR REGISTER(0x40010c08)
#define GPIOB_BSRR REGISTER(0x40010c10)
#define I2C(offset) REGISTER(0x40005400 + (offset))
#define USART1(offset) REGISTER(0x40013800 + (offset))
#define DMA1_CHANNEL6(offset) REGISTER(0x4002006c + (offset))
#define TIM2(offset) REGISTER(0x40000000 + (offset))
#define EXTI(offset) REGISTER(0x40010400 + (offset))
#define SYSTICK(offset) REGISTER(0xe000e010 + (offset))
#define NVIC_ISER REGISTER(0xe000e100)

enum { CR1 = 0x00, CR2 = 0x04, DR = 0x10, SR1 = 0x14, SR2 = 0x18, CCR = 0x1c };
enum { SB = 1, ADDR = 2, BTF = 4, AF = 0x400, START = 0x100, STOP = 0x200 };
enum { SCL = 6, SDA = 7 };

static void put(char character) {
  while (!(USART1(0) & 0x80)) {}
  USART1(4) = character;
}

static void sda_scl(int pin, int high) {
  GPIOB_BSRR = 1 << (high ? pin : pin + 16);
  for (volatile int turn = 0; turn < SLOWNESS; turn++) {}
}

static int i2c_bits(int bits) {
  for (int count = 0; count < 9; count++) {
    sda_scl(SDA, bits & 0x100);
    sda_scl(SCL, 1);
    bits = bits << 1 | (GPIOB_IDR >> SDA & 1);
    sda_scl(SCL, 0);
  }
  return bits >> 1 & 0xff;
}

static int i2c_by_hand(int address, int bits) {
  sda_scl(SDA, 0);
  sda_scl(SCL, 0);
  i2c_bits(address << 1 | 1);
  const int seen = i2c_bits(bits);
  sda_scl(SDA, 0);
  sda_scl(SCL, 1);
  sda_scl(SDA, 1);
  return seen;
}

static int i2c_address(void) {
  I2C(CR1) |= START;
  while (!(I2C(SR1) & SB)) {}
  I2C(DR) = 0x50;
  while (!(I2C(SR1) & (ADDR | AF))) {}
  return I2C(SR2) && !(I2C(SR1) & AF);
}

static void i2c_stop(void) {
  I2C(SR1) = 0;
  I2C(CR1) |= STOP;
  while (I2C(CR1) & STOP) {}
}

static void i2c_write(uint8_t reg, uint8_t value) {
  const uint8_t bytes[] = {reg, value};
  if (i2c_address()) {
    for (int index = 0; index < 2; index++) {
      I2C(DR) = bytes[index];
      while (!(I2C(SR1) & (BTF | AF))) {}
    }
  }
  i2c_stop();
}

static void i2c_set_up(void) {
  GPIOB_CRL = 0xff444444;
  I2C(CCR) = 180;
  I2C(CR1) = 1;
}

static void store_twice(void) {
  i2c_write(2, 0x00);
  i2c_write(0, 90);
  i2c_write(0, 91);  // while busy
}

static void by_dma(void) {
  static const uint8_t bytes[] = {0, 77};
  RCC_AHBENR |= 1;
  DMA1_CHANNEL6(4) = sizeof bytes;
  DMA1_CHANNEL6(8) = (uint32_t)&I2C(DR);
  DMA1_CHANNEL6(12) = (uint32_t)bytes;
  DMA1_CHANNEL6(0) = 0x91;
  I2C(CR2) = 0x800;
  i2c_address();
  while (!(I2C(SR1) & BTF)) {}
  i2c_stop();
}

// 8 MHz / 2 x 16 is 64 MHz, and APB1 has half of it. Then 10 ms by SysTick, and 10 ms by TIM2.
static void clocks(void) {
  RCC_CFGR = 14 << 18 | 4 << 8;
  RCC_CR |= 1 << 24;
  while (!(RCC_CR & 1 << 25)) {}
  RCC_CFGR |= 2;
  i2c_write(0, 1);
  SYSTICK(4) = 80000 - 1;
  SYSTICK(0) = 1;
  while (!(SYSTICK(0) & 1 << 16)) {}
  i2c_write(0, 2);
  TIM2(0x28) = 64 - 1;
  TIM2(0x14) = 1;
  TIM2(0x00) = 1;
  while (TIM2(0x24) < 10000) {}
  i2c_write(0, 3);
}

static int recurse(volatile int depth) { return depth < 0 ? 0 : recurse(depth + 1) + depth; }

static void timer(void) {
  TIM2(0x00) = TIM2(0x10) = 0;
  put('t');
}

// The usual way to sleep without missing an interrupt, which comes after 20 ms.
static void sleep_masked(void) {
  TIM2(0x28) = 8000 - 1;
  TIM2(0x2c) = 20 - 1;
  TIM2(0x14) = 1;
  TIM2(0x10) = 0;
  TIM2(0x0c) = TIM2(0x00) = 1;
  NVIC_ISER = 1 << 28;
  for (;;) __asm__("cpsid i; wfi; cpsie i");
}

static void edge(void) {
  EXTI(0x14) = 1;
  put('e');
}

// The twin knows FreeRTOS by this name.
void xTaskIncrementTick(void) {}

static volatile int healthy;

static void task(void) {
  i2c_write(0, 55);
  put('p');
  __asm__("movs r0, #0x50; .inst.w 0xf3808811" ::: "r0");  // msr basepri, r0
  for (;;) {}                                              // configASSERT
}

// R0 to R3, R12, LR, PC and xPSR, at the top of a stack that is among the variables.
__attribute__((aligned(8))) static uint32_t task_stack[64];

static void start_task(void) {
  task_stack[62] = (uint32_t)task & ~1u;
  task_stack[63] = 1 << 24;
  __asm__ volatile("msr psp, %0; svc 0" ::"r"(task_stack + 56) : "memory");
}

__attribute__((naked)) static void return_to_task(void) {
  __asm__("movs r0, #2; mvn r0, r0; bx r0");
}

static void stuck(void) {
  if (healthy) return;
  for (;;) {}  // in a handler
}

static void no_handler(void) {
  for (;;) {}
}

void Error_Handler(int blinks) {
  while (blinks) {
    GPIOB_BSRR = 1;
    for (volatile int turn = 0; turn < 2000; turn++) {}
  }
  for (;;) {}
}

static void run(int chosen) {
  if (chosen != 0) i2c_set_up();
  if (chosen == 1) store_twice();
  if (chosen == 2) by_dma();
  if (chosen == 3) clocks();
  if (chosen == 4) __asm__("udf");
  if (chosen == 5) recurse(0);
  if (chosen == 6) NVIC_ISER = REGISTER(0xe000e200) = 1 << 29;
  if (chosen == 7) while (!(REGISTER(0x40012400) & 2)) {}  // the ADC
  if (chosen == 8 || chosen == 18) Error_Handler(chosen == 18);
  if (chosen == 9) ((void (*)(void))0x30000001)();
  if (chosen == 10 && RCC_CSR & 1 << 29) put('w');
  else if (chosen == 10) REGISTER(0x40003000) = 0x5555, REGISTER(0x40003008) = 99, REGISTER(0x40003000) = 0xcccc, REGISTER(0x40003000) = 0xaaaa;
  if (chosen == 11) EXTI(0x0c) = EXTI(0x00) = 1, NVIC_ISER = 1 << 6, REGISTER(0x40010800) = 0x44444444;
  if (chosen == 13) REGISTER(0xfffffff0) = 0;
  if (chosen == 14) sleep_masked();
  if (chosen == 15) while (!(I2C(SR1) & SB)) {}
  if (chosen == 16) start_task();
  if (chosen == 17) NVIC_ISER = REGISTER(0xe000e200) = 1 << 30;
  if (chosen == 12) for (;;) i2c_write(0, 12);
}

void reset(void) {
  RCC_APB2ENR = 0x400d;
  RCC_APB1ENR = 1 << 21 | 1;
  USART1(8) = 69;
  USART1(12) = 0x2008;
  GPIOB_BSRR = 1 << SCL | 1 << SDA;
  GPIOB_CRL = 0x77444444;
  i2c_by_hand(0x50, 1);
  const int chosen = i2c_by_hand(0x51, 0x1ff);
  put('a' + chosen);
  run(chosen);
  for (;;) {}
}

__attribute__((section(".vectors"), used)) static void (*const vectors[])(void) = {
    reset, [2] = no_handler, [10] = return_to_task,
    [15 + 6] = edge, [15 + 28] = timer, [15 + 29] = no_handler, [15 + 30] = stuck};
