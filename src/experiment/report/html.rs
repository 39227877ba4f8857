//! The parts of a page. Plain text becomes [`Html`] only by being escaped.

use std::fmt;

use crate::formats::table::Row;

/// Markup that is safe to put in the page.
#[derive(Clone, Debug, Default)]
pub(super) struct Html(pub(super) String);

impl fmt::Display for Html {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// Like `format!`. Its arguments must be [`Html`], numbers or our own constants.
macro_rules! html {
    ($($arguments:tt)*) => { $crate::experiment::report::html::Html(format!($($arguments)*)) };
}
pub(super) use html;

/// Safe between tags and in a quoted attribute.
pub(super) fn escape(text: &str) -> Html {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\'' => escaped += "&#39;",
            other => escaped.push(other),
        }
    }
    Html(escaped)
}

/// The whole file. `source` is a row that tells which build made the results.
pub(super) fn document(title: &str, subtitle: &str, source: &Row, body: Html) -> String {
    let (title, subtitle, style) = (escape(title), escape(subtitle), include_str!("page.css"));
    let [version, commit] =
        ["waresim_version", "waresim_commit"].map(|column| escape(super::rows::text(source, column)));
    format!(
        "<!doctype html>\n<html lang='en'>\n<meta charset='utf-8'>\n\
         <meta name='viewport' content='width=device-width, initial-scale=1'>\n\
         <meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title} · waresim</title>\n<style>\n{style}</style>\n\
         <header><h1>{title}</h1><p class='note'>{subtitle}</p></header>\n<main>\n{body}</main>\n\
         <footer class='note'>Results of waresim {version} {commit}</footer>\n</html>\n"
    )
}

/// Nothing if there is no content, so that missing data leaves no heading behind.
pub(super) fn section(heading: &str, content: Html) -> Html {
    match content.0.is_empty() {
        true => content,
        false => html!("<section><h2>{}</h2>\n{content}</section>\n", escape(heading)),
    }
}

pub(super) fn figure(caption: &str, content: Html) -> Html {
    html!("<figure><figcaption>{}</figcaption>{content}</figure>\n", escape(caption))
}

/// Side by side, as far as the screen allows.
pub(super) fn grid(figures: impl IntoIterator<Item = Html>) -> Html {
    let figures: Html = figures.into_iter().collect();
    if figures.0.is_empty() { figures } else { html!("<div class='grid'>\n{figures}</div>\n") }
}

pub(super) fn finding(text: &str) -> Html {
    html!("<p class='finding'>{}</p>\n", escape(text))
}

pub(super) fn warning(text: &str) -> Html {
    html!("<p class='finding warning'>{}</p>\n", escape(text))
}

pub(super) fn note(text: &str) -> Html {
    html!("<p class='note'>{}</p>\n", escape(text))
}

/// Each key is a sample of a mark, and its name.
pub(super) fn legend<'a>(keys: impl IntoIterator<Item = (Html, &'a str)>) -> Html {
    let key = |(mark, name)| html!("<li><svg viewBox='0 0 20 12'>{mark}</svg>{}</li>", escape(name));
    html!("<ul class='legend'>{}</ul>", keys.into_iter().map(key).collect::<Html>())
}

pub(super) fn swatch(colour: &'static str) -> Html {
    html!("<rect x='4' width='12' height='12' rx='2' fill='{colour}'/>")
}
