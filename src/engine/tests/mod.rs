//! Proofs that the checker must reject.

mod damage;
mod deferred;
mod forged;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::Value;

use super::{Limits, ProofError, replay};
use crate::evidence::proof::Stored;
use crate::frontend::{self, Request, Unit};
use crate::ir::Program;
use crate::property::Checks;

fn load(path: PathBuf) -> Program {
    let request = Request { units: vec![Unit::new(path)], ..Request::default() };
    frontend::load(&request).unwrap().program
}

fn limits() -> Limits {
    Limits { deadline: Some(Instant::now() + Duration::from_secs(120)), jobs: 1 }
}

/// Why the checker rejects a proof file, which must be readable. `None` if it is valid.
fn flaw(program: &Program, file: &Value) -> Option<String> {
    let proof = Stored::from_text(&file.to_string()).unwrap().proof;
    match replay(program, Checks::default(), &proof, &limits()) {
        Ok(()) => None,
        Err(ProofError::Invalid(why)) => Some(why),
        Err(error @ (ProofError::Damaged(_) | ProofError::TimedOut)) => panic!("{error}"),
    }
}
