// expect: unsafe use-after-scope
int main(void) {
  int *p = 0;
  int way = 1;
  switch (way) {
    case 0:
    way = 2;
    int x;
  case 1:
    x = 4;
    p = &x;
  case 2:
    way = *p;
  }
  return *p; // BUG
}
