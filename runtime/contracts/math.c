/* The functions of <math.h> that are not computed, and here give any number. */
#include "../libc/uncomputed.h"
#include "contract.h"

#define ANY_RESULT(type, name, params)                                                            \
  type CONTRACT(name) params {                                                                    \
    type result;                                                                                  \
    __s2td_write(&result, sizeof result);                                                         \
    any_errno();                                                                                  \
    return result;                                                                                \
  }

UNCOMPUTED(ANY_RESULT)
