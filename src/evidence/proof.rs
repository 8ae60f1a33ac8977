//! A cyclic proof as data, and its file format.

use serde::{Deserialize, Serialize};

use crate::logic::{BlockId, Footprint, Formula, Mode, Weakening};
use crate::property::Checks;
use crate::smt::Term;

/// The version of the format that this build writes.
pub const VERSION: u32 = 2;
/// A digest of the lowering, the models and the rules of this build.
const REVISION: &str = env!("S2TD_REVISION");
const FORMAT: &str = "s2td-proof";

crate::ir::id!(/** An index into [`Proof::companions`]. */ CompanionId);

/// A tree from the query, and one from each companion.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub checks: Checks,
    pub pointer_bits: u32,
    #[serde(default)]
    pub mode: Mode,
    pub query: Vec<Step>,
    pub companions: Vec<Companion>,
}

/// A formula that buds link back to.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Companion {
    /// The entry of the summary that it is a part of. An entry names itself; an exit has no
    /// pending predicate and no steps.
    pub summary: Option<CompanionId>,
    pub formula: Formula,
    /// Its tree, in preorder.
    pub steps: Vec<Step>,
}

/// A rule, applied to the first open leaf.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    /// Unfolding passes this many pauses.
    Unfold(u64),
    /// Unfolding splits into this many branches.
    Branch(usize),
    /// The formula holds, or it does not.
    Cases(Term),
    /// The leaf has no model.
    Absurd,
    /// Unfolding reaches an error status, in a state that has no model.
    Refute,
    /// Unfolding reaches the end of the run.
    End,
    Link(Box<Link>),
    /// Unfolding returns from the summarised call, and the state links to an exit.
    Return(Box<Link>),
    /// The callee's state links to the entry of a summary; each exit of that gives a branch.
    Call(Box<Call>),
    /// Likewise, but the call stays folded in the one branch.
    Defer(Box<Call>),
    /// The leaf is still open. Only unfinished trees have this.
    Open,
}

/// A back-link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Link {
    pub weakenings: Vec<Weakening>,
    /// The bud's blocks, in the order of the companion's.
    pub substitution: Vec<BlockId>,
    pub companion: CompanionId,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Call {
    /// Applied to the caller's state first.
    pub weakenings: Vec<Weakening>,
    pub footprint: Footprint,
    /// Which of the callee's numbers become ghosts, after the link's weakenings and substitution.
    pub remembered: Vec<usize>,
    pub link: Link,
}

/// A proof as a file held it.
pub struct Stored {
    pub proof: Proof,
    /// Whether the lowering and the rules that made it are this build's.
    pub is_current: bool,
}

#[derive(Serialize, Deserialize)]
struct File<P> {
    format: String,
    version: u32,
    /// Version 1 has none.
    revision: Option<String>,
    proof: P,
}

impl Companion {
    pub fn is_exit(&self) -> bool {
        self.formula.form.stack.is_empty()
    }
}

impl Step {
    pub fn link(&self) -> Option<&Link> {
        match self {
            Step::Link(link) | Step::Return(link) => Some(link),
            Step::Call(call) | Step::Defer(call) => Some(&call.link),
            Step::Unfold(_)
            | Step::Branch(_)
            | Step::Cases(_)
            | Step::Absurd
            | Step::Refute
            | Step::End
            | Step::Open => None,
        }
    }

    pub fn link_mut(&mut self) -> Option<&mut Link> {
        match self {
            Step::Link(link) | Step::Return(link) => Some(link),
            Step::Call(call) | Step::Defer(call) => Some(&mut call.link),
            Step::Unfold(_)
            | Step::Branch(_)
            | Step::Cases(_)
            | Step::Absurd
            | Step::Refute
            | Step::End
            | Step::Open => None,
        }
    }
}

impl Proof {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.query.iter().chain(self.companions.iter().flat_map(|companion| &companion.steps))
    }

    pub fn to_text(&self) -> Result<String, String> {
        let revision = Some(REVISION.into());
        let file = File { format: FORMAT.into(), version: VERSION, revision, proof: self };
        serde_json::to_string(&file).map(|text| text + "\n").map_err(|error| error.to_string())
    }
}

impl Stored {
    /// Reads a proof, or says what is wrong with the text.
    pub fn from_text(text: &str) -> Result<Stored, String> {
        let text = text.trim_start_matches('\u{feff}');
        let header: File<serde::de::IgnoredAny> =
            serde_json::from_str(text).map_err(|error| error.to_string())?;
        if header.format != FORMAT {
            return Err(format!("its format is not \"{FORMAT}\""));
        }
        if !(1..=VERSION).contains(&header.version) {
            return Err(format!(
                "it has format version {}, and this s2td reads versions 1 to {VERSION}",
                header.version
            ));
        }
        if header.version > 1 && header.revision.is_none() {
            return Err("it names no revision".into());
        }
        let file: File<Proof> = serde_json::from_str(text).map_err(|error| error.to_string())?;
        Ok(Stored { proof: file.proof, is_current: file.revision.as_deref() == Some(REVISION) })
    }
}
