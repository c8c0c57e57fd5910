/* The blocking I2C, GPIO and tick functions of ST's HAL, on the twin. Each family's header, such
 * as stm32f4xx_hal.h, includes this one. It behaves as ST's does, but is not ST's. */
#ifndef BIASTWIN_STM32_HAL_H
#define BIASTWIN_STM32_HAL_H

#include <biastwin_hal.h>

typedef enum { HAL_OK = 0, HAL_ERROR = 1, HAL_BUSY = 2, HAL_TIMEOUT = 3 } HAL_StatusTypeDef;
typedef enum { HAL_UNLOCKED = 0, HAL_LOCKED = 1 } HAL_LockTypeDef;
typedef enum { RESET = 0, SET = 1 } FlagStatus, ITStatus;
typedef enum { DISABLE = 0, ENABLE = 1 } FunctionalState;
typedef enum { SUCCESS = 0, ERROR = 1 } ErrorStatus;

#define HAL_MAX_DELAY 0xFFFFFFFFU
#define HAL_GPIO_MODULE_ENABLED
#define HAL_I2C_MODULE_ENABLED
#define UNUSED(x) (void)(x)
#define assert_param(condition) ((void)0)
#define SET_BIT(word, bits) ((word) |= (bits))
#define CLEAR_BIT(word, bits) ((word) &= ~(bits))
#define READ_BIT(word, bits) ((word) & (bits))
#define __IO volatile
#ifndef __weak
#define __weak __attribute__((weak))
#endif

#define BIASTWIN_TICK_NS UINT64_C(1000000)

/* The firmware's own, if it has one. */
BIASTWIN_EXTERN void HAL_MspInit(void) __attribute__((weak));

static inline void biastwin_hal_run(void (*hook)(void)) {
  if (hook) hook();
}

static inline HAL_StatusTypeDef HAL_Init(void) {
  biastwin_hal_run(HAL_MspInit);
  return HAL_OK;
}

static inline HAL_StatusTypeDef HAL_DeInit(void) {
  return HAL_OK;
}

static inline uint32_t HAL_GetTick(void) {
  return (uint32_t)(biastwin_twin()->time_ns() / BIASTWIN_TICK_NS);
}

/* Until the tick counter has gone up by more than this, which is how the HAL measures time. */
static inline uint64_t biastwin_hal_over_ns(uint32_t ticks) {
  return biastwin_ticks_ns(ticks + UINT64_C(1), BIASTWIN_TICK_NS);
}

/* It ends at a tick, so a loop of HAL_Delay(1) takes 2 ms an iteration. */
static inline void HAL_Delay(uint32_t Delay) {
  biastwin_twin()->delay(biastwin_hal_over_ns(Delay));
}

#define __NOP() ((void)0)
#define __DSB() ((void)0)
#define __ISB() ((void)0)
#define __disable_irq() ((void)0)
#define __enable_irq() ((void)0)
/* The tick is the only interrupt, so these need not know the number of any other. */
#define __WFI() HAL_Delay(0)
/* CubeMX before 2018 set the tick up in SystemClock_Config. Here it is always 1 ms. */
#define HAL_SYSTICK_Config(count) ((void)0)
#define HAL_SYSTICK_CLKSourceConfig(source) ((void)0)
#define HAL_NVIC_SetPriorityGrouping(grouping) ((void)0)
#define HAL_NVIC_SetPriority(interrupt, priority, subpriority) ((void)0)
#define HAL_NVIC_EnableIRQ(interrupt)                                                              \
  biastwin_twin()->note("The firmware enabled " #interrupt ", but a host build has no "            \
                                                           "interrupts.")
#define HAL_NVIC_DisableIRQ(interrupt) ((void)0)

#include "stm32_hal_gpio.h"
#include "stm32_hal_i2c.h"
#include "stm32_hal_i2c_transfer.h"
#include "stm32_hal_rcc.h"
#include "stm32_defaults.h"

#endif

/* Outside the guard: a family's header may come after a main.h that names no family. */
#if defined STM32F1 || defined STM32F2 || defined STM32F4 || defined STM32L1
#define BIASTWIN_I2C_UNIT BIASTWIN_OLDER_UNIT
#elif defined STM32C0 || defined STM32F0 || defined STM32F3 || defined STM32F7 ||                  \
    defined STM32G0 || defined STM32G4 || defined STM32H5 || defined STM32H7 || defined STM32L0 || \
    defined STM32L4 || defined STM32L5 || defined STM32U0 || defined STM32U5 || defined STM32WB || \
    defined STM32WL
#define BIASTWIN_I2C_UNIT BIASTWIN_NEWER_UNIT
#endif

/* One file that names the family does so for the whole firmware. */
#if defined BIASTWIN_I2C_UNIT && !defined BIASTWIN_FAMILY_NAMED
#define BIASTWIN_FAMILY_NAMED
__attribute__((constructor)) static void biastwin_name_family(void) {
  biastwin_named_unit = BIASTWIN_I2C_UNIT;
#ifdef STM32F1
  biastwin_is_f1 = 1;
#endif
}
#endif

#if defined USE_HAL_DRIVER || defined HAL_UART_MODULE_ENABLED
#include "stm32_hal_uart.h"
#endif
