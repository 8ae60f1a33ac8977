#include <s2td.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  char name[12];
  int length = 0;
  while (length < 11 + SLACK && s2td_any_bool())
    name[length++] = 'x';
  name[length] = 0;
  free(strdup("copy"));
}
