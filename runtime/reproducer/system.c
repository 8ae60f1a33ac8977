// Stands in for the system. Each call of a replaced function takes the next of its steps, and the
// last step serves for all later calls. Every file that is opened is a new one in memory.
enum deed { Passes, Answers, Overrules, OpensStream, Reopens, OpensDescriptor, GivesArgument };
struct text { const char *bytes; unsigned long length; };
#define TEXT(literal) {literal, sizeof literal - 1}

// `fills` is the argument that gets the text, and `reads` the one at fault. They count from 1.
struct step {
  enum deed deed;
  unsigned long long result;
  int error, reads, fills;
  unsigned long offset;
  struct text text;
};

int *__errno_location(void), setenv(const char *, const char *, int), unsetenv(const char *);

static long file_with(struct text text) {
  long file = (int)REAL("memfd_create")((long)"input", 0);
  REAL("pwrite64")(file, text.bytes, text.length, 0ll);
  return file;
}

static void replace(long descriptor, struct text text) {
  long file = file_with(text);
  if (file != descriptor) {
    REAL("dup2")(file, descriptor);
    REAL("close")(file);
  }
}

static int has_begun;

static void begin(struct text input) {
  replace(0, input);
  has_begun = 1;
}

__attribute__((unused)) static long long take(const struct step *step, const char *name, long *args) {
  if (step->reads)
    for (volatile char *byte = (char *)args[step->reads - 1]; *byte; byte++) {}
  for (unsigned long i = 0; step->fills && i < step->text.length; i++)
    ((char *)args[step->fills - 1])[step->offset + i] = step->text.bytes[i];
  switch (step->deed) {
  case Passes:
    return REAL(name)(args[0], args[1], args[2], args[3], args[4], args[5]);
  case OpensStream:
    return REAL("fdopen")(file_with(step->text), "r+");
  case Reopens:
    REAL("fflush")(args[2]);
    replace((int)REAL("fileno")(args[2]), step->text);
    return args[2];
  case OpensDescriptor:
    return file_with(step->text);
  case GivesArgument:
    return args[0];
  case Overrules:
    REAL(name)(args[0]);
    break;
  case Answers:
    break;
  }
  if (step->error)
    *__errno_location() = step->error;
  return step->result;
}

#define STEPS(name)                                                                               \
  static unsigned long taken_##name;                                                              \
  static const struct step steps_##name[]
// No such function takes more than six words. The sanitizers call some of them as they start.
#define STAND_IN(type, name, symbol)                                                              \
  type stand_in_##symbol(long, long, long, long, long, long) __asm__(#symbol);                    \
  __attribute__((no_sanitize("address", "memory", "undefined"))) type stand_in_##symbol(          \
      long a, long b, long c, long d, long e, long f) {                                           \
    if (!has_begun)                                                                               \
      return REAL(#symbol)(a, b, c, d, e, f);                                                     \
    const struct step *step = &steps_##name[taken_##name];                                        \
    taken_##name += taken_##name + 1 < sizeof steps_##name / sizeof *step;                        \
    long long bits = take(step, #symbol, (long[]){a, b, c, d, e, f});                             \
    return (union { long long bits; type value; }){bits}.value;                                   \
  }
