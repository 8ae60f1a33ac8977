/* errno, as glibc and musl reach it. */
#include "model.h"

int __s2td_errno;

int *__errno_location(void) { return &__s2td_errno; }

char *strerror(int error) {
  (void)error;
  /* glibc's longest message has 49 characters. */
  size_t length = 1 + any_up_to(48);
  char *message = __s2td_allocate_string(length + 1);
  __builtin_memset(message, '?', length);
  message[length] = 0;
  return message;
}
