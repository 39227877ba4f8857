//! What the colours mean, the choice of heat map, and the keys.

use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{
    FontId, Label, Mesh, Painter, Pos2, Rect, RichText, Sense, TextFormat, Ui, Vec2, pos2, vec2,
};

use crate::formats::results::replay::MarkKind;
use crate::scene::Ink;
use crate::scene::Look;
use crate::viewer::floor::{Heat, HeatSpan, View, paint_mark};
use crate::viewer::keys::BINDINGS;
use crate::viewer::palette;
use crate::viewer::run::Run;

const HEAT_CHOICE_WIDTH: f32 = 520.0;

/// `hottest` is the top of the heat map's scale.
pub(in crate::viewer) fn show(ui: &mut Ui, run: &Run, view: &mut View, hottest: f32) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let looks: &[Look] =
            if run.is_plan { &[Look::Unladen, Look::Blocked, Look::Idle] } else { &Look::ALL };
        for &look in looks.iter().filter(|&&look| look != Look::Charging || run.low_charge.is_some()) {
            entry(ui, look.ink().name(), |painter, at| view.sprites.paint_sample(painter, at, 8.0, look));
        }
        for (name, kind) in [("collision", MarkKind::Collision), ("handover", MarkKind::Handover)] {
            entry(ui, name, |painter, at| paint_mark(painter, kind, at, 7.0, 1.0));
        }
        let load = run.scene.stacks.first().map(|_| Ink::Load);
        for ink in run.scene.key.iter().copied().chain(load) {
            let (name, colour) = (&run.scene.name(ink), palette::of(ink));
            entry(ui, name, |painter, at| {
                _ = painter.rect_filled(Rect::from_center_size(at, Vec2::splat(14.0)), 2.0, colour)
            });
        }
        if ui.available_size_before_wrap().x < HEAT_CHOICE_WIDTH {
            ui.end_row();
        } else {
            ui.separator();
        }
        ui.add_sized([32.0, ui.spacing().interact_size.y], Label::new(RichText::new("Heat").weak()));
        for (name, heat) in
            [("off", None), ("traffic", Some(Heat::Traffic)), ("waiting", Some(Heat::Waiting))]
        {
            ui.selectable_value(&mut view.heat, heat, name);
        }
        if view.heat.is_some() {
            ui.separator();
            ui.selectable_value(&mut view.heat_span, HeatSpan::SoFar, "so far");
            ui.selectable_value(&mut view.heat_span, HeatSpan::LastMinute, "last minute");
            heat_scale(ui, hottest);
        }
    });
}

fn entry(ui: &mut Ui, name: &str, paint: impl FnOnce(&Painter, Pos2)) {
    let (rect, _) = ui.allocate_exact_size(Vec2::splat(20.0), Sense::hover());
    paint(ui.painter(), rect.center());
    ui.label(name);
    ui.add_space(5.0);
}

fn heat_scale(ui: &mut Ui, hottest: f32) {
    const STEPS: u16 = 30;
    ui.weak(" 0");
    let (rect, _) = ui.allocate_exact_size(vec2(2.0 * f32::from(STEPS), 10.0), Sense::hover());
    let mut mesh = Mesh::default();
    for step in (0..STEPS).map(f32::from) {
        let band = Rect::from_min_size(pos2(rect.left() + 2.0 * step, rect.top()), vec2(2.0, rect.height()));
        mesh.add_colored_rect(band, palette::heat(step / f32::from(STEPS - 1)));
    }
    ui.painter().add(mesh);
    ui.weak(format!("{:.decimals$}% of the time", 100.0 * hottest, decimals = usize::from(hottest < 0.1)));
}

pub(in crate::viewer) fn show_keys(ui: &mut Ui) {
    show_hints(ui, BINDINGS.iter().map(|binding| (binding.label, binding.effect)));
}

/// Each is a key and its effect.
pub(in crate::viewer) fn show_hints<'a>(ui: &mut Ui, hints: impl IntoIterator<Item = (&'a str, &'a str)>) {
    let format = |color, background| TextFormat {
        font_id: FontId::proportional(11.5),
        color,
        background,
        ..TextFormat::default()
    };
    ui.horizontal_wrapped(|ui| {
        for (label, effect) in hints {
            let mut text = LayoutJob::default();
            text.append(&format!(" {label} "), 0.0, format(palette::TEXT, palette::GRID_LINE));
            text.append(effect, 4.0, format(palette::FAINT_TEXT, palette::PANEL));
            ui.add(Label::new(text).extend());
        }
    });
}
