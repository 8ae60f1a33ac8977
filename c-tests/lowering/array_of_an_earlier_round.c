// expect: unsafe use-after-scope
#include <alloca.h>

int main(void) {
  char *lasting = 0;
  int *earlier = 0;
  for (int i = 0; i < 2; i++)
    lasting = alloca(4);
  for (int n = 1; n < 3; n++) {
    int array[n];
    lasting[3] = 1;
    if (earlier)
      earlier[0] = 1; // BUG
    earlier = array;
  }
}
