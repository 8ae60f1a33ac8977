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

/* GNU's leaves the buffer alone for an error that it knows. */
char *strerror_r(int error, char *to, size_t size) {
  if ((error >= 0 && error <= LAST_ERROR) || size == 0)
    return strerror(error);
  __s2td_write_text(to, any_up_to(size <= 25 ? size - 1 : 25));
  return to;
}

int __xpg_strerror_r(int error, char *to, size_t size) {
  size_t length = 1 + any_up_to(48);
  if (size)
    __s2td_write_text(to, length < size ? length : size - 1);
  return error < 0 || error > LAST_ERROR ? EINVAL : length < size ? 0 : ERANGE;
}
