//! The words by which a table's totals are known.

use crate::formats::files::sheet::holds;

const TOTALS: &str = "total totals subtotal subtotals sum average summe zwischensumme gesamtsumme gesamt ergebnis \
                      gesamtergebnis teilergebnis totaal subtotaal totale totaux summa";

/// As in `Grand total` and `Sous-total`.
const QUALIFIERS: &str = "grand sub overall sous général general order day daily page group of for";

fn words(cell: &str) -> impl Iterator<Item = String> {
    cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// As in `Mugs total`, which may also be the name of a product.
pub(in crate::formats) fn speaks_of_a_total(cell: &str) -> bool {
    words(cell).any(|word| holds(TOTALS, &word))
}

/// Whether a cell says that and nothing else.
pub(in crate::formats) fn is_a_total(cell: &str) -> bool {
    is_total_of(cell, || "")
}

/// Or else repeats the cell above it, as a spreadsheet labels a group's: `A17 Total` under `A17`.
pub(in crate::formats) fn is_total_of<'a>(cell: &str, above: impl Fn() -> &'a str) -> bool {
    let telling = |cell| words(cell).filter(|word| !holds(QUALIFIERS, word));
    let group = || telling(cell).filter(|word| !holds(TOTALS, word));
    speaks_of_a_total(cell) && (group().next().is_none() || group().eq(telling(above())))
}
