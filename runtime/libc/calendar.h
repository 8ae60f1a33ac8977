/* Dates, in the Gregorian calendar. */
#ifndef S2TD_CALENDAR_H
#define S2TD_CALENDAR_H

#include "system.h"

#define IN_UTC __s2td_assumption("the time zone is UTC")

static const char *const day_names[7] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char *const month_names[12] = {"January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December"};

int snprintf(char *buffer, size_t size, const char *format, ...);

static inline int64_t floor_divide(int64_t number, int64_t by) { return (number - (number < 0 ? by - 1 : 0)) / by; }
static inline int64_t floor_remainder(int64_t number, int64_t by) { return number - by * floor_divide(number, by); }

/* The days from 1 January 1970 to the first of a month, which counts from 0 and may be any. */
static inline int64_t days_before(int64_t year, int64_t month) {
  /* A year that starts in March has its leap day last. */
  year += floor_divide(month - 2, 12);
  month = floor_remainder(month - 2, 12);
  int64_t leap_days = floor_divide(year, 4) - floor_divide(year, 100) + floor_divide(year, 400);
  return 365 * year + leap_days + (153 * month + 2) / 5 - 719468;
}

static inline int weekday_of(int64_t days) { return (int)floor_remainder(days + 4, 7); }

time_t mktime(struct tm *date);

/* The format that a conversion is short for, if any. */
static inline const char *spelled_out(char kind) {
  switch (kind) {
  case 'c': return "%a %b %e %H:%M:%S %Y";
  case 'D':
  case 'x': return "%m/%d/%y";
  case 'F': return "%Y-%m-%d";
  case 'r': return "%I:%M:%S %p";
  case 'R': return "%H:%M";
  case 'T':
  case 'X': return "%H:%M:%S";
  default: return NULL;
  }
}

#endif
