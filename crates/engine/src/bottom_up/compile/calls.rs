//! Turns a call of a predicate into literals.
//!
//! A member, or a relation that is complete and ground, is read as a table. For any other there are
//! three ways, from the fastest to the most general. Its clauses are *unfolded* in place of the call.
//! If it is recursive, it is *specialised* to the call's constants and evaluated on its own. Or each
//! instance of the call is put to the top-down engine.

use std::sync::Arc;

use herbrand_catalog::Meaning;
use herbrand_hir::{Body, DependencyGraph, Effects, Goal, Lowered, Reach};
use herbrand_logic::{Bindings, Clause, Predicate, PredicateId, Symbol, Term, Var, subsumes};

use super::{
    Compiler, View,
    goals::{MOST_CONJUNCTS, Place, equate},
    is_open,
};
use crate::{
    Caveats, Model, Status,
    bottom_up::{
        Task,
        rule::{Atom, Call, Kind, Literal, Slots},
        table::{Picks, Table, TableId, TableKind},
    },
    relation::Rows,
};

/// The most clauses, or facts with variables, that become the branches of a disjunction.
const MOST_UNFOLDED: usize = 16;

impl Compiler<'_, '_> {
    pub(super) fn call(
        &mut self,
        goal: Goal<'_>,
        predicate: &Arc<Predicate>,
        place: Place,
        literals: &mut Vec<Literal>,
    ) -> Option<()> {
        // A goal that is passed to another module would have to be qualified.
        let is_plain = predicate.meta.is_empty() || predicate.id.module == goal.module;
        if let Some(member) = self.position(&predicate.id) {
            let is_covered =
                self.task.pattern.is_none_or(|it| subsumes(it, &own_call(goal, predicate)));
            (is_covered && !place.is_strict && is_plain).then_some(())?;
            self.compiled.is_recursive = true;
            literals.push(self.atom(goal, predicate, Source::Member(member)));
            return Some(());
        }
        let model = self.model(&predicate.id).filter(|_| is_plain);
        let listed = model.clone().filter(|it| is_listed(it));
        if let Some(model) = listed.clone().filter(|it| it.facts.is_ground()) {
            literals.push(self.atom(goal, predicate, Source::Lower(model)));
            return Some(());
        }
        self.extend()?;
        let branches = match (listed, model) {
            _ if !self.unfolds => None,
            (Some(model), _) => self.general_facts(goal, predicate, model),
            (None, Some(_)) => self.unfold(goal, predicate, place),
            (None, None) => None,
        };
        match branches {
            Some(mut branches) if branches.len() == 1 => literals.append(&mut branches[0]),
            Some(branches) => {
                literals.push(Literal::new(Kind::Any(branches), Slots::of(goal.term())))
            }
            None => literals.push(self.top_down(goal)?),
        }
        Some(())
    }

    /// A goal for the top-down engine. It waits for all its variables, until the rule says otherwise.
    pub(super) fn top_down(&mut self, goal: Goal<'_>) -> Option<Literal> {
        let mut called = goal.walk().filter_map(|it| it.predicate());
        if called.any(|it| self.position(&it.id).is_some()) {
            return None;
        }
        let function = goal.builtin().filter(|it| it.meaning == Meaning::Function);
        let (cache, module, goal) = (self.new_cache(), goal.module.clone(), goal.term.clone());
        let slots = Slots::of(&goal);
        let kind = Kind::Call(Call { cache, module, goal, function }.into());
        Some(Literal { kind, slots, needs: slots })
    }

    /// The model of a lower predicate, unless asking for it might lead back to this evaluation.
    fn model(&mut self, id: &PredicateId) -> Option<Arc<Model>> {
        let program = self.context.program;
        let is_apart = || {
            let graph = DependencyGraph::below(program, [id.clone()], |_| true);
            let summary = &program.lowered(&herbrand_hir::defined(program, id)?).summary;
            let builds_goals = Reach::of(program, summary).effects.contains(Effects::BUILDS_GOALS);
            Some(
                !builds_goals
                    && !self.task.waiting.iter().any(|it| graph.nodes.contains_key(&it.id)),
            )
        };
        let is_written = self.task.pattern.is_none() && self.unfolding.is_empty();
        let is_below = is_written || self.below.contains(id) || is_apart()?;
        is_below.then(|| self.context.models.model(id))
    }

