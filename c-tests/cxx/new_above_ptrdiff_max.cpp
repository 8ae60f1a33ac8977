// A negative length makes `new` throw.
// expect: never safe
#include <cassert>

int main() {
  long length = -1;
  char *text = new char[length];
  text[0] = 0;
  delete[] text;
}
