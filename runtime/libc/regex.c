/* POSIX regular expressions. A compiled one is a copy of its text, which a match tries every way
 * through. Where several ways give the longest match, the groups are those of the greediest. */
#include "bracket.h"
#include "system.h"

enum { UNBOUNDED = INT_MAX, MAX_REPEATS = 0x7fff, KEPT_GROUPS = 32 };

struct expression {
  int flags;
  char text[];
};

/* The length of the operator `c` if that is next, and else 0. Basic syntax escapes it. */
static size_t operator_at(const struct expression *expression, const char *at, char c) {
  if (expression->flags & REG_EXTENDED)
    return *at == c;
  return at[0] == '\\' && at[1] == c ? 2 : 0;
}

#define is_operator(at, c) operator_at(expression, at, c)
#define ends_branch(at, is_nested) (!*(at) || is_operator(at, '|') || ((is_nested) && is_operator(at, ')')))

/* What reading an expression has found. */
struct survey {
  int error;
  size_t groups;
};

static int read_count(const char **at, int absent) {
  int count = absent;
  for (const char *first = *at; **at >= '0' && **at <= '9'; ++*at)
    count = count > MAX_REPEATS && *at != first ? count : (*at == first ? 0 : 10 * count) + **at - '0';
  return count;
}

/* Reads `*`, `+`, `?` or an interval, and gives what follows, which is `at` if there is none. */
static const char *read_repeat(const struct expression *expression, const char *at, int *min, int *max,
                               struct survey *survey) {
  size_t plus = is_operator(at, '+'), maybe = is_operator(at, '?'), brace = is_operator(at, '{');
  *min = !maybe && *at != '*';
  *max = plus || *at == '*' ? UNBOUNDED : 1;
  if (!brace)
    return at + plus + maybe + (*at == '*');
  const char *first = at += brace;
  *min = *max = read_count(&at, 0);
  if (*at == ',')
    at++, *max = read_count(&at, UNBOUNDED);
  if (at == first || !is_operator(at, '}') || *min > *max || *min > MAX_REPEATS || (*max > MAX_REPEATS && *max != UNBOUNDED))
    return survey->error = REG_BADBR, at;
  return at + brace;
}

/* Whether an anchor is next. In basic syntax `^` and `$` are anchors only at the ends of a branch. */
static bool is_anchor(const struct expression *expression, const char *at, bool is_first) {
  if (*at == '\\')
    return at[1] == '<' || at[1] == '>' || at[1] == 'b' || at[1] == 'B' || at[1] == '`' || at[1] == '\'';
  bool anywhere = expression->flags & REG_EXTENDED;
  return (*at == '^' && (anywhere || is_first)) || (*at == '$' && (anywhere || ends_branch(at + 1, true)));
}

static const char *after_branch(const struct expression *expression, const char *at, bool is_nested, struct survey *survey);

static const char *after_branches(const struct expression *expression, const char *at, bool is_nested, struct survey *survey) {
  at = after_branch(expression, at, is_nested, survey);
  while (!survey->error && is_operator(at, '|'))
    at = after_branch(expression, at + is_operator(at, '|'), is_nested, survey);
  return at;
}

static const char *after_atom(const struct expression *expression, const char *at, struct survey *survey) {
  bool is_extended = expression->flags & REG_EXTENDED;
  struct bracket bracket = {.syntax = REGULAR};
  if (is_operator(at, '(')) {
    survey->groups++;
    at = after_branches(expression, at + is_operator(at, '('), true, survey);
    survey->error = survey->error ? survey->error : *at ? 0 : REG_EPAREN;
    return at + is_operator(at, ')');
  }
  if (*at == '[') {
    bool is_closed = read_bracket(&bracket, at + 1, 0, false);
    survey->error = bracket.is_invalid ? REG_ERANGE : is_closed ? 0 : REG_EBRACK;
    return bracket.end;
  }
  if (is_operator(at, '{') || (is_extended && (*at == '*' || *at == '+' || *at == '?')))
    survey->error = REG_BADRPT;
  else if (*at == '\\' && (!at[1] || (!is_extended && at[1] == ')')))
    survey->error = at[1] ? REG_EPAREN : REG_EESCAPE;
  else if (*at == '\\' && at[1] >= '1' && at[1] <= '9' && (size_t)(at[1] - '0') > survey->groups)
    survey->error = REG_ESUBREG;
  return at + 1 + (*at == '\\');
}

