// expect: unsafe assertion
// native: Assertion
// Each assertion but the last holds.
#include <assert.h>
#include <fnmatch.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <wchar.h>

int main(void) {
  char text[32];
  int number;
  assert(sscanf("port=80", "%4[a-z]=%d", text, &number) == 2 && number == 80);
  assert(sprintf(text, "%.2f %g", 2.675, atof("1e-5")) == 10 && strcmp(text, "2.67 1e-05") == 0);
  assert(strftime(text, sizeof text, "%F %a", gmtime(&(time_t){951782400})) && strcmp(text, "2000-02-29 Tue") == 0);
  assert(swprintf((wchar_t[4]){0}, 4, L"%d", 1234) == -1 && fnmatch("*.[ch]", "a.c", 0) == 0);
  regex_t pattern;
  regmatch_t found[2];
  assert(regcomp(&pattern, "a(b+|c)", REG_EXTENDED) == 0);
  assert(regexec(&pattern, "xabb", 2, found, 0) == 0 && found[1].rm_so == 2 && found[1].rm_eo == 4);
  regfree(&pattern);
  assert(!"reached"); // BUG
}
