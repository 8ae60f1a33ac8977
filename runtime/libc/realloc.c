/* Resizing a heap block. The block always moves, so a stale pointer is always caught. */
#include "model.h"

void *realloc(void *block, size_t size) {
  if (!block)
    return malloc(size);
  size_t old_size = __s2td_block_size(block);
  /* As in glibc, a size of zero frees the block. */
  if (size == 0) {
    free(block);
    return NULL;
  }
  void *moved = malloc(size);
  if (!moved)
    return NULL;
  __builtin_memcpy(moved, block, old_size < size ? old_size : size);
  free(block);
  return moved;
}

void *reallocarray(void *block, size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? NULL : realloc(block, total);
}
