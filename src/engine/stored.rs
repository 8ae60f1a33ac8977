//! Checks a stored proof, and proves its claim again if it is older than the lowering.

use std::sync::atomic::AtomicBool;

use super::search::{Job, Search, Shared};
use super::{Limits, ProofError, Reason, Verdict, Wanted, replay};
use crate::chc::encode;
use crate::evidence::proof::{Proof, Stored};
use crate::ir::{Program, Site};
use crate::property::Checks;
use crate::smt::{Big, Kind, Term};

/// A stored proof whose claim holds.
pub struct Accepted {
    /// Whether it no longer fitted, so that a new proof was found and checked.
    pub is_proved_again: bool,
    /// The proof that was checked, in today's format.
    pub text: String,
}

/// Checks that `text` proves `program` safe. Only a proof of another revision leads to a search.
pub fn check_stored(
    program: &Program,
    checks: Checks,
    text: &str,
    limits: &Limits,
) -> Result<Accepted, ProofError> {
    let Stored { proof, is_current } = Stored::from_text(text).map_err(ProofError::Damaged)?;
    let claims_this = proof.checks == checks && proof.pointer_bits == program.pointer_bits;
    match replay(program, checks, &proof, limits) {
        Ok(()) => {
            let text = proof.to_text().map_err(ProofError::Damaged)?;
            Ok(Accepted { is_proved_again: false, text })
        }
        Err(ProofError::Invalid(flaw)) if claims_this && !is_current => {
            let text = prove_again(program, &proof, limits).map_err(|why| {
                ProofError::Invalid(format!(
                    "{flaw}; the proof is from another revision of s2td, and {why}"
                ))
            })?;
            Ok(Accepted { is_proved_again: true, text })
        }
        Err(error) => Err(error),
    }
}

/// The text of a new, checked proof of what `old` claims, or why there is none.
fn prove_again(program: &Program, old: &Proof, limits: &Limits) -> Result<String, String> {
    let mut system = encode(program, old.checks);
    system.constants.extend(bounds(old));
    system.constants.sort();
    system.constants.dedup();
    let wanted = Wanted { proof: true, ..Wanted::default() };
    let shared = Shared { limits: *limits, wanted, is_decided: AtomicBool::new(false) };
    let verdict = Search::run(program, &system, &shared, Job::Everything, u32::MAX)
        .map_or(Verdict::Unknown(Reason::Incomplete), |outcome| outcome.verdict);
    let at = |site: Site| format!(" ({})", program.source.describe(site));
    match verdict {
        Verdict::Safe { proof } => proof.ok_or("the new proof cannot be written".into()),
        Verdict::Unsafe(bug) => {
            Err(format!("this one finds a bug: {}{}", bug.kind.name(), at(bug.site)))
        }
        Verdict::Unknown(reason) => Err(format!(
            "its claim could not be proved again: {reason}{}",
            reason.site().map(at).unwrap_or_default()
        )),
    }
}

/// The constants that the invariants of `proof` compare a single number with.
fn bounds(proof: &Proof) -> Vec<Big> {
    let mut found = Vec::new();
    let facts = proof.companions.iter().flat_map(|companion| &companion.formula.facts);
    Term::walk(facts, |kind| {
        if let Kind::NotPositive(term) | Kind::Zero(term) = kind
            && let Some(Kind::Sum(constant, parts)) = term.kind()
            && let [(_, factor)] = parts.as_slice()
        {
            found.push(-constant / factor);
        }
    });
    found
}
