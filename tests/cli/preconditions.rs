//! What a scan asks of a function's caller, and what it refuses to ask.

use serde_json::Value;

use crate::Scratch;

const TYPES: &str = "\
#include <stdint.h>
#include <stdlib.h>
struct node { struct node *next; int value; };
struct entry { int key; struct node *node; };
struct table { struct entry *entries; unsigned size; };
";

/// The report on `code`, which defines one function.
#[track_caller]
fn scan(code: &str, options: &str) -> Value {
    let scratch = Scratch::with("f.c", format!("{TYPES}{code}"));
    scratch.scan(&format!("f.c --format json {options}")).json()
}

/// Asserts a proof whose precondition has each of `clauses`, and gives its own assumptions.
#[track_caller]
fn proved(code: &str, options: &str, clauses: &[&str]) -> Vec<Value> {
    let function = &scan(code, &format!("--function-timeout 2 {options}"))["functions"][0];
    assert_eq!(function["status"], "proved", "{function:#}");
    let found: Vec<_> = function["precondition"].as_str().unwrap().split("; ").collect();
    assert!(clauses.iter().all(|clause| found.contains(clause)), "{found:#?}");
    function["assumptions"].as_array().unwrap().clone()
}

#[test]
fn a_list_that_is_freed_whole_needs_no_assumption() {
    let code = "void f(struct node *l) { while (l) { struct node *n = l->next; free(l); l = n; } }";
    let clauses = ["l is null or points to one node from malloc", "l->next is null or is like l"];
    assert_eq!(proved(code, "", &clauses), [Value::Null; 0]);
}

#[test]
fn a_function_that_frees_some_cells_and_loses_others_is_undecided() {
    let code = "void f(struct node *l) {
        while (l) { struct node *n = l->next; free(l); l = n ? n->next : 0; }
    }";
    let function = &scan(code, "--function-timeout 3")["functions"][0];
    assert!(function["reason"].as_str().unwrap().contains("can lose others"), "{function:#}");
}

#[test]
fn a_proof_says_that_a_block_is_cut_off_only_where_one_is() {
    let unlink = "void *f(struct node *l) { struct node *n = l->next; l->next = n->next;";
    for code in [
        &format!("{unlink} return 0; }}"),
        "void f(struct entry *e) { if (e->key) free(e->node); e->node = 0; }",
        "struct box { struct box *next; struct node *lent; };
         void f(struct box *b) { for (struct box *n; b; b = n) { n = b->next; b->lent->value = 0; free(b); } }",
    ] {
        let assumptions = proved(code, "", &[]);
        assert!(assumptions[0].as_str().unwrap().contains("another pointer"), "{code}");
    }
    assert!(proved(&format!("{unlink} return n; }}"), "", &[]).is_empty());
}

#[test]
fn cells_that_are_not_said_to_be_from_malloc_cannot_be_freed() {
    let code = "void f(struct node *l) {
        for (unsigned i = 0; l; l = l->next) if (++i == 4000000000u) { free(l); return; }
    }";
    assert_eq!(scan(code, "")["functions"][0]["status"], "undecided");
}

#[test]
fn a_pointer_in_an_array_is_named_by_its_index() {
    let get = "int f(struct table *t, unsigned i) { return i < t->size ? t->entries[i].node->value : 0; }";
    for model in ["LP64", "ILP32"] {
        proved(get, &format!("--data-model {model}"), &["t->entries[i].node points to one node"]);
    }
    let last =
        "int f(struct node **all, unsigned n) { return all[n - 1] ? all[n - 1]->value : 0; }";
    proved(last, "", &["all[n - 1] is null or points to one node", "n ≥ 1"]);
}

#[test]
fn a_bug_behind_a_pointer_in_an_array_is_replayed() {
    let code = "int f(struct node **all, unsigned i) { free(all[i]); return all[i]->value; }";
    assert_eq!(scan(code, "--function-timeout 30")["findings"][0]["kind"], "use-after-free");
}

#[test]
fn a_pointer_whose_tag_is_read_first_is_still_an_input() {
    let code = "union ref { struct { _Bool is_small : 1; } tag; struct node *node; };
        void f(union ref *r) { if (!r->tag.is_small) r->node->value = 0; }";
    proved(code, "", &["(*r) is odd or points to one node"]);
    let member =
        "struct cell { int key; union { struct { _Bool is_small : 1; }; struct node *node; }; };
        void f(struct cell *c) { if (!c->is_small) c->node->value = 0; }";
    proved(member, "", &["c->node is odd or points to one node"]);
}

#[test]
fn a_test_of_alignment_excludes_no_branch() {
    let code = "int f(struct node *n) { if ((uintptr_t)n % 8) return -1; return n->value; }";
    proved(code, "", &["n points to one node"]);
}

