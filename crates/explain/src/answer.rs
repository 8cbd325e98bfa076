//! Whether a substitution θ is a correct answer to a query G, and whether it is a computed one.
//!
//! In a definite program θ is correct just if Gθ follows with a new constant for each variable.
//! By the lifting lemma, each refutation of that goal is also one of G, with the same clauses and
//! a more general answer. So the two are run side by side, which often ends where G alone does not.

use herbrand_engine::{
    Answer, Answers, Budget, Context, Ending, ModelCache, Reason, Strategy, solve,
};
use herbrand_hir::{Body, Effects, Reach};
use herbrand_logic::{
    Clause, MemoryProgram, PredicateId, Query, Symbol, Term, Var, is_variant, names, subsumes,
};

use crate::{
    substitution::Substitution,
    theory::{Nnf, Origin, Rule, Theory},
};

#[derive(Debug, Clone)]
pub struct AnswerCheck {
    /// Every instance of Gθ follows from the program.
    pub correct: Option<bool>,
    /// Some refutation gives θ itself, up to the names of variables.
    pub computed: Option<bool>,
    /// A computed answer of which θ is an instance.
    pub instance_of: Option<Answer>,
    /// What kept a verdict open, if one thing did.
    pub reason: Option<Reason>,
    /// Else correctness is truth in the program's model, and the refutations are Prolog's.
    pub is_definite: bool,
}

/// θ binds variables of the query, and numbers its other variables after those. A variable of the
/// query that starts with `_` and is not in θ may take any value.
pub fn check_answer(context: Context<'_>, query: &Query, answer: &Substitution) -> AnswerCheck {
    let is_mentioned = |var: &Var| {
        answer.0.contains_key(var)
            || answer.0.values().any(|it| it.occurrences().any(|it| it == *var))
    };
    let all = (0..query.variables.len() as u32).map(Var);
    let asked =
        all.filter(|var| !query.variables[var.index()].starts_with('_') || is_mentioned(var));
    let template = Term::apply("row", asked.map(Term::Var));
    let row = answer.apply(&template);
    let constant = |var: Var| (var, Term::atom(format!("$constant {}", var.0)));
    let skolem = Substitution(row.variables().into_iter().map(constant).collect());
    let budget =
        Budget { results: MOST_ANSWERS, ..context.budget.at_most(context.budget.steps / 4) };
    let check = Check { context: Context { budget, ..context }, query, template, row };

    let effects = Reach::of_query(context.program, query).effects;
    let is_definite = (effects - Effects::UNDEFINED - Effects::DYNAMIC).is_definite();
    let instance = answer.apply(&query.goal);
    let (correct, mut reason) = check.correctness(&instance, &skolem, is_definite);
    if is_definite && correct == Some(false) {
        return AnswerCheck { correct, computed: correct, instance_of: None, reason, is_definite };
    }
    let lifted = is_definite.then(|| check.lifted(&answer.compose(&skolem).result)).flatten();
    let found =
        lifted.unwrap_or_else(|| run(check.context, &query.module, &query.goal, Strategy::Prolog));
    let (mut computed, mut instance_of) = check.among(&found);
    if computed.is_none() && is_definite {
        // SLD resolution is complete, so a correct answer that is most general is computed.
        let all = run(check.context, &query.module, &query.goal, Strategy::Logic);
        let general = check.generalizations(&all).reduce(|best, other| {
            if subsumes(&check.row_of(other), &check.row_of(best)) { other } else { best }
        });
        if let Some(general) = general.filter(|_| all.ending == Ending::Complete) {
            computed = is_variant(&check.row_of(general), &check.row).then_some(true);
            instance_of = Some(general.clone());
        }
    }
    reason = reason.or_else(|| unfinished(&found).filter(|_| computed.is_none()));
    AnswerCheck { correct, computed, instance_of, reason, is_definite }
}

const MOST_ANSWERS: usize = 10_000;

struct Check<'a> {
    context: Context<'a>,
    query: &'a Query,
    /// The variables that an answer is about.
    template: Term,
    /// Their values under θ.
    row: Term,
}

