/* The command line and the environment: any strings. */
#include "model.h"

/* Far above what an operating system passes, and low enough that no size wraps. */
#define MAX_COUNT (1 << 24)

static char *any_string(void) {
  size_t length = __s2td_choose_size();
  __s2td_assume(length < MAX_COUNT);
  char *string = __s2td_allocate_static(length + 1);
  string[length] = 0;
  return string;
}

char **__s2td_arguments(int count) {
  __s2td_assumption("there are fewer than 2^24 arguments and environment variables");
  __s2td_assume(count < MAX_COUNT);
  char **strings = __s2td_allocate_static(((size_t)count + 1) * sizeof *strings);
  for (int i = 0; i < count; i++)
    strings[i] = any_string();
  strings[count] = NULL;
  return strings;
}

char **__s2td_environment(void) {
  int count = __s2td_choose_int();
  __s2td_assume(count >= 0);
  return __s2td_arguments(count);
}