    /// One branch for the ground facts, and one for each that has variables.
    fn general_facts(
        &mut self,
        goal: Goal<'_>,
        predicate: &Predicate,
        model: Arc<Model>,
    ) -> Option<Vec<Vec<Literal>>> {
        let general = model.facts.atoms().filter(|fact| !fact.is_ground());
        let general: Vec<_> = general.take(MOST_UNFOLDED + 1).collect();
        (general.len() <= MOST_UNFOLDED).then_some(())?;
        let mut branches = Vec::new();
        for fact in &general {
            let fact = Clause::new(fact.clone(), Term::TRUE, Vec::new());
            branches.push(self.instance(goal, &predicate.id.module, &fact, Place::default())?);
        }
        if model.facts.len() > general.len() {
            branches.push(vec![self.atom(goal, predicate, Source::Lower(model))]);
        }
        Some(branches)
    }

    fn unfold(
        &mut self,
        goal: Goal<'_>,
        predicate: &Arc<Predicate>,
        place: Place,
    ) -> Option<Vec<Vec<Literal>>> {
        let summary = &self.context.program.lowered(predicate).summary;
        // What such a goal collects depends on which variables are those of the head.
        let is_plain = !summary.effects.intersects(Effects::IMPURE | Effects::GAP);
        if !is_plain
            || predicate.clauses.len() > MOST_UNFOLDED
            || self.unfolding.contains(&predicate.id)
        {
            return None;
        }
        if summary.callees().any(|callee| *callee == predicate.id) {
            let model = self.specialise(goal, predicate)?;
            return Some(vec![vec![self.atom(goal, predicate, Source::Lower(model))]]);
        }
        self.below.extend(summary.callees().cloned());
        self.unfolding.push(predicate.id.clone());
        let clauses = predicate.clauses.iter();
        let branches =
            clauses.map(|it| self.instance(goal, &predicate.id.module, it, place)).collect();
        self.unfolding.pop();
        branches
    }

    /// The body of a clause with the call's arguments, and new slots for its other variables.
    fn instance(
        &mut self,
        goal: Goal<'_>,
        module: &Symbol,
        clause: &Clause,
        place: Place,
    ) -> Option<Vec<Literal>> {
        let mut values = vec![None; clause.to_term().variable_bound() as usize];
        let mut equations = Vec::new();
        for (parameter, argument) in clause.head().args().iter().zip(goal.args()) {
            match parameter.as_var().map(|var| &mut values[var.index()]) {
                Some(value @ None) => *value = Some(argument.clone()),
                _ => equations.push((parameter, argument)),
            }
        }
        let next_slot = &mut self.next_slot;
        let mut value = |var: Var| {
            let fresh = || Term::var(std::mem::replace(next_slot, *next_slot + 1));
            values[var.index()].get_or_insert_with(fresh).clone()
        };
        let parameters: Vec<_> = equations.iter().map(|it| it.0.substitute(&mut value)).collect();
        let [head, body] = [clause.head(), clause.body()].map(|it| it.substitute(&mut value));
        let names = vec![Symbol::default(); self.next_slot as usize];
        let body = Body::of_clause(self.context.program, module, &Clause::new(head, body, names));
        self.next_slot = self.next_slot.max(body.variable_bound());
        (self.next_slot as usize <= Slots::CAPACITY).then_some(())?;
        self.count_goals(1 + equations.len())?;
        let mut literals = self.conjunction(body.root(), place)?;
        for (parameter, (_, argument)) in parameters.iter().zip(equations) {
            equate(parameter, argument, &mut literals);
        }
        (literals.len() <= MOST_CONJUNCTS).then_some(literals)
    }

