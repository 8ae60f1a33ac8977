/* Calls glibc and the models, renamed to model_*, on random arguments. For each outcome, a search
 * over the contract's choices must find a run that has it too, or one that fails. Each block ends
 * at a page that may not be touched, so a failure is a fault. */
#include "system.h"

#include <libgen.h>
#include <setjmp.h>
#include <sys/mman.h>

enum { ROUNDS = 400, SIZE = 32, BLOCKS = 3, PAGE = 4096, MAX_CHOICES = 12 };

/* All that a call may read or change: two blocks of text, and one of results. */
static char *blocks[BLOCKS];
struct results { long long wide; int ints[2]; char *end; size_t size; };

static struct outcome { char bytes[BLOCKS][SIZE]; long long result; int error; } before, wanted, got;

static void save(struct outcome *outcome) {
  for (int i = 0; i < BLOCKS; i++)
    memcpy(outcome->bytes[i], blocks[i], SIZE);
}

extern int model___s2td_errno;

static void start_afresh(void) {
  for (int i = 0; i < BLOCKS; i++)
    memcpy(blocks[i], before.bytes[i], SIZE);
  errno = model___s2td_errno = 0;
}

/* The search runs a contract again and again, and counts its choices up as an odometer does. */

enum ending { RETURNED, CUT_OFF, FAILED };
static jmp_buf run;
static struct { size_t taken, count; } choices[MAX_CHOICES];
static int made, planned;

static void end_run(enum ending ending) { _longjmp(run, ending); }
static void on_fault(int signal) { end_run(FAILED); }

static size_t choose(size_t count) {
  if (made == MAX_CHOICES)
    end_run(CUT_OFF);
  if (made == planned)
    choices[planned++].taken = 0;
  choices[made].count = count;
  return choices[made++].taken;
}

static bool plan_another_run(void) {
  while (planned > 0 && ++choices[planned - 1].taken == choices[planned - 1].count)
    planned--;
  made = 0;
  return planned > 0;
}

/* A number that the wanted outcome holds: any other could not lead to it. */
static long long choose_wanted(void) {
  struct results results;
  memcpy(&results, wanted.bytes[2], sizeof results);
  long long numbers[] = {wanted.result, wanted.error, results.wide, results.ints[0], results.ints[1]};
  return numbers[choose(sizeof numbers / sizeof *numbers)];
}

static int block_of(const void *pointer) {
  for (int i = 0; i < BLOCKS; i++)
    if ((uintptr_t)pointer - (uintptr_t)blocks[i] < SIZE)
      return i;
  return -1;
}

static char wanted_at(const char *place) {
  int block = block_of(place);
  return block < 0 ? 0 : wanted.bytes[block][place - blocks[block]];
}

/* What models and contracts are written in. */

bool model___s2td_choose_bool(void) { return choose(2); }
int model___s2td_choose_int(void) { return choose_wanted(); }
/* A signed number is made by moving an unsigned one down. */
uint64_t model___s2td_choose_wide(void) { return choose_wanted() ^ (uint64_t)choose(2) << 63; }

/* A place in a block, a length near the result, or an unsigned number of the outcome. */
size_t model___s2td_choose_size(void) {
  size_t number = choose(SIZE + 6);
  if (number == SIZE + 5)
    return (unsigned)choose_wanted();
  return number <= SIZE ? number : wanted.result - (number - SIZE - 1);
}

void model___s2td_assume(bool condition) {
  if (!condition)
    end_run(CUT_OFF);
}

void model___s2td_read(const volatile char *start, size_t length) {
  for (size_t i = 0; i < length; i++)
    start[i];
}

void model___s2td_write(char *to, size_t length) {
  for (size_t i = 0; i < length; i++)
    to[i] = wanted_at(to + i);
}

void model___s2td_primitive_write_text(char *to, size_t length) {
  for (size_t i = 0; i < length; i++)
    to[i] = wanted_at(to + i) ?: 1;
}

size_t model___s2td_primitive_text(const char *start, size_t limit) {
  int block = block_of(start);
  size_t room = block < 0 ? SIZE_MAX : blocks[block] + SIZE - start;
  return choose(1 + strnlen(start, limit < room ? limit : room));
}

size_t model___s2td_primitive_length(const char *start, size_t limit) { return model___s2td_primitive_text(start, limit); }
void model___s2td_primitive_terminator(const char *at) { model___s2td_assume(*at == 0); }
bool model___s2td_primitive_same_block(void *a, void *b) { return block_of(a) >= 0 && block_of(a) == block_of(b); }
void model___s2td_output(const char *start, size_t length) { model___s2td_read(start, length); }
void model___s2td_unsupported(const char *what) { exit(printf("unsupported: %s\n", what)); }
void model___s2td_assumption(void) {}
void model___s2td_use(void) {}
void model___s2td_clear(void) {}
bool model___s2td_checks_uninit(void) { return false; }
bool model___s2td_checks_handles(void) { return false; }
bool model___s2td_has_known_abi(void) { return true; }
void *model_memcpy(void *to, const void *from, size_t size) { return memcpy(to, from, size); }
void *model_memmove(void *to, const void *from, size_t size) { return memmove(to, from, size); }
void *model_memset(void *to, int byte, size_t size) { return memset(to, byte, size); }
unsigned long long model___udivdi3(unsigned long long a, unsigned long long b) { return a / b; }
unsigned long long model___umoddi3(unsigned long long a, unsigned long long b) { return a % b; }
long long model___divdi3(long long a, long long b) { return a / b; }
long long model___moddi3(long long a, long long b) { return a % b; }

