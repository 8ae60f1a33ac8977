/* The models that compute more than a few lines' worth: floats, scanning, dates, patterns, options. */

static double any_double(void) {
  static const double edges[] = {0, 0.5, 1, 2.5, 9.9999995, 1e-5, 1e15, 1e22, 0x1p-1074, 0x1p-1022,
                                 0x1.fffffffffffffp1023, 0x1p-149, INFINITY, NAN};
  uint64_t bits = (uint64_t)rand() << 33 ^ (uint64_t)rand() << 16 ^ rand();
  double number = rand() % 4 == 0 ? *(double *)&bits : rand() % 3 ? rand() % 20000 / 128.0 : edges[rand() % 14];
  return rand() % 2 ? number : -number;
}

/* One NaN is as good as another. */
static uint64_t BITS(double number) { return number != number ? 1 : *(uint64_t *)&number; }

static void floats(void) {
  char flags[SIZE], format[SIZE];
  double number = any_double(), other = any_double();
  fill(flags, "-+ 0", 2);
  char kind = pick("eEfFgG");
  sprintf(format, "%%%s%s*.*%c", flags, kind == 'g' || kind == 'G' || rand() % 2 ? "" : "#", kind);
  int width = rand() % 20, precision = rand() % 22 - 2, by = rand() % 2 ? rand() % 4400 - 2200 : rand() % 60 - 30;
  SAME(snprintf, m.a, SIZE, format, width, precision, number);
  fill(m.b, "0001599..eE+-xpf ", 12);
  snprintf(m.a, SIZE, (char *[]){"%.*g", "%.*a", "%.*e"}[rand() % 3], precision + 2, number);
  COMPARE(BITS, strtod, m.a, &m.end); COMPARE(BITS, strtof, m.a, &m.end);
  COMPARE(BITS, strtod, m.b, &m.end); COMPARE(BITS, strtof, m.b, &m.end);
  COMPARE(BITS, frexp, number, m.ints); COMPARE(BITS, frexpf, (float)number, m.ints);
  COMPARE(BITS, ldexp, number, by); COMPARE(BITS, ldexpf, (float)number, by / 8);
  COMPARE(BITS, nextafter, number, other); COMPARE(BITS, nextafterf, (float)number, (float)other);
  COMPARE(BITS, logb, number); SAME(ilogb, number);
}

static void scanning(void) {
  static const char *const parts[] = {"%d", "%2d", "%i", "%x", "%hhu", "%lld", "%3o", "%s", "%2s", "%c", "%3c",
    "%[0-9a]", "%[^ ,]", "%n", "%*d", "%*s", " ", ",", "%%", "%ls", "%f", "%4lf"};
  char format[SIZE] = "";
  int floats = rand() % 2;
  for (int i = 0; i < 3; i++)
    strcat(format, parts[rand() % (floats ? 22 : 20)]);
  fill(m.a, floats ? "0129.  ,-" : "00129  ,-ax%", 12);
  SAME(sscanf, m.a, format, m.b, m.x, m.y);
  fill(m.a, "0125..x", 10);
  SAME(inet_aton, m.a, (void *)m.ints); SAME(inet_pton, AF_INET, m.a, m.ints);
  m.ints[0] = rand() * 3u;
  int room = rand() % 20;
  SAME(inet_ntop, AF_INET, m.ints, m.a, room);
}

