/* The connection to the twin: a page that all processes share, and a socket for each thread. */
#include "preload.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

/* Above the descriptors that shells and programs pick by number. */
#define LOWEST_LINK_FD 700
#define MAX_FILE_NAME 1024

/* Straight to the kernel: the C library's wrappers would let a thread be cancelled half way. */
#define KERNEL(name, ...) REAL(syscall)(SYS_##name, __VA_ARGS__)

/* glibc 2.32 and later have it. */
extern char __libc_single_threaded __attribute__((weak));

static struct wire_page *_Atomic page;
static struct sockaddr_un twin_address = {.sun_family = AF_UNIX};
static char own_folder[sizeof twin_address.sun_path];
static pthread_key_t link_key;

static THREAD_LOCAL int own_link = -1;
static THREAD_LOCAL bool own_link_taken;
static THREAD_LOCAL struct wire_mailbox *own_mailbox;
/* What is still to be read of a reply in that. */
static THREAD_LOCAL const uint8_t *posted_reply;

struct wire_page *twin_page(void) {
  if (page) return page;
  const char *folder = getenv("BIASTWIN_EXEC");
  if (!folder) return NULL;
  int saved_errno = errno;
  char path[sizeof twin_address.sun_path];
  snprintf(path, sizeof path, "%s/page", folder);
  int fd = KERNEL(openat, AT_FDCWD, path, O_RDWR | O_CLOEXEC);
  void *mapped = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  KERNEL(close, fd);
  snprintf(twin_address.sun_path, sizeof twin_address.sun_path, "%s/socket", folder);
  snprintf(own_folder, sizeof own_folder, "%s", folder);
  if (mapped != MAP_FAILED) page = mapped;
  errno = saved_errno;
  return page;
}

const char *twin_folder(void) {
  return own_folder;
}

bool only_thread(void) {
  return &__libc_single_threaded && __libc_single_threaded;
}

static bool childless(void) {
  siginfo_t child;
  return KERNEL(waitid, P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT, NULL) < 0 && errno == ECHILD;
}

/* The run is over, or biastwin was killed. Going on could only spin on errors. */
static _Noreturn void exit_without_twin(void) {
  kill(getpid(), SIGKILL);
  abort();
}

static void connect_link(int link) {
  while (KERNEL(connect, link, &twin_address, sizeof twin_address) < 0) {
    if (errno != EINTR) exit_without_twin();
  }
  int64_t ids = (int64_t)getpid() << 32 | REAL(syscall)(SYS_gettid);
  if (link == own_link) own_mailbox = NULL;
  int mailbox = link_ask(link, &(struct call){.op = OP_HELLO, .value = ids}, false).value;
  if (link == own_link && mailbox >= 0) own_mailbox = &page->mailboxes[mailbox];
}

static int new_socket(int lowest_fd) {
  int low = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (low < 0) {
    perror("biastwin: cannot reach the twin");
    abort();
  }
  int high = low < lowest_fd ? fcntl(low, F_DUPFD_CLOEXEC, lowest_fd) : -1;
  if (high < 0) return low;
  KERNEL(close, low);
  return high;
}

int link_open(void) {
  int link = new_socket(0);
  connect_link(link);
  return link;
}

static void close_own_link(void) {
  if (own_link >= 0) KERNEL(close, own_link);
  own_link = -1;
  own_link_taken = false;
}

static void thread_ended(void *unused) {
  (void)unused;
  close_own_link();
}

int link_take(void) {
  /* A signal handler that interrupted a call gets a temporary socket. */
  bool nested = own_link_taken;
  own_link_taken = true;
  if (!nested && own_link >= 0) return own_link;
  int saved_errno = errno;
  int link = new_socket(LOWEST_LINK_FD);
  if (!nested) own_link = link;
  connect_link(link);
  if (!nested && getpid() != REAL(syscall)(SYS_gettid)) pthread_setspecific(link_key, &own_link);
  errno = saved_errno;
  return link;
}

void link_release(int link) {
  if (link == own_link)
    own_link_taken = false;
  else
    KERNEL(close, link);
}

/* For a program that has closed every descriptor, as daemons do. */
static void reopen_link(int link) {
  int fresh = new_socket(link);
  if (fresh != link) exit_without_twin();
  connect_link(link);
}

