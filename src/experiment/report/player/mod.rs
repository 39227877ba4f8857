//! The player, as a page of its own and as a part of a report. Its script only draws and steers: what there is to draw, and
//! in which colours and words, comes from [`crate::scene`].

use std::path::Path;
use std::sync::atomic::Ordering;

use maud::{Markup, PreEscaped, html};

use super::html::{document, legend, note, section, warning};
use super::plan::key;
use crate::experiment::film::{self, Crew, Film, Opening, Stretch, Subject};
use crate::formats::results::replay::MarkKind;
use crate::scenario::InputError;
use crate::scene::{Ink, Look};
use crate::words::rough_duration;

/// Each uses only those before it.
const MODULES: [&str; 7] = [
    include_str!("data.js"),
    include_str!("lens.js"),
    include_str!("floor.js"),
    include_str!("fleet.js"),
    include_str!("inspector.js"),
    include_str!("gestures.js"),
    include_str!("player.js"),
];

/// A report does not repeat a run that took longer than this.
const LONGEST_REPEAT_S: f64 = 120.0;

const KEYS: [(&str, &str); 12] = [
    ("Space", "play"),
    ("← →", "seek; with Shift by a minute"),
    ("↑ ↓", "speed"),
    ("Home End", "jump"),
    ("+ −", "zoom"),
    ("W A S D", "pan"),
    ("F", "fit"),
    ("H", "heat map"),
    ("J", "worst jam"),
    ("L", "level"),
    ("N O", "next robot, next port; with Shift the one before"),
    ("Esc", "deselect"),
];

/// Who makes a report's film. With nobody, it has no player.
pub(crate) type Filming<'a> = Option<Crew<'a>>;

/// One film, or two side by side.
pub(crate) fn page(films: &[Film], opening: &Opening) -> String {
    let body = html! {
        noscript { (warning("This page plays a run, and needs scripts for that.")) }
        div.playing.alone hidden { (player(films, opening)) }
    };
    let mut titles = Vec::from_iter(films.iter().map(|film| &*film.title));
    titles.dedup();
    document(&titles.join(" and "), "", body)
}

/// The section of a report that plays the run in a folder, which took `runtime_s` to simulate. Another may stand beside it, at the same
/// times. A run that cannot be played costs the report only that.
pub(super) fn of_results(
    (folder, beside): (&Path, Option<&Path>),
    runtime_s: Option<f64>,
    is_study: bool,
    filming: Filming,
) -> Result<Markup, InputError> {
    let Some(mut crew) = filming else { return Ok(Markup::default()) };
    let shoot = |crew: &mut Crew| {
        let subject = Subject::in_folder(folder)?;
        if let Some(runtime_s) =
            runtime_s.filter(|&runtime_s| runtime_s > LONGEST_REPEAT_S && subject.replay().is_none())
        {
            let cause = format!(
                "it has no replay, and would take {} to repeat; `waresim view --html` does that",
                rough_duration(runtime_s)
            );
            return Err(InputError::new(cause, ""));
        }
        let stretches = subject.highlights(crew)?;
        let mut films = vec![subject.film(&stretches.kept, crew)?];
        if let Some(beside) = beside {
            films.push(Subject::in_folder(beside)?.film(&stretches.kept, crew)?);
            films
                .iter_mut()
                .zip(["before", "after"])
                .for_each(|(film, title)| title.clone_into(&mut film.title));
        }
        Ok((films, stretches))
    };
    let (films, stretches) = match shoot(&mut crew) {
        Ok(shot) => shot,
        Err(error) if crew.stop.load(Ordering::Relaxed) => return Err(error),
        Err(error) => {
            return Ok(
                html! { div.unplayed { (note(&format!("The run is not played here: {}.", error.cause()))) } },
            );
        }
    };
    let kept = Vec::from_iter(films[0].clips.iter().map(|clip| clip.title)).join(" and ");
    let extent = match stretches.kept[..] {
        [Stretch::WHOLE] if is_study => "It opens at its busiest time.".to_owned(),
        [Stretch::WHOLE] => String::new(),
        _ => format!(
            "The run is long, so this page keeps only {kept}. `waresim view --html` plays any other part."
        ),
    };
    let opening = Opening {
        at_s: (is_study || stretches.kept != [Stretch::WHOLE]).then_some(stretches.busiest_s),
        ..Opening::default()
    };
    let heading = if is_study { "The fleet at work" } else { "The run" };
    Ok(
        html! { div.playing hidden { (section(heading, html! { (note(&extent)) (player(&films, &opening)) })) } },
    )
}

