/* The I2C handle, its settings and its states. Include stm32_hal.h, not this. */
#ifndef BIASTWIN_STM32_HAL_I2C_H
#define BIASTWIN_STM32_HAL_I2C_H

typedef struct biastwin_i2c_unit I2C_TypeDef;
#define I2C1 ((I2C_TypeDef *)1)
#define I2C2 ((I2C_TypeDef *)2)
#define I2C3 ((I2C_TypeDef *)3)
#define I2C4 ((I2C_TypeDef *)4)
#define I2C5 ((I2C_TypeDef *)5)
#define I2C6 ((I2C_TypeDef *)6)

/* The fields of all families. ClockSpeed, Timing and AddressingMode are used. */
typedef struct {
  uint32_t ClockSpeed;
  uint32_t DutyCycle;
  uint32_t Timing;
  uint32_t OwnAddress1;
  uint32_t AddressingMode;
  uint32_t DualAddressMode;
  uint32_t OwnAddress2;
  uint32_t OwnAddress2Masks;
  uint32_t GeneralCallMode;
  uint32_t NoStretchMode;
} I2C_InitTypeDef;

typedef enum {
  HAL_I2C_STATE_RESET = 0x00,
  HAL_I2C_STATE_READY = 0x20,
  HAL_I2C_STATE_BUSY_TX = 0x21,
  HAL_I2C_STATE_BUSY_RX = 0x22,
  HAL_I2C_STATE_BUSY = 0x24,
  HAL_I2C_STATE_ABORT = 0x60,
  HAL_I2C_STATE_TIMEOUT = 0xA0,
  HAL_I2C_STATE_ERROR = 0xE0
} HAL_I2C_StateTypeDef;

typedef struct __I2C_HandleTypeDef {
  I2C_TypeDef *Instance;
  I2C_InitTypeDef Init;
  HAL_LockTypeDef Lock;
  HAL_I2C_StateTypeDef State;
  uint32_t ErrorCode;
  struct {
    /* HAL_I2C_Init or DeInit has been called. Until then the handle works whatever its State. */
    uint8_t managed;
    /* A call timed out, and left the unit holding SCL low. */
    uint8_t stalled;
    /* As HAL_I2C_Init found them. */
    uint32_t clock_speed, timing;
  } biastwin;
} I2C_HandleTypeDef;

#define HAL_I2C_ERROR_NONE 0x00U
#define HAL_I2C_ERROR_BERR 0x01U
#define HAL_I2C_ERROR_ARLO 0x02U
#define HAL_I2C_ERROR_AF 0x04U
#define HAL_I2C_ERROR_OVR 0x08U
#define HAL_I2C_ERROR_DMA 0x10U
#define HAL_I2C_ERROR_TIMEOUT 0x20U
#define HAL_I2C_ERROR_SIZE 0x40U
#define HAL_I2C_ERROR_DMA_PARAM 0x80U
#define HAL_I2C_ERROR_INVALID_PARAM 0x200U
#define HAL_I2C_WRONG_START 0x200U

#define I2C_MEMADD_SIZE_8BIT 1U
#define I2C_MEMADD_SIZE_16BIT 2U
#define I2C_ADDRESSINGMODE_7BIT 1U
#define I2C_ADDRESSINGMODE_10BIT 2U
#define I2C_DUTYCYCLE_2 0U
#define I2C_DUTYCYCLE_16_9 1U
#define I2C_DUALADDRESS_DISABLE 0U
#define I2C_DUALADDRESS_ENABLE 1U
#define I2C_OA2_NOMASK 0U
#define I2C_GENERALCALL_DISABLE 0U
#define I2C_GENERALCALL_ENABLE 1U
#define I2C_NOSTRETCH_DISABLE 0U
#define I2C_NOSTRETCH_ENABLE 1U
#define I2C_ANALOGFILTER_ENABLE 0U
#define I2C_ANALOGFILTER_DISABLE 1U

#define I2C_FASTMODEPLUS_ENABLE 0U
#define I2C_FASTMODEPLUS_DISABLE 1U

/* The pins' drive strength is not modelled, so these need not know the names of the pins. */
#define HAL_I2CEx_EnableFastModePlus(pins) ((void)0)
#define HAL_I2CEx_DisableFastModePlus(pins) ((void)0)
#define __HAL_SYSCFG_FASTMODEPLUS_ENABLE(pins) ((void)0)

/* The older unit has SR1 and ClockSpeed; the newer has ISR and Timing. Their HALs differ. */
enum { BIASTWIN_UNKNOWN_UNIT, BIASTWIN_OLDER_UNIT, BIASTWIN_NEWER_UNIT };
extern int biastwin_named_unit;
BIASTWIN_SHARED int biastwin_named_unit = BIASTWIN_UNKNOWN_UNIT;
extern int biastwin_is_f1;
BIASTWIN_SHARED int biastwin_is_f1 = 0;

#define BIASTWIN_FAMILY_NOTE(family)                                                               \
  "Where ST's families differ, the HAL behaved as the STM32" family "'s. To choose a family, "     \
  "include its header, or build with -DSTM32" family " or the like."

/* Where no family is named, the settings tell. The older HAL cannot be initialised without a
 * ClockSpeed, so an initialised handle that has none is taken for the newer. */