static void send_all(int link, struct iovec *parts, size_t count) {
  struct msghdr message = {.msg_iov = parts, .msg_iovlen = count};
  while (message.msg_iovlen > 0) {
    ssize_t sent = KERNEL(sendmsg, link, &message, MSG_NOSIGNAL);
    if (sent < 0) {
      if (errno == EBADF)
        reopen_link(link);
      else if (errno != EINTR)
        exit_without_twin();
      continue;
    }
    for (; message.msg_iovlen > 0 && (size_t)sent >= message.msg_iov->iov_len; message.msg_iov++) {
      sent -= message.msg_iov->iov_len;
      message.msg_iovlen--;
    }
    if (sent == 0) continue;
    message.msg_iov->iov_base = (char *)message.msg_iov->iov_base + sent;
    message.msg_iov->iov_len -= sent;
  }
}

/* If the program has closed the socket, its mailbox may be another thread's by now. */
static struct wire_mailbox *mailbox_of(int link) {
  if (link != own_link) return NULL;
  posted_reply = NULL;
  int saved_errno = errno;
  bool usable = own_mailbox && KERNEL(fcntl, link, F_GETFD) >= 0;
  errno = saved_errno;
  return usable ? own_mailbox : NULL;
}

static void send_call(int link, struct wire_mailbox *box, const struct call *call) {
  int saved_errno = errno;
  const char *file = call->place.file;
  struct wire_request request = {
      .op = call->op,
      .alone = only_thread() && childless(),
      .file_size = file ? strnlen(file, MAX_FILE_NAME) : 0,
      .due_ns = call->due_ns,
      .value = call->value,
      .line = call->place.line,
  };
  struct iovec parts[4 + call->body_parts];
  size_t count = 0;
  parts[count++] = (struct iovec){&request, sizeof request};
  parts[count++] = (struct iovec){(void *)file, request.file_size};
  if (call->stack) {
    const struct call_stack *stack = call->stack;
    size_t size = (1 + stack->wire.count) * sizeof(uint32_t);
    parts[count++] = (struct iovec){(void *)&stack->wire, size};
    parts[count++] = (struct iovec){(void *)stack->program, stack->program_size};
    request.stack_size = size + stack->program_size;
  }
  for (int i = 0; i < call->body_parts; i++) parts[count++] = call->body[i];
  for (size_t i = 0; i < count; i++) request.size += parts[i].iov_len;
  if (!box || !mailbox_post(box, parts, count, request.size)) send_all(link, parts, count);
  errno = saved_errno;
}

void link_send(int link, const struct call *call) {
  send_call(link, mailbox_of(link), call);
}

void link_receive(int link, void *data, size_t size) {
  if (link == own_link && posted_reply) {
    if (size > 0) memcpy(data, posted_reply, size);
    posted_reply += size;
    return;
  }
  int saved_errno = errno;
  for (size_t done = 0; done < size;) {
    ssize_t got = KERNEL(read, link, (char *)data + done, size - done);
    if (got > 0)
      done += got;
    else if (got == 0 || errno != EINTR)
      exit_without_twin();
  }
  errno = saved_errno;
}

struct wire_reply link_reply(int link) {
  struct wire_reply reply;
  link_receive(link, &reply, sizeof reply);
  int64_t known_ns = page->now_ns;
  while (known_ns < reply.now_ns) {
    if (atomic_compare_exchange_weak(&page->now_ns, &known_ns, reply.now_ns)) break;
  }
  return reply;
}

struct wire_reply link_ask(int link, const struct call *call, bool prompt) {
  struct wire_mailbox *box = mailbox_of(link);
  if (box && prompt) mailbox_expect_reply(box);
  send_call(link, box, call);
  if (box) posted_reply = mailbox_await_reply(box);
  return link_reply(link);
}

struct wire_reply link_call(const struct call *call) {
  int link = link_take();
  /* Among threads a call must wait until all the others are blocked. */
  struct wire_reply reply = link_ask(link, call, only_thread());
  link_release(link);
  return reply;
}

/* The twin must know of a child before its parent can exit and leave it an orphan. */
EXPORT pid_t fork(void) {
  pid_t child = REAL(fork)();
  if (child > 0 && twin_page()) link_call(&(struct call){.op = OP_CHILD, .value = child});
  return child;
}

__attribute__((constructor)) static void process_started(void) {
  if (!twin_page()) return;
  /* Even a program that never calls the twin again must not outlive it. */
  if (getppid() == page->twin_pid) prctl(PR_SET_PDEATHSIG, SIGKILL);
  pthread_key_create(&link_key, thread_ended);
  pthread_atfork(NULL, NULL, close_own_link);
  link_release(link_take());
}
