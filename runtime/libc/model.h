/* What the library models are written in. The front end lowers each of these where it is called. */
#ifndef S2TD_MODEL_H
#define S2TD_MODEL_H

#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

void *malloc(size_t size);
void free(void *block);

/* The size of the heap block that `block` starts. Fails wherever `free` would. */
size_t __s2td_block_size(void *block);
/* Like `malloc`, with a constant alignment. */
void *__s2td_allocate_aligned(size_t alignment, size_t size);
/* A block that lives until the program ends and is never a leak. */
void *__s2td_allocate_static(size_t size);
/* A block that only `__s2td_close_stream` may free. */
void *__s2td_open_stream(size_t size);
void __s2td_close_stream(void *stream);

/* Checks that the bytes may be read. */
void __s2td_read(const void *start, size_t length);
/* Checks that the bytes may be written, and gives them any values. */
void __s2td_write(void *start, size_t length);

/* A value that the environment chooses. */
bool __s2td_choose_bool(void);
char __s2td_choose_char(void);
int __s2td_choose_int(void);
size_t __s2td_choose_size(void);

/* Runs in which the condition is false do not count. */
void __s2td_assume(bool condition);
/* Lists a string literal among the assumptions of a safe verdict. */
void __s2td_assumption(const char *text);
/* Makes the verdict unknown if it is reached. `what` is a string literal. */
_Noreturn void __s2td_unsupported(const char *what);

#endif
