//! The editor's panels: the tools, the file, and the fields of what is chosen.

use bevy_egui::egui::{
    Button, DragValue, Id, Key, Label, Modal, RichText, Sense, TextEdit, Ui, Vec2, emath::Numeric,
};

use super::figures::{Demand, FIELDS, Field, Figures};
use super::sketch::is_port;
use super::tools::{TOOLS, Tool};
use super::{Act, Editor, Question};
use crate::features::zones::ZoneSettings;
use crate::floor::Grid;
use crate::scenario::MAX_ROBOTS;
use crate::viewer::palette;
use crate::viewer::panels::legend;
use crate::words::count;

const HINTS: [(&str, &str); 8] = [
    ("Drag", "draw a rectangle"),
    ("Right drag", "pan"),
    ("Wheel", "zoom"),
    ("F", "fit"),
    ("Ctrl Z  Ctrl Y", "undo, redo"),
    ("Ctrl S", "save"),
    ("R", "run"),
    ("Q", "quit"),
];

/// A rule that a zone may have, and the value that it starts with.
fn rule<T: Numeric>(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<T>,
    (first, range): (T, std::ops::RangeInclusive<T>),
    unit: &str,
) {
    ui.horizontal(|ui| {
        let mut is_on = value.is_some();
        ui.checkbox(&mut is_on, label);
        *value = is_on.then(|| value.unwrap_or(first));
        if let Some(value) = value {
            ui.add(
                DragValue::new(value)
                    .range(range)
                    .clamp_existing_to_range(false)
                    .speed(0.02)
                    .max_decimals(if T::INTEGRAL { 0 } else { 2 })
                    .suffix(unit),
            );
        }
    });
}

fn zone_fields(ui: &mut Ui, zone: &mut ZoneSettings, types: &[String]) {
    let mut name = zone.name.clone().unwrap_or_default();
    if ui.add(TextEdit::singleline(&mut name).hint_text("name")).changed() {
        zone.name = Some(name).filter(|name| !name.is_empty());
    }
    rule(ui, "Speed limit", &mut zone.speed_mps, (0.5, 0.05..=10.0), " m/s");
    rule(ui, "Share of speed", &mut zone.speed_share, (0.5, 0.01..=1.0), "");
    rule(ui, "Most robots", &mut zone.max_robots, (1, 1..=MAX_ROBOTS as u32), "");
    rule(ui, "Door opens in", &mut zone.open_s, (3.0, 0.0..=3600.0), " s");
    match zone.open_s {
        Some(_) => rule(ui, "Stays open for", &mut zone.stays_open_s, (5.0, 0.0..=3600.0), " s"),
        None => zone.stays_open_s = None,
    }
    for kind in types {
        let mut is_closed = zone.closed_to.iter().any(|name| name.eq_ignore_ascii_case(kind));
        if ui.checkbox(&mut is_closed, format!("Closed to {kind}")).changed() {
            zone.closed_to.retain(|name| !name.eq_ignore_ascii_case(kind));
            zone.closed_to.extend(is_closed.then(|| kind.clone()));
        }
    }
}

impl Editor {
    pub(super) fn show_top(&mut self, ui: &mut Ui, acts: &mut Vec<Act>) {
        ui.horizontal(|ui| {
            ui.label(RichText::new(&self.title).size(18.0).strong());
            ui.add_sized(
                [60.0, 22.0],
                Label::new(RichText::new(if self.is_saved() { "saved" } else { "unsaved" }).weak()),
            );
            for (label, act) in
                [("Save", Act::Save), ("Undo", Act::Undo), ("Redo", Act::Redo), ("Run", Act::Run)]
            {
                acts.extend(ui.button(label).clicked().then_some(act));
            }
            ui.add_space(10.0);
            ui.weak("Robots");
            ui.add(
                DragValue::new(&mut self.sketch.robots)
                    .range(1..=MAX_ROBOTS)
                    .speed(0.2)
                    .update_while_editing(false),
            );
            ui.add_space(10.0);
            if !self.sketch.levels.is_empty() {
                return;
            }
            ui.weak("Cells");
            let mut size = self.sketch.size();
            // With no speed they can only be typed. A drag through a small size would lose cells.
            size.iter_mut().for_each(|side| {
                _ = ui.add(
                    DragValue::new(side).range(1..=Grid::MAX_SIDE).speed(0.0).update_while_editing(false),
                )
            });
            if size != self.sketch.size() {
                self.sketch.resize(size);
            }
        });
    }

    pub(super) fn show_tools(&mut self, ui: &mut Ui, acts: &mut Vec<Act>) {
        for (key, name, tool) in TOOLS {
            ui.horizontal(|ui| {
                let (swatch, _) = ui.allocate_exact_size(Vec2::splat(16.0), Sense::hover());
                ui.painter().rect_filled(swatch, 3.0, tool.colour());
                let button = Button::selectable(self.tool == tool, name).shortcut_text(key.symbol_or_name());
                acts.extend(
                    ui.add(button.min_size([ui.available_width(), 22.0].into()))
                        .clicked()
                        .then_some(Act::Take(tool)),
                );
            });
        }
        ui.separator();
        match self.tool {
            Tool::Paint(_) => {}
            Tool::Lane => _ = ui.weak("Drag in the direction of travel."),
            Tool::Zone => self.show_zones(ui),
            Tool::Name => self.show_name(ui),
        }
        ui.separator();
        self.show_figures(ui);
    }

