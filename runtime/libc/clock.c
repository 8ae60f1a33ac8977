/* Clocks, and sleeping. */
#include "system.h"

/* Linux counts nanoseconds in 63 bits. */
#define MAX_SECONDS (sizeof(time_t) == 8 ? (size_t)9223372036 : INT32_MAX)

enum { MAX_NANOSECONDS = 999999999 };

time_t time(time_t *copy) {
  time_t now = (time_t)any_up_to(MAX_SECONDS);
  if (copy)
    *copy = now;
  return now;
}

int gettimeofday(struct timeval *now, void *zone) {
  if (now) {
    now->tv_sec = time(NULL);
    now->tv_usec = (long)any_up_to(999999);
  }
  fill_any((struct timezone *)zone);
  return 0;
}

int clock_gettime(clockid_t which, struct timespec *now) {
  static struct timespec latest;
  if ((which < CLOCK_REALTIME || which > CLOCK_BOOTTIME) && system_fails())
    return -1;
  time_t seconds = time(NULL);
  long nanoseconds = (long)any_up_to(MAX_NANOSECONDS);
  if (which == CLOCK_MONOTONIC) {
    __s2td_assume((seconds > latest.tv_sec) | ((seconds == latest.tv_sec) & (nanoseconds >= latest.tv_nsec)));
    latest.tv_sec = seconds;
    latest.tv_nsec = nanoseconds;
  }
  now->tv_sec = seconds;
  now->tv_nsec = nanoseconds;
  return 0;
}

clock_t clock(void) {
  static clock_t latest;
  __s2td_assumption("`clock` does not wrap around");
  clock_t now = (clock_t)any_up_to(LONG_MAX);
  __s2td_assume(now >= latest);
  return latest = now;
}

#define any_ticks() ((clock_t)any_up_to(LONG_MAX))

VALUE(clock_t, times, (struct tms *used),
      used ? *used = (struct tms){any_ticks(), any_ticks(), any_ticks(), any_ticks()}, 0 : 0, any_ticks())
VALUE(int, timespec_get, (struct timespec *now, int base), base == 1 && !clock_gettime(CLOCK_REALTIME, now))
REQUEST(int, clock_getres, (clockid_t which, struct timespec *step), system_fails(),
        step ? step->tv_sec = 0, step->tv_nsec = (long)any_between(1, MAX_NANOSECONDS) : 0, 0)
STATUS(clock_settime, (clockid_t which, const struct timespec *now), (__s2td_output(now, sizeof *now), system_fails()))
VALUE(double, difftime, (time_t later, time_t earlier),
      later >= earlier ? (double)((uint64_t)later - (uint64_t)earlier) : -(double)((uint64_t)earlier - (uint64_t)later))

/* Only a signal handler cuts a sleep short. */
VALUE(unsigned, sleep, (unsigned seconds), 0)
VALUE(int, usleep, (useconds_t microseconds), 0)
VALUE(int, clock_nanosleep, (clockid_t which, int flags, const struct timespec *span, struct timespec *left),
      span->tv_sec < 0 || span->tv_nsec < 0 || span->tv_nsec > MAX_NANOSECONDS ? EINVAL : 0)
VALUE(int, nanosleep, (const struct timespec *span, struct timespec *left),
      clock_nanosleep(CLOCK_REALTIME, 0, span, left) ? refuse(EINVAL) : 0)
