// expect: unknown
// reason: signals
#include <signal.h>

static void handle(int number) { (void)number; }

int main(void) {
  signal(SIGINT, handle); // UNKNOWN
}
