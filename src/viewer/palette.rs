//! The window's colours: those of the scene, and those of its own panels.

use bevy_egui::egui::{self, Color32, Theme};

use crate::floor::PortKind;
use crate::scene::Ink;

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub(super) const fn of(ink: Ink) -> Color32 {
    rgb(ink.shades()[1])
}

pub(super) const BACKDROP: Color32 = rgb(0x0d1016);
pub(super) const PANEL: Color32 = rgb(0x161a22);
pub(super) const GROUND: Color32 = of(Ink::Ground);
pub(super) const GRID_LINE: Color32 = rgb(0x272e3c);
pub(super) const WALL: Color32 = of(Ink::Wall);
pub(super) const SHELVING: Color32 = of(Ink::Stock);
pub(super) const PALLETS: Color32 = of(Ink::Load);
pub(super) const PARKING: Color32 = of(Ink::Parking);
pub(super) const ZONE: Color32 = of(Ink::Zone);
pub(super) const PLAN: Color32 = rgb(0xc4cde0);
pub(super) const LANE: Color32 = of(Ink::Lane);
pub(super) const TEXT: Color32 = of(Ink::Text);
pub(super) const FAINT_TEXT: Color32 = rgb(0x97a1b5);

pub(super) const LADEN: Color32 = of(Ink::Laden);
pub(super) const UNLADEN: Color32 = of(Ink::Unladen);
pub(super) const BLOCKED: Color32 = of(Ink::Blocked);
pub(super) const CHARGING: Color32 = of(Ink::Charging);

pub(super) const COLLISION: Color32 = of(Ink::Collision);
pub(super) const HANDOVER: Color32 = of(Ink::Handover);
pub(super) const WAIT: Color32 = rgb(0xffb480);
pub(super) const CHOSEN: Color32 = rgb(0xffffff);

/// The run on the left, and the one on the right.
pub(super) const RUNS: [Color32; 2] = [rgb(0x3ee6b0), rgb(0xb8a1ff)];

pub(super) fn port(kind: PortKind) -> Color32 {
    of(Ink::of_port(kind))
}

/// From 0 to 1. It grows steadily lighter, so that it reads without colour.
pub(super) fn heat(level: f32) -> Color32 {
    const STOPS: [Color32; 5] = [GROUND, rgb(0x51127c), rgb(0xb73779), rgb(0xfc8961), rgb(0xfcfdbf)];
    let along = level.clamp(0.0, 1.0) * (STOPS.len() - 1) as f32;
    let stop = (along as usize).min(STOPS.len() - 2);
    STOPS[stop].lerp_to_gamma(STOPS[stop + 1], along - stop as f32)
}

pub(super) fn apply(context: &egui::Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (PANEL, PANEL, BACKDROP);
        visuals.widgets.noninteractive.fg_stroke.color = TEXT;
        visuals.widgets.noninteractive.bg_stroke.color = GRID_LINE;
        visuals.widgets.inactive.fg_stroke.color = TEXT;
        (visuals.widgets.inactive.weak_bg_fill, visuals.widgets.inactive.bg_fill) = (GRID_LINE, GRID_LINE);
        (visuals.widgets.hovered.weak_bg_fill, visuals.widgets.hovered.bg_fill) = (WALL, WALL);
        (visuals.weak_text_color, visuals.hyperlink_color) = (Some(FAINT_TEXT), UNLADEN);
        (style.spacing.button_padding, style.spacing.interact_size.y) = (egui::vec2(8.0, 3.0), 22.0);
        style.interaction.selectable_labels = false;
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How linear red, green and blue look with normal sight, protanopia, deuteranopia and tritanopia
    /// (Machado, Oliveira and Fernandes, 2009).
    const SIGHTS: [[[f32; 3]; 3]; 4] = [
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ];

    #[test]
    fn the_main_states_stay_apart_under_each_colour_blindness() {
        use bevy::color::color_difference::EuclideanDistance;
        use bevy::color::{LinearRgba, Oklaba};
        let colours = [Ink::Laden, Ink::Unladen, Ink::Blocked, Ink::Stalled, Ink::Ground].map(of);
        for sight in SIGHTS {
            let seen = colours.map(|colour| {
                let linear = egui::Rgba::from(colour);
                let [r, g, b] =
                    sight.map(|row| (0..3).map(|at| row[at] * linear[at]).sum::<f32>().clamp(0.0, 1.0));
                Oklaba::from(LinearRgba::rgb(r, g, b))
            });
            for (a, b) in (0..colours.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                // In Oklab, about 0.02 is just noticeable.
                assert!(
                    seen[a].distance(&seen[b]) > 0.1,
                    "{:?} and {:?} under {sight:?}",
                    colours[a],
                    colours[b]
                );
            }
        }
    }
}
