/* Waits for a minute in each way that there is, and prints how long each took by its own clock. Usage: waits PTY PORT */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <fcntl.h>
#include <linux/futex.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <termios.h>
#include <threads.h>
#include <unistd.h>

#define MINUTE (&(struct timespec){60, 0})
#define TIME(name, ...)                                     \
  do {                                                      \
    double began = seconds();                               \
    __VA_ARGS__;                                            \
    printf("%s %.1f\n", name, seconds() - began);           \
  } while (0)

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static sem_t semaphore;
static volatile sig_atomic_t signals;
static int port, flag;

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

static struct timespec *in_a_minute(clockid_t clock) {
  static struct timespec time;
  clock_gettime(clock, &time);
  time.tv_sec += 60;
  return &time;
}

static void count_signal(int number) { signals += number > 0; }
static void post(union sigval unused) { sem_post(&semaphore); }

static void set_terminal(int least_bytes, int tenths) {
  struct termios settings;
  tcgetattr(port, &settings);
  settings.c_cc[VMIN] = least_bytes;
  settings.c_cc[VTIME] = tenths;
  tcsetattr(port, TCSANOW, &settings);
}

static void start_timer(struct sigevent event, int interval_seconds) {
  static timer_t timer;
  static int exists;
  if (exists++) timer_delete(timer);
  timer_create(CLOCK_REALTIME, &event, &timer);
  timer_settime(timer, 0, &(struct itimerspec){{interval_seconds, 0}, {interval_seconds ?: 60, 0}}, NULL);
}

/* The device answers with 6 bytes, and sends 5 more after so many seconds. */
static void ask_for_event(int after_seconds) {
  uint32_t ticks = after_seconds * 32768;
  uint8_t bytes[] = {0x20, 6, 0x0c, 0, ticks, ticks >> 8, ticks >> 16, ticks >> 24, 1, 1};
  if (write(port, bytes, sizeof bytes) < 0 || read(port, bytes, 6) != 6) abort();
}

static void take_event(void) {
  char bytes[5];
  if (read(port, bytes, sizeof bytes) != sizeof bytes) abort();
}

static int waiting(void) {
  int count;
  ioctl(port, FIONREAD, &count);
  return count;
}

static void *pump(void *unused) {
  while (!waiting()) usleep(0);
  take_event();
  pthread_mutex_lock(&mutex);
  flag = 1;
  pthread_mutex_unlock(&mutex);
  return unused;
}

static void spin_on_lock(void) {
  pthread_t thread;
  pthread_create(&thread, NULL, pump, NULL);
  for (int seen = 0; !seen; pthread_mutex_unlock(&mutex)) {
    pthread_mutex_lock(&mutex);
    seen = flag;
  }
  pthread_join(thread, NULL);
}

static void blocking_waits(void) {
  sigset_t all, none;
  sigfillset(&all);
  sigemptyset(&none);
  struct pollfd input = {port, POLLIN, 0};
  struct epoll_event event;
  int epoll = epoll_create1(0), word = 0;
  TIME("sleep", sleep(60));
  TIME("usleep", usleep(60000000));
  TIME("nanosleep", nanosleep(MINUTE, NULL));
  TIME("clock_nanosleep", clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, in_a_minute(CLOCK_REALTIME), NULL));
  TIME("thrd_sleep", thrd_sleep(MINUTE, NULL));
  TIME("poll", poll(&input, 1, 60000));
  TIME("ppoll", ppoll(&input, 1, MINUTE, &all));
  TIME("select", select(0, NULL, NULL, NULL, &(struct timeval){60, 0}));
  TIME("pselect", pselect(0, NULL, NULL, NULL, MINUTE, &all));
  TIME("epoll_wait", epoll_wait(epoll, &event, 1, 60000));
  TIME("epoll_pwait", epoll_pwait(epoll, &event, 1, 60000, &all));
  TIME("sigtimedwait", sigtimedwait(&all, NULL, MINUTE));
  TIME("futex", syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, MINUTE, NULL, 0));
  TIME("child", if (fork() == 0) _exit(sleep(60)); wait(NULL));

  pthread_cond_t plain = PTHREAD_COND_INITIALIZER, monotonic;
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
  pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
  pthread_cond_init(&monotonic, &attributes);
  sigprocmask(SIG_SETMASK, &all, NULL);
  pthread_mutex_lock(&mutex);
  TIME("sem_timedwait", sem_timedwait(&semaphore, in_a_minute(CLOCK_REALTIME)));
  TIME("sem_clockwait", sem_clockwait(&semaphore, CLOCK_MONOTONIC, in_a_minute(CLOCK_MONOTONIC)));
  TIME("cond_timedwait", pthread_cond_timedwait(&plain, &mutex, in_a_minute(CLOCK_REALTIME)));
  TIME("cond_monotonic", pthread_cond_timedwait(&monotonic, &mutex, in_a_minute(CLOCK_MONOTONIC)));
  TIME("cond_clockwait", pthread_cond_clockwait(&plain, &mutex, CLOCK_MONOTONIC, in_a_minute(CLOCK_MONOTONIC)));
  TIME("mutex_timedlock", pthread_mutex_timedlock(&mutex, in_a_minute(CLOCK_REALTIME)));
  pthread_mutex_unlock(&mutex);
  sigprocmask(SIG_SETMASK, &none, NULL);
}

