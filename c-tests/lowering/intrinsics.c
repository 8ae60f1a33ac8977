// expect: unsafe assertion
// native: Assertion
// Each assertion but the last holds.
#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef int lanes __attribute__((vector_size(16)));
typedef unsigned char bytes __attribute__((vector_size(16)));

int main(void) {
  unsigned word = 0x00f01234, zero = 0;
  int product, low = INT_MIN + 1, five = 5;
  assert(__builtin_popcount(word) == 9 && __builtin_clz(word) == 8 && __builtin_ctz(word) == 2);
  assert(__builtin_popcountll(-1ULL + zero) == 64);
  assert(__builtin_bswap32(word) == 0x3412f000 && __builtin_bitreverse32(word) == 0x2c480f00);
  assert(__builtin_rotateleft32(word, 12) == 0x0123400f);
  assert(__builtin_rotateright32(word, 36) == 0x400f0123);
  assert(__builtin_rotateleft32(word, zero) == word);
  assert(__builtin_mul_overflow(low, 2, &product) && product == 2);
  assert(__builtin_elementwise_sub_sat(low, five) == INT_MIN);
  assert(__builtin_elementwise_add_sat(-low, five) == INT_MAX);
  assert(__builtin_elementwise_sub_sat(zero, word) == 0);
  assert(__builtin_elementwise_max(low, five) == 5 && abs(low) == INT_MAX);
  assert(((unsigned __int128)1 << 100) / (zero + 2) >> 98 == 2);

  double half = -0.5, tiny = 1e-310;
  assert(fabs(half) == 0.5 && -half == 0.5 && floor(half) == -1 && copysign(2, half) == -2);
  assert(sqrt(half * half) == 0.5 && fmod(7, -4 * half) == 1);
  assert(isnan(sqrt(half)) && !isnan(half) && isfinite(half) && !isnormal(tiny));

  lanes a = {1, 2, 3, 4}, b = a * a + 1;
  assert(b[3] == 17 && ((bytes)b)[8] == 10 && __builtin_reduce_add(b) == 34);
  b[five - 4] = 7;
  assert(__builtin_shufflevector(a, b, 5, 0)[0] == 7);

  atomic_int counter = 1;
  int expected = 0;
  assert(atomic_fetch_add(&counter, 2) == 1);
  assert(!atomic_compare_exchange_strong(&counter, &expected, 9) && expected == 3);
  assert(atomic_compare_exchange_strong(&counter, &expected, 9) && counter == 9);
  assert(!"reached"); // BUG
}
