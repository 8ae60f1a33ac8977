//! What a scan prints as a precondition is enough: random states that satisfy the text, read as C,
//! run with no error under the sanitizer.

use crate::{Finished, Scratch, llvm_tool};

/// Each function, with the declarations and the names of its parameters.
const FUNCTIONS: [(&str, &str, &str, &str); 7] = [
    ("pick", "int i", "i", "static const int all[4] = {1, 2, 3, 4}; return all[i];"),
    ("last", "int *all, int n", "all, n", "return all[n - 1];"),
    (
        "fill",
        "char *to, unsigned n",
        "to, n",
        "for (unsigned i = 0; i < n; i++) to[i] = 1; return 0;",
    ),
    ("skip", "char *s", "s", "int n = 0; while (s && s[n] == 1) n++; return n;"),
    ("copy", "char *to, char *from, size_t n", "to, from, n", "memcpy(to, from, n); return 0;"),
    ("second", "struct node *l", "l", "return l->next ? l->next->value : l->value;"),
    ("top", "struct pile *p", "p", "return p->used ? p->cells[p->used - 1] : 0;"),
];

const TYPES: &str = "\
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
struct node { struct node *next; int value; };
struct pile { long *cells; unsigned used; };
";

/// Every number is small, or small and negative. A state that needs a large block is left out.
const STATES: &str = "\
static void *any(__int128 size) {
  if (size > 4096) return 0;
  size = size < 0 ? 0 : size;
  char *block = (char *)malloc(size + 1) + 1;
  for (int at = 0; at < size; at++) block[at] = at % 4 ? 0 : rand() % 5;
  return block;
}
static void *string(void) {
  int length = rand() % 4;
  char *text = malloc(length + 1);
  memset(text, 1, length);
  text[length] = 0;
  return text;
}
";

/// A C expression that cannot wrap.
fn exact(term: &str) -> String {
    let term = term.replace('·', " * (__int128)").replace('≤', "<=").replace('≥', ">=");
    format!("((__int128){term})")
}

/// Statements that make `clause` true, or else leave the state out.
fn establish(clause: &str) -> String {
    let Some((pointer, target)) = clause.split_once(" points to ") else {
        return match clause {
            "true" | "no two of these blocks overlap" => String::new(),
            _ if let Some(rest) = clause.strip_prefix("0 ≤ ") => {
                let number = rest.split(' ').next().unwrap();
                establish(&format!("{number} ≥ 0")) + &establish(rest)
            }
            _ => format!("if (!{}) continue;\n", exact(clause)),
        };
    };
    let (name, otherwise) = pointer.split_once(' ').unwrap_or((pointer, ""));
    let size = target.strip_prefix("at least ").map(|it| exact(it.rsplit_once(" byte").unwrap().0));
    let block = match (target.strip_prefix("one "), &size) {
        (Some(record), _) => format!("calloc(1, sizeof(struct {record}))"),
        (_, Some(size)) => format!("any({size})"),
        _ if target == "a string" => "string()".into(),
        _ => panic!("{clause}"),
    };
    let is_null = match otherwise {
        "" => "0".into(),
        "is null or" => "rand() % 3 == 0".into(),
        "is null if nothing is needed, or" => format!("{} <= 0 && rand() % 2", size.unwrap()),
        _ => panic!("{clause}"),
    };
    let fill = format!("memcpy({name}, any(sizeof *{name}), sizeof *{name});");
    let fill = if target.starts_with("one ") { fill.as_str() } else { "" };
    format!("if ({is_null}) {name} = 0; else {{ if (!({name} = {block})) continue; {fill} }}\n")
}

#[test]
fn states_that_satisfy_a_printed_precondition_run_without_error() {
    let define = |(name, params, _, body)| format!("int {name}({params}) {{ {body} }}\n");
    let library = format!("{TYPES}{}", FUNCTIONS.map(define).concat());
    let scratch = Scratch::with("lib.c", &library);
    let report = scratch.scan("lib.c --format json").exits(0).json();
    let mut main = String::new();
    for (name, params, args, _) in FUNCTIONS {
        let mut all = report["functions"].as_array().unwrap().iter();
        let function = all.find(|it| it["name"] == name).unwrap();
        let text = function["precondition"].as_str().unwrap_or_else(|| panic!("{function:#}"));
        let declare = |it: &str| {
            format!("{it} = {};\n", if it.contains('*') { "0" } else { "rand() % 9 - 3" })
        };
        let params: String = params.split(", ").map(declare).collect();
        let clauses: String = text.split("; ").map(establish).collect();
        main += &format!(
            "runs = 0;\nfor (int round = 0; round < 300; round++) {{\n{params}{clauses}\
             sink = {name}({args});\nruns++;\n}}\nif (runs < 30) return 1;\n"
        );
    }
    let main = format!("volatile int sink;\nint main(void) {{\nint runs;\n{main}}}\n");
    scratch.write("states.c", format!("{library}{STATES}{main}"));
    let mut clang = scratch.command(llvm_tool("clang"));
    Finished::of(clang.args(["-w", "-fsanitize=address", "states.c"])).exits(0);
    Finished::of(scratch.command(scratch.path("a.out")).env("ASAN_OPTIONS", "detect_leaks=0"))
        .exits(0);
}
