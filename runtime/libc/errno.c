/* errno, as glibc and musl reach it. */
#include "model.h"

int __s2td_errno;

int *__errno_location(void) { return &__s2td_errno; }

char *strerror(int error) {
  __s2td_assumption("a text from `strerror` is not written to, nor used after the next call");
  /* glibc's messages start with a capital, and the longest has 49 characters. */
  size_t length = 1 + any_up_to(48);
  char *message = __s2td_allocate_string(length + 1);
  if (__s2td_checks_uninit())
    __s2td_write(message, length);
  message[0] = (char)('A' + any_up_to('Z' - 'A'));
  message[length] = 0;
  return message;
}
