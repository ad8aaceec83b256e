/*
 * The library that the lockstep clock preloads into host programs. It decides nothing: it reads the world's time from
 * a shared page, writes there what each thread waits for, and blocks until the emulator sends WAKE_SIGNAL.
 */
#pragma once
#undef _FORTIFY_SOURCE
#define _GNU_SOURCE
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/time.h>
#include <time.h>

_Static_assert(sizeof(long) == 8, "the lockstep clock needs a 64-bit system");

/* From here to `struct page`, shared-page.ts says the same. */
#define WAKE_SIGNAL 61
#define SLOT_COUNT 4096

enum wait_flags {
  PARKED = 1,      /* it spins, and must run again whenever anything happens */
  NEEDS_STEPS = 2, /* and also as time passes */
  KEEPS_TIME = 4,  /* it has a timeout of its own or reads a clock, so waiting may lead somewhere */
};

struct slot {
  _Atomic int32_t tid; /* 0 if free */
  int32_t flags;
  int64_t deadline_us; /* for a parked thread, the earliest time to wake it */
};

/* When a thread is taken to spin. spinners.ts sets and explains each. */
struct spin_limits {
  int32_t first_budget, io_budget, short_wait_us, short_poll_us, least_wait_us, exact_waits, counted_waits, remembered_parks;
};

struct page {
  volatile int64_t now_us;
  int64_t date_us; /* the real-time clock at time 0 */
  struct spin_limits limits;
  int64_t wake_budget; /* what a parked thread may spend after the next wake-up */
  _Atomic uint32_t transfers;
  _Atomic uint32_t slots_used;
  struct slot slots[SLOT_COUNT];
};

/* What a call takes from the budget. The more surely it belongs to a busy loop, the more. */
enum cost { LOCK_COST = 1, CLOCK_COST = 16, POLL_COST = 256 };

#define NEVER INT64_MAX
/* A deadline that comes even before the world takes in what hosts have sent. */
#define FIRST_OF_ALL (-1)
#define US_PER_SECOND 1000000L

/* Defines our version of a libc function. The label avoids a clash with prototypes, which differ among libcs. */
#define INTERPOSE(type, name, ...)                                                        \
  type our_##name(__VA_ARGS__) __asm__(#name) __attribute__((visibility("default"))); \
  type our_##name(__VA_ARGS__)

/* The libc's own version: of any function, and of one that only newer headers declare. */
#define REAL(name) ((__typeof__(&name))FIND_ONCE(#name))
#define NEXT(name) ((__typeof__(&our_##name))FIND_ONCE(#name))
#define FIND_ONCE(text) ({ static void *found; found ? found : (found = find_in_libc(text)); })
void *find_in_libc(const char *name);

/* clocks.c. All times are the world's, in microseconds. */
extern struct page *mapped_page __attribute__((visibility("hidden")));
struct page *map_page(void);
/* Another library's constructor may call us before ours has run. */
static inline struct page *shared_page(void) { return mapped_page ? mapped_page : map_page(); }
static inline int64_t now_us(void) { return shared_page()->now_us; }
bool is_world_clock(clockid_t clock);
bool is_valid(const struct timespec *time);
int64_t duration_us(struct timespec time);
int64_t deadline_after(const struct timespec *timeout); /* NEVER for NULL */
int64_t deadline_at(const struct timespec *time);
struct timespec timespec_of(int64_t us);
struct timespec time_left(int64_t deadline_us);
static inline struct timespec from_timeval(struct timeval t) { return (struct timespec){t.tv_sec, t.tv_usec * 1000}; }
static inline struct timeval to_timeval(struct timespec t) { return (struct timeval){t.tv_sec, t.tv_nsec / 1000}; }

/* threads.c */
enum wait_kind {
  PLAIN,
  ON_DESCRIPTORS,
  ON_TERMINAL, /* a read's timeout, which most programs just try again after */
};

struct wait {
  bool is_short, is_parked;
  int64_t outer_deadline_us; /* a signal handler may wait while its thread does */
  struct timespec outer_limit;
};

/*
 * The timeout to give the real call, relative or absolute: zero once the deadline has come, and centuries until then.
 * The signal handler zeroes it in place, which also ends the waits that libc restarts, such as a condition's.
 */
extern __thread struct timespec limit;

struct wait begin_wait(enum wait_kind kind, int64_t deadline_us);
void end_wait(const struct wait *wait, bool timed_out);
void let_ports_settle(void);
void count_call(enum cost cost);
void count_transfer(void);
void count_lock(int change);

/* Makes `call` with `limit` as its timeout. At the deadline it is made once more, so that what is ready wins. */
#define TIMED_WAIT(kind, deadline_us, call, timed_out)               \
  ({                                                                 \
    struct wait wait = begin_wait(kind, deadline_us);                \
    long result;                                                     \
    do result = (call);                                              \
    while (result == -1 && errno == EINTR && limit.tv_sec == 0);     \
    end_wait(&wait, timed_out);                                      \
    result;                                                          \
  })
