/* The forms in which most requests to the operating system are stated in a line each. */
#ifndef S2TD_SYSTEM_H
#define S2TD_SYSTEM_H

#include "descriptor.h"

/* Returns -1 if `fails`, and else the last of the expressions. */
#define REQUEST(type, name, params, fails, ...)                                                   \
  type name params { return fails ? (type)-1 : (type)(__VA_ARGS__); }
/* Returns -1 or 0. */
#define STATUS(name, params, fails) REQUEST(int, name, params, fails, 0)
/* Likewise, and on success `*result` gets any bytes. */
#define FILLS(name, params, fails, result) REQUEST(int, name, params, fails, fill(result), 0)
/* Never fails. */
#define VALUE(type, name, params, ...)                                                            \
  type name params { return (type)(__VA_ARGS__); }

#define fill(result) __s2td_write(result, sizeof *(result))
#define fill_any(result) ((result) ? fill(result) : (void)0)
#define reads(argument) __s2td_read(argument, sizeof *(argument))
#define reads_any(argument) ((argument) ? reads(argument) : (void)0)
#define any_between(low, high) ((low) + any_up_to((high) - (low)))

/* Whether a request on a path fails that starts from a directory, and that flags may let be empty. */
#define fails_in(directory, path) (uses(directory), fails_at(path))
#define fails_with(directory, path, flags)                                                        \
  ((flags) & AT_EMPTY_PATH && !*(path) ? fails_on(directory) : fails_in(directory, path))

/* Sets errno, for a function that then returns -1. */
static inline int refuse(int error) {
  __s2td_errno = error;
  return -1;
}

/* Zero or an error, for a request that returns that and leaves errno alone. */
static inline int any_result(void) { return __s2td_choose_bool() ? 1 + (int)any_up_to(LAST_ERROR - 1) : 0; }

/* Any string of `low` to `high` characters, which is never freed. */
static inline char *any_text(size_t low, size_t high) {
  size_t length = any_between(low, high);
  char *text = __s2td_allocate_string(length + 1);
  __s2td_write_text(text, length);
  return text;
}

static inline char *lasting_copy(const char *string) {
  size_t size = length_of(string) + 1;
  return __builtin_memcpy(__s2td_allocate_string(size), string, size);
}

/* How many of the bytes that were asked for are read or written. */
static inline size_t transferred(size_t asked) {
  size_t length = any_up_to(asked);
  __s2td_assume(length <= PTRDIFF_MAX);
  return length;
}

static inline size_t received(void *buffer, size_t size) {
  size_t length = transferred(size);
  __s2td_write(buffer, length);
  return length;
}

/* Any number that is not negative, also where it has more bits than a pointer. */
static inline int64_t any_offset(size_t size) {
  uint64_t offset = __s2td_choose_wide();
  __s2td_assume(offset <= (size == 8 ? INT64_MAX : INT32_MAX));
  return (int64_t)offset;
}

#endif