static inline int biastwin_guess_older_unit(const I2C_HandleTypeDef *hi2c) {
  if (biastwin_named_unit) return biastwin_named_unit == BIASTWIN_OLDER_UNIT;
  if (hi2c->Init.ClockSpeed || hi2c->Init.Timing) return hi2c->Init.ClockSpeed != 0;
  return !hi2c->biastwin.managed;
}

/* For a result that depends on the unit: if that is a guess, the run says so. */
static inline int biastwin_is_older_unit(const I2C_HandleTypeDef *hi2c) {
  int older = biastwin_guess_older_unit(hi2c);
  if (biastwin_named_unit || hi2c->Init.ClockSpeed || hi2c->Init.Timing) return older;
  biastwin_twin()->note(older ? BIASTWIN_FAMILY_NOTE("F4") : BIASTWIN_FAMILY_NOTE("G0"));
  return older;
}

static inline biastwin_controller biastwin_hal_controller(const I2C_HandleTypeDef *hi2c) {
  static const char *const names[] = {NULL, "I2C1", "I2C2", "I2C3", "I2C4", "I2C5", "I2C6"};
  uintptr_t unit = (uintptr_t)hi2c->Instance;
  biastwin_controller controller =
      biastwin_controller_on(unit < sizeof names / sizeof *names ? names[unit] : NULL, 0);
  controller.hertz = hi2c->biastwin.managed ? hi2c->biastwin.clock_speed : hi2c->Init.ClockSpeed;
  controller.timingr = hi2c->biastwin.managed ? hi2c->biastwin.timing : hi2c->Init.Timing;
  if (controller.timingr && biastwin_named_unit == BIASTWIN_NEWER_UNIT) controller.hertz = 0;
  return controller;
}

/* A reset of the unit lets go of the wires, with no STOP. */
static inline void biastwin_hal_reset_unit(I2C_HandleTypeDef *hi2c) {
  biastwin_controller controller = biastwin_hal_controller(hi2c);
  if (hi2c->biastwin.stalled) {
    biastwin_twin()->control(biastwin_take_caller(), &controller, NULL, 0);
  }
  hi2c->biastwin.stalled = 0;
}

/* The firmware's own, if it has them. They hand SCL and SDA to the I2C unit and take them back. */
BIASTWIN_EXTERN void HAL_I2C_MspInit(I2C_HandleTypeDef *hi2c) __attribute__((weak));
BIASTWIN_EXTERN void HAL_I2C_MspDeInit(I2C_HandleTypeDef *hi2c) __attribute__((weak));

static inline void biastwin_hal_hook(void (*hook)(I2C_HandleTypeDef *), I2C_HandleTypeDef *hi2c) {
  if (hook) hook(hi2c);
}

static inline HAL_StatusTypeDef biastwin_hal_enter(I2C_HandleTypeDef *hi2c,
                                                   HAL_I2C_StateTypeDef state) {
  hi2c->biastwin.managed = 1;
  hi2c->Lock = HAL_UNLOCKED;
  hi2c->State = state;
  hi2c->ErrorCode = HAL_I2C_ERROR_NONE;
  return HAL_OK;
}

static inline HAL_StatusTypeDef HAL_I2C_Init(I2C_HandleTypeDef *hi2c) {
  if (!hi2c) return HAL_ERROR;
  if (hi2c->State == HAL_I2C_STATE_RESET) biastwin_hal_hook(HAL_I2C_MspInit, hi2c);
  biastwin_hal_reset_unit(hi2c);
  hi2c->biastwin.clock_speed = hi2c->Init.ClockSpeed;
  hi2c->biastwin.timing = hi2c->Init.Timing;
  return biastwin_hal_enter(hi2c, HAL_I2C_STATE_READY);
}

static inline HAL_StatusTypeDef HAL_I2C_DeInit(I2C_HandleTypeDef *hi2c) {
  if (!hi2c) return HAL_ERROR;
  biastwin_hal_reset_unit(hi2c);
  biastwin_hal_hook(HAL_I2C_MspDeInit, hi2c);
  return biastwin_hal_enter(hi2c, HAL_I2C_STATE_RESET);
}

#define __HAL_I2C_ENABLE(hi2c) ((void)(hi2c))
#define __HAL_I2C_DISABLE(hi2c) biastwin_hal_reset_unit(hi2c)
#define __HAL_I2C_RESET_HANDLE_STATE(hi2c) ((hi2c)->State = HAL_I2C_STATE_RESET)

static inline uint32_t HAL_I2C_GetError(const I2C_HandleTypeDef *hi2c) {
  return hi2c->ErrorCode;
}

static inline HAL_I2C_StateTypeDef HAL_I2C_GetState(const I2C_HandleTypeDef *hi2c) {
  return hi2c->biastwin.managed ? hi2c->State : HAL_I2C_STATE_READY;
}

/* The filters and the pins' drive are not modelled, but the handle must be ready. */
static inline HAL_StatusTypeDef biastwin_hal_configure(const I2C_HandleTypeDef *hi2c,
                                                       uint32_t setting) {
  UNUSED(setting);
  return HAL_I2C_GetState(hi2c) == HAL_I2C_STATE_READY ? HAL_OK : HAL_BUSY;
}

#define HAL_I2CEx_ConfigAnalogFilter biastwin_hal_configure
#define HAL_I2CEx_ConfigDigitalFilter biastwin_hal_configure
#define HAL_I2CEx_ConfigFastModePlus biastwin_hal_configure

#endif
