/* Between moments and dates. */
#include "calendar.h"

enum { DAY = 24 * 60 * 60 };

char *tzname[2] = {"UTC", "UTC"};
long timezone;
int daylight;

void tzset(void) { IN_UTC; }

struct tm *gmtime_r(const time_t *moment, struct tm *date) {
  int64_t days = floor_divide(*moment, DAY), seconds = floor_remainder(*moment, DAY);
  /* 400 years have 146097 days, so this is out by at most one. */
  int64_t year = 1970 + floor_divide(400 * days, 146097);
  year += (days >= days_before(year + 1, 0)) - (days < days_before(year, 0));
  if (year - 1900 < INT_MIN || year - 1900 > INT_MAX)
    return refuse(EOVERFLOW), NULL;
  int64_t in_year = days - days_before(year, 0), month = in_year / 31;
  month += days >= days_before(year, month + 1);
  date->tm_sec = (int)(seconds % 60);
  date->tm_min = (int)(seconds / 60 % 60);
  date->tm_hour = (int)(seconds / 3600);
  date->tm_mday = (int)(days - days_before(year, month)) + 1;
  date->tm_mon = (int)month;
  date->tm_year = (int)(year - 1900);
  date->tm_wday = weekday_of(days);
  date->tm_yday = (int)in_year;
  date->tm_isdst = 0;
  date->tm_gmtoff = 0;
  date->tm_zone = "GMT";
  return date;
}

struct tm *localtime_r(const time_t *moment, struct tm *date) {
  IN_UTC;
  return gmtime_r(moment, date) ? date->tm_zone = "UTC", date : NULL;
}

static struct tm shared_date;

VALUE(struct tm *, gmtime, (const time_t *moment), gmtime_r(moment, &shared_date))
VALUE(struct tm *, localtime, (const time_t *moment), localtime_r(moment, &shared_date))

time_t timegm(struct tm *date) {
  int64_t days = days_before(date->tm_year + (int64_t)1900, date->tm_mon) + date->tm_mday - 1;
  int64_t seconds = ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
  time_t moment = (time_t)seconds;
  return moment == seconds && gmtime_r(&moment, date) ? moment : refuse(EOVERFLOW);
}

time_t mktime(struct tm *date) {
  IN_UTC;
  /* glibc takes summer time to be an hour ahead, even in a zone that has none. */
  struct tm copy = *date;
  copy.tm_hour -= date->tm_isdst > 0;
  copy.tm_zone = NULL;
  time_t moment = timegm(&copy);
  if (copy.tm_zone) {
    *date = copy;
    date->tm_zone = "UTC";
  }
  return moment;
}

static char *date_line(const struct tm *date, char *to, size_t size) {
  if (!date || date->tm_year > INT_MAX - 1900)
    return refuse(date ? EOVERFLOW : EINVAL), NULL;
  int length = snprintf(to, size, "%.3s %.3s%3d %.2d:%.2d:%.2d %d\n",
                        (unsigned)date->tm_wday < 7 ? day_names[date->tm_wday] : "???",
                        (unsigned)date->tm_mon < 12 ? month_names[date->tm_mon] : "???", date->tm_mday,
                        date->tm_hour, date->tm_min, date->tm_sec, date->tm_year + 1900);
  return (size_t)length < size ? to : (refuse(EOVERFLOW), NULL);
}

char *asctime(const struct tm *date) {
  static char line[114];
  return date_line(date, line, sizeof line);
}

VALUE(char *, asctime_r, (const struct tm *date, char *to), date_line(date, to, 26))
VALUE(char *, ctime, (const time_t *moment), asctime(localtime(moment)))
VALUE(char *, ctime_r, (const time_t *moment, char *to), asctime_r(localtime_r(moment, &(struct tm){0}), to))
