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

/* `flag` is glibc's choice of padding, or the conversion's own. */
static void append_number(struct page *page, int64_t number, int width, char flag) {
  char text[24];
  snprintf(text, sizeof text, flag == '_' ? "%*lld" : "%0*lld", flag == '-' ? 0 : width, (long long)number);
  append_text(page, text);
}

static void append_name(struct page *page, const char *const *names, int count, int index, bool is_short) {
  const char *name = index >= 0 && index < count ? names[index] : "?";
  append(page, name, length_within(name, is_short ? 3 : SIZE_MAX));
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

static void append_conversion(struct page *page, char kind, char flag, const struct tm *date) {
#define NUMBER(number, width, own) return append_number(page, number, width, flag ? flag : own)
  int64_t week;
  switch (kind) {
  case 'a':
  case 'A': return append_name(page, day_names, 7, date->tm_wday, kind == 'a');
  case 'b':
  case 'h':
  case 'B': return append_name(page, month_names, 12, date->tm_mon, kind != 'B');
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
  case 'n': return append_text(page, "\n");
  case 'p': return append_text(page, date->tm_hour > 11 ? "PM" : "AM");
  case 'P': return append_text(page, date->tm_hour > 11 ? "pm" : "am");
  case 's': NUMBER(mktime((struct tm[]){*date}), 1, '0');
  case 'S': NUMBER(date->tm_sec, 2, '0');
  case 't': return append_text(page, "\t");
  case 'u': NUMBER((date->tm_wday + 6) % 7 + 1, 1, '0');
  case 'U': NUMBER((date->tm_yday - date->tm_wday + 7) / 7, 2, '0');
  case 'V': NUMBER((week_year(date, &week), week), 2, '0');
  case 'w': NUMBER(date->tm_wday, 1, '0');
  case 'W': NUMBER((date->tm_yday - (date->tm_wday + 6) % 7 + 7) / 7, 2, '0');
  case 'y': NUMBER(floor_remainder(date->tm_year, 100), 2, '0');
  case 'Y': NUMBER(date->tm_year + (int64_t)1900, 1, '0');
  case 'Z': return append_text(page, date->tm_zone && *date->tm_zone ? date->tm_zone : date->tm_isdst < 0 ? "" : "UTC");
  case '%': return append_text(page, "%");
  case 'z': {
    if (date->tm_isdst < 0)
      return;
    long minutes = (date->tm_gmtoff < 0 ? -date->tm_gmtoff : date->tm_gmtoff) / 60;
    append_text(page, date->tm_gmtoff < 0 ? "-" : "+");
    NUMBER(minutes / 60 * 100 + minutes % 60, 4, '0');
  }
  default:
    if (!spelled_out(kind))
      __s2td_unsupported("a conversion of `strftime` with a width or a modifier, or an unknown one");
    return append_date(page, spelled_out(kind), date);
  }
}

static void append_date(struct page *page, const char *format, const struct tm *date) {
  for (; *format; format++) {
    if (*format != '%' || !format[1]) {
      append(page, format, 1);
      continue;
    }
    char flag = *++format == '-' || *format == '_' || *format == '0' ? *format++ : 0;
    append_conversion(page, *format, flag, date);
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
