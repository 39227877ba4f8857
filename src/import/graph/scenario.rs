//! The scenario that a route graph is printed as.

use std::path::Path;

use super::Proposal;
use super::stops::Stops;
use crate::words::{count, figure, rounded};

/// The width of a vehicle whose file gives only its length: this share of that, and no more than a forklift's.
const WIDTH_SHARE: f64 = 0.7;
const WIDEST_GUESS_M: f64 = 1.2;

/// TOML text on one line, so that it can stand in a comment too.
fn text(name: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", name.chars().map(escape).collect::<String>())
}

fn list<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    format!("[{}]", names.into_iter().map(|name| text(name)).collect::<Vec<_>>().join(", "))
}

fn commented(line: &str, comment: &str) -> String {
    format!("{line:25} # {comment}")
}

fn figures<const N: usize>(figures: [(&str, Option<f64>); N]) -> impl Iterator<Item = String> {
    figures.into_iter().filter_map(|(key, figure)| Some(format!("{key} = {:?}", rounded(figure?))))
}

impl Proposal<'_> {
    /// `graph` is the file's path, as the scenario is to name it.
    pub(crate) fn scenario(&self, graph: &Path) -> String {
        let (plant, facts) = (&self.file.plant, self.file.facts);
        let mut lines = vec![
            format!(
                "# {}: {}, {}, {} m. Run it with `waresim run FILE`.",
                self.file.format,
                count(facts.nodes, "node"),
                count(facts.edges, "edge"),
                figure(facts.length_m)
            ),
            "duration_s = 3600\n\n[floor]".to_owned(),
            format!("graph = {}", text(&graph.to_string_lossy())),
        ];
        if !plant.doors.is_empty() {
            lines.push(commented("door_s = 3.0", "a guess: the file has doors, but not their times"));
        }
        if self.stops.as_ref().is_some_and(|stops| stops.is_restricted) {
            lines.push(commented(
                "heed_loads = false",
                "or a load could not get from one station to the next",
            ));
        }
        lines.extend([String::new(), self.places(), String::new(), self.fleet()]);
        if let Some(lift) = plant.lifts.first() {
            lines.push("\n# The file's lifts run with default times. An entry sets a lift's own:".to_owned());
            lines.push(format!(
                "# [[lifts]]\n# name = {}\n# speed_mps = 1.0\n# door_s = 4.0",
                text(&lift.name)
            ));
        }
        lines.join("\n")
    }

    fn places(&self) -> String {
        let Some(Stops { own, guessed, chargers, .. }) = &self.stops else {
            return "# The file's stations are used. To choose others, name stations or nodes:\n\
                    # [floor.places]\n# loading = [\"a\"]\n# unloading = [\"b\"]"
                .to_owned();
        };
        let stops = list(own.iter().chain(guessed));
        let remark = match own.len() {
            0 => "these are guesses: name your own stations or nodes".to_owned(),
            known => {
                format!("after the file's {}, these are guesses: name your own", count(known, "station"))
            }
        };
        let mut lines =
            vec![commented("[floor.places]", &remark), format!("loading = {stops}\nunloading = {stops}")];
        lines.extend(chargers.iter().map(|kept| {
            commented(&format!("charging = {}", list(kept)), "without those that serve as stations")
        }));
        lines.join("\n")
    }

    fn fleet(&self) -> String {
        let robots = commented(
            &format!("robots = {}", self.robots),
            "a guess: `waresim size` finds how many you need",
        );
        let heading = |remark| vec![commented("[fleet]", remark), robots.clone()];
        let mut lines;
        match (self.factsheet, self.file.vehicle) {
            (Some(sheet), _) => {
                lines = heading("the vehicle of the factsheet");
                lines.extend(figures([
                    ("length_m", Some(sheet.length_m)),
                    ("width_m", Some(sheet.width_m)),
                    ("pivot_m", sheet.pivot_m),
                    ("unladen_mps", sheet.speed_mps),
                    ("laden_mps", sheet.speed_mps),
                    ("accel_mps2", sheet.accel_mps2),
                    ("turn_s", sheet.turn_s),
                ]));
            }
            (None, Some(vehicle)) => {
                lines = heading("the vehicle of the file");
                lines.extend(figures([("length_m", Some(vehicle.length_m)), ("width_m", vehicle.width_m)]));
                let guess =
                    vehicle.width_m.is_none().then(|| (WIDTH_SHARE * vehicle.length_m).min(WIDEST_GUESS_M));
                lines.extend(
                    figures([("width_m", guess)])
                        .map(|line| commented(&line, "a guess: the file gives only a length")),
                );
                lines.extend(figures([
                    ("pivot_m", vehicle.pivot_m),
                    ("unladen_mps", vehicle.speed_mps),
                    ("laden_mps", vehicle.speed_mps),
                    ("reverse_mps", vehicle.reverse_mps.filter(|&speed| speed > 0.0)),
                ]));
            }
            (None, None) => {
                lines = heading("discs of the default size: give length_m and width_m for your vehicle")
            }
        }
        lines.join("\n")
    }
}
