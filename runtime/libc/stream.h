/* A stream has no contents: input is arbitrary, output is dropped, and any request may fail. */
#ifndef S2TD_STREAM_H
#define S2TD_STREAM_H

#include "model.h"

#define EOF (-1)

typedef struct {
  /* What `ungetc` gave back, or EOF. */
  int returned;
  bool at_end;
  bool failed;
} FILE;

extern FILE __s2td_stdin, __s2td_stdout;

/* Whether a request on an open stream fails. */
static inline bool stream_fails(FILE *stream) {
  __s2td_read(stream, sizeof *stream);
  if (!system_fails())
    return false;
  stream->failed = true;
  return true;
}

/* Records why there is no more input. */
static inline void end_input(FILE *stream) {
  if (!stream_fails(stream))
    stream->at_end = true;
}

#endif
