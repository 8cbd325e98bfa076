//! Clark's completion: each predicate's clauses as one equivalence, and the axioms of equality.

mod equality;
mod steps;
mod tptp;

use herbrand_engine::{Context, Limit, Reason};
use herbrand_hir::{DependencyGraph, Semantics, defined};
use herbrand_logic::{Clause, FxIndexSet, GoalRef, PredicateId, Symbol, Term};

pub use self::{equality::EqualityAxiom, steps::CompletionSteps};
use crate::{
    definitions::own_predicates,
    formula::{Atom, Formula, Reading, Sign, Spelling, Syntax, distinct_names, write},
    universe::Signature,
};

#[derive(Debug, Clone)]
pub struct Completion {
    pub definitions: Vec<Definition>,
    /// The predicates whose clauses are not their whole logical definition.
    pub left_out: Vec<(PredicateId, Reason)>,
    /// The symbols of the definitions.
    signature: Signature,
}

/// `∀X1 (p(X1) ↔ …)`. A predicate with no clauses is false throughout.
#[derive(Debug, Clone)]
pub struct Definition {
    pub predicate: PredicateId,
    /// One for each clause. The head's arguments are the first variables of each.
    cases: Vec<Named>,
}

/// A formula with the name of each of its variables.
#[derive(Debug, Clone)]
struct Named {
    formula: Formula,
    names: Vec<Symbol>,
}

/// The completion of some predicates, or of all that the program defines or calls.
pub fn clark(context: Context<'_>, only: Option<Vec<PredicateId>>) -> Completion {
    let program = context.program;
    let all = || Signature::of(program, &own_predicates(program)).predicates.into_iter().collect();
    let mut no_models = DependencyGraph::of(program).no_formulas(program);
    let mut completion = Completion {
        definitions: Vec::new(),
        left_out: Vec::new(),
        signature: Signature::default(),
    };
    for id in only.unwrap_or_else(all) {
        match no_models.swap_remove(&id).map_or_else(|| define(program, &id), |it| Err(it.into())) {
            Ok(definition) => completion.add(definition),
            Err(reason) => completion.left_out.push((id, reason)),
        }
    }
    completion
}

impl Completion {
    /// The axioms that make equality syntactic, with schemas in place of long lists.
    pub fn equality_axioms(&self, spelling: Spelling<'_>) -> Vec<EqualityAxiom> {
        equality::for_people(&self.signature, spelling)
    }

    /// First-order axioms for a theorem prover. Built-ins other than equality are uninterpreted.
    pub fn tptp(&self) -> String {
        tptp::write_completion(self)
    }

    fn add(&mut self, definition: Definition) {
        let formulas = definition.cases.iter().flat_map(|case| case.formula.walk());
        formulas.flat_map(Formula::terms).for_each(|term| self.signature.add_term(term));
        self.definitions.push(definition);
    }
}

impl Definition {
    /// The formula in parts that make it up in order: the left side, and then one for each clause.
    pub fn parts(&self, spelling: Spelling<'_>) -> Vec<String> {
        self.write(&spelling)
    }

    fn write<S: Syntax>(&self, syntax: &S) -> Vec<String> {
        let names = argument_names(&self.predicate);
        if self.cases.is_empty() {
            return vec![write(syntax, &names, &self.head().not().closed())];
        }
        let head = write(syntax, &names, &self.head());
        let mut parts = match names.is_empty() {
            true => vec![head],
            false => vec![format!("{}({head}", syntax.quantifier(true, &names))],
        };
        // TPTP has no precedence among its connectives, so there the cases are bracketed together.
        let (open, close) = if S::LANGUAGE.has_precedence() { ("", "") } else { ("(", ")") };
        let spell = |sign| S::LANGUAGE.spell(sign);
        for (index, case) in self.written_cases(syntax).enumerate() {
            let sign = if index == 0 {
                format!("{}{open}", spell(Sign::Iff))
            } else {
                spell(Sign::Or).to_owned()
            };
            parts.push(sign + &case);
        }
        parts[self.cases.len()].extend([close, if names.is_empty() { "" } else { ")" }]);
        parts
    }

    /// Each in brackets, if it needs them between the others.
    fn written_cases(&self, syntax: &impl Syntax) -> impl Iterator<Item = String> {
        self.cases.iter().map(move |Named { formula, names }| match formula {
            Formula::And(_) | Formula::Or(_) | Formula::Implies(..) if self.cases.len() > 1 => {
                format!("({})", write(syntax, names, formula))
            }
            _ => write(syntax, names, formula),
        })
    }

    fn head(&self) -> Formula {
        Formula::Atom(Atom {
            goal: self.predicate.open_goal(),
            predicate: Some(self.predicate.clone()),
        })
    }
}

fn define(program: &dyn Semantics, id: &PredicateId) -> Result<Definition, Reason> {
    let Some(predicate) = defined(program, id) else {
        let goal = GoalRef::new(None, id.open_goal());
        return match program.unread() {
            Some(unread) => Err(Reason::Unread(goal, unread)),
            None => Ok(Definition { predicate: id.clone(), cases: Vec::new() }),
        };
    };
    if let Some(gap) = &predicate.gap {
        return Err(Reason::Gap(id.clone(), gap.clone()));
    }
    let arguments = FxIndexSet::from_iter(argument_names(id));
    let cases = predicate.clauses.iter().map(|clause| case(program, id, &arguments, clause));
    let cases = cases.collect::<Option<_>>().ok_or(Reason::Limit(Limit::Output))?;
    Ok(Definition { predicate: id.clone(), cases })
}

/// When a clause makes the head true. A variable in the head needs no equation where it is new.
fn case(
    program: &dyn Semantics,
    id: &PredicateId,
    arguments: &FxIndexSet<Symbol>,
    clause: &Clause,
) -> Option<Named> {
    let mut numbers: Vec<u32> = (id.arity..).take(clause.variables().len()).collect();
    for (position, arg) in clause.head().args().iter().enumerate().rev() {
        if let Term::Var(var) = arg {
            numbers[var.index()] = position as u32;
        }
    }
    let rename = |term: &Term| term.substitute(&mut |var| Term::var(numbers[var.index()]));
    let taken: FxIndexSet<_> = clause.variables().iter().collect();
    let own_names = distinct_names(clause.variables()).into_iter().map(|name| {
        let is_free = |name: &Symbol| !taken.contains(name);
        let mut longer = (1..).map(|count| Symbol::from(format!("{name}{}", "_".repeat(count))));
        if arguments.contains(&name) { longer.find(is_free).unwrap_or_default() } else { name }
    });
    let names: Vec<_> = arguments.iter().cloned().chain(own_names).collect();
    let clause = Clause::new(rename(clause.head()), rename(clause.body()), names);
    let Reading { body, variables: names, .. } = Reading::of(program, &id.module, &clause)?;

    let pairs = (0..).map(Term::var).zip(clause.head().args().iter().cloned());
    let equations =
        pairs.filter(|(var, arg)| var != arg).map(|(var, arg)| Formula::Equal(var, arg));
    let formula = Formula::and(equations.chain([body]));
    let own = formula.free_variables().into_iter().filter(|var| var.0 >= id.arity).collect();
    Some(Named { formula: Formula::exists(own, formula), names })
}

fn argument_names(id: &PredicateId) -> Vec<Symbol> {
    (1..=id.arity).map(|position| format!("X{position}").into()).collect()
}
