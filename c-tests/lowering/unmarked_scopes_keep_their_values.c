// expect: safe
#include <assert.h>

static void bump(int *counter) { ++*counter; }

int main(void) {
  int total = 0;
  for (int round = 0; round < 2; round++) {
    goto inside;
    {
      int counter;
    inside:
      counter = 0;
      int *literal = &(int){5};
      for (int i = 0; i < 3; i++) {
        int own[2] = {i, 0};
        if (own[0] == 1)
          continue;
        bump(&counter);
        bump(literal);
      }
      total += counter + *literal;
    }
  }
  assert(total == 18);
}
