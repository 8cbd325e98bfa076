//! Work on threads of our own. The engines use rayon inside salsa's queries, where a stolen task
//! would nest the queries of two snapshots.

use std::{
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

use herbrand_db::STACK_SIZE;

/// Does the work for each job, and keeps their order. Each thread has a `state` of its own.
pub(crate) fn map<Job: Sync, State: Send, T: Send>(
    threads: usize,
    jobs: &[Job],
    state: impl Fn() -> State,
    work: impl Fn(&State, &Job) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take_turns = |state: State| {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        turns.map_while(|index| Some((index, work(&state, jobs.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        let helpers = (1..threads.min(jobs.len())).filter_map(|_| {
            let (builder, state) = (thread::Builder::new().stack_size(STACK_SIZE), state());
            builder.spawn_scoped(scope, || take_turns(state)).ok()
        });
        let helpers: Vec<_> = helpers.collect();
        let mut results = take_turns(state());
        for helper in helpers {
            results.extend(helper.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
