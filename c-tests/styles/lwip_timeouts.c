// lwIP style: timers are kept in order of expiry, and a handler may set a new one.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

struct timeout { struct timeout *next; unsigned time; void (*handler)(void *); void *arg; };

static struct timeout *next_timeout;
static unsigned now;

static void sys_timeout(unsigned msecs, void (*handler)(void *), void *arg) {
  struct timeout *timeout = malloc(sizeof *timeout);
  *timeout = (struct timeout){NULL, now + msecs, handler, arg};
  if (!next_timeout || timeout->time < next_timeout->time) {
    timeout->next = next_timeout;
    next_timeout = timeout;
    return;
  }
  for (struct timeout *t = next_timeout; t; t = t->next)
    if (!t->next || timeout->time < t->next->time) {
      timeout->next = t->next;
      t->next = timeout;
      break;
    }
}

static void retransmit(void *arg) {
  if (s2td_any_bool())
    sys_timeout(2, retransmit, arg);
  else
    free(arg);
}

static void check_timeouts(void) {
  while (next_timeout && next_timeout->time <= now) {
    struct timeout *t = next_timeout;
    void (*handler)(void *) = t->handler;
    void *arg = t->arg;
    next_timeout = t->next;
    free(t);
    handler(arg);
  }
}

int main(void) {
  while (s2td_any_bool()) {
    sys_timeout(s2td_any_uchar(), retransmit, malloc(64));
    now++;
    check_timeouts();
  }
  while (next_timeout) {
    now = next_timeout->time;
    check_timeouts();
  }
}
