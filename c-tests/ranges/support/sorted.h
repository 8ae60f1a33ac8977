/* Numbers that rise, by steps of any size. */
static inline int *rising(size_t count) {
  int *array = malloc(count * sizeof *array), last = s2td_any_int();
  for (size_t i = 0; i < count; i++) {
    int next = s2td_any_int();
    array[i] = last = next > last ? next : last;
  }
  return array;
}

static inline void assert_sorted(const int *array, size_t count) {
  for (size_t i = 0; i + 1 < count; i++)
    s2td_assert(array[i] <= array[i + 1]);
}
