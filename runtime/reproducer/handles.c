// Follows descriptors and directories, by way of the linker's --wrap. One that is closed stays
// reserved, so that no later one can take its number.
enum { MOST_HANDLES = 1024 };
static struct { long handle; int is_closed; } handles[MOST_HANDLES];
static int handle_count;
int atexit(void (*)(void));
long __real_opendir(long, ...);

static void complain(const char *message) {
  __sanitizer_report_error_summary(message);
  __sanitizer_print_stack_trace();
  _Exit(1);
}

static void look_for_open_handles(void) {
  for (int i = 0; i < handle_count; i++)
    if (!handles[i].is_closed)
      complain("error: a descriptor or a directory is still open");
}

static long opened(long handle) {
  if (LOOKS_FOR_OPEN_HANDLES) {
    if (!handle_count)
      atexit(look_for_open_handles);
    __sanitizer_report_error_summary("note: a descriptor or a directory is opened");
    __sanitizer_print_stack_trace();
  }
  if (handle_count < MOST_HANDLES)
    handles[handle_count++].handle = handle;
  return handle;
}

// Whether the program has opened it.
static int used(long handle, int closes) {
  for (int i = 0; i < handle_count; i++)
    if (handles[i].handle == handle) {
      if (handles[i].is_closed)
        complain("error: a descriptor or a directory is used after it was closed");
      handles[i].is_closed = closes;
      return 1;
    }
  return 0;
}

static long descriptor(int result) { return result < 0 ? result : opened(result); }

static long directory(long result) { return opened(result ? result : __real_opendir((long)"/")); }

// No function here takes more than five words.
#define WRAP(name, before, after)                                                                 \
  long __real_##name(long, ...);                                                                  \
  long __wrap_##name(long a, long b, long c, long d, long e) {                                    \
    return before ? 0 : after(__real_##name(a, b, c, d, e));                                      \
  }
#define MAKES_DESCRIPTOR(name) WRAP(name, 0, descriptor)
#define COPIES_DESCRIPTOR(name) WRAP(name, (used((int)a, 0), 0), descriptor)
#define USES_DESCRIPTOR(name) WRAP(name, (used((int)a, 0), 0), )
#define CLOSES_DESCRIPTOR(name) WRAP(name, used((int)a, 1), )
#define MAKES_DIRECTORY(name) WRAP(name, 0, directory)
#define USES_DIRECTORY(name) WRAP(name, (used(a, 0), 0), )
#define CLOSES_DIRECTORY(name) WRAP(name, used(a, 1), )
