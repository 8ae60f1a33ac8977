/* Dates as text, in the "C" locale. */
#include "calendar.h"

struct page {
  char *text;
  size_t size, length;
};

/* Once something does not fit with a terminator, nothing more is written. */
static void append(struct page *page, const char *text, size_t length) {
  if (page->length < page->size && length < page->size - page->length)
    __builtin_memcpy(page->text + page->length, text, length);
  page->length += length;
}

static void append_text(struct page *page, const char *text) { append(page, text, length_of(text)); }

/* How a conversion is padded, and whether its letters are changed. */
struct style {
  char padding;
  bool is_upper, is_swapped;
  int width;
};

/* `padding` and `digits` are the conversion's own. */
static void append_number(struct page *page, struct style style, int64_t number, int digits, char padding) {
  padding = style.padding ? style.padding : padding;
  digits = padding == '-' || style.width > digits ? style.width : digits;
  char *text = __builtin_alloca((size_t)digits + 24);
  snprintf(text, (size_t)digits + 24, padding == '0' ? "%0*lld" : "%*lld", digits, (long long)number);
  append_text(page, text);
}

/* Appends a text in a style. `swapped` is the case that the flag `#` gives it, if any. */
static void append_word(struct page *page, struct style style, const char *text, size_t length, char swapped) {
  for (size_t filled = length; filled < (size_t)style.width; filled++)
    append(page, style.padding == '0' ? "0" : " ", 1);
  char wanted = style.is_swapped && swapped ? swapped : style.is_upper ? 'A' : 0;
  for (size_t i = 0; i < length; i++) {
    char c = text[i];
    if (wanted && (c | 0x20) >= 'a' && (c | 0x20) <= 'z')
      c = (char)((c & ~0x20) | (wanted & 0x20));
    append(page, &c, 1);
  }
}

/* The year that the Thursday of a date's week is in, and through `week` the number of that week. */
static int64_t week_year(const struct tm *date, int64_t *week) {
  int64_t year = date->tm_year + (int64_t)1900;
  int64_t thursday = days_before(year, 0) + date->tm_yday - (date->tm_wday + 6) % 7 + 3;
  year += (thursday >= days_before(year + 1, 0)) - (thursday < days_before(year, 0));
  *week = (thursday - days_before(year, 0)) / 7 + 1;
  return year;
}

static void append_date(struct page *page, const char *format, const struct tm *date);

#define NUMBER(number, digits, padding) return append_number(page, style, number, digits, padding), true
#define WORD(text, limit, swapped) return append_word(page, style, text, length_within(text, limit), swapped), true
#define NAME(names, index, is_short) WORD((unsigned)index < sizeof names / sizeof *names ? names[index] : "?", is_short ? 3 : 9, 'A')

