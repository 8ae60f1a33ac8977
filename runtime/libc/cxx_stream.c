/* Making and ending C++'s string streams and file streams, for 64-bit targets. */
#include "cxx_stream.h"
#include "descriptor.h"

/* What a class has: how many words come before its buffer and its std::ios, and its own mode. */
struct class {
  struct stream_table table, of_output;
  size_t buffer_at;
  int mode;
};

#define buffer_of(stream) (ios_of(stream)->buffer)

static void destroy(void *stream) { free(buffer_of((struct stream *)stream)->text); }

static void destroy_and_delete(void *stream) {
  destroy(stream);
  operator_delete(stream);
}

static struct buffer *construct(struct stream *stream, const struct class *class, int mode) {
  if (sizeof(long) != 8)
    __s2td_unsupported("a string stream or a file stream with 32-bit pointers");
  stream->destructors = class->table.destructors;
  if (class->buffer_at > 1)
    stream->count = 0;
  if (class->buffer_at > 2)
    stream[1].destructors = class->of_output.destructors;
  struct buffer *buffer = (struct buffer *)((void **)stream + class->buffer_at);
  *buffer = (struct buffer){.table = __s2td_buffer_table, .kind = CLOSED_FILE, .next = UNSEEN};
  buffer->mode = (unsigned char)(mode | class->mode);
  *ios_of(stream) = (struct ios)DEFAULTS(0, .table = class->of_output.destructors, .buffer = buffer);
  return buffer;
}

static void set_text(struct buffer *buffer, const char *text, size_t length) {
  char *copy = __s2td_allocate_copy(length + 1);
  __s2td_assume(copy);
  __builtin_memcpy(copy, text, length);
  copy[length] = 0;
  free(buffer->text);
  buffer->kind = TEXT;
  buffer->text = copy;
  buffer->length = length;
  buffer->taken = 0;
  buffer->written = buffer->mode & (APPEND | AT_THE_END) ? length : 0;
}

static void get_text(struct string *result, const struct buffer *buffer) {
  __s2td_start_string(result);
  __builtin_memcpy(__s2td_resize_string(result, buffer->length), buffer->text, buffer->length);
}

static void open_path(struct stream *stream, const char *path, int mode) {
  struct ios *ios = ios_of(stream);
  if (ios->buffer->kind == OPEN_FILE || fails_at(path))
    return set_state(ios, ios->state | FAILED);
  ios->buffer->kind = OPEN_FILE;
  ios->buffer->mode = (unsigned char)mode;
  ios->buffer->next = UNSEEN;
  ios->state = 0;
}

static void close_path(struct stream *stream) {
  struct ios *ios = ios_of(stream);
  bool fails = ios->buffer->kind != OPEN_FILE || (ios->buffer->mode & OUT && system_fails());
  ios->buffer->kind = CLOSED_FILE;
  set_state(ios, ios->state | (fails ? FAILED : 0));
}

#define CLASS(name, prefix, buffer_at, ios_at, own_mode)                                          \
  static const struct class name = {                                                              \
      {ios_at * 8, 0, NULL, {destroy, destroy_and_delete}},                                       \
      {ios_at * 8 - 16, -16, NULL, {__s2td_destroy_part, __s2td_destroy_part}},                   \
      buffer_at, own_mode};                                                                       \
  void _ZN##prefix##D1Ev(struct stream *stream) { destroy(stream); }

