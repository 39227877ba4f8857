//! The real binary, used as a user would.

mod bad_input;
mod compare;
mod external;
mod floors;
mod handover;
mod orders;
mod referee;
mod report;
mod run;
mod sandbox;
mod solve;
mod sweep;
