// expect: unsafe null-dereference
// with: support/lookup_model.c
int lookup(int key, int **result);

int main(void) {
  int *value = 0;
  lookup(3, &value);
  return *value; // BUG
}
