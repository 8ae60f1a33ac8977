/* The functions of <math.h> that are not computed, and here give any number. */
#include "../libc/uncomputed.h"
#include "contract.h"

#define ANY_RESULT(type, name, params, ...)                                                       \
  type CONTRACT(name) params {                                                                    \
    type result;                                                                                  \
    __s2td_write(&result, sizeof result);                                                         \
    any_errno();                                                                                  \
    __VA_ARGS__;                                                                                  \
    return result;                                                                                \
  }
#define ANY_RESULT_AND_SIGN(...) ANY_RESULT(__VA_ARGS__, signgam = __s2td_choose_bool() ? 1 : -1)

UNCOMPUTED(ANY_RESULT)
SETTING_SIGN(ANY_RESULT_AND_SIGN)
