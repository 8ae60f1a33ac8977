#include <s2td.h>

/* A model of a function whose source is not at hand: it may fail and leave the result unset. */
int lookup(int key, int **result) {
  static int value;
  if (key < 0 || s2td_any_bool())
    return -1;
  *result = &value;
  return 0;
}
