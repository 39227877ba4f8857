//! From a picture of a plan, or a robot's own map, to a floor. `graph` proposes a scenario for a route graph.

mod bitmap;
mod doubts;
mod gaps;
mod graph;
mod lattice;
mod masks;
mod overlay;
mod scenario;
mod source;

use std::path::{Path, PathBuf};

use self::bitmap::{Bitmap, Counter};
pub(crate) use self::graph::Proposal;
use self::lattice::{Cells, Lattice};
pub(crate) use self::masks::SpeedScale;
pub(crate) use self::source::Reading;
use self::source::Source;
use crate::features::zones::ZoneSettings;
use crate::floor::{Grid, MapFrame, Point, PortKind};
use crate::formats::floors::ros::RosMap;
use crate::scenario::{InputError, Place};
use crate::words::{count, figure};

/// By default: a robot's radius in cells, and a speck's size in metres, or in pixels if that is more.
const RADIUS_CELLS: f64 = 0.35;
const SPECK_M: f64 = 0.1;
const SPECK_PX: f64 = 2.0;

/// Nothing this large is a speck by default.
const LARGEST_SPECK_CELLS: f64 = 0.34;

/// With this share of the floor walled off, the wrong part may have been kept.
const MUCH_WALLED_OFF: f64 = 0.5;

const GAPS_NAMED: usize = 8;

/// Positions are in the map's metres.
pub(crate) struct Tracing {
    pub(crate) reading: Reading,
    pub(crate) cell_m: f64,
    pub(crate) radius_m: Option<f64>,
    pub(crate) speck_m: Option<f64>,
    pub(crate) inside: Option<[f64; 2]>,
    pub(crate) keepout: Option<PathBuf>,
    pub(crate) speed: Option<(PathBuf, SpeedScale)>,
    pub(crate) ports: Vec<(PortKind, [f64; 2])>,
}

pub(crate) struct Traced {
    source: Source,
    cells: Cells,
    /// Of the cells.
    frame: MapFrame,
    radius_m: f64,
    /// Row by row.
    symbols: Vec<u8>,
    kept_out: Option<Bitmap>,
    zones: Vec<ZoneSettings>,
    /// In pixels.
    gaps: Vec<[f64; 2]>,
    /// What was done.
    pub(crate) notes: Vec<String>,
    /// Where the floor may not be what the plan shows.
    pub(crate) warnings: Vec<String>,
}

