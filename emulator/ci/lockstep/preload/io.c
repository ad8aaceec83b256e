/* Reads and writes: the timeouts that the kernel would keep on the wall clock, and what tells work from a busy loop. */
#include "lockstep.h"
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <termios.h>
#include <unistd.h>

#define US_PER_VTIME 100000
#define PTY_MAJOR 136

/* How a descriptor is read. */
struct source {
  bool is_file, is_terminal;
  int64_t timeout_us; /* VTIME or SO_RCVTIMEO; 0 if it has none */
  size_t least_bytes; /* VMIN */
};

static mode_t type_of(int fd) {
  struct stat status;
  return fstat(fd, &status) == 0 ? status.st_mode & S_IFMT : S_IFREG;
}

static struct source source_of(int fd, int flags) {
  int error = errno;
  mode_t type = type_of(fd);
  struct source source = {.is_file = type == S_IFREG};
  struct termios settings;
  struct timeval timeout;
  if (type == S_IFCHR && tcgetattr(fd, &settings) == 0 && !(settings.c_lflag & ICANON))
    source = (struct source){false, true, settings.c_cc[VTIME] * US_PER_VTIME, settings.c_cc[VMIN]};
  if (type == S_IFSOCK && getsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, &(socklen_t){sizeof timeout}) == 0)
    source.timeout_us = duration_us(from_timeval(timeout));
  if (source.timeout_us && (flags & MSG_DONTWAIT || fcntl(fd, F_GETFL) & O_NONBLOCK)) source.timeout_us = 0;
  errno = error;
  return source;
}

/* Unlike a poll, a terminal's read goes on after a handler with SA_RESTART. We cannot tell which handler ran. */
static bool handlers_restart(void) {
  struct sigaction action;
  for (int number = 1; number < NSIG; number++) {
    if (number == WAKE_SIGNAL || sigaction(number, NULL, &action) != 0) continue;
    if (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN && !(action.sa_flags & SA_RESTART)) return false;
  }
  return true;
}

/* Positive if there is something to read; otherwise what the read is to return. */
static int await_input(int fd, struct source source, int64_t deadline_us) {
  struct pollfd input = {fd, POLLIN, 0};
  enum wait_kind kind = source.is_terminal ? ON_TERMINAL : ON_DESCRIPTORS;
  int ready;
  do ready = TIMED_WAIT(kind, deadline_us, REAL(ppoll)(&input, 1, &limit, NULL), result == 0);
  while (ready < 0 && source.is_terminal && handlers_restart());
  if (ready > 0 || (ready == 0 && source.is_terminal)) return ready;
  errno = ready == 0 ? EAGAIN : EINTR;
  return -1;
}

/* A busy loop may well read files and print, so those count for nothing. */
static ssize_t counted(bool counts, ssize_t bytes) {
  if (counts && bytes > 0) count_transfer();
  else if (counts) count_call(POLL_COST);
  return bytes;
}

#define RECEIVE(origin, call)                                                                                     \
  ({                                                                                                              \
    struct source from = (origin);                                                                                \
    int ready = from.timeout_us && !from.least_bytes ? await_input(fd, from, now_us() + from.timeout_us) : 1; \
    counted(!from.is_file, ready > 0 ? (call) : ready);                                                           \
  })
#define SEND(call) ({ bool counts = fd > STDERR_FILENO && type_of(fd) != S_IFREG; counted(counts, call); })

/* With both VMIN and VTIME, the timeout is between bytes. The kernel starts none if we ask only for what is there. */
static ssize_t read_until_gap(int fd, struct source source, char *bytes, size_t size) {
  size_t total = 0;
  while (total < size && total < source.least_bytes) {
    int waiting = 0;
    ssize_t length = await_input(fd, source, total ? now_us() + source.timeout_us : NEVER);
    REAL(ioctl)(fd, FIONREAD, &waiting);
    if (length > 0) length = REAL(read)(fd, bytes + total, waiting && (size_t)waiting < size - total ? (size_t)waiting : size - total);
    if (length <= 0) return total ? (ssize_t)total : length;
    total += length;
  }
  return total;
}

