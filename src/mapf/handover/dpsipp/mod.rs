pub(super) fn single(
    _: &super::Problem,
    _: u64,
    _: &mut crate::mapf::Budget,
    _: &mut crate::mapf::SearchStats,
) -> crate::mapf::Outcome {
    crate::mapf::Outcome::OutOfBudget
}
pub(super) fn multiple(
    _: &super::Problem,
    _: u64,
    _: &mut crate::mapf::Budget,
    _: &mut crate::mapf::SearchStats,
) -> crate::mapf::Outcome {
    crate::mapf::Outcome::OutOfBudget
}
pub(super) fn switching(
    _: &super::Problem,
    _: u64,
    _: &mut crate::mapf::Budget,
    _: &mut crate::mapf::SearchStats,
) -> crate::mapf::Outcome {
    crate::mapf::Outcome::OutOfBudget
}
