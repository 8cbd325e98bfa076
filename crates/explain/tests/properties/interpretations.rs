//! The theorems about interpretations and models.

use fastrand::Rng;
use herbrand_engine::{Budget, Context};
use herbrand_explain::{
    BaseAtom, Interpreter, IterationEnding, ModelKind, Sentence, Spelling, Start, Structure, clark,
    ground_stages, iterate, lattice, stages,
};
use herbrand_logic::{Notation, Operator, Printer, Specifier, Term, names};

use crate::small_programs::{
    Class, Set, SmallProgram, WHOLE_BASE, atoms_of, proper_subsets, set_in, set_of,
};

const CLASSES: [Class; 3] = [Class::Definite, Class::Normal, Class::Disjunctive];

fn programs(seed: u64, count: usize, classes: &[Class]) -> impl Iterator<Item = SmallProgram> {
    let mut rng = Rng::with_seed(seed);
    classes.iter().cycle().take(count).map(move |&class| SmallProgram::random(&mut rng, class))
}

fn sets_where(holds: impl Fn(Set) -> bool) -> Vec<Set> {
    (0..=WHOLE_BASE).filter(|&set| holds(set)).collect()
}

fn set(atoms: &[BaseAtom]) -> Set {
    set_of(atoms.iter().map(|(_, atom)| atom))
}

#[test]
fn each_kind_of_model_is_what_its_definition_says() {
    for program in programs(1, 60, &CLASSES) {
        let all = sets_where(|set| program.is_model(set));
        let among =
            |holds: &dyn Fn(Set) -> bool| sets_where(|set| all.contains(&set) && holds(set));
        let kinds = [
            (ModelKind::All, all.clone()),
            (ModelKind::Minimal, among(&|set| !proper_subsets(set).any(|it| all.contains(&it)))),
            (ModelKind::Supported, among(&|set| set & !program.consequences(set) == 0)),
            (ModelKind::Stable, among(&|set| program.is_stable(set))),
        ];
        for (kind, expected) in kinds {
            assert_eq!(program.models(kind), expected, "{kind:?} of\n{}", program.text());
            let first_two = program.with_theory(|context, theory| {
                let budget = Budget { results: 2, ..context.budget };
                lattice(Context { budget, ..context }, theory, kind).unwrap()
            });
            let intersection = first_two.intersection.as_ref().map(|it| set_in(&first_two, it));
            assert_eq!(intersection, expected.iter().copied().reduce(|a, b| a & b));
            assert_eq!(
                first_two.intersection_is_model,
                intersection.is_some_and(|it| all.contains(&it))
            );
            assert_eq!(first_two.stopped.is_some(), expected.len() > 2);
        }
    }
}

#[test]
fn the_intersection_of_a_definite_programs_models_is_its_least_model() {
    for program in programs(2, 60, &[Class::Definite]) {
        program.with_theory(|context, theory| {
            let models = lattice(context, theory, ModelKind::All).unwrap();
            let (stages, _) = ground_stages(context, &stages(context), 0);
            let least = set_of(stages.iter().flatten().map(|derived| &derived.atom));
            assert_eq!(
                set_in(&models, models.intersection.as_ref().unwrap()),
                least,
                "{}",
                program.text()
            );
            assert_eq!(set_in(&models, &models.models[0]), least);
        });
    }
}

#[test]
fn the_supported_models_are_the_fixpoints_and_the_models_of_the_completion() {
    for program in programs(3, 24, &[Class::Definite, Class::Normal]) {
        let supported = program.models(ModelKind::Supported);
        program.with_theory(|context, theory| {
            let completion = completion(context);
            let interpreter = |atoms| Interpreter::herbrand(context, theory, atoms_of(atoms));
            let is_fixpoint = |atoms| set(&interpreter(atoms).verdicts(1).consequences) == atoms;
            let is_model = |atoms| interpreter(atoms).evaluate(&completion).holds.unwrap();
            assert_eq!(supported, sets_where(is_fixpoint), "{}", program.text());
            assert_eq!(supported, sets_where(is_model), "{}", program.text());
        });
    }
}

