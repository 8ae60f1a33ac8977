/* Messages to standard error and to the system's log, some of which end the program. */
#include "format.h"

unsigned error_message_count;

#define WITH_LIST(call)                                                                           \
  va_list arguments;                                                                              \
  va_start(arguments, format);                                                                    \
  call;                                                                                           \
  va_end(arguments)

void vwarn(const char *format, va_list arguments) {
  if (format)
    __s2td_check_vformat(format, arguments);
}

_Noreturn void verr(int status, const char *format, va_list arguments) {
  vwarn(format, arguments);
  __s2td_exit(status);
}

void warn(const char *format, ...) { WITH_LIST(vwarn(format, arguments)); }
_Noreturn void err(int status, const char *format, ...) { WITH_LIST(verr(status, format, arguments)); }
ALIAS(vwarnx, vwarn);
ALIAS(verrx, verr);
ALIAS(warnx, warn);
ALIAS(errx, err);

static void report_error(int status, const char *format, va_list arguments) {
  __s2td_check_vformat(format, arguments);
  error_message_count++;
  if (status)
    __s2td_exit(status);
}

void error(int status, int number, const char *format, ...) {
  WITH_LIST(report_error(status, format, arguments));
}

void error_at_line(int status, int number, const char *file, unsigned line, const char *format, ...) {
  if (file)
    length_of(file);
  WITH_LIST(report_error(status, format, arguments));
}

/* The log keeps the program's string, and reads it for each message. */
static const char *log_name;

void openlog(const char *name, int options, int facility) {
  if (name)
    log_name = name;
}

void closelog(void) { log_name = NULL; }
int setlogmask(int mask) { return (int)any_up_to(255); }

void vsyslog(int priority, const char *format, va_list arguments) {
  if (log_name)
    length_of(log_name);
  __s2td_check_vformat(format, arguments);
}

void syslog(int priority, const char *format, ...) { WITH_LIST(vsyslog(priority, format, arguments)); }
void __syslog_chk(int priority, int flag, const char *format, ...) { WITH_LIST(vsyslog(priority, format, arguments)); }
