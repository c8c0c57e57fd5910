/* What defaults.ld supplies, under CubeMX's names, to firmware that does not define them. Include
 * stm32_hal.h, not this. */
#ifndef BIASTWIN_STM32_DEFAULTS_H
#define BIASTWIN_STM32_DEFAULTS_H

#ifdef __cplusplus
extern "C" {
#endif

/* A handle works without HAL_I2C_Init, so MX_I2Cn_Init only resets one that has been used. */
static inline void biastwin_revive(I2C_HandleTypeDef *hi2c) {
  if (hi2c && (hi2c->biastwin.managed || hi2c->biastwin.stalled)) HAL_I2C_Init(hi2c);
}

#define BIASTWIN_DEFAULT_I2C(n)                                                                    \
  extern I2C_HandleTypeDef biastwin_hi2c##n;                                                       \
  extern I2C_HandleTypeDef biastwin_chosen_hi2c##n __attribute__((weak));                          \
  void biastwin_default_i2c##n##_init(void);                                                       \
  BIASTWIN_SHARED I2C_HandleTypeDef biastwin_hi2c##n;                                              \
  BIASTWIN_SHARED void biastwin_default_i2c##n##_init(void) {                                      \
    biastwin_revive(&biastwin_chosen_hi2c##n);                                                     \
  }

BIASTWIN_DEFAULT_I2C(1)
BIASTWIN_DEFAULT_I2C(2)
BIASTWIN_DEFAULT_I2C(3)

__attribute__((constructor)) static void biastwin_place_default_handles(void) {
  biastwin_hi2c1.Instance = I2C1;
  biastwin_hi2c2.Instance = I2C2;
  biastwin_hi2c3.Instance = I2C3;
}

void biastwin_default_init(void);
void biastwin_default_error_handler(void);

BIASTWIN_SHARED void biastwin_default_init(void) {}

BIASTWIN_SHARED void biastwin_default_error_handler(void) {
  BIASTWIN_COMPLAIN("The firmware called Error_Handler().\n");
  biastwin_end(1);
}

#ifdef __cplusplus
}
#endif

#endif
