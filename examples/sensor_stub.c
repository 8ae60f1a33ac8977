/* All that the manual of the sensor promises. */
#include <s2td.h>

int read_sensor(int *value) {
  if (s2td_any_bool())
    return -1;
  *value = s2td_any_int();
  s2td_assume(0 <= *value && *value < 1024);
  return 0;
}
