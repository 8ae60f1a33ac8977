// Runs generated programs natively. Their table is appended to this file.
//
//   driver LETTERS           each program on many inputs, unless its letter is B; prints new letters
//   driver - INDEX VALUE...  one program on one input
#include <sanitizer/allocator_interface.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

// Short inputs are tried in order, and choices are zero once this many inputs lead there.
enum { MOST_INPUTS = 512, MOST_OPTIONS = 8, MOST_CHOICES = 1 << 16, MOST_HANDLES = 1 << 12 };
enum { CLEAN = 0, CLEAN_SO_FAR = 50, ENDLESS = 51 };

static int choices[MOST_CHOICES], options[MOST_CHOICES], fixed, made, cut;
static long width, live;
// In a long run: the rounds of each loop, those of the current one, and how choices are made.
static int length, round_number;
static enum { LAST, FIRST, RANDOM } habit;
static char is_open[MOST_HANDLES];
static int handles;

const char *__asan_default_options(void) {
  return "symbolize=0:detect_leaks=0:redzone=64:malloc_context_size=0:quarantine_size_mb=1:"
         "max_malloc_fill_size=16000000:print_legend=0:fast_unwind_on_fatal=1";
}
const char *__ubsan_default_options(void) { return "symbolize=0"; }
const char *__msan_default_options(void) { return "symbolize=0:strict_string_checks=1"; }

// A recursion that never ends is no violation: s2td takes the stack to be unbounded.
void __sanitizer_report_error_summary(const char *summary) {
  if (strstr(summary, "stack-overflow"))
    _exit(ENDLESS);
}

int pick(int count) {
  if (length) {
    int last = count > length ? length : count - 1;
    return habit == LAST ? last : habit == FIRST ? 0 : random() % (last + 1);
  }
  if (count > MOST_OPTIONS)
    count = MOST_OPTIONS, cut = 1;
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

// Whether a loop with no bound goes on.
int more(void) { return length ? (round_number = (round_number + 1) % (length + 1)) != 0 : pick(2); }

void reach_error(void) { _exit(1); }

int open_any(void) {
  int descriptor = 3 + handles++ % (MOST_HANDLES - 3);
  live++, is_open[descriptor] = 1;
  return descriptor;
}

int read_any(int descriptor) {
  if (descriptor >= 0 && !is_open[descriptor])
    reach_error();
  return 0;
}

int close_any(int descriptor) {
  read_any(descriptor);
  if (descriptor >= 0)
    live--, is_open[descriptor] = 0;
  return 0;
}

static void on_malloc(const volatile void *block, size_t size) { live++; }
static void on_free(const volatile void *block) { live--; }
static void on_time_out(int number) { _exit(ENDLESS); }

// A program frees and closes everything or leaks: none ends with anything held in a global.
static void run(int (*program)(void)) {
  live = made = round_number = 0;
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
  // The longest takes a byte-wide counter around.
  static const int lengths[] = {3, 4, 5, 6, 7, 8, 12, 40, 270};
  for (int i = 0; cut && i < sizeof lengths / sizeof *lengths; i++)
    for (int turn = 0; turn < (lengths[i] < 40 ? 24 : 3); turn++) {
      length = lengths[i], habit = turn < RANDOM ? turn : RANDOM;
      run(program);
    }
  return cut ? CLEAN_SO_FAR : CLEAN;
}

static void watch(void) {
  signal(SIGVTALRM, on_time_out);
  setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_sec = 1}, NULL);
  __sanitizer_install_malloc_and_free_hooks(on_malloc, on_free);
}

extern int (*programs[])(void);

int main(int argc, char **argv) {
  if (argc > 2) {
    for (; fixed + 3 < argc; fixed++)
      choices[fixed] = atoi(argv[fixed + 3]);
    watch();
    run(programs[atoi(argv[2])]);
    return 0;
  }
  for (int index = 0, status; programs[index]; index++) {
    char *letter = &argv[1][index];
    if (*letter == 'B')
      continue;
    if (fork() == 0)
      watch(), _exit(explore(programs[index]));
    wait(&status);
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : 1;
    *letter = code == CLEAN ? 'S' : code == CLEAN_SO_FAR ? 's' : code == ENDLESS ? 'e' : 'B';
  }
  fputs(argv[1], stdout);
}
