// expect: unsafe use-after-scope
struct point { int x, y; };

int main(void) {
  struct point *p = 0;
  int sum = 0;
  for (int i = 0; i < 3; i++) {
    p = &(struct point){i, 2};
    if (i == 1)
      continue;
    sum += p->x;
  }
  return sum + p->y; // BUG
}
