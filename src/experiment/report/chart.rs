//! Charts: lines with confidence bands, stacked shares, and bars.

use maud::{Markup, html};

use super::axis::{Axis, DAY_S, label};
use super::html::{figure, join, legend, swatch};
use crate::experiment::statistics::Estimate;
use crate::scene::Words;
use crate::words;

// The palette of Okabe and Ito, whose colours stay apart under each common colour blindness.
pub(super) const BLUE: &str = "#0072b2";
const COLOURS: [&str; 7] = [BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Gaps let a line show through another that lies on it.
const DASHES: [&str; 3] = ["none", "8 3", "3 3"];

// The plot's edges in a picture that is about as wide as a phone, so that text keeps its size there.
const LEFT: f64 = 56.0;
const RIGHT: f64 = 386.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 206.0;

/// Dots on more points than this would hide the line.
const MOST_DOTS: usize = 40;

pub(super) struct Line<'a> {
    pub(super) name: &'a str,
    /// Lines with the same style look the same in every chart.
    pub(super) style: usize,
    /// By ascending x.
    pub(super) points: Vec<(f64, Estimate)>,
    /// The x of a point to single out.
    pub(super) mark: Option<f64>,
}

impl Line<'_> {
    fn colour(&self) -> &'static str {
        COLOURS[self.style % COLOURS.len()]
    }

    fn stroke(&self, points: &str) -> Markup {
        let dashes = DASHES[self.style % DASHES.len()];
        html! {
            polyline points=(points) fill="none" stroke=(self.colour()) stroke-width="2"
                stroke-dasharray=(dashes) stroke-linejoin="round" {}
        }
    }
}

/// A part of a whole, in percent at each x.
pub(super) struct Layer {
    pub(super) name: &'static str,
    pub(super) colour: String,
    pub(super) percents: Vec<f64>,
}

pub(super) struct Bar {
    pub(super) name: String,
    pub(super) colour: String,
    pub(super) percent: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Scale {
    Linear,
    Percent,
    Logarithmic,
}

/// What the x axis is.
#[derive(Clone, Copy)]
pub(super) enum Across<'a> {
    /// With its title.
    Count(&'a str),
    /// The same for a figure that need not be whole.
    Figure(&'a str),
    /// Seconds since the start of the run, with the time of day of that start if it has one.
    Time(Option<f64>),
}

impl<'a> Across<'a> {
    fn start(self) -> f64 {
        if let Self::Time(Some(clock_s)) = self { clock_s } else { 0.0 }
    }

    fn axis(self, [smallest, largest]: [f64; 2]) -> Axis {
        match self {
            Self::Count(_) => Axis::between(smallest, largest, 1.0),
            Self::Figure(_) => Axis::between(smallest, largest, 0.0),
            Self::Time(_) => Axis::of_time(self.start(), self.start() + largest),
        }
    }

    /// The axis's title, and the label of a place on it.
    fn labels(self, axis: &Axis) -> (&'a str, Box<dyn Fn(f64) -> String>) {
        let (title, unit) = match (self, axis.ticks[1] - axis.ticks[0]) {
            (Self::Count(title) | Self::Figure(title), _) => (title, 1.0),
            (Self::Time(_), DAY_S..) => ("days", DAY_S),
            (Self::Time(Some(_)), 60.0..) => {
                let clock = |time_s: f64| {
                    format!("{:02}:{:02}", (time_s / 3600.0) as u64 % 24, (time_s / 60.0) as u64 % 60)
                };
                return ("time of day", Box::new(clock));
            }
            (Self::Time(Some(clock_s)), _) => {
                return ("seconds", Box::new(move |time_s| label((time_s - clock_s).round())));
            }
            (Self::Time(None), 3600.0..) => ("hours", 3600.0),
            (Self::Time(None), 60.0..) => ("minutes", 60.0),
            (Self::Time(None), _) => ("seconds", 1.0),
        };
        (title, Box::new(move |value| label(value / unit)))
    }
}

pub(super) struct Chart<'a> {
    pub(super) title: &'a str,
    pub(super) across: Across<'a>,
    pub(super) y_title: &'static str,
    pub(super) scale: Scale,
    /// What the y is asked to reach.
    pub(super) target: Option<f64>,
    /// In which its titles are said.
    pub(super) words: Words,
}

impl<'a> Chart<'a> {
    pub(super) fn new(
        title: &'a str,
        across: Across<'a>,
        y_title: &'static str,
        scale: Scale,
        words: Words,
    ) -> Self {
        Self { title, across, y_title, scale, target: None, words }
    }

