//! The picture of one run's floor, and what the mouse does on it.

mod backdrop;
mod bodies;
mod camera;
mod fill;
mod ground;
mod heat;
mod lanes;
pub(super) mod levels;

mod overlay;
mod sprites;
mod trail;
pub(super) mod zones;

use bevy_egui::egui::{Painter, Pos2, Rect, Sense, Ui, Vec2, vec2};

pub(super) use self::backdrop::Backdrop;
pub(super) use self::camera::{Camera, Lens};
use self::ground::Ground;
pub(super) use self::ground::{WHOLE_TEXTURE, paint_arrow, paint_grid_lines};
pub(crate) use self::heat::Heat;
pub(super) use self::heat::{HeatMap, HeatSpan};
use self::lanes::Lanes;
pub(super) use self::overlay::{paint_mark, paint_place};
use self::sprites::Sprites;
use self::trail::Trail;
use super::player::Player;
use super::run::Run;
use crate::floor::PortId;
use crate::sim::RobotId;

/// A click this many points from a small robot still finds it.
const REACH: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selection {
    Robot(RobotId),
    Port(PortId),
}

/// How all panes look at their floors.
#[derive(Default)]
pub(super) struct View {
    pub(super) camera: Camera,
    pub(super) selection: Option<Selection>,
    /// Whether the camera stays on the chosen robot.
    pub(super) follows: bool,
    pub(super) heat: Option<Heat>,
    pub(super) heat_span: HeatSpan,
    pub(super) sprites: Sprites,
}

pub(super) struct Pane {
    pub(super) player: Player,
    pub(super) heat_map: HeatMap,
    ground: Ground,
    /// On a route graph, in place of the ground's cells.
    lanes: Option<Lanes>,
    backdrop: Backdrop,
    trail: Trail,
}

impl Pane {
    pub(super) fn new(run: Run) -> Self {
        Self {
            heat_map: HeatMap::default(),
            ground: Ground::default(),
            lanes: Lanes::of(&run.scene),
            backdrop: Backdrop::new(run.floor.plan.clone()),
            trail: Trail::new(&run),
            player: Player::new(run),
        }
    }

    /// The floor's size in cells.
    pub(super) fn size(&self) -> Vec2 {
        let grid = &self.player.run.floor.grid;
        vec2(grid.width() as f32, grid.height() as f32)
    }

    /// Whether the picture will change even if time stands still.
    pub(super) fn is_settling(&self) -> bool {
        self.heat_map.is_settling() || self.backdrop.is_settling() || self.trail.is_settling()
    }

    /// `hottest` is the top of the heat scale, which panes share. Returns whether the pane was clicked.
    pub(super) fn show(&mut self, ui: &mut Ui, rect: Rect, view: &mut View, hottest: f32) -> bool {
        let response = ui.allocate_rect(rect, Sense::CLICK | Sense::DRAG);
        view.follows &= !response.dragged();
        view.camera.steer(&response, self.size(), true);
        let (lens, painter) = (view.camera.lens(rect, self.size()), ui.painter_at(rect));
        if let Some(at) = response.interact_pointer_pos().filter(|_| response.clicked()) {
            view.selection = self.pick(&lens, at, view.selection);
        }
        self.paint(&painter, &lens, view, hottest);
        paint_place(
            &painter,
            &lens,
            &response,
            self.size(),
            self.player.run.floor.frame,
            self.player.run.floor.grid.levels().map_or(&[], |levels| &levels.list),
            self.lanes.is_none(),
        );
        response.clicked()
    }

    fn paint(&mut self, painter: &Painter, lens: &Lens, view: &mut View, hottest: f32) {
        let (player, floor, size) = (&self.player, &self.player.run.floor, self.size());
        if self.lanes.is_some() {
            lanes::paint_ground(painter, lens, &player.run.scene);
        } else {
            self.ground.paint_cells(painter, lens, floor);
            fill::paint_stacks(painter, lens, player);
        }
        self.heat_map.paint(painter, lens, player, view.heat.map(|heat| (heat, view.heat_span)), hottest);
        self.backdrop.paint(painter, lens, size);
        if let Some(lanes) = &mut self.lanes {
            lanes.paint(painter, lens, floor, &player.run.scene);
            fill::paint_stacks(painter, lens, player);
            levels::paint_all(painter, lens, &floor.grid);
        } else {
            zones::paint_all(painter, lens, &floor.grid);
            levels::paint_all(painter, lens, &floor.grid);
            ground::paint_markings(painter, lens, floor, view.heat.is_some());
        }
        let badges = overlay::paint_queues(painter, lens, player);
        self.trail.paint(painter, lens, player, view.selection);
        bodies::paint(painter, lens, player);
        view.sprites.paint_fleet(painter, lens, player, view.heat.is_some());
        fill::paint_charges(painter, lens, player);
        painter.extend(badges);
        overlay::paint_marks(painter, lens, player);
        view.selection.inspect(|&selection| overlay::paint_selection(painter, lens, player, selection));
    }

    /// The robot at a place on screen, or else the port. A second click on a robot finds the port under it.
    fn pick(&self, lens: &Lens, at: Pos2, chosen: Option<Selection>) -> Option<Selection> {
        let (floor, on_screen, at) = (&self.player.run.floor, at, lens.to_floor(at));
        let port = match self.lanes {
            Some(_) => lanes::port_at(lens, &self.player.run.scene, on_screen),
            None => ground::cell_at(&floor.grid, at).and_then(|cell| floor.port_at(cell)),
        };
        let port = port.map(Selection::Port);
        let near = self.player.figures().map(|(robot, figure)| {
            let gap = figure.centre.distance(at) - figure.radius.max(REACH / lens.scale);
            let outline = bodies::outline(&self.player, robot, &figure);
            (
                robot,
                if outline.is_some_and(|corners| bodies::covers(&corners, at)) { gap.min(0.0) } else { gap },
            )
        });
        let robot = near
            .filter(|&(_, gap)| gap <= 0.0)
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(robot, _)| Selection::Robot(robot));
        robot.filter(|_| robot != chosen || port.is_none()).or(port)
    }
}
