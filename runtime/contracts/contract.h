/* What contracts are written in. A contract allows every run that its model has, and has no loop. */
#ifndef S2TD_CONTRACT_H
#define S2TD_CONTRACT_H

#include "../libc/model.h"

/* The number of bytes before the first zero, or `limit` if that is less. */
size_t __s2td_primitive_length(const char *string, size_t limit);

#endif
