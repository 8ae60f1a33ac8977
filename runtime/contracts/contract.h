/* What contracts are written in. A contract allows every run that its model has, fails wherever
 * the model may, and has no loop but over a format. `src/ir/primitive.rs` defines the primitives. */
#ifndef S2TD_CONTRACT_H
#define S2TD_CONTRACT_H

#include "../libc/model.h"

/* The name may be a macro. */
#define CONTRACT(name) CONTRACT_NAMED(name)
#define CONTRACT_NAMED(name) __s2td_contract_##name

/* Any number, up to `limit`, of bytes at `start` that are not zero. */
size_t __s2td_primitive_text(const char *start, size_t limit);
/* Likewise, for a caller that goes on only at the limit or at a terminator. */
size_t __s2td_primitive_length(const char *start, size_t limit);
/* Runs in which the byte is not zero do not count. */
void __s2td_primitive_terminator(const char *at);
void __s2td_primitive_write_text(char *to, size_t length);
void __s2td_primitive_write_strings(char **to, size_t count, size_t limit);
/* The block may be one that has been given out before, so a write to it fails. */
void __s2td_primitive_share(const void *block);
bool __s2td_primitive_same_block(const void *left, const void *right);

/* Any number of characters at the start of a string. The one after them is read too. */
static inline size_t any_start(const char *string) {
  size_t length = __s2td_primitive_text(string, SIZE_MAX);
  __s2td_output(string + length, 1);
  return length;
}

static inline void any_errno(void) { __s2td_errno = __s2td_choose_int(); }

#endif
