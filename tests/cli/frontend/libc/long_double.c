/* Gives the processor and the model of `long double` the same random operands. */
#include MODEL

int rand(void), atoi(const char *), printf(const char *, ...), memcmp(const void *, const void *, size_t);
void srand(unsigned), exit(int);

enum { ROUNDS = 50000 };

/* Long runs of zeros or ones make ties and carries. */
static uint64_t bits(void) {
  uint64_t any = (uint64_t)rand() << 42 ^ (uint64_t)rand() << 21 ^ (uint64_t)rand();
  any = rand() % 2 ? any : rand() % 2 ? any << rand() % 64 : any >> rand() % 64;
  return rand() % 8 ? rand() % 2 ? any : ~any : 0;
}

/* Near the ends of each format, and near 1. */
static long double operand(void) {
  static const int centres[] = {0, 32767, 16383, 16383, 16383, 16383 - 1050, 16383 + 1023, 16383 - 140, 16383 + 127};
  int biased = centres[rand() % 9] + (rand() % 3 ? rand() % 141 - 70 : 0);
  biased = biased < 0 ? 0 : biased > 32767 ? 32767 : biased;
  union extended x = {.significand = bits() >> 1 | (uint64_t)(biased != 0) << 63};
  x.sign_and_exponent = (uint16_t)(rand() % 2 << 15 | biased);
  return x.value;
}

static long double x, y;

#define CHECK(holds) ((holds) ? (void)0 : exit(printf("%s for %La and %La\n", #holds, x, y)))

static bool same(long double a, long double b) { return (a != a && b != b) || !memcmp(&a, &b, 10); }

int main(int argc, char **argv) {
  srand((unsigned)atoi(argv[argc - 1]));
  for (int round = 0; round < ROUNDS; round++) {
    x = operand(), y = rand() % 16 ? operand() : x;
    CHECK(same(x + y, __s2td_long_add(x, y)) && same(x - y, __s2td_long_subtract(x, y)));
    CHECK(same(x * y, __s2td_long_multiply(x, y)));
    CHECK(same(x / y, __s2td_long_divide(x, y)));
    CHECK((x == y) == __s2td_long_compare(x, y, 1) && (x > y) == __s2td_long_compare(x, y, 2));
    CHECK((x < y) == __s2td_long_compare(x, y, 4) && (x != y) == __s2td_long_compare(x, y, 14));
    CHECK(!(x > -0x1p63L && x < 0x1p63L) || (uint64_t)(int64_t)x == __s2td_long_to_integer(x));
    union { uint64_t bits; double of_64; float of_32; } any = {bits()};
    CHECK(same(any.bits, __s2td_long_from_integer(any.bits, false)));
    CHECK(same((int64_t)any.bits, __s2td_long_from_integer(any.bits, true)));
    CHECK(same(any.of_64, __s2td_long_from_float(any.bits, 64)));
    CHECK(same(any.of_32, __s2td_long_from_float((uint32_t)any.bits, 32)));
    any.bits = __s2td_long_to_float(x, 64);
    CHECK(same((double)x, any.of_64));
    any.bits = __s2td_long_to_float(x, 32);
    CHECK(same((float)x, any.of_32));
  }
  printf("%d rounds agree\n", ROUNDS);
  return 0;
}
