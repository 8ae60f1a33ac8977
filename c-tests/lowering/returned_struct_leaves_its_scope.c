// A compiler may build the result in its caller, but need not.
// expect: unsafe use-after-scope
struct buffer { char *cursor, text[32]; };

static struct buffer empty(void) {
  struct buffer buffer = {0};
  buffer.cursor = buffer.text;
  return buffer;
}

int main(void) {
  struct buffer buffer = empty();
  return *buffer.cursor; // BUG
}
