//! Guesses and checks relations between numbers. Nothing here is trusted: what it finds ends up
//! in a proof, where it is checked again.

mod affine;
mod bounds;
mod candidates;
mod domain;
mod harvest;
mod hull;
mod orders;
mod points;
mod polynomials;
mod predicates;
mod samples;
mod setting;
mod translate;

pub use candidates::Candidates;
use domain::define;
pub use domain::{Domain, Instance, Solved};
pub use hull::{Circle, Dimension, Found, Widening, hull};
pub use orders::{Landmarks, orders};
pub use points::Source;
pub use predicates::Invariants;
pub use setting::{Effort, Setting};
