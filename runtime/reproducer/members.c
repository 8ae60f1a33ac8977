// The command puts this part before each source file. No sanitizer knows where a member ends, but
// clang tells an overload the size of the one that it is handed.
#pragma clang system_header
#ifdef __cplusplus
extern "C" {
#endif
void s2td_leaves_member(void);
#ifdef __cplusplus
}
#endif

#define S2TD_PART(type, name) type *const name __attribute__((pass_object_size(1)))
#define S2TD_ROOM(name) __builtin_object_size(name, 1)
#define S2TD_FITS(name, size) ((size) > S2TD_ROOM(name) ? s2td_leaves_member() : (void)0)
#define S2TD_TEXT(name) S2TD_FITS(name, (__builtin_strlen)(name) + 1)
#define S2TD_OVERLOAD(type, name, params, checks, call)                                           \
  static __inline__ __attribute__((overloadable)) type name params { return checks, call; }

#define S2TD_COPIES(name)                                                                         \
  S2TD_OVERLOAD(void *, name, (S2TD_PART(void, to), S2TD_PART(const void, from), __SIZE_TYPE__ size), \
                (S2TD_FITS(to, size), S2TD_FITS(from, size)), __builtin_##name(to, from, size))
#define S2TD_COMPARES(name)                                                                       \
  S2TD_OVERLOAD(int, name, (S2TD_PART(const void, a), S2TD_PART(const void, b), __SIZE_TYPE__ size), \
                (S2TD_FITS(a, size), S2TD_FITS(b, size)), __builtin_##name(a, b, size))
#define S2TD_FILLS(name)                                                                          \
  S2TD_OVERLOAD(void *, name, (S2TD_PART(void, to), int byte, __SIZE_TYPE__ size),                \
                S2TD_FITS(to, size), __builtin_##name(to, byte, size))
#define S2TD_MEASURES(name)                                                                       \
  S2TD_OVERLOAD(__SIZE_TYPE__, name, (S2TD_PART(const char, text)), S2TD_TEXT(text), __builtin_##name(text))
#define S2TD_COPIES_LIMITED(name)                                                                 \
  S2TD_OVERLOAD(char *, name, (S2TD_PART(char, to), const char *from, __SIZE_TYPE__ size),        \
                S2TD_FITS(to, size), __builtin_##name(to, from, size))

// These look at the string that the call has left.
#define S2TD_WRITES(type, name, call, ...)                                                        \
  static __inline__ __attribute__((overloadable)) type name(S2TD_PART(char, to), __VA_ARGS__) {   \
    type result = call;                                                                           \
    return S2TD_TEXT(to), result;                                                                 \
  }
#define S2TD_COPIES_TEXT(name)                                                                    \
  S2TD_WRITES(char *, name, (S2TD_TEXT(from), __builtin_##name(to, from)), S2TD_PART(const char, from))
#define S2TD_APPENDS_LIMITED(name)                                                                \
  S2TD_WRITES(char *, name, __builtin_##name(to, from, size), const char *from, __SIZE_TYPE__ size)
#define S2TD_FORMATTED(function, ...)                                                             \
  ({                                                                                              \
    __builtin_va_list arguments;                                                                  \
    __builtin_va_start(arguments, format);                                                        \
    function(__VA_ARGS__, format, arguments);                                                     \
  })
#define S2TD_PRINTS(name)                                                                         \
  S2TD_WRITES(int, name, S2TD_FORMATTED(__builtin_v##name, to), const char *format, ...)
#define S2TD_PRINTS_LIMITED(name)                                                                 \
  S2TD_WRITES(int, name, S2TD_FORMATTED(__builtin_v##name, to, size), __SIZE_TYPE__ size,         \
              const char *format, ...)
