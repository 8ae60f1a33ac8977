//! Turns terms into goals. Each operator that is not linear gets a variable, and goals that hold
//! of its value: all that defines it where that is linear, and some consequences where it is not.

use super::{Affine, Goal, Linear};
use crate::smt::{Big, BitOp, Kind, Sort, Term};

/// A remainder by more than this is followed only next to the first period.
const LARGEST_MODULUS: i128 = 1 << 32;

fn small(value: &Big) -> Option<i128> {
    i128::try_from(value).ok().filter(|value| *value != i128::MIN)
}

impl Linear {
    /// That `formula` has this `truth`.
    pub fn goal(&mut self, formula: &Term, truth: bool) -> Goal {
        match formula.kind() {
            Some(Kind::Not(inner)) => self.goal(inner, !truth),
            Some(kind @ (Kind::And(terms) | Kind::Or(terms))) => {
                if let Some(known) = self.goals.get(&(formula.clone(), truth)) {
                    return known.clone();
                }
                let each = terms.iter().map(|term| self.goal(term, truth)).collect();
                let is_all = matches!(kind, Kind::And(_)) == truth;
                let goal = if is_all { Goal::All(each) } else { Goal::Any(each) };
                self.goals.insert((formula.clone(), truth), goal.clone());
                goal
            }
            Some(Kind::NotPositive(term)) if truth => Goal::at_most(self.form(term).as_ref(), 0),
            Some(Kind::NotPositive(term)) => Goal::at_least(self.form(term).as_ref(), 1),
            Some(Kind::Zero(term)) => self.zero(term, truth),
            _ => self.zero(formula, !truth),
        }
    }

    fn zero(&mut self, term: &Term, truth: bool) -> Goal {
        let form = self.form(term);
        if truth { Goal::equals(form.as_ref(), 0) } else { Goal::nonzero(form.as_ref()) }
    }

    /// `term` over the variables, unless one of its numbers is too large.
    pub fn form(&mut self, term: &Term) -> Option<Affine> {
        match term.kind() {
            None => small(term.constant()?).map(Affine::constant),
            Some(Kind::Sum(constant, parts)) => {
                let part =
                    |(term, factor): &(Term, Big)| Some((self.variable(term), small(factor)?));
                let mut parts: Vec<(u32, i128)> = parts.iter().map(part).collect::<Option<_>>()?;
                parts.sort_unstable();
                Some(Affine { constant: small(constant)?, parts })
            }
            Some(_) => Some(Affine::variable(self.variable(term))),
        }
    }

    fn variable(&mut self, term: &Term) -> u32 {
        if let Some(known) = self.variables.get(term) {
            return *known;
        }
        let range = self.facts.bounds(term);
        let variable = self.simplex.variable(small(&range.clamp(Big::ZERO)).unwrap_or(0));
        self.variables.insert(term.clone(), variable);
        let own = Affine::variable(variable);
        let low = range.low.as_ref().and_then(small).map(|low| Goal::at_least(Some(&own), low));
        let high = range.high.as_ref().and_then(small).map(|high| Goal::at_most(Some(&own), high));
        let known = Goal::all(low.into_iter().chain(high).chain(self.definition(term, &own)));
        self.require(&known, 0);
        variable
    }

    /// `own - term`.
    fn beyond(&mut self, own: &Affine, term: &Term) -> Option<Affine> {
        own.minus(&self.form(term)?)
    }

