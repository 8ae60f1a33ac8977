//! What a scan blames on a library, what it leaves to the caller, and which types it closes.

use serde_json::Value;

use crate::{Finished, Scratch};

const HEADERS: &str = "#include <stdlib.h>\n#include <string.h>\n";

const SHELF: &str = "\
struct shelf { int *slots; unsigned used, room; };
struct shelf *shelf_new(void) {
  struct shelf *s = calloc(1, sizeof *s);
  if (s && !(s->slots = malloc(4 * sizeof(int)))) { free(s); return 0; }
  if (s) s->room = 4;
  return s;
}
void shelf_free(struct shelf *s) { free(s->slots); free(s); }
";

const PILE: &str = "\
struct cell { struct cell *below; void *value; };
struct pile { struct cell *top; };
struct pile *pile_new(void) { return calloc(1, sizeof(struct pile)); }
void pile_push(struct pile *p, void *value) {
  struct cell *c = malloc(sizeof *c);
  if (c) { c->below = p->top; c->value = value; p->top = c; }
}
void pile_free(struct pile *p) {
  for (struct cell *c; (c = p->top); free(c)) p->top = c->below;
  free(p);
}
";

#[track_caller]
fn scan(code: &str, options: &str) -> Value {
    let scratch = Scratch::with("lib.c", format!("{HEADERS}{code}"));
    scratch.scan(&format!("lib.c --format json --function-timeout 0.5 {options}")).json()
}

/// The kind and the function of each.
fn listed(report: &Value, list: &str) -> Vec<String> {
    let name = |it: &Value| {
        [&it["kind"], &it["location"]["function"]].map(|it| it.as_str().unwrap()).join(" ")
    };
    report[list].as_array().unwrap().iter().map(name).collect()
}

fn function<'a>(report: &'a Value, name: &str) -> &'a Value {
    report["functions"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap()
}

#[test]
fn an_overflow_that_takes_several_calls_comes_with_a_client_that_fails() {
    let put = "void shelf_put(struct shelf *s, int v) { if (s->used <= s->room) s->slots[s->used++] = v; }";
    let scratch = Scratch::with("lib.c", format!("{HEADERS}{SHELF}{put}"));
    let report = scratch
        .scan("lib.c --format json --function-timeout 0.5 --reproducers out")
        .exits(1)
        .json();
    assert_eq!(listed(&report, "findings"), ["out-of-bounds shelf_put"]);
    let calls = report["findings"][0]["calls"].as_array().unwrap();
    assert_eq!((calls.len(), &calls[0]), (6, &"shelf1 = shelf_new();".into()));
    let client = scratch.read(report["findings"][0]["reproducer_file"].as_str().unwrap());
    let command = client.lines().find_map(|line| line.strip_prefix("//     ")).unwrap();
    let run = Finished::of(scratch.command("sh").args(["-c", command]));
    assert!(
        run.stderr.contains("heap-buffer-overflow") && run.stderr.contains("shelf_put"),
        "{run:#?}"
    );
}

#[test]
fn a_block_that_a_later_call_replaces_is_lost() {
    let renew =
        "void shelf_renew(struct shelf *s) { int *new = malloc(16); if (new) s->slots = new; }";
    assert_eq!(
        listed(&scan(&format!("{SHELF}{renew}"), ""), "findings"),
        ["memory-leak shelf_renew"]
    );
}

#[test]
fn what_a_caller_can_see_and_arrange_is_no_finding() {
    let unchecked = "int shelf_at(struct shelf *s, unsigned i) { return s->slots[i]; }
        int shelf_last(struct shelf *s) { return s->slots[(int)s->used - 1]; }
        int pair(const char *digits) { return digits[0] * 16 + digits[1]; }
        void *pile_peek(struct pile *p) { return p->top->value; }";
    let report = scan(&format!("{SHELF}{PILE}{unchecked}"), "--suspects");
    assert_eq!(listed(&report, "findings"), [""; 0]);
    assert!(listed(&report, "suspects").contains(&"null-dereference pile_peek".into()));
}

#[test]
fn a_byte_past_the_length_or_the_terminator_is_a_finding() {
    let code = "int lines(const char *text, size_t length) {
          int n = 0;
          for (size_t i = 0; i < length; i++) n += text[i] == '\\r' && text[i + 1] == '\\n';
          return n;
        }
        int quoted(const char *s) { int n = 0; for (; *s; s++, n++) s += *s == '\\\\'; return n; }";
    assert_eq!(
        listed(&scan(code, ""), "findings"),
        ["out-of-bounds lines", "out-of-bounds quoted"]
    );
}

