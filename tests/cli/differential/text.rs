//! Parts that work on a string `s` of length `n`, by hand and through the C library.

use super::generator::Writer;

fn with_string(w: &mut Writer, steps: &[&str]) {
    w.line("size_t n = SIZE - 1; char *s = malloc(n + 1);");
    w.line("‹memset(s, 'a', n);‖for (size_t i = 0; i < n; i++) s[i] = flip() ? ',' : '7';› «¦if (n != FAR) »s[n] = 0;");
    w.some_of(steps);
    w.line("assert(strlen(s) <= n); free(s);");
}

pub fn cursors(w: &mut Writer) {
    with_string(
        w,
        &[
            "char *p = s; while (*p) p++; assert(p == s + n«¦ - (n == FAR)»);",
            "for (char *p = s; «*p && ¦»p[1]; p++) if (p[0] == p[1]) *p = '7';",
            "for (char *p = s; *p; p++) if (*p == ','« && p[1]¦») p++;",
            "for (char *p = s, *end = s + n; p «<¦<=» end; p++) *p = '7';",
            "char *end = s + n; while («end > s && ¦»end[-1] != ',') end--;",
            "char *out = malloc(«2 * n + 1¦n + 2»), *q = out; for (char *p = s; *p; *q++ = *p++) if (*p == ',') *q++ = '\\\\'; *q = 0; free(out);",
            "char word[4]; size_t k = 0; for (char *p = s; *p && k «<¦<=» 3; p++) word[k++] = *p; word[k] = 0; assert(strlen(word) == k);",
        ],
    );
}

pub fn copies(w: &mut Writer) {
    with_string(
        w,
        &[
            "char *t = malloc(strlen(s) + «1¦(n != FAR)»); strcpy(t, s); assert(strlen(t) == n); free(t);",
            "char *t = malloc(2 * n + «1¦0»); strcpy(t, s); strcat(t, s); free(t);",
            "char t[4]; strncpy(t, s, sizeof t); «t[3] = 0;¦» assert(strlen(t) < 4);",
            "char t[8] = \"ab\"; if (strlen(s) < «6¦7») strcat(t, s);",
            "char *t = strdup(s); t[n«¦ + (n == FAR)»] = 0; assert(!strcmp(t, s)); «free(t);¦»",
            "char *t = strndup(s, 2); assert(t[«n < 2 ? n : ¦»2] == 0); free(t);",
            "char t[4]; int k = snprintf(t, sizeof t«¦ + 1», \"%s!\", s); if (k «< 4¦<= 4») assert(t[k] == 0);",
            "char *t = malloc(n + 1); memcpy(t, s, n«+ 1¦»); assert(strlen(t) == n); free(t);",
        ],
    );
}

pub fn searches(w: &mut Writer) {
    w.define(
        "static int $by_byte(const void *a, const void *b) { return *(char *)a - *(char *)b; }",
    );
    with_string(
        w,
        &[
            "char *p = ‹strchr‖strrchr›(s, ','); «if (p) ¦»assert(p[«1¦2»] != 'x');",
            "char *p = strchr(s, 0); assert(p[«0¦n == FAR»] == 0);",
            "char *p = strstr(s, \",7\"); if (p) assert(p[«2¦3»] != 'x');",
            "char *p = memchr(s, 'x', n + «1¦2»); assert(!p);",
            "size_t k = ‹strspn‖strcspn›(s, \"7a\"); assert(k «<=¦<» n && s[k] != 'x');",
            "char *end; strtol(s, &end, 10); assert(end >= s && end[«0¦1»] != 'x');",
            "assert(strnlen(s, 3) «<=¦<» 3);",
            "if (n «>= 2¦> FAR || !n») assert(memcmp(s + n - 2, \"xy\", 2));",
            "char *rest, *t = strdup(s); for (char *p = strtok_r(t, \",\", &rest); p; p = strtok_r(0, \",\", &rest)) assert(p[«0¦1»]); free(t);",
            "qsort(s, n«¦ + 2», 1, $by_byte);",
        ],
    );
}
