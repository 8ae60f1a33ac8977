//! The functions of the C library for which "returns any value and does nothing else" is false in
//! a way that matters, and that have no model.

use crate::frontend::models::Model;

/// They read or write their caller's memory, or allocate.
const USE_MEMORY: &str = "\
    sscanf vsscanf swscanf wscanf fwscanf swprintf vswprintf wprintf fwprintf vwprintf vfwprintf \
    fgetws fputws mblen mbtowc wctomb mbstowcs wcstombs mbrlen mbrtowc wcrtomb mbsrtowcs wcsrtombs \
    wcsstr wcsspn wcscspn wcspbrk wcstok wcscoll wcsxfrm wcscasecmp wcsncasecmp wcstol wcstoul \
    wcstoll wcstoull wcstod atof strtod strtof strtold strxfrm strcasestr strverscmp strerror_r \
    __xpg_strerror_r rawmemchr index rindex swab basename __xpg_basename dirname realpath getcwd \
    readlink mkstemp mkdtemp tmpnam freopen fmemopen open_memstream popen pclose fgetpos fsetpos \
    fgets_unlocked fputs_unlocked fread_unlocked fwrite_unlocked opendir readdir closedir scandir \
    glob globfree stat fstat lstat stat64 fstat64 lstat64 __xstat __fxstat __lxstat pipe pread \
    pwrite readv writev recv recvfrom recvmsg send sendto sendmsg accept poll select socketpair \
    getsockopt getaddrinfo freeaddrinfo gethostname inet_ntop inet_pton wait waitpid getrandom \
    gettimeofday clock_gettime gmtime gmtime_r localtime localtime_r mktime asctime ctime strftime \
    strptime getopt getopt_long putenv clearenv rand_r regcomp regexec regfree mmap munmap \
    mprotect valloc pvalloc pthread_getspecific pthread_setspecific";

/// They call their caller's functions.
const CALL_BACK: &str = "\
    on_exit at_quick_exit qsort_r lfind lsearch tsearch tfind tdelete twalk ftw nftw pthread_once \
    call_once makecontext";

/// Their arguments fix their results, or they change what arithmetic gives.
const COMPUTE: &str = "\
    iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct iswspace \
    iswupper iswxdigit towlower towupper btowc wctob ffsl ffsll imaxdiv difftime fesetround \
    fegetround fesetenv fetestexcept __muldc3 __mulsc3 __divdc3 __divsc3 __isnanl __isinfl \
    __finitel __signbitl __fpclassifyl";

/// `<math.h>`, without the `f` or `l` that names a precision.
const MATH: &str = "\
    acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp10 exp2 \
    expm1 fabs fdim floor fma fmax fmin fmod frexp hypot ilogb j0 j1 jn ldexp lgamma llrint \
    llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward pow \
    remainder remquo rint round scalbln scalbn sin sincos sinh sqrt tan tanh tgamma trunc cabs \
    carg cexp clog cpow csqrt";

/// Whether `symbol`, which has no body, is one of them.
pub fn lacks_model(symbol: &str) -> bool {
    let name = Model::plain_name(symbol);
    let lists = |list: &str, name| list.split(' ').any(|listed| listed == name);
    let is_fortified = name.starts_with("__") && name.ends_with("_chk");
    is_fortified
        || [USE_MEMORY, CALL_BACK, COMPUTE, MATH].iter().any(|list| lists(list, name))
        || name.strip_suffix(['f', 'l']).is_some_and(|stem| lists(MATH, stem))
}