    /// What holds of `own`, the value of `term`.
    fn definition(&mut self, term: &Term, own: &Affine) -> Option<Goal> {
        Some(match term.kind()? {
            Kind::Symbol(_) | Kind::Sum(..) | Kind::Relation(..) => return None,
            Kind::Ite(condition, then, otherwise) => self.choice(own, condition, then, otherwise),
            Kind::NotPositive(_) | Kind::Zero(_) | Kind::Not(_) | Kind::And(_) | Kind::Or(_) => {
                self.choice(own, term, &Term::ONE, &Term::ZERO)
            }
            Kind::Div(a, Term::Constant(divisor)) => {
                let divisor = small(divisor)?;
                let rest = self.form(a)?.combined(1, own, -divisor);
                Goal::all([
                    Goal::at_least(rest.as_ref(), 0),
                    Goal::at_most(rest.as_ref(), divisor - 1),
                ])
            }
            Kind::Mod(a, Term::Constant(modulus)) => self.remainder(own, a, small(modulus)?)?,
            Kind::Div(a, divisor) => {
                let rest = a.minus(&term.times(divisor));
                let exact = Term::all([Term::ZERO.at_most(&rest), rest.less(divisor)]);
                self.goal(&Term::any([divisor.is_not_positive(), exact]), true)
            }
            Kind::Mod(a, divisor) => {
                let period = |count: i8| {
                    let rest = a.minus(&divisor.scaled(count));
                    Term::any([rest.less(&Term::ZERO), divisor.at_most(&rest), term.equals(&rest)])
                };
                let below = Term::any([divisor.is_not_positive(), term.less(divisor)]);
                let smaller = Term::any([a.less(&Term::ZERO), term.at_most(a)]);
                self.goal(&Term::all([below, smaller, period(0), period(1)]), true)
            }
            Kind::Bits(op, bits, a, b) => {
                let [a, b] = [a, b].map(|side| side.wrap(Sort::Unsigned(*bits)));
                let order = match op {
                    BitOp::And => [term.at_most(&a), term.at_most(&b)],
                    BitOp::Or => [a.at_most(term), b.at_most(term)],
                    BitOp::Xor => [a.minus(&b).at_most(term), b.minus(&a).at_most(term)],
                };
                self.goal(&Term::all(order.into_iter().chain([term.at_most(&a.plus(&b))])), true)
            }
            Kind::Product(factors) => self.product(term, factors)?,
        })
    }

    fn choice(&mut self, own: &Affine, condition: &Term, then: &Term, otherwise: &Term) -> Goal {
        Goal::any([(true, then), (false, otherwise)].map(|(truth, value)| {
            let is_value = Goal::equals(self.beyond(own, value).as_ref(), 0);
            Goal::all([self.goal(condition, truth), is_value])
        }))
    }

    /// The periods around zero are cases of their own, which keeps large factors out of the simplex.
    fn remainder(&mut self, own: &Affine, a: &Term, modulus: i128) -> Option<Goal> {
        let (whole, taken) = (self.form(a)?, self.beyond(own, a)?.scaled(-1)?);
        let near = [0, -modulus, modulus].map(|multiple| Goal::equals(Some(&taken), multiple));
        let far = Goal::any([
            Goal::at_least(Some(&whole), modulus.checked_mul(2)?),
            Goal::at_most(Some(&whole), -modulus - 1),
        ]);
        let (range, m) = (self.facts.bounds(a), Big::from(modulus));
        if range.at_least(&-&m) && range.at_most(&(&m + &m - Big::ONE)) {
            return Some(Goal::any(near));
        }
        let is_multiple = (modulus <= LARGEST_MODULUS).then(|| {
            let quotient = self.form(&a.div(&Term::int(modulus)));
            Goal::equals(quotient.and_then(|it| taken.combined(1, &it, -modulus)).as_ref(), 0)
        });
        Some(match is_multiple {
            Some(goal) if modulus < LARGEST_MODULUS / 2 => goal,
            _ => {
                Goal::any(near.into_iter().chain([Goal::all([far].into_iter().chain(is_multiple))]))
            }
        })
    }

    /// A product keeps the order of its factors: `x·y` is compared with the multiples of `y` by
    /// small numbers, by the bounds of `x`, and by what else `y` is multiplied with.
    fn product(&mut self, term: &Term, factors: &[Term]) -> Option<Goal> {
        let [a, b] = factors else { return None };
        let mut lemmas = Vec::new();
        for (x, y) in [(a, b), (b, a)] {
            let mut compare = |gap: Term, product: Term, least: i8| {
                let holds = y.scaled(least).at_most(&product);
                lemmas.push(Term::any([y.less(&Term::ZERO), gap.less(&Term::int(least)), holds]));
            };
            let range = self.facts.bounds(x);
            let ends = range.low.into_iter().chain(range.high);
            let ends =
                ends.filter(|end| small(end).is_some_and(|end| end.abs() < LARGEST_MODULUS / 4));
            for number in ends.chain([Big::ZERO, Big::ONE]) {
                let (gap, product) = (x.offset(-&number), term.minus(&y.scaled(number)));
                compare(gap.scaled(-1), product.scaled(-1), 0);
                compare(gap, product, 0);
            }
            for (_, z) in self.products.iter().filter(|(shared, _)| shared == y) {
                let (gap, product) = (x.minus(z), term.minus(&z.times(y)));
                for least in [0, 1] {
                    compare(gap.clone(), product.clone(), least);
                    compare(gap.scaled(-1), product.scaled(-1), least);
                }
            }
        }
        self.products.extend([(a.clone(), b.clone()), (b.clone(), a.clone())]);
        Some(self.goal(&Term::all(lemmas), true))
    }
}
