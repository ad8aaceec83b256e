/* alarm, setitimer, POSIX timers and timerfd. A thread of ours, started at first need, waits for the earliest. */
#include "lockstep.h"
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/eventfd.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define TIMER_COUNT 1024

enum timer_kind { UNUSED, ALARM, POSIX_TIMER, TIMER_FD };

static struct timer {
  enum timer_kind kind;
  intptr_t id; /* a timer_t or a descriptor */
  int64_t due_us, interval_us;
} timers[TIMER_COUNT] = {{ALARM, 0, NEVER, 0}};

static _Atomic int timers_used = 1;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t changed;
/* The process whose thread serves the timers, if one does. */
static pid_t served_pid;

/* Programs set timers in their signal handlers, so none may run while we hold the lock. */
static sigset_t lock(void) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  REAL(pthread_mutex_lock)(&mutex);
  return before;
}

static void unlock(sigset_t mask) {
  REAL(pthread_mutex_unlock)(&mutex);
  pthread_sigmask(SIG_SETMASK, &mask, NULL);
}

static void fire(struct timer *timer) {
  uint64_t count = timer->interval_us ? 1 + (now_us() - timer->due_us) / timer->interval_us : 1;
  timer->due_us = timer->interval_us ? timer->due_us + (int64_t)count * timer->interval_us : NEVER;
  if (timer->kind == ALARM) kill(getpid(), SIGALRM);
  if (timer->kind == TIMER_FD) eventfd_write(timer->id, count);
  if (timer->kind != POSIX_TIMER) return;
  /* The kernel's own timer knows how the program wants to be told. We stay busy until it has expired. */
  struct itimerspec setting = {.it_value = {0, 1}};
  REAL(timer_settime)((timer_t)timer->id, 0, &setting, NULL);
  while (REAL(timer_gettime)((timer_t)timer->id, &setting) == 0 && setting.it_value.tv_nsec > 0) {}
}

static void *serve_timers(void *unused) {
  for (;;) {
    int64_t next_us = NEVER;
    sigset_t mask = lock();
    for (struct timer *timer = timers; timer < timers + timers_used; timer++) {
      if (timer->due_us <= now_us()) fire(timer);
      if (timer->due_us < next_us) next_us = timer->due_us;
    }
    unlock(mask);
    TIMED_WAIT(PLAIN, next_us, REAL(sem_timedwait)(&changed, &limit), result < 0);
  }
  return unused;
}

static void disarm_in_child(void) {
  mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  served_pid = 0;
  for (int index = 0; index < timers_used; index++) timers[index].due_us = NEVER;
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, disarm_in_child); }

static struct timer *find(enum timer_kind kind, intptr_t id) {
  for (struct timer *timer = timers; timer < timers + timers_used; timer++)
    if (timer->kind == kind && timer->id == id) return timer;
  return NULL;
}

static bool add(enum timer_kind kind, intptr_t id) {
  sigset_t mask = lock();
  struct timer *timer = find(kind, id);
  if (!timer) timer = find(UNUSED, 0);
  if (!timer && timers_used < TIMER_COUNT) timer = &timers[timers_used++];
  if (timer) *timer = (struct timer){kind, id, NEVER, 0};
  unlock(mask);
  return timer;
}

static void forget(struct timer *timer) {
  if (!timer) return;
  sigset_t mask = lock();
  *timer = (struct timer){UNUSED, 0, NEVER, 0};
  unlock(mask);
}

static void arm(struct timer *timer, bool is_absolute, const struct itimerspec *setting) {
  const struct timespec *first = &setting->it_value;
  timer->due_us = !first->tv_sec && !first->tv_nsec ? NEVER : is_absolute ? deadline_at(first) : deadline_after(first);
  timer->interval_us = duration_us(setting->it_interval);
  if (timer->kind == TIMER_FD && REAL(poll)(&(struct pollfd){timer->id, POLLIN, 0}, 1, 0) > 0)
    REAL(read)(timer->id, &(uint64_t){0}, sizeof(uint64_t));
  if (served_pid) {
    sem_post(&changed);
  } else if (timer->due_us != NEVER) {
    pthread_t thread;
    served_pid = getpid();
    sem_init(&changed, 0, 0);
    pthread_create(&thread, NULL, serve_timers, NULL);
  }
}

