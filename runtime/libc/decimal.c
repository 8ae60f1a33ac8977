/* Arithmetic on exact decimal numbers, and the text of a float. */
#include "decimal.h"

static void trim_zeros(struct decimal *number) {
  while (number->count > MAX_DIGITS)
    number->is_cut |= number->digits[--number->count] != 0;
  while (number->count > 0 && !number->digits[number->count - 1])
    number->count--;
}

/* Multiplies by two to the power `bits`, and adds `carry` to the last digit. */
static void shift_left(struct decimal *number, int bits, uint64_t carry) {
  int end = number->count + SPARE_DIGITS, first = end;
  for (int from = number->count; from > 0 || carry; carry /= 10) {
    if (from > 0)
      carry += (uint64_t)number->digits[--from] << bits;
    number->digits[--first] = (unsigned char)(carry % 10);
  }
  __builtin_memmove(number->digits, number->digits + first, (size_t)(end - first));
  number->point += end - first - number->count;
  number->count = end - first;
  trim_zeros(number);
}

static void shift_right(struct decimal *number, int bits) {
  int from = 0, to = 0;
  uint64_t rest = 0;
  while (rest >> bits == 0)
    rest = 10 * rest + digit_at(number, from++);
  number->point -= from - 1;
  while ((rest || from < number->count) && to < MAX_DIGITS) {
    number->digits[to++] = (unsigned char)(rest >> bits);
    rest = 10 * (rest % ((uint64_t)1 << bits)) + digit_at(number, from++);
  }
  number->is_cut |= rest != 0;
  number->count = to;
  trim_zeros(number);
}

void __s2td_decimal_shift(struct decimal *number, int exponent) {
  while (exponent && number->count) {
    int bits = exponent > MAX_SHIFT ? MAX_SHIFT : exponent < -MAX_SHIFT ? -MAX_SHIFT : exponent;
    if (bits > 0)
      shift_left(number, bits, 0);
    else
      shift_right(number, -bits);
    exponent -= bits;
  }
}

void __s2td_decimal_set(struct decimal *number, uint64_t mantissa, int exponent) {
  number->count = number->point = 0;
  number->is_cut = false;
  shift_left(number, 0, mantissa);
  __s2td_decimal_shift(number, exponent);
}

void __s2td_decimal_round(struct decimal *number, int count) {
  if (count >= number->count)
    return;
  unsigned next = digit_at(number, count);
  bool is_tie = next == 5 && count + 1 == number->count && !number->is_cut;
  bool goes_up = is_tie ? digit_at(number, count - 1) % 2 : next >= 5;
  number->count = count < 0 ? 0 : count;
  if (goes_up) {
    while (number->count > 0 && number->digits[number->count - 1] == 9)
      number->count--;
    if (number->count == 0) {
      number->digits[number->count++] = 0;
      number->point++;
    }
    number->digits[number->count - 1]++;
  }
  trim_zeros(number);
}

/* Writes `whole` digits from the one at `first` on, then a point and `fraction` more. */
static char *put_digits(char *text, const struct decimal *number, int first, int whole, int fraction,
                        bool has_point) {
  for (int i = 0; i < whole + fraction; i++) {
    *text++ = (char)('0' + digit_at(number, first + i));
    if (i == whole - 1 && (fraction > 0 || has_point))
      *text++ = '.';
  }
  return text;
}

static char *put_exponent(char *text, char letter, int exponent) {
  int size = exponent < 0 ? -exponent : exponent;
  *text++ = letter;
  *text++ = exponent < 0 ? '-' : '+';
  if (size >= 100)
    *text++ = (char)('0' + size / 100);
  *text++ = (char)('0' + size / 10 % 10);
  *text++ = (char)('0' + size % 10);
  return text;
}

size_t __s2td_float_text(char *text, double magnitude, char kind, size_t precision, bool alternate) {
  uint64_t bits = __builtin_bit_cast(uint64_t, magnitude), hidden = (uint64_t)1 << 52;
  int exponent = (int)(bits / hidden), fraction = (int)precision;
  struct decimal number;
  __s2td_decimal_set(&number, exponent ? bits % hidden + hidden : bits, (exponent ? exponent : 1) - 1075);
  if (number.count == 0)
    number.point = 1;
  bool is_fixed = kind == 'f' || kind == 'F';
  if (kind == 'g' || kind == 'G') {
    int significant = fraction ? fraction : 1;
    __s2td_decimal_round(&number, significant);
    is_fixed = number.point > -4 && number.point <= significant;
    fraction = (alternate ? significant : number.count) - (is_fixed ? number.point : 1);
    fraction = fraction < 0 ? 0 : fraction;
  } else {
    __s2td_decimal_round(&number, fraction + (is_fixed ? number.point : 1));
  }
  int whole = is_fixed && number.point > 1 ? number.point : 1;
  char *end = put_digits(text, &number, is_fixed ? number.point - whole : 0, whole, fraction, alternate);
  return (size_t)((is_fixed ? end : put_exponent(end, kind < 'a' ? 'E' : 'e', number.point - 1)) - text);
}
