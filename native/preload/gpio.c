/* /dev/gpiochip0. The twin keeps the lines and knows both of the kernel's ABIs, so each ioctl is
 * passed on whole. A request for lines is a socket to the twin, down which their events come. */
#include "preload.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* An open chip is an empty file in memory, whose offset is this. */
#define CHIP_MARK (INT64_C(0x12cb1a6) << 32)

enum { GET_LINEHANDLE = 0x03, GET_LINEEVENT = 0x04, V2_GET_LINE = 0x07 };

bool is_gpio_path(const char *declared_path, const char *wanted) {
  const char *volatile path = declared_path;
  return path && strcmp(path, wanted) == 0 && twin_page() && twin_page()->has_gpio;
}

bool is_gpio_file(const char *path) {
  return is_gpio_path(path, GPIO_CHIP) || is_gpio_path(path, GPIO_NUMBER_FILE);
}

static int number_file(void) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) < 0) return -1;
  dprintf(ends[1], "%s\n", GPIO_NUMBER);
  close(ends[1]);
  return ends[0];
}

int gpio_file_open(const char *path, int flags) {
  if (strcmp(path, GPIO_NUMBER_FILE) == 0) return number_file();
  int fd = sealed_file("biastwin-gpio", flags);
  if (fd >= 0) REAL(syscall)(SYS_lseek, fd, CHIP_MARK, SEEK_SET);
  return fd;
}

bool is_gpio_chip(int fd) {
  int saved_errno = errno;
  bool marked = REAL(syscall)(SYS_lseek, fd, 0L, SEEK_CUR) == CHIP_MARK;
  errno = saved_errno;
  return marked;
}

/* By which the twin knows a request in any process; 0 if `fd` is not a socket. */
static uint32_t request_id(int fd) {
  struct stat status;
  return REAL(syscall)(SYS_fstat, fd, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

bool is_gpio_ioctl(int fd, unsigned long command) {
  return _IOC_TYPE(command) == GPIO_IOCTL_TYPE && twin_page() &&
         (is_gpio_chip(fd) || request_id(fd) != 0);
}

bool gpio_requests_lines(unsigned int command) {
  unsigned int number = _IOC_NR(command);
  return number == GET_LINEHANDLE || number == GET_LINEEVENT || number == V2_GET_LINE;
}

static int ask_twin(uint32_t request, unsigned int command, void *argument) {
  struct wire_gpio head = {clock_offset_ns(CLOCK_MONOTONIC), clock_offset_ns(CLOCK_REALTIME),
                           command, request};
  struct iovec body[] = {{&head, sizeof head}, {argument, _IOC_SIZE(command)}};
  int link = link_take();
  struct call call = {.op = OP_GPIO, .due_ns = thread_time_ns(), .body = body, .body_parts = 2};
  int error = link_ask(link, &call, only_thread()).status;
  if (!error) {
    uint16_t length;
    link_receive(link, &length, sizeof length);
    link_receive(link, argument, length);
  }
  link_release(link);
  end_busy_wait();
  return error ? fail(error) : 0;
}

int gpio_ioctl(int fd, unsigned int command, void *argument) {
  size_t size = _IOC_SIZE(command);
  if (size < sizeof fd || size > GPIO_LARGEST_ARGUMENT) return fail(EINVAL);
  if (!argument) return fail(EFAULT);
  bool requests = gpio_requests_lines(command);
  if (!is_gpio_chip(fd))
    return requests ? fail(EINVAL) : ask_twin(request_id(fd), command, argument);
  /* By the time that the twin has accepted a socket, it has seen which lines were released. */
  int lines = link_open();
  if (!requests) {
    close(lines);
    return ask_twin(0, command, argument);
  }
  link_send(lines, &(struct call){.op = OP_GPIO_EVENTS, .value = request_id(lines)});
  link_reply(lines);
  if (ask_twin(request_id(lines), command, argument) < 0) {
    int error = errno;
    close(lines);
    return fail(error);
  }
  memcpy((char *)argument + size - sizeof lines, &lines, sizeof lines);
  return 0;
}
