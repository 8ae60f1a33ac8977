/* What the library models are written in. The front end lowers each of these where it is called. */
#ifndef S2TD_MODEL_H
#define S2TD_MODEL_H

#ifndef S2TD_SYSTEM_HEADERS
#include "abi.h"
#endif

void *malloc(size_t size);
void free(void *block);

/* The size of the heap block that `block` starts. Fails wherever `free` would. */
size_t __s2td_block_size(void *block);
/* Like `malloc`, with an alignment that is a power of two. */
void *__s2td_allocate_aligned(size_t size, size_t alignment);
/* Like `malloc`, for no more than the size of something in memory, which is never too large. */
void *__s2td_allocate_copy(size_t size);
/* A block that lives until the program ends and is never a leak. */
void *__s2td_allocate_static(size_t size);
/* Likewise, at any address. */
char *__s2td_allocate_string(size_t size);
/* A block that only `__s2td_close_stream` may free. */
void *__s2td_open_stream(size_t size);
void __s2td_close_stream(void *stream);

/* Checks that the bytes may be read. */
void __s2td_read(const void *start, size_t length);
/* Checks that the bytes may be written, and gives them any values. */
void __s2td_write(void *start, size_t length);
/* Like `__s2td_read`, for bytes that leave the program. */
void __s2td_output(const void *start, size_t length);
/* Like `__s2td_write`, but the bytes count as never written. */
void __s2td_clear(void *start, size_t length);

/* A value that the environment chooses. */
bool __s2td_choose_bool(void);
char __s2td_choose_char(void);
int __s2td_choose_int(void);
size_t __s2td_choose_size(void);
uint64_t __s2td_choose_wide(void);

/* Runs in which the condition is false do not count. */
void __s2td_assume(bool condition);
/* Lists a string literal among the assumptions of a safe verdict. */
void __s2td_assumption(const char *text);
/* Makes the verdict unknown if it is reached. `what` is a string literal. */
_Noreturn void __s2td_unsupported(const char *what);

/* The value leaves the program. */
void __s2td_use(uint64_t value);
/* Whether memory holds the number. */
bool __s2td_is_stored_int(int value);
bool __s2td_is_stored_word(uintptr_t value);

/* Whether a check is on. These are constants, so what they guard costs nothing when it is off. */
bool __s2td_checks_handles(void);
bool __s2td_checks_leaks(void);
bool __s2td_checks_uninit(void);
/* Violations. Each message is a string literal. */
_Noreturn void __s2td_handle_leak(const char *message);
_Noreturn void __s2td_out_of_bounds(const char *message);
_Noreturn void __s2td_use_after_close(const char *message);

/* Ends the program as `exit` does, and as `_exit` does. */
_Noreturn void __s2td_exit(int status);
_Noreturn void __s2td_stop(void);

/* Whether the target's structs and numbers are those of `abi.h`. */
bool __s2td_has_known_abi(void);
#define require_known_abi()                                                                       \
  (__s2td_has_known_abi() ? (void)0                                                               \
                          : __s2td_unsupported("a struct of the system on a target other than x86 glibc"))

/* Gives the model `same` a second name. */
#define ALIAS(name, same) extern __typeof__(same) name __attribute__((alias(#same)))

enum { LAST_ERROR = 133 };

extern int __s2td_errno;

/* `strlen`, `strnlen` and `wcsnlen`, under names that a program's own functions do not replace. */
size_t __s2td_strlen(const char *string);
size_t __s2td_strnlen(const char *string, size_t limit);
size_t __s2td_wcsnlen(const wchar_t *string, size_t limit);
/* Writes `length` bytes of any values but zero, and a terminator. */
void __s2td_write_text(char *to, size_t length);

#define is_ascii(c) ((unsigned)(c) < 128)
#define length_of __s2td_strlen
#define length_within __s2td_strnlen

/* Gives up if `to`, whose byte is about to be overwritten, is `from`: `memcpy` catches every other
 * overlap. The pointers are not compared, since the prover cannot tell all blocks apart by address. */
static inline void require_distinct(void *to, const void *from) {
  unsigned char held = *(const unsigned char *)from;
  *(unsigned char *)to = held == 0;
  if (*(const unsigned char *)from != held)
    __s2td_unsupported("a copy of a string that overlaps its source");
}

/* Gives up if a number that was read up to `end` goes on as one with the prefix 0b. It is for models
 * that stand for the functions of C23 as well as the older ones. */
static inline void require_no_binary_prefix(const char *start, const char *end, int base) {
  if ((base == 0 || base == 2) && end != start && end[-1] == '0' && (end[0] | 0x20) == 'b' && (end[1] | 1) == '1')
    __s2td_unsupported("the value of a number with the prefix 0b, which only C23's library reads");
}

/* Any number from 0 to `limit`. */
static inline size_t any_up_to(size_t limit) {
  size_t number = __s2td_choose_size();
  __s2td_assume(number <= limit);
  return number;
}

/* The size of an array. One that wraps is as much too large as the largest size. */
static inline size_t bytes_of(size_t count, size_t size) {
  size_t total;
  return __builtin_mul_overflow(count, size, &total) ? SIZE_MAX : total;
}

/* Far above what an operating system passes, and low enough that no size wraps. */
#define MAX_COUNT (1 << 24)

/* Any string, which is never freed. */
static inline char *any_string(void) {
  __s2td_assumption("strings from the environment are shorter than 2^24 bytes");
  size_t length = any_up_to(MAX_COUNT - 1);
  char *string = __s2td_allocate_string(length + 1);
  if (__s2td_checks_uninit())
    __s2td_write(string, length);
  string[length] = 0;
  return string;
}

/* Whether a request to the operating system fails. If so, errno is any error; in a run, one of
 * those in `errors.txt`. */
static inline bool system_fails(void) {
  if (!__s2td_choose_bool())
    return false;
  __s2td_errno = 1 + (int)any_up_to(LAST_ERROR - 1);
  return true;
}

#endif
