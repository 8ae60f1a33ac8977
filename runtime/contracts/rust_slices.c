/* What Rust's library does to a whole slice. `src/frontend/lower/rust` says where these apply. */
#include "contract.h"

/* Any place of the byte, or -1. */
ptrdiff_t __s2td_find_byte(unsigned char wanted, const unsigned char *bytes, size_t length) {
  if (length == 0)
    return -1;
  __s2td_output(bytes, length);
  if (__s2td_choose_bool())
    return -1;
  size_t place = any_up_to(length - 1);
  __s2td_assume(bytes[place] == wanted);
  return (ptrdiff_t)place;
}

/* Rust's `Option<(usize, usize)>`. */
struct match {
  size_t is_some, start, end;
};

/* These search the part of `text` from `*from` to `*to` for a byte, and leave what is still to be searched. */

static ptrdiff_t find_between(struct match *match, unsigned char wanted, const unsigned char *text, size_t from, size_t to) {
  ptrdiff_t place = __s2td_find_byte(wanted, text + from, to - from);
  match->is_some = 0;
  if (place >= 0) {
    match->is_some = 1;
    match->start = from + (size_t)place;
    match->end = match->start + 1;
  }
  return place;
}

void __s2td_next_match(struct match *match, unsigned char wanted, const unsigned char *text, size_t *from, size_t *to) {
  *from = find_between(match, wanted, text, *from, *to) < 0 ? *to : match->end;
}

void __s2td_last_match(struct match *match, unsigned char wanted, const unsigned char *text, size_t *from, size_t *to) {
  *to = find_between(match, wanted, text, *from, *to) < 0 ? *from : match->start;
}

size_t __s2td_count_characters(const char *text, size_t length) {
  if (length > 0)
    __s2td_output(text, length);
  return any_up_to(length);
}

bool __s2td_contains_text(const char *part, size_t part_length, const char *text, size_t length) {
  if (part_length == 0 || part_length > length)
    return part_length == 0;
  __s2td_output(part, part_length);
  __s2td_output(text, length);
  return __s2td_choose_bool();
}

typedef bool order(void *closure, const char *left, const char *right);

/* Compares any two elements and may swap them, any number of times. */
void __s2td_sort_slice(char *elements, size_t count, void *closure, size_t size, order *is_less) {
  if (count < 2)
    return;
  __s2td_read(elements, bytes_of(count, size));
  do {
    size_t second = 1 + any_up_to(count - 2), first = any_up_to(second - 1);
    char *left = elements + first * size, *right = elements + second * size, held[size];
    __s2td_use(is_less(closure, left, right));
    if (__s2td_choose_bool()) {
      __builtin_memcpy(held, left, size);
      __builtin_memcpy(left, right, size);
      __builtin_memcpy(right, held, size);
    }
  } while (__s2td_choose_bool());
}

void __s2td_sort_short_slice(char *elements, size_t count, size_t sorted, void *closure, size_t size,
                             order *is_less) {
  __s2td_sort_slice(elements, count, closure, size, is_less);
}

/* What a vector of this length asks for when it needs room for `more`. */
size_t __s2td_room_to_ask_for(size_t length, size_t more) { return length == 0 ? more + any_up_to(16) : more; }
