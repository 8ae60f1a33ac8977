/* Environment variables of any name. `src/frontend/lower/c/environment.rs` says where these apply. */
#include "contract.h"

char *__s2td_stateless_getenv(const char *name) {
  __s2td_assumption("a string from `getenv` is not written to");
  length_of(name);
  if (__s2td_choose_bool())
    return NULL;
  char *value = any_string();
  __s2td_primitive_share(value);
  return value;
}

/* It is bad if it is empty, and may be if it is not. */
static bool is_refused(const char *name) {
  if (name && any_start(name) > 0 && __s2td_choose_bool())
    return length_of(name), false;
  __s2td_errno = EINVAL;
  return true;
}

int __s2td_stateless_unsetenv(const char *name) { return is_refused(name) ? -1 : 0; }

int __s2td_stateless_setenv(const char *name, const char *value, int overwrite) {
  return is_refused(name) ? -1 : (length_of(value), 0);
}

int __s2td_stateless_putenv(char *setting) {
  if (length_of(setting) > 0)
    return 0;
  __s2td_errno = EINVAL;
  return -1;
}
