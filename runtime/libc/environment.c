/* The command line and environment variables. */
#include "system.h"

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

char **environ;

/* What the front end calls first, if the program mentions `environ`. */
void __s2td_start_environ(void) {
  __s2td_assumption("`environ` and `getenv` are not used to see each other's changes");
  environ = __s2td_environment();
}

char *program_invocation_name, *program_invocation_short_name;

/* Likewise for these. */
void __s2td_start_names(void) {
  program_invocation_name = any_string();
  program_invocation_short_name = any_string();
}

/* A variable that was looked up or set. Any other may hold anything, or be unset. */
struct variable {
  char *name;
  char *value;
  struct variable *next;
};

static struct variable *known;
static bool is_cleared;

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
  variable->value = !is_cleared && __s2td_choose_bool() ? any_string() : NULL;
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

ALIAS(secure_getenv, getenv);

/* The string itself becomes a part of the environment. */
int putenv(char *setting) {
  char *name = lasting_copy(setting);
  size_t length = 0;
  while (name[length] && name[length] != '=')
    length++;
  if (!name[length])
    return unsetenv(setting);
  name[length] = 0;
  look_up(name)->value = setting + length + 1;
  return 0;
}

int clearenv(void) {
  known = NULL;
  is_cleared = true;
  return 0;
}
