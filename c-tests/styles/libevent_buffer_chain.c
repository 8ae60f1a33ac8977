// libevent style: a byte queue is a chain of chunks with flexible arrays.
// expect: safe
#include <s2td.h>
#include <stdlib.h>
#include <string.h>

struct chain { struct chain *next; size_t capacity, used; unsigned char data[]; };
struct buffer { struct chain *first, *last; };

static void buffer_add(struct buffer *buf, const void *data, size_t length) {
  struct chain *chain = buf->last;
  if (!chain || chain->capacity - chain->used < length) {
    size_t capacity = length < 16 ? 16 : length;
    chain = malloc(sizeof *chain + capacity);
    chain->next = NULL;
    chain->capacity = capacity;
    chain->used = 0;
    if (buf->last)
      buf->last->next = chain;
    else
      buf->first = chain;
    buf->last = chain;
  }
  memcpy(chain->data + chain->used, data, length);
  chain->used += length;
}

static unsigned buffer_drain_chunk(struct buffer *buf) {
  struct chain *chain = buf->first;
  unsigned last_byte = chain->used ? chain->data[chain->used - 1] : 0;
  if (!(buf->first = chain->next))
    buf->last = NULL;
  free(chain);
  return last_byte;
}

int main(void) {
  static const unsigned char packet[32];
  struct buffer buf = {NULL, NULL};
  while (s2td_any_bool()) {
    size_t length = s2td_any_size();
    if (length <= sizeof packet)
      buffer_add(&buf, packet, length);
    if (buf.first && s2td_any_bool())
      buffer_drain_chunk(&buf);
  }
  while (buf.first)
    buffer_drain_chunk(&buf);
}
