//! Parts of generated programs that work on arrays and integers.

use super::generator::Writer;

pub fn array(w: &mut Writer) {
    let (ty, size) = (w.one_of(&["int", "char", "short", "long"]), w.random.u8(2..6));
    let on_heap = w.random.u8(..3) != 0;
    if on_heap {
        let rounds = w.rounds();
        w.line(&format!("int n = 1; {rounds} n++;"));
        w.line(&format!("{ty} *v = malloc(n * sizeof *v«¦ - (n == 3)»);"));
    } else {
        w.line(&format!("int n = {size}; {ty} v[{size}];"));
    }
    let fill = w.one_of(&[
        "for (int i = 0; i «<¦<=» n; i++) v[i] = 1 + i % 2;",
        "for (int i = n«- 1¦»; i >= 0; i--) v[i] = 2;",
        "memset(v, 0, n * sizeof *v«¦ + 1»);",
    ]);
    w.line(fill);
    for _ in 0..w.random.u8(1..3) {
        let step = w.one_of(&[
            "for (int i = «1¦0»; i < n; i++) v[i - 1] = v[i];",
            "for (int i = 0, j = n - «1¦0»; i < j; i++, j--) { long t = v[i]; v[i] = v[j]; v[j] = t; }",
            "memmove(v + 1, v, (n - «1¦0») * sizeof *v);",
            "{ int i = pick(6); if (i «<¦<=» n) v[i] = 0; }",
            "{ «v[n - 1] = 0;¦» int i = 0; while (v[i]) i++; if (i >= n) reach_error(); }",
            "if (v[pick(4) % n] > «2¦1») reach_error();",
            "if (n > «2¦1») v[v[0]] = 1;",
        ]);
        w.line(step);
    }
    if on_heap {
        w.line("«¦if (n != 4) »free(v);");
    }
}

pub fn recursion(w: &mut Writer) {
    let (rounds, base, step) = (w.rounds(), w.random.u8(..4), w.random.u8(1..4));
    w.line(&format!("int n = 0; {rounds} n++;"));
    match w.random.u8(..4) {
        0 => {
            w.define(&format!("static int $scale(int n) {{ return n <= «0¦1» ? {base} : {step} + $scale(n - 1); }}"));
            w.assert(&format!("$scale(n) == {base} + {step} * n"));
        }
        1 => {
            w.define("static int $odd(int), $even(int);");
            w.define("static int $even(int n) { return n == 0 ? 1 : $odd(n - 1); }");
            w.define("static int $odd(int n) { return n == 0«¦ || n == 3» ? 0 : $even(n - 1); }");
            w.assert("$even(n) == (n % 2 == 0)");
        }
        2 => {
            w.define(&format!("static void $add(int n, int *sum) {{ if (n > 0) {{ $add(n - 1, sum); *sum += {step}; }} }}"));
            w.line(&format!("int sum = {base}; $add(n, &sum);"));
            w.assert(&format!("sum «>=¦>» n + {base}"));
        }
        _ => {
            w.define("static int $fib(int n) { return n < 2 ? n : $fib(n - 1) + $fib(n - 2); }");
            w.assert("n > 8 || $fib(n) >= n«- 1¦»");
        }
    }
}

/// Counters that move in step, in types that may wrap.
pub fn counters(w: &mut Writer) {
    let ty = w.one_of(&["int", "unsigned", "unsigned char", "unsigned short", "long"]);
    let (rounds, start, step) = (w.rounds(), w.one_of(&[0, 1, 100, 250]), w.random.u8(1..4));
    w.line(&format!("{ty} x = {start}, y = 0, z = 0;"));
    w.line(&format!(
        "{rounds} {{ x += {step}; if (flip()) y++; else z++; «¦if (y == 2 && z == 1) x++;» }}"
    ));
    match w.random.u8(..3) {
        0 => w.assert(&format!("x == ({ty})({start} + {step} * (y + z))")),
        1 => w.assert(&format!("x «>=¦>» {start}")),
        _ => {
            w.line(&format!(
                "while (y > 0) {{ y--; x -= {step}; }} while (z > «0¦1») {{ z--; x -= {step}; }}"
            ));
            w.assert(&format!("x == {start}"));
        }
    }
}

const EDGES: [&str; 14] = [
    "0",
    "1",
    "-1",
    "3",
    "127",
    "128",
    "255",
    "-128",
    "32767",
    "65535",
    "2147483647",
    "(-2147483647 - 1)",
    "4294967295u",
    "9223372036854775807",
];
const TYPES: [&str; 8] = [
    "int",
    "unsigned",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "long",
    "unsigned long",
];

/// Random expressions over values near the limits of their types.
pub fn integers(w: &mut Writer) {
    for name in ["x", "y", "z"] {
        let (ty, edge) = (w.one_of(&TYPES), w.one_of(&EDGES));
        w.line(&format!("{ty} {name} = (unsigned long){edge} + pick(3) - 1;"));
    }
    for _ in 0..w.random.u8(1..3) {
        let (name, value) = (w.one_of(&["x", "y", "z"]), expression(w, 2));
        w.line(&format!("{name} = {value};"));
    }
    let (left, right, edge) = (expression(w, 2), expression(w, 1), w.one_of(&EDGES));
    let relation = w.one_of(&["!=", "!=", "<=", ">"]);
    w.assert(&format!("{left} {relation} {right}«|| x != {edge}¦»"));
}

fn expression(w: &mut Writer, depth: u8) -> String {
    if depth == 0 {
        return if w.random.u8(..4) == 0 { w.one_of(&EDGES) } else { w.one_of(&["x", "y", "z"]) }
            .into();
    }
    let (left, right) = (expression(w, depth - 1), expression(w, depth - 1));
    // Signed overflow may only happen where it is checked.
    let cast =
        if w.bounded { w.one_of(&["", "", "(unsigned)", "(long)"]) } else { "(unsigned long)" };
    match w.random.u8(..8) {
        0..=2 => format!("({cast}{left} {} {right})", w.one_of(&["+", "-", "+", "-", "*"])),
        3 => format!("({cast}{left} {} «7¦{}»)", w.one_of(&["/", "%"]), w.one_of(&["x", "y", "z"])),
        4 => format!("({left} {} {right})", w.one_of(&["&", "|", "^", "<", "=="])),
        5 => format!("({left} >> {})", w.random.u8(1..32)),
        6 => format!("((unsigned){left} << {})", w.random.u8(1..32)),
        _ => format!("({}){left}", w.one_of(&TYPES)),
    }
}
