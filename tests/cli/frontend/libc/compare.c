/* Gives glibc and the models, renamed to model_*, the same random arguments. */
#include "system.h"

#include <libgen.h>

enum { ROUNDS = 20000, SIZE = 96 };

/* What the models are written in. */
extern int model___s2td_errno;
void model___s2td_read(void) {}
void model___s2td_write(void) {}
void model___s2td_assumption(void) {}
void model___s2td_unsupported(const char *what) { exit(printf("unsupported: %s\n", what)); }
void model___s2td_use(void) {}
int model___s2td_checks_uninit(void) { return 0; }
int model___s2td_has_known_abi(void) { return 1; }
void *model___s2td_allocate_copy(size_t size) { return malloc(size); }
void model___s2td_clear(void) {}
void model_free(void *block) { free(block); }
void *model_malloc(size_t size) { return malloc(size); }
void *model_memcpy(void *to, const void *from, size_t size) { return memcpy(to, from, size); }
void *model_memmove(void *to, const void *from, size_t size) { return memmove(to, from, size); }
void *model_memset(void *to, int byte, size_t size) { return memset(to, byte, size); }
unsigned long long model___udivdi3(unsigned long long a, unsigned long long b) { return a / b; }
unsigned long long model___umoddi3(unsigned long long a, unsigned long long b) { return a % b; }
long long model___divdi3(long long a, long long b) { return a / b; }
long long model___moddi3(long long a, long long b) { return a % b; }

const unsigned short **__ctype_b_loc(void);
const int **__ctype_tolower_loc(void), **__ctype_toupper_loc(void);

/* All that a call may change. */
static struct { char a[SIZE], b[SIZE], *end; wchar_t x[SIZE], y[SIZE]; int ints[2]; struct tm date; } m, before, after;

/* The ways to look at a result. */
static int SIGN(int x) { return x > 0 ? 1 : x < 0 ? -1 : 0; }
static uint64_t TEXT(const char *text) { return *text ? 131 * TEXT(text + 1) + *text : 0; }
/* The name of a time zone has no fixed address, and the padding of a date no fixed value. */
static uint64_t MOMENT(time_t moment) {
  uint64_t zone = TEXT(m.date.tm_zone);
  memset(&m.date.tm_isdst + 1, 0, offsetof(struct tm, tm_gmtoff) - 9 * sizeof(int));
  return m.date.tm_zone = NULL, moment + zone;
}
#define DATE(date) MOMENT(!(date))

