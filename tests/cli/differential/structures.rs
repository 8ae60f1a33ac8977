//! Parts of generated programs that work on the heap.

use super::generator::Writer;

/// Two lists, `a` and `b`, with their lengths `na` and `nb` and values from 1 to 3.
pub fn lists(w: &mut Writer) {
    w.define("struct $cell { struct $cell *next; int value; };");
    w.define(
        "static struct $cell *$cons(int value, struct $cell *next) {
  struct $cell *c = malloc(sizeof *c); c->value = value; c->next = next; return c;
}",
    );
    w.line("struct $cell *a = 0, *b = 0, *p, *q, **link; int na = 0, nb = 0, n;");
    grow(w, "a");
    for _ in 0..w.random.u8(1..4) {
        let (x, y) = w.one_of(&[("a", "b"), ("a", "b"), ("b", "a")]);
        rearrange(w, x, y);
    }
    for x in ["a", "b"] {
        match w.random.u8(..3) {
            0 => w.line(&format!("while («{x}¦{x} && {x}->next») {{ p = {x}->next; free({x}); {x} = «p¦{x}->next»; }}")),
            1 => {
                w.define("static void $drop(struct $cell *c) { if (c) { $drop(c->next); «¦if (c->value != 3) »free(c); } }");
                w.line(&format!("$drop({x});"));
            }
            _ => w.line(&format!("for (; n{x} > 0; n{x}--) {{ p = {x}; {x} = p->next; free(p); «¦if (n{x} == 4) n{x}--;» }}")),
        }
    }
}

fn grow(w: &mut Writer, x: &str) {
    let (rounds, value) = (w.rounds(), w.one_of(&["1", "2", "1 + flip()", "3 - flip()"]));
    let way = w.random.u8(..3);
    w.line(&match way {
        0 => format!("{rounds} {{ {x} = $cons({value}, {x}); n{x}++; }}"),
        1 => format!("{rounds} {{ for (link = &{x}; *link; link = &(*link)->next); *link = $cons({value}, 0); n{x}++; }}"),
        _ => format!("{rounds} {{ if ({x}) {x}->next = $cons({value}, «{x}->next¦0»); else {x} = $cons(2, 0); n{x}++; }}"),
    });
}

fn rearrange(w: &mut Writer, x: &str, y: &str) {
    match w.random.u8(..11) {
        0 => grow(w, x),
        1 => w.line(&format!("for (p = 0; {x}; {x} = q) {{ q = {x}->next; {x}->next = p; p = {x}; }} {x} = «p¦q = 0»;")),
        2 => w.line(&format!("if («{x}¦n{y} == 0») {{ p = {x}; {x} = p->next; «free(p);¦» n{x}--; }}")),
        3 => w.line(&format!(
            "for (link = &{x}; *link; link = &(*link)->next); *link = {y}; n{x} += n{y}; «{y} = 0; n{y} = 0;¦if (n{y} != 2) {y} = 0, n{y} = 0;»"
        )),
        4 => w.line(&format!(
            "for (link = &{x}; (p = *link);) if (p->value == 2) {{ «*link = p->next; free(p);¦free(p); *link = p->next;» n{x}--; }} else link = &p->next;"
        )),
        5 => w.line(&format!(
            "for (p = {x}; p«&& p->next¦»; p = p->next) {{ q = p->next; p->next = q->next; q->next = {y}; {y} = q; n{x}--; n{y}++; }}"
        )),
        6 => {
            w.line(&format!("n = 0; for (p = {x}; p; p = p->next) n++;"));
            w.assert(&format!("n == n{x}«¦ && n != 5»"));
        }
        7 => {
            w.line(&format!("for (p = {x}; p; p = p->next)"));
            w.assert("p->value >= 1 && p->value <= «3¦1»");
        }
        8 => {
            w.define("static struct $cell *$copy(struct $cell *c, struct $cell *end) {\n  return c ? $cons(c->value, «$copy(c->next, end)¦c->next») : end;\n}");
            w.line(&format!("{y} = $copy({x}, {y}); n{y} += n{x};"));
        }
        9 => {
            w.define("static int $length(struct $cell *c) { return c ? 1 + $length(«c->next¦c->next ? c->next->next : 0») : 0; }");
            w.assert(&format!("$length({x}) == n{x}"));
        }
        _ => w.line(&format!("if (n{x} > «2¦1») {x}->next->next->value = «3¦4»;")),
    }
}

