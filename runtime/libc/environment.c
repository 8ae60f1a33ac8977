/* The command line, environment variables and the clock. */
#include "model.h"

char **__s2td_arguments(int count) {
  __s2td_assumption("there are fewer than 2^24 arguments and environment variables");
  __s2td_assume(count < MAX_COUNT);
  char **strings = __s2td_allocate_static(((size_t)count + 1) * sizeof *strings);
  for (int i = 0; i < count; i++)
    strings[i] = any_string();
  strings[count] = NULL;
  return strings;
}

char **__s2td_environment(void) { return __s2td_arguments((int)any_up_to(INT_MAX)); }

/* A variable that was looked up or set. Any other may hold anything, or be unset. */
struct variable {
  char *name;
  char *value;
  struct variable *next;
};

static struct variable *known;

static char *lasting_copy(const char *string) {
  size_t size = length_of(string) + 1;
  return __builtin_memcpy(__s2td_allocate_string(size), string, size);
}

static bool equal(const char *left, const char *right) {
  size_t i = 0;
  while (left[i] && left[i] == right[i])
    i++;
  return left[i] == right[i];
}

static struct variable *look_up(const char *name) {
  for (struct variable *variable = known; variable; variable = variable->next)
    if (equal(variable->name, name))
      return variable;
  struct variable *variable = __s2td_allocate_static(sizeof *variable);
  variable->name = lasting_copy(name);
  variable->value = __s2td_choose_bool() ? any_string() : NULL;
  variable->next = known;
  return known = variable;
}

static bool is_bad_name(const char *name) {
  size_t i = 0;
  while (name && name[i] && name[i] != '=')
    i++;
  if (i > 0 && !name[i])
    return false;
  __s2td_errno = EINVAL;
  return true;
}

char *getenv(const char *name) { return look_up(name)->value; }

int setenv(const char *name, const char *value, int overwrite) {
  if (is_bad_name(name))
    return -1;
  length_of(value);
  struct variable *variable = look_up(name);
  if (overwrite || !variable->value)
    variable->value = lasting_copy(value);
  return 0;
}

int unsetenv(const char *name) {
  if (is_bad_name(name))
    return -1;
  look_up(name)->value = NULL;
  return 0;
}

long time(long *copy) {
  long now = (long)__s2td_choose_size();
  if (copy)
    *copy = now;
  return now;
}
