/* Patterns, which may or may not match, and the parts of a path. */
#include "../libc/system.h"
#include "contract.h"

int CONTRACT(fnmatch)(const char *pattern, const char *name, int flags) {
  length_of(pattern);
  length_of(name);
  return (int)any_up_to(FNM_NOMATCH);
}

char *CONTRACT(strcasestr)(const char *string, const char *wanted) {
  size_t length = length_of(string), wanted_length = length_of(wanted);
  return wanted_length > length || __s2td_choose_bool() ? NULL : (char *)string + any_up_to(length - wanted_length);
}

/* Of a compiled expression, only its flags are kept. */
int CONTRACT(regcomp)(regex_t *compiled, const char *pattern, int flags) {
  size_t length = length_of(pattern);
  __builtin_memset(compiled, 0, sizeof *compiled);
  int *kept = __s2td_choose_bool() ? NULL : malloc(sizeof *kept);
  if (!kept)
    return any_errno(), (int)any_between(2, 16);
  *kept = flags;
  *(void **)compiled = kept;
  compiled->re_nsub = any_up_to(length);
  return 0;
}

int CONTRACT(regexec)(const regex_t *compiled, const char *text, size_t count, regmatch_t *found, int flags) {
  int own_flags = **(int *const *)compiled;
  if (flags & REG_STARTEND)
    __s2td_unsupported("`regexec` with REG_STARTEND");
  size_t length = length_of(text);
  if (__s2td_choose_bool())
    return REG_NOMATCH;
  for (size_t i = 0; i < count && !(own_flags & REG_NOSUB); i++) {
    int start = __s2td_choose_int(), end = __s2td_choose_int();
    __s2td_assume(((start >= 0) & (start <= end) & ((size_t)end <= length)) | ((i > 0) & (start == -1) & (end == -1)));
    found[i].rm_so = start;
    found[i].rm_eo = end;
  }
  return 0;
}

char *CONTRACT(basename)(const char *path) { return (char *)path + any_up_to(length_of(path)); }

char *CONTRACT(__xpg_basename)(char *path) {
  if (!path || !*path)
    return ".";
  size_t length = length_of(path), start = any_up_to(length - 1);
  if (path[length - 1] == '/' && start < length - 1)
    path[any_between(start + 1, length - 1)] = 0;
  return path + start;
}

char *CONTRACT(dirname)(char *path) {
  size_t length = path ? length_of(path) : 0;
  if (length == 0 || __s2td_choose_bool())
    return ".";
  size_t end = any_between(1, length);
  __s2td_assume((path[end] == '/') | (path[end - 1] == '/'));
  path[end] = 0;
  return path;
}
