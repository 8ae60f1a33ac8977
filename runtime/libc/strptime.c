/* Reading dates, in the "C" locale. */
#include "calendar.h"

#define is_blank(c) ((c) == ' ' || ((c) >= '\t' && (c) <= '\r'))

/* What has been read, as far as it decides other fields. */
struct reading {
  const char *text;
  struct tm *date;
  bool has_date, has_weekday, is_12_hour, is_afternoon;
};

/* Stores a number from `low` to `high`, less `origin`. */
static bool read_field(struct reading *reading, int *field, int low, int high, int digits, int origin) {
  const char *text = reading->text;
  while (is_blank(*text))
    text++;
  if (*text < '0' || *text > '9')
    return false;
  int number = 0;
  do
    number = 10 * number + *text++ - '0';
  while (--digits > 0 && 10 * number <= high && *text >= '0' && *text <= '9');
  if (number < low || number > high)
    return false;
  reading->text = text;
  *field = number - origin;
  return true;
}

/* Stores the index of the name that is next, in full or by its first three letters. */
static bool read_name(struct reading *reading, int *field, const char *const *names, int count) {
  for (int index = 0; index < count; index++) {
    size_t same = 0;
    while (names[index][same] && (names[index][same] | 0x20) == (reading->text[same] | 0x20))
      same++;
    if (same >= 3 || !names[index][same]) {
      reading->text += names[index][same] ? 3 : same;
      *field = index;
      return true;
    }
  }
  return false;
}

static bool read_date(struct reading *reading, const char *format);

static bool read_date_conversion(struct reading *reading, char kind) {
  struct tm *date = reading->date;
  int half;
  switch (kind) {
  case 'a':
  case 'A': return reading->has_weekday = read_name(reading, &date->tm_wday, day_names, 7);
  case 'b':
  case 'B':
  case 'h': return reading->has_date = read_name(reading, &date->tm_mon, month_names, 12);
  case 'd':
  case 'e': return reading->has_date = read_field(reading, &date->tm_mday, 1, 31, 2, 0);
  case 'm': return reading->has_date = read_field(reading, &date->tm_mon, 1, 12, 2, 1);
  case 'Y': return reading->has_date = read_field(reading, &date->tm_year, 0, 9999, 4, 1900);
  case 'y':
    reading->has_date = read_field(reading, &date->tm_year, 0, 99, 2, 0);
    return reading->has_date && (date->tm_year += date->tm_year < 69 ? 100 : 0, true);
  case 'H': return reading->is_12_hour = false, read_field(reading, &date->tm_hour, 0, 23, 2, 0);
  case 'I':
    reading->is_12_hour = read_field(reading, &date->tm_hour, 1, 12, 2, 0);
    return reading->is_12_hour && (date->tm_hour %= 12, true);
  case 'M': return read_field(reading, &date->tm_min, 0, 59, 2, 0);
  case 'S': return read_field(reading, &date->tm_sec, 0, 61, 2, 0);
  case 'p': return read_name(reading, &half, (const char *[]){"AM", "PM"}, 2) && (reading->is_afternoon = half, true);
  case 'n':
  case 't': return read_date(reading, " ");
  case '%': return *reading->text++ == '%';
  default:
    if (!spelled_out(kind))
      __s2td_unsupported("this conversion of `strptime`");
    /* What fails as a part leaves the date as it was. */
    struct tm before = *date;
    return read_date(reading, spelled_out(kind)) || (*date = before, false);
  }
}

static bool read_date(struct reading *reading, const char *format) {
  for (; *format; format++) {
    if (is_blank(*format))
      while (is_blank(*reading->text))
        reading->text++;
    else if (*format == '%' ? !read_date_conversion(reading, *++format) : *reading->text++ != *format)
      return false;
  }
  return true;
}

char *strptime(const char *text, const char *format, struct tm *date) {
  __s2td_assumption("the locale is \"C\"");
  struct reading reading = {.text = text, .date = date};
  if (!read_date(&reading, format))
    return NULL;
  if (reading.is_12_hour && reading.is_afternoon)
    date->tm_hour += 12;
  if (reading.has_date && (unsigned)date->tm_mon < 12) {
    int64_t year = date->tm_year + (int64_t)1900, days = days_before(year, date->tm_mon) + date->tm_mday - 1;
    date->tm_yday = (int)(days - days_before(year, 0));
    if (!reading.has_weekday)
      date->tm_wday = weekday_of(days);
  }
  return (char *)reading.text;
}
