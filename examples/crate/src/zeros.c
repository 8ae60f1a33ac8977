#include <stddef.h>

size_t count_zeros(const unsigned char *bytes, size_t length) {
  size_t count = 0;
  for (size_t i = 0; i < length; i++)
    count += bytes[i] == 0;
  return count;
}