    /// Nothing if no line leaves zero.
    pub(super) fn lines(&self, lines: &[Line]) -> Markup {
        let lines: Vec<&Line> = lines.iter().filter(|line| !line.points.is_empty()).collect();
        let points = || lines.iter().flat_map(|line| &line.points);
        let highest = largest(points().map(|(_, y)| y.mean));
        if highest <= 0.0 {
            return Markup::default();
        }
        let means = || points().map(|(_, y)| y.mean).chain(self.target);
        let (lowest, highest) = (smallest(means()), largest(means()));
        // A wide band may run off the chart rather than flatten the lines.
        let room = (highest - lowest).max(0.05 * highest) / 2.0;
        let edges = |sign: f64| {
            points().map(move |(_, y)| y.mean + sign * y.margin.unwrap_or(0.0)).chain(self.target)
        };
        let top = largest(edges(1.0)).min(highest + room);
        let bottom = smallest(edges(-1.0)).max(lowest - room).min(0.97 * highest);
        // Over time, chance alone would fill an axis that fitted it. And one that gains little starts from 0.
        let is_fitted = !matches!(self.across, Across::Time(_)) && bottom > 0.3 * top;
        let bottom = if is_fitted { bottom } else { 0.0 };
        let y = match self.scale {
            Scale::Linear => Axis::between(bottom, top, 0.0),
            Scale::Percent if is_fitted => Axis::between(bottom, top.min(100.0), 0.0),
            Scale::Percent => Axis::linear(100.0, 0.0),
            Scale::Logarithmic => Axis::logarithmic(lowest, top),
        };
        let plot = Plot::new(self.across, points().map(|(x, _)| *x), y);
        let bands = lines.iter().map(|line| plot.band(line));
        let strokes = lines.iter().map(|line| plot.line(line));
        let marks = lines.iter().filter_map(|line| plot.mark(line));
        let rule = |path: String| html! { path.target d=(path) {} };
        let target = self.target.map(|target| rule(format!("M{LEFT} {:.1}H{RIGHT}", plot.at(0.0, target).1)));
        let keys = lines.iter().map(|line| (line.stroke("0,6 20,6"), line.name.to_owned()));
        let keys = keys.chain(
            self.target
                .map(|target| (rule("M0 6h20".to_owned()), format!("target: {}", words::figure(target)))),
        );
        self.frame(&plot, legend(keys), join(bands.chain(target).chain(strokes).chain(marks)))
    }

    /// Nothing without a layer. One x has no width to fill, so it is drawn as bars.
    pub(super) fn stack(&self, xs: &[f64], layers: &[Layer]) -> Markup {
        if layers.is_empty() || xs.len() < 2 {
            let bar = |layer: &Layer| {
                Some(Bar {
                    name: layer.name.into(),
                    colour: layer.colour.clone(),
                    percent: *layer.percents.first()?,
                })
            };
            return bars(self.title, &layers.iter().filter_map(bar).collect::<Vec<_>>(), 100.0);
        }
        let plot = Plot::new(self.across, xs.iter().copied(), Axis::linear(100.0, 0.0));
        let mut below: Vec<(f64, f64)> = xs.iter().map(|&x| (x, 0.0)).collect();
        let area = |Layer { name, colour, percents }: &Layer| {
            let above: Vec<_> = below.iter().zip(percents).map(|(&(x, y), part)| (x, y + part)).collect();
            let outline = plot.path(above.iter().chain(below.iter().rev()).copied());
            below = above;
            html! { polygon points=(outline) fill=(colour) { title { (name) } } }
        };
        let keys = layers.iter().map(|layer| (swatch(&layer.colour), layer.name));
        self.frame(&plot, legend(keys), join(layers.iter().map(area)))
    }

