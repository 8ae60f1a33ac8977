//! Damage to ranges, outlines, tallies, sequences and the mode.

use std::sync::LazyLock;

use serde_json::{Value, json};

use super::{NOT_ENTAILED, Proved, ends_in, places, pop, prove, push, rejects_in};

/// Arrays whose elements own blocks, and are freed in the end.
static OWNERS: LazyLock<[Proved; 2]> = LazyLock::new(|| {
    ["ranges/cases_end_at_their_index.c", "ranges/store_loses_the_element.c"].map(prove)
});
static SORTED: LazyLock<[Proved; 1]> =
    LazyLock::new(|| ["ranges/pairs_lie_below_a_store.c"].map(prove));
static SUMS: LazyLock<[Proved; 1]> =
    LazyLock::new(|| ["ranges/sum_keeps_to_its_places.c"].map(prove));
static MARKS: LazyLock<[Proved; 1]> =
    LazyLock::new(|| ["ranges/count_is_of_new_marks.c"].map(prove));
static COPIES: LazyLock<[Proved; 1]> =
    LazyLock::new(|| ["ranges/copy_agrees_with_its_source.c"].map(prove));
static LOANS: LazyLock<[Proved; 1]> =
    LazyLock::new(|| ["ranges/cells_hold_arguments.c"].map(prove));
static STRINGS: LazyLock<[Proved; 1]> =
    LazyLock::new(|| ["contracts/cursor_stays_in_its_string.c"].map(prove));

#[test]
fn a_range_that_leaves_elements_out() {
    rejects_in(&*OWNERS, "range/shape/cases", NOT_ENTAILED, |cases, _| {
        cases.as_array_mut().map(Vec::clear)
    });
    rejects_in(&*OWNERS, "range/shape/cases", NOT_ENTAILED, |cases, _| {
        cases.as_array_mut()?.iter_mut().try_for_each(|case| {
            let is_first = json!({"zero": case["index"]});
            push(&mut case["facts"], is_first)
        })
    });
}

#[test]
fn cases_that_forget_their_indices() {
    rejects_in(&*OWNERS, "companions", "step ", |companions, _| {
        for place in places(companions, "").iter().filter(|it| ends_in(it, "cases/*/facts")) {
            *companions.pointer_mut(place)? = json!([]);
        }
        Some(())
    });
}

#[test]
fn a_range_with_another_grid() {
    rejects_in(&*OWNERS, "range/grid/stride", "different skeletons", |stride, _| {
        stride.as_u64().map(|bytes| *stride = json!(2 * bytes))
    });
}

#[test]
fn a_wrong_close() {
    rejects_in(&*OWNERS, "close/owned", "step ", |owned, _| pop(owned));
    rejects_in(&*OWNERS, "close/owned", "not those of the owned blocks", |owned, _| {
        push(owned, json!(1000))
    });
    rejects_in(&*OWNERS, "close", "cannot own that block", |close, _| {
        let array = close["block"].clone();
        push(&mut close["owned"], array)
    });
    rejects_in(&*OWNERS, "close/element", "no such element", |position, _| {
        position.as_u64().map(|at| *position = json!(at + 1000))
    });
}

#[test]
fn a_wrong_spread() {
    for (stride, end) in [(0, None), (8, Some(12)), (u64::MAX, None)] {
        rejects_in(&*OWNERS, "link", "cannot have that range", |link, _| {
            let grid = json!({"start": 0, "end": end, "stride": stride});
            let spread = json!({"spread": [link["substitution"].get(0)?, grid]});
            push(&mut link["weakenings"], spread)
        });
    }
}

/// The branch in which freeing the array loses an element has to be refuted. A link would forget
/// its error.
#[test]
fn a_link_from_a_doomed_branch() {
    rejects_in(&*OWNERS, "steps", "has an error status", |steps, _| {
        let steps = steps.as_array_mut()?;
        let is_closed = |step: &Value| step == "refute" || step == "absurd";
        let end = steps.iter().position(|step| step == "end")?;
        let doomed = steps[..end].iter().rposition(is_closed)?;
        steps[doomed] = json!({"link": {"weakenings": [], "substitution": [1], "companion": 0}});
        Some(())
    });
}

#[test]
fn a_claim_that_goes_too_far() {
    rejects_in(&*STRINGS, "claims/*/length", NOT_ENTAILED, |length, _| {
        *length = json!({"sum": [length, {"int": "1"}]});
        Some(())
    });
    rejects_in(&*STRINGS, "claims/*/offset", "cannot be claimed", |offset, _| {
        *offset = json!({"symbol": [0, 100_000, "Unbounded"]});
        Some(())
    });
}

#[test]
fn another_mode() {
    rejects_in(&*STRINGS, "mode", "different skeletons", |mode, _| {
        *mode = json!("plain");
        Some(())
    });
}

#[test]
fn pairs_that_say_too_much_or_too_little() {
    rejects_in(&*SORTED, "pairs/shape/edges/*", NOT_ENTAILED, |edge, _| {
        let is_first = json!({"zero": edge["keys"][1]["term"]});
        push(&mut edge["facts"], is_first)
    });
    rejects_in(&*SORTED, "companions", "step ", |companions, _| {
        for place in places(companions, "").iter().filter(|it| ends_in(it, "edges/*/facts")) {
            *companions.pointer_mut(place)? = json!([]);
        }
        Some(())
    });
    rejects_in(&*SORTED, "pairs/shape/edges", NOT_ENTAILED, |edges, _| {
        edges.as_array_mut().map(Vec::clear)
    });
}

#[test]
fn a_sample_of_another_width() {
    for (bytes, why) in [(2, "step "), (3, "no plain array")] {
        rejects_in(&*SORTED, "sample/1", why, |width, _| {
            *width = json!(bytes);
            Some(())
        });
    }
}

#[test]
fn a_tally_that_says_too_much() {
    rejects_in(&*SUMS, "tally/sum/latest/total", NOT_ENTAILED, |total, _| {
        *total = json!({"int": "0"});
        Some(())
    });
    for (key, number) in [("stride", 3), ("bits", 1)] {
        rejects_in(&*SUMS, "tally/sum", "different skeletons", |sum, _| {
            sum[key] = json!(number);
            Some(())
        });
    }
    rejects_in(&*MARKS, "tally/count/mark", "different skeletons", |mark, _| {
        *mark = json!(2);
        Some(())
    });
}

#[test]
fn an_entry_at_another_position() {
    rejects_in(&*COPIES, "entry/position", "step ", |position, _| {
        *position = json!({"sum": [position, {"int": "1"}]});
        Some(())
    });
}

#[test]
fn a_cut_at_an_unknown_place() {
    rejects_in(&*COPIES, "cut/1", "no known place", |places, _| {
        push(places, json!({"symbol": [1, 0, "Unbounded"]}))
    });
}

#[test]
fn cases_that_forget_a_loan() {
    rejects_in(&*LOANS, "companions", NOT_ENTAILED, |companions, _| {
        let is_in_case = |it: &&String| ends_in(it, "cases/*/heap/blocks/*/is_lent");
        for place in places(companions, "").iter().filter(is_in_case) {
            *companions.pointer_mut(place)? = json!(false);
        }
        Some(())
    });
}
