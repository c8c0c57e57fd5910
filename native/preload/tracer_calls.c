/* Does a trapped call on one of the twin's devices, with the arguments copied from the program and
 * back. */
#include "preload.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tracer.h"

#ifdef SECCOMP_IOCTL_NOTIF_ADDFD

#define MAX_PARTS 64

static long one_message(pid_t thread, const struct client *client, bool reading, uintptr_t buffer,
                        size_t size) {
  uint8_t data[I2C_DEV_MAX_BYTES];
  if (size > sizeof data) size = sizeof data;
  if (!reading)
    return copy_in(thread, data, buffer, size) ? device_write(client, data, size) : fail(EFAULT);
  ssize_t got = device_read(client, data, size);
  return got < 0 || copy_out(thread, buffer, data, got) ? got : fail(EFAULT);
}

static long each_part(pid_t thread, const struct client *client, bool reading, uintptr_t list,
                      size_t count) {
  struct iovec parts[MAX_PARTS];
  if (count > MAX_PARTS) return fail(EINVAL);
  if (!copy_in(thread, parts, list, count * sizeof *parts)) return fail(EFAULT);
  long total = 0;
  for (const struct iovec *part = parts; part < parts + count; part++) {
    if (part->iov_len == 0) continue;
    long done = one_message(thread, client, reading, (uintptr_t)part->iov_base, part->iov_len);
    if (done < 0) return total > 0 ? total : -1;
    total += done;
    if ((size_t)done < part->iov_len) break;
  }
  return total;
}

static long combined_transfer(pid_t thread, int fd, struct client *client, uintptr_t argument) {
  static uint8_t data[I2C_RDWR_IOCTL_MAX_MSGS][I2C_DEV_MAX_BYTES];
  struct i2c_rdwr_ioctl_data request;
  struct i2c_msg theirs[I2C_RDWR_IOCTL_MAX_MSGS], ours[I2C_RDWR_IOCTL_MAX_MSGS];
  if (!copy_in(thread, &request, argument, sizeof request)) return fail(EFAULT);
  size_t count = request.nmsgs;
  if (!request.msgs || count > I2C_RDWR_IOCTL_MAX_MSGS) return fail(EINVAL);
  if (!copy_in(thread, theirs, (uintptr_t)request.msgs, count * sizeof *theirs))
    return fail(EFAULT);
  for (size_t i = 0; i < count; i++) {
    if (theirs[i].len > I2C_DEV_MAX_BYTES) return fail(EINVAL);
    if (!copy_in(thread, data[i], (uintptr_t)theirs[i].buf, theirs[i].len)) return fail(EFAULT);
    ours[i] = theirs[i];
    ours[i].buf = data[i];
  }
  request.msgs = ours;
  long result = device_ioctl(fd, client, I2C_RDWR, &request);
  for (size_t i = 0; i < count && result >= 0; i++) {
    bool reading = theirs[i].flags & I2C_M_RD;
    if (reading && !copy_out(thread, (uintptr_t)theirs[i].buf, data[i], theirs[i].len)) {
      return fail(EFAULT);
    }
  }
  return result;
}

static long smbus_call(pid_t thread, const struct client *client, uintptr_t argument) {
  struct i2c_smbus_ioctl_data request;
  union i2c_smbus_data data = {0};
  if (!copy_in(thread, &request, argument, sizeof request)) return fail(EFAULT);
  uintptr_t theirs = (uintptr_t)request.data;
  bool reading = request.read_write == I2C_SMBUS_READ;
  bool has_none = request.size == I2C_SMBUS_QUICK || (request.size == I2C_SMBUS_BYTE && !reading);
  size_t size = !theirs || has_none                   ? 0
                : request.size <= I2C_SMBUS_BYTE_DATA ? sizeof data.byte
                : request.size <= I2C_SMBUS_PROC_CALL ? sizeof data.word
                                                      : sizeof data.block;
  if (!copy_in(thread, &data, theirs, size)) return fail(EFAULT);
  if (theirs) request.data = &data;
  if (smbus_transfer(client, &request) < 0) return -1;
  bool answers =
      reading || request.size == I2C_SMBUS_PROC_CALL || request.size == I2C_SMBUS_BLOCK_PROC_CALL;
  return !answers || copy_out(thread, theirs, &data, size) ? 0 : fail(EFAULT);
}

