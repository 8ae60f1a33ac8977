// expect: unknown
// reason: assume-externs-pure
void fill(const char *name, int *result);

int main(void) {
  int value = 0, *none = 0;
  fill("constant", none);
  fill("constant", &value); // UNKNOWN
  return value;
}
