//! The real binary, used as a user would.

mod bad_input;
mod referee;
mod run;
mod sandbox;
mod solve;
