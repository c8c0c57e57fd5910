/* /dev/i2c-N, as Documentation/i2c/dev-interface.rst and fault-codes.rst describe it. */
#include "preload.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define HIGHEST_7_BIT_ADDRESS 0x7f
#define HIGHEST_10_BIT_ADDRESS 0x3ff

/* Those of an adapter that bit-bangs, which can do everything. */
#define FUNCTIONS                                                                                  \
  (I2C_FUNC_I2C | I2C_FUNC_10BIT_ADDR | I2C_FUNC_PROTOCOL_MANGLING | I2C_FUNC_NOSTART |            \
   I2C_FUNC_SMBUS_EMUL | I2C_FUNC_SMBUS_READ_BLOCK_DATA | I2C_FUNC_SMBUS_BLOCK_PROC_CALL)

/* An open device is an empty, sealed file in memory, and its offset holds a mark and the client.
 * So dup, fork and exec share the slave address just as they do with the kernel's device. */
#define MARK (INT64_C(0x12cb1a5) << 32)
enum { TEN_BIT = 1 << 10, PEC = 1 << 11, READABLE = 1 << 12, WRITABLE = 1 << 13, ALL = 0x3fff };

static int save_client(int fd, const struct client *client) {
  int64_t offset = MARK | client->address | (client->ten_bit ? TEN_BIT : 0) |
                   (client->pec ? PEC : 0) | (client->readable ? READABLE : 0) |
                   (client->writable ? WRITABLE : 0);
  return REAL(syscall)(SYS_lseek, fd, offset, SEEK_SET) < 0 ? -1 : 0;
}

bool device_client(int fd, struct client *client) {
  int saved_errno = errno;
  int64_t offset = REAL(syscall)(SYS_lseek, fd, 0L, SEEK_CUR);
  errno = saved_errno;
  if ((offset & ~ALL) != MARK || !twin_page()) return false;
  *client = (struct client){.address = offset & HIGHEST_10_BIT_ADDRESS,
                            .ten_bit = offset & TEN_BIT,
                            .pec = offset & PEC,
                            .readable = offset & READABLE,
                            .writable = offset & WRITABLE};
  return true;
}

int sealed_file(const char *name, int flags) {
  if (flags & O_DIRECTORY) return fail(ENOTDIR);
  if ((flags & O_CREAT) && (flags & O_EXCL)) return fail(EEXIST);
  int fd = memfd_create(name, MFD_ALLOW_SEALING | (flags & O_CLOEXEC ? MFD_CLOEXEC : 0));
  if (fd >= 0) fcntl(fd, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_WRITE);
  return fd;
}

int device_open(int flags) {
  int fd = sealed_file("biastwin-i2c", flags);
  if (fd < 0) return -1;
  int access = flags & O_ACCMODE;
  save_client(fd, &(struct client){.readable = access != O_WRONLY, .writable = access != O_RDONLY});
  return fd;
}

int device_transfer(biastwin_message *messages, size_t count) {
  switch (twin_transfer((biastwin_place){0}, messages, count, 0)) {
  case BIASTWIN_OK:
    return 0;
  case BIASTWIN_ADDRESS_NACK:
    return fail(ENXIO);
  case BIASTWIN_DATA_NACK:
    return fail(EREMOTEIO);
  case BIASTWIN_BUS_HELD:
    return fail(EBUSY);
  case BIASTWIN_BAD_BLOCK_LENGTH:
    return fail(EPROTO);
  default:
    return fail(EFAULT);
  }
}

static ssize_t one_message(const struct client *client, uint16_t flags, void *data, size_t size) {
  if (size > I2C_DEV_MAX_BYTES) size = I2C_DEV_MAX_BYTES;
  if (client->ten_bit) flags |= I2C_M_TEN;
  biastwin_message message = {client->address, flags, size, data};
  return device_transfer(&message, 1) < 0 ? -1 : (ssize_t)size;
}

ssize_t device_read(const struct client *client, void *data, size_t size) {
  return client->readable ? one_message(client, I2C_M_RD, data, size) : fail(EBADF);
}

ssize_t device_write(const struct client *client, const void *data, size_t size) {
  return client->writable ? one_message(client, 0, (void *)data, size) : fail(EBADF);
}

/* The caller puts in the first byte how many come besides the block, and leaves room for both. */
static bool has_room_for_block(const struct i2c_msg *message) {
  return (message->flags & I2C_M_RD) && message->len > 0 && message->buf[0] > 0 &&
         message->len >= message->buf[0] + I2C_SMBUS_BLOCK_MAX;
}

static int combined_transfer(const struct i2c_rdwr_ioctl_data *request) {
  if (!request) return fail(EFAULT);
  size_t count = request->nmsgs;
  if (!request->msgs || count == 0 || count > I2C_RDWR_IOCTL_MAX_MSGS) return fail(EINVAL);
  biastwin_message messages[I2C_RDWR_IOCTL_MAX_MSGS];
  for (size_t i = 0; i < count; i++) {
    const struct i2c_msg *given = &request->msgs[i];
    if (given->len > I2C_DEV_MAX_BYTES) return fail(EINVAL);
    if (given->len > 0 && !given->buf) return fail(EFAULT);
    messages[i] = (biastwin_message){given->addr, given->flags, given->len, given->buf};
    if (!(given->flags & I2C_M_RECV_LEN)) continue;
    if (!has_room_for_block(given)) return fail(EINVAL);
    messages[i].length = given->buf[0];
  }
  return device_transfer(messages, count) < 0 ? -1 : (int)count;
}

int device_ioctl(int fd, struct client *client, unsigned int command, void *argument) {
  unsigned long value = (unsigned long)argument;
  switch (command) {
  case I2C_SLAVE:
  case I2C_SLAVE_FORCE:
    if (value > (client->ten_bit ? HIGHEST_10_BIT_ADDRESS : HIGHEST_7_BIT_ADDRESS)) {
      return fail(EINVAL);
    }
    client->address = value;
    return save_client(fd, client);
  case I2C_TENBIT:
    client->ten_bit = value != 0;
    return save_client(fd, client);
  case I2C_PEC:
    client->pec = value != 0;
    return save_client(fd, client);
  case I2C_FUNCS:
    if (!argument) return fail(EFAULT);
    *(unsigned long *)argument = FUNCTIONS;
    return 0;
  case I2C_RDWR:
    return combined_transfer(argument);
  case I2C_SMBUS:
    return smbus_transfer(client, argument);
  case I2C_RETRIES:
  case I2C_TIMEOUT:
    /* The twin's bus has no other master, and its adapter waits out any stretch. */
    return value > INT_MAX ? fail(EINVAL) : 0;
  case FIOCLEX:
  case FIONCLEX:
  case FIONBIO:
    return REAL(ioctl)(fd, command, argument);
  default:
    return fail(ENOTTY);
  }
}