/// As it is printed, and read back.
fn completion(context: Context<'_>) -> Sentence {
    let mut notation = Notation::default();
    let spelling = Spelling { printer: Printer::new(&notation), qualified: &[] };
    let definitions = clark(context, None).definitions;
    let definitions = definitions.iter().map(|it| format!("({})", it.parts(spelling).concat()));
    let mut text = definitions.collect::<Vec<_>>().join(", ");
    for name in ["X1", "X", "Y", "U", "V"] {
        text = text.replace(&format!("∀{name} "), &format!(" {name} all "));
        text = text.replace(&format!("∃{name} "), &format!(" {name} some "));
    }
    for (sign, operator) in
        [("∧", ","), ("∨", ";"), ("¬", "\\+ "), ("↔", "<->"), ("⊤", "true"), ("⊥", "false")]
    {
        text = text.replace(sign, operator);
    }
    for (name, priority) in [("all", 900), ("some", 900), ("<->", 1150)] {
        notation.operators.set(name.into(), Operator { priority, specifier: Specifier::Xfy });
    }
    let read = herbrand_syntax::read_term(&text, &notation).unwrap();
    Sentence::read(context.program, &names::USER, &read.term, &read.variables).unwrap()
}

#[test]
fn the_verdicts_on_an_interpretation_are_right_also_as_a_structure() {
    let mut rng = Rng::with_seed(4);
    for program in programs(4, 90, &CLASSES) {
        let models = sets_where(|set| program.is_model(set));
        let some =
            [Some(rng.u8(..=WHOLE_BASE)), rng.choice(models.clone()), models.first().copied()];
        program.with_theory(|context, theory| {
            for atoms in some.into_iter().flatten() {
                let domain = vec![Term::atom("a"), Term::atom("b")];
                let structure = Structure::new(theory, domain, &[], &atoms_of(atoms)).unwrap();
                let herbrand = Interpreter::herbrand(context, theory, atoms_of(atoms));
                for mut interpreter in
                    [herbrand, Interpreter::structure(context, theory, &structure)]
                {
                    let (found, is_model) = (interpreter.verdicts(10), models.contains(&atoms));
                    let consequences = program.consequences(atoms);
                    let is_minimal =
                        is_model && !proper_subsets(atoms).any(|it| models.contains(&it));
                    let about = format!("{atoms:b} in\n{}", program.text());
                    assert_eq!(set(&found.consequences), consequences, "{about}");
                    assert_eq!(
                        (found.model, found.violations.is_empty()),
                        (Some(is_model), is_model),
                        "{about}"
                    );
                    assert_eq!(set(&found.unsupported), atoms & !consequences, "{about}");
                    assert_eq!(found.minimal, Some(is_minimal), "{about}");
                    assert_eq!(
                        models.contains(&(atoms & !set(&found.removable))),
                        is_model,
                        "{about}"
                    );
                }
            }
        });
    }
}

#[test]
fn the_stages_down_from_the_base_end_at_the_union_of_the_fixpoints() {
    for program in programs(5, 60, &[Class::Definite]) {
        let greatest = program.models(ModelKind::Supported).into_iter().fold(0, |a, b| a | b);
        let found =
            program.with_theory(|context, theory| iterate(context, theory, Start::Base, None));
        let sets: Vec<_> = found.sets.iter().map(|atoms| set(atoms)).collect();
        assert_eq!(found.ending, IterationEnding::Fixpoint);
        assert_eq!((sets[0], sets[sets.len() - 1]), (WHOLE_BASE, greatest), "{}", program.text());
        assert!(sets.windows(2).all(|it| it[0] != it[1] && program.consequences(it[0]) == it[1]));
    }
}
