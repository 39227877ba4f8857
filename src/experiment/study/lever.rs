//! The remedies that `why` tries: which apply, what each changes, and what it is called.

use std::sync::Arc;

use crate::floor::PortKind;
use crate::formats::Override;
use crate::scenario::{Lever, Model, PortTime, Quickening, Scenario, Settings, Turns};
use crate::sim::added_robots;
use crate::words::percent;

/// Those that mean anything here, and a sentence on each that does not.
pub(super) fn levers(Scenario { settings, floor, .. }: &Scenario) -> (Vec<Lever>, Vec<String>) {
    let is_full =
        settings.fleet.robots + added_robots(settings.fleet.robots) > floor.grid.free_cells().count();
    let (is_grid, has_handovers) = (settings.motion.model == Model::Grid, settings.tasks.has_handovers());
    let all = [
        (Lever::Robots, is_full.then_some("More robots are not tried: the floor has no room for them.")),
        (Lever::Speed, is_grid.then_some("Faster robots are not tried: on the grid a move takes a step.")),
        (Lever::Loading, None),
        (Lever::Unloading, None),
        (
            Lever::Traffic,
            has_handovers.then_some("A floor with no traffic is not tried: robots must meet to hand over."),
        ),
    ];
    let possible = all.iter().filter(|(_, obstacle)| obstacle.is_none()).map(|&(lever, _)| lever);
    let quicker = Quickening { factor: 1.0, model: settings.motion.model };
    let of_features = [Lever::Charging, Lever::Handling, Lever::Zone]
        .into_iter()
        .filter(|&lever| settings.sections().any(|section| section.remedy(lever, quicker).is_some()));
    (
        possible.chain(of_features).collect(),
        all.iter().filter_map(|(_, obstacle)| obstacle.map(str::to_owned)).collect(),
    )
}

/// How hard the levers are pulled.
#[derive(Clone, Debug, Default)]
pub(super) struct Pull {
    pub(super) factor: f64,
    /// As measured with no remedy.
    pub(super) turns: Arc<Turns>,
}

impl Pull {
    fn quickening(&self, settings: &Settings) -> Quickening {
        Quickening { factor: self.factor, model: settings.motion.model }
    }

    /// Zones are laid with the floor, so that lever is pulled before it is built.
    pub(super) fn before_floor(&self, lever: Lever, mut settings: Settings) -> Vec<Override> {
        let (quicker, sections) = (self.quickening(&settings), settings.sections.0.iter_mut());
        let pulled =
            sections.filter(|section| lever == Lever::Zone && section.remedy(lever, quicker).is_some());
        let changes = pulled.map(|section| {
            section.pull(lever, quicker);
            Override::new(section.name(), section.to_toml(), "the lever `zone`")
        });
        changes.collect()
    }

    pub(super) fn apply(&self, lever: Lever, scenario: &mut Scenario) {
        let quicker = self.quickening(&scenario.settings);
        match lever {
            Lever::Zone => return,
            Lever::Speed => scenario.settings.fleet.quicken(self.factor),
            Lever::Loading => quicken_ports(scenario, PortKind::Loading, quicker),
            Lever::Unloading => quicken_ports(scenario, PortKind::Unloading, quicker),
            Lever::Traffic => scenario.pass_through = Some(Arc::clone(&self.turns)),
            Lever::Robots | Lever::Charging | Lever::Handling => {}
        }
        scenario.settings.sections.0.iter_mut().for_each(|section| section.pull(lever, quicker));
    }

    pub(super) fn describe(&self, lever: Lever, Scenario { settings, .. }: &Scenario) -> String {
        let (robots, ports, quicker) = (settings.fleet.robots, &settings.ports, self.quickening(settings));
        let at_ports = |work, time_s| quicker.describe(work, ports.times.is_empty().then_some(time_s), 0.0);
        settings.sections().find_map(|section| section.remedy(lever, quicker)).unwrap_or_else(
            || match lever {
                Lever::Robots => format!("{} robots in place of {robots}", robots + added_robots(robots)),
                Lever::Speed => format!("robots that are {} faster", percent(self.factor - 1.0)),
                Lever::Loading => at_ports("loading", ports.load_s),
                Lever::Unloading => at_ports("unloading", ports.unload_s),
                Lever::Traffic => "no traffic between ports".to_owned(),
                Lever::Charging | Lever::Handling | Lever::Zone => {
                    unreachable!("only a section offers this lever")
                }
            },
        )
    }
}

fn quicken_ports(
    Scenario { settings, floor, port_times, .. }: &mut Scenario,
    kind: PortKind,
    quicker: Quickening,
) {
    let ports = &mut settings.ports;
    let usual_s = if kind == PortKind::Loading { &mut ports.load_s } else { &mut ports.unload_s };
    *usual_s = quicker.of_s(*usual_s);
    for (time, _) in port_times.iter_mut().zip(&floor.ports).filter(|(_, port)| port.kind == kind) {
        *time = time.map(|time| match time {
            PortTime::Fixed(time_s) => PortTime::Fixed(quicker.of_s(time_s)),
            drawn => drawn.scaled(quicker.factor.recip()),
        });
    }
}
