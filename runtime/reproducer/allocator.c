// Stands in front of the sanitizer's allocator. The program's allocations are counted from 1:
// those in FAILING return null, and the blocks of the others start with the bytes in CONTENTS.
typedef __SIZE_TYPE__ size_t;
extern char __executable_start[], etext[];
void *__interceptor_malloc(size_t), *__interceptor_calloc(size_t, size_t);
void *__interceptor_realloc(void *, size_t), *__interceptor_aligned_alloc(size_t, size_t);
char *__interceptor_strdup(const char *), *__interceptor_strndup(const char *, size_t);
int __interceptor_posix_memalign(void **, size_t, size_t);

// These run before the sanitizers have started.
#define EARLY __attribute__((disable_sanitizer_instrumentation, no_instrument_function))
#define BY_PROGRAM                                                                                \
  ((char *)__builtin_return_address(0) >= __executable_start &&                                   \
   (char *)__builtin_return_address(0) < etext)
#define ALLOCATE(call) (!BY_PROGRAM ? (call) : fails() ? 0 : filled(call))

static unsigned long attempts, blocks;

EARLY static int fails(void) {
  static const unsigned long failing[] = {FAILING 0};
  static unsigned long next;
  return ++attempts == failing[next] && ++next;
}

EARLY static void *filled(void *block) {
  static const struct { unsigned long block, offset, byte; } contents[] = {CONTENTS {0, 0, 0}};
  static unsigned long next;
  for (blocks++; block && contents[next].block == blocks; next++)
    ((unsigned char *)block)[contents[next].offset] = contents[next].byte;
  return block;
}

EARLY void *malloc(size_t size) { return ALLOCATE(__interceptor_malloc(size)); }
EARLY void *calloc(size_t count, size_t size) { return ALLOCATE(__interceptor_calloc(count, size)); }
EARLY char *strdup(const char *text) { return ALLOCATE(__interceptor_strdup(text)); }

EARLY char *strndup(const char *text, size_t most) {
  return ALLOCATE(__interceptor_strndup(text, most));
}

EARLY void *aligned_alloc(size_t align, size_t size) {
  return ALLOCATE(__interceptor_aligned_alloc(align, size));
}

EARLY void *realloc(void *old, size_t size) {
  return old && !size ? __interceptor_realloc(old, 0) : ALLOCATE(__interceptor_realloc(old, size));
}

EARLY int posix_memalign(void **block, size_t align, size_t size) {
  enum { NO_MEMORY = 12 };
  void *made = 0;
  made = ALLOCATE(__interceptor_posix_memalign(&made, align, size) ? 0 : made);
  return made ? (*block = made, 0) : NO_MEMORY;
}