static void wide_text(void) {
  fill(m.a, "aabA 1\xe9", 8);
  fill(m.b, "aabA ", 3);
  widen();
  size_t n = rand() % 10;
  int c = rand() % 300 - 1;
  SAME(wcsspn, m.x, m.y); SAME(wcscspn, m.x, m.y); SAME(wcspbrk, m.x, m.y); SAME(wcsstr, m.x, m.y);
  SAME(wcstok, m.x, m.y, (wchar_t **)&m.end); ORDER(wcsncasecmp, m.x, m.y, n);
  SAME(wcstol, m.x, (wchar_t **)&m.end, 16); SAME(strcasestr, m.a, m.b); SAME(strxfrm, m.b, m.a, n);
  SAME(mbstowcs, m.y, m.a, n); SAME(mbstowcs, NULL, m.a, 0); SAME(wcstombs, m.b, m.x, n);
  SAME(mbrtowc, m.y, m.a, n, NULL); SAME(mbtowc, m.y, m.a, n + 1); SAME(wctomb, m.a, c);
  SAME(btowc, c); SAME(wctob, c); SAME(wcwidth, c); SAME(towlower, c); SAME(towupper, c);
  COMPARE(!, iswalpha, c); COMPARE(!, iswspace, c); COMPARE(!, iswprint, c); COMPARE(!, iswpunct, c);
  SAME(wcswidth, m.x, n); SAME(rpmatch, (char *[]){"y", "No", "", "x"}[n % 4]);
  SAME(snprintf, m.a, n + 5, "%5ls|%.2ls|%lc", m.y, m.y, 'x');
  SAME(swprintf, m.x, 3 * n + 1, L"%-4ls|%3s|%03d", m.y, m.b, c);
}

static void dates(void) {
  static const char *const parts[] = {"%a", "%B", "%d", "%m", "%Y", "%y", "%H", "%I%p", "%M", "%T", "%D", " ", "-"};
  time_t moment = (time_t)((int64_t)(rand() - RAND_MAX / 2) * (sizeof moment == 8 ? 1 << rand() % 5 : 1));
  COMPARE(DATE, gmtime_r, &moment, &m.date);
  COMPARE(TEXT, ctime, &moment);
  gmtime_r(&moment, &m.date);
  char format[SIZE];
  sprintf(format, "%%%s%s%s%c|", (char *[]){"", "", "-", "_", "0", "^", "#"}[rand() % 7], rand() % 3 ? "" : "6",
          (char *[]){"", "", "", "", "E", "O"}[rand() % 6], pick("CdegGHIjklmMSuUVwWyYaAbBcDFhnpPrRstTxXzZ%q"));
  size_t room = rand() % 2 ? SIZE : rand() % 12;
  memset(m.a, 0, SIZE);
  if (strftime(m.b, room, format, &m.date))
    SAME(strftime, m.a, room, format, &m.date);
  sprintf(format, "%s%s%s", parts[rand() % 13], parts[rand() % 13], parts[rand() % 13]);
  strftime(m.a, SIZE, format, &m.date);
  m.a[rand() % 40] = pick("019 ");
  m.date = (struct tm){rand() % 200 - 50, 0, rand() % 24, rand() % 31 + 1, rand() % 12, rand() % 130 + 5, .tm_isdst = rand() % 3 - 1};
  SAME(strptime, m.a, format, &m.date);
  m.date.tm_mon = rand() % 40 - 14;
  COMPARE(MOMENT, mktime, &m.date);
}

static void paths(void) {
  extern __typeof__(dirname) __xpg_basename;
  fill(m.a, "//a.", 6);
  COMPARE(TEXT, dirname, m.a); COMPARE(TEXT, __xpg_basename, m.a);
  fill(m.b, "aB*?/.[]-!\\", 5);
  fill(m.a, "aabB/.-]", 3);
  int flags = rand() % 2 * FNM_PATHNAME + rand() % 2 * FNM_PERIOD + rand() % 2 * FNM_NOESCAPE;
  if (!strstr(m.b, "[."))
    SAME(fnmatch, m.b, m.a, flags);
  fill(m.a, "aab=,", 6);
  m.end = m.a;
  SAME(getsubopt, &m.end, ((char *[]){"a", "ab", NULL}), (char **)m.ints);
  unsigned high = rand(), low = rand();
  uint64_t device = gnu_dev_makedev(high, low);
  SAME(gnu_dev_makedev, high, low); SAME(gnu_dev_major, device); SAME(gnu_dev_minor, device);
  m.ints[0] = rand(), m.ints[1] = rand();
  SAME(rand_r, (unsigned *)m.ints); SAME(nrand48, (unsigned short *)m.ints);
  SAME(jrand48, (unsigned short *)m.ints); COMPARE(BITS, erand48, (unsigned short *)m.ints);
}