#[test]
fn a_pointer_that_a_path_not_followed_would_set_is_only_a_suspect() {
    let code = r#"struct cursor { int depth; int *pages[4]; };
        int first(const struct cursor *from) {
          struct cursor copy;
          for (int i = 0; i < from->depth - 30; i++) copy.pages[i & 3] = from->pages[i & 3];
          if (from->depth > 30) __asm__("int3");
          return *copy.pages[0];
        }"#;
    let report = scan(code, "--suspects");
    assert!(listed(&report, "findings").is_empty());
    assert!(listed(&report, "suspects").contains(&"uninitialized-pointer first".into()));
}

#[test]
fn an_error_that_needs_an_invented_state_is_only_a_suspect() {
    let code = "struct blob { int users, size; };
        static void drop(struct blob *b) { if (--b->users == 0) free(b); }
        int shrink(struct blob *b) { drop(b); return b->size; }
        int careless(struct blob *b) { if (--b->users == 0) free(b); return b->size; }";
    let report = scan(code, "--suspects");
    assert_eq!(listed(&report, "findings"), ["use-after-free careless"]);
    assert_eq!(listed(&report, "suspects"), ["use-after-free shrink"]);
}

#[test]
fn no_finding_rests_on_an_outsider_doing_nothing() {
    let code = "void adopt(void *), give_up(void), show(const char *);
        void donate(void) { adopt(malloc(1)); }
        int *fresh(void) { int *p = malloc(4); if (!p) give_up(); *p = 0; return p; }
        void stale(void) { char *p = malloc(1); free(p); show(p); }";
    assert_eq!(listed(&scan(code, ""), "findings"), ["use-after-free stale"]);
}

#[test]
fn a_leak_does_not_hide_the_next_error() {
    let code = "int main(void) {
          char *lost = malloc(1), *gone = malloc(1);
          lost = 0;
          free(gone);
          return *gone;
        }";
    let report = scan(code, "--malloc-may-fail=false");
    assert_eq!(listed(&report, "findings"), ["memory-leak main", "use-after-free main"]);
}

#[test]
fn further_checks_can_be_asked_for() {
    let code = "int coin(void) { int *p = malloc(4), side = 0; if (p && *p) side = 1; free(p); return side; }";
    assert_eq!(listed(&scan(code, ""), "findings"), [""; 0]);
    assert_eq!(listed(&scan(code, "--check uninit"), "findings"), ["uninitialized-value coin"]);
}

#[test]
fn a_precondition_admits_what_the_constructor_makes() {
    let code = "struct link { struct link *next; };
        struct line { struct link *last; unsigned length; };
        struct line *line_new(void) { return calloc(1, sizeof(struct line)); }
        int line_is_open(struct line *l) { return l->length && l->last->next; }";
    let report = scan(code, "");
    let precondition = function(&report, "line_is_open")["precondition"].as_str().unwrap();
    assert!(
        precondition.contains("if l->length ≠ 0, then l->last points to one link"),
        "{precondition}"
    );
}

#[test]
fn a_type_is_closed_only_if_every_sequence_of_calls_is_safe() {
    let pop = "void pile_pop(struct pile *p) { struct cell *c = p->top; if (GUARD) { p->top = c->below; free(c); } }";
    let types =
        |guard| scan(&format!("{PILE}{}", pop.replace("GUARD", guard)), "")["types"][0].clone();
    let (safe, unguarded) = (types("c"), types("1"));
    assert_eq!((&safe["name"], &safe["closed"]), (&"pile".into(), &true.into()), "{safe}");
    assert_eq!(unguarded["open"][0], "`pile_pop` needs more than its type");
}

#[test]
fn a_callback_that_no_client_is_made_for_is_not_blamed_on_the_library() {
    let code = "\
struct source { char *(*next)(void *); };
int first(char *(*next)(void *), void *from) { char *text = next(from); return text != 0; }
struct source *source_new(char *(*next)(void *)) {
  struct source *s = malloc(sizeof *s);
  if (s) s->next = next;
  return s;
}
int source_has_more(struct source *s) { return s->next(0) != 0; }
void source_free(struct source *s) { free(s); }
";
    assert_eq!(listed(&scan(code, ""), "findings"), Vec::<String>::new());
}

