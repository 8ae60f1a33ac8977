// expect: safe
#include <s2td.h>

struct Node {
  int value;
  Node *next;
  Node(int value, Node *next) : value(value), next(next) {}
};

class List {
  Node *head = nullptr;

public:
  void push(int value) { head = new Node(value, head); }

  ~List() {
    while (head) {
      Node *next = head->next;
      delete head;
      head = next;
    }
  }
};

int main() {
  List list;
  while (s2td_any_bool())
    list.push(1);
}
