//! Charts: lines with confidence bands, stacked shares, and bars.

use super::axis::{Axis, label};
use super::html::{Html, escape, figure, html, legend, swatch};
use crate::experiment::statistics::Estimate;

// The palette of Okabe and Ito, whose colours stay apart under each common colour blindness.
pub(super) const BLUE: &str = "#0072b2";
pub(super) const VERMILION: &str = "#d55e00";
pub(super) const GREEN: &str = "#009e73";
pub(super) const PURPLE: &str = "#cc79a7";
pub(super) const ORANGE: &str = "#e69f00";
pub(super) const SKY: &str = "#56b4e9";
pub(super) const GREY: &str = "#999999";
const COLOURS: [&str; 7] = [BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, "#000000"];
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

    fn stroke(&self) -> Html {
        let dashes = DASHES[self.style % DASHES.len()];
        html!("fill='none' stroke='{}' stroke-width='2' stroke-dasharray='{dashes}'", self.colour())
    }
}

/// A part of a whole, in percent at each x.
pub(super) struct Layer {
    pub(super) name: &'static str,
    pub(super) colour: &'static str,
    pub(super) percents: Vec<f64>,
}

pub(super) struct Bar {
    pub(super) name: String,
    pub(super) colour: &'static str,
    pub(super) percent: f64,
}

#[derive(Clone, Copy)]
pub(super) enum Scale {
    Linear,
    Percent,
    Logarithmic,
}

pub(super) struct Chart<'a> {
    pub(super) title: &'a str,
    pub(super) x_title: &'static str,
    pub(super) y_title: &'static str,
    pub(super) scale: Scale,
}

impl Chart<'_> {
    /// Nothing if no line has a point.
    pub(super) fn lines(&self, lines: &[Line]) -> Html {
        let lines: Vec<&Line> = lines.iter().filter(|line| !line.points.is_empty()).collect();
        if lines.is_empty() {
            return Html::default();
        }
        let points = || lines.iter().flat_map(|line| &line.points);
        let highest = largest(points().map(|(_, y)| y.mean));
        // The wide band of two seeds may run off the top rather than flatten the lines.
        let top = largest(points().map(|(_, y)| y.mean + y.margin.unwrap_or(0.0))).min(1.5 * highest);
        let y = match self.scale {
            Scale::Linear => Axis::linear(top, if top > 0.0 { 0.0 } else { 1.0 }),
            Scale::Percent => Axis::linear(100.0, 0.0),
            Scale::Logarithmic => {
                Axis::logarithmic(points().map(|(_, y)| y.mean).fold(highest, f64::min), top)
            }
        };
        let plot = Plot { x: Axis::linear(largest(points().map(|(x, _)| *x)), 1.0), y };
        let bands = lines.iter().map(|line| plot.band(line));
        let strokes = lines.iter().map(|line| plot.line(line));
        let marks = lines.iter().filter_map(|line| plot.mark(line));
        let keys = lines.iter().map(|line| (html!("<path d='M0 6h20' {}/>", line.stroke()), line.name));
        self.frame(&plot, legend(keys), bands.chain(strokes).chain(marks).collect())
    }

    /// Nothing without a layer. One x has no width to fill, so it is drawn as bars.
    pub(super) fn stack(&self, xs: &[f64], layers: &[Layer]) -> Html {
        if layers.is_empty() || xs.len() < 2 {
            let bar = |layer: &Layer| {
                Some(Bar { name: layer.name.into(), colour: layer.colour, percent: *layer.percents.first()? })
            };
            return bars(self.title, &layers.iter().filter_map(bar).collect::<Vec<_>>());
        }
        let plot = Plot { x: Axis::linear(largest(xs.iter().copied()), 1.0), y: Axis::linear(100.0, 0.0) };
        let mut below: Vec<(f64, f64)> = xs.iter().map(|&x| (x, 0.0)).collect();
        let area = |Layer { name, colour, percents }: &Layer| {
            let above: Vec<_> = below.iter().zip(percents).map(|(&(x, y), part)| (x, y + part)).collect();
            let outline = plot.path(above.iter().chain(below.iter().rev()).copied());
            below = above;
            html!("<polygon points='{outline}' fill='{colour}'><title>{name}</title></polygon>")
        };
        let keys = layers.iter().map(|layer| (swatch(layer.colour), layer.name));
        self.frame(&plot, legend(keys), layers.iter().map(area).collect())
    }

    fn frame(&self, plot: &Plot, legend: Html, marks: Html) -> Html {
        let Self { title, x_title, y_title, .. } = self;
        let x_ticks = plot.x.ticks.iter().map(|&tick| {
            let (x, tick) = (plot.at(tick, 0.0).0, label(tick));
            html!("<path class='rule' d='M{x:.1} {TOP}V{BOTTOM}'/><text x='{x:.1}' y='224'>{tick}</text>")
        });
        let y_ticks = plot.y.ticks.iter().map(|&tick| {
            let (y, tick) = (plot.at(0.0, tick).1, label(tick));
            html!(
                "<path class='rule' d='M{LEFT} {y:.1}H{RIGHT}'/>\
                 <text class='y' x='{LEFT}' y='{y:.1}' dx='-6' dy='4'>{tick}</text>"
            )
        });
        let ticks: Html = x_ticks.chain(y_ticks).collect();
        let (centre, middle) = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        let picture = html!(
            "{legend}<svg class='chart' viewBox='0 0 400 248' role='img' aria-label='{}'>{ticks}\
             <text x='{centre}' y='243'>{x_title}</text>\
             <text transform='translate(9 {middle}) rotate(-90)'>{y_title}</text>{marks}</svg>",
            escape(title)
        );
        figure(title, picture)
    }
}

