/* The inputs of harnesses: Rust's, libFuzzer's, KLEE's and CBMC's. */
#include "model.h"

/* Unlike a bare write, a call of this is logged with its bytes, so a report can show them. */
void __s2td_any_bytes(void *to, size_t length) { __s2td_write(to, length); }

void klee_make_symbolic(void *to, size_t length, const char *name) { __s2td_write(to, length); }

void __CPROVER_havoc_slice(void *to, size_t length) { __s2td_write(to, length); }

/* No block is larger. */
size_t __s2td_fuzz_size(void) {
  return any_up_to(sizeof(size_t) == 8 ? (size_t)((uint64_t)1 << 47) - 1 : SIZE_MAX / 2);
}

/* What `LLVMFuzzerInitialize` is given. */
static char fuzzer_name[] = "fuzzer";
static char *fuzzer_words[] = {fuzzer_name, NULL};
int __s2td_fuzz_argc = 1;
char **__s2td_fuzz_argv = fuzzer_words;

/* `__CPROVER_r_ok` and `__CPROVER_w_ok`, where they hold. A run that fails in here is no bug. */
void __s2td_try_access(void *start, size_t length, bool writes) {
  __s2td_read(start, length);
  if (writes)
    __builtin_memmove(start, start, length);
}
