/* The command line, sorting and searching. */
#include "contract.h"

char **CONTRACT(__s2td_arguments)(int count) {
  __s2td_assume(count < MAX_COUNT);
  char **strings = __s2td_allocate_static(((size_t)count + 1) * sizeof *strings);
  if (count > 0)
    __s2td_primitive_write_strings(strings, (size_t)count, MAX_COUNT);
  strings[count] = NULL;
  return strings;
}

/* Compares any two elements and may swap them, any number of times. */
void CONTRACT(qsort)(void *array, size_t count, size_t size, int (*compare)(const void *, const void *)) {
  if (count < 2)
    return;
  __s2td_read(array, bytes_of(count, size));
  char *elements = array;
  do {
    size_t second = 1 + any_up_to(count - 2), first = any_up_to(second - 1);
    char *left = elements + first * size, *right = elements + second * size, held[size];
    __s2td_use((unsigned)compare(left, right));
    __builtin_memcpy(held, left, size);
    if (__s2td_choose_bool()) {
      __builtin_memcpy(left, right, size);
      __builtin_memcpy(right, held, size);
    } else {
      __builtin_memcpy(left, held, size);
    }
  } while (__s2td_choose_bool());
}

/* Compares the key with any element, any number of times. */
void *CONTRACT(bsearch)(const void *key, const void *array, size_t count, size_t size,
                        int (*compare)(const void *, const void *)) {
  if (count == 0)
    return NULL;
  do {
    const char *element = (const char *)array + any_up_to(count - 1) * size;
    if (compare(key, element) == 0)
      return (void *)element;
  } while (__s2td_choose_bool());
  return NULL;
}
