/* The types and numbers of glibc on x86 Linux, so that a build needs none of the system's headers.
 * A test compiles the models with those headers in place of this one, and must get the same code. */
#ifndef S2TD_ABI_H
#define S2TD_ABI_H

#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  EPERM = 1, EAGAIN = 11, ENOMEM = 12, EBUSY = 16, EINVAL = 22,
  EDOM = 33, ERANGE = 34, EDEADLK = 35, ENOSPC = 28, EOVERFLOW = 75, EILSEQ = 84, EAFNOSUPPORT = 97,
  ETIMEDOUT = 110, ENAMETOOLONG = 36
};
enum { EOF = -1, PATH_MAX = 4096, NAME_MAX = 255, HOST_NAME_MAX = 64, SEEK_SET = 0, SEEK_CUR = 1 };
enum { BUFSIZ = 8192, _IONBF = 2 };
enum { FP_NAN, FP_INFINITE, FP_ZERO, FP_SUBNORMAL, FP_NORMAL };

typedef ptrdiff_t ssize_t;
typedef int pid_t, clockid_t, nl_item;
typedef unsigned uid_t, gid_t, id_t, mode_t, useconds_t, socklen_t, wint_t;
typedef long off_t, time_t, clock_t;
typedef int64_t off64_t;
typedef uint64_t dev_t;
typedef unsigned long nfds_t, wctype_t;
typedef struct _IO_FILE FILE;
typedef struct __dirstream DIR;

#define WEOF 0xffffffffu

typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;
typedef struct { intmax_t quot, rem; } imaxdiv_t;
typedef struct { int __count; unsigned __value; } mbstate_t;
typedef struct { off_t __pos; mbstate_t __state; } fpos_t;

/* Time. */

enum { CLOCK_REALTIME, CLOCK_MONOTONIC, CLOCK_BOOTTIME = 7 };
struct timespec { time_t tv_sec; long tv_nsec; };
struct timeval { time_t tv_sec; long tv_usec; };
struct timezone { int tz_minuteswest, tz_dsttime; };
struct utimbuf { time_t actime, modtime; };
struct itimerval { struct timeval it_interval, it_value; };
struct tms { clock_t tms_utime, tms_stime, tms_cutime, tms_cstime; };
struct tm {
  int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
  long tm_gmtoff;
  const char *tm_zone;
};

/* Files. */

#ifdef __x86_64__
#define STAT_FIELDS                                                                               \
  dev_t st_dev;                                                                                   \
  unsigned long st_ino, st_nlink;                                                                 \
  unsigned st_mode, st_uid, st_gid;                                                               \
  dev_t st_rdev;                                                                                  \
  long st_size, st_blksize, st_blocks;                                                            \
  struct timespec st_atim, st_mtim, st_ctim;                                                      \
  long reserved[3];
struct stat { STAT_FIELDS };
struct stat64 { STAT_FIELDS };
#else
#define STAT_FIELDS(offset)                                                                       \
  dev_t st_dev;                                                                                   \
  unsigned padding, st_ino, st_mode, st_nlink, st_uid, st_gid;                                    \
  dev_t st_rdev;                                                                                  \
  unsigned more_padding;                                                                          \
  offset st_size;                                                                                 \
  long st_blksize;                                                                                \
  offset st_blocks;                                                                               \
  struct timespec st_atim, st_mtim, st_ctim;                                                      \
  long reserved[2];
struct stat { STAT_FIELDS(off_t) };
struct stat64 { STAT_FIELDS(off64_t) };
#endif

#define DIRENT_FIELDS(offset)                                                                     \
  offset d_ino, d_off;                                                                            \
  unsigned short d_reclen;                                                                        \
  unsigned char d_type;                                                                           \
  char d_name[256];
struct dirent { DIRENT_FIELDS(off_t) };
struct dirent64 { DIRENT_FIELDS(off64_t) };

struct statvfs { unsigned long f_counts[sizeof(long) == 8 ? 11 : 12]; int f_spare[6]; };
enum { AT_EMPTY_PATH = 0x1000 };
enum { F_DUPFD, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_GETLK, F_SETLK, F_SETLKW, F_DUPFD_CLOEXEC = 1030 };
struct flock { short l_type, l_whence; off_t l_start, l_len; pid_t l_pid; };
enum { POLLERR = 8, POLLHUP = 0x10, POLLNVAL = 0x20 };
struct iovec { void *iov_base; size_t iov_len; };
struct pollfd { int fd; short events, revents; };
typedef struct { long fds_bits[128 / sizeof(long)]; } fd_set;
struct winsize { unsigned short ws_row, ws_col, ws_xpixel, ws_ypixel; };
struct termios { unsigned c_flags[4]; unsigned char c_line, c_cc[32]; unsigned c_speeds[2]; };
enum { TIOCGWINSZ = 0x5413, TIOCSWINSZ = 0x5414, FIONREAD = 0x541B, FIONBIO = 0x5421 };
enum { MAP_FIXED = 0x10, MAP_ANONYMOUS = 0x20 };
#define MAP_FAILED ((void *)-1)

/* Processes and users. */

