// expect: unsafe out-of-bounds
#include <stdio.h>

int main(void) {
  char word[4];
  int number;
  if (scanf("%d %3s", &number, word) == 2)
    scanf("%s", word); // BUG
}
