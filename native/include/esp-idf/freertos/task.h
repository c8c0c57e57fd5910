/* Tasks and delays. A task runs until it waits, or until it makes one of higher priority ready. */
#ifndef BIASTWIN_ESP_TASK_H
#define BIASTWIN_ESP_TASK_H

#include <ucontext.h>

#include "portmacro.h"

#define tskIDLE_PRIORITY 0U
#define tskNO_AFFINITY 0x7fffffff
#define taskENTER_CRITICAL portENTER_CRITICAL
#define taskEXIT_CRITICAL portEXIT_CRITICAL

#define BIASTWIN_NEVER UINT64_MAX
/* The host's C library needs far more than the depth that firmware asks for. */
#define BIASTWIN_TASK_STACK (1024 * 1024)

typedef void (*TaskFunction_t)(void *);

typedef struct biastwin_task {
  struct biastwin_task *next;
  UBaseType_t priority;
  /* It is ready at this tick, or sooner if the count that it waits for is above 0. */
  uint64_t wake_tick;
  const UBaseType_t *awaited;
  TaskFunction_t function;
  void *argument;
  ucontext_t context;
} *TaskHandle_t;

/* The tasks are a ring, which begins as app_main's alone. */
extern struct biastwin_task biastwin_main_task;
extern TaskHandle_t biastwin_running_task;
BIASTWIN_SHARED struct biastwin_task biastwin_main_task;
BIASTWIN_SHARED TaskHandle_t biastwin_running_task = NULL;

static inline TaskHandle_t xTaskGetCurrentTaskHandle(void) {
  if (!biastwin_running_task) {
    biastwin_running_task = biastwin_main_task.next = &biastwin_main_task;
    biastwin_main_task.priority = 1;
  }
  return biastwin_running_task;
}

static inline uint64_t biastwin_tick(void) {
  return biastwin_twin()->time_ns() / BIASTWIN_ESP_TICK_NS;
}

static inline TickType_t xTaskGetTickCount(void) {
  return (TickType_t)biastwin_tick();
}

static inline uint64_t biastwin_ready_tick(TaskHandle_t task, uint64_t now) {
  return task->wake_tick <= now || (task->awaited && *task->awaited > 0) ? now : task->wake_tick;
}

/* The first to be ready; of those the highest in priority; and of those the next after the running one. */
static inline TaskHandle_t biastwin_next_task(uint64_t now) {
  TaskHandle_t running = xTaskGetCurrentTaskHandle(), best = running->next, task = best;
  while (task != running) {
    task = task->next;
    uint64_t tick = biastwin_ready_tick(task, now), best_tick = biastwin_ready_tick(best, now);
    if (tick < best_tick || (tick == best_tick && task->priority > best->priority)) best = task;
  }
  return best;
}

/* No task will ever run again. That is the end, unless app_main is still waiting for something. */
__attribute__((noreturn)) static inline void biastwin_end_tasks(void) {
  if (!biastwin_main_task.awaited) biastwin_end(0);
  BIASTWIN_COMPLAIN("app_main waits forever for a semaphore or a queue.\n");
  biastwin_end(1);
}

static inline void biastwin_wait_until(uint64_t wake_tick, const UBaseType_t *awaited) {
  TaskHandle_t running = xTaskGetCurrentTaskHandle();
  uint64_t now_ns = biastwin_twin()->time_ns(), now = now_ns / BIASTWIN_ESP_TICK_NS;
  running->wake_tick = wake_tick;
  running->awaited = awaited;
  TaskHandle_t next = biastwin_next_task(now);
  uint64_t tick = biastwin_ready_tick(next, now);
  if (tick == BIASTWIN_NEVER) biastwin_end_tasks();
  if (tick > now) biastwin_twin()->delay(tick * BIASTWIN_ESP_TICK_NS - now_ns);
  next->wake_tick = 0;
  next->awaited = NULL;
  biastwin_running_task = next;
  if (next != running) swapcontext(&running->context, &next->context);
}

