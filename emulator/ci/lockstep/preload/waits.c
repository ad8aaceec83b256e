/* Sleeps, timed waits, and the calls that a busy loop makes in their place. */
#include "lockstep.h"
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdarg.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static int64_t deadline_after_ms(int ms) { return ms < 0 ? NEVER : now_us() + ms * INT64_C(1000); }

static const sigset_t *without_wake_signal(const sigset_t *set, sigset_t *copy) {
  if (!set) return NULL;
  *copy = *set;
  sigdelset(copy, WAKE_SIGNAL);
  return copy;
}
#define WAKEABLE(set) without_wake_signal(set, &(sigset_t){{0}})

/* Descriptors */

static int poll_until(struct pollfd *fds, nfds_t count, int64_t deadline_us, const sigset_t *mask) {
  /* Busy loops sleep for no time very often, which needs no system call. */
  return TIMED_WAIT(count ? ON_DESCRIPTORS : PLAIN, deadline_us,
                    count || mask || limit.tv_sec ? REAL(ppoll)(fds, count, &limit, WAKEABLE(mask)) : 0, result == 0);
}

INTERPOSE(int, poll, struct pollfd *fds, nfds_t count, int ms) {
  return poll_until(fds, count, deadline_after_ms(ms), NULL);
}

INTERPOSE(int, ppoll, struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask) {
  return is_valid(timeout) ? poll_until(fds, count, deadline_after(timeout), mask) : -1;
}

/* What _FORTIFY_SOURCE calls instead. The buffer's size, which comes last, goes unchecked. */
INTERPOSE(int, __poll_chk, struct pollfd *fds, nfds_t count, int ms) { return our_poll(fds, count, ms); }
INTERPOSE(int, __ppoll_chk, struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask) {
  return our_ppoll(fds, count, timeout, mask);
}

INTERPOSE(int, pselect, int count, fd_set *in, fd_set *out, fd_set *urgent, const struct timespec *timeout,
          const sigset_t *mask) {
  if (!is_valid(timeout)) return -1;
  if (!in && !out && !urgent) return poll_until(NULL, 0, deadline_after(timeout), mask);
  return TIMED_WAIT(count ? ON_DESCRIPTORS : PLAIN, deadline_after(timeout),
                    NEXT(pselect)(count, in, out, urgent, &limit, WAKEABLE(mask)), result == 0);
}

INTERPOSE(int, select, int count, fd_set *in, fd_set *out, fd_set *urgent, struct timeval *timeout) {
  if (!timeout) return our_pselect(count, in, out, urgent, NULL, NULL);
  struct timespec length = timespec_of(timeout->tv_usec);
  length.tv_sec += timeout->tv_sec;
  int64_t deadline_us = deadline_after(&length);
  int ready = our_pselect(count, in, out, urgent, &length, NULL);
  *timeout = to_timeval(ready == 0 ? timespec_of(0) : time_left(deadline_us));
  return ready;
}

static int epoll_until(int fd, struct epoll_event *events, int count, int64_t deadline_us, const sigset_t *mask) {
  return TIMED_WAIT(ON_DESCRIPTORS, deadline_us,
                    REAL(epoll_pwait)(fd, events, count, limit.tv_sec ? -1 : 0, WAKEABLE(mask)), result == 0);
}

INTERPOSE(int, epoll_wait, int fd, struct epoll_event *events, int count, int ms) {
  return epoll_until(fd, events, count, deadline_after_ms(ms), NULL);
}

INTERPOSE(int, epoll_pwait, int fd, struct epoll_event *events, int count, int ms, const sigset_t *mask) {
  return epoll_until(fd, events, count, deadline_after_ms(ms), mask);
}

INTERPOSE(int, epoll_pwait2, int fd, struct epoll_event *events, int count, const struct timespec *timeout,
          const sigset_t *mask) {
  return is_valid(timeout) ? epoll_until(fd, events, count, deadline_after(timeout), mask) : -1;
}

/* Sleeps */

INTERPOSE(int, nanosleep, const struct timespec *length, struct timespec *left) {
  if (!is_valid(length)) return -1;
  int64_t deadline_us = deadline_after(length);
  int result = poll_until(NULL, 0, deadline_us, NULL);
  if (result < 0 && left) *left = time_left(deadline_us);
  return result;
}

INTERPOSE(int, clock_nanosleep, clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
  if (!is_world_clock(clock) || !is_valid(time)) return NEXT(clock_nanosleep)(clock, flags, time, left);
  return (flags & TIMER_ABSTIME ? poll_until(NULL, 0, deadline_at(time), NULL) : our_nanosleep(time, left)) ? errno : 0;
}

INTERPOSE(int, usleep, useconds_t us) { return poll_until(NULL, 0, now_us() + us, NULL); }

INTERPOSE(unsigned, sleep, unsigned seconds) {
  struct timespec left = {seconds, 0};
  return our_nanosleep(&left, &left) ? left.tv_sec : 0;
}

