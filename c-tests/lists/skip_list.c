// A list with an express lane. The twin leaves its fifth cell out of the slow lane.
// expect: safe
// twin: unsafe null-dereference
#include <s2td.h>
#include <stdlib.h>

struct node { struct node *next, *skip; };

int main(void) {
  struct node *head = malloc(sizeof *head), *tail = calloc(1, sizeof *tail);
  head->next = head->skip = tail;
  for (unsigned count = 3; s2td_any_bool(); count++) {
    struct node *fast = head;
    while (fast->skip != tail && s2td_any_bool())
      fast = fast->skip;
    struct node *slow = fast;
    while (slow->next != fast->skip && s2td_any_bool())
      slow = slow->next;
    struct node *n = calloc(1, sizeof *n);
    n->next = slow->next;
    slow->next = n;
    if (s2td_any_bool()) {
      n->skip = fast->skip;
      fast->skip = n;
#ifdef TWIN
      if (count == 5) {
        slow->next = n->next;
        break;
      }
#endif
    }
  }
  for (struct node *fast = head; fast != tail; fast = fast->skip)
    for (struct node *slow = fast; slow != fast->skip;)
      slow = slow->next; // BUG
  while (head) {
    struct node *next = head->next;
    free(head);
    head = next;
  }
}