/// The modules as one script.
fn script() -> String {
    let lines = MODULES.into_iter().flat_map(str::lines).map(str::trim_start);
    let code = lines.filter(|line| {
        !["import ", "/*", "*", "//"].iter().any(|start| line.starts_with(start)) && !line.is_empty()
    });
    code.flat_map(|line| [line.strip_prefix("export ").unwrap_or(line), "\n"]).collect()
}

fn player(films: &[Film], opening: &Opening) -> Markup {
    let (first, has_levels) = (&films[0], films.iter().any(|film| film.scene.panels.len() > 1));
    let keys = KEYS.into_iter().filter(|&(key, _)| has_levels || key != "L");
    let strips = if films.len() > 1 { ", above for the first run and below for the second" } else { "" };
    let looks = Look::ALL
        .map(Look::ink)
        .into_iter()
        .filter(|&ink| ink != Ink::Charging || films.iter().any(|film| film.low_charge.is_some()));
    let robot = |ink: Ink| {
        (
            html! { circle cx="10" cy="6" r="5" fill=(ink.css()) stroke=(Ink::Text.css()) stroke-width=".8" {} },
            ink.name().to_owned(),
        )
    };
    let has = |film: &Film, ink: Ink| match ink {
        Ink::Load => !film.scene.stacks.is_empty(),
        Ink::Collision => film.marks.iter().any(|mark| mark.kind == MarkKind::Collision),
        Ink::Handover => film.marks.iter().any(|mark| mark.kind == MarkKind::Handover),
        _ => film.scene.key.contains(&ink),
    };
    let things = Ink::ALL
        .into_iter()
        .filter_map(|ink| Some(key(&films.iter().find(|film| has(film, ink))?.scene, ink)));
    let choice = |name: &str, label: &str| html! { label { (label) " " select name=(name) {} } };
    html! {
        style { (PreEscaped(include_str!("player.css"))) }
        div.player tabindex="0" role="group" aria-label="Player" {
            div.panes {
                @for film in films {
                    div.pane {
                        p.name { b { @if films.iter().any(|other| other.title != film.title) { (film.title) ": " } (film.name) } " " span.figures {} }
                        @for (words, is_warning) in &film.labels { (if *is_warning { warning(words) } else { note(words) }) }
                        canvas role="img" aria-label="The floor and its robots" {}
                    }
                }
            }
            div.controls {
                button name="play" { "Play" }
                div.timeline { canvas aria-hidden="true" {} input name="time" type="range" step="any" aria-label="Time"; }
                output name="clock" aria-live="off" {}
            }
            div.controls {
                (choice("clip", "Part")) (choice("speed", "Speed")) (choice("level", "Level")) (choice("heat", "Heat"))
                button name="jam" { "Worst jam" }
                span { button name="out" aria-label="Zoom out" { "−" } button name="in" aria-label="Zoom in" { "+" } button name="fit" { "Fit" } }
            }
            p.inspector { (first.scene.words.say(&format!("Choose a robot{} to see what it is doing.", if has_levels { ", a port or a lift" } else { " or a port" }))) }
            ul.legend.heat {}
            (legend(looks.map(robot).chain(things)))
            p.note.keys { "The timeline is darker where more robots wait" (strips) ". "
                @for (keys, effect) in keys { span { kbd { (keys) } " " (effect) } " " } }
        }
        script.film type="application/octet-stream" { (PreEscaped(film::pack(films, opening))) }
        script type="module" { (PreEscaped(script())) }
    }
}
