//! Which column holds what, by the words of its header or by the user's keys.

use crate::formats::demand::stock::SKU_HEADERS;
use crate::formats::files::sheet::holds;
use crate::scenario::{ColumnNames, InputError, TimeUnit, suggest};

/// What a column is for, and the headers that say so.
struct Role {
    key: &'static str,
    /// Whole headers, in order of preference.
    plain: &'static str,
    /// A longer header has one of these words, and otherwise only qualifiers. `Due time` is no release time.
    telling: &'static str,
    qualifiers: &'static str,
}

const OF_PLACES: &str = "location loc port station bin place point name id code no number dock door zone area \
                         position pos cell node storage address up off ship move";
const OF_TIMES: &str = "release released create created creation order ordered request requested received arrival \
                        ready available start call entry entered issued task job transaction of day and date stamp \
                        utc local hh mm ss yyyy dd hhmm hhmmss ms s sec secs seconds min mins minutes h hours days";

const TIME: Role = Role {
    key: "time",
    plain: "release releases releasetime releasetimes releasedat released releaseds time times timestamp",
    telling: "time timestamp datetime ts at release released created requested received arrival",
    qualifiers: OF_TIMES,
};
const DATE: Role = Role { key: "date", plain: "date", telling: "date day on", qualifiers: OF_TIMES };
const FROM: Role = Role {
    key: "from",
    plain: "from origin source pickup loading loadingport fromport",
    telling: "from origin orig source src pickup pick loading",
    qualifiers: OF_PLACES,
};
const TO: Role = Role {
    key: "to",
    plain: "to destination target dropoff unloading unloadingport toport",
    telling: "to destination dest dst target dropoff drop unloading delivery deliver",
    qualifiers: OF_PLACES,
};

const SKU: Role =
    Role { key: "sku", plain: SKU_HEADERS, telling: "sku", qualifiers: "id code no number name" };

/// In a list of order lines, this and the SKU stand where the two places do in another.
const ORDER: Role = Role {
    key: "order",
    plain: "order orderid orderno ordernumber ordernr",
    telling: "order shipment delivery",
    qualifiers: "id no nr number code ref reference sales customer",
};
const QUANTITY: Role = Role {
    key: "quantity",
    plain: "quantity qty units pieces",
    telling: "quantity qty units pieces",
    qualifiers: "order ordered line pick requested",
};

