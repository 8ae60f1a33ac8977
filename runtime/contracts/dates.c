/* Dates: each field is in its range. */
#include "../libc/calendar.h"
#include "contract.h"

#define is_between(number, low, high) (((number) >= (low)) & ((number) <= (high)))

/* The fields that C defines. */
#define read_date(date) __s2td_output(date, offsetof(struct tm, tm_isdst) + sizeof(int))

static struct tm *any_date(struct tm *date, int year) {
  date->tm_sec = (int)any_up_to(59);
  date->tm_min = (int)any_up_to(59);
  date->tm_hour = (int)any_up_to(23);
  date->tm_mday = (int)any_between(1, 31);
  date->tm_mon = (int)any_up_to(11);
  date->tm_year = year;
  date->tm_wday = (int)any_up_to(6);
  date->tm_yday = (int)any_up_to(365);
  date->tm_isdst = 0;
  date->tm_gmtoff = 0;
  date->tm_zone = "GMT";
  return date;
}

struct tm *CONTRACT(gmtime_r)(const time_t *moment, struct tm *date) {
  /* Up to the year 2286, which is after whatever a clock says. */
  if (is_between((int64_t)*moment, 0, 10000000000))
    return any_date(date, (int)any_between(70, 386));
  return __s2td_choose_bool() ? (refuse(EOVERFLOW), NULL) : any_date(date, __s2td_choose_int());
}

time_t CONTRACT(timegm)(struct tm *date) {
  __s2td_output(date, offsetof(struct tm, tm_wday));
  if (__s2td_choose_bool())
    return refuse(EOVERFLOW);
  any_date(date, __s2td_choose_int());
  return (time_t)__s2td_choose_size();
}

char *CONTRACT(asctime)(const struct tm *date) {
  static char line[114];
  if (!date || date->tm_year > INT_MAX - 1900)
    return any_errno(), NULL;
  __s2td_output(date, offsetof(struct tm, tm_yday));
  bool is_usual = is_between(date->tm_sec, 0, 99) & is_between(date->tm_min, 0, 99) & is_between(date->tm_hour, 0, 99) &
                  is_between(date->tm_mday, 0, 99) & is_between(date->tm_year, -900, 8099);
  __s2td_write_text(line, is_usual ? 25 : any_between(22, sizeof line - 1));
  return line;
}

size_t CONTRACT(strftime)(char *text, size_t size, const char *format, const struct tm *date) {
  length_of(format);
  read_date(date);
  __s2td_use((unsigned long)date->tm_gmtoff);
  if (date->tm_zone)
    length_of(date->tm_zone);
  if (size == 0)
    return 0;
  size_t length = any_up_to(size - 1);
  if (__s2td_choose_bool())
    return __s2td_write_text(text, length), length;
  __s2td_write(text, length);
  return 0;
}

/* The field keeps its value, or gets one in its range. */
static void may_set(int *field, int low, int high) {
  int value = __s2td_choose_int();
  __s2td_assume((value == *field) | is_between(value, low, high));
  *field = value;
}

/* The conversions that the model has. Others set more fields, or set them out of range. */
static bool is_modelled(char kind) {
  switch (kind) {
  case 'a': case 'A': case 'b': case 'B': case 'h': case 'd': case 'e': case 'm': case 'Y': case 'y':
  case 'H': case 'I': case 'M': case 'S': case 'p': case 'n': case 't': case '%':
    return true;
  default:
    return spelled_out(kind);
  }
}

char *CONTRACT(strptime)(const char *text, const char *format, struct tm *date) {
  for (; *format; format++)
    if (*format == '%' && !is_modelled(*++format))
      __s2td_unsupported("this conversion of `strptime`");
  may_set(&date->tm_sec, 0, 61);
  may_set(&date->tm_min, 0, 59);
  may_set(&date->tm_hour, 0, 23);
  may_set(&date->tm_mday, 1, 31);
  may_set(&date->tm_mon, 0, 11);
  may_set(&date->tm_year, INT_MIN, INT_MAX);
  may_set(&date->tm_wday, 0, 6);
  may_set(&date->tm_yday, INT_MIN, INT_MAX);
  size_t length = any_start(text);
  return __s2td_choose_bool() ? NULL : (char *)text + length;
}
