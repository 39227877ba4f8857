//! The real binary, used as a user would.

mod bad_input;
mod floors;
mod orders;
mod referee;
mod report;
mod run;
mod sandbox;
mod solve;