#[test]
fn a_header_before_a_pointer_is_learned_from_use() {
    let code = "typedef char *text;
        struct head { unsigned used, room; char bytes[]; };
        #define HEAD(t) ((struct head *)((t) - sizeof(struct head)))
        // No proof of the whole type can pass it `names`.
        text text_new(unsigned char room, char **names) {
          struct head *h = calloc(1, sizeof *h + room + 1);
          if (h) h->room = room;
          return h ? h->bytes : 0;
        }
        void text_add(text t) { if (HEAD(t)->used < HEAD(t)->room) t[HEAD(t)->used++] = 'a'; }
        void text_wipe(text t) { if (HEAD(t)->used) t[HEAD(t)->used + FAR] = 0; }
        void text_free(text t) { free(HEAD(t)); }";
    let with = |far| scan(&code.replace("FAR", far), "");
    let report = with("0");
    let precondition = function(&report, "text_wipe")["precondition"].as_str().unwrap();
    for part in ["after one head h", "h.used ≤ h.room", "room for h.room + 1 bytes"] {
        assert!(precondition.contains(part), "{precondition}");
    }
    assert_eq!(function(&with("(HEAD(t)->room == 400000000)"), "text_wipe")["status"], "undecided");
}

#[test]
fn a_null_that_is_reported_and_then_used_is_a_finding() {
    let code = "#include <stdio.h>
        int loud(int *p) { if (!p) fputs(\"null\", stderr); return *p; }
        int careful(int *p) { if (!p) abort(); return *p; }
        int quiet(int *p) { int n = p ? *p : 0; return n + p[1]; }";
    assert_eq!(listed(&scan(code, ""), "findings"), ["null-dereference loud"]);
}

#[test]
fn a_text_that_ends_early_is_found_behind_settings_and_callbacks() {
    let code =
        "struct settings { unsigned version; int (*seen)(int kind, void *detail, void *own); };
        int parse(const char *text, size_t size, const struct settings *s) {
          if (s->version || s->seen(1, 0, 0)) return -1;
          if (size < 1 || text[0] != '{') return 0;
          if (size < 2 || text[1] != '=') return 1;
          if (size < 3 || text[2] != ';') return 2;
          return text[3];
        }";
    assert_eq!(listed(&scan(code, ""), "findings"), ["out-of-bounds parse"]);
}

#[test]
fn a_count_above_its_capacity_is_no_finding() {
    let code = "static int insert(char **data, int *length, int *capacity, int size, int at) {
          if (*length + 1 > *capacity) {
            int more = *capacity ? *capacity << 1 : 1;
            char *moved = realloc(*data, more * size);
            if (!moved) return -1;
            *data = moved, *capacity = more;
          }
          memmove(*data + (at + 1) * size, *data + at * size, (*length - at) * size);
          return 0;
        }
        void *hook = insert;";
    assert_eq!(listed(&scan(code, ""), "findings"), [""; 0]);
}

#[test]
fn the_state_of_one_constructor_is_not_for_the_calls_of_another() {
    let code = "struct stream { void *state; };
        struct packer { int level; };
        struct unpacker { int stage; char window[60]; int used; };
        void pack_init(struct stream *s) {
          struct packer *p = malloc(sizeof *p);
          if (p) p->level = 1;
          s->state = p;
        }
        void unpack_init(struct stream *s) { s->state = calloc(1, SIZE); }
        void unpack(struct stream *s) { struct unpacker *u = s->state; if (u) u->used = 0; }";
    let with = |size| listed(&scan(&code.replace("SIZE", size), ""), "findings");
    assert_eq!(with("sizeof(struct unpacker)"), [""; 0]);
    assert_eq!(with("60"), ["out-of-bounds unpack"]);
}

#[test]
fn a_block_that_a_callee_may_free_is_only_a_suspect() {
    let code = r#"struct file { char *buffer; int size, level, pending; };
        static void set_up(struct file *f) {
          if (f->size) __asm__("int3");
          f->buffer = malloc(8);
          if (f->level > 9) free(f->buffer); else __asm__("int3");
        }
        static void vacate(struct file *f) { set_up(f); if (f->pending && f->buffer) *f->buffer = 0; }
        void *hook = vacate;"#;
    let report = scan(code, "--suspects");
    assert_eq!(listed(&report, "findings"), [""; 0]);
    assert_eq!(listed(&report, "suspects"), ["use-after-free vacate"]);
}

#[test]
fn a_store_into_a_block_does_not_excuse_its_second_free() {
    let code = "struct array { char *items; };
        struct head { struct array *summary; };
        static void drop(struct head *h) {
          if (!h->summary) return;
          free(h->summary->items), h->summary->items = 0;
          free(h->summary), free(h->summary);
        }
        void *hook = drop;";
    assert_eq!(listed(&scan(code, ""), "findings"), ["double-free drop"]);
}

#[test]
fn a_use_after_free_is_not_also_a_leak() {
    let early = SHELF.replace("free(s->slots); free(s);", "free(s); free(s->slots);");
    assert_eq!(listed(&scan(&early, ""), "findings"), ["use-after-free shelf_free"]);
}

#[test]
fn a_destructor_has_to_free_what_its_constructor_has_allocated() {
    let forgetful = SHELF.replace("free(s->slots); free(s);", "free(s->slots);");
    let scratch = Scratch::with("lib.c", format!("{HEADERS}{forgetful}"));
    let report =
        scratch.scan("lib.c --format json --function-timeout 0.5 --reproducers out").json();
    assert_eq!(listed(&report, "findings"), ["memory-leak shelf_free"]);
    let client = scratch.read(report["findings"][0]["reproducer_file"].as_str().unwrap());
    assert!(client.contains("shelf1 = 0;"), "{client}");
    for excuse in [
        "void shelf_init(struct shelf *s) { s->slots = 0; }",
        "void shelf_release(struct shelf *s) { free(s->slots); free(s); }",
    ] {
        assert_eq!(listed(&scan(&format!("{forgetful}{excuse}"), ""), "findings"), [""; 0]);
    }
    let partial = forgetful.replace("shelf_free", "shelf_free_slots");
    assert_eq!(listed(&scan(&partial, ""), "findings"), [""; 0]);
}

#[test]
fn a_magic_number_and_a_checksum_are_got_past() {
    let code = "int frame(const unsigned char *bytes, size_t *size) {
          unsigned magic;
          if (*size < 6) return 0;
          memcpy(&magic, bytes, 4);
          if (magic != 0x184d2204 || bytes[5] != (unsigned char)(bytes[4] * 37 + 101)) return 0;
          char *copy = malloc(4);
          if (copy) for (size_t i = 0; i < *size && i < 6; i++) copy[i] = bytes[i];
          free(copy);
          return 1;
        }";
    let report = scan(code, "");
    assert_eq!(listed(&report, "findings"), ["out-of-bounds frame"]);
    assert_eq!(report["findings"][0]["is_invented"], false);
}

