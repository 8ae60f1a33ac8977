#include "contract.h"

/* Any bytes will do. */
void CONTRACT(__s2td_assume_utf8)(const unsigned char *text, size_t length) {}
