// Any number of rounds throw through a call by pointer, while a list grows.
// expect: safe
// twin: unsafe double-free
#include <s2td.h>

struct Node { Node *next; };

static void refuse(Node *node) {
  if (s2td_any_bool()) {
    delete node;
    throw 0;
  }
}

int main() {
  void (*volatile check)(Node *) = refuse;
  Node *list = nullptr;
  while (s2td_any_bool()) {
    Node *node = new Node{list};
    try {
      check(node);
      list = node;
    } catch (int) {
#ifdef TWIN
      delete node; // BUG
#endif
    }
  }
  while (Node *node = list) {
    list = node->next;
    delete node;
  }
}
