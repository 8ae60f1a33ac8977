//! Parts that work on arrays whose elements own memory or say where to go next.

use super::generator::Writer;

const ENTRY: &str = "struct $entry { struct $entry *next; size_t key; };";

/// Each element owns a block, or is null.
pub fn owners(w: &mut Writer) {
    w.line(
        "size_t n = SIZE, i = pick(MANY) % n, j = pick(MANY) % n; int **v = malloc(n * sizeof *v);",
    );
    w.line("for (size_t k = «0¦n == FAR»; k < n; k++) v[k] = «¦k == FAR ? v[0] : »‹calloc(1, 4)‖flip() ? calloc(1, 4) : 0›;");
    w.some_of(&[
        "int *t = v[i]; v[i] = v[j]; v[j] = «t¦v[i]»;",
        "«free(v[i]);¦if (i != FAR) free(v[i]);» v[i] = calloc(1, 4);",
        "free(v[i]); «¦if (i != FAR) »v[i] = 0;",
        "«if (i != j) ¦»{ free(v[i]); v[i] = v[j]; «v[j] = 0;¦» }«¦ if (v[i]) ++*v[i];»",
        "for (size_t k = 0; k < n; k++) «if (v[k]) ¦»*v[k] = 1;",
        "for (size_t a = 0, b = n - 1; a < b; a++, b--) { int *t = v[a]; v[a] = v[b]; «¦if (a != FAR) »v[b] = t; }",
        "int *t = v[0]; for (size_t k = 1; k < n; k++) v[k - 1] = v[k]; v[n - «1¦1 - (n > FAR)»] = t;",
        "int **copy = malloc(n * sizeof *v); memcpy(copy, v, (n«¦ - (n == FAR)») * sizeof *v); free(v); v = copy;",
    ]);
    w.line("‹for (size_t k = 0; k < n«¦ - (n == FAR)»; k++) free(v[k]);‖while (n > «0¦1») free(v[--n]);› free(v);");
}

/// A vector of strings that grows by `realloc`, and shifts by `memmove`.
pub fn strings(w: &mut Writer) {
    w.line("char **v = 0; size_t n = 0, room = 0;");
    w.line("ROUNDS {");
    w.line("  if (n «==¦>» room) { room = ‹room ? 2 * room : 2‖room + 1‖room + 3›; v = realloc(v, (room«¦ - (n > FAR)») * sizeof *v); }");
    let insert = w.one_of(&[
        "  v[n++] = strdup(\"ab\");",
        "  memmove(v + 1, v, (n«¦ - (n == FAR)») * sizeof *v); v[0] = strdup(\"ab\"); n++;",
        "  size_t at = pick(MANY) % (n + 1); memmove(v + at + 1, v + at, (n - at«¦ + 1») * sizeof *v); v[at] = strdup(\"ab\"); n++;",
    ]);
    w.line(insert);
    w.line("}");
    w.some_of(&[
        "if (n) { size_t at = pick(MANY) % n; «free(v[at]);¦» memmove(v + at, v + at + 1, (n - at - 1) * sizeof *v); «¦if (n != FAR) »n--; }",
        "if (n) { size_t at = pick(MANY) % n; «free(v[at]); v[at] = v[--n];¦v[at] = v[--n]; free(v[at]);» }",
        "for (size_t i = 0; i < n; i++) assert(strlen(v[i]) == 2 && v[i][«2¦2 + (i == FAR)»] == 0);",
        "size_t kept = 0; for (size_t i = 0; i < n; i++) if (flip()) v[kept++] = v[i]; else «¦if (i != FAR) »free(v[i]); n = kept;",
        "if (n > 1) v = realloc(v, (n«¦ - 1») * sizeof *v);",
    ]);
    w.line("for (size_t i = 0; i < n; i++) free(v[i]); free(v);");
}

/// A hash table with a list in each bucket.
pub fn buckets(w: &mut Writer) {
    w.define(ENTRY);
    let (size, slot) = w.one_of(&[("SIZE", "% n"), ("3", "% n"), ("4", "& (n - 1)")]);
    w.line(&format!(
        "size_t n = {size}; struct $entry **table = calloc(n, sizeof *table), *e, **at;"
    ));
    w.line(&format!(
        "ROUNDS {{ e = malloc(sizeof *e); e->key = pick(MANY); at = &table[e->key «{slot}¦% (n + 1)»]; e->next = «*at¦e->key == FAR ? 0 : *at»; *at = e; }}"
    ));
    w.some_of(&[
        &format!("size_t key = pick(MANY); for (at = &table[key {slot}]; *at && (*at)->key != key;) at = &(*at)->next; if ((e = *at)) {{ *at = «e->next¦0»; free(e); }}"),
        &format!("struct $entry **wider = calloc(2 * n, sizeof *wider); n *= 2; for (size_t i = «0¦1»; i < n / 2; i++) while ((e = table[i])) {{ table[i] = e->next; at = &wider[e->key {slot}]; e->next = *at; *at = e; }} free(table); table = wider;"),
        "size_t i = pick(MANY) % n; if ((e = table[i])) { «table[i] = e->next;¦if (e->key != FAR) table[i] = e->next;» free(e); }",
    ]);
    w.line("for (size_t i = 0; i < n; i++) «while¦if» ((e = table[i])) { table[i] = e->next; free(e); }");
    w.line("free(table);");
}

