//! The few words above a floor: which run it is, and how that stands.

use bevy_egui::egui::{Align2, Color32, FontId, Rect, Ui, pos2, vec2};

use super::palette;
use super::player::Player;
use super::run::Run;
use crate::experiment::origin::Label;
use crate::sim::Summary;
use crate::words::figure;

pub(super) type Caption = (String, Color32);

/// On every frame, so that no picture of a new run passes for the stored one.
pub(super) fn origin(run: &Run) -> Option<Caption> {
    Some(match run.label()? {
        Label::Credit(words) => (words, palette::FAINT_TEXT),
        Label::Unchecked(words) => (words, palette::LADEN),
        Label::Differs(words) => (words, palette::COLLISION),
    })
}

pub(super) fn remarks(run: &Run) -> impl Iterator<Item = Caption> {
    run.remarks.iter().map(|words| (words.clone(), palette::LADEN))
}

/// The figures stay at 0 until it is over.
pub(super) fn warm_up(player: &Player) -> Option<Caption> {
    let warmup_s = player.run.warmup_s;
    (player.time_s() < warmup_s)
        .then(|| (format!("Warming up: packages count from {warmup_s} s"), palette::LADEN))
}

/// Only the last frame so far has one. `wants_more` is whether the playhead would go on if it could.
pub(super) fn status(player: &Player, wants_more: bool) -> Option<Caption> {
    let run = &player.run;
    if !player.is_at_end() {
        let is_waiting = wants_more && player.time_s() >= run.ready_s();
        return is_waiting.then(|| ("Simulating…".to_owned(), palette::FAINT_TEXT));
    }
    if let Some(trouble) = run.trouble() {
        return Some((trouble, palette::COLLISION));
    }
    let index = run.replay.index();
    let Summary { ppm, verdict, .. } = index.summary.as_ref()?;
    let result = format!("Finished: {} packages an hour. The bottleneck is {verdict}", figure(60.0 * ppm));
    Some((run.scene.words.say(result.trim_end_matches(" The bottleneck is ")), palette::TEXT))
}

/// Along a pane's top edge. One that does not fit there goes below.
pub(super) fn paint(ui: &Ui, pane: Rect, captions: impl Iterator<Item = Caption>) {
    const MARGIN: f32 = 20.0;
    let (painter, mut at) = (ui.painter_at(pane), pane.min + vec2(MARGIN, 4.0));
    let mut next_line = at;
    for (text, colour) in captions {
        let galley = painter.layout(text, FontId::proportional(14.0), colour, pane.width() - 2.0 * MARGIN);
        if at.x + galley.size().x > pane.right() {
            at = next_line;
        }
        let rect = Align2::LEFT_TOP.anchor_size(at, galley.size());
        painter.rect_filled(rect.expand2(vec2(6.0, 2.0)), 4.0, palette::BACKDROP.gamma_multiply(0.9));
        painter.galley(at, galley, colour);
        at = pos2(rect.right() + 16.0, rect.top());
        next_line.y = next_line.y.max(rect.bottom() + 6.0);
    }
}
