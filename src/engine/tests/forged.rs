//! Proofs of buggy programs, each written to slip past one side condition of the checker.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{flaw, limits, load};
use crate::engine::{Verdict, Wanted, decide};
use crate::property::Checks;
use crate::testing::Scratch;

const PRELUDE: &str = "#include <s2td.h>\n#define ANY s2td_any_int()\n";
/// More than any program here has.
const PREDICATES: u32 = 12;

fn symbol(index: u32, sort: Value) -> Value {
    json!({"symbol": [0, index, sort]})
}

fn signed(index: u32) -> Value {
    symbol(index, json!({"Signed": 32}))
}

fn constant(value: i64) -> Value {
    json!({"int": value.to_string()})
}

fn int(term: Value) -> Value {
    json!({"int": {"term": term, "bits": 32, "signed": true}})
}

/// The first name that is not a global's or the seal's.
const BLOCK: u32 = 1;

fn pointer(offset: Value) -> Value {
    json!({"pointer": [{"block": BLOCK}, offset]})
}

fn frame(predicate: u32, values: Value, locals: Value) -> Value {
    json!({"predicate": predicate, "position": 0, "values": values, "locals": locals})
}

/// The formula of a stack, with no heap.
fn formula(stack: Value) -> Value {
    let heap = json!({"blocks": {}, "segments": {}, "deferred": {}, "freed": {}, "framed": {}});
    let form = json!({"ghosts": [], "stack": stack, "returned": [], "heap": heap});
    json!({"form": form, "facts": [], "lemmas": []})
}

fn with_stack_block(mut formula: Value, size: i64, fields: Value, writes: Value) -> Value {
    formula["form"]["heap"]["blocks"][BLOCK.to_string()] = json!({
        "size": constant(size), "align": size, "storage": "Stack", "sealed": false,
        "content": {"fields": fields, "writes": writes, "rest": {"value": "any"}},
        "hints": {"record": null, "array": null},
    });
    formula
}

fn link(companion: u32, substitution: &[u32]) -> Value {
    json!({"weakenings": [], "substitution": substitution, "companion": companion})
}

fn file(query: Value, companions: Value) -> Value {
    let checks = Checks::default();
    let proof =
        json!({"checks": checks, "pointer_bits": 64, "query": query, "companions": companions});
    json!({"format": "s2td-proof", "version": 1, "proof": proof})
}

/// Tries `forge` with every pair of predicate numbers, so that it does not depend on their order.
/// None may pass, and one must get as far as the side condition `why`.
fn is_caught(source: &str, why: &str, forge: impl Fn(u32, u32) -> Value) {
    let program = load(Scratch::new().write("bug.c", format!("{PRELUDE}{source}")));
    let outcome = decide(&program, Checks::default(), &limits(), Wanted::default());
    assert!(matches!(outcome.verdict, Verdict::Unsafe(_)));
    let files = (0..PREDICATES * PREDICATES).map(|n| forge(n / PREDICATES, n % PREDICATES));
    let flaws: BTreeSet<String> =
        files.map(|file| flaw(&program, &file).expect("a forgery passes")).collect();
    assert!(flaws.iter().any(|flaw| flaw.contains(why)), "{flaws:#?}");
}

/// A proof whose query unfolds once and links to the one companion.
fn one_loop(formula: Value, steps: Value) -> Value {
    let companion = json!({"summary": null, "formula": formula, "steps": steps});
    file(json!([{"unfold": 1}, {"link": link(0, &[])}]), json!([companion]))
}

#[test]
fn a_lemma_that_is_a_number_and_no_formula() {
    let source = "int main(void) { int x = ANY; while (ANY) {} s2td_assert(x != 5); return 0; }";
    is_caught(source, "the leaf may have a model", |start, head| {
        let stack =
            [frame(start, json!([]), json!([])), frame(head, json!([int(signed(0))]), json!([]))];
        let mut formula = formula(json!(stack));
        formula["lemmas"] = json!([{"sum": [{"product": [constant(4), signed(0)]}, constant(2)]}]);
        one_loop(formula, json!([{"cases": {"not_positive": signed(0)}}, "absurd", "absurd"]))
    });
}

#[test]
fn a_symbol_so_large_that_fresh_ones_wrap_around() {
    let source = "int main(void) {
        int x = ANY, z = ANY;
        do { ANY; s2td_assert(x == ANY); } while (ANY);
        return z;
    }";
    for indices in [[0, u32::MAX - 1], [u32::MAX - 1, 0]] {
        is_caught(source, "not a formula of this program", |start, head| {
            let values = json!(indices.map(|index| int(signed(index))));
            let stack = [frame(start, json!([]), json!([])), frame(head, values, json!([]))];
            let steps = json!([{"branch": 2}, {"unfold": 1}, {"link": link(0, &[])}, "end"]);
            one_loop(formula(json!(stack)), steps)
        });
    }
}

