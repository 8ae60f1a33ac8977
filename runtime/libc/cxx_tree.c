/* The red-black trees of `std::map` and `std::set`. */
#include "cxx_tree.h"
#include "model.h"

/* Each case is written once, for a side that is an argument. */
enum side { LEFT, RIGHT };
#define child(node, side) (*((side) ? &(node)->right : &(node)->left))
#define is_red(node) ((node) && (node)->colour == RED)

static struct node *outermost(struct node *node, enum side side) {
  while (child(node, side))
    node = child(node, side);
  return node;
}

static struct node *neighbour(struct node *node, enum side side) {
  if (child(node, side))
    return outermost(child(node, side), !side);
  struct node *above = node->parent;
  for (; node == child(above, side); above = above->parent)
    node = above;
  /* From a root that is also the last node, the climb has gone through the header. */
  return side == RIGHT && node->right == above ? node : above;
}

struct node *TREE_INCREMENT(struct node *node) { return neighbour(node, RIGHT); }

struct node *TREE_DECREMENT(struct node *node) {
  bool is_header = node->colour == RED && node->parent->parent == node;
  return is_header ? node->right : neighbour(node, LEFT);
}

struct node *TREE_CONST_INCREMENT(struct node *node) { return TREE_INCREMENT(node); }
struct node *TREE_CONST_DECREMENT(struct node *node) { return TREE_DECREMENT(node); }

/* Hangs `next`, which may be null, where `old` hangs. */
static void replace(struct node *header, struct node *old, struct node *next) {
  if (old == header->parent)
    header->parent = next;
  else
    child(old->parent, old != old->parent->left) = next;
  if (next)
    next->parent = old->parent;
}

static void adopt(struct node *parent, enum side side, struct node *node) {
  child(parent, side) = node;
  if (node)
    node->parent = parent;
}

/* Moves a node down to one side. */
static void rotate(struct node *header, struct node *node, enum side side) {
  struct node *risen = child(node, !side);
  adopt(node, !side, child(risen, side));
  replace(header, node, risen);
  adopt(risen, side, node);
}

void TREE_INSERT(bool is_left, struct node *node, struct node *parent, struct node *header) {
  node->colour = RED;
  node->left = node->right = NULL;
  adopt(parent, !is_left, node);
  if (parent == header)
    header->parent = header->right = node;
  else if (parent == child(header, !is_left))
    child(header, !is_left) = node;
  while (node != header->parent && node->parent->colour == RED) {
    struct node *above = node->parent->parent;
    enum side side = node->parent != above->left;
    struct node *uncle = child(above, !side);
    above->colour = RED;
    if (is_red(uncle)) {
      node->parent->colour = uncle->colour = BLACK;
      node = above;
      continue;
    }
    if (node == child(node->parent, !side))
      rotate(header, node = node->parent, side);
    node->parent->colour = BLACK;
    rotate(header, above, !side);
  }
  header->parent->colour = BLACK;
}

/* The paths through `node`, which may be null, have one black node too few. */
static void restore_black(struct node *header, struct node *node, struct node *parent) {
  for (; node != header->parent && !is_red(node); node = parent, parent = parent->parent) {
    enum side side = node != parent->left;
    if (child(parent, !side)->colour == RED) {
      child(parent, !side)->colour = BLACK;
      parent->colour = RED;
      rotate(header, parent, side);
    }
    struct node *sibling = child(parent, !side);
    sibling->colour = RED;
    if (!is_red(sibling->left) && !is_red(sibling->right))
      continue;
    if (!is_red(child(sibling, !side)))
      rotate(header, sibling, !side);
    sibling = child(parent, !side);
    sibling->colour = parent->colour;
    parent->colour = child(sibling, !side)->colour = BLACK;
    rotate(header, parent, side);
    break;
  }
  if (node)
    node->colour = BLACK;
}

struct node *TREE_ERASE(struct node *node, struct node *header) {
  /* A node with two children gives its place and its colour to the next. */
  struct node *moved = node->left && node->right ? outermost(node->right, LEFT) : node;
  struct node *orphan = moved->left ? moved->left : moved->right;
  struct node *parent = moved->parent == node && moved != node ? moved : moved->parent;
  enum colour lost = moved->colour;
  if (moved == node) {
    for (enum side side = LEFT; side <= RIGHT; side++)
      if (child(header, side) == node)
        child(header, side) = orphan ? outermost(orphan, side) : parent;
    replace(header, node, orphan);
  } else {
    replace(header, moved, orphan);
    adopt(moved, LEFT, node->left);
    adopt(moved, RIGHT, node->right);
    replace(header, node, moved);
    moved->colour = node->colour;
  }
  if (lost == BLACK)
    restore_black(header, orphan, parent);
  return node;
}
