/* <ctype.h> in the "C" locale, both as functions and as the tables behind glibc's macros. */
#include "model.h"

#define BETWEEN(c, low, high) ((c) >= (low) && (c) <= (high))
#define UPPER(c) BETWEEN(c, 'A', 'Z')
#define LOWER(c) BETWEEN(c, 'a', 'z')
#define ALPHA(c) (UPPER(c) || LOWER(c))
#define DIGIT(c) BETWEEN(c, '0', '9')
#define XDIGIT(c) (DIGIT(c) || BETWEEN(c, 'a', 'f') || BETWEEN(c, 'A', 'F'))
#define SPACE(c) ((c) == ' ' || BETWEEN(c, '\t', '\r'))
#define PRINT(c) BETWEEN(c, ' ', '~')
#define GRAPH(c) BETWEEN(c, '!', '~')
#define BLANK(c) ((c) == ' ' || (c) == '\t')
#define CNTRL(c) (BETWEEN(c, 0, 31) || (c) == 127)
#define ALNUM(c) (ALPHA(c) || DIGIT(c))
#define PUNCT(c) (GRAPH(c) && !ALNUM(c))

/* Each class with its name and glibc's bit for it. */
#define CLASSES(EACH, c)                                                                          \
  EACH(c, upper, UPPER, 0x100)                                                                    \
  EACH(c, lower, LOWER, 0x200)                                                                    \
  EACH(c, alpha, ALPHA, 0x400)                                                                    \
  EACH(c, digit, DIGIT, 0x800)                                                                    \
  EACH(c, xdigit, XDIGIT, 0x1000)                                                                 \
  EACH(c, space, SPACE, 0x2000)                                                                   \
  EACH(c, print, PRINT, 0x4000)                                                                   \
  EACH(c, graph, GRAPH, 0x8000)                                                                   \
  EACH(c, blank, BLANK, 0x1)                                                                      \
  EACH(c, cntrl, CNTRL, 0x2)                                                                      \
  EACH(c, punct, PUNCT, 0x4)                                                                      \
  EACH(c, alnum, ALNUM, 0x8)

/* glibc's tables cover signed and unsigned characters. Any other argument reads outside them. */
static const char character_table[384];

#define FUNCTION(c, name, TEST, bit)                                                              \
  int is##name(int c) {                                                                           \
    __s2td_assumption("the locale is \"C\"");                                                     \
    __s2td_read(character_table + 128 + c, 1);                                                    \
    return TEST(c) ? bit : 0;                                                                     \
  }                                                                                               \
  int isw##name(wint_t wide) {                                                                    \
    __s2td_assumption("the locale is \"C\"");                                                     \
    return TEST((int)wide) ? bit : 0;                                                             \
  }

CLASSES(FUNCTION, c)

/* A negative character other than EOF stands for the unsigned one. */
#define SAME(c) (BETWEEN(c, -128, -2) ? (c) + 256 : (c))
#define TO_LOWER(c) (UPPER(c) ? (c) - 'A' + 'a' : SAME(c))
#define TO_UPPER(c) (LOWER(c) ? (c) - 'a' + 'A' : SAME(c))

int tolower(int c) {
  __s2td_assumption("the locale is \"C\"");
  return TO_LOWER(c);
}

int toupper(int c) {
  __s2td_assumption("the locale is \"C\"");
  return TO_UPPER(c);
}

wint_t towlower(wint_t c) { return is_ascii(c) ? (wint_t)tolower((int)c) : c; }

wint_t towupper(wint_t c) { return is_ascii(c) ? (wint_t)toupper((int)c) : c; }

#define IF_NAMED(c, class, TEST, bit)                                                             \
  if (starts_with(name, #class ":]"))                                                             \
    return TEST(c);

static bool starts_with(const char *text, const char *start) {
  while (*start && *start == *text)
    start++, text++;
  return !*start;
}

int __s2td_is_in_class(const char *name, int c) {
  CLASSES(IF_NAMED, c)
  return -1;
}

/* A class stands for itself by its bit. */
#define IF_EXACTLY(c, class, TEST, bit)                                                           \
  if (starts_with(name, #class) && !name[sizeof #class - 1])                                      \
    return bit;
#define IF_BIT(c, name, TEST, bit) | (class == bit && TEST(c))

wctype_t wctype(const char *name) {
  CLASSES(IF_EXACTLY, c)
  return 0;
}

int iswctype(wint_t c, wctype_t class) { return 0 CLASSES(IF_BIT, (int)c); }

int isascii(int c) { return BETWEEN(c, 0, 127); }

int toascii(int c) { return c & 127; }

#define FOUR(F, c) F(c), F(c + 1), F(c + 2), F(c + 3)
#define SIXTEEN(F, c) FOUR(F, c), FOUR(F, c + 4), FOUR(F, c + 8), FOUR(F, c + 12)
#define ROW(F, c) SIXTEEN(F, c), SIXTEEN(F, c + 16), SIXTEEN(F, c + 32), SIXTEEN(F, c + 48)

#define TABLE(name, type, F)                                                                      \
  const type **name(void) {                                                                       \
    __s2td_assumption("the locale is \"C\"");                                                     \
    static const type character_table[384] = {ROW(F, -128), ROW(F, -64), ROW(F, 0),               \
                                              ROW(F, 64),   ROW(F, 128), ROW(F, 192)};            \
    static const type *const origin = character_table + 128;                                      \
    return (const type **)&origin;                                                                \
  }

#define BIT(c, name, TEST, bit) | (TEST(c) ? bit : 0)
#define BITS(c) (0 CLASSES(BIT, c))

TABLE(__ctype_b_loc, unsigned short, BITS)
TABLE(__ctype_tolower_loc, int32_t, TO_LOWER)
TABLE(__ctype_toupper_loc, int32_t, TO_UPPER)