/// Rows of their own, or one block.
pub fn matrix(w: &mut Writer) {
    w.line("size_t rows = SIZE, columns = ‹3‖1 + pick(3)‖SIZE›, r = pick(MANY) % rows, c = pick(MANY) % columns;");
    if w.random.bool() {
        w.line("int **m = malloc(rows * sizeof *m);");
        w.line("for (size_t i = 0; i < rows; i++) m[i] = calloc(columns«¦ - (i == FAR && columns > 1)», sizeof **m);");
        w.some_of(&[
            "m[«r][c¦r][r»] = 1;",
            "for (size_t i = 0; i < rows; i++) m[i][columns - 1] = m[«i¦i + 1»][0];",
            "int *t = m[r]; m[r] = m[0]; m[0] = «t¦m[r]»;",
        ]);
        w.line("for (size_t i = 0; i < rows; i++) { m[i][columns - 1] = 0; free(m[i]); }");
    } else {
        w.line("int *m = calloc(rows * columns, sizeof *m);");
        w.some_of(&[
            "m[r * columns + c«¦ + (r == FAR)»] = 1;",
            "for (size_t i = 0; i < rows; i++) m[«i¦(i + 1)» * columns + c] = 2;",
            "for (size_t j = 0; j «<¦<=» columns; j++) m[r * columns + j] = m[j];",
        ]);
    }
    w.line("free(m);");
}

/// Elements that are indices into the same array.
pub fn indices(w: &mut Writer) {
    w.line("size_t n = SIZE, i = pick(MANY) % n, j = pick(MANY) % n, *v = malloc(n * sizeof *v);");
    w.line("for (size_t k = 0; k < n; k++) v[k] = «¦k == FAR ? n : »‹k‖k / 2‖0‖k ? k - 1 : 0›;");
    w.some_of(&[
        "while (v[i] != i) i = v[i]; while (v[j] != j) j = v[j]; v[i] = j«¦ + (j + 1 == n)»;",
        "for (size_t k = 0; k < n; k++) v[k] = v[v[k]];",
        "if (2 * i + 1 «<¦<=» n) v[2 * i + 1] = 2 * i + 1;",
        "size_t *copy = malloc(n * sizeof *v); for (size_t k = 0; k < n; k++) copy[k] = v[k]«¦ + (k == FAR)»; assert(copy[i] == v[i]); free(copy);",
        "size_t most = 0; for (size_t k = «0¦1»; k < n«¦ - 1»; k++) if (v[k] > most) most = v[k]; assert(v[i] <= most);",
    ]);
    w.line("for (size_t k = 0; k < n; k++) assert(v[v[k]] < n«¦ - (n == FAR)»);");
    w.line("free(v);");
}

/// Numbers that are sorted in one of several ways, or searched for the greatest.
pub fn orders(w: &mut Writer) {
    w.line("int n = SIZE, *v = malloc(n * sizeof *v), t;");
    w.line("for (int k = 0; k < n; k++) v[k] = pick(MANY);");
    let sort = w.one_of(&[
        "for (int i = 1; i < n«¦ - 1»; i++) { int j = i; for (t = v[i]; j > «0¦1» && v[j - 1] > t; j--) v[j] = v[j - 1]; v[j] = t; }",
        "for (int i = 0; i < n - «1¦2»; i++) for (int j = 0; j < n - «1¦2» - i; j++) if (v[j] > v[j + 1]) { t = v[j]; v[j] = v[j + 1]; v[j + 1] = t; }",
        "for (int i = «0¦1»; i < n; i++) { int m = i; for (int j = i + «1¦2»; j < n; j++) if (v[j] < v[m]) m = j; t = v[m]; v[m] = v[i]; v[i] = t; }",
    ]);
    w.line(sort);
    w.some_of(&[
        "if (n > 1) v[n - 1] = v[«n - 2¦0»];",
        "t = pick(MANY) % n; assert(v[«0¦n - 1»] <= v[t]);",
    ]);
    w.line("for (int k = 0; k + 1 < n; k++) assert(v[k] <= v[k + 1]«¦ - 1»);");
    w.line("free(v);");
}