#define TEXT_CLASS(name, prefix, buffer_at, own_mode, default_mode)                               \
  CLASS(name, prefix, buffer_at, (buffer_at + 13), own_mode)                                      \
  void _ZN##prefix##C1ESt13_Ios_Openmode(struct stream *stream, int mode) {                       \
    set_text(construct(stream, &name, mode), "", 0);                                              \
  }                                                                                               \
  void _ZN##prefix##C1Ev(struct stream *stream) { set_text(construct(stream, &name, default_mode), "", 0); } \
  void _ZN##prefix##C1ERKNS_12basic_stringIcS2_S3_EESt13_Ios_Openmode(struct stream *stream,      \
                                                                      struct string *text, int mode) { \
    set_text(construct(stream, &name, mode), __s2td_string_data(text), text->length);             \
  }                                                                                               \
  void _ZN##prefix##3strERKNS_12basic_stringIcS2_S3_EE(struct stream *stream, struct string *text) { \
    set_text(buffer_of(stream), __s2td_string_data(text), text->length);                          \
  }                                                                                               \
  /* The result comes back through the first argument. C++20 adds forms that move. */            \
  void _ZNK##prefix##3strEv(struct string *result, struct stream *stream) { get_text(result, buffer_of(stream)); } \
  ALIAS(_ZNKR##prefix##3strEv, _ZNK##prefix##3strEv);                                             \
  ALIAS(_ZN##prefix##C1EONS_12basic_stringIcS2_S3_EESt13_Ios_Openmode,                            \
        _ZN##prefix##C1ERKNS_12basic_stringIcS2_S3_EESt13_Ios_Openmode);                          \
  ALIAS(_ZN##prefix##3strEONS_12basic_stringIcS2_S3_EE, _ZN##prefix##3strERKNS_12basic_stringIcS2_S3_EE);

#define FILE_CLASS(name, prefix, buffer_at, own_mode)                                             \
  CLASS(name, prefix, buffer_at, (buffer_at + 30), own_mode)                                      \
  void _ZN##prefix##C1Ev(struct stream *stream) { construct(stream, &name, 0); }                  \
  void _ZN##prefix##4openEPKcSt13_Ios_Openmode(struct stream *stream, const char *path, int mode) { \
    open_path(stream, path, mode | own_mode);                                                     \
  }                                                                                               \
  void _ZN##prefix##4openERKNSt7__cxx1112basic_stringIcS1_SaIcEEESt13_Ios_Openmode(               \
      struct stream *stream, struct string *path, int mode) {                                     \
    open_path(stream, __s2td_string_data(path), mode | own_mode);                                 \
  }                                                                                               \
  void _ZN##prefix##C1EPKcSt13_Ios_Openmode(struct stream *stream, const char *path, int mode) {  \
    construct(stream, &name, 0);                                                                  \
    open_path(stream, path, mode | own_mode);                                                     \
  }                                                                                               \
  void _ZN##prefix##C1ERKNSt7__cxx1112basic_stringIcS1_SaIcEEESt13_Ios_Openmode(                  \
      struct stream *stream, struct string *path, int mode) {                                     \
    _ZN##prefix##C1EPKcSt13_Ios_Openmode(stream, __s2td_string_data(path), mode);                 \
  }                                                                                               \
  void _ZN##prefix##5closeEv(struct stream *stream) { close_path(stream); }                       \
  bool _ZN##prefix##7is_openEv(struct stream *stream) { return buffer_of(stream)->kind == OPEN_FILE; } \
  ALIAS(_ZNK##prefix##7is_openEv, _ZN##prefix##7is_openEv);

TEXT_CLASS(ostringstream, St7__cxx1119basic_ostringstreamIcSt11char_traitsIcESaIcEE, 1, OUT, OUT)
TEXT_CLASS(istringstream, St7__cxx1119basic_istringstreamIcSt11char_traitsIcESaIcEE, 2, IN, IN)
TEXT_CLASS(stringstream, St7__cxx1118basic_stringstreamIcSt11char_traitsIcESaIcEE, 3, 0, IN | OUT)
FILE_CLASS(ofstream, St14basic_ofstreamIcSt11char_traitsIcEE, 1, OUT)
FILE_CLASS(ifstream, St14basic_ifstreamIcSt11char_traitsIcEE, 2, IN)
FILE_CLASS(fstream, St13basic_fstreamIcSt11char_traitsIcEE, 3, 0)