static const char *after_branch(const struct expression *expression, const char *at, bool is_nested, struct survey *survey) {
  for (const char *first = at; !survey->error && !ends_branch(at, is_nested);) {
    bool repeats = !is_anchor(expression, at, at == first);
    at = after_atom(expression, at, survey);
    for (int min, max, count = 0; repeats && !survey->error; count++) {
      const char *next = read_repeat(expression, at, &min, &max, survey);
      /* Basic syntax lets only `\+` and `\?` repeat what is repeated. */
      if (count && !(expression->flags & REG_EXTENDED) && (*at == '*' || is_operator(at, '{')))
        survey->error = REG_BADRPT;
      repeats = next != at;
      at = next;
    }
  }
  return at;
}

int regcomp(regex_t *compiled, const char *pattern, int flags) {
  __s2td_assumption("the locale is \"C\"");
  size_t size = length_of(pattern) + 1;
  __builtin_memset(compiled, 0, sizeof *compiled);
  struct expression *expression = __s2td_allocate_copy(sizeof *expression + size);
  if (!expression)
    return REG_ESPACE;
  expression->flags = flags;
  __builtin_memcpy(expression->text, pattern, size);
  struct survey survey = {0, 0};
  after_branches(expression, expression->text, false, &survey);
  if (survey.error)
    return free(expression), survey.error;
  *(void **)compiled = expression;
  compiled->re_nsub = survey.groups;
  return 0;
}

void regfree(regex_t *compiled) {
  free(*(void **)compiled);
  *(void **)compiled = NULL;
}

size_t regerror(int error, const regex_t *compiled, char *to, size_t size) {
  size_t length = any_between(7, 40);
  if (size)
    __s2td_write_text(to, length < size ? length : size - 1);
  return length + 1;
}

struct search {
  const struct expression *expression;
  const char *text;
  int flags;
  regmatch_t groups[KEPT_GROUPS], best[KEPT_GROUPS];
};

/* What is left to match: the rest of a branch from `at`, or more of the piece from `at` to `end`,
 * or the end of a group. Then comes `next`. */
struct task {
  enum { BRANCH, REPEAT, CLOSE } kind;
  const char *at, *end;
  /* The number of the next group that opens, or of the one that closes. */
  size_t group;
  bool is_first, is_nested;
  int min, max;
  /* Where the group or the last round started. */
  regoff_t start;
  const struct task *next;
};

static void run_task(struct search *search, const struct task *task, regoff_t place);

static bool is_word(char c) { return c == '_' || __s2td_is_in_class("alnum:]", (unsigned char)c); }

static bool anchor_holds(const struct search *search, const char *at, regoff_t place) {
  char before = place ? search->text[place - 1] : 0, after = search->text[place];
  bool has_lines = search->expression->flags & REG_NEWLINE;
  switch (*at == '\\' ? at[1] : *at) {
  case '^': return place ? has_lines && before == '\n' : !(search->flags & REG_NOTBOL);
  case '$': return after ? has_lines && after == '\n' : !(search->flags & REG_NOTEOL);
  case '`': return !place;
  case '\'': return !after;
  case '<': return !is_word(before) && is_word(after);
  case '>': return is_word(before) && !is_word(after);
  default: return (is_word(before) != is_word(after)) == (at[1] == 'b');
  }
}

static bool character_fits(const struct search *search, const char *at, char c) {
  bool ignores_case = search->expression->flags & REG_ICASE;
  bool is_line_end = c == '\n' && search->expression->flags & REG_NEWLINE;
  struct bracket bracket = {.syntax = REGULAR};
  if (*at == '[')
    return read_bracket(&bracket, at + 1, c, ignores_case) && bracket.holds && !(is_line_end && at[1] == '^');
  if (*at == '\\' && (at[1] | 0x20) == 'w')
    return is_word(c) == (at[1] == 'w');
  if (*at == '\\' && (at[1] | 0x20) == 's')
    return __s2td_is_in_class("space:]", (unsigned char)c) == (at[1] == 's');
  return *at == '.' ? !is_line_end : is_same_letter(at[*at == '\\'], c, ignores_case);
}

static void match_branches(struct search *search, struct task branch, regoff_t place) {
  const struct expression *expression = search->expression;
  for (struct survey survey = {0, branch.group - 1};; branch.group = survey.groups + 1) {
    run_task(search, &branch, place);
    const char *end = after_branch(expression, branch.at, branch.is_nested, &survey);
    if (!is_operator(end, '|'))
      return;
    branch.at = end + is_operator(end, '|');
  }
}

