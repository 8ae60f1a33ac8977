//! Valid proofs, damaged in each rule at seeded places. S2TD_MUTANTS and S2TD_SEED set the run.

mod ranges;

use std::path::Path;
use std::sync::LazyLock;

use serde_json::{Value, json};

use super::{flaw, limits, load};
use crate::engine::{self, Verdict, Wanted};
use crate::ir::Program;
use crate::property::Checks;
use crate::testing::setting;

/// Between them, their proofs use the rules for lists, trees and calls.
const PROGRAMS: [&str; 8] = [
    "arrays/string_length.c",
    "arrays/symbolic_size.c",
    "lists/circular.c",
    "lists/owned_payloads.c",
    "recursion/free_a_tree.c",
    "rules/append_adds_an_edge.c",
    "sizes/counter.c",
    "trees/leaves_of_a_comb.c",
];

struct Proved {
    name: &'static str,
    program: Program,
    file: Value,
}

static PROVED: LazyLock<[Proved; PROGRAMS.len()]> = LazyLock::new(|| PROGRAMS.map(prove));
/// A proof that goes on past an error, and refutes it by lemmas.
static WITH_LEMMAS: LazyLock<[Proved; 1]> =
    LazyLock::new(|| [prove("rules/algebra_keeps_to_the_low_bits.c")]);

fn prove(name: &'static str) -> Proved {
    let program = load(Path::new(env!("CARGO_MANIFEST_DIR")).join("c-tests").join(name));
    let wanted = Wanted { proof: true, ..Wanted::default() };
    let outcome = engine::decide(&program, Checks::default(), &limits(), wanted);
    let Verdict::Safe { proof: Some(text) } = outcome.verdict else {
        panic!("{name} is not proved")
    };
    let file = serde_json::from_str(&text).unwrap();
    assert_eq!(flaw(&program, &file), None, "{name}");
    Proved { name, program, file }
}

/// The JSON pointers to every value below `value`.
fn places(value: &Value, prefix: &str) -> Vec<String> {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(items) => items.iter().zip(0..).map(|(v, i)| (format!("{i}"), v)).collect(),
        Value::Object(fields) => fields.iter().map(|(key, v)| (key.clone(), v)).collect(),
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => Vec::new(),
    };
    let below = |(key, child): (String, &Value)| {
        let place = format!("{prefix}/{key}");
        places(child, &place).into_iter().chain([place])
    };
    children.into_iter().flat_map(below).collect()
}

/// Whether `place` ends in the keys of `pattern`, where `*` is any key.
fn ends_in(place: &str, pattern: &str) -> bool {
    let mut keys = place.rsplit('/');
    pattern.rsplit('/').all(|wanted| keys.next().is_some_and(|key| wanted == "*" || wanted == key))
}

/// Damages each proof at places that end in `pattern`, one at a time. `damage` gets the value
/// there and the whole proof, and gives `None` where it does not apply. Every result must be
/// rejected, and some for the reason `why`.
fn rejects(pattern: &str, why: &str, damage: impl Fn(&mut Value, &Value) -> Option<()>) {
    rejects_in(&*PROVED, pattern, why, damage);
}

fn rejects_in(
    proofs: &[Proved],
    pattern: &str,
    why: &str,
    damage: impl Fn(&mut Value, &Value) -> Option<()>,
) {
    let mut random = fastrand::Rng::with_seed(setting("S2TD_SEED", 0));
    let mut reasons = Vec::new();
    for Proved { name, program, file } in proofs {
        let mut places = places(file, "");
        places.retain(|place| ends_in(place, pattern));
        random.shuffle(&mut places);
        let damaged = places.iter().filter_map(|place| {
            let mut value = file.pointer(place)?.clone();
            damage(&mut value, &file["proof"])?;
            let mut copy = file.clone();
            *copy.pointer_mut(place)? = value;
            (copy != *file).then_some((place, copy))
        });
        for (place, copy) in damaged.take(setting("S2TD_MUTANTS", 6) as usize) {
            reasons.push(flaw(program, &copy).unwrap_or_else(|| panic!("{name} passes: {place}")));
        }
    }
    assert!(reasons.iter().any(|reason| reason.contains(why)), "{reasons:#?}");
}

fn pop(list: &mut Value) -> Option<()> {
    list.as_array_mut()?.pop().map(drop)
}

fn push(list: &mut Value, item: Value) -> Option<()> {
    list.as_array_mut().map(|items| items.push(item))
}

fn remove_one(map: &mut Value) -> Option<()> {
    let key = map.as_object()?.keys().next_back()?.clone();
    map.as_object_mut()?.remove(&key).map(drop)
}

fn is_exit(companion: &Value) -> bool {
    companion["formula"]["form"]["stack"] == json!([])
}

/// A claim that no program here keeps: the first symbol of `form` has one odd value.
fn falsehood(form: &Value) -> Option<Value> {
    let symbols = places(form, "").into_iter().filter(|place| ends_in(place, "term/symbol"));
    let symbol = symbols.filter_map(|place| form.pointer(&place)).find(|symbol| symbol[0] == 0)?;
    Some(json!({"zero": {"sum": [{"symbol": symbol}, {"int": "-987654"}]}}))
}

const NOT_ENTAILED: &str = "does not entail";

