/* Locales, and multibyte text in the "C" locale, where a character is one byte of ASCII. */
#include "system.h"

#define IN_C_LOCALE __s2td_assumption("the locale is \"C\"")

int strcmp(const char *left, const char *right);

/* No other locale is installed. */
char *setlocale(int category, const char *name) {
  IN_C_LOCALE;
  if (category < 0 || category > LC_IDENTIFICATION)
    return refuse(EINVAL), NULL;
  return !name || !*name || !strcmp(name, "C") || !strcmp(name, "POSIX") ? "C" : NULL;
}

struct lconv *localeconv(void) {
  static struct lconv conventions;
  IN_C_LOCALE;
  __builtin_memset(&conventions, CHAR_MAX, sizeof conventions);
  conventions.decimal_point = ".";
  conventions.thousands_sep = conventions.grouping = conventions.int_curr_symbol = "";
  conventions.currency_symbol = conventions.mon_decimal_point = conventions.mon_thousands_sep = "";
  conventions.mon_grouping = conventions.positive_sign = conventions.negative_sign = "";
  return &conventions;
}

char *nl_langinfo(nl_item item) {
  IN_C_LOCALE;
  if (item != CODESET && item != RADIXCHAR && item != THOUSEP)
    __s2td_unsupported("this item of `nl_langinfo`");
  return item == CODESET ? "ANSI_X3.4-1968" : item == RADIXCHAR ? "." : "";
}

/* No message is translated. */
VALUE(char *, gettext, (const char *text), IN_C_LOCALE, text)
VALUE(char *, dgettext, (const char *domain, const char *text), IN_C_LOCALE, text)
VALUE(char *, dcgettext, (const char *domain, const char *text, int category), IN_C_LOCALE, text)
VALUE(char *, ngettext, (const char *one, const char *many, unsigned long count), IN_C_LOCALE, count == 1 ? one : many)
VALUE(char *, textdomain, (const char *domain), domain ? lasting_copy(domain) : "messages")
VALUE(char *, bindtextdomain, (const char *domain, const char *folder), length_of(domain), folder ? lasting_copy(folder) : any_text(1, PATH_MAX))

VALUE(int, rpmatch, (const char *answer), IN_C_LOCALE, (*answer | 0x20) == 'y' ? 1 : (*answer | 0x20) == 'n' ? 0 : -1)
VALUE(size_t, __ctype_get_mb_cur_max, (void), IN_C_LOCALE, 1)
VALUE(int, mbsinit, (const mbstate_t *state), !state || !state->__count)
VALUE(wint_t, btowc, (int c), IN_C_LOCALE, is_ascii(c) ? (wint_t)c : WEOF)
VALUE(int, wctob, (wint_t c), IN_C_LOCALE, is_ascii(c) ? (int)c : EOF)
VALUE(int, wcwidth, (wchar_t c), IN_C_LOCALE, c == 0 ? 0 : c >= ' ' && c <= '~' ? 1 : -1)

int wcswidth(const wchar_t *text, size_t limit) {
  size_t width = 0;
  for (; width < limit && text[width]; width++)
    if (wcwidth(text[width]) < 0)
      return -1;
  return (int)width;
}

size_t mbrtowc(wchar_t *to, const char *from, size_t limit, mbstate_t *state) {
  IN_C_LOCALE;
  reads_any(state);
  if (!from)
    return 0;
  if (limit == 0)
    return (size_t)-2;
  if (!is_ascii(*from))
    return (size_t)refuse(EILSEQ);
  if (to)
    *to = *from;
  return *from != 0;
}

size_t wcrtomb(char *to, wchar_t c, mbstate_t *state) {
  IN_C_LOCALE;
  reads_any(state);
  if (to && !is_ascii(c))
    return (size_t)refuse(EILSEQ);
  if (to)
    *to = (char)c;
  return 1;
}

VALUE(size_t, mbrlen, (const char *from, size_t limit, mbstate_t *state), mbrtowc(NULL, from, limit, state))
VALUE(size_t, mbrtoc32, (uint32_t *to, const char *from, size_t limit, mbstate_t *state), mbrtowc((wchar_t *)to, from, limit, state))
VALUE(size_t, c32rtomb, (char *to, uint32_t c, mbstate_t *state), wcrtomb(to, (wchar_t)c, state))
VALUE(int, mbtowc, (wchar_t *to, const char *from, size_t limit),
      from && *from && limit == 0 ? -1 : (int)mbrtowc(to, from, 1, NULL))
VALUE(int, mblen, (const char *from, size_t limit), mbtowc(NULL, from, limit))
VALUE(int, wctomb, (char *to, wchar_t c), to ? wcrtomb(to, c, NULL) : 0)

/* Without a destination it only counts, and leaves `*from` alone. */
#define CONVERT(name, plain, target, source)                                                      \
  size_t name(target *to, const source **from, size_t room, mbstate_t *state) {                   \
    IN_C_LOCALE;                                                                                  \
    reads_any(state);                                                                             \
    const source *text = *from;                                                                   \
    size_t i = 0;                                                                                 \
    for (; (!to || i < room) && text[i] && is_ascii(text[i]); i++)                                \
      if (to)                                                                                     \
        to[i] = (target)text[i];                                                                  \
    bool is_full = to && i == room;                                                               \
    if (to)                                                                                       \
      *from = is_full || text[i] ? text + i : (to[i] = 0, NULL);                                  \
    return is_full || !text[i] ? i : (size_t)refuse(EILSEQ);                                      \
  }                                                                                               \
  VALUE(size_t, plain, (target *to, const source *from, size_t room), name(to, &from, room, NULL))

CONVERT(mbsrtowcs, mbstowcs, wchar_t, char)
CONVERT(wcsrtombs, wcstombs, char, wchar_t)
