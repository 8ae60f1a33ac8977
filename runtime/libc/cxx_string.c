/* What the models do to a `std::string`. Its own members are all in libstdc++'s headers. */
#include "cxx_string.h"

void __s2td_start_string(struct string *string) { string->data = string->local; }

char *__s2td_resize_string(struct string *string, size_t length) {
  bool is_local = string->data == string->local;
  size_t capacity = is_local ? SHORT_CAPACITY : string->capacity;
  if (length > capacity) {
    if (!is_local)
      operator_delete(string->data);
    string->capacity = length;
    string->data = operator_new(length + 1);
  }
  string->length = length;
  string->data[length] = 0;
  return string->data;
}

const char *__s2td_string_data(const struct string *string) { return string->data; }
