/* Builds a list of any length, checks each value, and frees it. s2td proves that no assertion
 * fails, that every access and free is valid, and that nothing leaks. */
#include <s2td.h>
#include <stdlib.h>

struct node {
  int value;
  struct node *next;
};

static struct node *build(int length) {
  if (length <= 0)
    return NULL;
  struct node *node = malloc(sizeof *node);
  node->value = length;
  node->next = build(length - 1);
  return node;
}

int main(void) {
  struct node *list = build(s2td_any_int());
  while (list) {
    struct node *next = list->next;
    s2td_assert(list->value > 0);
    free(list);
    list = next;
  }
  return 0;
}
