//! Plays a result of the League's 2026 kit through our own rules: its requests, its delays and its schedule.

use rustc_hash::FxHashMap;

use crate::features::league::LeagueSettings;
use crate::features::league::rules::{Act, Delays, Motion};
use crate::formats::benchmarks::lorr_result::{KitResult, Stretch};
use crate::scenario::{InputError, Scenario};

pub(crate) struct KitReplay {
    pub(crate) ticks: u64,
    pub(crate) errands: usize,
    pub(crate) tasks: u64,
    /// Where it first departs from the file.
    pub(crate) difference: Option<String>,
}

fn each_tick(path: &[Stretch]) -> impl Iterator<Item = Act> {
    path.iter().flat_map(|&(act, ticks)| std::iter::repeat_n(act, ticks as usize))
}

pub(crate) fn replay(
    Scenario { settings, floor, starts, orders, .. }: &Scenario,
    result: &KitResult,
) -> Result<KitReplay, InputError> {
    let (Some(league), Some(starts)) = (settings.section::<LeagueSettings>(), starts) else {
        let fix = "give an instance that has `delayConfig`";
        return Err(InputError::new("only results of 2026 can be replayed", fix));
    };
    let ((paths, ticks), mut schedule) = (result.paths()?, result.schedule()?.into_iter().peekable());
    let mut paths: Vec<_> = paths.iter().map(|[asked, done]| each_tick(asked).zip(each_tick(done))).collect();
    let mut motion = Motion::new(&floor.grid, starts, league.action_ticks);
    let mut delays = Delays::recorded(starts.len(), result.delays()?.into());
    let (mut held, mut errands_done) = (vec![None; starts.len()], FxHashMap::<u64, usize>::default());
    let (mut events, mut tasks, mut difference) = (Vec::new(), 0, None);
    // The clock also counts the ticks that were lost to a late first plan.
    for (tick, clock) in (0..ticks).zip(result.makespan - ticks..) {
        while let Some((_, robot, task)) = schedule.next_if(|&(due, ..)| due <= clock) {
            held[robot] = task;
        }
        delays.begin(tick);
        let (mut acts, done): (Vec<Act>, Vec<Act>) = paths.iter_mut().filter_map(Iterator::next).unzip();
        acts.iter_mut()
            .zip(&delays.latest)
            .filter(|(_, delay)| delay.contains(&tick))
            .for_each(|(act, _)| *act = Act::Wait);
        motion.tick(&floor.grid, &mut acts);
        if let Some(robot) = (0..acts.len()).find(|&robot| acts[robot] != done[robot]) {
            let (ours, theirs) = (acts[robot].letter(), done[robot].letter());
            difference.get_or_insert(format!(
                "in tick {tick} robot {robot} does {ours}, and the file has {theirs}"
            ));
        }
        for (robot, (held, state)) in held.iter_mut().zip(&motion.robots).enumerate() {
            let Some(task) = *held else { continue };
            let (stops, done) =
                (&orders[(task % orders.len() as u64) as usize].stops, errands_done.entry(task).or_default());
            if stops.get(*done) == Some(&state.cell) {
                *done += 1;
                events.push([clock + 1, robot as u64, task, *done as u64]);
                tasks += u64::from(held.take_if(|_| *done == stops.len()).is_some());
            }
        }
    }
    let mut listed = result.events.clone();
    listed.sort_unstable();
    let agreeing = events.iter().zip(&listed).take_while(|(ours, theirs)| ours == theirs).count();
    let errand = events.get(agreeing).or(listed.get(agreeing)).map(|[clock, robot, task, _]| {
        format!("robot {robot}'s errand of task {task} at tick {clock} is not in both")
    });
    let count = (tasks != result.num_task_finished)
        .then(|| format!("the file claims {} tasks", result.num_task_finished));
    Ok(KitReplay { ticks, errands: events.len(), tasks, difference: difference.or(errand).or(count) })
}
