/* `std::sort` on an array, where the front end knows its order to be a strict weak one. With any other,
 * its loops may leave the array. */
#include "contract.h"

/* Compares any two elements and may swap them, any number of times. So each meets each on either side. */
void __s2td_sort(char *first, char *last, size_t size, bool (*is_less)(void *, char *, char *),
                 void (*swap)(char *, char *)) {
  if (first == last)
    return;
  if (!__s2td_primitive_same_block(first, last) || last < first)
    __s2td_unsupported("`std::sort` on what is no range");
  size_t bytes = (size_t)(last - first), count = bytes / size;
  if (count * size != bytes)
    __s2td_unsupported("`std::sort` on what is no range");
  if (count < 2)
    return;
  __s2td_read(first, bytes);
  char comparator;
  do {
    size_t second = 1 + any_up_to(count - 2);
    char *left = first + any_up_to(second - 1) * size, *right = first + second * size;
    __s2td_use(is_less(&comparator, left, right));
    if (__s2td_choose_bool())
      swap(left, right);
  } while (__s2td_choose_bool());
}
