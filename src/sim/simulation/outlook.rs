//! What the loop of ticks must know after each, to go on.

use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemState;

use crate::scenario::Settings;
use crate::sim::model::{Clock, Events, Halt, Lull, OrderBook, Status};
use crate::sim::{lull, metrics};

#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub(super) now_s: f64,
    pub(super) is_plan_due: bool,
    pub(super) is_between_ticks: bool,
    pub(super) is_lull: bool,
    pub(super) has_events: bool,
    pub(super) status: Option<Status>,
}

type Watched = (
    Res<'static, Clock>,
    Res<'static, Halt>,
    Res<'static, OrderBook>,
    Res<'static, Lull>,
    Res<'static, Events>,
);

/// It knows where the resources are. To look each up by its type would take longer than a small fleet's driving.
pub(super) struct Lookout(SystemState<Watched>);

impl Lookout {
    pub(super) fn new(world: &mut World) -> Self {
        Self(SystemState::new(world))
    }

    pub(super) fn look(&mut self, world: &World, settings: &Settings) -> Outlook {
        let (clock, halt, book, lull, events) = self.0.get(world).expect("every run has these");
        Outlook {
            now_s: clock.now_s(),
            is_plan_due: clock.is_plan_due(),
            is_between_ticks: clock.is_between_ticks(),
            is_lull: lull::has_begun(&lull, &clock),
            has_events: !events.is_empty(),
            status: status(world, settings, (&clock, &halt, &book)),
        }
    }
}

/// A run with no duration ends once it has delivered every order that can be. It still outlasts its warm-up.
pub(super) fn status(
    world: &World,
    settings: &Settings,
    (clock, halt, book): (&Clock, &Halt, &OrderBook),
) -> Option<Status> {
    let stranded = book.withheld.stranded + book.withheld.stranded_on_robots;
    let has_done_its_list = settings.duration_s.is_none()
        && book.unreleased == 0
        && !book.withheld.is_stock_coming
        && metrics::tally(world).delivered + stranded == book.released()
        && clock.now_s() > settings.warmup_s;
    let halted = halt.0.as_ref().map(|(status, _)| *status);
    halted.or((clock.is_over() || has_done_its_list).then_some(Status::Complete))
}