#[test]
fn a_dropped_branch() {
    rejects("steps", "left open", |steps, _| pop(steps));
    rejects("query", "left open", |steps, _| pop(steps));
    rejects("steps/*/branch", "does not go as the proof says", |count, _| {
        count.as_u64().map(|branches| *count = json!(branches - 1))
    });
}

#[test]
fn a_live_branch_that_is_closed() {
    for (step, why) in [("absurd", "may have a model"), ("open", "left open")] {
        rejects("steps", why, |steps, _| {
            steps.as_array()?.iter().find(|step| step.get("link").is_some())?;
            *steps = json!([step]);
            Some(())
        });
    }
    rejects_in(&*WITH_LEMMAS, "steps/*", "does not go as the proof says", |step, _| {
        (step == "refute").then(|| *step = json!("end"))
    });
}

#[test]
fn a_false_invariant_or_lemma() {
    for part in ["facts", "lemmas"] {
        rejects("formula", NOT_ENTAILED, |formula, _| {
            let claim = falsehood(&formula["form"])?;
            push(&mut formula[part], claim)
        });
    }
}

#[test]
fn an_invariant_that_is_too_weak() {
    rejects_in(&*WITH_LEMMAS, "companions", "step ", |companions, _| {
        let has_lemmas = |companion: &Value| companion["formula"]["lemmas"] != json!([]);
        companions.as_array()?.iter().find(|companion| has_lemmas(companion))?;
        for companion in companions.as_array_mut()? {
            companion["formula"]["lemmas"] = json!([]);
        }
        Some(())
    });
}

#[test]
fn a_shape_that_leaves_cells_out() {
    rejects("shape/cases", NOT_ENTAILED, |cases, _| cases.as_array_mut().map(Vec::clear));
    rejects("shape/cases/*/facts", NOT_ENTAILED, |facts, _| {
        push(facts, json!({"zero": {"int": "1"}}))
    });
}

#[test]
fn a_wrong_substitution() {
    rejects("substitution", "different skeletons", |blocks, _| {
        blocks.as_array_mut().map(|blocks| blocks.reverse())
    });
    rejects("substitution", "each block once", |blocks, _| pop(blocks));
    rejects("substitution", "each block once", |blocks, _| {
        *blocks.get_mut(1)? = blocks.get(0)?.clone();
        Some(())
    });
}

#[test]
fn a_link_to_no_companion() {
    rejects("link/companion", "no such companion", |id, proof| {
        proof["companions"].as_array().map(|all| *id = json!(all.len()))
    });
}

#[test]
fn a_cycle_with_no_progress() {
    rejects("companions/*", "no predicate of the program was unfolded", |companion, proof| {
        let id = proof["companions"].as_array()?.iter().position(|other| other == companion)?;
        let heap = &companion["formula"]["form"]["heap"];
        let names = ["blocks", "segments"].map(|part| heap[part].as_object().unwrap().keys());
        let mut names: Vec<u64> = names.into_iter().flatten().flat_map(|id| id.parse()).collect();
        names.sort();
        let link = json!({"weakenings": [], "substitution": names, "companion": id});
        (!is_exit(companion)).then(|| companion["steps"] = json!([{"link": link}]))
    });
}

#[test]
fn a_dropped_cell() {
    rejects("form/heap/blocks", "different skeletons", |blocks, _| remove_one(blocks));
    rejects("form/heap/segments", "different skeletons", |segments, _| remove_one(segments));
    rejects("link", "a dropped cell is a leak", |link, _| {
        let block = link["substitution"].as_array_mut()?.pop()?;
        push(&mut link["weakenings"], json!({"drop": [block]}))
    });
}

#[test]
fn a_wrong_fold() {
    rejects("fold/links/keys", "a key of the cell is not an integer", |keys, _| {
        push(keys, json!({"offset": 0, "bytes": 0}))
    });
    rejects("fold/owned", "step ", |owned, _| pop(owned));
    rejects("fold/children", "step ", |children, _| pop(children));
    rejects("fold/children/*/hole", "step ", |hole, _| hole.as_bool().map(|is| *hole = json!(!is)));
    rejects("fold/children/*/fields/*", "a link is not a field", |offset, _| {
        offset.as_u64().map(|bytes| *offset = json!(bytes + 1))
    });
}

#[test]
fn a_wrong_append() {
    rejects("append", "no segment to append to", |first, _| {
        first.as_u64().map(|name| *first = json!(name + 1000))
    });
}

#[test]
fn a_seal_that_does_not_fit() {
    rejects("seal/1", "does not fit the seal", |seal, _| {
        seal.as_object_mut().map(|fields| _ = fields.insert("1".into(), json!("null")))
    });
}

#[test]
fn an_element_that_was_not_kept() {
    rejects("link", "no such element", |link, _| {
        let block = link["substitution"].get(0)?;
        let blur = json!({"blur": {"block": block, "fields": [], "marks": [{"write": 1000}]}});
        push(&mut link["weakenings"], blur)
    });
}

#[test]
fn a_footprint_that_is_too_small() {
    rejects("footprint/local", "step ", |blocks, _| pop(blocks));
}

#[test]
fn a_deferred_call_that_has_a_heap() {
    rejects("steps/*", "may be deferred", |step, _| {
        step.get("call")?["footprint"]["local"].get(0)?;
        *step = json!({"defer": step["call"]});
        Some(())
    });
}

#[test]
fn a_dropped_exit() {
    rejects("companions/*", "step ", |companion, _| {
        is_exit(companion).then(|| companion["summary"] = Value::Null)
    });
}
