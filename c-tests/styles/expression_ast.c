// An interpreter's syntax tree with a tagged union: parse, evaluate and free.
// expect: safe
#include <s2td.h>
#include <stdlib.h>

enum kind { NUMBER, NEGATE, ADD };

struct expr {
  enum kind kind;
  union {
    unsigned number;
    struct expr *operand;
    struct { struct expr *left, *right; } binary;
  } as;
};

static struct expr *parse(void) {
  struct expr *e = malloc(sizeof *e);
  switch (s2td_any_int()) {
  case 1:
    e->kind = NEGATE;
    e->as.operand = parse();
    break;
  case 2:
    e->kind = ADD;
    e->as.binary.left = parse();
    e->as.binary.right = parse();
    break;
  default:
    e->kind = NUMBER;
    e->as.number = s2td_any_uint();
  }
  return e;
}

static unsigned eval(const struct expr *e) {
  switch (e->kind) {
  case NUMBER:
    return e->as.number;
  case NEGATE:
    return -eval(e->as.operand);
  case ADD:
    return eval(e->as.binary.left) + eval(e->as.binary.right);
  }
  abort();
}

static void expr_free(struct expr *e) {
  if (e->kind == NEGATE) {
    expr_free(e->as.operand);
  } else if (e->kind == ADD) {
    expr_free(e->as.binary.left);
    expr_free(e->as.binary.right);
  }
  free(e);
}

int main(void) {
  struct expr *e = parse();
  unsigned result = eval(e);
  expr_free(e);
  return result == 0;
}
