// expect: unsafe null-dereference
#include <unistd.h>

int main(int argc, char **argv) {
  return getopt(argc, argv, "o::") == 'o' && *optarg; // BUG
}
