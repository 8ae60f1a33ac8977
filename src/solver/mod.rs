//! Searches for a cyclic proof or for inputs that fail. Nothing here is trusted, and none of it
//! does IO: a proof goes to the checker, and inputs go to the interpreter.

mod arrays;
mod bud;
mod choices;
mod companions;
mod exact;
mod footprint;
mod frontier;
mod generalize;
mod graph;
mod layout;
mod lemmas;
mod outline;
mod overlay;
mod policy;
mod prover;
mod refine;
mod shapes;
mod template;
mod worker;

pub use choices::inputs;
pub use exact::{Exact, Find};
pub use frontier::Frontier;
pub use outline::outline;
pub use refine::Refinement;
pub use worker::{Budget, Obstacle, Worker};
