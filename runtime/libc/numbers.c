/* Small functions of numbers. `abs` and `rand` are built into the front end. */
#include "model.h"

#define DIVISION(name, type)                                                                      \
  struct name {                                                                                   \
    type quot, rem;                                                                               \
  } name(type left, type right) {                                                                 \
    return (struct name){left / right, left % right};                                             \
  }

DIVISION(div, int)
DIVISION(ldiv, long)
DIVISION(lldiv, long long)

int ffs(int bits) { return __builtin_ffs(bits); }

uint16_t htons(uint16_t number) { return __builtin_bswap16(number); }
uint16_t ntohs(uint16_t number) { return __builtin_bswap16(number); }
uint32_t htonl(uint32_t number) { return __builtin_bswap32(number); }
uint32_t ntohl(uint32_t number) { return __builtin_bswap32(number); }

#define SQUARE_ROOT(name, type)                                                                   \
  type name(type number) {                                                                        \
    if (number < 0)                                                                               \
      __s2td_errno = EDOM;                                                                        \
    return __builtin_elementwise_sqrt(number);                                                    \
  }

SQUARE_ROOT(sqrt, double)
SQUARE_ROOT(sqrtf, float)

#define REMAINDER(name, type)                                                                     \
  type name(type left, type right) {                                                              \
    type remainder = __builtin_elementwise_fmod(left, right);                                     \
    if (remainder != remainder && left == left && right == right)                                 \
      __s2td_errno = EDOM;                                                                        \
    return remainder;                                                                             \
  }

REMAINDER(fmod, double)
REMAINDER(fmodf, float)
