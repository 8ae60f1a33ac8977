/* Reading floats from strings, correctly rounded. */
#include "decimal.h"

struct float_format {
  int mantissa_bits, max_exponent;
};

/* Far enough beyond every exponent that a larger one gives the same. */
enum { HUGE_EXPONENT = 1 << 20 };

static unsigned value_of_digit(char c) {
  if (c >= '0' && c <= '9')
    return (unsigned)(c - '0');
  return (c | 0x20) >= 'a' && (c | 0x20) <= 'z' ? (unsigned)((c | 0x20) - 'a' + 10) : 36;
}

/* Moves past a word, in either case, if it is next. */
static bool skip_word(const char **text, const char *word) {
  size_t i = 0;
  while (word[i] && ((*text)[i] | 0x20) == word[i])
    i++;
  *text += word[i] ? 0 : i;
  return !word[i];
}

static bool starts_number(const char *text, unsigned base) {
  return value_of_digit(text[*text == '.']) < base;
}

/* Reads the exponent that `letter` starts, if there is one. */
static int read_exponent(const char **text, char letter) {
  const char *at = *text;
  if ((*at++ | 0x20) != letter)
    return 0;
  int sign = *at == '-' ? -1 : 1, size = 0;
  for (at += *at == '-' || *at == '+'; value_of_digit(*at) < 10; *text = ++at)
    size = size < HUGE_EXPONENT ? 10 * size + *at - '0' : size;
  return sign * size;
}

/* Reads digits with a point among them. */
static void read_digits(const char **text, struct decimal *number, unsigned base) {
  number->count = number->point = 0;
  number->is_cut = false;
  int stored = 0;
  for (bool has_point = false;; ++*text) {
    unsigned digit = value_of_digit(**text);
    if (**text == '.' && !has_point) {
      has_point = true;
    } else if (digit >= base) {
      return;
    } else if (stored == 0 && digit == 0) {
      number->point -= has_point;
    } else {
      number->point += !has_point;
      if (stored < MAX_DIGITS)
        number->digits[stored++] = (unsigned char)digit;
      else
        number->is_cut |= digit != 0;
      number->count = digit ? stored : number->count;
    }
  }
}

/* Turns hexadecimal digits into decimal ones, and gives the power of two that they stand with. */
static int from_hexadecimal(struct decimal *number) {
  enum { KEPT = 15 };
  uint64_t mantissa = 0;
  for (int i = 0; i < KEPT; i++)
    mantissa = 16 * mantissa + digit_at(number, i);
  int exponent = 4 * (number->point - KEPT) - 1;
  __s2td_decimal_set(number, 2 * mantissa + (number->count > KEPT), 0);
  return exponent;
}

static uint64_t infinity_of(struct float_format format) {
  return (uint64_t)(2 * format.max_exponent + 1) << format.mantissa_bits;
}

/* The bits of the float that is nearest to `number` times two to the power `exponent`. */
static uint64_t nearest_float(struct decimal *number, int exponent, struct float_format format) {
  if (number->count == 0)
    return 0;
  if (number->point > 310 || exponent > 1100)
    return __s2td_errno = ERANGE, infinity_of(format);
  if (number->point < -330 || exponent < -1200)
    return __s2td_errno = ERANGE, 0;
  /* Brings it between a half and one. */
  while (number->point != 0 || number->digits[0] < 5) {
    int bits = number->point ? 3 * number->point : -1;
    __s2td_decimal_shift(number, -bits);
    exponent += bits;
  }
  int biased = exponent - 1 + format.max_exponent, lost = biased < 1 ? 1 - biased : 0;
  __s2td_decimal_shift(number, format.mantissa_bits + 1 - lost);
  bool is_inexact = number->count > number->point;
  __s2td_decimal_round(number, number->point);
  uint64_t mantissa = 0;
  for (int i = 0; i < number->point; i++)
    mantissa = 10 * mantissa + digit_at(number, i);
  /* The mantissa's leading bit, and a carry out of it, add to the exponent. */
  uint64_t bits = ((uint64_t)(biased + lost - 1) << format.mantissa_bits) + mantissa;
  if (is_inexact && bits >> format.mantissa_bits == 0)
    __s2td_errno = ERANGE;
  return bits < infinity_of(format) ? bits : (__s2td_errno = ERANGE, infinity_of(format));
}

/* Gives the bits of the number, without its sign. If there is none, it sets `*text` to null. */
static uint64_t read_magnitude(const char **text, struct float_format format) {
  if (skip_word(text, "inf"))
    return skip_word(text, "inity"), infinity_of(format);
  if (skip_word(text, "nan")) {
    if (**text == '(')
      __s2td_unsupported("a NaN with a payload");
    return infinity_of(format) | (uint64_t)1 << (format.mantissa_bits - 1);
  }
  if (!starts_number(*text, 10))
    return *text = NULL, 0;
  struct decimal number;
  bool is_hexadecimal = **text == '0' && ((*text)[1] | 0x20) == 'x' && starts_number(*text + 2, 16);
  *text += 2 * is_hexadecimal;
  read_digits(text, &number, is_hexadecimal ? 16 : 10);
  if (is_hexadecimal)
    return nearest_float(&number, from_hexadecimal(&number) + read_exponent(text, 'p'), format);
  number.point += read_exponent(text, 'e');
  return nearest_float(&number, 0, format);
}

static uint64_t read_float(const char *string, char **end, struct float_format format, int sign_bit) {
  const char *text = string;
  while (*text == ' ' || (*text >= '\t' && *text <= '\r'))
    text++;
  bool is_negative = *text == '-';
  text += is_negative || *text == '+';
  uint64_t bits = read_magnitude(&text, format);
  if (end)
    *end = (char *)(text ? text : string);
  return bits | (uint64_t)(text && is_negative) << sign_bit;
}

double strtod(const char *string, char **end) {
  return __builtin_bit_cast(double, read_float(string, end, (struct float_format){52, 1023}, 63));
}

float strtof(const char *string, char **end) {
  return __builtin_bit_cast(float, (uint32_t)read_float(string, end, (struct float_format){23, 127}, 31));
}

double atof(const char *string) { return strtod(string, NULL); }
