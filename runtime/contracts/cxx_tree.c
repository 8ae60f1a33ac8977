/* The tree of a `std::map` or a `std::set` as one spine, which is a doubly linked list with the same
 * nodes in the same order. The root is the last node, a left child is the node before, and a parent
 * is the node after. The front end offers these only where no code can tell one shape from another,
 * and none uses a tree in the middle of a change, so that its count is that of its nodes.
 *
 * What the model does with a wrong node depends on its shape, so here that always fails. */
#include "../libc/cxx_tree.h"
#include "contract.h"

struct tree {
  struct node header;
  size_t count;
};

/* The nodes of one tree share a colour, which may be any but the header's. */
#define is_header(node) ((node)->colour == RED)

static void state_terms(void) {
  __s2td_assumption("your code uses no inner member of a `std::map` or a `std::set`, and changes no key");
}

static void require_element(const struct node *node) {
  state_terms();
  if (is_header(node))
    __s2td_unsupported("the use of the end of a `std::map` or a `std::set` as an element");
}

static void require_member(const struct node *node, const struct node *header) {
  if (node->colour != header->parent->colour)
    __s2td_unsupported("an iterator of another `std::map` or `std::set`");
}

/* What an iterator's `*` and `->` start with. */
void __s2td_require_element(struct node *const *iterator) { require_element(*iterator); }

struct node *CONTRACT(TREE_INCREMENT)(struct node *node) {
  require_element(node);
  return node->parent;
}

struct node *CONTRACT(TREE_DECREMENT)(struct node *node) {
  struct node *before = is_header(node) ? node->parent : node->left;
  if (!before)
    __s2td_unsupported("a step back from the start of a `std::map` or a `std::set`");
  return before;
}

/* Makes two nodes neighbours. Null comes before the first, and the header after the last. */
static void join(struct node *header, struct node *before, struct node *after) {
  if (after == header) {
    header->parent = before;
    header->right = before ? before : header;
  } else {
    after->left = before;
  }
  if (before)
    before->parent = after;
  else
    header->left = after;
}

void CONTRACT(TREE_INSERT)(bool is_left, struct node *node, struct node *parent, struct node *header) {
  state_terms();
  __s2td_assume(((struct tree *)header)->count < SIZE_MAX / sizeof *node);
  struct node *before = NULL, *after = header;
  if (parent == header) {
    if (header->parent)
      __s2td_unsupported("an iterator of another `std::map` or `std::set`");
    int colour = __s2td_choose_int();
    __s2td_assume(colour > RED);
    node->colour = (enum colour)colour;
  } else {
    require_member(parent, header);
    node->colour = parent->colour;
    before = is_left ? parent->left : parent;
    after = is_left ? parent : parent->parent;
  }
  node->right = NULL;
  join(header, before, node);
  join(header, node, after);
}

struct node *CONTRACT(TREE_ERASE)(struct node *node, struct node *header) {
  require_member(node, header);
  /* The caller has yet to count the node off. */
  __s2td_assume(((struct tree *)header)->count > (header->left != header->right));
  join(header, node->left, node->parent);
  /* A node that is extracted lives on, and no iterator may use it. */
  node->colour = RED;
  node->parent = NULL;
  return node;
}

/* The comparator is empty, and comes first. */
#define header_of(tree) ((struct node *)((void **)(tree) + 1))

void __s2td_erase_node(void *object, struct node *node, void (*drop)(void *tree, struct node *node)) {
  struct tree *tree = (struct tree *)header_of(object);
  CONTRACT(TREE_ERASE)(node, &tree->header);
  if (!tree->header.parent)
    __s2td_assume(tree->count == 1);
  drop(object, node);
  tree->count--;
}

struct position {
  struct node *found, *parent;
};

/* Among unique keys a hint only saves time, so this takes the search that needs none. */
struct position __s2td_ignore_hint(void *tree, struct node *hint, const void *key,
                                   struct position (*search)(void *tree, const void *key)) {
  struct node *header = header_of(tree);
  if (hint != header)
    require_member(hint, header);
  return search(tree, key);
}
