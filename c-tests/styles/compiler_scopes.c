// A compiler's symbol table: a stack of scopes, each with a search tree of names.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

typedef struct Symbol { int name, uses; struct Symbol *left, *right; } Symbol;
typedef struct Scope { struct Scope *outer; Symbol *symbols; } Scope;

static Scope *scope;

static void enter_scope(void) {
  Scope *sc = calloc(1, sizeof *sc);
  sc->outer = scope;
  scope = sc;
}

static Symbol *declare(Symbol *root, int name) {
  if (!root) {
    root = calloc(1, sizeof *root);
    root->name = name;
  } else if (name < root->name) {
    root->left = declare(root->left, name);
  } else if (name > root->name) {
    root->right = declare(root->right, name);
  }
  return root;
}

static void mark_used(int name) {
  for (Scope *sc = scope; sc; sc = sc->outer)
    for (Symbol *s = sc->symbols; s; s = name < s->name ? s->left : s->right)
      if (s->name == name) {
        s->uses = 1;
        return;
      }
}

static void free_symbols(Symbol *s) {
  if (!s)
    return;
  free_symbols(s->left);
  free_symbols(s->right);
  free(s);
}

static void leave_scope(void) {
  Scope *sc = scope;
  scope = sc->outer;
  free_symbols(sc->symbols);
  free(sc);
}

int main(void) {
  enter_scope();
  while (s2td_any_bool()) {
    switch (s2td_any_int()) {
    case 0:
      enter_scope();
      break;
    case 1:
      if (scope->outer)
        leave_scope();
      break;
    case 2:
      mark_used(s2td_any_int());
      break;
    default:
      scope->symbols = declare(scope->symbols, s2td_any_int());
    }
  }
  while (scope)
    leave_scope();
}
