//! `s2td check-proof`.

use serde_json::json;

use super::args::{AnswerFormat, CheckProof};
use super::job::with_program;
use super::output::{Output, Status};
use super::{Error, pretty};
use crate::engine::{self, ProofError, Reason};
use crate::text::{self, printable};

const LARGEST_PROOF: u64 = 1 << 30;

pub fn run(args: &CheckProof) -> Result<Output, Error> {
    let answer = |status, verdict: &str, reason: &str| {
        let text = match args.format {
            AnswerFormat::Human => format!("{verdict}: {}\n", printable(reason)),
            AnswerFormat::Json => {
                pretty(&json!({"version": 1, "verdict": verdict, "reason": reason}))
            }
        };
        Output::new(status, text)
    };
    let cut_short = |reason: &Reason| answer(Status::Unknown, "unknown", &reason.to_string());
    let damaged = |why| Error::Proof { path: args.proof.clone(), why };
    with_program(&args.program, &args.limits, &cut_short, |job, loaded, limits| {
        let text =
            text::read(&args.proof, LARGEST_PROOF).map_err(|error| damaged(error.to_string()))?;
        match engine::check_proof(&loaded.program, job.request.checks, &text, limits) {
            Ok(()) => Ok(answer(
                Status::Success,
                "valid",
                "every step of the proof holds for this program",
            )),
            Err(ProofError::Invalid(step)) => Ok(answer(Status::Refuted, "invalid", &step)),
            Err(ProofError::Damaged(why)) => Err(damaged(why)),
            Err(ProofError::TimedOut) => Ok(cut_short(&Reason::Timeout)),
        }
    })
}
