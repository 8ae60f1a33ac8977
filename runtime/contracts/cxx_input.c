/* The loops over the characters of C++'s input. */
#include "contract.h"

size_t CONTRACT(__s2td_count_run)(const unsigned char *text, size_t limit, int delimiter) {
  __s2td_output(text, limit);
  return any_up_to(limit);
}

size_t CONTRACT(__s2td_count_spaces)(const unsigned char *text, size_t limit) {
  __s2td_output(text, limit);
  return any_up_to(limit);
}
