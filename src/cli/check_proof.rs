//! `s2td check-proof`.

use serde_json::json;

use super::args::{AnswerFormat, CheckProof};
use super::job::with_program;
use super::output::{Output, Status, check_destinations};
use super::{Error, pretty};
use crate::engine::{self, Accepted, ProofError, Reason};
use crate::text::{self, printable};

const LARGEST_PROOF: u64 = 1 << 30;

const HOLDS: &str = "every step of the proof holds for this program";
const PROVED_AGAIN: &str = "the proof is from another revision of s2td and no longer fits, \
    so its claim was proved again, and every step of the new proof holds for this program";

pub fn run(args: &CheckProof) -> Result<Output, Error> {
    let cut_short =
        |reason: &Reason| answer(args, Status::Unknown, "unknown", &reason.to_string(), false);
    let damaged = |why| Error::Proof { path: args.proof.clone(), why };
    with_program(&args.program, &args.limits, &cut_short, |job, loaded, limits| {
        let sources = loaded.program.source.files.iter().map(|file| &file.path);
        let inputs: Vec<_> = job.files.iter().chain(sources).cloned().collect();
        check_destinations(args.upgrade.as_deref().as_slice(), &inputs)?;
        let text =
            text::read(&args.proof, LARGEST_PROOF).map_err(|error| damaged(error.to_string()))?;
        match engine::check_stored(&loaded.program, job.request.checks, &text, limits) {
            Ok(accepted) => Ok(accept(args, accepted)),
            Err(ProofError::Invalid(why)) => {
                Ok(answer(args, Status::Refuted, "invalid", &why, false))
            }
            Err(ProofError::Damaged(why)) => Err(damaged(why)),
            Err(ProofError::TimedOut) => Ok(cut_short(&Reason::Timeout)),
        }
    })
}

fn accept(args: &CheckProof, Accepted { is_proved_again, text }: Accepted) -> Output {
    let reason = if is_proved_again { PROVED_AGAIN } else { HOLDS };
    let mut output = answer(args, Status::Success, "valid", reason, is_proved_again);
    match &args.upgrade {
        Some(path) => output.add_file(path, text),
        None if is_proved_again => output.tell("note", "`--upgrade FILE` saves the new proof"),
        None => {}
    }
    output
}

fn answer(
    args: &CheckProof,
    status: Status,
    verdict: &str,
    reason: &str,
    proved_again: bool,
) -> Output {
    let text = match args.format {
        AnswerFormat::Human => format!("{verdict}: {}\n", printable(reason)),
        AnswerFormat::Json => pretty(&json!({
            "version": 1, "verdict": verdict, "reason": reason, "proved_again": proved_again,
        })),
    };
    Output::new(status, text)
}
