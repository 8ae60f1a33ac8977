//! Searches for a cyclic proof or for inputs that fail. Nothing here is trusted, and none of it
//! does IO: a proof goes to the checker, and inputs go to the interpreter.

mod arrays;
mod bud;
mod cells;
mod choices;
mod companions;
mod cuts;
mod describe;
mod dimensions;
mod exact;
mod flags;
mod footprint;
mod frontier;
mod generalize;
mod globals;
mod graph;
mod join;
mod layout;
mod lemmas;
mod loans;
mod loops;
mod open;
mod overlay;
mod pairs;
mod places;
mod policy;
mod prover;
mod ranges;
mod refine;
mod relevance;
mod results;
mod scratch;
mod shapes;
mod stages;
mod strings;
mod tallies;
mod template;
mod weights;
mod worker;

pub use choices::inputs;
pub use describe::outline;
pub use exact::{Exact, Find};
pub use frontier::Frontier;
pub use open::Open;
pub use refine::Refinement;
pub use worker::{Budget, Obstacle, Worker};