    /// The facts that have the call's ground arguments, if the recursion passes those on unchanged.
    fn specialise(&mut self, goal: Goal<'_>, predicate: &Predicate) -> Option<Arc<Model>> {
        let is_worthwhile = self.task.pattern.is_none() && goal.args().iter().any(Term::is_ground);
        is_worthwhile.then_some(())?;
        let arguments = goal.args().iter().zip(0..);
        let pattern =
            arguments.map(|(it, at)| if it.is_ground() { it.clone() } else { Term::var(at) });
        let pattern = Term::apply(predicate.id.name.clone(), pattern);
        let clauses = predicate.clauses.iter().filter_map(|clause| {
            let (mut bindings, apart) = (Bindings::default(), clause.to_term().variable_bound());
            bindings.unify(&pattern.shifted(apart), clause.head()).ok()?;
            let [head, body] = [clause.head(), clause.body()].map(|it| bindings.resolve(it));
            Some(Clause::new(head, body, clause.variables().to_vec()))
        });
        let special =
            Arc::new(Predicate { clauses: clauses.collect(), ..predicate.without_clauses() });
        let lowered = Lowered::new(self.context.program, &special);
        // It is evaluated whole, so it must be finite.
        (!lowered.summary.effects.contains(Effects::BUILDS_TERMS)).then_some(())?;
        let (members, bodies) = (&[special], &|_: &_, index| lowered.body(index).cloned());
        let task = Task { members, bodies, pattern: Some(&pattern), ..self.task };
        let mut derived = task.run(self.context, self.meter).filter(|it| it.stopped.is_none())?;
        let facts = derived.relations.pop()?;
        Some(Arc::new(Model { caveats: derived.caveats, ..Model::new(Status::Complete, facts) }))
    }

    fn position(&self, id: &PredicateId) -> Option<usize> {
        match self.task.members {
            [only] => (only.id == *id).then_some(0),
            _ => self.positions.get(id).copied(),
        }
    }

    fn atom(&mut self, goal: Goal<'_>, predicate: &Predicate, source: Source) -> Literal {
        let mut columns = Picks::new();
        let mut column_of = |slot| {
            columns.iter().position(|&it| it == slot).unwrap_or_else(|| {
                columns.push(slot);
                columns.len() - 1
            })
        };
        let mut renumber = |var: Var| Term::var(column_of(var.index()) as u32);
        let pattern = own_call(goal, predicate).substitute(&mut renumber);
        let table = match source {
            Source::Member(member) if is_open(&pattern) => 2 * member,
            _ => self.view(&predicate.id, source, pattern),
        };
        Literal::new(Kind::Atom(Atom { table, columns }), Slots::of(goal.term()))
    }

    fn view(&mut self, id: &PredicateId, source: Source, pattern: Term) -> TableId {
        let key = (id.clone(), pattern);
        if let Some(&table) = self.tables.get(&key) {
            return table;
        }
        let (table, width) = (self.compiled.tables.len(), key.1.variable_bound() as usize);
        let view = View { pattern: key.1.clone(), table };
        match source {
            Source::Member(member) => {
                self.add_growing_table(width);
                self.compiled.views.push((member, view));
            }
            Source::Lower(model) => {
                self.compiled.tables.push(Table::new(Rows::new(width), TableKind::Fixed));
                self.compiled.imports.push((model, view));
            }
        }
        self.tables.insert(key, table);
        table
    }
}

enum Source {
    Member(usize),
    Lower(Arc<Model>),
}

fn is_listed(model: &Model) -> bool {
    model.status.is_complete()
        && !model.caveats.contains(Caveats::MADE_TEXT)
        && model.undefined.is_empty()
}

/// An imported predicate may be called by another name than its own.
fn own_call(goal: Goal<'_>, predicate: &Predicate) -> Term {
    match goal.term.name() == Some(&predicate.id.name) {
        true => goal.term.clone(),
        false => Term::apply(predicate.id.name.clone(), goal.args().iter().cloned()),
    }
}
