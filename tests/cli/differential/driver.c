// Runs generated programs natively. The programs and their table are appended to this file.
//
//   driver                   every program on every input; prints one letter for each
//   driver INDEX VALUE...    one program on one input
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

// Where a loop on an input has no bound, choices are zero once this many inputs lead there.
enum { MOST_INPUTS = 4096, MOST_CHOICES = 1 << 16, CLEAN = 0, CLEAN_SO_FAR = 50, ENDLESS = 51 };

static int choices[MOST_CHOICES], options[MOST_CHOICES], fixed, made, cut;
static long width, live;

const char *__asan_default_options(void) { return "symbolize=0:detect_leaks=0:redzone=64"; }
const char *__ubsan_default_options(void) { return "symbolize=0"; }

// A recursion that never ends is no violation: s2td takes the stack to be unbounded.
void __sanitizer_report_error_summary(const char *summary) {
  if (strstr(summary, "stack-overflow"))
    _exit(ENDLESS);
}

static int pick(int count) {
  if (made >= fixed && width * count > MOST_INPUTS) {
    cut = 1;
    return 0;
  }
  if (width <= MOST_INPUTS)
    width *= count;
  if (made >= fixed)
    choices[made] = 0;
  options[made] = count;
  return choices[made++];
}

static int flip(void) { return pick(2); }
static void reach_error(void) { _exit(1); }

// A program frees everything or leaks: none ends with a pointer in a global.
#define malloc(size) (live++, malloc(size))
#define calloc(count, size) (live++, calloc(count, size))
static void counted_free(void *block) {
  live -= block != NULL;
  free(block);
}
#define free counted_free

static void run(int (*program)(void)) {
  made = 0;
  width = 1;
  program();
  if (live)
    _exit(1);
}

static int explore(int (*program)(void)) {
  do {
    run(program);
    for (fixed = made; fixed > 0 && ++choices[fixed - 1] == options[fixed - 1];)
      fixed--;
  } while (fixed > 0);
  return cut ? CLEAN_SO_FAR : CLEAN;
}

extern int (*programs[])(void);

int main(int argc, char **argv) {
  if (argc > 1) {
    for (; fixed + 2 < argc; fixed++)
      choices[fixed] = atoi(argv[fixed + 2]);
    run(programs[atoi(argv[1])]);
    return 0;
  }
  for (int index = 0, status; programs[index]; index++) {
    if (fork() == 0)
      _exit(explore(programs[index]));
    wait(&status);
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : 1;
    putchar(code == CLEAN ? 'S' : code == CLEAN_SO_FAR ? 's' : code == ENDLESS ? 'e' : 'B');
  }
}
