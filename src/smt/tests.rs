//! Seeded tests of the simplifier, the bounds and the encodings against plain evaluation.

use std::time::Duration;

use fastrand::Rng;

use super::*;

const SORTS: [Sort; 3] = [Sort::Signed(3), Sort::Unsigned(3), Sort::Signed(2)];

fn symbols() -> Vec<Symbol> {
    SORTS.iter().zip(0..).map(|(sort, index)| Symbol { depth: 0, index, sort: *sort }).collect()
}

/// Every assignment of the symbols.
fn points() -> Vec<[i128; 3]> {
    (-4..4).flat_map(|x| (0..8).flat_map(move |y| (-2..2).map(move |z| [x, y, z]))).collect()
}

fn at(term: &Term, point: &[i128; 3]) -> Big {
    term.evaluate(&|symbol| point[symbol.index as usize].into())
}

/// A term, and its value at each point as machine integers compute it.
fn sample(random: &mut Rng, depth: u32) -> (Term, Vec<i128>) {
    let points = points();
    if depth == 0 || random.u8(..8) == 0 {
        let (index, constant) = (random.usize(0..5), random.i128(0..25) - 8);
        return match symbols().get(index) {
            Some(symbol) => {
                (Term::symbol(*symbol), points.iter().map(|point| point[index]).collect())
            }
            None => (Term::int(constant), vec![constant; points.len()]),
        };
    }
    let [(a, x), (b, y), (c, z)] =
        [depth - 1, depth - 1, depth / 2].map(|depth| sample(random, depth));
    let (term, value): (Term, fn(i128, i128, i128) -> i128) = match random.u8(..17) {
        0 => (a.plus(&b), |x, y, _| x + y),
        1 => (a.minus(&b), |x, y, _| x - y),
        2 => (a.times(&b), |x, y, _| x * y),
        3 => (a.div(&b), |x, y, _| if y > 0 { x.div_euclid(y) } else { 0 }),
        4 => (a.modulo(&b), |x, y, _| if y > 0 { x.rem_euclid(y) } else { 0 }),
        5 => (a.wrap(Sort::Signed(3)), |x, _, _| (x + 4).rem_euclid(8) - 4),
        6 => (a.wrap(Sort::Unsigned(2)), |x, _, _| x & 3),
        7 => (Term::bits(BitOp::And, 4, &a, &b), |x, y, _| x & y & 15),
        8 => (Term::bits(BitOp::Or, 4, &a, &b), |x, y, _| (x | y) & 15),
        9 => (Term::bits(BitOp::Xor, 4, &a, &b), |x, y, _| (x ^ y) & 15),
        10 => (Term::ite(&c, &a, &b), |x, y, z| if z != 0 { x } else { y }),
        11 => (a.at_most(&b), |x, y, _| (x <= y).into()),
        12 => (a.equals(&b), |x, y, _| (x == y).into()),
        13 => (a.not(), |x, _, _| (x == 0).into()),
        14 => (Term::all([a, b]), |x, y, _| (x != 0 && y != 0).into()),
        15 => (Term::any([a, b]), |x, y, _| (x != 0 || y != 0).into()),
        _ => (a.scaled(4).plus(&b).div(&Term::int(2)), |x, y, _| (4 * x + y) >> 1),
    };
    (term, (0..points.len()).map(|index| value(x[index], y[index], z[index])).collect())
}

#[test]
fn simplifying_keeps_values_and_ranges_hold() {
    let (mut random, points) = (Rng::with_seed(1), points());
    for _ in 0..1500 {
        let (term, values) = sample(&mut random, 3);
        for (point, value) in points.iter().zip(values) {
            assert_eq!(at(&term, point), value.into(), "{term:?} at {point:?}");
            assert!(term.range().contains(&value.into()), "{term:?} at {point:?}");
        }
    }
}

#[test]
fn terms_survive_their_file_format() {
    let mut random = Rng::with_seed(2);
    for _ in 0..500 {
        let (term, values) = sample(&mut random, 3);
        let read: Term = serde_json::from_str(&serde_json::to_string(&term).unwrap()).unwrap();
        assert!(
            points().iter().zip(values).all(|(point, value)| at(&read, point) == value.into()),
            "{term:?}"
        );
    }
}

#[test]
fn facts_have_exactly_the_models_of_what_was_assumed() {
    let (mut random, points) = (Rng::with_seed(3), points());
    for _ in 0..500 {
        let (mut facts, mut models) = (Facts::default(), vec![true; points.len()]);
        for _ in 0..3 {
            let (term, values) = sample(&mut random, 2);
            let (limit, is_bound) = (random.i128(0..5), random.bool());
            let formula =
                if is_bound { term.at_most(&Term::int(limit)) } else { term.is_nonzero() };
            facts.assume(&formula);
            assert!(
                facts.is_absurd() || facts.holds(&formula),
                "{formula:?} is not known once assumed"
            );
            models.iter_mut().zip(values).for_each(|(holds, value)| {
                *holds &= if is_bound { value <= limit } else { value != 0 }
            });
        }
        let (all, (term, values)) = (Term::all(facts.formulas()), sample(&mut random, 2));
        let (bounds, wrapped) = (facts.bounds(&term), facts.wrap(&term, Sort::Unsigned(2)));
        for ((point, holds), value) in points.iter().zip(models).zip(values) {
            assert_eq!(at(&all, point) == Big::ONE, holds, "{all:?} at {point:?}");
            assert!(
                !holds
                    || (bounds.contains(&value.into())
                        && at(&wrapped, point) == (value & 3).into()),
                "{term:?} given {all:?}"
            );
        }
    }
}

