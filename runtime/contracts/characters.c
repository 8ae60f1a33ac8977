/* The classes of <ctype.h>, exactly, with no branch. */
#include "contract.h"

#define BETWEEN(low, high) ((c >= (low)) & (c <= (high)))
#define UPPER BETWEEN('A', 'Z')
#define LOWER BETWEEN('a', 'z')
#define DIGIT BETWEEN('0', '9')

/* glibc's tables cover signed and unsigned characters. */
#define CLASS(name, test, bit)                                                                    \
  int CONTRACT(name)(int c) {                                                                     \
    if (!BETWEEN(-128, 255))                                                                      \
      __s2td_out_of_bounds("a character that no table of <ctype.h> covers");                      \
    return (test) * bit;                                                                          \
  }

CLASS(isupper, UPPER, 0x100)
CLASS(islower, LOWER, 0x200)
CLASS(isalpha, UPPER | LOWER, 0x400)
CLASS(isdigit, DIGIT, 0x800)
CLASS(isxdigit, DIGIT | BETWEEN('a', 'f') | BETWEEN('A', 'F'), 0x1000)
CLASS(isspace, (c == ' ') | BETWEEN('\t', '\r'), 0x2000)
CLASS(isprint, BETWEEN(' ', '~'), 0x4000)
CLASS(isgraph, BETWEEN('!', '~'), 0x8000)
CLASS(isblank, (c == ' ') | (c == '\t'), 0x1)
CLASS(iscntrl, BETWEEN(0, 31) | (c == 127), 0x2)
CLASS(ispunct, BETWEEN('!', '~') & !(UPPER | LOWER | DIGIT), 0x4)
CLASS(isalnum, UPPER | LOWER | DIGIT, 0x8)

int CONTRACT(tolower)(int c) {
  __s2td_use((unsigned)c);
  return c + UPPER * ('a' - 'A') + BETWEEN(-128, -2) * 256;
}

int CONTRACT(toupper)(int c) {
  __s2td_use((unsigned)c);
  return c - LOWER * ('a' - 'A') + BETWEEN(-128, -2) * 256;
}