impl Tracing {
    pub(crate) fn trace(&self, path: &Path) -> Result<Traced, InputError> {
        let source = Source::read(path, self.reading)?;
        let (pixels, radius_m) =
            (source.frame(), self.radius_m.unwrap_or((1e3 * RADIUS_CELLS * self.cell_m).round() / 1e3));
        let lattice =
            Lattice { corner: [0.0; 2], side: self.cell_m / pixels.unit_m, radius: radius_m / pixels.unit_m };
        let in_file = |error: InputError| error.at(Place::whole(path.display()));
        self.check_scale(&source, lattice).map_err(in_file)?;
        let (mut ink, mut notes) =
            (source.ink(), if let Source::Ros(map) = &source { map.notes.clone() } else { Vec::new() });
        let usual_px = (SPECK_M / pixels.unit_m).max(SPECK_PX).min(LARGEST_SPECK_CELLS * lattice.side);
        let speck_px = (self.speck_m.map_or(usual_px, |speck_m| speck_m / pixels.unit_m) + 1e-6) as usize;
        self.clean(&mut ink, &source, speck_px, &mut notes);
        let mut mask = |path: &Path| {
            let mask = RosMap::read(path)?;
            notes.extend_from_slice(&mask.notes);
            masks::check_yaw(&mask, pixels).map(|()| mask)
        };
        let speed =
            self.speed.as_ref().map(|(path, scale)| mask(path).map(|mask| (mask, *scale))).transpose()?;
        let mut kept_out =
            self.keepout.as_deref().map(mask).transpose()?.map(|mask| masks::kept_out(&mask, pixels, &ink));
        if let Some(kept_out) = &mut kept_out {
            // A mask is mostly drawn on a copy of the map, and has its specks.
            kept_out.remove_specks(speck_px);
            let added = kept_out.set().filter(|&pixel| !std::mem::replace(&mut ink.is_set[pixel], true));
            let area_m2 = added.count() as f64 * pixels.unit_m * pixels.unit_m;
            notes.push(format!("the keep-out mask takes {} m² of free floor", figure(area_m2)));
        }
        let inside = self.inside.map(|place| pixels.to_floor(place)).map(|Point { x, y }| [x, y]);
        let cells = lattice.fit(&Counter::new(&ink), inside).ok_or_else(|| {
            let place = if inside.is_some() { "near --inside" } else { "anywhere on this plan" };
            let fix = "check the scale and --radius-m; a plan that is light on dark needs --negate";
            in_file(InputError::new(format!("a robot {} m wide does not fit {place}", 2.0 * radius_m), fix))
        })?;
        let zones = match speed {
            Some((mask, scale)) => masks::speed_zones(&mask, scale, pixels, &cells)?,
            None => Vec::new(),
        };
        let [x, y] = cells.lattice.corner;
        let frame = MapFrame { origin_m: pixels.to_map(Point { x, y }), unit_m: self.cell_m, ..pixels };
        let symbols = cells.free.is_set.iter().map(|&is_free| if is_free { b'.' } else { b'@' }).collect();
        let gaps = gaps::find(&ink, &cells);
        let warnings =
            [cells.light_ink(&source), cells.narrowed_aisles(&ink)].into_iter().flatten().collect();
        let mut traced =
            Traced { warnings, source, cells, frame, radius_m, symbols, kept_out, zones, gaps, notes };
        self.ports.iter().try_for_each(|&(kind, place)| traced.add_port(kind, place))?;
        traced.describe(self.speed.is_some());
        traced.notes.extend(self.ports.is_empty().then(|| "the floor has no ports yet, so trips are between random cells. Add them with --load and --unload, or in `waresim edit`".to_owned()));
        traced.warnings.extend(traced.closed_gaps());
        Ok(traced)
    }

    fn check_scale(&self, source: &Source, lattice: Lattice) -> Result<(), InputError> {
        let [width, height] =
            [source.picture().width, source.picture().height].map(|side| (side as f64 / lattice.side).ceil());
        let (cause, fix) = if width.max(height) > f64::from(Grid::MAX_SIDE) {
            let least_m = self.cell_m * width.max(height) / f64::from(Grid::MAX_SIDE);
            (
                format!(
                    "at this scale the floor is {width} × {height} cells, and the most is {} a side",
                    Grid::MAX_SIDE
                ),
                format!("check the scale, or give --cell-m {:.2} or more", least_m + 0.005),
            )
        } else if lattice.side < 1.0 - 1e-9 {
            (
                format!("a pixel is {} m, which is more than a cell", figure(source.frame().unit_m)),
                "check the scale, or export a larger picture".to_owned(),
            )
        } else if 2.0 * lattice.radius > lattice.side {
            (
                format!("this robot is wider than a cell of {} m", self.cell_m),
                "raise --cell-m, or lower --radius-m".to_owned(),
            )
        } else {
            return Ok(());
        };
        Err(InputError::new(cause, fix))
    }

    /// Removes the specks, and fills in what is outside the building.
    fn clean(&self, ink: &mut Bitmap, source: &Source, speck_px: usize, notes: &mut Vec<String>) {
        let pixel_m = source.frame().unit_m;
        let size_m = |pixels: usize| figure(pixels as f64 * pixel_m);
        notes.push(format!(
            "{}: {} × {} pixels, which is {} × {} m",
            source.image().display(),
            ink.width,
            ink.height,
            size_m(ink.width),
            size_m(ink.height)
        ));
        let is_mostly_ink = 3 * ink.set().count() > 2 * ink.is_set.len();
        if is_mostly_ink && matches!(source, Source::Plain { .. }) {
            notes.push(
                "most of the picture is taken for walls. If the floor is what is dark, use --negate"
                    .to_owned(),
            );
        }

        // On a robot's own map, what sticks out of a wall has been measured.
        let has_burrs = speck_px > 0 && matches!(source, Source::Plain { .. });
        let specks = ink.remove_specks(speck_px) + if has_burrs { ink.remove_burrs() } else { 0 };
        notes.extend((specks > 0).then(|| {
            format!(
                "{} of up to {} m ignored; --speck-m 0 keeps all",
                count(specks, "speck"),
                size_m(speck_px)
            )
        }));
        if self.inside.is_none() && ink.fill_outside() {
            notes.push("what is outside the building's outline is left out".to_owned());
        }
    }
}

