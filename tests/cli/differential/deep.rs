//! Parts that are easy to prove, and whose flaw shows only late and in one way. Only a rule of the
//! logic stands between such a program and a wrong proof.

use super::generator::Writer;

const CHAIN: &str = "struct $chain { struct $chain *next; int kind, *data; };";

/// Loops here have no bound, whatever the rest of the program has.
fn unbounded(w: &mut Writer, lines: &[&str]) {
    let bounded = std::mem::replace(&mut w.bounded, false);
    lines.iter().for_each(|line| w.line(line));
    w.bounded = bounded;
}

/// A list in which one cell, far from both ends, may be unlike the others.
pub fn odd_cell(w: &mut Writer) {
    w.define(CHAIN);
    let (odd, visit) = w.one_of(&[
        (
            "c->data = malloc(4); «¦if (n == FAR) free(c->data), c->data = 0;»",
            "*c->data = 1; free(c->data);",
        ),
        ("c->data = 0; «¦if (n == FAR) c->data = &spare;»", "free(c->data);"),
        ("c->data = &spare; «¦if (n == FAR) c->data = 0;»", "*c->data = 1;"),
        (
            "c->data = malloc(8); «¦if (n == FAR) free(c->data), c->data = malloc(4);»",
            "c->data[1] = 1; free(c->data);",
        ),
    ]);
    let push = "{ c = malloc(sizeof *c); c->next = list; list = c; c->kind = 0;";
    let plain = odd.split('«').next().unwrap_or(odd);
    unbounded(
        w,
        &[
            "struct $chain *list = 0, *c; int spare = 0;",
            &format!("for (unsigned n = 0; more(); n++) {push} {odd} }}"),
            &format!("for (int k = 0; k < ‹1‖2›; k++) {push} {plain} }}"),
            &format!("while ((c = list)) {{ list = c->next; {visit} free(c); }}"),
        ],
    );
}

/// A list whose tail may be lost, once it is long.
pub fn lost_tail(w: &mut Writer) {
    w.define(CHAIN);
    unbounded(
        w,
        &[
            "struct $chain *list = 0, *c; unsigned n = 0;",
            "ROUNDS { c = calloc(1, sizeof *c); c->next = list; list = c; c = 0; n++; }",
            "‹«¦if (n == FAR && (c = list)) list = 0, free(c);»‖«¦if (n == FAR && list) list->next = 0;»›",
            "while ((c = list)) { list = c->next; free(c); }",
        ],
    );
}

/// A narrow counter that would keep its sign and its order if it could not wrap.
pub fn wrapping(w: &mut Writer) {
    let (ty, start, last) = w.one_of(&[
        ("unsigned char", "1", "250"),
        ("unsigned short", "65400", "65500"),
        ("unsigned", "4294967200u", "4294967290u"),
        ("unsigned long", "18446744073709551500ul", "18446744073709551600ul"),
    ]);
    unbounded(
        w,
        &[
            &format!("{ty} x = {start};"),
            &format!("ROUNDS «if (x < {last}) ¦»x += ‹1‖2‖3›;"),
            &format!("assert(‹x >= {start}‖x != 0 && x + 1ul != 2 - 1›);"),
        ],
    );
}

/// A number or an index that stays within its limits by a hair.
pub fn limits(w: &mut Writer) {
    let line = w.one_of(&[
        "int x = 2147483500; ROUNDS if (x «<¦<=» 2147483647) x++;",
        "int x = -2147483500; ROUNDS if (x > -2147483647«¦ - 1») x -= 1«¦ + flip()»;",
        "size_t n = SIZE; ‹int‖short‖char› *v = malloc(n * sizeof *v); v[n - «1¦(n != FAR)»] = 0; free(v);",
        "size_t n = SIZE, i = pick(MANY); int *v = calloc(n, 4); if (i < n«¦ + (n == FAR)») v[i]++; free(v);",
    ]);
    unbounded(w, &[line]);
}
