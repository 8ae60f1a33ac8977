/* What the models do with descriptors. Without the check `handles`, one is only a number. */
#ifndef S2TD_DESCRIPTOR_H
#define S2TD_DESCRIPTOR_H

#include "model.h"

/* Linux allows no more. */
enum { MAX_DESCRIPTOR = INT_MAX - 64 };

int __s2td_open_descriptor(void);
void __s2td_use_descriptor(int descriptor);
void __s2td_close_descriptor(int descriptor);
void __s2td_replace_descriptor(int descriptor);
void __s2td_hold_descriptor(int descriptor, void *holder);

#define IF_HANDLES(call) (__s2td_checks_handles() ? call : (void)0)

/* A new one, which the program has to close or keep. */
#define new_descriptor()                                                                          \
  (__s2td_checks_handles() ? __s2td_open_descriptor() : (int)any_up_to(MAX_DESCRIPTOR))
#define uses(descriptor) IF_HANDLES(__s2td_use_descriptor(descriptor))
#define closes(descriptor) IF_HANDLES(__s2td_close_descriptor(descriptor))
/* It is open from now on, under a number that the program chose. */
#define replaces(descriptor) IF_HANDLES(__s2td_replace_descriptor(descriptor))
/* A stream or a directory has taken it over. */
#define holds(descriptor, holder) IF_HANDLES(__s2td_hold_descriptor(descriptor, holder))

/* Whether a request on a descriptor fails, as it does for every negative one. */
#define fails_on(descriptor)                                                                      \
  (uses(descriptor), system_fails() || (__s2td_assume((descriptor) >= 0), false))

/* After a failure: an empty path names no file, so no error says that there is one. */
static inline bool has_failed_at(const char *path) {
  enum { EXISTS = 17, OTHER_DEVICE = 18, IS_DIRECTORY = 21, NOT_EMPTY = 39 };
  int error = __s2td_errno;
  __s2td_assume((length_of(path) > 0) | ((error != EXISTS) & (error != OTHER_DEVICE) &
                                         (error != IS_DIRECTORY) & (error != NOT_EMPTY)));
  return true;
}

/* Whether a request on a path fails, as it does for one that is empty or too long. */
static inline bool fails_at(const char *path) {
  if (system_fails())
    return has_failed_at(path);
  size_t length = length_of(path);
  __s2td_assume((length > 0) & (length < PATH_MAX));
  return false;
}

/* Likewise for a request on two paths, given whether it fails for the first. */
#define fails_then_at(first, path) ((first) ? has_failed_at(path) : fails_at(path))
#define fails_then_in(first, directory, path) (uses(directory), fails_then_at(first, path))

#endif
