//! The parts of a page. `maud` escapes all that is put into one, unless it is [`Markup`] already.

use std::path::Path;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::experiment::origin::Build;
use crate::experiment::results::text;
use crate::formats::files::table::Row;
use crate::formats::results::provenance::Provenance;
use crate::scene::Words;

/// The whole file.
pub(super) fn document(title: &str, subtitle: &str, body: Markup) -> String {
    const POLICY: &str =
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width, initial-scale=1";
            meta http-equiv="Content-Security-Policy" content=(POLICY);
            title { (title) " · waresim" }
            style { (PreEscaped(include_str!("page.css"))) }
            header { h1 { (title) } (note(subtitle)) }
            main { (body) }
            footer.note { "This page was written on " (Provenance::today("").date) " by " (Build::current()) "." }
        }
        "\n"
    };
    page.into_string()
}

/// When a folder's results were made, how, and by which build, which `source` tells.
pub(super) fn provenance(folder: &Path, source: &Row) -> Markup {
    let build = ["waresim_version", "waresim_commit"].map(|column| text(source, column)).join(" ");
    let build = if build.trim().is_empty() { "waresim".to_owned() } else { format!("waresim {build}") };
    html! {
        p.made {
            @match Provenance::read(folder) {
                Some(made) => { "Made on " (made.date) " by " (build) ", with " code { (made.command) } }
                None => { "Made by " (build) ". The folder does not say when, or with which command." }
            }
        }
    }
}

/// One after another.
pub(super) fn join(parts: impl IntoIterator<Item = Markup>) -> Markup {
    html! { @for part in parts { (part) } }
}

/// Nothing if there is no content, so that missing data leaves no heading behind.
pub(super) fn section(heading: &str, content: Markup) -> Markup {
    html! { @if !content.0.is_empty() { section { h2 { (heading) } (content) } } }
}

pub(super) fn figure(caption: &str, content: Markup) -> Markup {
    html! { figure { figcaption { (caption) } (content) } }
}

/// Side by side, as far as the screen allows.
pub(super) fn grid(figures: impl IntoIterator<Item = Markup>) -> Markup {
    let figures = join(figures);
    html! { @if !figures.0.is_empty() { div.grid { (figures) } } }
}

/// What a page opens with: the answer, and under it labelled lines such as how sure it is.
pub(super) fn answer(text: &str, lines: &[(&str, String)]) -> Markup {
    html! {
        div.answer {
            p { (text) }
            @for (label, words) in lines.iter().filter(|(_, words)| !words.is_empty()) { p.more { b { (label) ". " } (words) } }
        }
    }
}

/// Each row comes with whether it is the one to look at. A column with nothing in it is left out.
pub(super) fn table(
    headings: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = (bool, Vec<String>)>,
) -> Markup {
    let rows: Vec<(bool, Vec<String>)> = rows.into_iter().collect();
    let columns: Vec<usize> = (0..headings.len())
        .filter(|&column| rows.iter().any(|(_, cells)| !cells[column].is_empty()))
        .collect();
    // On a phone, each row of a wide table becomes a card, whose cells carry their headings.
    let is_wide = columns.len() > 5;
    let heading = |column: usize| is_wide.then(|| headings[column].as_ref());
    html! {
        div.table {
            table.means.cards[is_wide] {
                thead { tr { @for &column in &columns { th { (headings[column].as_ref()) } } } }
                @for (is_chosen, cells) in &rows {
                    tr class=[is_chosen.then_some("chosen")] { @for &column in &columns { td data-heading=[heading(column)] { (cells[column]) } } }
                }
            }
        }
    }
}

/// Shut until the reader asks for it, and not printed.
pub(super) fn appendix(heading: &str, content: Markup) -> Markup {
    html! { details { summary { (heading) } (content) } }
}

pub(super) fn finding(text: &str) -> Markup {
    html! { p.finding { (text) } }
}

pub(super) fn warning(text: &str) -> Markup {
    html! { p.finding.warning { (Words::default().say(text)) } }
}

pub(super) fn note(text: &str) -> Markup {
    html! { @if !text.is_empty() { p.note { (Words::default().say(text)) } } }
}

/// Each key is a sample of a mark, and its name.
pub(super) fn legend(keys: impl IntoIterator<Item = (Markup, impl AsRef<str>)>) -> Markup {
    html! {
        ul.legend {
            @for (mark, name) in keys {
                li { svg viewBox="0 0 20 12" { (mark) } (name.as_ref()) }
            }
        }
    }
}

pub(super) fn swatch(colour: &str) -> Markup {
    html! { rect x="4" width="12" height="12" rx="2" fill=(colour) {} }
}
