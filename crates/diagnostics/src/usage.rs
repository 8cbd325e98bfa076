//! What a program asserts, expands or constrains anywhere in its text. Rules ask this before they
//! report a predicate as undefined or a rule as useless.

use std::collections::BTreeSet;

use herbrand_db::{Activity, Block, Db, File, Program, ProgramView, TextSize};
use herbrand_logic::{
    Directive, Gap, PredicateId, Statement, Symbol, Term, conjuncts, indicators, strip_module,
};

/// Predicates go by name and arity alone: if the module is uncertain, nothing should be reported.
type Names = BTreeSet<(Symbol, u32)>;

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct ProgramUsage {
    /// Asserted, expanded as goals, or tested for before use.
    provided: Names,
    /// It asserts, loads or ignores predicates that we cannot name.
    provides_anything: bool,
    /// Called by an integrity constraint.
    constrained: Names,
    /// Named by `redefine_system_predicate/1`.
    redefined: Names,
    expands_terms: bool,
    /// Goals that declare things if a directive calls them, or that term expansion replaces.
    macros: Names,
}

impl ProgramUsage {
    pub(crate) fn of(view: ProgramView<'_>) -> &ProgramUsage {
        program_usage(view.db, view.program)
    }

    /// Whether a predicate with no clauses may be there all the same when it is called.
    pub(crate) fn may_provide(&self, id: &PredicateId) -> bool {
        self.provides_anything || self.provided.contains(&key(id))
    }

    pub(crate) fn is_constrained(&self, id: &PredicateId) -> bool {
        self.constrained.contains(&key(id))
    }

    pub(crate) fn is_redefined_on_purpose(&self, id: &PredicateId) -> bool {
        self.redefined.contains(&key(id))
    }

    /// Any subterm may be a goal, as we cannot know every predicate that calls its arguments.
    fn add_body(&mut self, body: &Term) {
        if body.is_compound() {
            body.subterms().for_each(|goal| self.add_goal(goal));
        }
    }

    /// What cannot be read may be the very goal that asserts or declares something.
    fn add_unreadable(&mut self, text: &str) {
        self.provides_anything |= text.contains("assert") || text.contains("dynamic");
    }

    fn add_hook(&mut self, head: &Term) {
        match head.shape() {
            Some(("term_expansion", [pattern, _] | [pattern, _, _, _])) => {
                self.expands_terms = true;
                self.macros.extend(
                    pattern.args().first().filter(|_| pattern.is(":-", 1)).and_then(name_of),
                );
            }
            Some(("goal_expansion", [goal, _] | [goal, _, _, _])) => self.provide(goal),
            Some(("exception", [kind, _, _])) if kind.is("undefined_predicate", 0) => {
                self.provides_anything = true;
            }
            _ => {}
        }
    }

    fn add_goal(&mut self, goal: &Term) {
        match goal.shape() {
            Some(("assert" | "asserta" | "assertz", [clause] | [clause, _])) => {
                let clause = strip_module(clause).1;
                self.provide(if clause.is(":-", 2) { &clause.args()[0] } else { clause });
            }
            Some(("retract" | "retractall" | "predicate_property" | "clause", [head, ..])) => {
                self.provided.extend(name_of(head));
            }
            Some(("current_predicate" | "dynamic" | "thread_local", [named])) => {
                self.provided.extend(indicators(named).into_iter().map(|it| (it.name, it.arity)));
            }
            Some(("redefine_system_predicate", [head])) => self.redefined.extend(name_of(head)),
            Some(("set_prolog_flag", [flag, value]))
                if flag.is("unknown", 0) && !value.is("error", 0) =>
            {
                self.provides_anything = true;
            }
            Some(("unknown", [_, action])) if action.is("fail", 0) => self.provides_anything = true,
            Some(("compile_aux_clauses" | "load_foreign_library" | "expects_dialect", [_, ..])) => {
                self.provides_anything = true;
            }
            Some(("consult" | "reconsult" | "ensure_loaded" | "use_module", [_]))
            | Some(("load_files" | "use_module", [_, _])) => self.provides_anything = true,
            _ => {}
        }
    }