static void timers(void) {
  uint64_t count;
  int fd = timerfd_create(CLOCK_MONOTONIC, 0);
  signal(SIGALRM, count_signal);
  signal(SIGRTMIN, count_signal);
  TIME("alarm", alarm(60); sleep(1000));
  TIME("setitimer", setitimer(ITIMER_REAL, &(struct itimerval){{20, 0}, {20, 0}}, NULL);
       for (signals = 0; signals < 3;) pause(); alarm(0));
  TIME("timer_signal", start_timer((struct sigevent){.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN}, 30);
       for (signals = 0; signals < 2;) sched_yield());
  TIME("timer_thread", start_timer((struct sigevent){.sigev_notify = SIGEV_THREAD, .sigev_notify_function = post}, 0);
       sem_wait(&semaphore));
  TIME("timerfd", timerfd_settime(fd, 0, &(struct itimerspec){{20, 0}, {20, 0}}, NULL); sleep(50);
       if (read(fd, &count, 8) < 0 || count != 2 || read(fd, &count, 8) < 0) abort(); close(fd));
}

static void reads(int tcp_port) {
  char bytes[16];
  set_terminal(0, 200);
  TIME("VTIME", for (int i = 0; i < 3; i++) if (read(port, bytes, 1) != 0) abort());
  set_terminal(1, 0);
  TIME("VMIN", ask_for_event(50); set_terminal(16, 100); if (read(port, bytes, sizeof bytes) != 5) abort());
  close(port);

  port = socket(AF_INET, SOCK_STREAM, 0);
  struct sockaddr_in address = {AF_INET, htons(tcp_port), {htonl(INADDR_LOOPBACK)}};
  if (connect(port, (struct sockaddr *)&address, sizeof address) != 0) abort();
  setsockopt(port, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){30, 0}, sizeof(struct timeval));
  TIME("SO_RCVTIMEO", if (read(port, bytes, 1) + recv(port, bytes, 1, 0) != -2) abort());
}

static void busy_loops(void) {
  char byte;
  TIME("spin_on_clock", while (seconds() < began + 60) {});
  TIME("spin_on_time", for (time_t end = time(NULL) + 60; time(NULL) < end;) {});
  TIME("spin_on_FIONREAD", ask_for_event(60); while (!waiting()) {} take_event());
  TIME("spin_on_poll", ask_for_event(60); while (!poll(&(struct pollfd){port, POLLIN, 0}, 1, 0)) {} take_event());
  TIME("spin_on_lock", ask_for_event(60); spin_on_lock());
  TIME("counted_sleeps", for (int i = 0; i < 75000 && !waiting(); i++) usleep(800));
  TIME("counted_polls", for (int i = 0; i < 12000 && !waiting(); i++) poll(&(struct pollfd){port, POLLIN, 0}, 1, 5));
  TIME("short_sleeps", for (int i = 0; i < 120000; i++) usleep(500));
  TIME("short_polls", ask_for_event(60); while (!poll(&(struct pollfd){port, POLLIN, 0}, 1, 5)) {} take_event());
  TIME("spin_on_read", ask_for_event(60); fcntl(port, F_SETFL, O_NONBLOCK);
       for (int got = 0; got < 5;) got += read(port, &byte, 1) > 0; fcntl(port, F_SETFL, 0));
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  port = open(argv[1], O_RDWR | O_NOCTTY);
  sem_init(&semaphore, 0, 0);
  blocking_waits();
  timers();
  busy_loops();
  reads(atoi(argv[2]));
}
