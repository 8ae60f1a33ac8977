// What generated programs use of the C library. Its own headers would take longer to compile.
#ifdef __cplusplus
extern "C" {
#else
#define bool _Bool
#endif
#ifndef _GLIBCXX_VECTOR
typedef unsigned long size_t;
void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *);
#endif
#ifndef __cplusplus
void *memmove(void *, const void *, size_t), *memcpy(void *, const void *, size_t);
void *memset(void *, int, size_t), *memchr(const void *, int, size_t);
size_t strlen(const char *), strnlen(const char *, size_t);
size_t strspn(const char *, const char *), strcspn(const char *, const char *);
char *strcpy(char *, const char *), *strcat(char *, const char *), *strdup(const char *);
char *strncpy(char *, const char *, size_t), *strndup(const char *, size_t);
char *strchr(const char *, int), *strrchr(const char *, int), *strstr(const char *, const char *);
char *strtok_r(char *, const char *, char **);
int strcmp(const char *, const char *), memcmp(const void *, const void *, size_t);
int snprintf(char *, size_t, const char *, ...), open(const char *, int, ...), close(int);
long strtol(const char *, char **, int), read(int, void *, size_t);
void qsort(void *, size_t, size_t, int (*)(const void *, const void *));
#endif
void reach_error(void);
#define assert(condition) ((condition) ? (void)0 : reach_error())
#define MANY 1000000

#ifdef NATIVE
// A count that no search for bugs gets to. A native run gets to this one, with the same result.
#define FAR 6
int pick(int), more(void), open_any(void), close_any(int), read_any(int);
#define flip() pick(2)
#ifndef __cplusplus
// MemorySanitizer looks at a branch, but not at an argument.
#define free(pointer) ({ void *freed = (pointer); if (freed) free(freed); })
#endif
#else
// Below half of MANY, so that two cursors that meet in the middle reach it.
#define FAR 400001
void __VERIFIER_assume(int);
int __VERIFIER_nondet_int(void);
bool __VERIFIER_nondet_bool(void);
#define flip() __VERIFIER_nondet_bool()
#define more() __VERIFIER_nondet_bool()
#define close_any close
#define read_any(descriptor) read(descriptor, &(char){0}, 1)
#define open_any() ({ int made = open("/dev/null", 0); __VERIFIER_assume(made >= 0); made; })

static int pick(int count) {
  int choice = __VERIFIER_nondet_int();
  __VERIFIER_assume(choice >= 0 && choice < count);
  return choice;
}
#endif
#ifdef __cplusplus
}
#endif

