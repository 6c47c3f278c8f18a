/* Preloaded into one process, moves its wall clock and nobody else's. */
#define _GNU_SOURCE
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static _Atomic long shift_seconds;

void shift_wall_clock(long seconds) { shift_seconds = seconds; }

int clock_gettime(clockid_t clock, struct timespec *now) {
  int result = (int)syscall(SYS_clock_gettime, clock, now);
  if (clock == CLOCK_REALTIME) {
    now->tv_sec += shift_seconds;
  }
  return result;
}

int gettimeofday(struct timeval *now, void *zone) {
  int result = (int)syscall(SYS_gettimeofday, now, zone);
  now->tv_sec += shift_seconds;
  return result;
}
