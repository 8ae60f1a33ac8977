/* The functions of <math.h> that take a float apart or put one together. */
#include "model.h"

#define is_ordinary(x) (__builtin_isfinite(x) && x != 0)

/* `bits` is an integer as wide as `type`, whose mantissa has `digits` bits and whose exponent is
 * stored with `bias` added. */
#define PARTS(type, f, bits, digits, bias)                                                        \
  static type power_of_two##f(int exponent) {                                                     \
    return __builtin_bit_cast(type, (bits)(exponent + bias) << digits);                           \
  }                                                                                               \
  type frexp##f(type x, int *exponent) {                                                          \
    *exponent = 0;                                                                                \
    if (!is_ordinary(x))                                                                          \
      return x;                                                                                   \
    int scale = __builtin_isnormal(x) ? 0 : digits;                                               \
    bits all = __builtin_bit_cast(bits, x * power_of_two##f(scale));                              \
    *exponent = (int)(all >> digits & (2 * bias + 1)) - (bias - 1) - scale;                       \
    return __builtin_bit_cast(type, all - ((bits)(*exponent + scale) << digits));                 \
  }                                                                                               \
  type ldexp##f(type x, int by) {                                                                 \
    int own;                                                                                      \
    type fraction = frexp##f(x, &own);                                                            \
    if (!is_ordinary(x))                                                                          \
      return x;                                                                                   \
    /* The first step is exact, so the result is rounded once. */                                 \
    int limit = bias + digits + 2;                                                                \
    long long wanted = (long long)own + by;                                                       \
    int total = wanted > limit ? limit : wanted < -limit ? -limit : (int)wanted;                  \
    type result = fraction * power_of_two##f(total / 2) * power_of_two##f(total - total / 2);     \
    if (!is_ordinary(result))                                                                     \
      __s2td_errno = ERANGE;                                                                      \
    return result;                                                                                \
  }                                                                                               \
  ALIAS(scalbn##f, ldexp##f);                                                                     \
  int ilogb##f(type x) {                                                                          \
    int exponent;                                                                                 \
    frexp##f(x, &exponent);                                                                       \
    return is_ordinary(x) ? exponent - 1 : (__s2td_errno = EDOM, __builtin_isinf(x) ? INT_MAX : INT_MIN); \
  }                                                                                               \
  type logb##f(type x) { return is_ordinary(x) ? (type)ilogb##f(x) : x == 0 ? -__builtin_inf##f() : x * x; } \
  type nextafter##f(type x, type towards) {                                                       \
    if (x != x || towards != towards || x == towards)                                             \
      return x == towards ? towards : x + towards;                                                \
    if (x == 0)                                                                                   \
      return __builtin_copysign##f(__builtin_bit_cast(type, (bits)1), towards);                   \
    bits step = (x < towards) == (x > 0) ? 1 : (bits)-1;                                          \
    type next = __builtin_bit_cast(type, __builtin_bit_cast(bits, x) + step);                     \
    if (!__builtin_isnormal(next))                                                                \
      __s2td_errno = ERANGE;                                                                      \
    return next;                                                                                  \
  }                                                                                               \
  type nan##f(const char *payload) {                                                              \
    if (*payload)                                                                                 \
      __s2td_unsupported("a NaN with a payload");                                                 \
    return __builtin_nan##f("");                                                                  \
  }                                                                                               \
  type sin##f(type x), cos##f(type x);                                                            \
  void sincos##f(type x, type *sine, type *cosine) { *sine = sin##f(x), *cosine = cos##f(x); }

PARTS(double, , uint64_t, 52, 1023)
PARTS(float, f, uint32_t, 23, 127)
