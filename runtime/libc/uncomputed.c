/* No run goes on past these. Their contracts let a proof do so. */
#include "model.h"
#include "uncomputed.h"

/* The sign of the gamma function at the last argument of `lgamma`. */
int signgam;

#define GIVES_UP(type, name, params)                                                              \
  type name params { __s2td_unsupported("the value of `" #name "`"); }

UNCOMPUTED(GIVES_UP)
SETTING_SIGN(GIVES_UP)
