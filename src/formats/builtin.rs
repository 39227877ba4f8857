//! The scenarios that the binary carries.

const SCENARIOS: &[(&str, &str)] = &[
    ("demo", include_str!("../../scenarios/demo.toml")),
    ("handover", include_str!("../../scenarios/handover.toml")),
    ("line-feed", include_str!("../../scenarios/line-feed.toml")),
    ("mezzanine", include_str!("../../scenarios/mezzanine.toml")),
    ("pallets", include_str!("../../scenarios/pallets.toml")),
    ("paper", include_str!("../../scenarios/paper.toml")),
    ("pods", include_str!("../../scenarios/pods.toml")),
];

pub(crate) fn find(name: &str) -> Option<&'static str> {
    SCENARIOS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, toml)| *toml)
}

/// Each one's name, and the comment on its first line.
pub(crate) fn list() -> impl Iterator<Item = (&'static str, &'static str)> {
    SCENARIOS
        .iter()
        .map(|(name, toml)| (*name, toml.lines().next().unwrap_or_default().trim_start_matches("# ")))
}
