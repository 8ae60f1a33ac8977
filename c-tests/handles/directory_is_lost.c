// expect: unsafe handle-leak
// options: --check handles
#include <dirent.h>

int main(void) { return !opendir("."); } // BUG
