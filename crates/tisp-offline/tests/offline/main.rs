//! The solver, from the outside.

mod brute_force;
mod checker;
mod instances;
mod large;
