// A driver uses one library correctly, so that a sanitizer's report is the library's fault.
#include <stdbool.h>
#include <stddef.h>

enum { SIZE = 70000, ROOM = 2 * SIZE };

// `text` holds SIZE bytes that compress; the others have ROOM bytes.
extern char text[], packed[], unpacked[];

// Returns whether the library is meant to survive a failed allocation.
bool drive(void);
