//! Parts for the checks `uninit`, `undefined` and `handles`.

use super::generator::Writer;

/// A list whose cells have a member that only some of them need.
pub fn unwritten_cells(w: &mut Writer) {
    w.define("struct $note { struct $note *next; char is_set; unsigned value; };");
    w.line("struct $note *list = 0, *c; unsigned n = 0, sum«= 0¦», odd = 0;");
    w.line("ROUNDS { c = malloc(sizeof *c); c->next = list; list = c; c->is_set = ‹1‖flip()›; if (c->is_set«¦ && n != FAR») c->value = 1; n++; }");
    w.line("while ((c = list)) { struct $note copy = *c; list = copy.next; «if (copy.is_set) ¦»sum += copy.value; free(c); }");
    w.line("if (sum & 1) odd++;");
}

/// Bit-fields, padding and unions, which are written in part and copied whole.
pub fn unwritten_bits(w: &mut Writer) {
    w.define("struct $packed { char tag; unsigned low : 3, high : 5; long rest; };");
    w.define("static struct $packed $same(struct $packed p) { return p; }");
    w.line("struct $packed a, b; int hits = 0; a.tag = 1; «a.low = pick(4);¦a.high = pick(4);»");
    w.line("‹b = a;‖b = $same(a);‖memcpy(&b, &a, «sizeof b¦1»);›");
    w.some_of(&[
        "if (b.low > 1) hits++;",
        "if (flip()) b.rest = 2; else «b.rest = 3¦hits++»; switch (b.rest) { case 2: hits++; }",
        "union { unsigned word; unsigned char bytes[4]; } u; u.bytes[1] = b.low; if (u.word >> 8 & «0xff¦0x1ff») hits++;",
        "int table[8] = {0}; table[b.«low¦high» & 7] = 1;",
        "unsigned x, y = 0; if (b.low «!= 9¦!= 2») x = 1; y = x; if (y) hits++;",
    ]);
}

/// An array that is written up to some point.
pub fn unwritten_elements(w: &mut Writer) {
    w.line(
        "size_t n = SIZE, i = pick(MANY) % n; int hits = 0; unsigned *v = malloc(n * sizeof *v);",
    );
    w.line("‹for (size_t k = 0; k < n; k++) «¦if (k != FAR) »v[k] = 1;‖memset(v, 0, (n«¦ - (n == FAR)») * sizeof *v);‖for (size_t k = n; k-- > «0¦1»;) v[k] = 2;›");
    w.some_of(&[
        "if (v[i]) hits = 1;",
        "v = realloc(v, (n + 1) * sizeof *v); «v[n] = 0;¦» n++;",
        "unsigned *t = malloc(n * sizeof *t); memcpy(t, v, n * sizeof *t«¦ - 1»); free(v); v = t;",
    ]);
    w.line("for (size_t k = 0; k < n; k++) if (v[k] == ‹1‖2›« ¦ || v[k] >> 24») hits = 2;");
    w.line("free(v);");
}

pub fn undefined(w: &mut Writer) {
    w.define("struct $row { int cells[3], after; };");
    w.line("size_t n = SIZE; unsigned sink = 0;");
    w.some_of(&[
        "sink = 1u << (n + 29) % «32¦33»;",
        "unsigned shift = 0; ROUNDS if (shift < «63¦64») shift += 21; sink = ~0ul >> shift«¦ + 1»;",
        "char *bytes = calloc(n + 4, 4); sink = *(unsigned *)(bytes + 4 * n«¦ + (n == FAR)»); free(bytes);",
        "int length = n % 3«+ 1¦»; char scratch[length]; sink = sizeof scratch;",
        "sink = (unsigned char)(flip() ? «255.5¦256.5» : 0.5);",
        "struct $row row = {{0}, 0}; row.cells[n % «3¦4»] = 1; sink = row.after;",
    ]);
}

pub fn handles(w: &mut Writer) {
    w.define(
        "static int $reopen(int old) { int fresh = open_any(); «close_any(old);¦» return fresh; }",
    );
    w.line("int first = open_any(), second = -1;");
    w.some_of(&[
        "ROUNDS first = $reopen(first);",
        "for (unsigned n = 0; n < 2 || more(); n++) { int own = open_any(); read_any(own); «¦if (n != 1) »close_any(own); }",
        "if (second < 0 && flip()) second = «open_any()¦first»;",
        "if (second >= 0) { close_any(second); «second = -1;¦» }",
        "int *held = malloc(sizeof *held); *held = open_any(); if (flip()) read_any(*held); «close_any(*held);¦» free(held);",
    ]);
    w.line("«read_any(first); close_any(first);¦close_any(first); read_any(first);» if (second >= 0) close_any(second);");
}
