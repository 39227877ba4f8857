//! The elements of an openTCS model, and its drawing. Up to version 0.0.2 the drawing is a list of its own; later, each point and
//! path holds its part.

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::curves::{Curve, Xy};
use super::item::quoted;
use crate::formats::Text;
use crate::scenario::InputError;

/// The editor's millimetres to a unit of the drawing, unless the file says.
const USUAL_SCALE: f64 = 50.0;

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    pub(super) node: Node<'a, 'a>,
    pub(super) text: &'a Text,
}

impl<'a> Element<'a> {
    pub(super) fn children(self, tag: &'static str) -> impl Iterator<Item = Self> {
        let nodes = self.node.children().filter(move |node| node.tag_name().name() == tag);
        nodes.map(move |node| Self { node, ..self })
    }

    pub(super) fn child(self, tag: &'static str) -> Option<Self> {
        self.children(tag).next()
    }

    pub(super) fn get(self, key: &str) -> Option<&'a str> {
        self.node.attribute(key).filter(|value| !value.is_empty())
    }

    pub(super) fn is(self, key: &str, value: &str) -> bool {
        self.get(key).is_some_and(|own| own.trim().eq_ignore_ascii_case(value))
    }

    /// "path `a --- b`: length".
    pub(super) fn title(self, key: &str) -> String {
        let name = self.get("name").map(|name| format!(" {}", quoted(name))).unwrap_or_default();
        format!("{}{name}: {key}", self.node.tag_name().name())
    }

    /// Puts an error at its line.
    pub(super) fn blame(self, error: InputError) -> InputError {
        let content = &self.text.content;
        let skipped = content.len() - content.trim_start().len();
        error.at(self.text.place(self.text.line_at(skipped + self.node.range().start)))
    }

    pub(super) fn wrong(self, key: &str, wanted: &str) -> InputError {
        let found = self.get(key).map_or("missing".to_owned(), quoted);
        self.blame(InputError::new(format!("{} is {found}", self.title(key)), format!("give {wanted}")))
    }

    pub(super) fn required(self, key: &str) -> Result<&'a str, InputError> {
        self.get(key).ok_or_else(|| self.wrong(key, "a name"))
    }

    pub(super) fn number(self, key: &str) -> Result<Option<f64>, InputError> {
        let parse = |value: &str| value.trim().parse().ok().filter(|number: &f64| number.abs() <= 1e10);
        let wrong = || self.wrong(key, "a number within 10,000 km, such as 2500");
        self.get(key).map(|value| parse(value).ok_or_else(wrong)).transpose()
    }

    /// From millimetres, or millimetres a second.
    pub(super) fn metres(self, key: &str) -> Result<Option<f64>, InputError> {
        Ok(self.number(key)?.map(|millimetres| millimetres / 1000.0))
    }

    /// x, y and z, under their names before and since version 6.
    pub(super) fn position(self) -> Result<[Option<f64>; 3], InputError> {
        let axis = |old, new| self.metres(if self.get(old).is_some() { old } else { new });
        Ok([
            axis("xPosition", "positionX")?,
            axis("yPosition", "positionY")?,
            axis("zPosition", "positionZ")?,
        ])
    }

    fn property(self, name: &str) -> Option<Self> {
        self.children("property").find(|property| property.get("name") == Some(name))
    }
}

pub(super) struct Drawing<'a> {
    /// Metres to a unit of a control point. y points down.
    scale: Xy,
    listed: FxHashMap<&'a str, Element<'a>>,
}

impl<'a> Drawing<'a> {
    pub(super) fn of(model: Element<'a>) -> Result<Self, InputError> {
        let layout = model.child("visualLayout").unwrap_or(model);
        let scale = |key| {
            Ok::<_, InputError>(
                layout.number(key)?.filter(|&scale| scale != 0.0).unwrap_or(USUAL_SCALE) / 1000.0,
            )
        };
        let listed = layout.children("modelLayoutElement");
        Ok(Self {
            scale: [scale("scaleX")?, -scale("scaleY")?],
            listed: listed
                .filter_map(|element| Some((element.get("visualizedObjectName")?, element)))
                .collect(),
        })
    }

    fn property(&self, element: Element, name: &str) -> Option<Element<'a>> {
        self.listed.get(element.get("name")?)?.property(name)
    }

    /// Where a point is drawn, if the file says that apart from where it is.
    pub(super) fn position(&self, point: Element) -> Result<Option<Xy>, InputError> {
        let listed = |name| self.property(point, name).map_or(Ok(None), |property| property.metres("value"));
        let [x, y, _] = match point.child("pointLayout") {
            Some(layout) => layout.position()?,
            None => [listed("POSITION_X")?, listed("POSITION_Y")?, None],
        };
        Ok(x.zip(y).map(Xy::from))
    }

    /// The curve of a path whose points are drawn at `ends`. Elbows and slants only decorate a straight path.
    pub(super) fn curve(&self, path: Element, ends: [Xy; 2]) -> Result<Option<Curve>, InputError> {
        let mut controls = Vec::new();
        let kind = match path.child("pathLayout") {
            Some(layout) => {
                for control in layout.children("controlPoint") {
                    controls.extend(control.number("x")?.zip(control.number("y")?));
                }
                layout.get("connectionType")
            }
            None => {
                if let Some(list) = self.property(path, "CONTROL_POINTS") {
                    for pair in list.get("value").unwrap_or_default().split_terminator(';') {
                        let numbers = pair
                            .split_once(',')
                            .and_then(|(x, y)| x.trim().parse().ok().zip(y.trim().parse().ok()));
                        controls.push(
                            numbers.ok_or_else(|| list.wrong("value", "points such as 10,-20;30,-40"))?,
                        );
                    }
                }
                self.property(path, "CONN_TYPE").and_then(|kind| kind.get("value"))
            }
        };
        let degree = match (kind, controls.len()) {
            (Some("POLYPATH"), 1..) => 1,
            (Some("BEZIER" | "BEZIER_3"), 5) => 3,
            (Some("BEZIER" | "BEZIER_3"), count @ 1..) => count + 1,
            _ => return Ok(None),
        };
        let controls = controls.into_iter().map(|(x, y)| [x * self.scale[0], y * self.scale[1]]);
        Ok(Curve::beziers(
            degree,
            &[ends[0]].into_iter().chain(controls).chain([ends[1]]).collect::<Vec<_>>(),
        ))
    }
}
