#![no_main]

use herbrand_engine::{Budget, Ending, ModelCache, Models, Strategy, solve};
use herbrand_logic::{Program, Query, Term, names, subsumes};
use herbrand_syntax::read_program;

/// Asking for a number of results makes a query start from its goal, and not read the model.
const BUDGET: Budget = Budget { steps: 15_000, results: 40, memory: 16 << 20, ..Budget::DEFAULT };

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(program) = read_program(text, &names::USER) else { return };
    let cache = ModelCache::new(&program, BUDGET);
    for id in program.predicates().into_iter().take(6) {
        let variables = vec!["X".into(); id.arity as usize];
        let query = Query { module: id.module.clone(), goal: id.open_goal(), variables };
        solve(cache.context(), &query, Some(Strategy::Prolog));

        let (model, found) =
            (cache.model(&id), solve(cache.context(), &query, Some(Strategy::Logic)));
        let facts = Vec::from_iter(model.facts.atoms());
        let answers =
            found.answers.iter().map(|it| Term::apply(id.name.clone(), it.values.clone()));
        let answers = Vec::from_iter(answers);
        if model.status.is_complete() {
            assert!(covers(&facts, &answers), "{id}: the model lacks one of {answers:?}");
        }
        if found.ending == Ending::Complete {
            assert!(covers(&answers, &facts), "{id}: the answers lack one of {facts:?}");
        }
    }
});

fn covers(general: &[Term], atoms: &[Term]) -> bool {
    atoms.iter().all(|atom| general.iter().any(|it| subsumes(it, atom)))
}
