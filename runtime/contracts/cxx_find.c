/* The loop of `std::find`, `std::remove_if` and their kin on an array, with one element to a round. Each
 * form gets a predicate of so many pointers, and puts it together again. */
#include "contract.h"

typedef bool test(void *predicate, char *element);

static char *find(char *first, char *last, void *predicate, size_t size, test *holds) {
  if (first == last)
    return last;
  if (!__s2td_primitive_same_block(first, last) || last < first || (size_t)(last - first) % size != 0)
    __s2td_unsupported("a search of what is no range");
  while (first != last && !holds(predicate, first))
    first += size;
  return first;
}

char *__s2td_find(char *first, char *last, size_t size, test *holds) {
  char predicate;
  return find(first, last, &predicate, size, holds);
}

char *__s2td_find_with_one(char *first, char *last, void *one, size_t size, test *holds) {
  return find(first, last, &one, size, holds);
}

char *__s2td_find_with_two(char *first, char *last, void *one, void *other, size_t size, test *holds) {
  struct {
    void *one, *other;
  } predicate = {one, other};
  return find(first, last, &predicate, size, holds);
}