static long ioctl_call(trapped *call, int fd, struct client *client) {
  unsigned int command = call->data.args[1];
  uintptr_t argument = call->data.args[2];
  if (command == I2C_RDWR) return combined_transfer(call->pid, fd, client, argument);
  if (command == I2C_SMBUS) return smbus_call(call->pid, client, argument);
  if (command != I2C_FUNCS) return device_ioctl(fd, client, command, (void *)argument);
  unsigned long functions;
  device_ioctl(fd, client, command, &functions);
  return copy_out(call->pid, argument, &functions, sizeof functions) ? 0 : fail(EFAULT);
}

static long device_call(trapped *call, int fd, struct client *client) {
  int number = call->data.nr;
  const __u64 *arguments = call->data.args;
  if (number == SYS_ioctl) return ioctl_call(call, fd, client);
  bool reading = number == SYS_read || number == SYS_pread64 || number == SYS_readv;
  bool in_parts = number == SYS_readv || number == SYS_writev;
  return (in_parts ? each_part : one_message)(call->pid, client, reading, arguments[1],
                                              arguments[2]);
}

/* A request for lines gives a new descriptor, which must become the program's. */
static long gpio_call(int listener, trapped *call, int fd) {
  unsigned int command = call->data.args[1];
  uint8_t argument[GPIO_LARGEST_ARGUMENT];
  size_t size = _IOC_SIZE(command);
  if (size > sizeof argument) return fail(EINVAL);
  if (!copy_in(call->pid, argument, call->data.args[2], size)) return fail(EFAULT);
  if (gpio_ioctl(fd, command, argument) < 0) return -1;
  if (gpio_requests_lines(command)) {
    int lines;
    memcpy(&lines, argument + size - sizeof lines, sizeof lines);
    if ((lines = send_fd(listener, call, lines, ANY_FD, O_CLOEXEC)) < 0) return -1;
    memcpy(argument + size - sizeof lines, &lines, sizeof lines);
  }
  return copy_out(call->pid, call->data.args[2], argument, size) ? 0 : fail(EFAULT);
}

static long result_of(int listener, trapped *call) {
  const __u64 *arguments = call->data.args;
  long result = path_call(listener, call);
  if (result != NO_PATH) return result;
  if ((int)arguments[0] == -1) return fail(TRACER_IS_HERE);
  int fd = dup_from(call->pid, arguments[0]);
  struct client client;
  result = NOT_OURS;
  bool is_i2c = device_client(fd, &client);
  if (is_i2c || (call->data.nr == SYS_ioctl && is_gpio_ioctl(fd, arguments[1]))) {
    sync_time();
    result = is_i2c ? device_call(call, fd, &client) : gpio_call(listener, call, fd);
    restart_sync();
  }
  close_quietly(fd);
  return result;
}

void answer_call(int listener) {
  struct seccomp_notif call = {0};
  if (REAL(ioctl)(listener, SECCOMP_IOCTL_NOTIF_RECV, &call) < 0) return;
  long result = result_of(listener, &call);
  struct seccomp_notif_resp answer = {.id = call.id};
  if (result == NOT_OURS)
    answer.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
  else if (result < 0)
    answer.error = -errno;
  else
    answer.val = result;
  REAL(ioctl)(listener, SECCOMP_IOCTL_NOTIF_SEND, &answer);
}

#else

/* With headers from before Linux 5.9, install_filter fails and this is never needed. */
void answer_call(int listener) {
  (void)listener;
}

#endif