#[test]
fn a_null_in_an_object_is_a_finding_where_a_null_object_is_provided_for() {
    let top = "void *pile_top(struct pile *p) { if (!p) return 0; return p->top->value; }";
    assert_eq!(
        listed(&scan(&format!("{PILE}{top}"), ""), "findings"),
        ["null-dereference pile_top"]
    );
}

#[test]
fn an_empty_string_has_no_last_character() {
    let code = "struct name { char *text; };
        struct name *name_new(void) {
          struct name *n = malloc(sizeof *n);
          if (n && !(n->text = calloc(1, 8))) { free(n); return 0; }
          return n;
        }
        int name_is_folder(struct name *n) { return n->text[strlen(n->text) - 1] == '/'; }";
    assert_eq!(listed(&scan(code, ""), "findings"), ["out-of-bounds name_is_folder"]);
}

#[test]
fn a_function_with_no_branch_is_held_against_use() {
    let code = "struct pair { int *left, *right; };
        static int cell;
        void pair_init(struct pair *p) { p->left = p->right = &cell; }
        int pair_swap(struct pair *p) { int kept = *p->left; *p->left = *p->right; return *p->right = kept; }";
    let report = scan(code, "");
    let precondition = function(&report, "pair_swap")["precondition"].as_str().unwrap();
    assert!(precondition.contains("equals"), "{precondition}");
}

#[test]
fn a_precondition_admits_what_the_tests_of_a_project_do() {
    let code = "static void swap(int *a, int *b) { int kept = *a; *a = *b; *b = kept; }
        int main(void) { int x = 1, y = 2; swap(&x, &OTHER); return x + y; }";
    let with = |other| function(&scan(&code.replace("OTHER", other), ""), "swap").clone();
    let mentions_equality = |it: Value| it["precondition"].as_str().unwrap().contains("equals");
    assert_eq!([with("y"), with("x")].map(mentions_equality), [false, true]);
}

#[test]
fn an_object_that_could_not_be_opened_is_only_destroyed() {
    let code = "#include <stdio.h>
    struct db { int *page; };
    struct db *db_create(void) { return calloc(1, sizeof(struct db)); }
    int db_open(struct db *d, const char *path) {
      if (d->page || !(d->page = calloc(1, 4))) return 1;
      FILE *f = fopen(path, \"r\");
      if (!f) { free(d->page); return 2; }
      fclose(f);
      return 0;
    }
    int db_first(struct db *d) { return d->page ? *d->page : 0; }";
    assert_eq!(listed(&scan(code, ""), "findings"), [""; 0]);
    let peeks = code.replace("db_open", "db_peek");
    assert_eq!(listed(&scan(&peeks, ""), "findings"), ["use-after-free db_first"]);
}

#[test]
fn an_array_of_pointers_that_the_client_has_made_up_is_no_finding() {
    let code = "int sum(int **rows, size_t n) {
      int sum = 0;
      for (size_t i = 0; i < n; i++) sum ^= *rows[i];
      return sum;
    }";
    assert_eq!(listed(&scan(code, ""), "findings"), [""; 0]);
}

