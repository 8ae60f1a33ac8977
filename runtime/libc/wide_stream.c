/* Unformatted wide input and output. In the "C" locale, anything but ASCII is an error. */
#include "stream.h"

int fgetc(FILE *stream);
int ungetc(int c, FILE *stream);

wint_t fgetwc(FILE *stream) {
  int c = fgetc(stream);
  if (c == EOF || is_ascii(c))
    return (wint_t)c;
  stream->failed = true;
  __s2td_errno = EILSEQ;
  return WEOF;
}

wint_t getwchar(void) { return fgetwc(&__s2td_stdin); }

wint_t ungetwc(wint_t c, FILE *stream) {
  if (c != WEOF && !is_ascii(c))
    __s2td_unsupported("`ungetwc` of a character that is not ASCII");
  return (wint_t)ungetc((int)c, stream);
}

wchar_t *fgetws(wchar_t *line, int size, FILE *stream) {
  if (size <= 0)
    return NULL;
  int length = 0;
  for (wint_t c = 0; length < size - 1 && c != '\n' && (c = fgetwc(stream)) != WEOF;)
    line[length++] = (wchar_t)c;
  if (size > 1 && (length == 0 || (stream->failed && __s2td_choose_bool())))
    return NULL;
  line[length] = 0;
  return line;
}

wint_t fputwc(wchar_t c, FILE *stream) { return output_fails(stream) ? WEOF : (wint_t)c; }
wint_t putwchar(wchar_t c) { return fputwc(c, &__s2td_stdout); }

int fputws(const wchar_t *string, FILE *stream) {
  __s2td_wcsnlen(string, SIZE_MAX);
  return output_fails(stream) ? EOF : 1;
}

/* The orientation of a stream is not kept. */
int fwide(FILE *stream, int wish) {
  check_stream(stream);
  return __s2td_choose_bool() ? 1 : __s2td_choose_bool() || wish ? -1 : 0;
}

ALIAS(getwc, fgetwc);
ALIAS(putwc, fputwc);
