// GCC has these types built in, so its copy of <math.h> does not define them.
// expect: unsafe null-dereference
extern int __isinff128(_Float128 value);
extern _Float32 fabsf32(_Float32 value);
extern _Float64x scalbnf64x(_Float64x value, int exponent);

int main(void) {
  _Float64 *linux = 0;
  return *linux; // BUG
}
