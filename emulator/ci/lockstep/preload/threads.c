/*
 * How a thread waits for the world's time. One that blocks publishes its deadline. One that spins never blocks, so its
 * calls are counted, and it is parked when they have used up its budget. A count, unlike processor time, is the same
 * under any load.
 */
#include "lockstep.h"
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

/* So many short waits in a row are exact. Later ones are right on average, which saves a wake-up for each. */
#define EXACT_SHORT_WAITS 4
/* What Linux adds to a sleep. Programs that count their sleeps rely on it. */
#define TIMER_SLACK_US 50
/* That a thread has read the clock, or slept, is remembered until it has been parked this often. */
#define REMEMBERED_PARKS 16

static const struct timespec CENTURIES = {INT64_C(1) << 33, 0}, AT_ONCE = {0, 0};

__thread struct timespec limit;
__thread bool polls_terminal;

static __thread struct {
  struct slot *volatile slot;
  bool has_started, has_spun;
  int locks_held, short_waits;
  int reads_clock, sleeps; /* for so many more parks */
  int64_t budget;
  int64_t seen_us;  /* the time of its last call */
  int64_t slept_us; /* where its short waits would have brought it, had each been exact */
} self;

static void withdraw(void) {
  struct slot *slot = __atomic_exchange_n(&self.slot, NULL, __ATOMIC_SEQ_CST);
  if (slot) slot->tid = 0;
}

static void on_wake(int number) {
  (void)number;
  limit = AT_ONCE;
  withdraw();
}

static void publish(int flags, int64_t deadline_us) {
  /* Each time, since a program may reset every handler or block every signal. */
  struct sigaction action = {.sa_handler = on_wake, .sa_flags = SA_ONSTACK};
  sigaction(WAKE_SIGNAL, &action, NULL);
  sigaddset(&action.sa_mask, WAKE_SIGNAL);
  pthread_sigmask(SIG_UNBLOCK, &action.sa_mask, NULL);

  struct page *page = shared_page();
  int32_t tid = (int32_t)REAL(syscall)(SYS_gettid);
  for (uint32_t index = 0; index < SLOT_COUNT; index++) {
    struct slot *slot = &page->slots[index];
    if (!atomic_compare_exchange_strong(&slot->tid, &(int32_t){0}, tid)) continue;
    slot->flags = flags;
    slot->deadline_us = deadline_us;
    for (uint32_t used = 0; used <= index && !atomic_compare_exchange_weak(&page->slots_used, &used, index + 1);) {}
    self.slot = slot;
    return;
  }
  fputs("vgecko: too many threads wait on the lockstep clock\n", stderr);
  abort();
}

static struct wait enter(int flags, int64_t deadline_us, bool blocks) {
  struct wait wait = {deadline_us, false, self.slot ? self.slot->deadline_us : NEVER, limit};
  withdraw();
  limit = blocks ? CENTURIES : AT_ONCE;
  if (blocks && deadline_us != NEVER) publish(flags, deadline_us);
  return wait;
}

static void leave(const struct wait *wait) {
  withdraw();
  limit = wait->outer_limit;
  if (wait->outer_deadline_us != NEVER) publish(KEEPS_TIME, wait->outer_deadline_us);
}

static void park(int64_t earliest_us) {
  int error = errno;
  int flags = PARKED | (self.reads_clock ? NEEDS_STEPS | KEEPS_TIME : 0) | (self.sleeps ? NEEDS_STEPS : 0);
  struct wait wait = enter(flags, earliest_us, true);
  REAL(ppoll)(NULL, 0, &limit, NULL);
  leave(&wait);
  self.has_spun = true;
  if (self.reads_clock) self.reads_clock--;
  if (self.sleeps) self.sleeps--;
  self.budget = shared_page()->wake_budget;
  self.seen_us = now_us();
  errno = error;
}

void let_ports_settle(void) {
  struct wait wait = enter(0, FIRST_OF_ALL, true);
  while (limit.tv_sec) REAL(ppoll)(NULL, 0, &limit, NULL);
  leave(&wait);
}

/* If time has moved and the thread was not parked, it has blocked in some way, and so it does not spin. */
static void notice_time(void) {
  if (self.has_started && self.seen_us == now_us()) return;
  self.has_started = true;
  self.has_spun = false;
  self.short_waits = self.reads_clock = self.sleeps = 0;
  self.budget = shared_page()->first_budget;
  self.seen_us = now_us();
}

void count_call(enum cost cost) {
  notice_time();
  if (cost == CLOCK_COST) self.reads_clock = REMEMBERED_PARKS;
  self.budget -= cost;
  /* To park with a lock would hold up other threads, so it has a little longer to let go. */
  if (self.budget < (self.locks_held > 0 ? -shared_page()->io_budget : 0)) park(0);
}

void count_transfer(void) {
  struct page *page = shared_page();
  notice_time();
  page->transfers++;
  self.short_waits = 0;
  self.budget = self.has_spun ? page->io_budget : page->first_budget;
}

void count_lock(int change) {
  if (self.locks_held + change >= 0) self.locks_held += change;
}

struct wait begin_wait(int64_t deadline_us) {
  notice_time();
  bool is_future = deadline_us > now_us();
  bool is_short = is_future && deadline_us - now_us() < shared_page()->short_wait_us && self.locks_held == 0;
  if (is_short && self.short_waits <= EXACT_SHORT_WAITS) {
    self.short_waits++;
    self.slept_us = now_us();
  }
  bool is_deferred = is_short && self.short_waits > EXACT_SHORT_WAITS;
  struct wait wait = enter(polls_terminal && !self.reads_clock ? 0 : KEEPS_TIME, deadline_us, is_future && !is_deferred);
  wait.is_short = is_short;
  return wait;
}

void end_wait(const struct wait *wait, bool timed_out) {
  leave(wait);
  if (wait->is_short || wait->deadline_us < now_us()) self.sleeps = REMEMBERED_PARKS;
  if (wait->is_short) self.seen_us = now_us();
  if (wait->is_short && timed_out && wait->deadline_us > now_us()) {
    int64_t length_us = wait->deadline_us - now_us();
    self.slept_us += length_us > TIMER_SLACK_US ? length_us : TIMER_SLACK_US;
    for (; now_us() < self.slept_us; park(self.slept_us)) self.sleeps = REMEMBERED_PARKS;
  } else {
    count_call(timed_out ? POLL_COST : LOCK_COST);
  }
}
