#include <stdlib.h>

#include "bzlib.h"
#include "driver.h"

void bz_internal_error(int code) { abort(); }

bool drive(void) {
  unsigned length = ROOM;
  if (BZ2_bzBuffToBuffCompress(packed, &length, text, SIZE, 1, 0, 0) != BZ_OK)
    return true;
  for (int small = 0; small < 2; small++) {
    unsigned room = ROOM;
    BZ2_bzBuffToBuffDecompress(unpacked, &room, packed, length, small, 0);
  }
  return true;
}