impl Traced {
    fn add_port(&mut self, kind: PortKind, place @ [x_m, y_m]: [f64; 2]) -> Result<(), InputError> {
        let (free, point) = (&self.cells.free, self.frame.to_floor(place));
        let centre =
            |cell: usize| Point { x: free.xy(cell)[0] as f64 + 0.5, y: free.xy(cell)[1] as f64 + 0.5 };
        let vacant = (0..self.symbols.len()).filter(|&cell| self.symbols[cell] == b'.');
        let nearest =
            vacant.min_by(|&a, &b| (centre(a) - point).length().total_cmp(&(centre(b) - point).length()));
        let Some(cell) = nearest.filter(|&cell| point.offset_from_square(centre(cell)).length() < 1e-9)
        else {
            let fix = nearest.map_or("use fewer ports".to_owned(), |cell| {
                format!("the nearest that is free is at {}", self.frame.label(centre(cell)))
            });
            return Err(InputError::new(
                format!("the {} port at x = {x_m} m, y = {y_m} m is on no free cell", kind.name()),
                fix,
            ));
        };
        self.symbols[cell] = kind.letter() as u8;
        Ok(())
    }

    fn describe(&mut self, has_speed_mask: bool) {
        let Cells { lattice, free, cut_off } = &self.cells;
        let shift_m =
            |axis: usize| lattice.corner[axis].rem_euclid(lattice.side) * self.source.frame().unit_m;
        self.notes.push(format!(
            "the grid is shifted {:.2} m right and {:.2} m down, which keeps the most floor open to a robot {} m wide",
            shift_m(0),
            shift_m(1),
            2.0 * self.radius_m
        ));
        let free_cells = free.set().count();
        self.notes.push(format!(
            "the floor is {} × {} cells of {} m, and {free_cells} are free",
            free.width, free.height, self.frame.unit_m
        ));
        if let Some(&middle) = cut_off.get(cut_off.len() / 2) {
            let said = if cut_off.len() as f64 > MUCH_WALLED_OFF * free_cells as f64 {
                &mut self.warnings
            } else {
                &mut self.notes
            };
            said.push(format!(
                "walled off, with no way to the rest: {}, such as at {}. --inside chooses another part",
                count(cut_off.len(), "clear cell"),
                self.frame.label(lattice.place(middle))
            ));
        }
        if has_speed_mask {
            let zone =
                |zone: &ZoneSettings| format!("{} in {}", zone.label(), count(zone.cells().len(), "cell"));
            let zones: Vec<String> = self.zones.iter().map(zone).collect();
            self.notes.push(format!(
                "the speed mask gives {}",
                if zones.is_empty() { "no limit".to_owned() } else { zones.join("; ") }
            ));
        }
    }

    pub(crate) fn image(&self) -> &Path {
        self.source.image()
    }

    /// Of the gaps that a robot would fit through, and the grid has closed.
    fn closed_gaps(&self) -> Option<String> {
        let line = |&gap: &[f64; 2]| {
            let place = self.cells.lattice.place(gap);
            format!("\n  {}, near cell ({}, {})", self.frame.label(place), place.x as u32, place.y as u32)
        };
        let more = if self.gaps.len() > GAPS_NAMED {
            "\n  and others, which are ringed in the picture too"
        } else {
            ""
        };
        let places: String = self.gaps.iter().take(GAPS_NAMED).map(line).collect();
        let gaps = count(self.gaps.len(), "gap");
        (!self.gaps.is_empty()).then(|| format!("the grid has closed {gaps} that a robot would fit through. A smaller --cell-m may help:{places}{more}"))
    }
}
