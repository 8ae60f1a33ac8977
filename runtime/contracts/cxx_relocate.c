/* How a `std::vector` takes its elements to a larger block, where the order cannot be seen. */
#include "contract.h"

char *__s2td_relocate_bytes(char *first, char *last, char *to, void *allocator) {
  if (first == last)
    return to;
  __builtin_memcpy(to, first, (size_t)(last - first));
  __s2td_clear(first, (size_t)(last - first));
  return to + (last - first);
}

/* A new last element is there before the others. From the end, they all form one stretch with it. */
char *__s2td_relocate_backwards(char *first, char *last, char *to, void *allocator, size_t size,
                                void (*relocate)(char *to, char *from, void *allocator)) {
  if (first == last)
    return to;
  if (__s2td_primitive_same_block(first, to))
    __s2td_unsupported("a relocation within one block");
  size_t count = (size_t)(last - first) / size;
  if (count * size != (size_t)(last - first))
    __s2td_unsupported("a relocation of what is no range");
  for (size_t left = count; left > 0; left--)
    relocate(to + (left - 1) * size, first + (left - 1) * size, allocator);
  return to + count * size;
}
