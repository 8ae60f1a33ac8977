/* The arithmetic of x86's `long double`, rounding to nearest even. The front end calls these in
 * place of the instructions. */
#include "model.h"

typedef unsigned _BitInt(128) wide;

union extended {
  long double value;
  struct {
    uint64_t significand;
    uint16_t sign_and_exponent;
  };
};

/* A finite number is `significand * 2^exponent`. Taken apart, its top bit is set unless it is 0. */
struct number {
  enum { FINITE, INFINITE, NO_NUMBER } kind;
  bool is_negative;
  int exponent;
  uint64_t significand;
};

/* The bits of a significand, the exponent of the least number, and the biased one of infinity. */
struct format {
  int precision, least, top;
};

static const struct format EXTENDED = {64, -16445, 32767}, DOUBLE = {53, -1074, 2047}, SINGLE = {24, -149, 255};
static const struct number INVALID = {NO_NUMBER, true, 0, 0};

static struct number finite(bool is_negative, uint64_t significand, int exponent) {
  int shift = significand ? __builtin_clzll(significand) : 0;
  return (struct number){FINITE, is_negative, exponent - shift, significand << shift};
}

static bool is_zero(struct number x) { return x.kind == FINITE && !x.significand; }

/* `significand` includes the leading bit, which only subnormal numbers and zero may lack. */
static struct number decode(bool is_negative, int biased, uint64_t significand, struct format format) {
  uint64_t leading = (uint64_t)1 << (format.precision - 1);
  if (biased && !(significand & leading))
    return INVALID;
  if (biased == format.top)
    return (struct number){significand == leading ? INFINITE : NO_NUMBER, is_negative, 0, 0};
  return finite(is_negative, significand, format.least + (biased ? biased - 1 : 0));
}

static struct number parts(long double value) {
  union extended x = {value};
  return decode(x.sign_and_exponent >> 15, x.sign_and_exponent & EXTENDED.top, x.significand, EXTENDED);
}

/* Rounds `exact * 2^x.exponent` into `significand`, and gives its biased exponent. */
static int encode(struct number x, wide exact, struct format format, uint64_t *significand) {
  uint64_t leading = (uint64_t)1 << (format.precision - 1);
  *significand = x.kind == FINITE ? 0 : x.kind == INFINITE ? leading : leading | leading >> 1;
  if (x.kind != FINITE || !exact)
    return x.kind == FINITE ? 0 : format.top;
  int length = exact >> 64 ? 128 - __builtin_clzll((uint64_t)(exact >> 64)) : 64 - __builtin_clzll((uint64_t)exact);
  int dropped = length - format.precision;
  if (x.exponent + dropped < format.least)
    dropped = format.least - x.exponent;
  if (dropped > length)
    return 0;
  wide kept = exact;
  if (dropped > 0) {
    wide half = (wide)1 << (dropped - 1), rest = exact & (half + (half - 1));
    kept = exact >> (dropped - 1) >> 1;
    kept += rest > half || (rest == half && kept & 1);
  } else {
    kept <<= -dropped;
  }
  if (kept >> format.precision)
    kept >>= 1, dropped++;
  int biased = kept & leading ? x.exponent + dropped - format.least + 1 : 0;
  *significand = biased < format.top ? (uint64_t)kept : leading;
  return biased < format.top ? biased : format.top;
}

static long double rounded(struct number x, wide exact) {
  union extended result;
  int biased = encode(x, exact, EXTENDED, &result.significand);
  result.sign_and_exponent = (uint16_t)(x.is_negative << 15 | biased);
  return result.value;
}

static long double whole(struct number x) { return rounded(x, x.significand); }

static bool is_smaller(struct number x, struct number y) {
  if (x.kind != FINITE || y.kind != FINITE)
    return x.kind == FINITE;
  if (is_zero(x) || is_zero(y) || x.exponent == y.exponent)
    return x.significand < y.significand;
  return x.exponent < y.exponent;
}

static long double sum(struct number x, struct number y) {
  enum { GUARD = 62 };
  if (x.kind == NO_NUMBER || y.kind == NO_NUMBER)
    return whole(x.kind == NO_NUMBER ? x : y);
  if (is_smaller(x, y))
    return sum(y, x);
  bool subtracts = x.is_negative != y.is_negative;
  if (x.kind == INFINITE)
    return whole(y.kind == INFINITE && subtracts ? INVALID : x);
  int distance = is_zero(y) ? 0 : x.exponent - y.exponent < 127 ? x.exponent - y.exponent : 127;
  wide large = (wide)x.significand << GUARD, small = (wide)y.significand << GUARD;
  /* The lowest bit stands for all that is shifted out. */
  small = small >> distance | (small >> distance << distance != small);
  wide exact = subtracts ? large - small : large + small;
  x.is_negative &= exact || !subtracts;
  x.exponent -= GUARD;
  return rounded(x, exact);
}