/// `FAR(i)` is 0 in `code`. In its twin it is 1 for one `i` that no search comes to.
#[track_caller]
fn proved_unlike_twin(code: &str, clauses: &[&str]) {
    let with = |far: &str| format!("#include <string.h>\n#define FAR(i) {far}\n{code}");
    proved(&with("0"), "", clauses);
    let twin = &scan(&with("((i) == 400000000)"), "--function-timeout 0.3")["functions"][0];
    assert_eq!(twin["status"], "undecided", "{twin:#}");
}

#[test]
fn all_pointers_of_an_array_are_spoken_of_up_to_a_count() {
    let code = "int f(struct table *t) {
        int sum = 0;
        for (unsigned i = 0; i < t->size; i++) sum ^= t->entries[i + FAR(i)].node->value;
        return sum;
    }";
    let each = "t->entries[*].node points to one node, for each index below t->size";
    proved_unlike_twin(code, &[each, "t->entries points to at least 16·t->size bytes"]);
}

#[test]
fn an_array_of_pointers_may_end_in_null() {
    let code = "struct bag { struct node **all; };
    int f(struct bag *b) {
        int sum = 0;
        for (size_t i = 0; b->all[i]; i++) sum ^= b->all[i + FAR(i)]->value;
        return sum;
    }";
    proved_unlike_twin(
        code,
        &["b->all[*] points to one node, for each index before the first null"],
    );
}

#[test]
fn a_list_may_have_a_count_and_no_end() {
    let code = "void f(struct node *l, unsigned n) {
        for (unsigned i = 0; i < n; i++, l = l->next) (FAR(i) ? l->next : l)->value = 0;
    }";
    proved_unlike_twin(code, &["l starts n cells, linked as by l->next, each one node"]);
}

#[test]
fn a_cursor_and_an_end_share_a_block() {
    let code = "int f(int *at, int *end) {
        int sum = 0;
        for (size_t i = 0; at != end; i++, at++) sum ^= at[FAR(i)];
        return sum;
    }";
    let span =
        "at and end lie in one block or at its end, with at ≤ end, all a multiple of 4 bytes apart";
    proved_unlike_twin(code, &[span]);
}

#[test]
fn a_string_whose_length_is_narrowed_is_said_to_be_short() {
    let code = "int f(char *s) { int n = strlen(s); return s[n + FAR(n)]; }";
    proved_unlike_twin(code, &["s points to a string shorter than 536870912"]);
}

#[test]
fn a_size_that_could_wrap_is_bounded() {
    let code = "void f(struct table *t) {
        t->entries = malloc(16 * t->size + 16);
        if (t->entries) t->entries[t->size].key = 0;
    }";
    let function = &scan(code, "")["functions"][0];
    assert_eq!(
        function["precondition"], "t points to one table; t->size ≤ 33554432",
        "{function:#}"
    );
}

#[test]
fn a_static_function_is_proved_only_by_all_of_its_callers() {
    let code = "static void skip(const char **at) { *at += 2; while (**at && **at != 10) ++*at; }
        int f(const char *s) { if (s[0] == '/' && s[1] == '/') skip(&s); return *s; }";
    let skip = |more: &str| {
        let report = scan(&format!("{code}{more}"), "");
        report["functions"]
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["name"] == "skip")
            .unwrap()
            .clone()
    };
    assert_eq!(skip("")["precondition"], "it runs in a call of f that is proved");
    assert_eq!(skip("void (*hook)(const char **) = skip;")["status"], "undecided");
    assert_eq!(skip("void g(void) { const char *s = 0; skip(&s); }")["precondition"], Value::Null);
}

#[test]
fn cursors_may_lie_within_a_size_beside_their_block() {
    let code = "struct ring { char *bytes, *head; size_t size; };
    void f(struct ring *r) {
        size_t left = r->bytes + r->size - r->head;
        memset(r->head, 0, left + FAR(left));
    }";
    let span = "r->bytes and r->head lie in one block or at its end, with r->bytes ≤ r->head, \
        all among r->size bytes that r->bytes points to";
    proved(&format!("#include <string.h>\n#define FAR(i) 0\n{code}"), "", &[span]);
    let twin = format!("#include <string.h>\n#define FAR(i) ((i) == 400000000)\n{code}");
    assert_ne!(scan(&twin, "")["functions"][0]["status"], "proved");
}

#[test]
fn a_stream_is_said_to_be_open_and_is_not_used_once_closed() {
    let print = "#include <stdio.h>\nvoid f(FILE *out) { fprintf(out, \"%d\", 1); }";
    proved(print, "", &["out is an open stream"]);
    let late = "#include <stdio.h>\nvoid f(FILE *out) { fclose(out); fprintf(out, \"%d\", 1); }";
    assert_ne!(scan(late, "")["functions"][0]["status"], "proved");
}

