// Only all the bytes of one pointer make that pointer. Those of two agree only in some layouts.
// expect: safe
// twin: never safe
int main(void) {
  int first = 1, second = 2, *from = &first, *other = &second, *to;
  for (unsigned at = 0; at < sizeof to; at++)
    ((char *)&to)[at] = ((char *)&from)[at];
#ifdef TWIN
  ((char *)&to)[sizeof to - 1] = ((char *)&other)[sizeof to - 1];
#endif
  return *to + *other;
}
