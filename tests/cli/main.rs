//! The real binary, used as a user would.

mod bad_input;
mod compare;
mod demand;
mod exports;
mod external;
mod fallbacks;
mod floors;
mod handover;
mod interruptions;
mod layout;
mod league;
mod limits;
mod manual;
mod orders;
mod papers;
mod referee;
mod released;
mod report;
mod run;
mod sandbox;
mod saved_files;
mod solve;
mod stored;
mod studies;
mod sweep;
