//! The remedies that `why` tries: which apply, what each changes, and what it is called.

use std::sync::Arc;

use crate::floor::PortKind;
use crate::formats::Override;
use crate::scenario::{Addition, Lever, Model, PortTime, Quickening, Scenario, Settings, Turns};
use crate::sim::{Simulation, added_robots};
use crate::words::percent;

/// Those that mean anything here, and a sentence on each that does not.
pub(super) fn levers(
    scenario @ Scenario { settings, floor, .. }: &Scenario,
    pull: &Pull,
) -> (Vec<Lever>, Vec<String>) {
    let is_full = settings.fleet.robots + added_robots(settings.fleet.robots) > scenario.room();
    let (is_grid, has_handovers) = (settings.motion.model == Model::Grid, settings.tasks.has_handovers());
    let all = [
        (Lever::Robots, is_full.then_some("More robots are not tried: the floor has no room for them.")),
        (Lever::Speed, is_grid.then_some("Faster robots are not tried: on the grid a move takes a step.")),
        (Lever::Loading, None),
        (Lever::Unloading, None),
        (
            Lever::Traffic,
            has_handovers
                .then_some("A floor with no traffic is not tried: robots must meet to hand over.")
                .or(floor
                    .grid
                    .levels()
                    .map(|_| "A floor with no traffic is not tried: robots must queue for lifts.")),
        ),
    ];
    let possible = all.iter().filter(|(_, obstacle)| obstacle.is_none()).map(|&(lever, _)| lever);
    let quicker = Quickening { factor: 1.0, model: settings.motion.model };
    let of_features = [Lever::Charging, Lever::Handling, Lever::Zone, Lever::LiftSpeed]
        .into_iter()
        .filter(|&lever| settings.sections().any(|section| section.remedy(lever, quicker).is_some()));
    (
        possible.chain(of_features).chain(matches!(pull.lift, Some(Ok(_))).then_some(Lever::Lift)).collect(),
        all.iter()
            .filter_map(|(_, obstacle)| obstacle.map(str::to_owned))
            .chain(pull.lift.clone().and_then(Result::err))
            .collect(),
    )
}

/// How hard the levers are pulled.
#[derive(Clone, Debug, Default)]
pub(super) struct Pull {
    pub(super) factor: f64,
    /// As measured with no remedy.
    pub(super) turns: Arc<Turns>,
    /// One more lift, or why there is none to try.
    lift: Option<Result<Addition, String>>,
}

impl Pull {
    /// Takes what it needs from a run with no remedy.
    pub(super) fn learn_from(&mut self, base: &Simulation) {
        let (scenario, mut resources) = (base.scenario(), base.resource_use());
        resources.sort_by(|a, b| b.waited_s().total_cmp(&a.waited_s()));
        let busiest: Vec<&str> = resources.iter().map(|resource| &*resource.resource).collect();
        self.lift = scenario
            .settings
            .sections()
            .find_map(|section| section.addition(Lever::Lift, scenario, &busiest));
        self.turns = base.turns().into();
    }

    fn addition(&self, lever: Lever) -> Option<&Addition> {
        self.lift.as_ref().filter(|_| lever == Lever::Lift)?.as_ref().ok()
    }

    fn quickening(&self, settings: &Settings) -> Quickening {
        Quickening { factor: self.factor, model: settings.motion.model }
    }

    /// Zones and lifts are laid with the floor, so their levers are pulled before it is built.
    pub(super) fn before_floor(&self, lever: Lever, mut settings: Settings) -> Vec<Override> {
        let (quicker, sections) = (self.quickening(&settings), settings.sections.0.iter_mut());
        let pulled = sections.filter(|section| {
            matches!(lever, Lever::Zone | Lever::LiftSpeed) && section.remedy(lever, quicker).is_some()
        });
        let changes = pulled.map(|section| {
            section.pull(lever, quicker);
            Override::new(section.name(), section.to_toml(), "a remedy")
        });
        changes
            .chain(self.addition(lever).map(|more| Override::new(more.key, more.value.clone(), "a remedy")))
            .collect()
    }

    pub(super) fn apply(&self, lever: Lever, scenario: &mut Scenario) {
        let quicker = self.quickening(&scenario.settings);
        match lever {
            Lever::Zone | Lever::Lift | Lever::LiftSpeed => return,
            Lever::Speed => scenario.settings.fleet.quicken(self.factor),
            Lever::Loading => quicken_ports(scenario, PortKind::Loading, quicker),
            Lever::Unloading => quicken_ports(scenario, PortKind::Unloading, quicker),
            Lever::Traffic => scenario.pass_through = Some(Arc::clone(&self.turns)),
            Lever::Handling => scenario
                .settings
                .fleet
                .types
                .iter_mut()
                .flat_map(|kind| &mut kind.handling_s)
                .for_each(|time_s| quicker.shorten(time_s)),
            Lever::Robots | Lever::Charging => {}
        }
        scenario.settings.sections.0.iter_mut().for_each(|section| section.pull(lever, quicker));
    }

    pub(super) fn describe(&self, lever: Lever, Scenario { settings, .. }: &Scenario) -> String {
        let (robots, ports, quicker) = (settings.fleet.robots, &settings.ports, self.quickening(settings));
        let at_ports = |work, time_s| quicker.describe(work, ports.times.is_empty().then_some(time_s), 0.0);
        let added = self.addition(lever).map(|more| more.words.clone());
        added
            .or_else(|| settings.sections().find_map(|section| section.remedy(lever, quicker)))
            .unwrap_or_else(|| match lever {
                Lever::Robots => format!("{} robots in place of {robots}", robots + added_robots(robots)),
                Lever::Speed => format!("robots that are {} faster", percent(self.factor - 1.0)),
                Lever::Loading => at_ports("loading", ports.load_s),
                Lever::Unloading => at_ports("unloading", ports.unload_s),
                Lever::Traffic => "no traffic between ports".to_owned(),
                Lever::Charging | Lever::Handling | Lever::Zone | Lever::Lift | Lever::LiftSpeed => {
                    unreachable!("only a section offers this lever")
                }
            })
    }
}

fn quicken_ports(
    Scenario { settings, floor, port_times, .. }: &mut Scenario,
    kind: PortKind,
    quicker: Quickening,
) {
    let ports = &mut settings.ports;
    let usual_s = if kind == PortKind::Loading { &mut ports.load_s } else { &mut ports.unload_s };
    let of_types = settings.fleet.types.iter_mut().filter_map(|own| {
        if kind == PortKind::Loading { own.load_s.as_mut() } else { own.unload_s.as_mut() }
    });
    of_types.chain([usual_s]).for_each(|time_s| *time_s = quicker.of_s(*time_s));
    for (time, _) in port_times.iter_mut().zip(&floor.ports).filter(|(_, port)| port.kind.serves(kind)) {
        *time = time.map(|time| match time {
            PortTime::Fixed(time_s) => PortTime::Fixed(quicker.of_s(time_s)),
            drawn => drawn.scaled(quicker.factor.recip()),
        });
    }
}
