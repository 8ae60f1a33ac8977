/* Sorting and searching arrays. */
#include "model.h"

typedef int (*comparison)(const void *, const void *);

/* An insertion sort: stable, as glibc's merge sort is, and it compares elements in place. */
void qsort(void *array, size_t count, size_t size, comparison compare) {
  __s2td_assumption("`qsort` keeps equal elements in their order");
  __s2td_assumption("the comparison given to `qsort` is a total order, and safe on every pair");
  char *elements = array;
  void *held = __builtin_alloca(size);
  for (size_t sorted = 1; sorted < count; sorted++)
    for (size_t i = sorted; i > 0; i--) {
      char *left = elements + (i - 1) * size, *right = elements + i * size;
      if (compare(left, right) <= 0)
        break;
      __builtin_memcpy(held, left, size);
      __builtin_memcpy(left, right, size);
      __builtin_memcpy(right, held, size);
    }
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
