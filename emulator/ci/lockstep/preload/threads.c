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

#define LIMITS (shared_page()->limits)

static const struct timespec CENTURIES = {INT64_C(1) << 33, 0}, AT_ONCE = {0, 0};

__thread struct timespec limit;

static __thread struct {
  struct slot *volatile slot;
  bool has_started, has_spun;
  int locks_held;
  int short_waits;         /* in a row, with no I/O */
  int reads_clock, sleeps; /* for so many more parks */
  int64_t budget;
  int64_t seen_us;  /* the time of its last call */
  int64_t slept_us; /* where its short waits would have brought it, had each been exact */
} self;

static void withdraw(void) {
  struct slot *slot = self.slot ? __atomic_exchange_n(&self.slot, NULL, __ATOMIC_SEQ_CST) : NULL;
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
  struct wait wait = {false, blocks && flags & PARKED, self.slot ? self.slot->deadline_us : NEVER, limit};
  withdraw();
  limit = blocks ? CENTURIES : AT_ONCE;
  if (blocks && deadline_us != NEVER) publish(flags, deadline_us);
  return wait;
}

static void leave(const struct wait *wait) {
  withdraw();
  limit = wait->outer_limit;
  if (wait->outer_deadline_us != NEVER) publish(KEEPS_TIME, wait->outer_deadline_us);
  if (!wait->is_parked) return;
  self.has_spun = true;
  if (self.reads_clock) self.reads_clock--;
  if (self.sleeps) self.sleeps--;
  self.budget = shared_page()->wake_budget;
  self.seen_us = now_us();
}

static int parked_flags(void) {
  return PARKED | (self.reads_clock ? NEEDS_STEPS | KEEPS_TIME : 0) | (self.sleeps ? NEEDS_STEPS : 0);
}

static void park(void) {
  int error = errno;
  /* Its short waits have fallen behind. To make that up later would cut a timeout short. */
  if (self.slept_us < now_us()) self.slept_us = now_us();
  struct wait wait = enter(parked_flags(), 0, true);
  REAL(ppoll)(NULL, 0, &limit, NULL);
  leave(&wait);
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
  self.budget = LIMITS.first_budget;
  self.seen_us = now_us();
}

void count_call(enum cost cost) {
  notice_time();
  if (cost == CLOCK_COST) self.reads_clock = LIMITS.remembered_parks;
  self.budget -= cost;
  /* To park with a lock would hold up other threads, so it has a little longer to let go. */
  if (self.budget < (self.locks_held > 0 ? -LIMITS.io_budget : 0)) park();
}

void count_transfer(void) {
  notice_time();
  shared_page()->transfers++;
  self.short_waits = 0;
  self.budget = self.has_spun ? LIMITS.io_budget : LIMITS.first_budget;
}

void count_lock(int change) {
  if (self.locks_held + change >= 0) self.locks_held += change;
}

static bool is_short(enum wait_kind kind, int64_t length_us) {
  bool only_polls = kind == ON_DESCRIPTORS && !self.reads_clock;
  return length_us > 0 && length_us <= (only_polls ? LIMITS.short_poll_us : LIMITS.short_wait_us) && !self.locks_held;
}

/* A loop of short waits spins too. It is parked in one of them, and when woken runs through those that have passed. */
static struct wait begin_short_wait(int64_t length_us) {
  self.sleeps = LIMITS.remembered_parks;
  if (self.short_waits <= LIMITS.counted_waits) self.short_waits++;
  bool is_exact = self.short_waits <= LIMITS.exact_waits;
  if (is_exact) self.slept_us = now_us() + length_us;
  else self.slept_us += length_us > LIMITS.least_wait_us ? length_us : LIMITS.least_wait_us;
  struct wait wait = enter(is_exact ? KEEPS_TIME : parked_flags(), self.slept_us, self.slept_us > now_us());
  wait.is_short = true;
  return wait;
}

struct wait begin_wait(enum wait_kind kind, int64_t deadline_us) {
  notice_time();
  if (is_short(kind, deadline_us - now_us())) return begin_short_wait(deadline_us - now_us());
  if (deadline_us < now_us()) self.sleeps = LIMITS.remembered_parks;
  return enter(kind == ON_TERMINAL && !self.reads_clock ? 0 : KEEPS_TIME, deadline_us, deadline_us > now_us());
}

void end_wait(const struct wait *wait, bool timed_out) {
  leave(wait);
  if (wait->is_short) self.seen_us = now_us();
  if (wait->is_short && !timed_out) self.slept_us = now_us();
  if (!wait->is_short || !timed_out) count_call(timed_out ? POLL_COST : LOCK_COST);
  /* The program may be counting them towards a timeout, so it must not be parked before it has caught up. */
  else if (self.short_waits <= LIMITS.counted_waits && self.budget < LIMITS.io_budget) self.budget = LIMITS.io_budget;
}