    fn show_figures(&mut self, ui: &mut Ui) {
        const FIRST_RATE: f64 = 120.0;
        let Figures { values, demand } = &mut self.sketch.figures;
        for (Field { label, unit, range, .. }, value) in FIELDS.iter().zip(values) {
            let Some(value) = value else { continue };
            ui.horizontal(|ui| {
                ui.label(*label);
                let field = DragValue::new(value).range(range.clone()).clamp_existing_to_range(false);
                ui.add(field.speed(0.02).max_decimals(2).suffix(*unit).update_while_editing(false));
            });
        }
        let mut rate = match *demand {
            Demand::Unlimited => None,
            Demand::PerHour(rate) => Some(rate),
            Demand::Other => {
                ui.weak("The demand is set in the file.");
                return;
            }
        };
        rule(ui, "Demand", &mut rate, (FIRST_RATE, 1.0..=1e6), " an hour");
        *demand = rate.map_or(Demand::Unlimited, Demand::PerHour);
        if rate.is_none() {
            ui.weak("With none, work never runs out.");
        }
    }

    fn show_name(&mut self, ui: &mut Ui) {
        let Some(port) = self.chosen.port.filter(|&xy| is_port(self.sketch.at(xy))) else {
            ui.weak("Click a port.");
            return;
        };
        let field = ui.add(TextEdit::singleline(&mut self.typed_name).hint_text("name"));
        if std::mem::take(&mut self.wants_name) {
            field.request_focus();
        }
        if field.changed() {
            self.sketch.name(port, &self.typed_name);
        }
        ui.weak("Cells with one name are one port.");
    }

    fn show_zones(&mut self, ui: &mut Ui) {
        let types: Vec<String> =
            self.file.settings.fleet.types.iter().filter_map(|kind| kind.name.clone()).collect();
        match self.chosen.zone.filter(|&place| place < self.sketch.zones.len()) {
            Some(place) => {
                zone_fields(ui, &mut self.sketch.zones[place].1, &types);
                ui.weak("Shift and drag adds cells, and Ctrl and drag takes them away.");
                if ui.button("Remove this zone").clicked() {
                    self.sketch.zones.remove(place);
                    self.chosen.zone = None;
                }
            }
            None => _ = ui.weak("Drag to draw a zone, or click one."),
        }
        ui.separator();
        for (place, (_, zone)) in self.sketch.zones.iter().enumerate() {
            ui.selectable_value(&mut self.chosen.zone, Some(place), zone.label());
        }
    }

    pub(super) fn show_status(&self, ui: &mut Ui) {
        let cut_off = self.canvas.cut_off_cells;
        // Always one line, so that the floor does not move under the pointer.
        let (words, colour) = match (&self.notice, &self.fault) {
            (Some(notice), _) => (notice.clone(), palette::LADEN),
            (_, Some(fault)) => (fault.clone(), palette::COLLISION),
            _ if cut_off > 0 => (
                format!("Cut off, and walls to robots: {}, in red.", count(cut_off, "free cell")),
                palette::WAIT,
            ),
            _ => ("Every free cell can be reached.".to_owned(), palette::FAINT_TEXT),
        };
        ui.add(Label::new(RichText::new(words).color(colour)).truncate());
        ui.add_space(3.0);
        legend::show_hints(ui, HINTS);
    }

    /// Returns the answer, once there is one.
    pub(super) fn ask(&mut self, ui: &Ui, question: Question) -> Option<Act> {
        let (words, answers): (_, &[_]) = match question {
            Question::Close => (
                "has changes that are not saved.",
                &[(Key::S, "Save and close", Act::SaveAndClose), (Key::D, "Discard them", Act::Close)],
            ),
            Question::Overwrite => (
                "has been changed by another program.",
                &[
                    (Key::O, "Overwrite that", Act::Overwrite),
                    (Key::L, "Load it, and lose my changes", Act::Reload),
                ],
            ),
        };
        let dialog = Modal::new(Id::new("question")).show(ui.ctx(), |ui| {
            ui.label(RichText::new(format!("{} {words}", self.title)).size(16.0));
            ui.add_space(8.0);
            let chosen = |ui: &mut Ui, &(key, label, act): &(Key, &str, Act)| {
                (ui.add(Button::new(label).shortcut_text(key.name())).clicked()
                    || ui.input(|input| input.key_pressed(key)))
                .then_some(act)
            };
            let all = answers.iter().chain([&(Key::Escape, "Go on drawing", Act::Deselect)]);
            ui.horizontal(|ui| all.fold(None, |answer, offered| chosen(ui, offered).or(answer))).inner
        });
        self.question = self.question.filter(|_| dialog.inner.is_none());
        dialog.inner
    }
}