#define COMPARE(view, name, ...)                                                                  \
  do {                                                                                            \
    extern __typeof__(name) model_##name;                                                         \
    before = m;                                                                                   \
    errno = model___s2td_errno = 0;                                                               \
    __auto_type expected = view(name(__VA_ARGS__));                                               \
    after = m;                                                                                    \
    m = before;                                                                                   \
    __auto_type actual = view(model_##name(__VA_ARGS__));                                         \
    if (expected != actual || errno != model___s2td_errno || memcmp(&m, &after, sizeof m)) {      \
      printf("%s differs on \"%s\", \"%s\": \"%s\" for \"%s\"\n", #name, before.a, before.b, m.a, \
             after.a);                                                                            \
      exit(1);                                                                                    \
    }                                                                                             \
    m = before;                                                                                   \
  } while (0)
#define SAME(...) COMPARE(, __VA_ARGS__)
#define ORDER(...) COMPARE(SIGN, __VA_ARGS__)

static char pick(const char *set) { return set[rand() % strlen(set)]; }

static void fill(char *text, const char *set, int longest) {
  memset(text, '#', SIZE);
  int length = rand() % (longest + 1);
  for (int i = 0; i < length; i++)
    text[i] = pick(set);
  text[length] = text[SIZE - 1] = 0;
}

static void strings(void) {
  const char *set = "aabA,\xe9";
  fill(m.a, set, 8);
  fill(m.b, set, 4);
  size_t n = rand() % 10;
  int c = rand() % 4 ? pick(set) : 0;
  SAME(strlen, m.a); SAME(strnlen, m.a, n);
  SAME(strcpy, m.a, m.b); SAME(stpcpy, m.a, m.b); SAME(strcat, m.a, m.b);
  SAME(strncpy, m.a, m.b, n); SAME(stpncpy, m.a, m.b, n); SAME(strncat, m.a, m.b, n);
  ORDER(strcmp, m.a, m.b); ORDER(strncmp, m.a, m.b, n); ORDER(memcmp, m.a, m.b, n);
  ORDER(strcasecmp, m.a, m.b); ORDER(strncasecmp, m.a, m.b, n); ORDER(strcoll, m.a, m.b);
  SAME(strchr, m.a, c); SAME(strrchr, m.a, c); SAME(strchrnul, m.a, c);
  SAME(memchr, m.a, c, n); SAME(memrchr, m.a, c, n); SAME(memmem, m.a, n, m.b, strlen(m.b));
  SAME(mempcpy, m.a, m.b, n); SAME(memccpy, m.b, m.a, c, n);
  SAME(strspn, m.a, m.b); SAME(strcspn, m.a, m.b); SAME(strpbrk, m.a, m.b); SAME(strstr, m.a, m.b);
  SAME(strtok_r, m.a, m.b, &m.end);
  m.end = m.a;
  SAME(strsep, &m.end, m.b);
}

static void widen(void) {
  for (int i = 0; i < SIZE; i++)
    m.x[i] = (unsigned char)m.a[i], m.y[i] = (unsigned char)m.b[i];
}

/* Widens what `strings` has drawn. */
static void wide_strings(void) {
  widen();
  size_t n = rand() % 10;
  wchar_t c = rand() % 4 ? pick("abA") : 0;
  SAME(wcslen, m.x); SAME(wcsnlen, m.x, n);
  SAME(wmemcpy, m.x, m.y, n); SAME(wmemmove, m.x + 1, m.x, n); SAME(wmemset, m.x, c, n);
  SAME(wcscpy, m.x, m.y); SAME(wcsncpy, m.x, m.y, n);
  SAME(wcscat, m.x, m.y); SAME(wcsncat, m.x, m.y, n);
  ORDER(wcscmp, m.x, m.y); ORDER(wcsncmp, m.x, m.y, n); ORDER(wmemcmp, m.x, m.y, n);
  SAME(wcschr, m.x, c); SAME(wcsrchr, m.x, c); SAME(wmemchr, m.x, c, n);
}

static int by_high_bits(const void *a, const void *b) { return *(char *)a / 2 - *(char *)b / 2; }

static void sorting(void) {
  extern __typeof__(qsort) model_qsort;
  size_t count = rand() % 9;
  fill(m.a, "abcdef", 24);
  memcpy(m.b, m.a, SIZE);
  qsort(m.a, count, 3, by_high_bits);
  model_qsort(m.b, count, 3, by_high_bits);
  if (memcmp(m.a, m.b, SIZE))
    exit(printf("qsort differs: \"%s\" for \"%s\"\n", m.b, m.a));
  char key = pick("abcdef");
  SAME(bsearch, &key, m.a, count, 3, by_high_bits);
}

static void parsing(void) {
  static const char *const edges[] = {"2147483647", "2147483648", "4294967295", "4294967296",
    "9223372036854775807", "9223372036854775808", "18446744073709551615", "18446744073709551616"};
  fill(m.a, " \t+-00x", 3);
  fill(m.b, "0017899afFz ", 22);
  strcat(m.a, rand() % 4 ? m.b : edges[rand() % 8]);
  int base = (int[]){0, 0, 10, 10, 16, 8, 2, 36, 1}[rand() % 9];
  SAME(strtol, m.a, &m.end, base); SAME(strtoul, m.a, &m.end, base);
  SAME(strtoll, m.a, &m.end, base); SAME(strtoull, m.a, &m.end, base);
  SAME(atoi, m.a); SAME(atol, m.a);
}

static void printing(void) {
  char flags[SIZE], format[SIZE], kind = pick("diuoxXscp");
  fill(flags, strchr("scp", kind) ? "-" : "-+ #0", 3);
  const char *size = strchr("scp", kind) ? "" : (char *[]){"", "h", "hh", "ll"}[rand() % 4];
  int width = rand() % 30 - 10, precision = kind == 'p' ? -1 : rand() % 12 - 6;
  long long number = rand() % 4 ? (long long)((unsigned long long)rand() << rand() % 64) : rand() % 3 - 1;
  size_t room = rand() % 40;
  /* The width and the precision are first taken as arguments, then written into the format. */
#define PRINT(value)                                                                              \
  do {                                                                                            \
    sprintf(format, "<%%%s*.*%s%c%%%%>", flags, size, kind);                                      \
    SAME(snprintf, m.a, room, format, width, precision, value);                                   \
    sprintf(format, precision < 0 ? "%%%s%.0d%.0d%s%c" : "%%%s%.0d.%.0d%s%c", flags, abs(width),  \
            precision < 0 ? 0 : precision, size, kind);                                           \
    SAME(sprintf, m.a, format, value);                                                            \
  } while (0)
  if (kind == 's' || kind == 'p')
    PRINT(kind == 'p' && !number ? NULL : m.b);
  else if (size[0] == 'l')
    PRINT(number);
  else
    PRINT((int)number);
}

#define TABLE(table) (*(table))[c]

static void characters(int c) {
  SAME(isalnum, c); SAME(isalpha, c); SAME(isblank, c); SAME(iscntrl, c); SAME(isdigit, c);
  SAME(isgraph, c); SAME(islower, c); SAME(isprint, c); SAME(ispunct, c); SAME(isspace, c);
  SAME(isupper, c); SAME(isxdigit, c); SAME(tolower, c); SAME(toupper, c);
  COMPARE(TABLE, __ctype_b_loc);
  COMPARE(TABLE, __ctype_tolower_loc);
  COMPARE(TABLE, __ctype_toupper_loc);
}

#include "compare_text.c"
#include "compare_rest.c"

int main(int argc, char **argv) {
  srand(atoi(argv[argc - 1]));
  setenv("TZ", "UTC", 1);
  tzset();
  MODEL(clearenv)();
  unsetenv("a"), unsetenv("ab"), unsetenv("b");
  for (int round = 0; round < ROUNDS; round++) {
    strings();
    wide_strings();
    sorting();
    parsing();
    printing();
    characters(round % 384 - 128);
    if (round % 4 == 0)
      floats(), scanning(), wide_text(), dates(), paths(), expressions(), trees(), options();
    if (round % 4 == 1)
      integers(), mathematics(), small_texts(), calendars(), streams(), variables(), locks_and_sets(), queues();
  }
  printf("%d rounds agree\n", ROUNDS);
}
