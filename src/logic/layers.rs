//! What the layers of a block's contents say of one byte, as a formula that needs no case split.

use super::{Content, Int, Piece, Value, Write};
use crate::smt::{Facts, Term};

/// A longer run of constant characters is taken as text, which keeps formulas short.
const MAX_SPELLED_TEXT: usize = 12;

impl Write {
    pub fn end(&self) -> Term {
        self.offset.plus(&self.length)
    }

    pub fn covers(&self, at: &Term) -> Term {
        match self.length == Term::ONE {
            true => at.equals(&self.offset),
            false => Term::all([self.offset.at_most(at), at.less(&self.end())]),
        }
    }

    /// The part of a uniform piece that lies in the `length` bytes at `offset`.
    pub(super) fn clipped(&self, offset: &Term, length: &Term, facts: &Facts) -> Write {
        let choose = |a: &Term, b: &Term, if_in_order: &Term, otherwise: &Term| match (
            facts.holds(&a.at_most(b)),
            facts.holds(&b.at_most(a)),
        ) {
            (true, _) => if_in_order.clone(),
            (_, true) => otherwise.clone(),
            _ => Term::ite(&a.at_most(b), if_in_order, otherwise),
        };
        let (own_end, end) = (self.end(), offset.plus(length));
        let low = choose(&self.offset, offset, offset, &self.offset);
        let high = choose(&own_end, &end, &own_end, &end);
        let length = choose(&low, &high, &high.minus(&low), &Term::ZERO);
        Write { offset: low, length, piece: self.piece.clone() }
    }
}

/// `writes`, with each run of more than `limit` constant characters as one piece of text.
pub(super) fn condensed(writes: Vec<Write>, limit: usize) -> Vec<Write> {
    let is_letter = |write: &Write| {
        matches!(&write.piece, Piece::Value(Value::Int(int))
            if int.bits == 8 && int.term.small().is_some_and(|byte| byte % 256 != 0))
    };
    let are_adjacent = |a: &Write, b: &Write| a.end() == b.offset || b.end() == a.offset;
    let runs = writes.chunk_by(|a, b| is_letter(a) && is_letter(b) && are_adjacent(a, b));
    let condense = |run: &[Write]| {
        let (first, last) = (&run[0].offset, &run[run.len() - 1].offset);
        let distance = last.minus(first).small().unwrap_or(0);
        if run.len() <= limit || distance.unsigned_abs() != run.len() as u64 - 1 {
            return run.to_vec();
        }
        let offset = if distance < 0 { last.clone() } else { first.clone() };
        vec![Write { offset, length: Term::int(run.len()), piece: Piece::Text }]
    };
    runs.flat_map(condense).collect()
}

impl Content {
    /// The fields and writes that the `length` bytes at `offset` may touch, topmost first.
    pub(super) fn layers(&self, offset: &Term, length: &Term, facts: &Facts) -> Vec<Write> {
        let mut layers = condensed(self.near(offset, length, facts), MAX_SPELLED_TEXT);
        layers.extend(self.writes.iter().rev().cloned());
        layers.retain(|layer| !facts.holds(&layer.apart(offset, length)));
        layers
    }

    /// That what `says` makes of a piece holds of the topmost one over the byte `at`. It is also
    /// given that byte, if the piece tells it.
    fn topmost(
        &self,
        at: &Term,
        facts: &Facts,
        says: impl Fn(&Piece, Option<Int>) -> Term,
    ) -> Term {
        let said = |piece: &Piece, length: Option<i64>, skip: &Term| match piece
            .part(length, skip, 1, facts)
        {
            Value::Int(byte) => says(piece, Some(byte)),
            Value::Pointer(..) | Value::Any => says(piece, None),
        };
        let (fields, mut above) =
            (condensed(self.near(at, &Term::ONE, facts), MAX_SPELLED_TEXT), Vec::new());
        let mut bottom = None;
        for layer in fields.iter().chain(self.writes.iter().rev()) {
            let covers = layer.covers(at);
            let own = || said(&layer.piece, layer.length.small(), &at.minus(&layer.offset));
            match facts.truth(&covers) {
                Some(false) => {}
                Some(true) => {
                    bottom = Some(own());
                    break;
                }
                None => above.push((covers, own())),
            }
        }
        let bottom = bottom.unwrap_or_else(|| said(&self.rest, None, &Term::ZERO));
        above.into_iter().rev().fold(bottom, |below, (covers, own)| {
            match (own.small(), below.small()) {
                _ if own == below => own,
                (Some(1), _) => Term::any([covers, below]),
                (_, Some(1)) => Term::any([covers.not(), own]),
                _ => Term::any([Term::all([covers.not(), below]), Term::all([covers, own])]),
            }
        })
    }

    /// Holds if the byte `at` is `value`.
    pub fn may_hold(&self, at: &Term, value: &Int, facts: &Facts) -> Term {
        self.topmost(at, facts, |piece, byte| match byte {
            Some(byte) => byte.equals(value, facts),
            None if *piece == Piece::Text => value.equals(&Int::ZERO_BYTE, facts).not(),
            None => Term::TRUE,
        })
    }

    /// Holds if the byte `at` is not zero.
    pub fn may_be_nonzero(&self, at: &Term, facts: &Facts) -> Term {
        self.topmost(at, facts, |_, byte| {
            byte.map_or(Term::TRUE, |byte| byte.equals(&Int::ZERO_BYTE, facts).not())
        })
    }

    /// Holds if the byte `at` was never written.
    pub fn may_be_unset(&self, at: &Term, facts: &Facts) -> Term {
        self.topmost(at, facts, |piece, _| Term::truth(*piece == Piece::ANY))
    }

    /// Holds for some `at` if some byte of `claim` is not what its piece says. With `is_set`, the
    /// piece also says that it was written.
    pub fn may_break(&self, claim: &Write, at: &Term, is_set: bool, facts: &Facts) -> Option<Term> {
        let at = if claim.length == Term::ONE { &claim.offset } else { at };
        let differs = match &claim.piece {
            Piece::Text => self.may_hold(at, &Int::ZERO_BYTE, facts),
            Piece::Data => Term::FALSE,
            zero if *zero == Piece::ZERO => self.may_be_nonzero(at, facts),
            Piece::Value(_) | Piece::Repeat(_) => return None,
        };
        let is_unset = if is_set { self.may_be_unset(at, facts) } else { Term::FALSE };
        Some(Term::all([claim.covers(at), Term::any([differs, is_unset])]))
    }
}