/* Either of `setting` and `before` may be NULL. */
static int exchange(struct timer *timer, bool is_absolute, const struct itimerspec *setting, struct itimerspec *before) {
  if (setting && !(is_valid(&setting->it_value) && is_valid(&setting->it_interval))) return -1;
  if (!setting) count_call(CLOCK_COST);
  sigset_t mask = lock();
  struct itimerspec was = {timespec_of(timer->interval_us), time_left(timer->due_us == NEVER ? 0 : timer->due_us)};
  if (setting) arm(timer, is_absolute, setting);
  unlock(mask);
  if (before) *before = was;
  return 0;
}

INTERPOSE(int, setitimer, int which, const struct itimerval *setting, struct itimerval *before) {
  if (which != ITIMER_REAL) return NEXT(setitimer)(which, setting, before);
  struct itimerspec wanted = {{0, 0}, {0, 0}}, was;
  if (setting) wanted = (struct itimerspec){from_timeval(setting->it_interval), from_timeval(setting->it_value)};
  if (exchange(timers, false, &wanted, &was) != 0) return -1;
  if (before) *before = (struct itimerval){to_timeval(was.it_interval), to_timeval(was.it_value)};
  return 0;
}

INTERPOSE(int, getitimer, int which, struct itimerval *setting) {
  if (which != ITIMER_REAL) return NEXT(getitimer)(which, setting);
  struct itimerspec now;
  exchange(timers, false, NULL, &now);
  *setting = (struct itimerval){to_timeval(now.it_interval), to_timeval(now.it_value)};
  return 0;
}

INTERPOSE(unsigned, alarm, unsigned seconds) {
  struct itimerspec was;
  exchange(timers, false, &(struct itimerspec){.it_value = {seconds, 0}}, &was);
  return was.it_value.tv_sec + (was.it_value.tv_nsec > 0);
}

INTERPOSE(int, timer_delete, timer_t id) {
  forget(find(POSIX_TIMER, (intptr_t)id));
  return NEXT(timer_delete)(id);
}

INTERPOSE(int, timer_create, clockid_t clock, struct sigevent *event, timer_t *id) {
  if (NEXT(timer_create)(clock, event, id) != 0) return -1;
  if (!is_world_clock(clock) || add(POSIX_TIMER, (intptr_t)*id)) return 0;
  NEXT(timer_delete)(*id);
  errno = EAGAIN;
  return -1;
}

INTERPOSE(int, timer_settime, timer_t id, int flags, const struct itimerspec *setting, struct itimerspec *before) {
  struct timer *timer = find(POSIX_TIMER, (intptr_t)id);
  return timer ? exchange(timer, flags & TIMER_ABSTIME, setting, before) : NEXT(timer_settime)(id, flags, setting, before);
}

INTERPOSE(int, timer_gettime, timer_t id, struct itimerspec *setting) {
  struct timer *timer = find(POSIX_TIMER, (intptr_t)id);
  return timer ? exchange(timer, false, NULL, setting) : NEXT(timer_gettime)(id, setting);
}

/* A child of vfork shares our memory, but closes descriptors of its own. */
INTERPOSE(int, close, int fd) {
  struct timer *timer = find(TIMER_FD, fd);
  if (timer && (!served_pid || served_pid == getpid())) forget(timer);
  return NEXT(close)(fd);
}

/* An eventfd reads and polls just as a timerfd does, and takes the same flags. */
INTERPOSE(int, timerfd_create, clockid_t clock, int flags) {
  (void)clock;
  int fd = eventfd(0, flags);
  if (fd < 0 || add(TIMER_FD, fd)) return fd;
  NEXT(close)(fd);
  errno = EMFILE;
  return -1;
}

INTERPOSE(int, timerfd_settime, int fd, int flags, const struct itimerspec *setting, struct itimerspec *before) {
  struct timer *timer = find(TIMER_FD, fd);
  return timer ? exchange(timer, flags & TFD_TIMER_ABSTIME, setting, before) : NEXT(timerfd_settime)(fd, flags, setting, before);
}

INTERPOSE(int, timerfd_gettime, int fd, struct itimerspec *setting) {
  struct timer *timer = find(TIMER_FD, fd);
  return timer ? exchange(timer, false, NULL, setting) : NEXT(timerfd_gettime)(fd, setting);
}