/// A proof that calls `f(&a, 0)` by a summary with one exit, and then ends.
fn one_call(entry: Value, exit: Value, remembered: &[u32], weakenings: Value) -> Value {
    let mut to_entry = link(0, &[BLOCK]);
    to_entry["weakenings"] = weakenings;
    let call = json!({
        "weakenings": [], "footprint": {"local": [BLOCK], "shared": [BLOCK]},
        "remembered": remembered, "link": to_entry,
    });
    let companions = json!([
        {"summary": 0, "formula": entry, "steps": [{"return": link(1, &[BLOCK])}]},
        {"summary": 0, "formula": exit, "steps": []},
    ]);
    file(json!([{"unfold": 1}, {"call": call}, "end"]), companions)
}

/// The entry and an exit of `f(&a, 0)`, where `a` has these `fields`.
fn summary(function: u32, fields: Value, ghosts: Value, returned: Value) -> [Value; 2] {
    let call = frame(function, json!([pointer(constant(0)), int(constant(0))]), json!([]));
    [(json!([call]), json!([])), (json!([]), json!([returned]))].map(|(stack, returned)| {
        let mut formula = with_stack_block(formula(stack), 4, fields.clone(), json!([]));
        formula["form"]["ghosts"] = ghosts.clone();
        formula["form"]["returned"] = returned;
        formula
    })
}

/// The summary holds, but the run after it does not simply end.
const AFTER_THE_CALL: &str = "step 2 of the query";

const ESCAPING: &str = "
    int *f(int *p, int n) { return n ? f(p, 0) + 1 : p; }
    int main(void) { int *q; { int a; q = f(&a, 0); } *q = 1; }";

fn escaping(function: u32) -> [Value; 2] {
    summary(function, json!({}), json!([pointer(constant(0))]), pointer(constant(0)))
}

#[test]
fn an_exit_whose_ghost_hides_the_callers_block() {
    is_caught(ESCAPING, AFTER_THE_CALL, |function, _| {
        let [entry, mut exit] = escaping(function);
        exit["form"]["ghosts"] = json!([pointer(symbol(0, json!("Unbounded")))]);
        one_call(entry, exit, &[], json!([]))
    });
}

#[test]
fn an_exit_that_defers_no_function() {
    is_caught(ESCAPING, "not a formula of this program", |function, _| {
        let [entry, mut exit] = escaping(function);
        exit["form"]["heap"]["deferred"] = json!({"7": {"predicate": 9999, "args": []}});
        one_call(entry, exit, &[], json!([]))
    });
}

const UNRELATED: &str = "
    int f(int *p, int n) { return n ? f(p, 0) + 1 : ANY; }
    int main(void) { int a; int r = f(&a, 0); s2td_assert(r == a); }";

fn unrelated(function: u32, length: u64) -> Value {
    let fields = json!({"0": {"length": length, "piece": {"value": int(signed(0))}}});
    let ghosts = json!([pointer(constant(0)), int(signed(0))]);
    let [entry, exit] = summary(function, fields, ghosts, int(signed(1)));
    let spell = json!({"spell": {"block": BLOCK, "offset": 0, "bytes": 4, "pointer": false}});
    one_call(entry, exit, &[4], json!([spell]))
}

#[test]
fn a_result_that_captures_a_symbol_of_the_callees_weakening() {
    is_caught(UNRELATED, AFTER_THE_CALL, |function, _| unrelated(function, 4));
}

#[test]
fn a_field_that_is_wider_than_any_number() {
    is_caught(UNRELATED, "not a formula of this program", |f, _| unrelated(f, 1 << 63));
}

#[test]
fn a_write_of_a_number_with_a_symbolic_length() {
    let source = "int main(void) {
        int a[4];
        unsigned i = ANY;
        if (i > 3) return 0;
        a[i] = 0x100;
        while (ANY) {}
        s2td_assert(((char *)&a[i])[1] == 0);
        return 0;
    }";
    is_caught(source, "step 3 of companion 0", |start, head| {
        let (index, length) = (symbol(0, json!({"Unsigned": 32})), symbol(1, json!("Unbounded")));
        let values = json!([pointer(constant(0)), int(index.clone())]);
        let stack = [frame(start, json!([]), json!([])), frame(head, values, json!([BLOCK]))];
        let write = json!({
            "offset": {"product": [constant(4), index]}, "length": length,
            "piece": {"value": int(constant(256))},
        });
        let mut formula = with_stack_block(formula(json!(stack)), 16, json!({}), json!([write]));
        formula["form"]["heap"]["blocks"][BLOCK.to_string()]["hints"]["array"] =
            json!([0, u64::MAX]);
        formula["facts"] = json!([
            {"zero": {"sum": [length, constant(-4)]}},
            {"not_positive": {"sum": [index, constant(-3)]}},
        ]);
        let back = json!({"link": link(0, &[BLOCK])});
        let steps = json!([{"branch": 2}, {"unfold": 1}, back, "end"]);
        let companion = json!({"summary": null, "formula": formula, "steps": steps});
        file(json!([{"branch": 2}, "end", {"unfold": 1}, back]), json!([companion]))
    });
}