    fn frame(&self, plot: &Plot, legend: Markup, marks: Markup) -> Markup {
        let ([title, y_title], (x_title, x_label)) =
            ([self.title, self.y_title].map(|text| self.words.say(text)), self.across.labels(&plot.x));
        let (centre, middle) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        let picture = html! {
            (legend)
            svg.chart viewBox="0 0 400 248" role="img" aria-label=(title) {
                @for &tick in &plot.x.ticks {
                    @let x = tenths(plot.at(tick - plot.start, 0.0).0);
                    path.rule d=(format!("M{x} {TOP}V{BOTTOM}")) {}
                    text x=(x) y="224" { (x_label(tick)) }
                }
                @for &tick in &plot.y.ticks {
                    @let y = tenths(plot.at(0.0, tick).1);
                    path.rule d=(format!("M{LEFT} {y}H{RIGHT}")) {}
                    text.y x=(LEFT) y=(y) dx="-6" dy="4" { (label(tick)) }
                }
                text x=(centre) y="243" { (x_title) }
                text transform=(format!("translate(9 {middle}) rotate(-90)")) { (y_title) }
                (marks)
            }
        };
        figure(&title, picture)
    }
}

/// Nothing without a bar. One of `full` percent fills its row.
pub(super) fn bars(title: &str, bars: &[Bar], full: f64) -> Markup {
    let rows = html! {
        div.bars {
            @for Bar { name, colour, percent } in bars {
                span { (name) }
                div { i style=(format!("width:{:.1}%;background:{colour}", (100.0 * percent / full).clamp(0.0, 100.0))) {} }
                b { (if full < 100.0 { words::percent(percent / 100.0) } else { format!("{percent:.0}%") }) }
            }
        }
    };
    if bars.is_empty() { Markup::default() } else { figure(title, rows) }
}

pub(super) fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}

fn smallest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

/// Turns values into places in the picture.
struct Plot {
    x: Axis,
    y: Axis,
    /// Where on its axis an x of 0 lies.
    start: f64,
}

impl Plot {
    fn new(across: Across, xs: impl Iterator<Item = f64> + Clone, y: Axis) -> Self {
        Self { x: across.axis([smallest(xs.clone()), largest(xs)]), y, start: across.start() }
    }

    fn at(&self, x: f64, y: f64) -> (f64, f64) {
        (LEFT + (RIGHT - LEFT) * self.x.share(self.start + x), BOTTOM - (BOTTOM - TOP) * self.y.share(y))
    }

    fn path(&self, points: impl Iterator<Item = (f64, f64)>) -> String {
        points.map(|(x, y)| self.at(x, y)).map(|(x, y)| format!("{x:.1},{y:.1} ")).collect()
    }

    /// Broken where a point has no interval. Its outline shows a lone interval as a whisker.
    fn band(&self, line: &Line) -> Markup {
        let colour = line.colour();
        let stretches = line.points.split(|(_, y)| y.margin.is_none()).filter(|points| !points.is_empty());
        let area = |points: &[(f64, Estimate)]| {
            let edge =
                |sign: f64| points.iter().map(move |(x, y)| (*x, y.mean + sign * y.margin.unwrap_or(0.0)));
            let (outline, width) =
                (self.path(edge(1.0).chain(edge(-1.0).rev())), if points.len() == 1 { 8 } else { 0 });
            html! { polygon points=(outline) fill=(colour) stroke=(colour) stroke-width=(width) opacity=".18" {} }
        };
        join(stretches.map(area))
    }

    fn line(&self, line: &Line) -> Markup {
        let dot = |&(x, Estimate { mean, margin }): &(f64, Estimate)| {
            let margin = margin.map(|margin| format!(" ± {}", rounded(margin))).unwrap_or_default();
            let ((cx, cy), x, mean) = (self.at(x, mean), label(x), rounded(mean));
            html! {
                circle cx=(tenths(cx)) cy=(tenths(cy)) r="2.8" fill=(line.colour()) {
                    title { (line.name) " at " (x) ": " (mean) (margin) }
                }
            }
        };
        let dots = join(line.points.iter().filter(|_| line.points.len() <= MOST_DOTS).map(dot));
        let path = self.path(line.points.iter().map(|(x, y)| (*x, y.mean)));
        join([line.stroke(&path), dots])
    }

    fn mark(&self, line: &Line) -> Option<Markup> {
        let &(at, Estimate { mean, .. }) = line.points.iter().find(|(x, _)| Some(*x) == line.mark)?;
        let ((x, y), colour) = (self.at(at, mean), line.colour());
        Some(html! {
            g fill="none" stroke=(colour) stroke-width="1.5" {
                circle cx=(tenths(x)) cy=(tenths(y)) r="6.5" {}
                path d=(format!("M{x:.1} {:.1}V{BOTTOM}", y + 6.5)) stroke-dasharray="3 3" {}
            }
            text.mark x=(tenths(x)) y=(BOTTOM) dy="-6" { (label(at)) }
        })
    }
}

/// A place in the picture, as finely as a screen shows it.
fn tenths(place: f64) -> String {
    format!("{place:.1}")
}

/// To two decimals, or more for a value that would vanish.
fn rounded(value: f64) -> String {
    if value.abs() >= 0.1 { format!("{value:.2}") } else { label(value) }
}
