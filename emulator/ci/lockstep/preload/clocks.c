/* The shared page, and the clocks that a program reads. */
#include "lockstep.h"
#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* The monotonic clocks at time 0. Programs often take 0 for "not set". */
#define UPTIME_US (1000 * US_PER_SECOND)
/* A timeout of over a century is a program's way to say "for ever". */
#define MAX_SECONDS (INT64_C(1) << 32)

struct page *mapped_page;

void *find_in_libc(const char *name) {
#ifdef __GLIBC__
  /* Before glibc 2.36, dlsym gives the oldest version of a symbol, and these have changed their types since. */
  const char *version = !strncmp(name, "timer_", 6) ? "GLIBC_2.3.3" : strstr(name, "_cond_") ? "GLIBC_2.3.2" : NULL;
  void *newer = version ? dlvsym(RTLD_NEXT, name, version) : NULL;
  if (newer) return newer;
#endif
  return dlsym(RTLD_NEXT, name);
}

struct page *map_page(void) {
  const char *path = getenv("VGECKO_LOCKSTEP");
  int fd = path ? REAL(open)(path, O_RDWR | O_CLOEXEC) : -1;
  void *mapped = mmap(NULL, sizeof(struct page), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (mapped == MAP_FAILED) {
    fputs("vgecko: the lockstep clock cannot open the file that VGECKO_LOCKSTEP names\n", stderr);
    _exit(126);
  }
  REAL(close)(fd);
  return mapped_page = mapped;
}

/* Early, since a program may go on to clear its environment or change its user. */
__attribute__((constructor)) static void start(void) { shared_page(); }

static bool is_date(clockid_t clock) {
  return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_REALTIME_ALARM ||
         clock == CLOCK_TAI;
}

/* All but those that count processor time. */
bool is_world_clock(clockid_t clock) {
  return clock >= 0 && clock <= CLOCK_TAI && clock != CLOCK_PROCESS_CPUTIME_ID && clock != CLOCK_THREAD_CPUTIME_ID;
}

bool is_valid(const struct timespec *time) {
  if (!time || (time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < 1000000000)) return true;
  errno = EINVAL;
  return false;
}

int64_t duration_us(struct timespec time) { return time.tv_sec * US_PER_SECOND + (time.tv_nsec + 999) / 1000; }

int64_t deadline_after(const struct timespec *timeout) {
  return !timeout || timeout->tv_sec >= MAX_SECONDS ? NEVER : now_us() + duration_us(*timeout);
}

/* A condition variable does not tell which clock it uses, but the two are decades apart. */
int64_t deadline_at(const struct timespec *time) {
  if (!time || time->tv_sec >= 2 * MAX_SECONDS) return NEVER;
  int64_t us = duration_us(*time), date_us = shared_page()->date_us;
  return us - (us > date_us / 2 ? date_us : UPTIME_US);
}

struct timespec timespec_of(int64_t us) { return (struct timespec){us / US_PER_SECOND, us % US_PER_SECOND * 1000}; }

struct timespec time_left(int64_t deadline_us) {
  return timespec_of(deadline_us > now_us() ? deadline_us - now_us() : 0);
}

static struct timespec read_clock(clockid_t clock) {
  count_call(CLOCK_COST);
  return timespec_of(now_us() + (is_date(clock) ? shared_page()->date_us : UPTIME_US));
}

INTERPOSE(int, clock_gettime, clockid_t clock, struct timespec *time) {
  if (!is_world_clock(clock)) return NEXT(clock_gettime)(clock, time);
  *time = read_clock(clock);
  return 0;
}

INTERPOSE(int, gettimeofday, struct timeval *time, struct timezone *zone) {
  if (time) *time = to_timeval(read_clock(CLOCK_REALTIME));
  if (zone) *zone = (struct timezone){0, 0};
  return 0;
}

INTERPOSE(time_t, time, time_t *copy) {
  time_t seconds = read_clock(CLOCK_REALTIME).tv_sec;
  if (copy) *copy = seconds;
  return seconds;
}

INTERPOSE(int, timespec_get, struct timespec *time, int base) {
  if (base != TIME_UTC) return NEXT(timespec_get)(time, base);
  *time = read_clock(CLOCK_REALTIME);
  return base;
}