#[test]
fn a_parent_field_in_a_list_with_no_back_links() {
    let source = "#include <stdlib.h>
    struct node { struct node *next, *spare; };
    int main(void) {
        struct node *first = calloc(1, sizeof *first), *last = calloc(1, sizeof *last);
        first->next = last, first->spare = 0;
        last->next = last->spare = 0;
        first = 0;
        while (ANY) {}
        exit(0);
    }";
    is_caught(source, "a parent field needs links that point back", |_, _| {
        let fold = json!({"fold": {
            "cell": BLOCK, "links": {"entry": 0, "back": null, "keys": []}, "parent": 8,
            "children": [{"fields": [0], "hole": true}], "owned": [], "sized": false, "to_last": [],
        }});
        let mut link = link(0, &[]);
        link["weakenings"] = json!([{"forget": {"field": [BLOCK, 8]}}, fold]);
        file(json!([{"unfold": 1}, {"link": link}]), json!([]))
    });
}

#[test]
fn a_callee_that_gets_the_result_of_a_call_being_unfolded() {
    let source = "static char *slot;
    static int idle(int n) { return n > 0 ? idle(n - 1) ^ 1 : 0; }
    static char *build(int n) {
        if (n > 0) { char *p = build(n - 1); ANY; return p; }
        idle(0);
        return 0;
    }
    int main(void) { char *p = slot = build(0); if (!p) s2td_assert(slot); }";
    is_caught(source, "an argument is the result of a deferred call", |build, _| {
        let call = |local: Value| {
            json!({
                "weakenings": [], "footprint": {"local": local, "shared": []},
                "remembered": [], "link": link(0, &[]),
            })
        };
        let entry = formula(json!([frame(build, json!([int(constant(0))]), json!([]))]));
        let query = json!([
            {"unfold": 1}, {"defer": call(json!([]))}, {"unfold": 1}, {"call": call(json!([0]))},
        ]);
        file(query, json!([{"summary": 0, "formula": entry, "steps": []}]))
    });
}

/// A proof that weakens `a` on the way to the loop, where it then holds what `describe` says.
fn array_is_caught(why: &str, weakening: Value, describe: impl Fn(&mut Value)) {
    let source = "int main(void) {
        int a[4];
        unsigned i = ANY;
        if (i > 3) return 0;
        a[i] = 1;
        while (ANY) {}
        s2td_assert(a[i] == 0);
        return 0;
    }";
    is_caught(source, why, |start, head| {
        let index = symbol(0, json!({"Unsigned": 32}));
        let values = json!([pointer(constant(0)), int(index.clone())]);
        let stack = [frame(start, json!([]), json!([])), frame(head, values, json!([BLOCK]))];
        let mut formula = with_stack_block(formula(json!(stack)), 16, json!({}), json!([]));
        formula["facts"] = json!([{"not_positive": {"sum": [index, constant(-3)]}}]);
        let block = &mut formula["form"]["heap"]["blocks"][BLOCK.to_string()];
        block["hints"]["array"] = json!([0, u64::MAX]);
        describe(block);
        let (back, mut first) = (link(0, &[BLOCK]), link(0, &[BLOCK]));
        first["weakenings"] = json!([weakening]);
        let mut steps = json!([{"branch": 2}, {"unfold": 1}, {"link": back}, "end"]);
        if block["range"].is_object() {
            steps[3] = json!({"branch": 0});
        }
        let companion = json!({"summary": null, "formula": formula, "steps": steps});
        file(json!([{"branch": 2}, "end", {"unfold": 1}, {"link": first}]), json!([companion]))
    });
}

fn outline_is_caught(why: &str, piece: Value) {
    let claims = json!([{"offset": constant(0), "length": constant(16), "piece": piece}]);
    let holder = json!({"block": BLOCK, "element": null});
    let outline = json!({"outline": {"holder": holder, "fields": [], "claims": claims}});
    array_is_caught(why, outline, |block| block["content"]["writes"] = claims.clone());
}

#[test]
fn an_outline_that_claims_zeros_where_there_are_none() {
    let zero = json!({"term": constant(0), "bits": 8, "signed": false});
    outline_is_caught("does not entail", json!({"repeat": zero}));
}

#[test]
fn an_outline_that_claims_a_number() {
    outline_is_caught("that cannot be claimed", json!({"value": int(constant(0))}));
}

/// No element of it can be opened, so each access would end its branch.
fn empty_range_is_caught(why: &str, stride: u64) {
    let grid = json!({"start": 0, "end": null, "stride": stride});
    array_is_caught(why, json!({"spread": [BLOCK, grid]}), |block| {
        block["range"] = json!({
            "grid": grid, "open": [], "shape": {"cases": [], "edges": []},
            "hints": {"record": null, "array": null},
        });
    });
}

#[test]
fn a_range_with_no_case() {
    empty_range_is_caught("does not entail", 4);
}

#[test]
fn a_range_of_elements_with_no_size() {
    empty_range_is_caught("not a formula of this program", 0);
}