impl Check<'_> {
    fn correctness(
        &self,
        instance: &Term,
        skolem: &Substitution,
        is_definite: bool,
    ) -> (Option<bool>, Option<Reason>) {
        let budget = Budget { results: 1, ..self.context.budget };
        let module = &self.query.module;
        let one = run(
            Context { budget, ..self.context },
            module,
            &skolem.apply(instance),
            Strategy::Logic,
        );
        if !one.answers.iter().any(Answer::is_certain) {
            let is_false =
                one.ending == Ending::Complete && one.answers.len() + one.undefined.len() == 0;
            return (is_false.then_some(false), unfinished(&one));
        }
        if is_definite || self.row.is_ground() {
            return (Some(true), None);
        }
        // With a negation or a test, a new constant does not stand for every term.
        let all = run(self.context, module, instance, Strategy::Logic);
        let values = |answer: &Answer| {
            self.row.substitute(&mut |var| {
                answer.values.get(var.index()).cloned().unwrap_or(Term::Var(var))
            })
        };
        let is_general = |it: &Answer| it.is_certain() && is_variant(&values(it), &self.row);
        (all.answers.iter().any(is_general).then_some(true), unfinished(&all))
    }

    /// Whether θ is among the answers, and the one that is nearest to it.
    fn among(&self, found: &Answers) -> (Option<bool>, Option<Answer>) {
        let mut general = self.generalizations(found);
        if let Some(same) = general.find(|it| is_variant(&self.row_of(it), &self.row)) {
            return (Some(true), Some(same.clone()));
        }
        let may_cover = |it: &Answer| !it.is_certain() && subsumes(&self.row_of(it), &self.row);
        let is_decided = found.ending == Ending::Complete && !found.answers.iter().any(may_cover);
        let computed = is_decided.then_some(false);
        (computed, self.generalizations(found).next().cloned())
    }

    fn generalizations<'s>(&'s self, found: &'s Answers) -> impl Iterator<Item = &'s Answer> {
        found.answers.iter().filter(|it| it.is_certain() && subsumes(&self.row_of(it), &self.row))
    }

    fn row_of(&self, answer: &Answer) -> Term {
        self.template.substitute(&mut |var| answer.values[var.index()].clone())
    }

    /// The computed answers to G of which `ground` is an instance. They come from a program in
    /// which each clause is joined with a copy of itself, the one for G and the other for Gθ.
    fn lifted(&self, ground: &Substitution) -> Option<Answers> {
        let (program, query) = (self.context.program, self.query);
        let called = Body::of_query(program, query);
        let called: Vec<_> =
            called.goals().filter_map(|it| Some(it.predicate()?.id.clone())).collect();
        let theory = Theory::new(program, &[], Some(&called));
        let mut paired = MemoryProgram::default();
        for Rule { head, body, variable_bound, .. } in &theory.rules {
            let copy = |term: &Term| term.shifted(*variable_bound);
            let (id, head) = head.first()?;
            let (head, names) =
                (pair(id, head, &copy), vec!["V".into(); 2 * *variable_bound as usize]);
            let predicate = paired.entry(PredicateId::of(&names::USER, &head)?);
            predicate.clauses.push(Clause::new(head, paired_goal(body, &copy)?, names));
        }
        let goal = Clause::new(Term::atom("?-"), query.goal.clone(), query.variables.clone());
        let rule = Rule::new(program, &query.module, &goal, Origin::Other(0)).ok()?;
        // A call of a predicate without clauses must fail, where Prolog would raise an error.
        for id in theory.predicates().iter().chain(rule.body.predicates()) {
            let call = pair(id, &id.open_goal(), &Term::clone);
            paired.entry(PredicateId::of(&names::USER, &call)?).dynamic = true;
        }
        let copy = |term: &Term| ground.apply(term).shifted(rule.variable_bound);
        let goal = paired_goal(&rule.body, &copy).filter(|_| theory.omissions.is_empty())?;
        // A variable that the goal drops, as `(true ; fail, p(X))` may, still needs a value.
        let keep = Term::compound("=", [self.template.clone(), self.template.clone()]);
        let models = ModelCache::new(&paired, self.context.budget);
        let context = Context { observer: self.context.observer, ..models.context() };
        Some(run(context, &names::USER, &Term::conjunction([keep, goal]), Strategy::Prolog))
    }
}

fn paired_goal(goal: &Nnf, copy: &dyn Fn(&Term) -> Term) -> Option<Term> {
    let all =
        |parts: &[Nnf]| parts.iter().map(|it| paired_goal(it, copy)).collect::<Option<Vec<_>>>();
    let equal = |left, right| Term::compound("=", [left, right]);
    Some(match goal {
        Nnf::And(parts) => Term::conjunction(all(parts)?),
        Nnf::Or(parts) => {
            let either = |rest, first| Term::compound(";", [first, rest]);
            all(parts)?.into_iter().rev().fold(Term::atom("fail"), either)
        }
        Nnf::Atom(id, atom) => pair(id, atom, copy),
        Nnf::Equal(left, right) => {
            Term::conjunction([equal(copy(left), copy(right)), equal(left.clone(), right.clone())])
        }
        _ => return None,
    })
}

fn pair(id: &PredicateId, atom: &Term, copy: &dyn Fn(&Term) -> Term) -> Term {
    let arguments = atom.args().iter().map(copy).chain(atom.args().iter().cloned());
    Term::apply(format!("{id:?}"), arguments)
}

fn run(context: Context<'_>, module: &Symbol, goal: &Term, strategy: Strategy) -> Answers {
    let variables = vec!["V".into(); goal.variable_bound() as usize];
    solve(context, &Query { module: module.clone(), goal: goal.clone(), variables }, Some(strategy))
}

fn unfinished(answers: &Answers) -> Option<Reason> {
    match &answers.ending {
        Ending::Partial(reason) | Ending::Refused(reason) => Some(reason.clone()),
        Ending::Complete | Ending::Error(_) => None,
    }
}