INTERPOSE(ssize_t, read, int fd, void *bytes, size_t size) {
  struct source source = source_of(fd, 0);
  if (source.timeout_us && source.least_bytes) return counted(true, read_until_gap(fd, source, bytes, size));
  return RECEIVE(source, NEXT(read)(fd, bytes, size));
}
INTERPOSE(ssize_t, readv, int fd, const struct iovec *parts, int count) {
  return RECEIVE(source_of(fd, 0), NEXT(readv)(fd, parts, count));
}
INTERPOSE(ssize_t, recvfrom, int fd, void *bytes, size_t size, int flags, void *address, socklen_t *length) {
  return RECEIVE(source_of(fd, flags), NEXT(recvfrom)(fd, bytes, size, flags, address, length));
}
INTERPOSE(ssize_t, recvmsg, int fd, struct msghdr *message, int flags) {
  return RECEIVE(source_of(fd, flags), NEXT(recvmsg)(fd, message, flags));
}
INTERPOSE(ssize_t, recv, int fd, void *bytes, size_t size, int flags) {
  return our_recvfrom(fd, bytes, size, flags, NULL, NULL);
}

/* What _FORTIFY_SOURCE calls instead. An overflow is left for libc to report. */
INTERPOSE(ssize_t, __read_chk, int fd, void *bytes, size_t size, size_t room) {
  return size > room ? NEXT(__read_chk)(fd, bytes, size, room) : our_read(fd, bytes, size);
}
INTERPOSE(ssize_t, __recv_chk, int fd, void *bytes, size_t size, size_t room, int flags) {
  return size > room ? NEXT(__recv_chk)(fd, bytes, size, room, flags) : our_recv(fd, bytes, size, flags);
}

INTERPOSE(ssize_t, write, int fd, const void *bytes, size_t size) { return SEND(NEXT(write)(fd, bytes, size)); }
INTERPOSE(ssize_t, writev, int fd, const struct iovec *parts, int count) { return SEND(NEXT(writev)(fd, parts, count)); }
INTERPOSE(ssize_t, send, int fd, const void *bytes, size_t size, int flags) {
  return SEND(NEXT(send)(fd, bytes, size, flags));
}

INTERPOSE(int, ioctl, int fd, unsigned long request, ...) {
  va_list list;
  va_start(list, request);
  void *argument = va_arg(list, void *);
  va_end(list);
  if (request == FIONREAD) {
    count_call(POLL_COST);
    /* Bytes may still be with the kernel worker of a pty. A poll waits for it, and FIONREAD does not. */
    REAL(poll)(&(struct pollfd){fd, POLLIN, 0}, 1, 0);
  }
  return NEXT(ioctl)(fd, request, argument);
}

/* The emulator makes a pty as new when a host has left it. The next host must not get there first on some runs only. */
static void await_turn(int folder, const char *path) {
  int error = errno;
  struct stat status;
  if (path && fstatat(folder, path, &status, 0) == 0 && S_ISCHR(status.st_mode) && major(status.st_rdev) == PTY_MAJOR)
    let_ports_settle();
  errno = error;
}

#define OPEN_IN_TURN(folder)                                                \
  ({                                                                        \
    va_list list;                                                           \
    va_start(list, flags);                                                  \
    mode_t mode = flags & (O_CREAT | O_TMPFILE) ? va_arg(list, mode_t) : 0; \
    va_end(list);                                                           \
    await_turn(folder, path);                                               \
    REAL(openat)(folder, path, flags, mode);                                \
  })

INTERPOSE(int, open, const char *path, int flags, ...) { return OPEN_IN_TURN(AT_FDCWD); }
INTERPOSE(int, open64, const char *path, int flags, ...) { return OPEN_IN_TURN(AT_FDCWD); }
INTERPOSE(int, openat, int folder, const char *path, int flags, ...) { return OPEN_IN_TURN(folder); }
INTERPOSE(int, openat64, int folder, const char *path, int flags, ...) { return OPEN_IN_TURN(folder); }
INTERPOSE(int, __open_2, const char *path, int flags) { return our_open(path, flags, 0); }
INTERPOSE(int, __open64_2, const char *path, int flags) { return our_open(path, flags, 0); }

INTERPOSE(void *, fopen, const char *path, const char *mode) {
  await_turn(AT_FDCWD, path);
  return NEXT(fopen)(path, mode);
}
INTERPOSE(void *, fopen64, const char *path, const char *mode) { return our_fopen(path, mode); }

/* Nagle's algorithm would keep a small write back for a time on the wall clock, while the program looks idle. */
INTERPOSE(int, connect, int fd, const struct sockaddr *address, socklen_t length) {
  int error = errno;
  setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  errno = error;
  return NEXT(connect)(fd, address, length);
}
