// expect: safe
#include <s2td.h>
#include <stdio.h>

int main(void) {
  while (s2td_any_bool()) {
    printf("%s: %5d %p\n", "value", s2td_any_int(), (void *)0);
    fputs("next\n", stderr);
  }
}