long double __s2td_long_add(long double left, long double right) { return sum(parts(left), parts(right)); }

long double __s2td_long_subtract(long double left, long double right) {
  struct number y = parts(right);
  y.is_negative ^= y.kind != NO_NUMBER;
  return sum(parts(left), y);
}

long double __s2td_long_multiply(long double left, long double right) {
  struct number x = parts(left), y = parts(right);
  if (x.kind == NO_NUMBER || y.kind == NO_NUMBER)
    return whole(x.kind == NO_NUMBER ? x : y);
  struct number result = {x.kind == FINITE ? y.kind : INFINITE, x.is_negative != y.is_negative, x.exponent + y.exponent, 0};
  if (result.kind == INFINITE && (is_zero(x) || is_zero(y)))
    return whole(INVALID);
  return rounded(result, (wide)x.significand * y.significand);
}

long double __s2td_long_divide(long double left, long double right) {
  struct number x = parts(left), y = parts(right);
  if (x.kind == NO_NUMBER || y.kind == NO_NUMBER)
    return whole(x.kind == NO_NUMBER ? x : y);
  if ((x.kind == INFINITE && y.kind == INFINITE) || (is_zero(x) && is_zero(y)))
    return whole(INVALID);
  struct number result = {is_zero(y) ? INFINITE : x.kind, x.is_negative != y.is_negative, x.exponent - y.exponent - 67, 0};
  if (result.kind == INFINITE || y.kind == INFINITE)
    return whole(result);
  /* 64 bits, two more to round by, and one that stands for the rest. */
  wide first = (wide)x.significand << 64, second = first % y.significand << 2;
  return rounded(result, first / y.significand << 3 | second / y.significand << 1 | (second % y.significand != 0));
}

/* `cases` has a bit each for equal, greater, less and unordered. */
bool __s2td_long_compare(long double left, long double right, int cases) {
  enum { EQUAL = 1, GREATER = 2, LESS = 4, UNORDERED = 8 };
  struct number x = parts(left), y = parts(right);
  if (x.kind == NO_NUMBER || y.kind == NO_NUMBER)
    return cases & UNORDERED;
  if (x.is_negative != y.is_negative && !(is_zero(x) && is_zero(y)))
    return cases & (x.is_negative ? LESS : GREATER);
  if (!is_smaller(x, y) && !is_smaller(y, x))
    return cases & EQUAL;
  return cases & (is_smaller(x, y) != x.is_negative ? LESS : GREATER);
}

long double __s2td_long_from_integer(uint64_t bits, int is_signed) {
  bool is_negative = is_signed && bits >> 63;
  return whole(finite(is_negative, is_negative ? -bits : bits, 0));
}

/* Out of range, C allows any result. */
uint64_t __s2td_long_to_integer(long double value) {
  struct number x = parts(value);
  if (x.kind != FINITE || x.exponent > 0)
    return (uint64_t)1 << 63;
  uint64_t magnitude = x.exponent > -64 ? x.significand >> -x.exponent : 0;
  return x.is_negative ? -magnitude : magnitude;
}

/* These two take and give the bits of a `float` or a `double`. */
long double __s2td_long_from_float(uint64_t bits, int width) {
  struct format format = width == 32 ? SINGLE : DOUBLE;
  uint64_t leading = (uint64_t)1 << (format.precision - 1);
  int biased = (int)(bits >> (format.precision - 1)) & format.top;
  return whole(decode(bits >> (width - 1), biased, (bits & (leading - 1)) | (biased ? leading : 0), format));
}

uint64_t __s2td_long_to_float(long double value, int width) {
  struct format format = width == 32 ? SINGLE : DOUBLE;
  struct number x = parts(value);
  uint64_t significand, leading = (uint64_t)1 << (format.precision - 1);
  uint64_t biased = (uint64_t)encode(x, x.significand, format, &significand);
  return (uint64_t)x.is_negative << (width - 1) | biased << (format.precision - 1) | (significand & (leading - 1));
}
