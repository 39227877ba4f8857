pub(super) fn search(
    _: &super::Problem,
    _: u64,
    _: &mut crate::mapf::Budget,
    _: &mut crate::mapf::SearchStats,
) -> crate::mapf::Outcome {
    crate::mapf::Outcome::OutOfBudget
}
