/* Sorting and searching arrays. */
#include "model.h"

typedef int (*comparison)(const void *, const void *);
typedef int (*comparison_with)(const void *, const void *, void *);

/* An insertion sort: stable, as glibc's merge sort is, and it compares elements in place. */
#define SORT(order)                                                                               \
  __s2td_assumption("`qsort` keeps equal elements in their order");                               \
  __s2td_assumption("the comparison given to `qsort` is a total order, and safe on every pair");  \
  if (count < 2)                                                                                  \
    return;                                                                                       \
  /* glibc moves whole elements even where they are in order. */                                  \
  __s2td_read(array, bytes_of(count, size));                                                      \
  char *elements = __builtin_memmove(array, array, size);                                         \
  void *held = __builtin_alloca(size);                                                            \
  for (size_t sorted = 1; sorted < count; sorted++)                                               \
    for (size_t i = sorted; i > 0; i--) {                                                         \
      char *left = elements + (i - 1) * size, *right = elements + i * size;                       \
      if (order <= 0)                                                                             \
        break;                                                                                    \
      __builtin_memcpy(held, left, size);                                                         \
      __builtin_memcpy(left, right, size);                                                        \
      __builtin_memcpy(right, held, size);                                                        \
    }

void qsort(void *array, size_t count, size_t size, comparison compare) { SORT(compare(left, right)) }

void qsort_r(void *array, size_t count, size_t size, comparison_with compare, void *argument) {
  SORT(compare(left, right, argument))
}

void *bsearch(const void *key, const void *array, size_t count, size_t size, comparison compare) {
  size_t low = 0, high = count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    const char *element = (const char *)array + middle * size;
    int order = compare(key, element);
    if (order == 0)
      return (void *)element;
    if (order < 0)
      high = middle;
    else
      low = middle + 1;
  }
  return NULL;
}

void *lfind(const void *key, const void *array, size_t *count, size_t size, comparison compare) {
  for (size_t i = 0; i < *count; i++)
    if (compare(key, (const char *)array + i * size) == 0)
      return (char *)array + i * size;
  return NULL;
}

void *lsearch(const void *key, void *array, size_t *count, size_t size, comparison compare) {
  void *found = lfind(key, array, count, size, compare);
  return found ? found : __builtin_memcpy((char *)array + (*count)++ * size, key, size);
}
