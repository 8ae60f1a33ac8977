/* The check `handles`. One number, which may be any, is followed exactly: whatever goes wrong with
 * a descriptor goes wrong in the run that follows its number. So there is no table to search. */
#include "descriptor.h"

/* No run follows the standard descriptors, which programs close and open in place. */
enum { FIRST_FOLLOWED = 3 };

enum { UNSEEN, OWNED, HELD, REPLACED, CLOSED };
static unsigned char standing;

/* Both are kept negated, so that they are not taken for the program's copies. */
static int followed;
static uintptr_t holder;

static bool is_followed(int descriptor) {
  if (!followed)
    followed = -(FIRST_FOLLOWED + (int)any_up_to(MAX_DESCRIPTOR - FIRST_FOLLOWED));
  return descriptor == -followed;
}

int __s2td_open_descriptor(void) {
  __s2td_assumption("a descriptor that is still open at a call of `exit` or `abort` is not lost");
  int descriptor = (int)any_up_to(MAX_DESCRIPTOR);
  if (is_followed(descriptor)) {
    __s2td_assume((standing == UNSEEN) | (standing == CLOSED));
    standing = OWNED;
  }
  return descriptor;
}

void __s2td_use_descriptor(int descriptor) {
  if (standing == CLOSED && descriptor == -followed)
    __s2td_use_after_close("a descriptor is used after it was closed");
}

void __s2td_close_descriptor(int descriptor) {
  if (!is_followed(descriptor))
    return;
  if (standing == CLOSED)
    __s2td_use_after_close("a descriptor is closed twice");
  standing = CLOSED;
}

void __s2td_replace_descriptor(int descriptor) {
  if (is_followed(descriptor) && (standing == UNSEEN || standing == CLOSED))
    standing = REPLACED;
}

void __s2td_hold_descriptor(int descriptor, void *block) {
  if (!is_followed(descriptor))
    return;
  standing = HELD;
  if (!__s2td_checks_leaks())
    holder = -(uintptr_t)block;
}

/* Called once the entry has returned `result`. The check `leaks` finds a lost holder by itself. */
void __s2td_check_descriptors(int result) {
  if (standing == OWNED && result != -followed && !__s2td_is_stored_int(-followed))
    __s2td_handle_leak("a descriptor is still open, and the program has lost it");
  if (!__s2td_checks_leaks() && standing == HELD && !__s2td_is_stored_word(-holder))
    __s2td_handle_leak("a stream or a directory is still open, and the program has lost it");
}