#[test]
fn the_encodings_agree_with_evaluation() {
    let patience = Duration::from_secs(20);
    let (mut random, mut oracle) = (Rng::with_seed(4), Oracle::new(patience, None));
    let mut unsatisfiable = 0;
    for _ in 0..600 {
        let (term, values) = sample(&mut random, 3);
        let wanted = values[random.usize(..values.len())] + random.i128(0..2);
        let formulas = [term.equals(&Term::int(wanted))];
        let (symbols, expected) = (formulas[0].symbols(), !values.contains(&wanted));
        unsatisfiable += usize::from(expected && !symbols.is_empty());
        let exact = oracle.over_bitvectors(&formulas, symbols).unwrap();
        assert!(
            !matches!(exact, Answer::Unknown) && exact.is_unsatisfiable() == expected,
            "{formulas:?}: {exact:?}"
        );
        // Only what an integer encoding leaves open may keep it from an answer.
        let has_bits = Term::have(&formulas, |kind| matches!(kind, Kind::Bits(..)));
        let is_nonlinear = Term::have(&formulas, Kind::is_nonlinear);
        for (answer, is_open) in [
            (oracle.over_integers(&formulas, symbols, patience), has_bits),
            (oracle.over_linear_integers(&formulas, symbols), has_bits || is_nonlinear),
        ] {
            if matches!(answer, Answer::Unknown) {
                assert!(is_open, "{formulas:?}");
            } else {
                assert_eq!(answer.is_unsatisfiable(), expected, "{formulas:?}");
            }
        }
    }
    assert!(unsatisfiable >= 10, "only {unsatisfiable} samples had no model");
}

#[test]
fn the_simplex_refutes_only_what_has_no_model() {
    let (mut random, mut oracle) = (Rng::with_seed(5), Oracle::new(Duration::ZERO, None));
    let (mut refuted, mut satisfied) = (0, 0);
    for _ in 0..6000 {
        let (mut formulas, mut models) = (Vec::new(), vec![true; points().len()]);
        for _ in 0..3 {
            let ((term, values), is_bound) = (sample(&mut random, 2), random.bool());
            let limit = values[random.usize(..values.len())];
            formulas.push(if is_bound {
                term.at_most(&Term::int(limit))
            } else {
                term.equals(&Term::int(limit))
            });
            let holds = |value: i128| if is_bound { value <= limit } else { value == limit };
            models.iter_mut().zip(values).for_each(|(model, value)| *model &= holds(value));
        }
        if let Some(answer) = oracle.by_simplex(&formulas, &Facts::default()) {
            assert_eq!(answer.is_unsatisfiable(), !models.contains(&true), "{formulas:?}");
            *(if answer.is_unsatisfiable() { &mut refuted } else { &mut satisfied }) += 1;
        }
    }
    assert!(refuted >= 200 && satisfied >= 2000, "{refuted} refuted, {satisfied} satisfied");
}

#[test]
fn algebra_keeps_the_models_of_a_formula() {
    let (mut random, points, mut refuted) = (Rng::with_seed(6), points(), 0);
    for _ in 0..3000 {
        let [zero, factor] = [2, 1].map(|depth| sample(&mut random, depth).0);
        let sorts = [Sort::Unbounded, Sort::Unsigned(2), Sort::Unsigned(3), Sort::Signed(3)];
        let [inner, middle, outer] = [(); 3].map(|()| sorts[random.usize(..sorts.len())]);
        let known = [zero.wrap(inner).is_zero()];
        let multiple = zero.wrap(middle).times(&factor).offset(4 * random.u8(..2)).wrap(outer);
        let formula =
            if random.bool() { multiple.is_nonzero() } else { Term::ZERO.less(&multiple) };
        let simpler = algebra::simplified(&formula, &known);
        refuted += usize::from(simpler != formula);
        for point in points.iter().filter(|point| at(&known[0], point) == Big::ONE) {
            assert_eq!(at(&simpler, point), at(&formula, point), "{formula:?} given {known:?}");
        }
    }
    assert!(refuted >= 100, "only {refuted} samples were refuted");
}

#[test]
fn the_pinned_z3_answers_and_not_the_one_that_a_shared_llvm_loads() {
    assert!(cfg!(feature = "vendored") || version().contains("5.5."), "{}", version());
}
