// An exception lives until its last handler ends, and no longer.
// expect: safe
// twin: unsafe use-after-free
#include <s2td.h>

static int destroyed;

struct Error {
  int code;
  ~Error() { destroyed++; }
};

static void inner() {
  try {
    throw Error{1};
  } catch (Error &error) {
    error.code++;
    try {
      throw 'x';
    } catch (char) {
    }
    throw;
  }
}

int main() {
  int *code = nullptr;
  try {
    inner();
  } catch (Error &error) {
    code = &error.code;
    s2td_assert(*code == 2 && destroyed == 0);
  }
  s2td_assert(destroyed == 1);
#ifdef TWIN
  return *code; // BUG
#endif
}