#[test]
fn a_null_in_a_second_object_is_only_a_suspect() {
    let pick = "void *pile_pick(const struct pile *p, const struct pile *other) {
          return p && other ? other->top->value : 0;
        }";
    let report = scan(&format!("{PILE}{pick}"), "--suspects");
    assert_eq!(listed(&report, "findings"), [""; 0]);
    assert!(listed(&report, "suspects").contains(&"null-dereference pile_pick".into()));
}

#[test]
fn memory_that_could_not_be_opened_again_holds_no_object() {
    let code = "#include <stdio.h>
    struct tape { FILE *file; };
    int tape_open(struct tape *t, const char *path) {
      if (!(t->file = fopen(path, \"r\"))) return 1;
      if (getc(t->file) == EOF) return fclose(t->file), 2;
      return 0;
    }
    void tape_close(struct tape *t) { fclose(t->file); }";
    assert_eq!(listed(&scan(code, ""), "findings"), [""; 0]);
}

#[test]
fn an_open_that_turns_down_its_argument_has_failed_too() {
    let code = "struct db { int is_sound; void *hook; };
    int db_open(const char *name, struct db **out) {
      if (!(*out = calloc(1, sizeof **out))) return 7;
      return !((*out)->is_sound = *name != 0);
    }
    void db_hook(struct db *d) {
      int is_sound = d->is_sound;
      void *hook = realloc(d->hook, 4);
      if (hook) d->hook = is_sound ? hook : 0;
    }";
    assert_eq!(listed(&scan(code, ""), "findings"), [""; 0]);
}

#[test]
fn a_variable_that_a_callee_may_hand_out_is_only_a_suspect() {
    let code = "struct db { int limit, quiet, mode, *marks; };
    static char *finish(char *text, int limit) { return limit > 0 ? strdup(text) : text; }
    static char *format(struct db *d) { char base[8] = \"error\"; return finish(base, d->limit); }
    static int report(struct db *d) {
      char *text = format(d);
      if (d->limit <= 0) return d->quiet ? text[0] : 0;
      for (int i = 0; d->marks[i]; i++) d->mode ^= i;
      free(text);
      return 0;
    }
    int (*reporter)(struct db *) = report;";
    let report = scan(code, "--suspects");
    assert_eq!(listed(&report, "findings"), [""; 0]);
    assert_eq!(listed(&report, "suspects"), ["use-after-scope report"]);
}

#[test]
fn a_count_that_could_wrap_closes_its_type_only_for_little_memory() {
    let code = "struct cell { struct cell *below; };
    struct pile { struct cell *top; unsigned count; };
    struct pile *pile_new(void) { return calloc(1, sizeof(struct pile)); }
    void pile_push(struct pile *p) {
      struct cell *c = malloc(sizeof *c);
      if (c) { c->below = p->top; p->top = c; p->count++; }
    }
    void pile_free(struct pile *p) {
      while (p->count--) { struct cell *c = p->top; p->top = c->below; free(c); }
      free(p);
    }";
    let pile = &scan(code, "")["types"][0];
    assert!(pile["closed"] == true && pile["invariant"].to_string().contains("1 GiB"), "{pile:#}");
    let twin = code.replace("p->count++", "p->count += 1 + (p->count == 4000000)");
    assert_eq!(scan(&twin, "")["types"][0]["closed"], false);
}

#[test]
fn the_client_of_a_static_function_builds_beside_stdio() {
    let code = "#include <stdio.h>
    static void twice(int *p) { free(p); free(p); }
    void (*hook)(int *) = twice;";
    let scratch = Scratch::with("lib.c", format!("{HEADERS}{code}"));
    let report = scratch.scan("lib.c --format json --reproducers out").exits(1).json();
    let client = scratch.read(report["findings"][0]["reproducer_file"].as_str().unwrap());
    let command = client.lines().find_map(|line| line.strip_prefix("//     ")).unwrap();
    let run = Finished::of(scratch.command("sh").args(["-c", command]));
    assert!(run.stderr.contains("double-free"), "{run:#?}");
}