/* Evaluates `call`, in which `F` is `function`, and notes how that ends. */
static enum ending ending;
#define RUN(outcome, function, call, error_number)                                                \
  do {                                                                                            \
    __typeof__(function) *F = function;                                                           \
    start_afresh();                                                                               \
    if ((ending = _setjmp(run)) == RETURNED)                                                      \
      outcome.result = (long long)(call), outcome.error = error_number, save(&outcome);           \
  } while (0)

static bool is_wanted(void) {
  return got.result == wanted.result && got.error == wanted.error && !memcmp(got.bytes, wanted.bytes, sizeof got.bytes);
}

/* Whether each string is terminated and each buffer as large as is said: then nothing may fail. */
static bool is_harmless;
static int round_number;

#define ALLOWS(name, reference, call, error_number)                                               \
  do {                                                                                            \
    extern __typeof__(reference) model___s2td_contract_##name;                                    \
    RUN(wanted, reference, call, error_number);                                                   \
    bool has_returned = ending == RETURNED, is_allowed = false;                                   \
    made = planned = 0;                                                                           \
    do {                                                                                          \
      RUN(got, model___s2td_contract_##name, call, model___s2td_errno);                           \
      is_allowed = ending == FAILED ? !is_harmless : ending == RETURNED && has_returned && is_wanted(); \
    } while (!is_allowed && plan_another_run());                                                  \
    if (!is_allowed)                                                                              \
      exit(printf("round %d: no run is like %s in %s, which gives %lld\n", round_number, #reference, #call, wanted.result)); \
  } while (0)

#define CHECK_AS(name, real, call)                                                                \
  do {                                                                                            \
    extern __typeof__(real) model_##name;                                                         \
    ALLOWS(name, model_##name, call, model___s2td_errno);                                         \
    if (is_harmless)                                                                              \
      ALLOWS(name, real, call, errno);                                                            \
  } while (0)
#define CHECK(name, ...) CHECK_AS(name, name, F(__VA_ARGS__))

static size_t below(size_t limit) { return random() % limit; }

/* Fills a block, and gives a short text at its end. */
static char *any_text(int block, const char *alphabet) {
  char *bytes = before.bytes[block];
  for (int i = 0; i < SIZE; i++)
    bytes[i] = below(12) ? alphabet[below(strlen(alphabet))] : 0;
  if (is_harmless || below(2))
    bytes[SIZE - 1] = 0;
  return blocks[block] + SIZE - 1 - below(8);
}

static long long any_number(void) {
  long long power = 1;
  for (size_t digits = below(19); digits; digits--)
    power *= 10;
  long long numbers[] = {power, power - 1, -power, 1 - power, INT_MIN, LLONG_MIN, -1, 1ll << below(63)};
  return numbers[below(sizeof numbers / sizeof *numbers)];
}

static int print(__typeof__(vsnprintf) *function, char *buffer, size_t size, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  return function(buffer, size, format, arguments);
}

static int scan_text(__typeof__(vsscanf) *function, const char *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  return function(text, format, arguments);
}

static int scan(__typeof__(vfscanf) *function, FILE *stream, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  return function(stream, format, arguments);
}

static int by_value(const void *left, const void *right) { return *(const char *)left - *(const char *)right; }

static uint64_t bits_of(double number) { return __builtin_bit_cast(uint64_t, number); }

static void check_strings(void) {
  char *a = any_text(0, "abB/\xe9"), *b = any_text(1, "abB/\xe9");
  size_t in_a = blocks[0] + SIZE - a, in_b = blocks[1] + SIZE - b, room = in_a < in_b ? in_a : in_b;
  size_t limit = below(10), length = is_harmless ? below(room + 1) : limit;
  int c = "ab/\xe9"[below(5)] + 256 * below(2);
  CHECK_AS(__s2td_strlen, strlen, F(a));
  CHECK_AS(__s2td_strnlen, strnlen, F(a, limit));
  CHECK(strcmp, a, b);
  CHECK(strncmp, a, b, limit);
  CHECK(strncasecmp, a, b, limit);
  CHECK(memcmp, a, b, length);
  CHECK(memchr, a, c, length);
  CHECK(strchrnul, a, c);
  CHECK(strrchr, a, c);
  CHECK(strspn, a, b);
  CHECK(strcspn, a, b);
  CHECK(strstr, a, b);
  CHECK(strcasestr, a, b);
  CHECK(fnmatch, a, b, 0);
  /* A constant "." has no fixed address. */
  CHECK_AS(dirname, dirname, F(a) == a);
  CHECK_AS(__xpg_basename, __xpg_basename, *a ? F(a) : NULL);
  CHECK_AS(qsort, qsort, (F(a, length % 4, 1, by_value), 0));
  CHECK_AS(bsearch, bsearch, F(b, a, length % 4, 1, by_value));
}

static void check_characters(int c) {
#define CLASS(name) CHECK(name, c);
  CLASS(isupper) CLASS(islower) CLASS(isalpha) CLASS(isdigit) CLASS(isxdigit) CLASS(isspace) CLASS(isprint)
  CLASS(isgraph) CLASS(isblank) CLASS(iscntrl) CLASS(ispunct) CLASS(isalnum) CLASS(tolower) CLASS(toupper)
}

static void check_numbers(struct results *results) {
  char *text = any_text(0, "0019fx- ");
  int base = (int[]){0, 1, 8, 10, 16, 36, 37}[below(7)];
  char **end = below(4) ? &results->end : NULL;
  CHECK(strtol, text, end, base);
  CHECK(strtoll, text, end, base);
  CHECK(strtoul, text, end, base);
  CHECK(strtoull, text, end, base);
  text = any_text(0, "0019.- ");
  CHECK_AS(strtod, strtod, bits_of(F(text, end)));
  CHECK_AS(vsscanf, vsscanf, scan_text(F, text, "%d %lld", results->ints, &results->wide));
  CHECK_AS(vsscanf, vsscanf, scan_text(F, text, "%3s%n", blocks[1], results->ints));
}

static void check_printing(void) {
  static const char *const flags[] = {"", "", "", "-", "0", "+", " ", "#"}, *const widths[] = {"", "", "3", "12"},
                           *const precisions[] = {"", "", "", ".", ".2", ".15"};
  char *text = any_text(1, "ab"), *buffer = blocks[0] + below(SIZE), format[32];
  size_t size = below(1 + (is_harmless ? blocks[0] + SIZE - buffer : SIZE));
  const char *flag = flags[below(8)], *width = widths[below(4)], *precision = precisions[below(6)];
  long long number = any_number();
  double real = (double[]){0, -1.5, 1e-300, -1.7e308, 99999.95, INFINITY}[below(6)];
  int amount = (int)below(20) - 8;
#define PRINTS(...) CHECK_AS(vsnprintf, vsnprintf, print(F, buffer, size, __VA_ARGS__))
#define WITH(modifier, kinds)                                                                     \
  sprintf(format, "<%%%s%s%s%s%c", flag, width, precision, modifier, kinds[below(sizeof kinds - 1)])
  WITH(((const char *[]){"", "", "h", "hh"})[below(4)], "diuoxX");
  PRINTS(format, (int)number);
  WITH("ll", "diuoxX");
  PRINTS(format, number);
  WITH("", "feg");
  PRINTS(format, real);
  PRINTS("%s%%%c", text, amount & 1);
  PRINTS("%*.*s|%zu", amount, amount / 2, text, (size_t)number);
  PRINTS("%p", (void *)(uintptr_t)number);
}

/* A model of a stream reads anything, so only glibc has outcomes to compare with. */
static void check_reading(struct results *results) {
  extern FILE model___s2td_stdin;
  char *text = any_text(1, "12a \n\xff"), *line = blocks[0];
  size_t length = blocks[1] + SIZE - text - 1;
  int size = (int)below(8);
  FILE *real = NULL;
#define STREAM(name) ((void *)F == (void *)name ? real = fmemopen(text, length, "r") : &model___s2td_stdin)
#define READS(name, call)                                                                         \
  ALLOWS(name, name, call, errno);                                                                \
  fclose(real)
  READS(fgetc, F(STREAM(fgetc)));
  READS(fgets, F(line, size, STREAM(fgets)));
  READS(getdelim, (results->end = line, results->size = SIZE, F(&results->end, &results->size, 'a', STREAM(getdelim))));
  READS(vfscanf, scan(F, STREAM(vfscanf), "%d%3s", results->ints, line));
  READS(vfscanf, scan(F, STREAM(vfscanf), "%*c%lld %[^a]", &results->wide, line));
}

int main(int argc, char **argv) {
  srandom(atoi(argv[1]));
  sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault, .sa_flags = SA_NODEFER}, NULL);
  for (int i = 0; i < BLOCKS; i++) {
    char *pages = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages + PAGE, PAGE, PROT_NONE);
    blocks[i] = pages + PAGE - SIZE;
  }
  for (; round_number < ROUNDS; round_number++) {
    is_harmless = below(2);
    check_strings();
    check_numbers((struct results *)blocks[2]);
    check_printing();
    is_harmless = true;
    check_characters(round_number % 384 - 128);
    check_reading((struct results *)blocks[2]);
  }
  printf("%d rounds are allowed\n", ROUNDS);
}