static void match_atom(struct search *search, const char *at, size_t group, const struct task *next, regoff_t place) {
  const struct expression *expression = search->expression;
  const char *text = search->text;
  if (is_operator(at, '(')) {
    struct task close = {CLOSE, .group = group, .start = place, .next = next};
    match_branches(search, (struct task){BRANCH, at + is_operator(at, '('), NULL, group + 1, true, true, .next = &close}, place);
  } else if (*at == '\\' && at[1] >= '1' && at[1] <= '9') {
    regmatch_t earlier = search->groups[at[1] - '0'];
    while (earlier.rm_so < earlier.rm_eo && is_same_letter(text[earlier.rm_so], text[place], expression->flags & REG_ICASE))
      earlier.rm_so++, place++;
    if (earlier.rm_so >= 0 && earlier.rm_so == earlier.rm_eo)
      run_task(search, next, place);
  } else if (text[place] && character_fits(search, at, text[place])) {
    run_task(search, next, place + 1);
  }
}

/* Matches the atom at `at` with the repeats that follow it up to `end`, the last one outermost. */
static void match_piece(struct search *search, const char *at, const char *end, size_t group,
                        const struct task *next, regoff_t place) {
  struct survey survey = {0, group - 1};
  struct task repeat = {REPEAT, at, .group = group, .start = -1, .next = next};
  for (const char *rest = after_atom(search->expression, at, &survey); rest != end;)
    rest = read_repeat(search->expression, repeat.end = rest, &repeat.min, &repeat.max, &survey);
  if (repeat.end)
    run_task(search, &repeat, place);
  else
    match_atom(search, at, group, next, place);
}

static void match_branch(struct search *search, struct task rest, regoff_t place) {
  const struct expression *expression = search->expression;
  const char *at = rest.at;
  if (ends_branch(at, rest.is_nested))
    return run_task(search, rest.next, place);
  size_t group = rest.group;
  bool anchors = is_anchor(expression, at, rest.is_first);
  struct survey survey = {0, group - 1};
  rest.at = after_atom(expression, at, &survey);
  rest.group = survey.groups + 1;
  rest.is_first = false;
  if (anchors)
    return anchor_holds(search, at, place) ? run_task(search, &rest, place) : (void)0;
  for (const char *before = NULL; rest.at != before;)
    rest.at = read_repeat(expression, before = rest.at, &rest.min, &rest.max, &survey);
  match_piece(search, at, rest.at, group, &rest, place);
}

static void run_task(struct search *search, const struct task *task, regoff_t place) {
  if (!task && place > search->best[0].rm_eo) {
    search->groups[0].rm_eo = place;
    __builtin_memcpy(search->best, search->groups, sizeof search->best);
  } else if (task && task->kind == BRANCH) {
    match_branch(search, *task, place);
  } else if (task && task->kind == CLOSE) {
    regmatch_t *group = &search->groups[task->group], before = *group;
    *group = (regmatch_t){task->start, place};
    run_task(search, task->next, place);
    *group = before;
  } else if (task) {
    struct task again = *task;
    again.min--, again.max -= again.max != UNBOUNDED, again.start = place;
    /* A round that took nothing is not repeated. */
    if (task->max > 0 && (task->min > 0 || place != task->start))
      match_piece(search, task->at, task->end, task->group, &again, place);
    if (task->min <= 0)
      run_task(search, task->next, place);
  }
}

int regexec(const regex_t *compiled, const char *text, size_t count, regmatch_t found[count], int flags) {
  const struct expression *expression = *(void *const *)compiled;
  if (flags & REG_STARTEND || compiled->re_nsub >= KEPT_GROUPS)
    __s2td_unsupported("`regexec` with REG_STARTEND, or with more than 31 groups");
  struct search search = {expression, text, flags, {{0, 0}}, {{-1, -1}}};
  __builtin_memset(search.groups, -1, sizeof search.groups);
  size_t length = length_of(text);
  for (size_t start = 0; start <= length && search.best[0].rm_eo < 0; start++) {
    search.groups[0].rm_so = (regoff_t)start;
    match_branches(&search, (struct task){BRANCH, expression->text, NULL, 1, true, .next = NULL}, (regoff_t)start);
  }
  if (search.best[0].rm_eo < 0)
    return REG_NOMATCH;
  for (size_t i = 0; i < count && !(expression->flags & REG_NOSUB); i++)
    found[i] = i < KEPT_GROUPS ? search.best[i] : (regmatch_t){-1, -1};
  return 0;
}
