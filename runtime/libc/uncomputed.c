/* No run goes on past these. Their contracts let a proof do so. */
#include "model.h"
#include "uncomputed.h"

#define GIVES_UP(type, name, params)                                                              \
  type name params { __s2td_unsupported("the value of `" #name "`"); }

UNCOMPUTED(GIVES_UP)