    fn provide(&mut self, head: &Term) {
        match name_of(head) {
            Some(name) => _ = self.provided.insert(name),
            None => self.provides_anything = true,
        }
    }
}

/// Whether the clauses of a predicate are rewritten while they are loaded, so that they do not
/// mean what they say: the tests of a plunit unit, and whatever term expansion may match.
pub(crate) fn is_rewritten(view: ProgramView<'_>, id: &PredicateId) -> bool {
    if herbrand_db::is_test_predicate(id) {
        return true;
    }
    let gap = || view.definition(id).and_then(|it| it.predicate(view.db).gap.as_ref());
    ProgramUsage::of(view).expands_terms && matches!(gap(), Some(Gap::Unsupported(_)))
}

/// Where a file first has a directive that makes declarations on its behalf. From there on,
/// operators and properties that we cannot see may hold.
pub(crate) fn first_macro(view: ProgramView<'_>, file: File) -> Option<TextSize> {
    let macros = &ProgramUsage::of(view).macros;
    let blocks = view.blocks(file).iter().take_while(|_| !macros.is_empty());
    let mut last_sentences = blocks.filter_map(|placed| placed.sentences(view.db).next_back());
    let is_macro = |goal| name_of(goal).is_some_and(|name| macros.contains(&name));
    Some(last_sentences.find(|it| it.item.directive().is_some_and(is_macro))?.range().start())
}

#[salsa::tracked]
fn program_usage(db: &dyn Db, program: Program) -> ProgramUsage {
    let view = program.view(db);
    let mut whole = ProgramUsage::default();
    for placed in view.files().iter().flat_map(|&file| view.blocks(file)) {
        let part = block_usage(db, placed.block);
        whole.provided.extend(part.provided.iter().cloned());
        whole.constrained.extend(part.constrained.iter().cloned());
        whole.redefined.extend(part.redefined.iter().cloned());
        whole.provides_anything |= part.provides_anything;
        whole.macros.extend(part.macros.iter().cloned());
        whole.expands_terms |= part.expands_terms;
    }
    whole
}

#[salsa::tracked]
fn block_usage<'db>(db: &'db dyn Db, block: Block<'db>) -> ProgramUsage {
    let mut usage = ProgramUsage::default();
    if block.scope(db).activity == Activity::Skipped {
        return usage;
    }
    for item in block.items(db) {
        match &item.statement {
            Ok(Statement::Clause(clause)) => {
                usage.add_hook(strip_module(clause.head()).1);
                usage.add_body(clause.body());
                if clause.body().subterms().any(|it| it.is("op", 3) || it.is("discontiguous", 1)) {
                    usage.macros.extend(name_of(clause.head()));
                }
            }
            Ok(Statement::Directive(directive)) => {
                let is_load = |goal: &&Term| matches!(Directive::of(*goal), Directive::Load { .. });
                let goals = conjuncts(directive.body()).into_iter().filter(|goal| !is_load(goal));
                goals.for_each(|goal| usage.add_body(goal));
            }
            Ok(Statement::Constraint(constraint)) => {
                usage.constrained.extend(constraint.body().subterms().filter_map(name_of));
            }
            Ok(Statement::Unsupported(_)) => {
                if let Some(sentence) = block.located(db, item) {
                    usage.add_body(&sentence.term);
                }
            }
            Err(_) => usage.add_unreadable(&block.text(db)[item.range]),
            Ok(Statement::Disjunctive(_) | Statement::Invalid(_)) => {}
        }
    }
    usage
}

fn name_of(head: &Term) -> Option<(Symbol, u32)> {
    let mut head = head;
    while let Some((":", [_, inner])) = head.shape() {
        head = inner;
    }
    Some((head.name()?.clone(), head.args().len() as u32))
}

fn key(id: &PredicateId) -> (Symbol, u32) {
    (id.name.clone(), id.arity)
}
