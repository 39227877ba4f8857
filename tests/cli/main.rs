//! The real binary, used as a user would.

mod bad_input;
mod batteries;
mod compare;
mod demand;
mod exports;
mod external;
mod fallbacks;
mod floors;
mod handover;
mod import;
mod interruptions;
mod layout;
mod league;
mod league_ticks;

mod limits;
mod loads;
mod manual;
mod orders;
mod papers;
mod picking;
mod pods;
mod referee;
mod released;
mod report;
mod run;
mod sandbox;
mod saved_files;
mod solve;
mod storage;
mod stored;
mod studies;
mod sweep;
