/* The small models, and those with a state: streams in memory, variables, locks and sets. */

void *model___s2td_allocate_static(size_t size) { return malloc(size); }
void *model___s2td_allocate_string(size_t size) { return malloc(size); }
void *model___s2td_open_stream(size_t size) { return malloc(size); }
void model___s2td_close_stream(void *stream) { free(stream); }
size_t model___s2td_block_size(void *block) { return malloc_usable_size(block); }
void model___s2td_output(void) {}
void model___s2td_assume(bool holds) { holds ? (void)0 : exit(printf("an assumption is false\n")); }
int model___s2td_checks_handles(void) { return 0; }
int model___s2td_choose_bool(void) { return 0; }

/* The front end has these built in. */
#define BUILT_IN(name)                                                                            \
  double model_##name(double x) { return name(x); }                                               \
  float model_##name##f(float x) { return name##f(x); }
BUILT_IN(round) BUILT_IN(rint) BUILT_IN(trunc)

#define MODEL(name) ({ extern __typeof__(name) model_##name; model_##name; })
#define NOTHING(call) ((call), 0)
#define QUOTIENT(call) ({ __auto_type both = call; 1009 * (uint64_t)both.quot + both.rem; })
static uint64_t MAYBE_TEXT(const char *text) { return text ? 1 + TEXT(text) : 0; }
static uint64_t OWN_TEXT(char *text) { uint64_t sum = TEXT(text); return free(text), sum; }
static uint64_t OWN_WIDE(wchar_t *text) { return wcscpy(m.y, text), free(text), 0; }
static uint64_t KEPT_DATE(struct tm *date) { return m.date = *date, MOMENT(0); }

static int64_t any_integer(void) { return (int64_t)((uint64_t)rand() << 33 ^ rand()) >> rand() % 64; }

static void integers(void) {
  int64_t a = any_integer() / 2, b = (rand() % 1000 + 2) * (rand() % 2 ? 1 : -1);
  COMPARE(QUOTIENT, div, a, b); COMPARE(QUOTIENT, ldiv, a, b);
  COMPARE(QUOTIENT, lldiv, a, b); COMPARE(QUOTIENT, imaxdiv, a, b);
  uint64_t bits = (uint64_t)a << rand() % 64;
  SAME(ffs, bits); SAME(ffsl, bits); SAME(ffsll, bits);
  SAME(htons, a); SAME(ntohs, a); SAME(htonl, a); SAME(ntohl, a);
  COMPARE(BITS, difftime, a, bits);
  COMPARE(TEXT, inet_ntoa, (struct in_addr){a});
  fill(m.a, "0125..x", 10);
  SAME(inet_addr, m.a);
  fill(m.a, " -0017899x.e", 22);
  widen();
  wchar_t **end = (wchar_t **)&m.end;
  int base = rand() % 3 * 8;
  SAME(atoll, m.a); SAME(strtoimax, m.a, &m.end, base); SAME(strtoumax, m.a, &m.end, base);
  SAME(wcstoll, m.x, end, base); SAME(wcstoul, m.x, end, base); SAME(wcstoull, m.x, end, base);
  SAME(wcstoimax, m.x, end, base); SAME(wcstoumax, m.x, end, base);
  COMPARE(BITS, atof, m.a); COMPARE(BITS, wcstod, m.x, end); COMPARE(BITS, wcstof, m.x, end);
}

