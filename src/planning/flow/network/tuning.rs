//! The tuned constants of `flow` on a network, each with what it trades off. A change to any of them changes seeded runs.

// Routes.

/// What a segment costs more, as a share of its time, for each vehicle that means to drive it the other way, up to so many, and for
/// each that goes the same way. More forms firmer lanes, with longer detours.
pub(super) const AGAINST: f32 = 0.8;
pub(super) const MOST_AGAINST: u16 = 4;
pub(super) const ALONG: f32 = 0.02;

/// What a route is expected to lose at a vehicle that is idle, and at one that waits: the least, and the share of its wait so far.
pub(super) const IDLE_S: f32 = 4.0;
pub(super) const WAITING_S: f32 = 1.0;
pub(super) const WAITING_SHARE: f32 = 0.5;
pub(super) const LONGEST_DELAY_S: f32 = 600.0;

/// The weight of the estimate. More spares work on a large plant, and misses some ways round traffic.
pub(super) const ESTIMATE_WEIGHT: f32 = 1.2;

/// A vehicle that waits looks for another way once in this time.
pub(super) const REROUTE_S: f64 = 6.0;

/// Beyond its goal, a way goes on until so many moves past the first junction, and for no more than so many in all. That keeps
/// others out of a dead end until the vehicle is out again.
pub(super) const PAST_JUNCTION: usize = 4;
pub(super) const LONGEST_EXIT: usize = 60;

// Stretches.

/// The most moves of one. Vehicles that meet in a longer single lane have to back out.
pub(super) const LONGEST_STRETCH: usize = 200;

/// One that waits for a stretch of more moves than this looks again only when they are refreshed.
pub(super) const LONG_STRETCH: usize = 30;

/// Stretches and delays are looked at afresh once in this time.
pub(super) const REFRESH_S: f64 = 2.0;

/// An idle vehicle is sent aside when it is this many moves ahead, so that it is gone in time.
pub(super) const SIGHT: usize = 10;

/// The moves that are looked through for a circle of vehicles that would wait for each other.
pub(super) const CIRCLE_WORK: usize = 1500;

/// A vehicle that has waited for this long, and for this many times its stretch's time, is let in before any more pass. The
/// longer, the longer the convoys, and the waits.
pub(super) const PATIENCE_S: f64 = 1.0;
pub(super) const PATIENCE_STRETCHES: f64 = 1.0;

/// A stay of this length is a reason not to follow a vehicle onto a crossing.
pub(super) const STAY_S: f64 = 2.0;

// Making way.

/// So many vehicles of a standoff are tried as the one that goes first.
pub(super) const MOST_TRIED: usize = 16;

/// After a failure, the next try comes this much later for each failure in a row, up to so many.
pub(super) const RETRY_S: f64 = 1.0;
pub(super) const MOST_RETRIES: u32 = 20;

/// A vehicle that has given way so often and got no nearer is let through for so many moves. Fewer setbacks end a to and fro sooner,
/// and disturb a crowd more.
pub(super) const MOST_SETBACKS: u32 = 4;
pub(super) const SET_BACK_REACH: usize = 30;

/// A vehicle that has waited for this long, and for this many times its stretch's time, has everyone moved out of that.
pub(super) const STARVING_S: f64 = 90.0;
pub(super) const STARVING_STRETCHES: f64 = 2.0;
