/* The part of KLEE's interface that s2td gives a meaning. KLEE's own header wins if it is there. */
#ifndef KLEE_H
#define KLEE_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

void klee_make_symbolic(void *memory, size_t size, const char *name);
void klee_assume(uintptr_t condition);
int klee_int(const char *name);
/* Any number from `begin` on and below `end`. */
int klee_range(int begin, int end, const char *name);
__attribute__((noreturn)) void klee_silent_exit(int status);
__attribute__((noreturn)) void klee_abort(void);
__attribute__((noreturn)) void klee_report_error(const char *file, int line, const char *message,
                                                 const char *suffix);

#ifdef __cplusplus
}
#endif

#define klee_assert(condition)                                                                    \
  ((condition) ? (void)0 : klee_report_error(__FILE__, __LINE__, #condition, "assert.err"))

#endif