static void expressions(void) {
  extern __typeof__(regcomp) model_regcomp;
  extern __typeof__(regexec) model_regexec;
  extern __typeof__(regfree) model_regfree;
  static const char *const parts[] = {"a", "a", "b", "B", ".", "*", "*", "^", "$", "[ab]", "[^a]", "[[:upper:]]", "[", "\\w",
                                      "(", ")", "(", ")", "|", "+", "?", "{2}", "{1,2}"};
  int flags = rand() % 2 * REG_EXTENDED + (rand() % 4 == 0) * REG_ICASE;
  char pattern[SIZE] = "";
  for (int count = rand() % 6; count > 0; count--) {
    int part = rand() % 23;
    for (const char *c = parts[part]; *c; c++)
      sprintf(strchr(pattern, 0), part >= 14 && !(flags & REG_EXTENDED) && strchr("()|+?{}", *c) ? "\\%c" : "%c", *c);
  }
  if (strstr(pattern, "[."))
    return;
  fill(m.a, "aabB*", 5);
  regex_t real, model;
  regmatch_t expected = {-1, -1}, actual = {-1, -1};
  int refused = regcomp(&real, pattern, flags), model_refused = model_regcomp(&model, pattern, flags);
  if (!refused)
    regexec(&real, m.a, 1, &expected, 0), regfree(&real);
  if (!model_refused)
    model_regexec(&model, m.a, 1, &actual, 0), model_regfree(&model);
  if (!refused != !model_refused || memcmp(&expected, &actual, sizeof actual))
    exit(printf("/%s/ with flags %d differs on \"%s\"\n", pattern, flags, m.a));
}

static int by_address(const void *left, const void *right) { return (char *)left - (char *)right; }

static void trees(void) {
  extern __typeof__(tsearch) model_tsearch, model_tdelete;
  extern __typeof__(tfind) model_tfind;
  static void *real, *model;
  char *key = m.a + rand() % 20, *other = m.a + rand() % 20;
  if ((rand() % 2 ? *(char **)tsearch(key, &real, by_address) != *(char **)model_tsearch(key, &model, by_address)
                  : !tdelete(key, &real, by_address) != !model_tdelete(key, &model, by_address)) ||
      !tfind(other, &real, by_address) != !model_tfind(other, &model, by_address))
    exit(printf("a search tree differs\n"));
}

static void options(void) {
  extern __typeof__(getopt_long) model_getopt_long;
  extern char *model_optarg;
  extern int model_optind, model_optopt;
  static char *const words[] = {"-a", "-ab", "-b", "-bx", "-c", "-cx", "-z", "--", "-", "x", "y", "--size", "--size=1",
                                "--si", "--s", "--sort=2", "--all", "--all=1"};
  static const struct option names[] = {{"size", 1, NULL, 's'}, {"sort", 2, NULL, 'o'}, {"all", 0, NULL, 'a'}, {0}};
  char *real[7] = {"tool"}, *model[7] = {"tool"}, *letters = (char *[]){"ab:c::", ":ab:", "+ab:", "-ab:"}[rand() % 4];
  int count = 1 + rand() % 6;
  for (int i = 1; i < count; i++)
    real[i] = model[i] = words[rand() % 18];
  opterr = optind = model_optind = 0;
  for (int option = 0; option != -1;) {
    option = getopt_long(count, real, letters, names, NULL);
    if (option != model_getopt_long(count, model, letters, names, NULL) || optind != model_optind ||
        optarg != model_optarg || (option == '?' && optopt != model_optopt) || memcmp(real, model, sizeof real))
      exit(printf("getopt_long differs with \"%s\" at word %d, \"%s\"\n", letters, optind, real[optind - 1]));
  }
}
