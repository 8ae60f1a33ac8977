// Of an address, only the bits below its block's alignment are known, however they are read.
// expect: safe
// twin: never safe
#include <s2td.h>
#include <stdint.h>

#ifdef TWIN
#define MODULUS 16
#else
#define MODULUS 8
#endif

int main(void) {
  _Alignas(8) char block[8];
  union { char *pointer; uintptr_t number; unsigned char first_byte; } address = {block};
  s2td_assert((address.number & (MODULUS - 1)) == 0 || address.number % MODULUS == 0 ||
              (address.number & -MODULUS) == address.number ||
              (uint32_t)address.number % MODULUS == 0 || address.first_byte % MODULUS == 0);
}
