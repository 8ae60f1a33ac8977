/* Random numbers. `rand`, `random`, `lrand48` and `mrand48` are inputs, built into the front end. */
#include "model.h"

#define STATES (1ULL << 48)

double drand48(void) {
  uint64_t state = __s2td_choose_wide();
  __s2td_assume(state < STATES);
  return (double)state * 0x1p-48;
}

/* The generators whose state is the caller's are exact. */
static uint64_t next_state(unsigned short parts[3]) {
  uint64_t state = (uint64_t)parts[2] << 32 | (uint64_t)parts[1] << 16 | parts[0];
  state = (state * 0x5deece66d + 0xb) % STATES;
  parts[0] = (unsigned short)state;
  parts[1] = (unsigned short)(state >> 16);
  parts[2] = (unsigned short)(state >> 32);
  return state;
}

double erand48(unsigned short parts[3]) { return (double)next_state(parts) * 0x1p-48; }
long nrand48(unsigned short parts[3]) { return (long)(next_state(parts) >> 17); }
long jrand48(unsigned short parts[3]) { return (int32_t)(next_state(parts) >> 16); }

unsigned short *seed48(unsigned short parts[3]) {
  static unsigned short previous[3];
  __s2td_output(parts, sizeof previous);
  __s2td_write(previous, sizeof previous);
  return previous;
}

static unsigned next_bits(unsigned *seed, unsigned count) {
  *seed = *seed * 1103515245 + 12345;
  return *seed / 65536 % count;
}

int rand_r(unsigned *seed) {
  unsigned high = next_bits(seed, 2048), middle = next_bits(seed, 1024);
  return (int)((high * 1024 + middle) * 1024 + next_bits(seed, 1024));
}

uint32_t arc4random(void) { return (uint32_t)__s2td_choose_int(); }
uint32_t arc4random_uniform(uint32_t bound) { return bound ? (uint32_t)any_up_to(bound - 1) : 0; }
void arc4random_buf(void *to, size_t size) { __s2td_write(to, size); }

int getentropy(void *to, size_t size) {
  if (system_fails())
    return -1;
  __s2td_assume(size <= 256);
  __s2td_write(to, size);
  return 0;
}

ssize_t getrandom(void *to, size_t size, unsigned flags) {
  if (system_fails())
    return -1;
  /* Only a large request comes up short. */
  size_t length = size <= 256 ? size : 1 + any_up_to(size - 1);
  __s2td_write(to, length);
  return (ssize_t)length;
}
