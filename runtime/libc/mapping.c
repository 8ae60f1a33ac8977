/* Mappings of whole pages, each of which is unmapped whole. */
#include "system.h"

/* A block of zeros at the start of a page, which only `__s2td_close_stream` may free. */
void *__s2td_map(size_t size, size_t alignment);

/* The hints are MADV_NORMAL to MADV_WILLNEED. */
enum { PAGE = 4096, LAST_HINT = 3 };

/* The system knows every mapping, so none is a leak. */
static struct mapping {
  void *start;
  size_t size;
  struct mapping *next;
} *mappings;

static size_t whole_pages(size_t length) { return (length + PAGE - 1) / PAGE * PAGE; }

static void *map(size_t length, int flags, int file) {
  require_known_abi();
  __s2td_assumption("a mapping is used as its protection allows, and nothing else changes it");
  if (flags & MAP_FIXED)
    __s2td_unsupported("a mapping at a fixed address");
  bool is_anonymous = flags & MAP_ANONYMOUS;
  if (is_anonymous ? system_fails() : fails_on(file))
    return MAP_FAILED;
  __s2td_assume((length > 0) & (length <= PTRDIFF_MAX - PAGE));
  struct mapping *mapping = __s2td_allocate_static(sizeof *mapping);
  mapping->size = whole_pages(length);
  mapping->start = __s2td_map(mapping->size, PAGE);
  mapping->next = mappings;
  mappings = mapping;
  if (!is_anonymous)
    __s2td_write(mapping->start, mapping->size);
  return mapping->start;
}

VALUE(void *, mmap, (void *wish, size_t length, int protection, int flags, int file, off_t at),
      map(length, flags, file))
VALUE(void *, mmap64, (void *wish, size_t length, int protection, int flags, int file, off64_t at),
      map(length, flags, file))

int munmap(void *start, size_t length) {
  if (length == 0 || start == MAP_FAILED)
    return refuse(EINVAL);
  for (struct mapping **link = &mappings; *link; link = &(*link)->next)
    if ((*link)->start == start && (*link)->size == whole_pages(length)) {
      *link = (*link)->next;
      __s2td_close_stream(start);
      return 0;
    }
  __s2td_unsupported("`munmap` of anything but one whole mapping");
}

STATUS(msync, (void *start, size_t length, int flags), system_fails())
STATUS(madvise, (void *start, size_t length, int advice),
       advice > LAST_HINT ? (__s2td_unsupported("advice that changes memory"), true) : system_fails())
STATUS(mlock, (const void *start, size_t length), system_fails())
STATUS(munlock, (const void *start, size_t length), system_fails())
STATUS(mprotect, (void *start, size_t length, int protection),
       (__s2td_assumption("memory is used as its protection allows"), system_fails()))
