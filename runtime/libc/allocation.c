/* Heap blocks. `malloc`, `calloc` and `free` are built into the front end. */
#include "model.h"

/* The block always moves, so a stale pointer is always caught. */
void *realloc(void *block, size_t size) {
  if (!block)
    return malloc(size);
  size_t old_size = __s2td_block_size(block);
  /* As in glibc, a size of zero frees the block. */
  if (size == 0) {
    free(block);
    return NULL;
  }
  __s2td_assumption("`realloc` always moves its block");
  void *moved = malloc(size);
  if (!moved)
    return NULL;
  __builtin_memcpy(moved, block, old_size < size ? old_size : size);
  free(block);
  return moved;
}

void *reallocarray(void *block, size_t count, size_t size) {
  size_t total;
  if (!__builtin_mul_overflow(count, size, &total))
    return realloc(block, total);
  __s2td_errno = ENOMEM;
  return NULL;
}

static bool is_power_of_two(size_t number) { return number && !(number & (number - 1)); }

void *aligned_alloc(size_t alignment, size_t size) {
  if (!is_power_of_two(alignment))
    __s2td_unsupported("an alignment that is not a power of two");
  return __s2td_allocate_aligned(size, alignment);
}

void *memalign(size_t alignment, size_t size) { return aligned_alloc(alignment, size); }

void *valloc(size_t size) { return aligned_alloc(4096, size); }

int posix_memalign(void **result, size_t alignment, size_t size) {
  if (!is_power_of_two(alignment) || alignment < sizeof(void *))
    return EINVAL;
  void *block = aligned_alloc(alignment, size);
  if (!block)
    return ENOMEM;
  *result = block;
  return 0;
}

size_t malloc_usable_size(void *block) {
  __s2td_assumption("`malloc_usable_size` gives the size that was asked for");
  return block ? __s2td_block_size(block) : 0;
}

static char *duplicate(const char *string, size_t length) {
  char *copy = __s2td_allocate_copy(length + 1);
  if (!copy)
    return NULL;
  __builtin_memcpy(copy, string, length);
  copy[length] = 0;
  return copy;
}

char *strdup(const char *string) { return duplicate(string, length_of(string)); }

char *strndup(const char *string, size_t limit) {
  return duplicate(string, length_within(string, limit));
}
