//! JSON, YAML and XML into trees, within bounds on their size and depth.

use rustc_hash::FxHashMap;
use serde_json::{Map, Value};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use crate::formats::Text;
use crate::scenario::InputError;

/// A tree of this many takes about 1 GB.
const MOST_VALUES: usize = 10_000_000;
/// What anchors and aliases may copy. A few aliases of aliases can stand for more than memory holds.
const MOST_COPIED_VALUES: usize = 2_000_000;
/// The text that takes as much memory as a value.
const BYTES_IN_A_VALUE: usize = 64;
const DEEPEST: usize = 64;

const EXPORT_AGAIN: &str = "mend it there, or export the file again";

fn too_many_values() -> InputError {
    InputError::new("this file holds more than 10 million values", "export only the part that vehicles use")
}

pub(super) fn json(text: &Text) -> Result<Value, InputError> {
    if text.content.bytes().filter(|byte| b",[{".contains(byte)).count() > MOST_VALUES {
        return Err(too_many_values());
    }
    serde_json::from_str(&text.content)
        .map_err(|error| text.error(error.line(), format!("this is not valid JSON: {error}"), EXPORT_AGAIN))
}

/// Entities are never expanded: a document type is refused.
pub(super) fn xml(text: &Text) -> Result<roxmltree::Document<'_>, InputError> {
    let options = roxmltree::ParsingOptions { nodes_limit: MOST_VALUES as u32, ..Default::default() };
    let content = text.content.trim_start();
    let lines_before = text.line_at(text.content.len() - content.len()) - 1;
    roxmltree::Document::parse_with_options(content, options).map_err(|error| {
        let line = match error {
            roxmltree::Error::NodesLimitReached => return too_many_values(),
            roxmltree::Error::DtdDetected => {
                return InputError::new("a <!DOCTYPE> and its entities are not read", "remove it");
            }
            roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
                text.content.lines().count()
            }
            _ => lines_before + error.pos().row as usize,
        };
        text.error(line, format!("this is not valid XML: {error}"), EXPORT_AGAIN)
    })
}

/// A value with what it costs to copy.
#[derive(Clone)]
struct Measured {
    value: Value,
    size: usize,
    depth: usize,
}

/// A list or a mapping that has not ended yet.
struct Open {
    so_far: Measured,
    anchor: usize,
    key: Option<String>,
}

impl Open {
    fn new(value: Value, anchor: usize) -> Self {
        Self { so_far: Measured { value, size: 1, depth: 1 }, anchor, key: None }
    }

    fn add(&mut self, Measured { value, size, depth }: Measured) {
        self.so_far.size += size;
        self.so_far.depth = self.so_far.depth.max(depth + 1);
        match (&mut self.so_far.value, self.key.take(), value) {
            (Value::Array(list), _, value) => list.push(value),
            (Value::Object(map), Some(key), Value::Object(merged)) if key == "<<" => {
                for (key, value) in merged {
                    map.entry(key).or_insert(value);
                }
            }
            (Value::Object(map), Some(key), value) => drop(map.insert(key, value)),
            (_, _, key) => self.key = Some(key.as_str().unwrap_or_default().to_owned()),
        }
    }
}

/// The first document that is a mapping. Keys keep their order, and scalars stay text, so that the name `007` is not the number 7.
pub(super) fn yaml(text: &Text) -> Result<Value, InputError> {
    let mut parser = Parser::new_from_str(&text.content);
    let (mut open, mut anchors) = (Vec::<Open>::new(), FxHashMap::<usize, Measured>::default());
    let mut copied = 0;
    for _ in 0..MOST_VALUES {
        let (event, mark) = parser.next_token().map_err(|error| {
            let cause = format!("this is not valid YAML: {}", error.info());
            text.error(error.marker().line(), cause, EXPORT_AGAIN)
        })?;
        let refusal = |cause: &str| text.error(mark.line(), cause, "write the values out plainly");
        let too_deep = || refusal("values are nested more than 64 deep");
        let mut copy = |original: &Measured| {
            copied += original.size;
            match copied > MOST_COPIED_VALUES {
                true => Err(refusal("aliases stand for more than 2 million values")),
                false => Ok(original.clone()),
            }
        };
        let (ended, anchor) = match event {
            Event::SequenceStart(..) | Event::MappingStart(..) if open.len() >= DEEPEST => {
                return Err(too_deep());
            }
            Event::SequenceStart(anchor, _) => {
                open.push(Open::new(Value::Array(Vec::new()), anchor));
                continue;
            }
            Event::MappingStart(anchor, _) => {
                open.push(Open::new(Value::Object(Map::new()), anchor));
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => match open.pop() {
                Some(Open { so_far, anchor, .. }) => (so_far, anchor),
                None => continue,
            },
            Event::Scalar(word, style, anchor, _) => {
                let is_null = style == TScalarStyle::Plain && ["", "~", "null"].contains(&word.as_str());
                let size = 1 + word.len() / BYTES_IN_A_VALUE;
                (Measured { value: if is_null { Value::Null } else { word.into() }, size, depth: 0 }, anchor)
            }
            Event::Alias(anchor) => {
                (copy(anchors.get(&anchor).ok_or_else(|| refusal("an alias stands for itself"))?)?, 0)
            }
            Event::StreamEnd => return Ok(Value::Null),
            _ => continue,
        };
        if ended.depth > DEEPEST {
            return Err(too_deep());
        }
        if anchor != 0 {
            anchors.insert(anchor, copy(&ended)?);
        }
        match open.last_mut() {
            Some(parent) => parent.add(ended),
            None if ended.value.is_object() => return Ok(ended.value),
            None => {}
        }
    }
    Err(too_many_values())
}