/// Nothing without a bar.
pub(super) fn bars(title: &str, bars: &[Bar]) -> Html {
    let row = |Bar { name, colour, percent }: &Bar| {
        html!(
            "<span>{}</span><div><i style='width:{:.1}%;background:{colour}'></i></div><b>{percent:.0}%</b>",
            escape(name),
            percent.clamp(0.0, 100.0)
        )
    };
    match bars {
        [] => Html::default(),
        _ => figure(title, html!("<div class='bars'>{}</div>", bars.iter().map(row).collect::<Html>())),
    }
}

pub(super) fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::max)
}

/// Turns values into places in the picture.
struct Plot {
    x: Axis,
    y: Axis,
}

impl Plot {
    fn at(&self, x: f64, y: f64) -> (f64, f64) {
        (LEFT + (RIGHT - LEFT) * self.x.share(x), BOTTOM - (BOTTOM - TOP) * self.y.share(y))
    }

    fn path(&self, points: impl Iterator<Item = (f64, f64)>) -> Html {
        points.map(|(x, y)| self.at(x, y)).map(|(x, y)| html!("{x:.1},{y:.1} ")).collect()
    }

    /// Broken where a point has no interval. Its outline shows a lone interval as a whisker.
    fn band(&self, line: &Line) -> Html {
        let colour = line.colour();
        let stretches = line.points.split(|(_, y)| y.margin.is_none()).filter(|points| !points.is_empty());
        let area = |points: &[(f64, Estimate)]| {
            let edge =
                |sign: f64| points.iter().map(move |(x, y)| (*x, y.mean + sign * y.margin.unwrap_or(0.0)));
            let (outline, width) =
                (self.path(edge(1.0).chain(edge(-1.0).rev())), if points.len() == 1 { 8 } else { 0 });
            html!(
                "<polygon points='{outline}' fill='{colour}' stroke='{colour}' stroke-width='{width}' opacity='.18'/>"
            )
        };
        stretches.map(area).collect()
    }

    fn line(&self, line: &Line) -> Html {
        let (colour, name) = (line.colour(), escape(line.name));
        let dot = |&(x, Estimate { mean, margin }): &(f64, Estimate)| {
            let margin = margin.map(|margin| format!(" ± {}", rounded(margin))).unwrap_or_default();
            let ((cx, cy), x, mean) = (self.at(x, mean), label(x), rounded(mean));
            html!(
                "<circle cx='{cx:.1}' cy='{cy:.1}' r='2.8' fill='{colour}'>\
                 <title>{name} at {x}: {mean}{margin}</title></circle>"
            )
        };
        let dots: Html = line.points.iter().filter(|_| line.points.len() <= MOST_DOTS).map(dot).collect();
        let path = self.path(line.points.iter().map(|(x, y)| (*x, y.mean)));
        html!("<polyline points='{path}' {} stroke-linejoin='round'/>{dots}", line.stroke())
    }

    fn mark(&self, line: &Line) -> Option<Html> {
        let &(at, Estimate { mean, .. }) = line.points.iter().find(|(x, _)| Some(*x) == line.mark)?;
        let ((x, y), colour) = (self.at(at, mean), line.colour());
        Some(html!(
            "<g fill='none' stroke='{colour}' stroke-width='1.5'><circle cx='{x:.1}' cy='{y:.1}' r='6.5'/>\
             <path d='M{x:.1} {:.1}V{BOTTOM}' stroke-dasharray='3 3'/></g>\
             <text class='mark' x='{x:.1}' y='{BOTTOM}' dy='-6'>{}</text>",
            y + 6.5,
            label(at)
        ))
    }
}

/// To two decimals, or more for a value that would vanish.
fn rounded(value: f64) -> String {
    if value.abs() >= 0.1 { format!("{value:.2}") } else { label(value) }
}
