/* Options on a command line, as glibc reads them. */
#include "model.h"

char *optarg;
int optind = 1, opterr = 1, optopt = '?';

/* The `argv` of `main`, which the front end stores here. */
char *const *__s2td_command_line;

/* What remains of a word with several short options. */
static char *cluster;
/* The operands that have been passed over, which end up after the options. */
static int first_operand = 1, last_operand = 1;

struct parser {
  int count;
  char **words;
  const char *letters;
  const struct option *names;
  int *index;
  bool reorders;
};

static bool is_operand(const char *word) { return word[0] != '-' || !word[1]; }

/* Moves the options that were read last before the operands that they followed. */
static void move_operands(char **words) {
  if (first_operand == last_operand)
    first_operand = last_operand = optind;
  for (; last_operand < optind; first_operand++, last_operand++) {
    char *option = words[last_operand];
    for (int i = last_operand; i > first_operand; i--)
      words[i] = words[i - 1];
    words[first_operand] = option;
  }
}

/* Moves to the next word with options, and tells whether there is one. */
static bool find_option(const struct parser *parser) {
  char **words = parser->words;
  if (parser->reorders) {
    last_operand = last_operand < optind ? last_operand : optind;
    first_operand = first_operand < optind ? first_operand : optind;
    move_operands(words);
    while (optind < parser->count && is_operand(words[optind]))
      optind++;
    last_operand = optind;
  }
  if (optind < parser->count) {
    const char *word = words[optind];
    if (word[0] != '-' || word[1] != '-' || word[2])
      return true;
    optind++;
    if (parser->reorders)
      move_operands(words);
  }
  if (parser->reorders)
    optind = first_operand;
  return false;
}

/* Where `letter` is among the options, or null. */
static const char *find_letter(const char *letters, char letter) {
  for (; *letters && letter != ':' && letter != ';'; letters++)
    if (*letters == letter)
      return letters;
  return NULL;
}

static int lacks_argument(const struct parser *parser, int option) {
  optopt = option;
  return *parser->letters == ':' ? ':' : '?';
}

static int short_option(const struct parser *parser) {
  char letter = *cluster, *rest = cluster[1] ? cluster + 1 : NULL;
  const char *known = find_letter(parser->letters, letter);
  bool takes_rest = known && known[1] == ':';
  cluster = takes_rest ? NULL : rest;
  optind += !cluster;
  if (!known)
    return optopt = letter, '?';
  if (takes_rest && (rest || known[2] == ':'))
    optarg = rest;
  else if (takes_rest && optind == parser->count)
    return lacks_argument(parser, letter);
  else if (takes_rest)
    optarg = parser->words[optind++];
  return letter;
}

/* The option that `length` characters name, or that they alone abbreviate. */
static const struct option *find_name(const struct option *names, const char *name, size_t length) {
  const struct option *found = NULL;
  bool is_ambiguous = false;
  for (; names->name; names++) {
    size_t same = 0;
    while (same < length && names->name[same] == name[same])
      same++;
    if (same < length)
      continue;
    if (!names->name[length])
      return names;
    if (!found)
      found = names;
    is_ambiguous |= found->has_arg != names->has_arg || found->flag != names->flag || found->val != names->val;
  }
  return is_ambiguous ? NULL : found;
}

static int long_option(const struct parser *parser, char *name) {
  size_t length = 0;
  while (name[length] && name[length] != '=')
    length++;
  const struct option *option = find_name(parser->names, name, length);
  optind++;
  if (!option || (name[length] && !option->has_arg))
    return optopt = option ? option->val : 0, '?';
  if (name[length])
    optarg = name + length + 1;
  else if (option->has_arg == 1 && optind >= parser->count)
    return lacks_argument(parser, option->val);
  else if (option->has_arg == 1)
    optarg = parser->words[optind++];
  if (parser->index)
    *parser->index = (int)(option - parser->names);
  return option->flag ? (*option->flag = option->val, 0) : option->val;
}

int getopt_long(int count, char *const *words, const char *letters, const struct option *names, int *index) {
  if (count < 1)
    return -1;
  optarg = NULL;
  if (optind == 0) {
    optind = first_operand = last_operand = 1;
    cluster = NULL;
  }
  char order = *letters == '+' || *letters == '-' ? *letters++ : 0;
  /* A command line with its operands moved to the end is another command line. */
  __s2td_assumption("the options on the command line come before its operands");
  struct parser parser = {count, (char **)words, letters, names, index, !order && words != __s2td_command_line};
  if (!cluster) {
    if (!find_option(&parser))
      return -1;
    char *word = words[optind];
    if (is_operand(word))
      return order == '-' ? (optind++, optarg = word, 1) : -1;
    if (names && word[1] == '-')
      return long_option(&parser, word + 2);
    cluster = word + 1;
  }
  return short_option(&parser);
}

int getopt(int count, char *const *words, const char *letters) {
  return getopt_long(count, words, letters, NULL, NULL);
}

/* What <unistd.h> calls it where only POSIX is asked for. It never reorders. */
int __posix_getopt(int count, char *const *words, const char *letters) {
  char *const *line = __s2td_command_line;
  __s2td_command_line = words;
  int option = getopt(count, words, letters);
  __s2td_command_line = line;
  return option;
}

/* Cuts the next of the settings that commas separate, and gives the index of its name. */
int getsubopt(char **settings, char *const *names, char **value) {
  char *start = *settings, *end = start;
  if (!*start)
    return -1;
  while (*end && *end != ',')
    end++;
  *settings = *end ? (*end = 0, end + 1) : end;
  for (int index = 0; names[index]; index++) {
    size_t same = 0;
    while (names[index][same] && names[index][same] == start[same])
      same++;
    if (!names[index][same] && (!start[same] || start[same] == '='))
      return *value = start[same] ? start + same + 1 : NULL, index;
  }
  *value = start;
  return -1;
}