/* What the front end calls after a function that it has built in. */
#define SAME_ERROR(name, may_underflow, second, ...)                                              \
  do {                                                                                            \
    void model___s2td_math_error(double, double, double, bool);                                   \
    errno = model___s2td_errno = 0;                                                               \
    model___s2td_math_error(name(__VA_ARGS__), x, second, may_underflow);                         \
    if (errno != model___s2td_errno)                                                              \
      exit(printf("errno differs after %s of %a and %a\n", #name, x, y));                         \
  } while (0)

#define ROUNDING(type, f)                                                                         \
  do {                                                                                            \
    type a = x, b = y, *parts = (type *)m.x;                                                      \
    COMPARE(BITS, fabs##f, a); COMPARE(BITS, copysign##f, a, b); COMPARE(BITS, fdim##f, a, b);    \
    COMPARE(BITS, logb##f, a); SAME(ilogb##f, a); COMPARE(BITS, scalbn##f, a, by);                \
    COMPARE(!, __isnan##f, a); SAME(__isinf##f, a); COMPARE(!, __finite##f, a);                   \
    COMPARE(!, __signbit##f, a); SAME(__fpclassify##f, a); COMPARE(BITS, nan##f, "");             \
    if (a == a)                                                                                   \
      COMPARE(BITS, modf##f, a, parts);                                                           \
    if (fabs(a) < 1e9) {                                                                          \
      SAME(lround##f, a); SAME(llround##f, a); SAME(lrint##f, a); SAME(llrint##f, a);             \
    }                                                                                             \
  } while (0)

static void mathematics(void) {
  double x = any_double(), y = any_double();
  int by = rand() % 600 - 300;
  ROUNDING(double, );
  ROUNDING(float, f);
  SAME_ERROR(sqrt, false, x, x); SAME_ERROR(log, false, x, x); SAME_ERROR(acos, false, x, x);
  SAME_ERROR(sin, false, x, x); SAME_ERROR(fmod, false, y, x, y);
}

static int by_character(const void *a, const void *b) { return *(char *)a - *(char *)b; }
static int towards(const void *a, const void *b, void *sign) { return *(int *)sign * by_high_bits(a, b); }

static void small_texts(void) {
  fill(m.a, "aabA/\xe9", 8);
  fill(m.b, "aabA/", 4);
  widen();
  size_t n = rand() % 10, *count = (size_t *)m.ints;
  int c = rand() % 300 - 1, sign = rand() % 3 - 1;
  char key = pick("abA");
  COMPARE(!, bcmp, m.a, m.b, n); COMPARE(NOTHING, bcopy, m.a, m.a + 1, n); COMPARE(NOTHING, bzero, m.a, n);
  COMPARE(NOTHING, explicit_bzero, m.a, n); COMPARE(NOTHING, swab, m.a, m.b, n); SAME(rawmemchr, m.a, 0);
  SAME(index, m.a, key); SAME(rindex, m.a, key); SAME(strtok, m.a, m.b);
  COMPARE(OWN_TEXT, strdup, m.a); COMPARE(OWN_TEXT, strndup, m.a, n); COMPARE(OWN_WIDE, wcsdup, m.x);
  SAME(wcpcpy, m.x, m.y); SAME(wmempcpy, m.x, m.y, n); ORDER(wcscoll, m.x, m.y); ORDER(wcscasecmp, m.x, m.y);
  SAME(mblen, m.a, n + 1); SAME(mbrlen, m.a, n, NULL); SAME(wcrtomb, m.a, c, NULL); COMPARE(!, mbsinit, NULL);
  SAME(mbrtoc32, (char32_t *)m.y, m.b, n, NULL); SAME(c32rtomb, m.a, c & 127, NULL);
  m.end = m.b;
  SAME(mbsrtowcs, m.x, (const char **)&m.end, n, NULL);
  m.end = (char *)m.y;
  SAME(wcsrtombs, m.a, (const wchar_t **)&m.end, n, NULL);
  SAME(swscanf, m.y, L"%2[aA]%c%n", m.a, m.b, m.ints);
  COMPARE(!, iswalnum, c); COMPARE(!, iswblank, c); COMPARE(!, iswcntrl, c); COMPARE(!, iswdigit, c);
  COMPARE(!, iswgraph, c); COMPARE(!, iswlower, c); COMPARE(!, iswupper, c); COMPARE(!, iswxdigit, c);
  SAME(isascii, c); SAME(toascii, c);
  const char *class = (char *[]){"alpha", "digit", "punct", "space", "upper", "up", "alphas"}[rand() % 7];
  if (!iswctype(c, wctype(class)) != !MODEL(iswctype)(c, MODEL(wctype)(class)))
    exit(printf("the class %s differs on %d\n", class, c));
  *count = n;
  SAME(lfind, &key, m.a, count, 1, by_character); SAME(lsearch, &key, m.a, count, 1, by_character);
  COMPARE(NOTHING, qsort_r, m.a, n, 1, towards, &sign);
  char *real, *model;
  if (asprintf(&real, "%s %d", m.a, c) != MODEL(asprintf)(&model, "%s %d", m.a, c) || OWN_TEXT(real) != OWN_TEXT(model))
    exit(printf("asprintf differs on \"%s\"\n", m.a));
#undef basename
  SAME(basename, m.a);
}

static void calendars(void) {
  time_t moment = rand() - RAND_MAX / 2;
  COMPARE(KEPT_DATE, gmtime, &moment); COMPARE(KEPT_DATE, localtime, &moment);
  COMPARE(DATE, localtime_r, &moment, &m.date); SAME(ctime_r, &moment, m.a);
  gmtime_r(&moment, &m.date);
  COMPARE(TEXT, asctime, &m.date); SAME(asctime_r, &m.date, m.a);
  SAME(wcsftime, m.x, SIZE, L"%F %T %a", &m.date);
  m.date.tm_mday = rand() % 200 - 100;
  COMPARE(MOMENT, timegm, &m.date);
}

static void streams(void) {
  fill(m.a, "ab\n", 12);
  strcat(m.a, "a");
  FILE *real = fmemopen(m.a, strlen(m.a), "r"), *model = MODEL(fmemopen)(m.a, strlen(m.a), "r");
  char ours[SIZE] = "", theirs[SIZE] = "", *line = NULL, *model_line = NULL;
  size_t size = 0, model_size = 0;
  for (int step = 0; step < 8; step++) {
    int deed = rand() % 6, n = rand() % 6, c;
    bool agrees =
        deed == 0   ? (c = fgetc(real)) == MODEL(fgetc)(model) && ungetc(c, real) == MODEL(ungetc)(c, model)
        : deed == 1 ? getc(real) == MODEL(getc)(model)
        : deed == 2 ? !fgets(theirs, n, real) == !MODEL(fgets)(ours, n, model)
        : deed == 3 ? fread(theirs, 1, n, real) == MODEL(fread)(ours, 1, n, model)
        : deed == 4 ? fseek(real, n % strlen(m.a), SEEK_SET) == MODEL(fseek)(model, n % strlen(m.a), SEEK_SET)
                    : (c = getline(&line, &size, real)) == MODEL(getline)(&model_line, &model_size, model) &&
                          (c < 0 || !strcmp(line, model_line));
    if (!agrees || memcmp(ours, theirs, SIZE) || !feof(real) != !MODEL(feof)(model) || ftell(real) != MODEL(ftell)(model))
      exit(printf("a stream of \"%s\" differs after deed %d with %d\n", m.a, deed, n));
  }
  fclose(real), MODEL(fclose)(model), free(line), free(model_line);
}

static void variables(void) {
  static char *const settings[] = {"a=1", "ab=", "b=c=d", "a", "ab"};
  char *name = (char *[]){"a", "ab", "b", "", "a=b"}[rand() % 5], *setting = settings[rand() % 5];
  int overwrites = rand() % 2;
  fill(m.a, "xy=", 2);
  switch (rand() % 3) {
  case 0: SAME(setenv, name, m.a, overwrites); break;
  case 1: SAME(unsetenv, name); break;
  case 2: SAME(putenv, setting); break;
  }
  COMPARE(MAYBE_TEXT, getenv, "a"); COMPARE(MAYBE_TEXT, getenv, "ab"); COMPARE(MAYBE_TEXT, getenv, "b");
}

#define BOTH(name, object, ...)                                                                   \
  (errno = model___s2td_errno = 0,                                                                \
   name(&object[0], ##__VA_ARGS__) == MODEL(name)(&object[1], ##__VA_ARGS__) && errno == model___s2td_errno \
       ? (void)0                                                                                  \
       : exit(printf("%s differs\n", #name)))

static void locks_and_sets(void) {
  pthread_mutexattr_t attributes[2];
  pthread_mutex_t mutex[2];
  pthread_rwlock_t lock[2];
  sem_t semaphore[2];
  sigset_t set[2];
  int kind = rand() % 4 - 1, count = rand() % 3, is_held = 0, holders = 0;
  BOTH(pthread_mutexattr_init, attributes); BOTH(pthread_mutexattr_settype, attributes, kind);
  pthread_mutex_init(&mutex[0], &attributes[0]), MODEL(pthread_mutex_init)(&mutex[1], &attributes[1]);
  BOTH(pthread_rwlock_init, lock, NULL); BOTH(sem_init, semaphore, 0, count);
  rand() % 2 ? BOTH(sigemptyset, set) : BOTH(sigfillset, set);
  for (int step = 0; step < 6; step++) {
    int number = rand() % 68 - 1, other = rand() % 68 - 1;
    /* Only a mutex of another kind than the default may be locked or unlocked twice. */
    if (kind > 0 ? rand() % 2 : is_held)
      BOTH(pthread_mutex_unlock, mutex), is_held = 0;
    else
      BOTH(pthread_mutex_lock, mutex), BOTH(pthread_mutex_trylock, mutex), is_held = 1;
    if (holders > 0 && rand() % 2)
      BOTH(pthread_rwlock_unlock, lock), holders--;
    else if (rand() % 2)
      holders += !pthread_rwlock_tryrdlock(&lock[0]), MODEL(pthread_rwlock_tryrdlock)(&lock[1]);
    else
      holders += !pthread_rwlock_trywrlock(&lock[0]), MODEL(pthread_rwlock_trywrlock)(&lock[1]);
    pthread_rwlock_t copy[2] = {lock[0], lock[1]};
    rand() % 2 ? BOTH(pthread_rwlock_tryrdlock, copy) : BOTH(pthread_rwlock_trywrlock, copy);
    rand() % 2 ? BOTH(sem_trywait, semaphore) : BOTH(sem_post, semaphore);
    rand() % 2 ? BOTH(sigaddset, set, number) : BOTH(sigdelset, set, number);
    BOTH(sigismember, set, number); BOTH(sigismember, set, other);
  }
}

static void queues(void) {
  struct qelem *items = (struct qelem *)m.x;
  insque(&items[0], NULL), insque(&items[1], &items[0]), insque(&items[2], &items[0]);
  int at = rand() % 4;
  COMPARE(NOTHING, insque, &items[3], at < 3 ? &items[at] : NULL);
  COMPARE(NOTHING, remque, &items[at % 3]);
}
