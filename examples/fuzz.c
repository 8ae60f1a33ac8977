/* A target for libFuzzer. */
#include <stddef.h>
#include <stdint.h>

int last_byte_of_record(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  last_byte_of_record(data, size);
  return 0;
}
