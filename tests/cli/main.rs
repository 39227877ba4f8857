//! The real binary, used as a user would.

mod bad_input;
mod compare;
mod external;
mod fallbacks;
mod floors;
mod handover;
mod interruptions;
mod limits;
mod manual;
mod orders;
mod papers;
mod referee;
mod report;
mod run;
mod sandbox;
mod saved_files;
mod solve;
mod stored;
mod sweep;
