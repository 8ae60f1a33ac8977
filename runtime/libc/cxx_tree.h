/* The nodes of `std::map` and `std::set`, and the functions that libstdc++'s headers call on them. */
#ifndef S2TD_CXX_TREE_H
#define S2TD_CXX_TREE_H

enum colour { RED, BLACK };

/* std::_Rb_tree_node_base. A tree's header is red, and has the root as its parent and the first and
 * the last node as its children. */
struct node {
  enum colour colour;
  struct node *parent, *left, *right;
};

#define TREE_INCREMENT _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base
#define TREE_DECREMENT _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base
#define TREE_CONST_INCREMENT _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base
#define TREE_CONST_DECREMENT _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base
#define TREE_INSERT _ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_
#define TREE_ERASE _ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_

#endif
