/* Spins in two threads for an hour, as the vendor's sl_bt hosts do: one polls the port, and one a lock. */
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/ioctl.h>
#include <unistd.h>

static int port, received;
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void *receive(void *unused) {
  for (char bytes[256];; usleep(0)) {
    int waiting = 0;
    poll(&(struct pollfd){port, POLLIN, 0}, 1, 5);
    ioctl(port, FIONREAD, &waiting);
    if (waiting > 0) waiting = read(port, bytes, sizeof bytes);
    pthread_mutex_lock(&mutex);
    received += waiting;
    pthread_mutex_unlock(&mutex);
  }
  return unused;
}

int main(int argc, char **argv) {
  static const char timer_each_minute[] = {0x20, 6, 0x0c, 0, 0, 0, 0x1e, 0, 1, 0};
  enum { RESPONSE_BYTES = 6, EVENT_BYTES = 5 };
  pthread_t thread;
  port = open(argv[argc - 1], O_RDWR | O_NOCTTY);
  if (write(port, timer_each_minute, sizeof timer_each_minute) < 0) return 1;
  pthread_create(&thread, NULL, receive, NULL);
  for (int seen = 0; seen < RESPONSE_BYTES + 60 * EVENT_BYTES; usleep(1)) {
    pthread_mutex_lock(&mutex);
    seen = received;
    pthread_mutex_unlock(&mutex);
  }
}
