/* FreeRTOS's types and ticks. */
#ifndef BIASTWIN_ESP_PORTMACRO_H
#define BIASTWIN_ESP_PORTMACRO_H

#include <esp_rom_sys.h>
#include <esp_system.h>

typedef uint32_t TickType_t;
typedef int BaseType_t;
typedef unsigned UBaseType_t;

#define pdFALSE 0
#define pdTRUE 1
#define pdFAIL pdFALSE
#define pdPASS pdTRUE

#define configTICK_RATE_HZ CONFIG_FREERTOS_HZ
#define configMAX_PRIORITIES 25
#define configMINIMAL_STACK_SIZE 768
#define configASSERT assert
#define portMAX_DELAY ((TickType_t)0xffffffffU)
#define portTICK_PERIOD_MS ((TickType_t)1000 / configTICK_RATE_HZ)
#define portTICK_RATE_MS portTICK_PERIOD_MS
/* Rounded down: at 100 Hz, 9 ms is no ticks at all. */
#define pdMS_TO_TICKS(ms) ((TickType_t)((uint64_t)(TickType_t)(ms)*configTICK_RATE_HZ / 1000))
#define pdTICKS_TO_MS(ticks) ((TickType_t)((uint64_t)(ticks)*1000 / configTICK_RATE_HZ))

/* No task is preempted, so a critical section does nothing. */
typedef int portMUX_TYPE;
#define portMUX_INITIALIZER_UNLOCKED 0
#define portENTER_CRITICAL(lock) ((void)(lock))
#define portEXIT_CRITICAL(lock) ((void)(lock))

#endif