static inline uint64_t biastwin_tick_after(TickType_t ticks) {
  return ticks == portMAX_DELAY ? BIASTWIN_NEVER : biastwin_tick() + ticks;
}

#define taskYIELD() biastwin_wait_until(0, NULL)
#define portYIELD taskYIELD

/* Whether the count is above 0 within so many ticks. */
static inline bool biastwin_await(const UBaseType_t *count, TickType_t ticks) {
  if (*count == 0) biastwin_wait_until(biastwin_tick_after(ticks), count);
  return *count > 0;
}

/* Yields to a task of higher priority, if one is ready. */
static inline void biastwin_give_way(void) {
  TaskHandle_t running = xTaskGetCurrentTaskHandle();
  if (running->next == running) return;
  if (biastwin_next_task(biastwin_tick())->priority > running->priority) taskYIELD();
}

/* It ends at a tick, so it lasts between n - 1 and n of them: vTaskDelay(1) may be no wait. */
static inline void vTaskDelay(TickType_t xTicksToDelay) {
  biastwin_wait_until(biastwin_tick_after(xTicksToDelay), NULL);
}

static inline BaseType_t xTaskDelayUntil(TickType_t *pxPreviousWakeTime,
                                         TickType_t xTimeIncrement) {
  TickType_t passed = xTaskGetTickCount() - *pxPreviousWakeTime;
  *pxPreviousWakeTime += xTimeIncrement;
  vTaskDelay(passed < xTimeIncrement ? xTimeIncrement - passed : 0);
  return passed < xTimeIncrement;
}

#define vTaskDelayUntil(previous, increment) ((void)xTaskDelayUntil(previous, increment))

/* NULL is the running task. */
static inline void vTaskDelete(TaskHandle_t xTaskToDelete) {
  if (!xTaskToDelete || xTaskToDelete == xTaskGetCurrentTaskHandle()) {
    biastwin_wait_until(BIASTWIN_NEVER, NULL);
    return;
  }
  xTaskToDelete->wake_tick = BIASTWIN_NEVER;
  xTaskToDelete->awaited = NULL;
}

static inline void biastwin_leave_main_task(void) {
  vTaskDelete(NULL);
}

static inline void biastwin_run_task(void) {
  biastwin_running_task->function(biastwin_running_task->argument);
  BIASTWIN_COMPLAIN("A task returned, which aborts on the MCU. End it with vTaskDelete(NULL).\n");
  biastwin_twin()->crash();
}

static inline void biastwin_make_context(ucontext_t *context, void *stack) {
  getcontext(context);
  context->uc_stack.ss_sp = stack;
  context->uc_stack.ss_size = BIASTWIN_TASK_STACK;
  makecontext(context, biastwin_run_task, 0);
}

static inline BaseType_t xTaskCreate(TaskFunction_t pxTaskCode, const char *pcName,
                                     uint32_t usStackDepth, void *pvParameters,
                                     UBaseType_t uxPriority, TaskHandle_t *pxCreatedTask) {
  TaskHandle_t running = xTaskGetCurrentTaskHandle(), last = running;
  TaskHandle_t task = (TaskHandle_t)calloc(1, sizeof *task + BIASTWIN_TASK_STACK);
  (void)pcName;
  (void)usStackDepth;
  if (!task) return pdFAIL;
  biastwin_twin()->note("The firmware's tasks ran in turn, each until it waited. On the MCU one "
                        "can also interrupt another, or run on the second core.");
  task->priority = uxPriority;
  task->function = pxTaskCode;
  task->argument = pvParameters;
  while (last->next != running) last = last->next;
  task->next = running;
  last->next = task;
  biastwin_make_context(&task->context, task + 1);
  biastwin_after_app_main = biastwin_leave_main_task;
  if (pxCreatedTask) *pxCreatedTask = task;
  biastwin_give_way();
  return pdPASS;
}

#define xTaskCreatePinnedToCore(code, name, depth, argument, priority, handle, core)               \
  ((void)(core), xTaskCreate(code, name, depth, argument, priority, handle))

#endif
