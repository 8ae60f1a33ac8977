/* Matching names against the patterns of the shell. */
#include "bracket.h"

#define is_hidden(name, at_start, flags) (at_start && flags & FNM_PERIOD && *name == '.')

static bool fits_pattern(const char *pattern, const char *name, int flags, bool at_start) {
  bool ignores_case = flags & FNM_CASEFOLD, escapes = !(flags & FNM_NOESCAPE);
  for (; *pattern; at_start = *name++ == '/' && flags & FNM_PATHNAME) {
    char wanted = *pattern++;
    bool is_special = !*name || is_hidden(name, at_start, flags) || (*name == '/' && flags & FNM_PATHNAME);
    struct bracket bracket = {.syntax = escapes ? SHELL_ESCAPES : SHELL};
    if (wanted == '*') {
      if (is_hidden(name, at_start, flags))
        return false;
      return fits_pattern(pattern, name, flags, false) ||
             (!is_special && fits_pattern(pattern - 1, name + 1, flags, false));
    }
    if (wanted == '[' && read_bracket(&bracket, pattern, *name, ignores_case)) {
      pattern = bracket.end;
      if (is_special || !bracket.holds)
        return false;
    } else if (wanted == '?') {
      if (is_special)
        return false;
    } else {
      if (wanted == '\\' && escapes && !(wanted = *pattern++))
        return false;
      if (!is_same_letter(wanted, *name, ignores_case))
        return false;
    }
  }
  return !*name;
}

int fnmatch(const char *pattern, const char *name, int flags) {
  __s2td_assumption("the locale is \"C\"");
  if (flags & ~(FNM_PATHNAME | FNM_NOESCAPE | FNM_PERIOD | FNM_CASEFOLD))
    __s2td_unsupported("this flag of `fnmatch`");
  length_of(pattern);
  length_of(name);
  return fits_pattern(pattern, name, flags, true) ? 0 : FNM_NOMATCH;
}
