//! The figures so far, and how they went.

use bevy_egui::egui::{Grid, RichText, Ui};
use egui_plot::{GridMark, Line, Plot, PlotPoints};

use crate::formats::results::replay::Totals;
use crate::scene::Words;
use crate::viewer::floor::Pane;
use crate::viewer::palette;
use crate::viewer::player::Player;
use crate::words::figure;
use crate::words::percent;

/// A curve has about this many points over a whole run.
const POINTS: usize = 150;

const HEADING_HEIGHT: f32 = 30.0;

/// Rates are over the last minute, or this part of a long run.
const SMOOTHING_PART: f64 = 0.02;

pub(in crate::viewer) fn show_figures(ui: &mut Ui, panes: &[Pane]) {
    // Two runs that call their work by different words share the plain ones.
    let (is_plan, words) = (panes[0].player.run.is_plan, panes[0].player.run.scene.words);
    let words =
        if panes.iter().all(|pane| pane.player.run.scene.words == words) { words } else { Words::default() };
    Grid::new("figures").min_col_width(70.0).min_row_height(17.0).spacing([12.0, 2.0]).show(ui, |ui| {
        let mut row = |label: &str, figure: &dyn Fn(usize, &Player) -> RichText| {
            ui.weak(label);
            panes.iter().enumerate().for_each(|(side, pane)| _ = ui.label(figure(side, &pane.player)));
            ui.end_row();
        };
        let tally = |player: &Player| player.frame().totals.tally;
        row("", &|side, player| RichText::new(&player.run.name).color(palette::RUNS[side]).size(15.0));
        if !is_plan {
            row(&words.say("Packages an hour"), &|_, player| {
                if player.time_s() < player.run.warmup_s {
                    return RichText::new("warming up").size(15.0);
                }
                let rate =
                    3600.0 * tally(player).packages as f64 / tally(player).measured_s.max(player.run.tick_s);
                RichText::new(figure(rate)).size(20.0).strong()
            });
            row("Held back by", &|_, player| {
                let named =
                    player.run.replay.index().summary.as_ref().map(|summary| summary.bottleneck.name());
                RichText::new(named.map_or("…".to_owned(), |name| player.run.scene.words.say(name))).strong()
            });
            row(&words.say("Packages"), &|_, player| tally(player).packages.to_string().into());
        }
        row("Robots waiting", &|_, player| {
            format!("{} of {}", player.frame().waiting(), player.run.radii.len()).into()
        });
        if panes.iter().any(|pane| !pane.player.run.floor.lanes.is_empty()) {
            row("Storage", &|_, player| {
                let pallets: f64 = player.frame().pallets().iter().copied().map(f64::from).sum();
                let places = Some(player.run.floor.places() as f64).filter(|&places| places > 0.0);
                places
                    .map_or("none".to_owned(), |places| format!("{} full", percent(pallets / places)))
                    .into()
            });
        }
        if panes.iter().any(|pane| pane.player.run.low_charge.is_some()) {
            row("Charge", &|_, player| {
                let charges = || player.frame().charges().map(|charge| 100.0 * charge);
                let mean = player.run.low_charge.map(|_| charges().sum::<f32>() / charges().len() as f32);
                mean.map_or("none".to_owned(), |mean| {
                    format!("{mean:.0}%, least {:.0}%", charges().fold(mean, f32::min))
                })
                .into()
            });
        }
        row("Collisions", &|_, player| match (tally(player).collisions, tally(player).wall_collisions) {
            (0, 0) => "0".into(),
            (robots, 0) => RichText::new(robots.to_string()).color(palette::COLLISION),
            (robots, walls) => RichText::new(format!("{robots} + {walls} wall")).color(palette::COLLISION),
        });
        if !is_plan {
            row("Planner time", &|_, player| format!("{:.2} s", tally(player).planner_time_s).into());
            row("Fallbacks", &|_, player| tally(player).fallbacks.to_string().into());
        }
    });
}

pub(in crate::viewer) fn show_charts(ui: &mut Ui, panes: &[Pane], end_s: f64) {
    let small = ((ui.available_height() - 3.0 * HEADING_HEIGHT) / 3.6).clamp(70.0, 150.0);
    let large = 1.6 * small;
    if panes[0].player.run.is_plan {
        return chart(
            ui,
            panes,
            end_s,
            "Robots waiting, %",
            large,
            Curve::Rate(|totals| 100.0 * totals.waited_s),
        );
    }
    chart(
        ui,
        panes,
        end_s,
        &panes[0].player.run.scene.words.say("Packages an hour, lately"),
        large,
        Curve::Rate(|totals| 3600.0 * totals.tally.delivered as f64),
    );
    chart(
        ui,
        panes,
        end_s,
        "Collisions so far",
        small,
        Curve::Total(|totals| totals.tally.contacts() as f64),
    );
    chart(
        ui,
        panes,
        end_s,
        "Planner time, ms a simulated second",
        small,
        Curve::Rate(|totals| 1e3 * totals.tally.planner_time_s),
    );
}

