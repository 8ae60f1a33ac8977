/* Exact decimal numbers, which floats are printed and read through. */
#ifndef S2TD_DECIMAL_H
#define S2TD_DECIMAL_H

#include "model.h"

/* No `double` has more digits. A shift by `MAX_SHIFT` bits adds at most `SPARE_DIGITS`. */
enum { MAX_DIGITS = 800, MAX_SHIFT = 60, SPARE_DIGITS = 19 };

/* 0.digits times ten to the power `point`. Neither the first digit nor the last is zero. */
struct decimal {
  int count, point;
  /* Whether digits other than zero were dropped from the end. */
  bool is_cut;
  unsigned char digits[MAX_DIGITS + SPARE_DIGITS];
};

/* Sets it to `mantissa` times two to the power `exponent`. */
void __s2td_decimal_set(struct decimal *number, uint64_t mantissa, int exponent);
/* Multiplies it by two to the power `exponent`. */
void __s2td_decimal_shift(struct decimal *number, int exponent);
/* Rounds it to its first `count` digits, and a tie to even. */
void __s2td_decimal_round(struct decimal *number, int count);

static inline unsigned digit_at(const struct decimal *number, int place) {
  return place >= 0 && place < number->count ? number->digits[place] : 0;
}

/* The most that a float takes besides the digits of its precision. */
enum { FLOAT_TEXT_SIZE = 312 };

/* Writes a finite number without its sign as `printf` does, and gives the length of the text. */
size_t __s2td_float_text(char *text, double magnitude, char kind, size_t precision, bool alternate);

#endif
