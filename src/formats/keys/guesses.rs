//! Keys that are marked as guesses, by a comment with that word on their line. A report points them out.

use toml_edit::{DocumentMut, Item, TableLike, Value};

const WORD: &str = "guess";

/// Calls `visit` with each value and its key. The tables of a list all have the list's key.
fn walk(table: &mut dyn TableLike, path: &str, visit: &mut dyn FnMut(&str, &mut Value)) {
    for (key, item) in table.iter_mut() {
        let key = format!("{path}{}", key.to_lowercase());
        match item {
            Item::Value(value) => visit(&key, value),
            Item::Table(table) => walk(table, &format!("{key}."), visit),
            Item::ArrayOfTables(tables) => {
                tables.iter_mut().for_each(|table| walk(table, &format!("{key}."), visit))
            }
            Item::None => {}
        }
    }
}

pub(in crate::formats) fn find(toml: &str) -> Vec<String> {
    let (mut keys, says_so) = (Vec::new(), |text: &str| text.to_lowercase().contains(WORD));
    if let Some(mut document) = says_so(toml).then(|| toml.parse::<DocumentMut>().ok()).flatten() {
        walk(document.as_table_mut(), "", &mut |key, value| {
            let comment = value.decor().suffix().and_then(|comment| comment.as_str());
            keys.extend(comment.is_some_and(says_so).then(|| key.to_owned()));
        });
    }
    keys.dedup();
    keys
}

pub(in crate::formats) fn mark(toml: String, keys: &[String]) -> String {
    let Some(mut document) = keys.first().and_then(|_| toml.parse::<DocumentMut>().ok()) else { return toml };
    walk(document.as_table_mut(), "", &mut |key, value| {
        if keys.iter().any(|guessed| guessed == key) {
            value.decor_mut().set_suffix(format!(" # a {WORD}"));
        }
    });
    document.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guess_is_the_key_on_the_comments_line_and_survives_being_written_anew() {
        let typed = "# guess\nname = \"guess\"\n[Fleet]\nrobots = 4 # A Guess\nturn_s = 1 # timed\n[[fleet.types]]\ncost = 9 # guessed\n";
        let keys = find(typed);
        assert_eq!(keys, ["fleet.robots", "fleet.types.cost"]);
        assert_eq!(
            find(&mark("[fleet]\nturn_s = 1\nrobots = 4\n[[fleet.types]]\ncost = 9\n".to_owned(), &keys)),
            keys
        );
    }
}
