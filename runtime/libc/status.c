/* What the system says about a file. */
#include "system.h"

/* The kind of a file, which is in the bits of its mode above the permissions. */
static mode_t any_mode(bool may_be_link, bool may_be_nameless) {
  size_t kind = any_up_to(12);
  bool is_named = (kind == 1) | (kind == 2) | (kind == 4) | (kind == 6) | (kind == 8) | (kind == 12);
  __s2td_assume(is_named | (may_be_link & (kind == 10)) | (may_be_nameless & (kind == 0)));
  return (mode_t)(kind * 010000 + any_up_to(07777));
}

#define DESCRIBE(_64)                                                                             \
  static int describe##_64(struct stat##_64 *status, bool may_be_link, bool may_be_nameless) {    \
    require_known_abi();                                                                          \
    fill(status);                                                                                 \
    status->st_mode = any_mode(may_be_link, may_be_nameless);                                     \
    status->st_size = any_offset(sizeof status->st_size);                                         \
    status->st_blocks = any_offset(sizeof status->st_blocks);                                     \
    status->st_blksize = (long)any_between(512, 1 << 30);                                         \
    status->st_atim.tv_nsec = (long)any_up_to(999999999);                                         \
    status->st_mtim.tv_nsec = (long)any_up_to(999999999);                                         \
    status->st_ctim.tv_nsec = (long)any_up_to(999999999);                                         \
    return 0;                                                                                     \
  }                                                                                               \
  REQUEST(int, stat##_64, (const char *path, struct stat##_64 *status), fails_at(path),           \
          describe##_64(status, false, false))                                                    \
  REQUEST(int, lstat##_64, (const char *path, struct stat##_64 *status), fails_at(path),          \
          describe##_64(status, true, false))                                                     \
  REQUEST(int, fstat##_64, (int file, struct stat##_64 *status), fails_on(file),                  \
          describe##_64(status, true, true))                                                      \
  REQUEST(int, fstatat##_64, (int at, const char *path, struct stat##_64 *status, int flags),     \
          fails_with(at, path, flags), describe##_64(status, flags != 0, flags & AT_EMPTY_PATH))

DESCRIBE()
DESCRIBE(64)

FILLS(statvfs, (const char *path, struct statvfs *status), (require_known_abi(), fails_at(path)), status)
FILLS(fstatvfs, (int file, struct statvfs *status), (require_known_abi(), fails_on(file)), status)

/* A limit, or -1 if there is none. */
REQUEST(long, pathconf, (const char *path, int name), fails_at(path), any_up_to(LONG_MAX) - 1)
REQUEST(long, fpathconf, (int file, int name), fails_on(file), any_up_to(LONG_MAX) - 1)
