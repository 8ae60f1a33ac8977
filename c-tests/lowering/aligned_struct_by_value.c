// The callee's copy of an argument is as aligned as its type asks.
// expect: safe
#include <s2td.h>
#include <stdint.h>

struct page {
  _Alignas(128) char bytes[128];
};

static void inspect(struct page page) { s2td_assert((uintptr_t)page.bytes % 128 == 0); }

int main(void) { inspect((struct page){0}); }
