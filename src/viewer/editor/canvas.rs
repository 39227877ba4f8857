//! The picture of a sketch, and the strokes that are made on it.

use std::collections::BTreeMap;

use bevy_egui::egui::{
    Align2, Color32, ColorImage, Event, FontId, Painter, PointerButton, Pos2, Rect, Response, Sense, Stroke,
    StrokeKind, TextureHandle, TextureOptions, Ui, Vec2, pos2,
};

use super::file::File;
use super::sketch::{Sketch, port_lists};
use super::tools::{ARROWS, Tool, colour};
use crate::features::lifts;
use crate::features::zones::Area;
use crate::floor::{Direction, Level, MapFrame, Plan};
use crate::scenario::{Lane, Xy};
use crate::viewer::floor::{
    Backdrop, Camera, Lens, WHOLE_TEXTURE, levels, paint_arrow, paint_grid_lines, paint_place, zones,
};
use crate::viewer::palette;

pub(super) struct Canvas {
    pub(super) camera: Camera,
    backdrop: Backdrop,
    frame: Option<MapFrame>,
    /// The cell on which the button went down.
    pressed: Option<Xy>,
    /// Made from the sketch after each change. The image waits for the next frame.
    image: Option<ColorImage>,
    texture: Option<TextureHandle>,
    port_names: BTreeMap<Xy, String>,
    outlines: Vec<Vec<[Xy; 2]>>,
    cars: Vec<Rect>,
    /// Those of `floor.lanes`.
    lanes: Vec<(Rect, Direction)>,
    pub(super) cut_off_cells: usize,
}

/// What is chosen: a zone by its place in the sketch, and a port's cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Chosen {
    pub(super) zone: Option<usize>,
    pub(super) port: Option<Xy>,
}

fn rect(Area { from, to }: Area) -> Rect {
    let centres = Rect::from_points(&[from, to].map(|[x, y]| pos2(x as f32 + 0.5, y as f32 + 0.5)));
    centres.expand(0.5)
}

fn square(xy: Xy) -> Rect {
    rect(Area { from: xy, to: xy })
}

impl Canvas {
    pub(super) fn new(plan: Option<Plan>, frame: Option<MapFrame>) -> Self {
        Self {
            camera: Camera::default(),
            backdrop: Backdrop::new(plan),
            frame,
            pressed: None,
            image: None,
            texture: None,
            port_names: BTreeMap::new(),
            outlines: Vec::new(),
            cars: Vec::new(),
            lanes: Vec::new(),
            cut_off_cells: 0,
        }
    }

    pub(super) fn is_settling(&self) -> bool {
        self.backdrop.is_settling()
    }

    pub(super) fn drop_stroke(&mut self) {
        self.pressed = None;
    }

    pub(super) fn refresh(&mut self, sketch: &Sketch, File { settings, .. }: &File) {
        let cut_off = sketch.cut_off(&settings.floor);
        self.cut_off_cells = cut_off.iter().filter(|&&is_cut_off| is_cut_off).count();
        let pixel = |(index, &symbol)| {
            colour(symbol)
                .lerp_to_gamma(palette::COLLISION, if cut_off.get(index) == Some(&true) { 0.5 } else { 0.0 })
        };
        self.image = Some(ColorImage::new(
            sketch.size().map(|side| side as usize),
            sketch.symbols.iter().enumerate().map(pixel).collect(),
        ));
        let [width, height] = sketch.size();
        let is_on_floor = |area: &Area| [area.from, area.to].iter().all(|&[x, y]| x < width && y < height);
        let outlines = sketch.zones.iter().map(|(_, zone)| {
            if zone.areas.iter().all(is_on_floor) { zone.outline(|xy| xy) } else { Vec::new() }
        });
        self.outlines = outlines.collect();
        self.cars = lifts::stops(settings).map(|xy| square(Level::drawn(&sketch.levels, xy))).collect();
        let lane = |&Lane { from, to }: &Lane| {
            let [from, to] = [from, to].map(|xy| Level::drawn(&sketch.levels, xy));
            let step = (to[0].cmp(&from[0]) as i32, to[1].cmp(&from[1]) as i32);
            Some((rect(Area { from, to }), Direction::ALL.into_iter().find(|way| way.delta() == step)?))
        };
        self.lanes = settings.floor.lanes.iter().filter_map(lane).collect();
        self.port_names.clear();
        for (kind, list) in port_lists(&settings.ports) {
            let (symbol, list) = (
                kind.letter() as u8,
                Vec::from_iter(list.into_iter().flatten().map(|&xy| Level::drawn(&sketch.levels, xy))),
            );
            let listed = list.iter().copied().filter(|&xy| sketch.at(xy) == symbol);
            let cells = listed.chain(sketch.cells_of(symbol).filter(|xy| !list.contains(xy)));
            self.port_names
                .extend(cells.enumerate().map(|(number, xy)| (xy, format!("{}{number}", kind.letter()))));
        }
        self.port_names
            .extend(sketch.names.iter().flat_map(|(name, cells)| cells.iter().map(|&xy| (xy, name.clone()))));
    }

