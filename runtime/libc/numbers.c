/* Small functions of integers. `abs` and `rand` are built into the front end. */
#include "model.h"

#define DIVISION(name, type)                                                                      \
  name##_t name(type left, type right) { return (name##_t){left / right, left % right}; }

DIVISION(div, int)
DIVISION(ldiv, long)
DIVISION(lldiv, long long)
DIVISION(imaxdiv, intmax_t)

int ffsl(long bits) { return __builtin_ffsl(bits); }
int ffsll(long long bits) { return __builtin_ffsll(bits); }
int ffs(int bits) { return __builtin_ffs(bits); }

uint16_t htons(uint16_t number) { return __builtin_bswap16(number); }
uint16_t ntohs(uint16_t number) { return __builtin_bswap16(number); }
uint32_t htonl(uint32_t number) { return __builtin_bswap32(number); }
uint32_t ntohl(uint32_t number) { return __builtin_bswap32(number); }