/// In lower case, split at whatever is no letter or digit, and where a capital follows a small letter.
fn words(header: &str) -> Vec<String> {
    let (mut spaced, mut last) = (String::new(), ' ');
    for c in header.chars() {
        spaced.extend((last.is_lowercase() && c.is_uppercase()).then_some(' '));
        spaced.push(if c.is_alphanumeric() { c } else { ' ' });
        last = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// Where a place is written: in one column, or as `x` and `y` in two.
#[derive(Clone, Copy)]
pub(super) enum PlaceColumns {
    One(usize),
    Two(usize, usize),
}

impl PlaceColumns {
    pub(super) fn each(self) -> [usize; 2] {
        match self {
            Self::One(column) => [column; 2],
            Self::Two(x, y) => [x, y],
        }
    }
}

pub(super) struct Columns {
    pub(super) time: usize,
    /// What the header of the time says that it counts.
    pub(super) unit: Option<TimeUnit>,
    /// The times may have dates of their own, so a doubt about this column counts only once it is needed.
    pub(super) date: Result<Option<usize>, InputError>,
    pub(super) places: [PlaceColumns; 2],
    pub(super) sku: Option<usize>,
    /// Or the units of a line.
    pub(super) loads: Option<usize>,
    pub(super) priority: Option<usize>,
    pub(super) due: Option<usize>,
    pub(super) types: Option<usize>,
}

/// A row, taken for the header.
pub(super) struct Header<'a> {
    cells: &'a [String],
    words: Vec<Vec<String>>,
    keys: &'a ColumnNames,
    /// Whether each row is a line of an order that is picked by the unit.
    is_of_lines: bool,
}

type Found = Result<Option<usize>, InputError>;

impl<'a> Header<'a> {
    pub(super) fn new(cells: &'a [String], keys: &'a ColumnNames, is_of_lines: bool) -> Self {
        Self { cells, words: cells.iter().map(|cell| words(cell)).collect(), keys, is_of_lines }
    }

    fn ends(&self) -> [(&'static Role, &'a Option<String>); 2] {
        let ColumnNames { from, to, order, sku, .. } = self.keys;
        if self.is_of_lines { [(&ORDER, order), (&SKU, sku)] } else { [(&FROM, from), (&TO, to)] }
    }

    /// How many of a time, an origin and a destination it speaks of.
    pub(super) fn likeness(&self) -> usize {
        let speaks = |role: &Role, named: &Option<String>| match named {
            Some(name) => !self.called(&words(name).concat()).is_empty(),
            None => ["", "x"].iter().any(|axis| !self.candidates(role, axis).is_empty()),
        };
        let (ColumnNames { time, date, .. }, [from, to]) = (self.keys, self.ends());
        let has_time = speaks(&TIME, time) || (time.is_none() && speaks(&DATE, date));
        [has_time, speaks(from.0, from.1), speaks(to.0, to.1)].into_iter().filter(|&has| has).count()
    }

    /// Only a floor with a stock has a use for SKUs.
    pub(super) fn columns(&self, has_stock: bool) -> Result<Columns, InputError> {
        let (ColumnNames { time, date, sku, loads, quantity, priority, due, types, .. }, [from, to]) =
            (self.keys, self.ends());
        let (time, date) = match (self.find(&TIME, time, "")?, self.find(&DATE, date, "")) {
            (Some(time), Err(_)) if self.keys.date.is_none() && self.date_of(time).is_some() => {
                (time, Ok(self.date_of(time)))
            }
            (Some(_), Err(error)) if self.keys.date.is_some() => return Err(error),
            (Some(time), date) => (time, date.map(|date| date.filter(|&date| date != time))),
            (None, date) => (date?.ok_or_else(|| self.missing(&TIME))?, Ok(None)),
        };
        let place = |role: &Role, named| match self.find(role, named, "")? {
            Some(column) => Ok(PlaceColumns::One(column)),
            None => match (self.find(role, named, "x")?, self.find(role, named, "y")?) {
                (Some(x), Some(y)) => Ok(PlaceColumns::Two(x, y)),
                _ => Err(self.missing(role)),
            },
        };
        let optional =
            |key, name: &Option<String>| name.as_ref().map_or(Ok(None), |name| self.named(key, name));
        Ok(Columns {
            time,
            unit: unit(&self.cells[time]),
            date,
            places: [place(from.0, from.1)?, place(to.0, to.1)?],
            sku: if has_stock { self.find(&SKU, sku, "")? } else { None },
            loads: if self.is_of_lines {
                self.find(&QUANTITY, quantity, "")?
            } else {
                optional("loads", loads)?
            },
            priority: optional("priority", priority)?,
            due: optional("due", due)?,
            types: optional("types", types)?,
        })
    }

    fn called(&self, plain: &str) -> Vec<usize> {
        (0..self.words.len()).filter(|&column| self.words[column].concat() == plain).collect()
    }

    /// The columns with the best claim to a role. `axis` is `x` or `y` for a coordinate, and otherwise empty.
    fn candidates(&self, role: &Role, axis: &str) -> Vec<usize> {
        let fits = |words: &[String]| {
            let words = match words.split_last() {
                _ if axis.is_empty() => words,
                Some((last, rest)) if last == axis => rest,
                _ => return false,
            };
            let has = |list| words.iter().any(|word| holds(list, word));
            let is_timed = has("time timestamp datetime ts at");
            let is_a_date = has(DATE.telling) && !is_timed;
            has(role.telling)
                && words.iter().all(|word| holds(role.telling, word) || holds(role.qualifiers, word))
                && is_a_date == (role.key == DATE.key)
        };
        let mut plain = role.plain.split(' ').map(|name| self.called(&format!("{name}{axis}")));
        plain
            .find(|columns| !columns.is_empty())
            .unwrap_or_else(|| (0..self.words.len()).filter(|&column| fits(&self.words[column])).collect())
    }

    fn find(&self, role: &Role, named: &Option<String>, axis: &str) -> Found {
        match named {
            Some(name) => self.named(role.key, name),
            None => self.only(role.key, &self.candidates(role, axis)),
        }
    }

    fn named(&self, key: &str, name: &str) -> Found {
        let exact: Vec<usize> = (0..self.cells.len()).filter(|&column| self.cells[column] == name).collect();
        let columns = if exact.is_empty() { self.called(&words(name).concat()) } else { exact };
        let cause = format!("tasks.columns.{key} is `{name}`, and no column is called that");
        self.only(key, &columns)?.map(Some).ok_or_else(|| InputError::new(cause, suggest(name, self.names())))
    }

    fn only(&self, key: &str, columns: &[usize]) -> Found {
        let [a, b, ..] = *columns else { return Ok(columns.first().copied()) };
        let (one, other) = (&self.cells[a], &self.cells[b]);
        Err(match self.words[a].concat() == self.words[b].concat() {
            true => InputError::new(format!("two columns are called `{one}`"), "rename or remove one"),
            false => InputError::new(
                format!("the column for `{key}` may be `{one}` or `{other}`"),
                format!("name it in tasks.columns.{key}"),
            ),
        })
    }

    /// Of several dates, the one that is called as the time is: `Order date` for `Order time`.
    fn date_of(&self, time: usize) -> Option<usize> {
        let stem = |column: usize| self.words[column].iter().filter(|word| !holds("time at date on", word));
        let mut alike = self.candidates(&DATE, "").into_iter().filter(|&date| stem(date).eq(stem(time)));
        alike.next().filter(|_| alike.next().is_none())
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|name| !name.is_empty())
    }

    fn missing(&self, Role { key, .. }: &Role) -> InputError {
        InputError::new(
            format!("no column is known to hold an order's `{key}`"),
            format!("set tasks.columns.{key} to one of {}", self.names().collect::<Vec<_>>().join(", ")),
        )
    }
}

pub(super) fn unit(header: &str) -> Option<TimeUnit> {
    Some(match words(header).last()?.as_str() {
        "ms" => TimeUnit::Milliseconds,
        "s" | "sec" | "secs" | "seconds" => TimeUnit::Seconds,
        "min" | "mins" | "minutes" => TimeUnit::Minutes,
        "h" | "hours" => TimeUnit::Hours,
        "days" => TimeUnit::Days,
        _ => return None,
    })
}

/// Whether a header speaks of an amount, which may or may not be a count of loads.
pub(super) fn is_a_quantity(header: &str) -> bool {
    words(header).iter().any(|word| holds("quantity qty count amount pallets loads totes units pieces", word))
}
