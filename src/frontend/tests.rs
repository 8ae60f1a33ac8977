//! The core program that small sources become.

use super::{Request, SvComp, Unit, compile, load, load_library};
use crate::testing::Scratch;

fn lowered(source: &str, mut request: Request) -> String {
    let scratch = Scratch::new();
    request.units = vec![Unit::new(scratch.write("a.c", source))];
    load(&request).unwrap().program.to_string()
}

/// Compares the function `f`, as the entry.
#[track_caller]
fn check(source: &str, expected: &str) {
    let text = lowered(source, Request { entry: "f".into(), ..Request::default() });
    let function = &text[text.find("fn f(").unwrap()..];
    let actual = &function[..function.find("\nfn ").unwrap()];
    let lines = |text: &str| text.trim().lines().map(str::trim).collect::<Vec<_>>().join("\n");
    assert_eq!(lines(actual), lines(expected), "\n{actual}");
}

#[test]
fn only_signed_arithmetic_can_overflow() {
    check(
        "int f(int a, unsigned u) { u = u * 2; a = -a / 3; return a + (2147483647 + 1); }",
        "fn f(a: i32, u: i32)
         b0:
         u: i32 = Mul u, 2
         %2: i32 = signed Sub 0, a
         a: i32 = SignedDiv %2, 3
         %3: i32 = signed Add 2147483647, 1
         %4: i32 = signed Add a, %3
         return %4",
    );
}

#[test]
fn exits_from_scopes_and_short_circuits_leave_no_joins() {
    check(
        "int f(int a, int b) { while (a && b) { int c = a; if (c) return 1; a = 0; } return 2; }",
        "fn f(a: i32, b: i32)
         b0:
         jump b1
         b1:
         %2: i1 = NotEqual a, 0
         if %2 b2 else b6
         b2:
         %3: i1 = NotEqual b, 0
         if %3 b3 else b6
         b3:
         c: i32 = a
         %5: i1 = NotEqual c, 0
         if %5 b4 else b5
         b4:
         return 1
         b5:
         a: i32 = 0
         c: i32 = undefined
         jump b1
         b6:
         return 2",
    );
}

#[test]
fn offsets_name_their_structs_and_arrays() {
    check(
        "struct link { struct link *next; };
         typedef struct { long key; struct link link; char name[4]; } item;
         void f(struct link *l, long i) {
           item *p = (item *)((char *)l - (long)&((item *)0)->link);
           p->link.next = 0;
           p->name[i] = 0;
         }",
        "fn f(l: ptr, i: i64)
         b0:
         p: ptr = l + -8
         %3: ptr = p + 8 (item.link.next)
         store ptr %3, null
         %4: ptr = p + 16 + i * 1 (item.name) [16..20]
         store i8 %4, 0
         return",
    );
}

#[test]
fn printing_numbers_and_literals_costs_nothing() {
    check(
        "#include <stdio.h>\nvoid f(int n, char *s) { printf(\"%d %s %s\", n, \"text\", s); }",
        "fn f(n: i32, s: ptr)
         b0:
         call __s2td_strlen(s)
         return",
    );
}

#[test]
fn under_sv_comp_only_the_error_function_fails() {
    let source = "#include <assert.h>
        int any(void); void reach_error(void) { assert(0); }
        int main(void) { assert(any()); reach_error(); }";
    let failures = |sv_comp| {
        lowered(source, Request { sv_comp, ..Request::default() }).matches("fail:").count()
    };
    assert_eq!(failures(None), 2);
    assert_eq!(failures(Some(SvComp { error_function: Some("reach_error".into()) })), 1);
    assert_eq!(failures(Some(SvComp { error_function: None })), 0);
}

#[test]
fn a_library_may_have_several_mains_and_hand_memory_to_externs() {
    let text = "void use(int *); int main(void) { int x; use(&x); }";
    let (scratch, request) = (Scratch::new(), Request::default());
    let units = ["a.c", "b.c"]
        .map(|name| compile(&Unit::new(scratch.write(name, text)), &request).unwrap());
    let loaded = load_library(&units, &request).unwrap();
    let mains = loaded.program.functions.iter().filter(|function| function.name == "main");
    let places: Vec<_> = mains.map(|main| loaded.program.source.describe(main.site)).collect();
    assert!(
        places.len() == 2 && places[0].contains("a.c") && places[1].contains("b.c"),
        "{places:?}"
    );
    assert_eq!(loaded.program.assumptions, ["`use` has no body and does nothing"]);
    assert!(!loaded.program.to_string().contains("unsupported"));
}
