// expect: safe
// twin: unsafe memory-leak
#include <fnmatch.h>
#include <regex.h>

int main(int argc, char **argv) {
  regex_t pattern;
  regmatch_t found;
  if (regcomp(&pattern, argv[0], 0))
    return fnmatch(argv[0], "name", 0);
  int next = regexec(&pattern, argv[0], 1, &found, 0) ? 0 : argv[0][found.rm_eo];
#ifndef TWIN
  regfree(&pattern);
#endif
  return next;
} // BUG