typedef struct { unsigned long __val[128 / sizeof(long)]; } sigset_t;
enum { SIGKILL = 9, SIGCHLD = 17, SIGSTOP = 19, SIGURG = 23, SIGWINCH = 28, NSIG = 65 };
enum { SA_SIGINFO = 4, SA_RESTART = 0x10000000 };
#define SA_RESETHAND 0x80000000
typedef unsigned __priority_which_t, __rlimit_resource_t;
typedef int __rusage_who_t;
typedef unsigned __itimer_which_t;
typedef void (*sighandler_t)(int);
#define SIG_DFL ((sighandler_t)0)
#define SIG_IGN ((sighandler_t)1)
#define SIG_ERR ((sighandler_t)-1)
struct sigaction { sighandler_t sa_handler; sigset_t sa_mask; int sa_flags; void (*sa_restorer)(void); };
struct rlimit { unsigned long rlim_cur, rlim_max; };
struct rlimit64 { uint64_t rlim_cur, rlim_max; };
struct rusage { struct timeval ru_utime, ru_stime; long ru_counts[14]; };
struct utsname { char sysname[65], nodename[65], release[65], version[65], machine[65], domainname[65]; };
struct passwd { char *pw_name, *pw_passwd; uid_t pw_uid; gid_t pw_gid; char *pw_gecos, *pw_dir, *pw_shell; };
struct group { char *gr_name, *gr_passwd; gid_t gr_gid; char **gr_mem; };
struct option { const char *name; int has_arg; int *flag; int val; };
enum { WNOHANG = 1, WUNTRACED = 2, WCONTINUED = 8 };
enum { _SC_ARG_MAX = 0, _SC_CLK_TCK = 2, _SC_OPEN_MAX = 4, _SC_PAGESIZE = 30, _SC_NPROCESSORS_CONF = 83, _SC_NPROCESSORS_ONLN = 84 };

/* Threads. */

typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef int pthread_once_t;
typedef union { char __size[sizeof(long) == 8 ? 40 : 24]; long __align; } pthread_mutex_t, mtx_t;
typedef union { char __size[4 * sizeof(long)]; long __align; } sem_t;
typedef struct { int __data; } once_flag;
typedef union { char __size[sizeof(long) == 8 ? 56 : 32]; long __align; } pthread_rwlock_t;
typedef union { char __size[48]; long long __align; } pthread_cond_t;
typedef union { char __size[4]; int __align; } pthread_mutexattr_t, pthread_condattr_t;
typedef union { char __size[8]; long __align; } pthread_rwlockattr_t;
enum { PTHREAD_MUTEX_RECURSIVE = 1, PTHREAD_MUTEX_ERRORCHECK = 2 };

/* Sockets. */

struct sockaddr { unsigned short sa_family; char sa_data[14]; };
struct in_addr { uint32_t s_addr; };
struct addrinfo {
  int ai_flags, ai_family, ai_socktype, ai_protocol;
  socklen_t ai_addrlen;
  struct sockaddr *ai_addr;
  char *ai_canonname;
  struct addrinfo *ai_next;
};
enum { AF_INET = 2, AF_INET6 = 10, AI_CANONNAME = 2, MSG_TRUNC = 0x20 };

/* Patterns and locales. */

typedef struct {
  struct re_dfa_t *buffer;
  unsigned long allocated, used, syntax;
  char *fastmap;
  unsigned char *translate;
  size_t re_nsub;
  unsigned bits;
} regex_t;
typedef int regoff_t;
typedef struct { regoff_t rm_so, rm_eo; } regmatch_t;
enum { REG_EXTENDED = 1, REG_ICASE = 2, REG_NEWLINE = 4, REG_NOSUB = 8 };
enum { REG_NOTBOL = 1, REG_NOTEOL = 2, REG_STARTEND = 4 };
enum { REG_NOMATCH = 1, REG_EESCAPE = 5, REG_ESUBREG, REG_EBRACK, REG_EPAREN, REG_BADBR = 10, REG_ERANGE, REG_ESPACE, REG_BADRPT };
enum { FNM_PATHNAME = 1, FNM_NOESCAPE = 2, FNM_PERIOD = 4, FNM_CASEFOLD = 16, FNM_NOMATCH = 1 };

typedef struct { size_t gl_pathc; char **gl_pathv; size_t gl_offs; int gl_flags; void *gl_functions[5]; } glob_t, glob64_t;
enum { GLOB_DOOFFS = 8, GLOB_NOCHECK = 16, GLOB_APPEND = 32, GLOB_ALTDIRFUNC = 512 };
enum { GLOB_NOSPACE = 1, GLOB_ABORTED = 2, GLOB_NOMATCH = 3 };

struct lconv {
  char *decimal_point, *thousands_sep, *grouping, *int_curr_symbol, *currency_symbol,
      *mon_decimal_point, *mon_thousands_sep, *mon_grouping, *positive_sign, *negative_sign;
  char monetary[14];
};
enum { LC_IDENTIFICATION = 12, CODESET = 14, RADIXCHAR = 0x10000, THOUSEP = 0x10001 };

#endif
