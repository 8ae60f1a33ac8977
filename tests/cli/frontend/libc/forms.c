/* The contracts of `std::string` and of trees, under the names of what they stand for. */
#include "../libc/cxx_string.h"
#include "contract.h"

#undef CONTRACT_NAMED
#define CONTRACT_NAMED(name) name

/* Only models call these, with another type. */
#define __s2td_start_string unused_start
#define __s2td_string_data unused_data
#define __s2td_resize_string unused_resize

#include "cxx_string.c"
#include "cxx_tree.c"

void __s2td_assumption(const char *text) {}
void __s2td_output(const void *start, size_t length) {}
/* So that the characters are kept. */
bool __s2td_checks_uninit(void) { return true; }
void __s2td_write(void *start, size_t length) { __builtin_trap(); }
void __s2td_read(const void *start, size_t length) {}
void __s2td_unsupported(const char *what) { __builtin_trap(); }

/* No run of the test may be cut off. */
void __s2td_assume(bool condition) {
  if (!condition)
    __builtin_trap();
}

int __s2td_choose_int(void) {
  static int latest;
  return ++latest;
}
