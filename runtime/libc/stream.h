/* A stream has no contents: input is arbitrary, output is dropped, and any request may fail. */
#ifndef S2TD_STREAM_H
#define S2TD_STREAM_H

#include "descriptor.h"

/* The bytes that a stream in memory reads. */
struct memory {
  const char *bytes;
  size_t size, position;
};

struct _IO_FILE {
  /* What `ungetc` gave back, or EOF. */
  int returned;
  bool at_end;
  bool failed;
  /* Whether there was output since errors were last cleared. It may fail at any later time. */
  bool written;
  /* Negative until the program asks for it. */
  int descriptor;
  /* Null unless `fmemopen` made it. */
  struct memory *memory;
  char unused[sizeof(long) == 8 ? 192 : 200];
  /* glibc follows a pointer this far into a stream, so that little else passes for one. */
  const char *methods;
};

/* A new stream, with no descriptor if that is negative. */
FILE *__s2td_new_stream(int descriptor);

extern FILE __s2td_stdin, __s2td_stdout;

static inline void check_stream(const FILE *stream) {
  __s2td_read(stream->methods, 1);
  uses(stream->descriptor);
}

/* Whether a request on an open stream fails. */
static inline bool stream_fails(FILE *stream) {
  check_stream(stream);
  if (!system_fails())
    return false;
  stream->failed = true;
  return true;
}

static inline bool output_fails(FILE *stream) {
  stream->written = true;
  return stream_fails(stream);
}

/* Records why there is no more input. */
static inline void end_input(FILE *stream) {
  if (stream->memory || !stream_fails(stream))
    stream->at_end = true;
}

#endif
