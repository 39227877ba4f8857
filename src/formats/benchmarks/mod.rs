//! The files of MovingAI and of the League of Robot Runners: instances, plans and results.

pub(crate) mod lorr;
pub(crate) mod lorr_export;
pub(crate) mod lorr_paths;
pub(crate) mod lorr_result;
pub(crate) mod paths;
pub(crate) mod scen;