INTERPOSE(int, thrd_sleep, const struct timespec *length, struct timespec *left) { return our_nanosleep(length, left); }

INTERPOSE(int, sigtimedwait, const sigset_t *set, siginfo_t *info, const struct timespec *timeout) {
  if (!is_valid(timeout)) return -1;
  return TIMED_WAIT(PLAIN, deadline_after(timeout), NEXT(sigtimedwait)(WAKEABLE(set), info, &limit),
                    result < 0 && errno == EAGAIN);
}

/* Waits on other threads. They all end at an absolute `time`; an invalid one is left for libc to refuse. */

#define UNTIL(name, timed_out, ...)                                                                  \
  (is_valid(time) ? TIMED_WAIT(PLAIN, deadline_at(time), NEXT(name)(__VA_ARGS__, &limit), timed_out) \
                  : NEXT(name)(__VA_ARGS__, time))
#define RETURNS_TIMEOUT (result == ETIMEDOUT)
#define SETS_TIMEOUT (result < 0 && errno == ETIMEDOUT)
#define C11_TIMEOUT (result == 4) /* thrd_timedout */

static int note_lock(int error) {
  if (error == 0) count_lock(1);
  return error;
}

INTERPOSE(int, sem_timedwait, sem_t *semaphore, const struct timespec *time) {
  return UNTIL(sem_timedwait, SETS_TIMEOUT, semaphore);
}
INTERPOSE(int, sem_clockwait, sem_t *semaphore, clockid_t clock, const struct timespec *time) {
  return UNTIL(sem_clockwait, SETS_TIMEOUT, semaphore, clock);
}
INTERPOSE(int, pthread_cond_timedwait, pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *time) {
  return UNTIL(pthread_cond_timedwait, RETURNS_TIMEOUT, condition, mutex);
}
INTERPOSE(int, pthread_cond_clockwait, pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
          const struct timespec *time) {
  return UNTIL(pthread_cond_clockwait, RETURNS_TIMEOUT, condition, mutex, clock);
}
INTERPOSE(int, cnd_timedwait, void *condition, void *mutex, const struct timespec *time) {
  return UNTIL(cnd_timedwait, C11_TIMEOUT, condition, mutex);
}
INTERPOSE(int, pthread_mutex_timedlock, pthread_mutex_t *mutex, const struct timespec *time) {
  return note_lock(UNTIL(pthread_mutex_timedlock, RETURNS_TIMEOUT, mutex));
}
INTERPOSE(int, pthread_mutex_clocklock, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *time) {
  return note_lock(UNTIL(pthread_mutex_clocklock, RETURNS_TIMEOUT, mutex, clock));
}
INTERPOSE(int, pthread_timedjoin_np, pthread_t thread, void **value, const struct timespec *time) {
  return UNTIL(pthread_timedjoin_np, RETURNS_TIMEOUT, thread, value);
}

/* The standard libraries of Rust and C++ wait on a futex by themselves. */
INTERPOSE(long, syscall, long number, ...) {
  long a[6];
  va_list list;
  va_start(list, number);
  for (int index = 0; index < 6; index++) a[index] = va_arg(list, long);
  va_end(list);
  if (number == SYS_clock_gettime) return clock_gettime(a[0], (struct timespec *)a[1]);
  int operation = number == SYS_futex ? a[1] & FUTEX_CMD_MASK : -1;
  const struct timespec *time = (const struct timespec *)a[3];
  if ((operation != FUTEX_WAIT && operation != FUTEX_WAIT_BITSET) || !time || !is_valid(time))
    return NEXT(syscall)(number, a[0], a[1], a[2], a[3], a[4], a[5]);
  return TIMED_WAIT(PLAIN, operation == FUTEX_WAIT ? deadline_after(time) : deadline_at(time),
                    NEXT(syscall)(number, a[0], a[1], a[2], &limit, a[4], a[5]), SETS_TIMEOUT);
}

/* Busy loops */

INTERPOSE(int, pthread_mutex_lock, pthread_mutex_t *mutex) {
  count_call(LOCK_COST);
  return note_lock(NEXT(pthread_mutex_lock)(mutex));
}

INTERPOSE(int, pthread_mutex_trylock, pthread_mutex_t *mutex) {
  count_call(LOCK_COST);
  return note_lock(NEXT(pthread_mutex_trylock)(mutex));
}

INTERPOSE(int, pthread_mutex_unlock, pthread_mutex_t *mutex) {
  count_lock(-1);
  return NEXT(pthread_mutex_unlock)(mutex);
}

INTERPOSE(int, sem_trywait, sem_t *semaphore) {
  count_call(LOCK_COST);
  return NEXT(sem_trywait)(semaphore);
}

INTERPOSE(int, sched_yield, void) {
  count_call(POLL_COST);
  return NEXT(sched_yield)();
}

INTERPOSE(pid_t, waitpid, pid_t pid, int *status, int options) {
  pid_t ended = NEXT(waitpid)(pid, status, options);
  if (ended == 0) count_call(POLL_COST);
  return ended;
}
