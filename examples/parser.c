/* A record is a byte that gives a length, and that many more. It trusts the length. */
#include <stddef.h>
#include <stdint.h>

int last_byte_of_record(const uint8_t *data, size_t size) { return size > 0 ? data[data[0]] : -1; }