/* Tells whether there is such a conversion. */
static bool append_conversion(struct page *page, char kind, struct style style, const struct tm *date) {
  int64_t week;
  switch (kind) {
  case 'a':
  case 'A': NAME(day_names, date->tm_wday, kind == 'a');
  case 'b':
  case 'h':
  case 'B': NAME(month_names, date->tm_mon, kind != 'B');
  case 'C': NUMBER(floor_divide(date->tm_year + (int64_t)1900, 100), 1, '0');
  case 'd': NUMBER(date->tm_mday, 2, '0');
  case 'e': NUMBER(date->tm_mday, 2, '_');
  case 'g': NUMBER(floor_remainder(week_year(date, &week), 100), 2, '0');
  case 'G': NUMBER(week_year(date, &week), 1, '0');
  case 'H': NUMBER(date->tm_hour, 2, '0');
  case 'I': NUMBER((date->tm_hour + 11) % 12 + 1, 2, '0');
  case 'j': NUMBER(date->tm_yday + 1, 3, '0');
  case 'k': NUMBER(date->tm_hour, 2, '_');
  case 'l': NUMBER((date->tm_hour + 11) % 12 + 1, 2, '_');
  case 'm': NUMBER(date->tm_mon + 1, 2, '0');
  case 'M': NUMBER(date->tm_min, 2, '0');
  case 'n': WORD("\n", 1, 0);
  case 'p': WORD(date->tm_hour > 11 ? "PM" : "AM", 2, 'a');
  case 'P': style.is_upper = false; WORD(date->tm_hour > 11 ? "pm" : "am", 2, 0);
  case 's': NUMBER(mktime((struct tm[]){*date}), 1, '_');
  case 'S': NUMBER(date->tm_sec, 2, '0');
  case 't': WORD("\t", 1, 0);
  case 'u': NUMBER((date->tm_wday + 6) % 7 + 1, 1, '0');
  case 'U': NUMBER((date->tm_yday - date->tm_wday + 7) / 7, 2, '0');
  case 'V': NUMBER((week_year(date, &week), week), 2, '0');
  case 'w': NUMBER(date->tm_wday, 1, '0');
  case 'W': NUMBER((date->tm_yday - (date->tm_wday + 6) % 7 + 7) / 7, 2, '0');
  case 'y': NUMBER(floor_remainder(date->tm_year, 100), 2, '0');
  case 'Y': NUMBER(date->tm_year + (int64_t)1900, 1, '0');
  case 'Z': WORD(date->tm_zone && *date->tm_zone ? date->tm_zone : date->tm_isdst < 0 ? "" : "UTC", SIZE_MAX, 'a');
  case '%': WORD("%", 1, 0);
  case 'z': {
    if (date->tm_isdst < 0)
      return true;
    long minutes = (date->tm_gmtoff < 0 ? -date->tm_gmtoff : date->tm_gmtoff) / 60;
    append_word(page, style, date->tm_gmtoff < 0 ? "-" : "+", 1, 0);
    NUMBER(minutes / 60 * 100 + minutes % 60, 4, '0');
  }
  default:
    if (!spelled_out(kind))
      return false;
    char text[128];
    struct page part = {text, sizeof text, 0};
    append_date(&part, spelled_out(kind), date);
    return append_word(page, style, text, part.length, 0), true;
  }
}

static bool is_among(char c, const char *set) {
  while (*set && *set != c)
    set++;
  return *set;
}

/* Appends the conversion that starts at `format`, and gives the rest. One that is malformed stands for itself. */
static const char *append_directive(struct page *page, const char *format, const struct tm *date) {
  const char *at = format + 1;
  struct style style = {0};
  for (; is_among(*at, "-_0^#"); at++) {
    style.is_upper |= *at == '^';
    style.is_swapped |= *at == '#';
    style.padding = *at == '^' || *at == '#' ? style.padding : *at;
  }
  for (; *at >= '0' && *at <= '9'; at++)
    style.width = style.width < MAX_COUNT ? 10 * style.width + *at - '0' : style.width;
  const char *modifiable = *at == 'E' ? "cCnpPrRstTuxXyYzZ%" : *at == 'O' ? "bBCdegGhHIjklmMnpPrRsStTuUVwWyzZ%" : NULL;
  at += modifiable != NULL;
  if ((modifiable && !is_among(*at, modifiable)) || !append_conversion(page, *at, style, date))
    append_word(page, style, format, (size_t)(at - format) + (*at != 0), *at == 'b' || *at == 'h' ? 'A' : 0);
  return at + (*at != 0);
}

static void append_date(struct page *page, const char *format, const struct tm *date) {
  while (*format) {
    if (*format == '%')
      format = append_directive(page, format, date);
    else
      append(page, format++, 1);
  }
}

size_t strftime(char *text, size_t size, const char *format, const struct tm *date) {
  __s2td_assumption("the locale is \"C\"");
  struct page page = {text, size, 0};
  append_date(&page, format, date);
  if (page.length >= size)
    return 0;
  text[page.length] = 0;
  return page.length;
}
