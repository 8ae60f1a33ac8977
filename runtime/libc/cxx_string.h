/* libstdc++'s `std::string`, for the models that fill one. */
#ifndef S2TD_CXX_STRING_H
#define S2TD_CXX_STRING_H

#include "model.h"

/* The characters of a short string are in the object. */
enum { SHORT_CAPACITY = 15 };

struct string {
  char *data;
  size_t length;
  union {
    char local[SHORT_CAPACITY + 1];
    size_t capacity;
  };
};

/* `new` and `delete`, as a string calls them. */
#if __SIZEOF_POINTER__ == 8
#define operator_new _Znwm
#else
#define operator_new _Znwj
#endif
#define operator_delete _ZdlPv

void *operator_new(size_t size);
void operator_delete(void *block);

/* Constructs a string, which must be resized next. */
void __s2td_start_string(struct string *string);
/* Gives a string this length, and returns where its characters go. */
char *__s2td_resize_string(struct string *string, size_t length);
/* The characters of a string. */
const char *__s2td_string_data(const struct string *string);

#endif
