/* The seccomp filter: it traps every call that opens, lists or looks at a path, the I²C and GPIO
 * ioctls, and reads and writes of the device. */
#include "preload.h"

#include <linux/audit.h>
#include <linux/filter.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tracer.h"

#if defined(__x86_64__)
#define OWN_ARCH AUDIT_ARCH_X86_64
#elif defined(__aarch64__)
#define OWN_ARCH AUDIT_ARCH_AARCH64
#endif

#if defined(OWN_ARCH) && defined(SECCOMP_IOCTL_NOTIF_ADDFD)

/* Since Linux 5.19. Without it, a signal would make a transfer that is under way begin again. */
#define WAIT_KILLABLE_RECV (1UL << 5)
#define IOCTL_TYPE_MASK 0xff00
#define I2C_IOCTL_TYPE 0x07

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define TRAP BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF)
#define ALLOW BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)
#define SKIP_UNLESS(value, count) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, value, 0, count)
#define TRAP_ALL(call) SKIP_UNLESS(call, 1), TRAP
#define TRAP_RANGE(call, argument, first, count)                                                   \
  SKIP_UNLESS(call, 5), LOAD(args[argument]), BPF_STMT(BPF_ALU | BPF_SUB | BPF_K, first),          \
      BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, count, 1, 0), TRAP, ALLOW
#define TRAP_DEVICE(call) TRAP_RANGE(call, 0, FIRST_DEVICE_FD, DEVICE_FDS)

static const struct sock_filter program[] = {
    LOAD(arch),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, OWN_ARCH, 1, 0),
    /* The calls of a 32-bit program have other numbers, so it could open anything. */
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
    LOAD(nr),
#ifdef SYS_open
    TRAP_ALL(SYS_open),
    TRAP_ALL(SYS_stat),
    TRAP_ALL(SYS_lstat),
    TRAP_ALL(SYS_access),
    TRAP_ALL(SYS_readlink),
#endif
    TRAP_ALL(SYS_openat),
    TRAP_ALL(SYS_openat2),
    TRAP_ALL(SYS_newfstatat),
    TRAP_ALL(SYS_statx),
    TRAP_ALL(SYS_faccessat),
    TRAP_ALL(SYS_faccessat2),
    TRAP_ALL(SYS_readlinkat),
    TRAP_ALL(SYS_getdents64),
    SKIP_UNLESS(SYS_ioctl, 7),
    LOAD(args[1]),
    BPF_STMT(BPF_ALU | BPF_AND | BPF_K, IOCTL_TYPE_MASK),
    TRAP_ALL(I2C_IOCTL_TYPE << 8),
    TRAP_ALL(GPIO_IOCTL_TYPE << 8),
    ALLOW,
    TRAP_DEVICE(SYS_fstat),
    TRAP_DEVICE(SYS_read),
    TRAP_DEVICE(SYS_write),
    TRAP_DEVICE(SYS_pread64),
    TRAP_DEVICE(SYS_pwrite64),
    TRAP_DEVICE(SYS_readv),
    TRAP_DEVICE(SYS_writev),
    ALLOW,
};

static int try_filter(unsigned long flags) {
  struct sock_fprog filter = {sizeof program / sizeof *program, (struct sock_filter *)program};
  flags |= SECCOMP_FILTER_FLAG_NEW_LISTENER;
  return REAL(syscall)(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &filter);
}

int install_filter(void) {
  unsigned long flags = WAIT_KILLABLE_RECV;
  int listener = try_filter(flags);
  if (listener < 0 && errno == EINVAL) listener = try_filter(flags = 0);
  if (listener >= 0 || errno != EACCES) return listener;
  /* Anyone but root must first give up setuid programs. */
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  return try_filter(flags);
}

#else

int install_filter(void) {
  return fail(ENOSYS);
}

#endif
