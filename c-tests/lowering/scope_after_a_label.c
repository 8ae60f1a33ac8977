// expect: unsafe use-after-scope
// clang gives no lifetime markers to a variable that follows a label.
int main(void) {
  int *p = 0;
  {
  again:;
    int x = 1;
    p = &x;
    if (*p == 2)
      goto again;
  }
  return *p; // BUG
}
