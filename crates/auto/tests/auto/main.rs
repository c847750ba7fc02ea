//! `auto` as its users meet it.

mod common;
mod endings;
mod engines;
mod families;
mod invariants;
mod kinds;
mod prior;
mod promises;
mod restarts;
mod traces;
mod traps;
mod trials;
mod wrapped;