    /// Returns a stroke that has just ended, from its first cell to its last.
    pub(super) fn show(&mut self, ui: &mut Ui, sketch: &Sketch, tool: Tool, chosen: Chosen) -> Option<Area> {
        let (response, size) = (
            ui.allocate_rect(ui.max_rect(), Sense::CLICK | Sense::DRAG),
            Vec2::from(sketch.size().map(|side| side as f32)),
        );
        self.camera.steer(&response, size, !response.dragged_by(PointerButton::Primary));
        let (lens, painter) = (self.camera.lens(response.rect, size), ui.painter_at(response.rect));
        if let Some(image) = self.image.take() {
            self.texture = Some(ui.ctx().load_texture(
                "sketch",
                reduced(image, ui.input(|input| input.max_texture_side)),
                TextureOptions::NEAREST,
            ));
        }
        let floor = lens.rect(Rect::from_min_size(Pos2::ZERO, size));
        self.texture
            .as_ref()
            .map(|texture| painter.image(texture.id(), floor, WHOLE_TEXTURE, Color32::WHITE));
        self.backdrop.paint(&painter, &lens, size);
        self.paint_details(&painter, &lens, sketch);
        levels::paint(&painter, &lens, sketch.levels.iter().map(Level::caption), self.cars.iter().copied());
        for (place, ((_, zone), sides)) in sketch.zones.iter().zip(&self.outlines).enumerate() {
            let colour = if chosen.zone == Some(place) { palette::CHOSEN } else { palette::ZONE };
            zones::paint(&painter, &lens, sides.iter().copied(), &zone.label(), colour);
        }
        let outline = |cells: Rect| {
            _ = painter.rect_stroke(
                lens.rect(cells),
                0.0,
                Stroke::new(2.0, palette::CHOSEN),
                StrokeKind::Outside,
            )
        };
        chosen.port.map(square).into_iter().for_each(outline);
        paint_place(&painter, &lens, &response, size, self.frame, &sketch.levels, true);
        let (stroke, has_ended) = self.follow(&response, &lens, size)?;
        let stroke = sketch.clip(stroke)?;
        painter.rect_filled(lens.rect(rect(stroke)), 0.0, tool.colour().gamma_multiply(0.6));
        outline(rect(stroke));
        has_ended.then_some(stroke)
    }

    /// The stroke so far, and whether it has ended. Each press and release has its own place, since a frame may hold both.
    fn follow(&mut self, response: &Response, lens: &Lens, size: Vec2) -> Option<(Area, bool)> {
        let cell = |at: Pos2| {
            let at = lens.to_floor(at).clamp(Pos2::ZERO, (size - Vec2::splat(0.5)).to_pos2());
            [at.x as u32, at.y as u32]
        };
        let floor = lens.rect(Rect::from_min_size(Pos2::ZERO, size)).intersect(response.rect);
        let (events, pointer) =
            response.ctx.input(|input| (input.events.clone(), input.pointer.latest_pos()));
        for event in events {
            let Event::PointerButton { pos, button: PointerButton::Primary, pressed, .. } = event else {
                continue;
            };
            if pressed {
                let is_on_top = response.ctx.layer_id_at(pos).is_none_or(|layer| layer == response.layer_id);
                self.pressed = (floor.contains(pos) && is_on_top && response.enabled()).then(|| cell(pos));
            } else if let Some(from) = self.pressed.take() {
                return Some((Area { from, to: cell(pos) }, true));
            }
        }
        Some((Area { from: self.pressed?, to: cell(pointer?) }, false))
    }

    fn paint_details(&self, painter: &Painter, lens: &Lens, sketch: &Sketch) {
        let Some([columns, rows]) = paint_grid_lines(painter, lens, sketch.size()) else { return };
        for xy in rows.flat_map(|y| columns.clone().map(move |x| [x, y])) {
            let (symbol, centre) = (sketch.at(xy), lens.rect(square(xy)).center());
            for &(_, way) in
                self.lanes.iter().filter(|(cells, _)| symbol == b'.' && cells.contains_rect(square(xy)))
            {
                paint_arrow(painter, centre, way, lens.scale / 5.0);
            }
            if let Some(&(_, way)) = ARROWS.iter().find(|(arrow, _)| *arrow == symbol) {
                paint_arrow(painter, centre, way, lens.scale / 5.0);
            } else if lens.scale >= 16.0 && !b".@".contains(&symbol) {
                let text =
                    self.port_names.get(&xy).cloned().unwrap_or_else(|| char::from(symbol).to_string());
                let colour = if self.port_names.contains_key(&xy) {
                    palette::TEXT
                } else {
                    palette::TEXT.gamma_multiply(0.5)
                };
                painter.text(centre, Align2::CENTER_CENTER, text, FontId::proportional(12.0), colour);
            }
        }
    }
}

/// Every so many cells, if there are more than a texture can hold.
fn reduced(image: ColorImage, longest: usize) -> ColorImage {
    let step = image.size[0].max(image.size[1]).div_ceil(longest);
    if step == 1 {
        return image;
    }
    let pixels = image.pixels.chunks(image.size[0]).step_by(step).flat_map(|row| row.iter().step_by(step));
    ColorImage::new(image.size.map(|side| side.div_ceil(step)), pixels.copied().collect())
}
