//! Upper bounds on linear terms, which rise along a ladder so that they rise only so often.

use std::rc::Rc;

use crate::smt::{Big, Term};

/// `term ≤ limit`.
#[derive(Clone, Debug)]
pub struct Bound {
    pub term: Term,
    /// `None` until a first state is known.
    pub limit: Option<Big>,
    /// The values that the limit may rise to, sorted.
    ladder: Rc<[Big]>,
    /// How often it may still do so.
    rungs: u32,
}

impl Bound {
    pub fn new(term: Term, ladder: Rc<[Big]>, rungs: u32) -> Self {
        Bound { term, limit: None, ladder, rungs }
    }

    pub fn formula(&self) -> Term {
        self.limit
            .as_ref()
            .map_or(Term::FALSE, |limit| self.term.at_most(&Term::int(limit.clone())))
    }

    /// Makes room for `value`, going no higher than `ceiling`, which is at least as high. With
    /// `exactly`, no rung is used. Returns whether the bound still says anything.
    pub fn raise(&mut self, value: Option<Big>, ceiling: Option<Big>, exactly: bool) -> bool {
        let Some(value) = value else { return false };
        let natural = self.term.range().high;
        let limit = match &self.limit {
            Some(limit) if *limit >= value => return true,
            None => Some(value),
            Some(_) if exactly => Some(value),
            Some(_) => {
                let rung = self
                    .ladder
                    .iter()
                    .find(|rung| **rung >= value)
                    .filter(|_| self.rungs > 0)
                    .cloned();
                self.rungs = self.rungs.saturating_sub(1);
                // One below the type's limit is what keeps `i + 1` from wrapping.
                let nearly = natural
                    .as_ref()
                    .map(|natural| natural - Big::ONE)
                    .filter(|nearly| *nearly >= value && self.term.symbols().len() == 1);
                [rung, nearly, ceiling].into_iter().flatten().min()
            }
        };
        self.limit = limit.filter(|limit| natural.as_ref().is_none_or(|natural| limit < natural));
        self.limit.is_some()
    }
}
