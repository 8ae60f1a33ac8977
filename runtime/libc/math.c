/* <math.h>, for `double` and, with the suffix `f`, for `float`. The front end has the elementary
 * functions built in. */
#include "model.h"

/* Out of its type's range, the result is unspecified. */
#define TO_INTEGER(name, result, type, rounded) result name(type x) { return (result)rounded(x); }

#define FUNCTIONS(type, f)                                                                        \
  type fabs##f(type x) { return __builtin_fabs##f(x); }                                           \
  type copysign##f(type x, type sign) { return __builtin_copysign##f(x, sign); }                  \
  int __isnan##f(type x) { return __builtin_isnan(x); }                                           \
  int __isinf##f(type x) { return __builtin_isinf_sign(x); }                                      \
  int __finite##f(type x) { return __builtin_isfinite(x); }                                       \
  ALIAS(isnan##f, __isnan##f);                                                                    \
  ALIAS(isinf##f, __isinf##f);                                                                    \
  ALIAS(finite##f, __finite##f);                                                                  \
  int __signbit##f(type x) { return __builtin_signbit(x); }                                       \
  int __fpclassify##f(type x) {                                                                   \
    return __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x);        \
  }                                                                                               \
  TO_INTEGER(lround##f, long, type, __builtin_round##f)                                           \
  TO_INTEGER(llround##f, long long, type, __builtin_round##f)                                     \
  TO_INTEGER(lrint##f, long, type, __builtin_rint##f)                                             \
  TO_INTEGER(llrint##f, long long, type, __builtin_rint##f)                                       \
  type modf##f(type x, type *whole) {                                                             \
    *whole = __builtin_trunc##f(x);                                                               \
    return __builtin_copysign##f(__builtin_isinf(x) ? 0 : x - *whole, x);                         \
  }                                                                                               \
  /* Follows each built-in function, if the program can tell what errno holds. */                 \
  void __s2td_math_error##f(type result, type x, type y, bool may_underflow) {                    \
    bool is_lost = __builtin_isinf(result) || (may_underflow && result == 0 && x != 0);           \
    if (result != result && x == x && y == y)                                                     \
      __s2td_errno = EDOM;                                                                        \
    else if (is_lost && __builtin_isfinite(x) && __builtin_isfinite(y))                           \
      __s2td_errno = ERANGE;                                                                      \
  }                                                                                               \
  type fdim##f(type x, type y) {                                                                  \
    type difference = x <= y ? 0 : x - y;                                                         \
    __s2td_math_error##f(difference, x, y, false);                                                \
    return difference;                                                                            \
  }                                                                                               \
  type fmod##f(type x, type y) {                                                                  \
    type remainder = __builtin_elementwise_fmod(x, y);                                            \
    __s2td_math_error##f(remainder, x, y, false);                                                 \
    return remainder;                                                                             \
  }

FUNCTIONS(double, )
FUNCTIONS(float, f)
