// The command line is an input.
// expect: unsafe out-of-bounds
// native: stack-buffer-overflow

int main(int argc, char **argv) {
  char name[4], *to = name;
  for (char *from = argc > 1 ? argv[1] : ""; *from; from++)
    *to++ = *from; // BUG
}
