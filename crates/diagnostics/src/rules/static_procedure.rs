use herbrand_db::{Db, Definition, Program};
use herbrand_logic::{
    FxIndexSet, PredicateId, Property, Statement, Subterms, Symbol, Term, indicators, strip_module,
};
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    clause_context::ClauseContext,
    finding::{Anchor, Change, Finding, LazyFix},
    message::declaration,
    rule::{Check, Levels, Rule},
    usage::is_rewritten,
};

pub(crate) static RULE: Rule = Rule {
    code: "static-procedure",
    summary: "`assert` or `retract` on a predicate that has clauses and is not dynamic.",
    explanation: "\
A predicate whose clauses are written in a file is static, and Prolog raises a permission error at any
attempt to change it. Declare it `dynamic`. Nothing is reported if the program may make the predicate
dynamic while it runs, with `dynamic/1` or `abolish/1` in a body.",
    examples: Some((
        "stock(3).\nrestock :- assertz(stock(9)).\n",
        ":- dynamic stock/1.\nstock(3).\nrestock :- assertz(stock(9)).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check)],
};

fn check(cx: &ClauseContext<'_>) -> Vec<Finding> {
    let mut reported = FxIndexSet::default();
    let mut findings = Vec::new();
    for (call, _) in cx.calls().filter(|_| cx.is_active()) {
        let (name, module) = (call.builtin_name(), &call.data().module);
        if matches!(name, "assert" | "asserta" | "assertz" | "retract" | "retractall")
            && let Some((head, id)) = cx.arguments(call).next().and_then(|it| changed(module, it))
            && reported.insert(id.clone())
        {
            findings.extend(finding(cx, name, head, &id));
        }
    }
    findings
}

/// The head of the clause that is asserted or retracted, and its predicate.
fn changed<'a>(module: &Symbol, clause: Located<'a>) -> Option<(Located<'a>, PredicateId)> {
    let (inner, clause) = strip_module(clause);
    let head = if clause.term.is(":-", 2) { clause.arg(0) } else { clause };
    let id = PredicateId::of_qualified(inner.unwrap_or(module), head.term)?;
    Some((head, id))
}

fn finding(
    cx: &ClauseContext<'_>,
    goal: &str,
    head: Located<'_>,
    id: &PredicateId,
) -> Option<Finding> {
    let view = cx.view();
    let definition = view.definition(id)?;
    let own = definition.id(view.db);
    // A module that merely inherits a predicate from `user` asserts into one of its own.
    let is_same = own == id || view.imports(&id.module).any(|it| it == id);
    if !is_same || !is_static(view.db, definition) || is_rewritten(view, own) {
        return None;
    }
    let message = format!(
        "`{id}` has clauses and is not dynamic, so `{goal}` raises a permission error. Declare it \
         `dynamic`."
    );
    let line = declaration(&cx.scope.notation, "dynamic", id);
    let declare = LazyFix::new(format!("Declare `{id}` dynamic"), head, Change::AddAtTop(line));
    let finding = Finding::new(&RULE, head, message)
        .related(Anchor::Head(own.clause(0)), format!("`{id}` is defined here"));
    Some(finding.fixes((own.module == cx.scope.module).then_some(declare)))
}

#[salsa::tracked(returns(copy))]
fn is_static<'db>(db: &'db dyn Db, definition: Definition<'db>) -> bool {
    let (program, id) = (definition.program(db), definition.id(db));
    let view = program.view(db).as_written();
    !definition.declarations(db).has(Property::Dynamic)
        && view
            .sentences_of(definition)
            .any(|it| matches!(it.item.statement, Ok(Statement::Clause(_))))
        && made_dynamic(db, program)
            .as_ref()
            .is_some_and(|it| !it.contains(&(id.name.clone(), id.arity)))
}

/// The predicates that something other than a declaration may make dynamic. `None` for all.
#[salsa::tracked]
fn made_dynamic(db: &dyn Db, program: Program) -> Option<FxIndexSet<(Symbol, u32)>> {
    let view = program.view(db).as_written();
    if view.loads().iter().any(|it| !it.outcome.is_read()) {
        return None;
    }
    let mut names = FxIndexSet::default();
    let mut written = FxIndexSet::default();
    for placed in view.files().iter().flat_map(|&file| view.blocks(file)) {
        written.extend(
            placed.block.runs(db).iter().map(|run| (&run.predicate.name, run.predicate.arity)),
        );
        for item in placed.block.items(db) {
            let clause = match &item.statement {
                Ok(statement) => statement.as_clause(),
                Err(_) if placed.block.text(db)[item.range].contains("dynamic") => return None,
                Err(_) => None,
            };
            // Any subterm may be a goal, also in the head of a `term_expansion/2` clause.
            let rule = clause.filter(|it| !it.is_flat_fact());
            for goal in
                rule.into_iter().flat_map(|it| it.head().subterms().chain(it.body().subterms()))
            {
                match goal.shape() {
                    Some(("dynamic" | "thread_local" | "abolish", [named, ..]))
                        if !named.is_ground() =>
                    {
                        return None;
                    }
                    Some(("abolish", [Term::Atom(name), Term::Int(arity)])) => {
                        names.insert((name.clone(), *arity as u32));
                    }
                    Some(("dynamic" | "thread_local" | "abolish", [named, ..])) => {
                        names.extend(indicators(named).into_iter().map(|it| (it.name, it.arity)));
                    }
                    // Before the first clause, this creates the predicate as a dynamic one.
                    Some(("retractall", [head])) if item.directive().is_some() => {
                        let name = head.name().map(|name| (name, head.args().len() as u32));
                        let is_new = |name: &_| !written.contains(name);
                        names
                            .extend(name.filter(is_new).map(|(name, arity)| (name.clone(), arity)));
                    }
                    _ => {}
                }
            }
        }
    }
    Some(names)
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn once_in_a_clause_for_each_static_predicate() {
        check(
            "static-procedure",
            "
:- multifile shared/1.
stock(3). shared(1).
sell :- retract(stock(N)), assertz(stock(N)), assertz(new(N)).
%               ^^^^^^^^ warning: `stock/1` has clauses and is not dynamic
add :- forall(stock(N), assertz((shared(N) :- true))).
%                                ^^^^^^^^^ warning: `assertz` raises
",
        );
    }

    #[test]
    fn not_if_it_may_be_dynamic() {
        for opening in [
            ":- dynamic p/1.",
            ":- retractall(p(_)).",
            "reset :- abolish(p/1).",
            "declare(P) :- dynamic(P).",
            ":- dynamic p/1 q/1.",
            ":- [missing].",
        ] {
            check("static-procedure", &format!("{opening}\np(1).\nq :- assertz(p(2)).\n"));
        }
    }
}