#[test]
fn an_allocator_that_is_never_called_loses_no_block() {
    let code =
        "static struct { void *(*get)(size_t); void (*put)(void *); } hooks = {malloc, free};
    void f(struct node *l) {
        for (unsigned i = 0; l; i++) {
            struct node *n = l->next;
            if (FAR(i)) hooks.get(1);
            hooks.put(l);
            l = n;
        }
    }";
    proved_unlike_twin(code, &["l is null or points to one node from malloc"]);
}

#[test]
fn a_static_function_that_no_proved_call_runs_gains_no_proof() {
    let code = "static int deep(int *p) { __asm__(\"cli\" ::: \"memory\"); return p[p[0]]; }
        int f(unsigned char c) { return c > 300 ? deep(0) : 0; }";
    let report = scan(code, "");
    let statuses = report["functions"].as_array().unwrap().iter().map(|it| &it["status"]);
    assert_eq!(statuses.collect::<Vec<_>>(), ["undecided", "proved"]);
}

#[test]
fn the_strings_of_an_array_are_not_taken_to_be_aligned() {
    let code = "void f(char **all, int n) {
        for (int i = 0; i < n; i++) {
            char *block = malloc(8);
            if (block && *all[i]) free(block + ((uintptr_t)all[i] & 6));
            else free(block);
        }
    }";
    assert_ne!(scan(code, "--function-timeout 0.5")["functions"][0]["status"], "proved");
}

#[test]
fn a_proof_says_that_one_function_stands_for_two_callbacks() {
    let code = "void f(void (*first)(void), void (*second)(void)) { first(), second(); }";
    let assumptions = proved(code, "", &[]);
    assert!(matches!(&assumptions[..], [it] if it.as_str().unwrap().contains("callback")));
}

#[test]
fn a_node_with_many_optional_parts_is_opened_only_where_it_is_used() {
    let code = "struct doc { struct doc *next, *child; char *a, *b, *c, *d; };
    void f(struct doc *d) {
        for (unsigned i = 0; d; i++) {
            struct doc *next = d->next;
            if (d->child) f(d->child);
            free(d->a), free(d->b), free(d->c), free(d->d);
            if (FAR(i)) free(d->a);
            free(d);
            d = next;
        }
    }";
    proved_unlike_twin(code, &["d->child is null or is like d"]);
}

#[test]
fn a_copy_of_an_array_shares_the_blocks_that_no_code_has_looked_at() {
    let code = "void f(struct table *t) {
        if (t->size > 1000000000) return;
        if (FAR(t->size)) memmove(t->entries + 1, t->entries, (t->size - 1) * sizeof *t->entries);
        for (unsigned i = 0; i < t->size; i++) free(t->entries[i].node);
    }";
    let each =
        "t->entries[*].node is null or points to a block from malloc, for each index below t->size";
    proved_unlike_twin(code, &[each]);
}

#[test]
fn an_array_that_grows_keeps_what_its_elements_own() {
    let code = "int f(struct table *t) {
        for (unsigned i = 0; i < t->size; i++) if (t->entries[i].node->value) return 0;
        struct entry *more = realloc(t->entries, (t->size + 1ul) * sizeof *more);
        if (!more) return 0;
        t->entries = more;
        more[t->size + FAR(t->size)].node = 0;
        return 1;
    }";
    let block = "t->entries is null if nothing is needed, or points to at least 16·t->size bytes from malloc, whose size is a multiple of 16";
    proved_unlike_twin(code, &[block]);
}

#[test]
fn a_position_is_taken_to_be_within_the_length_beside_it() {
    let code = "struct in { const char *text; size_t length, at; };
    void f(struct in *in, char **word) {
        size_t n = 0;
        while (in->at + n < in->length && in->text[in->at + n] > ' ') n++;
        if ((*word = malloc(n + 1))) memcpy(*word, in->text + in->at, n + FAR(n));
    }";
    proved_unlike_twin(code, &["in->at ≤ in->length"]);
}

#[test]
fn no_proof_passes_a_callee_that_is_too_far_away() {
    let step = |i: u32| {
        format!("static void g{i}(int *p) {{ {} g{}(p); }}\n", "*p ^= 1;".repeat(40), i + 1)
    };
    let chain: String = (0..40).rev().map(step).collect();
    let code = format!(
        "static void g40(int *p) {{ free(p); *p = 0; }}\n{chain}void f(int *p) {{ g0(p); }}"
    );
    let function = &scan(&code, "--function f")["functions"][0];
    assert_ne!(function["status"], "proved", "{function:#}");
}
