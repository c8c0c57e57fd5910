/* The console UART that most CubeMX projects have: what it sends goes to standard output. As with
 * ST's HAL, it is there only in a project that enables it. Include stm32_hal.h, not this. */
#ifndef BIASTWIN_STM32_HAL_UART_H
#define BIASTWIN_STM32_HAL_UART_H

typedef struct biastwin_uart USART_TypeDef;
#define USART1 ((USART_TypeDef *)1)
#define USART2 ((USART_TypeDef *)2)
#define USART3 ((USART_TypeDef *)3)
#define LPUART1 ((USART_TypeDef *)4)

#define __HAL_RCC_USART1_CLK_ENABLE() ((void)0)
#define __HAL_RCC_USART1_CLK_DISABLE() ((void)0)
#define __HAL_RCC_USART2_CLK_ENABLE() ((void)0)
#define __HAL_RCC_USART2_CLK_DISABLE() ((void)0)
#define __HAL_RCC_USART3_CLK_ENABLE() ((void)0)
#define __HAL_RCC_USART3_CLK_DISABLE() ((void)0)
#define __HAL_RCC_LPUART1_CLK_ENABLE() ((void)0)
#define __HAL_RCC_LPUART1_CLK_DISABLE() ((void)0)

#define BIASTWIN_UART_AF(n)                                                                        \
  GPIO_AF##n##_USART1 = n, GPIO_AF##n##_USART2 = n, GPIO_AF##n##_USART3 = n,                       \
  GPIO_AF##n##_LPUART1 = n
enum { BIASTWIN_EVERY_AF(BIASTWIN_UART_AF) };

enum {
  UART_WORDLENGTH_8B,
  UART_STOPBITS_1,
  UART_PARITY_NONE,
  UART_MODE_TX,
  UART_MODE_TX_RX,
  UART_HWCONTROL_NONE,
  UART_OVERSAMPLING_16,
  UART_ONE_BIT_SAMPLE_DISABLE,
  UART_PRESCALER_DIV1,
  UART_ADVFEATURE_NO_INIT,
  UART_TXFIFO_THRESHOLD_1_8,
  UART_RXFIFO_THRESHOLD_1_8
};

typedef struct {
  USART_TypeDef *Instance;
  struct {
    uint32_t BaudRate, WordLength, StopBits, Parity, Mode, HwFlowCtl;
    uint32_t OverSampling, OneBitSampling, ClockPrescaler;
  } Init;
  struct {
    uint32_t AdvFeatureInit;
  } AdvancedInit;
} UART_HandleTypeDef;

static inline HAL_StatusTypeDef HAL_UART_Init(const UART_HandleTypeDef *huart) {
  return huart ? HAL_OK : HAL_ERROR;
}

#define HAL_UARTEx_SetTxFifoThreshold(huart, threshold) HAL_UART_Init(huart)
#define HAL_UARTEx_SetRxFifoThreshold(huart, threshold) HAL_UART_Init(huart)
#define HAL_UARTEx_DisableFifoMode(huart) HAL_UART_Init(huart)

/* It blocks for ten bits a byte. */
static inline HAL_StatusTypeDef HAL_UART_Transmit(UART_HandleTypeDef *huart, const uint8_t *pData,
                                                  uint16_t Size, uint32_t Timeout) {
  uint32_t baud = huart->Init.BaudRate;
  UNUSED(Timeout);
  if (!pData || Size == 0) return HAL_ERROR;
  /* "%s" ends at a NUL, so each run of text is printed together with the byte that follows it. */
  for (int from = 0, to = 0; from < Size; from = ++to) {
    while (to < Size - 1 && pData[to] != 0) to++;
    biastwin_twin()->print(1, "%.*s%c", to - from, (const char *)pData + from, pData[to]);
  }
  if (baud > 0) biastwin_twin()->delay(Size * UINT64_C(10000000000) / baud);
  return HAL_OK;
}

#endif
