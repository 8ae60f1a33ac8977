/* Sets of characters in brackets, as the shell and regular expressions write them. */
#ifndef S2TD_BRACKET_H
#define S2TD_BRACKET_H

#include "model.h"

/* Whether `c` is in the class whose name, and then a colon, starts `name`; or -1 if there is none. */
int __s2td_is_in_class(const char *name, int c);

struct bracket {
  enum { REGULAR, SHELL, SHELL_ESCAPES } syntax;
  /* Whether the character that was asked about is in the set. */
  bool holds;
  /* Whether the set has a range that runs backwards, or a class that does not exist. */
  bool is_invalid;
  const char *end;
};

static inline unsigned char other_case(char c) {
  return (unsigned char)((c | 0x20) >= 'a' && (c | 0x20) <= 'z' ? c ^ 0x20 : c);
}

static inline bool is_same_letter(char left, char right, bool ignores_case) {
  return left == right || (ignores_case && other_case(left) == (unsigned char)right);
}

static inline unsigned char read_member(const struct bracket *bracket, const char **at) {
  *at += bracket->syntax == SHELL_ESCAPES && **at == '\\' && (*at)[1];
  return (unsigned char)*(*at)++;
}

/* Reads what follows a `[`, and tells whether a `]` closes it. */
static inline bool read_bracket(struct bracket *bracket, const char *at, char asked, bool ignores_case) {
  unsigned char c = (unsigned char)asked, other = ignores_case ? other_case(asked) : c;
  bool is_negated = *at == '^' || (*at == '!' && bracket->syntax != REGULAR), is_listed = false;
  at += is_negated;
  for (const char *first = at; *at && (*at != ']' || at == first);) {
    if (at[0] == '[' && (at[1] == '.' || at[1] == '='))
      __s2td_unsupported("a collating element in a pattern");
    if (at[0] == '[' && at[1] == ':') {
      int is_in = __s2td_is_in_class(at + 2, c);
      if (is_in < 0)
        __s2td_unsupported("an unknown class of characters in a pattern");
      is_listed |= is_in || (bracket->syntax == REGULAR && __s2td_is_in_class(at + 2, other));
      while (*at++ != ']')
        ;
      continue;
    }
    unsigned char low = read_member(bracket, &at), high = low;
    if (at[0] == '-' && at[1] && at[1] != ']') {
      at++;
      high = read_member(bracket, &at);
      bracket->is_invalid |= high < low || (at[0] == '-' && at[1] != ']');
    }
    is_listed |= (low <= c && c <= high) || (low <= other && other <= high);
  }
  bracket->holds = is_listed != is_negated;
  bracket->end = at + 1;
  return *at;
}

#endif