#[derive(Clone, Copy)]
enum Curve {
    Total(fn(&Totals) -> f64),
    /// The total's growth a second.
    Rate(fn(&Totals) -> f64),
}

impl Curve {
    /// Up to `now`.
    fn points(self, history: &[Totals], now: &Totals, end_s: f64) -> Vec<[f64; 2]> {
        let window_s = (SMOOTHING_PART * end_s).max(60.0).min(end_s / 3.0);
        let before = |time_s: f64| history.partition_point(|totals| totals.tally.time_s < time_s);
        let past = &history[..before(now.tally.time_s)];
        let point = |totals: &Totals| match self {
            Self::Total(total) => Some([totals.tally.time_s, total(totals)]),
            Self::Rate(total) => {
                let (time_s, since) = (
                    totals.tally.time_s,
                    history.get(before(totals.tally.time_s - window_s).saturating_sub(1))?,
                );
                (time_s > since.tally.time_s)
                    .then(|| [time_s, (total(totals) - total(since)) / (time_s - since.tally.time_s)])
            }
        };
        past.iter().step_by(history.len().div_ceil(POINTS).max(1)).chain([now]).filter_map(point).collect()
    }
}

fn chart(ui: &mut Ui, panes: &[Pane], end_s: f64, title: &str, height: f32, curve: Curve) {
    ui.add_space(8.0);
    ui.weak(title);
    let points = |Pane { player, .. }: &Pane| {
        curve.points(&player.run.replay.index().history, &player.frame().totals, end_s)
    };
    let curves: Vec<Vec<[f64; 2]>> = panes.iter().map(points).collect();
    let top = curves.iter().flatten().map(|[_, value]| *value).fold(0.0, f64::max);
    // A count has no use for marks at fractions.
    let top = 1.15 * if top > 0.0 && matches!(curve, Curve::Rate(_)) { top } else { top.max(2.0) };
    let plot = Plot::new(title)
        .height(height)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false);
    let plot = plot
        .x_grid_spacer(move |_| round_marks(0.95 * end_s, 4.5))
        .y_grid_spacer(move |_| round_marks(top, (height / 34.0).floor().into()));
    let plot = plot
        .x_axis_formatter(|mark, _| format!("{} s", mark.value))
        .y_axis_formatter(|mark, _| (mark.value as f32).to_string());
    plot.show_grid([false, true]).grid_color(palette::GRID_LINE).grid_fade(0.0).y_axis_min_width(34.0).show(
        ui,
        |plot| {
            plot.set_plot_bounds_x(0.0..=end_s.max(1.0));
            plot.set_plot_bounds_y(-0.04 * top..=top);
            for ((points, pane), colour) in curves.into_iter().zip(panes).zip(palette::RUNS) {
                plot.line(Line::new(&pane.player.run.name, PlotPoints::new(points)).color(colour).width(1.8));
            }
        },
    );
}

/// About `count` round numbers, from 0 to `top`.
fn round_marks(top: f64, count: f64) -> Vec<GridMark> {
    let least = top.max(1e-9) / count.max(3.0);
    let unit = 10_f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|multiple| multiple * unit)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * unit);
    // The plot fades the labels of marks that it takes to be close together.
    (0..=(top / step) as u32).map(|mark| GridMark { value: f64::from(mark) * step, step_size: top }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::Tally;

    #[test]
    fn a_steady_package_every_two_seconds_is_thirty_a_minute_and_the_curve_ends_now() {
        let at = |delivered: u64| Totals {
            tally: Tally { time_s: 2.0 * delivered as f64, delivered, ..Tally::default() },
            waited_s: 0.0,
        };
        let history: Vec<Totals> = (0..500).map(at).collect();
        let points =
            Curve::Rate(|totals| 60.0 * totals.tally.delivered as f64).points(&history, &at(301), 1000.0);
        assert!(points.iter().all(|&[_, ppm]| ppm == 30.0));
        assert_eq!(points.last(), Some(&[602.0, 30.0]));
    }
}