/// A circular doubly linked list whose links lie inside its items.
pub fn ring(w: &mut Writer) {
    w.define("struct $link { struct $link *next, *prev; };");
    w.define("struct $item { long key; struct $link link; int *payload; };");
    w.define("static struct $item *$owner(struct $link *l) { return (struct $item *)((char *)l - sizeof(long)); }");
    w.define("static void $insert(struct $link *at, struct $link *l) {\n  l->next = at->next; l->prev = at; «at->next->prev = l;¦» at->next = l;\n}");
    w.define(
        "static void $discard(struct $link *l) {
  l->prev->next = l->next; «l->next->prev = l->prev;¦» «free($owner(l)->payload);¦» free(«$owner(l)¦l»);
}",
    );
    let (rounds, at) = (w.rounds(), w.one_of(&["&head", "head.prev", "head.next"]));
    let payload = w.one_of(&["0", "malloc(4)", "flip() ? malloc(4) : 0"]);
    w.line("struct $link head = {&head, &head};");
    w.line(&format!("{rounds} {{ struct $item *i = malloc(sizeof *i); i->key = 7; i->payload = {payload}; $insert({at}, &i->link); }}"));
    let [first, second] = [(); 2].map(|()| w.one_of(&["next", "prev"]));
    if w.random.bool() {
        w.line(&format!("if («head.next != &head && ¦»flip()) $discard(head.{first});"));
    }
    if w.random.bool() {
        w.line(&format!("for (struct $link *l = head.{first}; l != &head; l = l->{first})"));
        w.assert("$owner(l)->key == 7 && l->next->prev == l«¦ && l->next->next->next != l->prev»");
    }
    w.line(&format!("while (head.{second} != &head) $discard(head.{second});"));
}

pub fn tree(w: &mut Writer) {
    w.define("struct $tree { struct $tree *left, *right; };");
    w.line("struct $tree *root = 0, **at, *t; int size = 0;");
    if w.bounded && w.random.bool() {
        w.define(
            "static struct $tree *$build(int depth, int *size) {
  if (!depth || !flip()) return 0;
  struct $tree *t = malloc(sizeof *t); ++*size;
  t->left = $build(depth - 1, size); t->right = «$build(depth - 1, size)¦t->left»; return t;
}",
        );
        w.line("root = $build(3, &size);");
    } else {
        let rounds = w.rounds();
        w.line(&format!(
            "{rounds} {{ for (at = &root; *at«¦ && (*at)->left»; at = flip() ? &(*at)->left : &(*at)->right); *at = calloc(1, sizeof **at); size++; }}"
        ));
    }
    if w.random.bool() {
        w.line("if (root«&& root->left¦») { t = root->left; root->left = «t->right¦0»; t->right = root; root = t; }");
    }
    if w.random.bool() {
        w.define("static int $count(struct $tree *t) { return t ? 1 + $count(t->left) + $count(t->«right¦left») : 0; }");
        w.assert("$count(root) == size");
    }
    if w.random.bool() {
        w.define("static void $fell(struct $tree *t) {\n  if (t) { $fell(t->left); «$fell(t->right); free(t);¦free(t); $fell(t->right);» }\n}");
        w.line("$fell(root);");
    } else {
        w.line("while (root) if ((t = root->left)) { root->left = «t->right¦0»; t->right = root; root = t; } else { t = root->right; free(root); root = t; }");
    }
}

/// Three pointers that may or may not share two heap cells and a variable.
pub fn aliases(w: &mut Writer) {
    w.define("static int *$global;");
    w.define("static void $swap(int **x, int **y) { int *t = *x; *x = *y; *y = t; }");
    w.define("static void $bump(int *x, int by) { *x += by; *$global ^= 1; }");
    w.line("int local = 0, *one = calloc(1, sizeof(int)), *two = calloc(1, «sizeof(int)¦2»);");
    w.line("int *p = one, *q = two, *r = &local; $global = one;");
    for _ in 0..w.random.u8(2..7) {
        let [x, y] = [(); 2].map(|()| w.one_of(&["p", "q", "r", "$global"]));
        let (guard, k) = (w.one_of(&["", "if (flip()) "]), w.random.u8(1..4));
        let statement = match w.random.u8(..7) {
            0 => format!("{x} = {y};"),
            1 => format!("$swap(&{x}, &{y});"),
            2 => format!("*{x} = *{y} + {k};"),
            3 => format!("$bump({x}, {k});"),
            4 => format!(
                "{{ int inner = *{x}, *old = {x}; {x} = &inner; *{y} += *{x}; «{x} = old;¦» }}"
            ),
            5 => {
                format!("{{ struct {{ int *in; }} s = {{{x}}}, copy = s; {y} = copy.in«¦ + 1»; }}")
            }
            _ => format!("{x} = (int *)(((unsigned long){y} | 1) & ~1ul);"),
        };
        w.line(&format!("{guard}{statement}"));
    }
    let k = w.random.u8(..6);
    w.assert(&format!("*p + *q != {k} || *r == *$global"));
    w.line("$global = 0; free(«one¦p»); free(«two¦q»);");
}
