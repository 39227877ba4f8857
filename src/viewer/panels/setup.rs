//! The top bar: what runs, and the settings to start it again with.

use bevy_egui::egui::{ComboBox, DragValue, RichText, Ui};

use crate::scenario::{Controller, MAX_ROBOTS};
use crate::viewer::keys::Command;
use crate::viewer::source::Setup;

pub(in crate::viewer) fn show(
    ui: &mut Ui,
    title: &str,
    setup: Option<&mut Setup>,
    commands: &mut Vec<Command>,
) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(title).size(18.0).strong());
        let Some(Setup { planners, choices, .. }) = setup else { return };
        let before = choices.clone();
        let label = |ui: &mut Ui, text: &str| {
            ui.add_space(10.0);
            ui.weak(text);
        };
        let menu = |id: &str, chosen: &str| {
            ComboBox::from_id_salt(id).selected_text(chosen).height(600.0).width(120.0)
        };
        label(ui, "Planner");
        menu("planner", &choices.planner).show_ui(ui, |ui| {
            for (name, about) in planners.list() {
                ui.selectable_value(&mut choices.planner, name.to_owned(), name).on_hover_text(about);
            }
        });
        label(ui, "Versus");
        menu("versus", choices.versus.as_deref().unwrap_or("nothing")).show_ui(ui, |ui| {
            ui.selectable_value(&mut choices.versus, None, "nothing");
            for (name, about) in planners.list() {
                ui.selectable_value(&mut choices.versus, Some(name.to_owned()), name).on_hover_text(about);
            }
        });
        label(ui, "Controller");
        menu("controller", choices.controller).show_ui(ui, |ui| {
            for controller in Controller::ALL {
                ui.selectable_value(&mut choices.controller, controller.name(), controller.name())
                    .on_hover_text(controller.about());
            }
        });
        // A menu takes effect at once. A number does when its editing ends, and not at each digit.
        let mut restarts = *choices != before;
        let numbers = [
            ("Robots", DragValue::new(&mut choices.robots).range(1..=MAX_ROBOTS)),
            ("Seed", DragValue::new(&mut choices.seed).range(0..=i64::MAX)),
        ];
        for (text, number) in numbers {
            label(ui, text);
            let response = ui.add(number.speed(0.2).update_while_editing(false));
            restarts |= response.drag_stopped() || (response.changed() && !response.dragged());
        }
        ui.add_space(10.0);
        if ui.button("Restart").clicked() || restarts {
            commands.push(Command::Restart);
        }
    });
}
