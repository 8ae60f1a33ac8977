void _Exit(int), exit(int);
unsigned alarm(unsigned);
int __lsan_do_recoverable_leak_check(void);
void __sanitizer_print_stack_trace(void), __sanitizer_report_error_summary(const char *);
void *dlsym(void *, const char *);

// The C library's own, whatever this file or the program defines.
#define REAL(name) ((long (*)(long, ...))dlsym((void *)-1, name))

// The next of a function's results. After the last, the run is past the violation.
#define NEXT(...)                                                                                 \
  static const unsigned long long values[] = {__VA_ARGS__};                                       \
  static unsigned long position;                                                                  \
  unsigned long long next = position < sizeof values / sizeof *values ? values[position++] : 0

const char *__asan_default_options(void) { return ASAN_OPTIONS; }
const char *__msan_default_options(void) { return "check_printf=1"; }
const char *__ubsan_default_options(void) { return UBSAN_OPTIONS; }

__attribute__((unused)) static void stop(void) {
#ifdef LSAN_OPTIONS
  _Exit(__lsan_do_recoverable_leak_check());
#endif
  _Exit(0);
}

__attribute__((unused)) static void fail(void) {
  __sanitizer_report_error_summary("error: the error function is called");
  __sanitizer_print_stack_trace();
  _Exit(1);
}

#ifdef S2TD_FITS
void s2td_leaves_member(void) {
  __sanitizer_report_error_summary("error: a call leaves the member that it is handed");
  __sanitizer_print_stack_trace();
  _Exit(1);
}
#endif

#ifdef LSAN_OPTIONS
// LeakSanitizer looks when the program exits. It must also look if it aborts or never ends.
enum { ABORT_SIGNAL = 6, ALARM_SIGNAL = 14 };
void (*signal(int, void (*)(int)))(int);

const char *__lsan_default_options(void) { return LSAN_OPTIONS; }

static void on_signal(int number) {
  (void)number;
  stop();
}

__attribute__((constructor(101))) static void watch_for_leaks(void) {
  signal(ABORT_SIGNAL, on_signal);
  signal(ALARM_SIGNAL, on_signal);
  alarm(2);
}
#endif

#ifdef ERROR_FUNCTION
// The program's own definition may do nothing, so -finstrument-functions reports the call.
__attribute__((weak)) void error_function(void) __asm__(ERROR_FUNCTION);

__attribute__((no_instrument_function)) void __cyg_profile_func_enter(void *function, void *site) {
  (void)site;
  if (function == (void *)error_function)
    fail();
}
#endif
