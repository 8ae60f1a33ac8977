/* Inputs, assumptions and assertions for programs that s2td verifies.
 *
 * s2td finds this header by itself. In a native build the inputs come from the file that
 * `s2td verify --reproducer` writes. */
#ifndef S2TD_H
#define S2TD_H

#include <stdbool.h>
#include <stddef.h>
#ifndef __S2TD__
#include <stdio.h>
#include <stdlib.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Each call gives any value of its type. */
bool s2td_any_bool(void);
char s2td_any_char(void);
unsigned char s2td_any_uchar(void);
short s2td_any_short(void);
unsigned short s2td_any_ushort(void);
int s2td_any_int(void);
unsigned s2td_any_uint(void);
long s2td_any_long(void);
unsigned long s2td_any_ulong(void);
long long s2td_any_longlong(void);
unsigned long long s2td_any_ulonglong(void);
size_t s2td_any_size(void);
float s2td_any_float(void);
double s2td_any_double(void);

#ifdef __S2TD__

/* Runs in which the condition is false do not count. */
void s2td_assume(bool condition);

/* A run in which the condition is false is a bug, whether or not NDEBUG is defined. */
void s2td_assert(bool condition);

#else

#define s2td_assume(condition) ((condition) ? (void)0 : _Exit(0))
#define s2td_assert(condition)                                                                    \
  ((condition) ? (void)0                                                                          \
               : (fprintf(stderr, "%s:%d: Assertion `%s' failed.\n", __FILE__, __LINE__,          \
                          #condition),                                                            \
                  abort()))

#endif

/* Sets `size` bytes to any values. */
static inline void s2td_fill(void *memory, size_t size) {
  for (size_t i = 0; i < size; i++)
    ((unsigned char *)memory)[i] = s2td_any_uchar();
}

#ifdef __cplusplus
}
#endif

#endif
