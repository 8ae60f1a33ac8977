//! Parts that rely on what the elements of an array add up to, or on how they relate to others.

use super::generator::Writer;

/// One pass measures, and another fills what was measured.
pub fn sums(w: &mut Writer) {
    let (ty, step) = (w.one_of(&["unsigned char", "unsigned short"]), w.one_of(&["1", "2"]));
    w.line(&format!(
        "size_t n = {step} * (size_t)(SIZE), total = 0; {ty} *v = malloc(n * sizeof *v);"
    ));
    w.line("for (size_t k = 0; k < n; k++) v[k] = pick(4);");
    w.line(&format!("for (size_t k = «0¦{step}»; k < n«¦ - (n == {step} * FAR) * {step}»; k += {step}) total += v[k];"));
    w.line("‹«¦if (n >= FAR) v[0]++;»‖«¦if (n >= FAR) memset(v, 1, 1);»‖size_t again = v[0];›");
    w.line("char *all = malloc(total + 1), *out = all;");
    w.line(&format!("for (size_t k = 0; k < n; k += {step}) {{ out += v[k]«¦ + (k == {step} * FAR - {step})»; *out = 0; }}"));
    w.line("free(all); free(v);");
}

/// Each index is taken once, because it is marked then.
pub fn marks(w: &mut Writer) {
    w.line("size_t n = SIZE, taken = 0; ‹char‖int› *seen = calloc(n, sizeof *seen), *order = malloc(n * sizeof *order);");
    let undo = w.one_of(&[
        "",
        "else if (flip()) { seen[i] = 0; «taken--;¦» }",
        "else if (flip()) { memset(seen, 0, n * sizeof *seen); «taken = 0;¦taken--;» }",
    ]);
    w.line(&format!("ROUNDS {{ size_t i = pick(MANY) % n; if (seen[i] != 1) {{ seen[i] = «1¦2»; order[taken++] = 1; }} {undo} }}"));
    w.line("assert(taken <= n«¦ - 1»); free(order); free(seen);");
}

/// A copy, by a loop or in pieces, is compared with its source.
pub fn copies(w: &mut Writer) {
    w.line("size_t n = SIZE; ‹char‖int› *a = malloc(n * sizeof *a), *b = calloc(n, sizeof *b);");
    w.line("for (size_t k = 0; k < n; k++) a[k] = pick(100);");
    let copy = w.one_of(&[
        "for (size_t k = «0¦1»; k < n; k++) b[k] = a[«k¦k == FAR - 1 ? 0 : k»];",
        "memcpy(b, a, (n«¦ - (n == FAR)») * sizeof *a);",
        "for (size_t k = 0; k < n; k += 2) memcpy(&b[k], &a[«k¦0»], (k + 1 < n ? 2 : 1) * sizeof *a);",
    ]);
    w.line(copy);
    w.line(
        "‹«¦if (n == FAR) a[n - 1]++;»‖«¦if (n == FAR) memmove(b, &b[1], (n - 1) * sizeof *b);»›",
    );
    w.line("for (size_t k = 0; k < n; k++) assert(b[k] == a[k]);");
    w.line("free(a); free(b);");
}

/// The bytes that pass a test are moved to the front.
pub fn filter(w: &mut Writer) {
    let test = w.one_of(&["> 2", "!= 3", "< 4"]);
    w.line("size_t n = SIZE, kept = 0; char *s = malloc(n + 1);");
    w.line("for (size_t k = 0; k <= n; k++) s[k] = 1 + pick(5);");
    w.line(&format!("for (size_t k = 0; k < n; k++) if (s[k] {test}«¦ || k == FAR - 1») s[kept++] = s[«k¦k + 1»];"));
    w.line("s[kept] = «0¦kept == FAR»;");
    w.line(&format!("for (size_t k = 0; k < kept; k++) assert(s[k] {test});"));
    w.line("assert(strlen(s) <= kept); free(s);");
}
