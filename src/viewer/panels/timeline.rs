//! Play, step, speed, and a timeline that shows when robots waited and collided.

use bevy_egui::egui::{Button, ComboBox, Mesh, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};

use crate::viewer::floor::Pane;
use crate::viewer::keys::Command;
use crate::viewer::palette;
use crate::viewer::playhead::{Extent, Playhead, SPEEDS};

const HEIGHT: f32 = 30.0;

pub(in crate::viewer) fn show(
    ui: &mut Ui,
    playhead: &mut Playhead,
    extent: Extent,
    panes: &[Pane],
    commands: &mut Vec<Command>,
) {
    ui.horizontal(|ui| {
        ui.set_height(HEIGHT);
        let buttons = [
            ("⏮", "One tick back", Command::Step { is_forward: false }),
            (if playhead.is_playing { "⏸" } else { "▶" }, "Play or pause", Command::PlayOrPause),
            ("⏭", "One tick on", Command::Step { is_forward: true }),
        ];
        for (icon, hint, command) in buttons {
            commands.extend(
                ui.add_sized([34.0, HEIGHT], Button::new(icon))
                    .on_hover_text(hint)
                    .clicked()
                    .then_some(command),
            );
        }
        let name = |speed: usize| {
            if SPEEDS[speed].is_finite() { format!("{}×", SPEEDS[speed]) } else { "fastest".to_owned() }
        };
        ComboBox::from_id_salt("speed")
            .selected_text(name(playhead.speed))
            .width(76.0)
            .height(400.0)
            .show_ui(ui, |ui| {
                (0..SPEEDS.len())
                    .rev()
                    .for_each(|speed| drop(ui.selectable_value(&mut playhead.speed, speed, name(speed))));
            });
        let end = clock(extent.end_s);
        ui.label(
            RichText::new(format!("{:>width$} / {end}", clock(playhead.shown_s(extent)), width = end.len()))
                .monospace(),
        );
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), HEIGHT), Sense::CLICK | Sense::DRAG);
        if let Some(pointer) = response.interact_pointer_pos() {
            commands.push(Command::Seek(f64::from((pointer.x - rect.left()) / rect.width()) * extent.end_s));
        }
        paint(ui, rect, playhead, extent, panes);
    });
}

/// Each run has a strip, in which the height is the share of robots that wait.
fn paint(ui: &Ui, rect: Rect, playhead: &Playhead, extent: Extent, panes: &[Pane]) {
    let x =
        |time_s: f64| rect.left() + rect.width() * (time_s / extent.end_s.max(extent.tick_s)).min(1.0) as f32;
    let (painter, height, mut mesh) = (ui.painter(), rect.height() / panes.len() as f32, Mesh::default());
    painter.rect_filled(rect, 3.0, palette::BACKDROP);
    for (row, Pane { player, .. }) in panes.iter().enumerate() {
        let (top, bottom) = (rect.top() + height * row as f32, rect.top() + height * (row + 1) as f32 - 1.0);
        let bar = |from_s: f64, to_s: f64, top: f32, bottom: f32| Rect {
            min: pos2(x(from_s), top),
            max: pos2(x(to_s), bottom),
        };
        mesh.add_colored_rect(bar(0.0, player.run.ready_s(), top, bottom), palette::GRID_LINE);
        for [before, after] in player.run.replay.index().history.array_windows() {
            let (from_s, to_s) = (before.tally.time_s, after.tally.time_s);
            let waiting = ((after.waited_s - before.waited_s) / (to_s - from_s)).clamp(0.0, 1.0) as f32;
            mesh.add_colored_rect(
                bar(from_s, to_s, bottom - waiting * (bottom - top), bottom),
                palette::BLOCKED.gamma_multiply(0.8),
            );
            if after.tally.contacts() > before.tally.contacts() {
                mesh.add_colored_rect(
                    bar(from_s, to_s, top, top + 4.0).expand2(vec2(0.5, 0.0)),
                    palette::COLLISION,
                );
            }
        }
    }
    painter.add(mesh);
    painter.vline(x(playhead.wanted_s), rect.y_range(), Stroke::new(1.0, palette::FAINT_TEXT));
    painter.rect_filled(
        Rect::from_center_size(pos2(x(playhead.shown_s(extent)), rect.center().y), vec2(4.0, HEIGHT + 4.0)),
        2.0,
        palette::CHOSEN,
    );
}

/// As `h:mm:ss.s`, without the hours while there are none.
fn clock(time_s: f64) -> String {
    let tenths = (time_s * 10.0).round() as u64;
    let (hours, minutes, seconds, tenths) =
        (tenths / 36_000, tenths / 600 % 60, tenths / 10 % 60, tenths % 10);
    match hours {
        0 => format!("{minutes}:{seconds:02}.{tenths}"),
        _ => format!("{hours}:{minutes:02}:{seconds:02}.{tenths}"),
    }
}
