// A constructor starts a list, and an exit handler frees it. The twin's main frees five cells first.
// expect: safe
// twin: unsafe use-after-free
// options: --check memory,cleanup
#include <s2td.h>
#include <stdlib.h>

static struct node { struct node *next; } *list;

static void release(void) {
  while (list) {
    struct node *next = list->next; // BUG
    free(list);
    list = next;
  }
}

__attribute__((constructor)) static void start(void) {
  list = calloc(1, sizeof *list);
  atexit(release);
}

int main(void) {
  for (unsigned count = 2; s2td_any_bool(); count++) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = n;
#ifdef TWIN
    if (count == 5 && s2td_any_int() == 161803) {
      release();
      list = n;
      break;
    }
#endif
  }
}
