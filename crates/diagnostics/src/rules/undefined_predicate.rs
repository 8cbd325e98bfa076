use std::sync::LazyLock;

use herbrand_catalog as catalog;
use herbrand_db::ProgramView;
use herbrand_hir::{Callee, resolve};
use herbrand_logic::{
    Dialect, Directive, PredicateId, Statement, Subterms, Symbol, indicators, quote_atom,
};
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    clause_context::ClauseContext,
    finding::{Anchor, Change, Finding, LazyFix},
    message::{declaration, enumerate},
    rule::{Check, Levels, Rule},
    rules::syntax_error::load_library,
    spelling::{Dictionary, near_predicate, nearest},
    usage::ProgramUsage,
};

pub(crate) static RULE: Rule = Rule {
    code: "undefined-predicate",
    summary: "A call to a predicate that has no clauses.",
    explanation: "\
In a model such a predicate is empty, and Prolog raises an existence error. The usual causes are a
misspelt name, a forgotten argument, or a library that is not loaded. A predicate that is meant to
start empty should be declared `dynamic`.

Nothing is reported for a predicate that the program asserts, nor where a missing file, term
expansion or a goal built at run time might define it.",
    examples: Some((
        "parent(ann, bob).\nchild(X) :- parnet(_, X).\n",
        "parent(ann, bob).\nchild(X) :- parent(_, X).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check)],
};

fn check(cx: &ClauseContext<'_>) -> Vec<Finding> {
    if !cx.is_active() {
        return Vec::new();
    }
    let calls = cx.calls().filter(|(_, callee)| **callee == Callee::Undefined);
    let calls = calls.filter_map(|(call, _)| Some((cx.located(call), call.name()?)));
    let undefined = calls.chain(undefined_exports(cx)).filter(|(goal, id)| {
        // A list loads files, `$` starts the system's own names, and a goal in another module may
        // be for a file that is not ours.
        !goal.term.is("[|]", 2)
            && !id.name.starts_with('$')
            && !ProgramUsage::of(cx.view()).may_provide(id)
            && (id.module == cx.scope.module || cx.view().is_module(&id.module))
    });
    undefined.map(|(goal, id)| finding(cx, goal, &id)).collect()
}

fn undefined_exports<'a>(cx: &ClauseContext<'a>) -> Vec<(Located<'a>, PredicateId)> {
    if !matches!(cx.statement, Statement::Directive(_)) {
        return Vec::new();
    }
    let Directive::Module { name, exports } = Directive::of(cx.root.arg(0)) else {
        return Vec::new();
    };
    let exports = indicators(exports).into_iter().map(|it| (it.written, it.id(&name)));
    exports.filter(|(_, id)| matches!(resolve(&cx.program, id), Callee::Undefined)).collect()
}

fn finding(cx: &ClauseContext<'_>, goal: Located<'_>, id: &PredicateId) -> Finding {
    let place = Some(goal.span().name).filter(|it| !it.is_empty()).unwrap_or(goal.range());
    let with =
        |advice: String| Finding::new(&RULE, place, format!("`{id}` is not defined. {advice}"));
    if let Some(advice) = misplaced_expression(goal, id) {
        return with(advice.to_owned());
    }
    let line = declaration(&cx.scope.notation, "dynamic", id);
    let declare = LazyFix::new(format!("Declare `{id}` dynamic"), place, Change::AddAtTop(line));
    let declare =
        (id.module == cx.scope.module && !id.module.starts_with("plunit_")).then_some(declare);

    let namesakes: Vec<_> = cx.view().namesakes(&id.name).collect();
    if let Some(hidden) = namesakes.iter().find(|it| it.arity == id.arity) {
        let module = quote_atom(&hidden.module);
        return with(format!("The module `{module}` has one, but it is not imported here."));
    }
    if let Some(first) = namesakes.first() {
        let others = enumerate(namesakes.iter().map(|it| format!("`{it}`")));
        return with(format!("Check the number of arguments: there is {others}."))
            .related(Anchor::Head(first.clause(0)), format!("`{first}` is defined here"))
            .fixes(declare);
    }
    if let Some(near) = near_name(cx.view(), id) {
        let respell = LazyFix::respell(place, &quote_atom(&near.name));
        return with(format!("Did you mean `{near}`?")).fixes([respell]).fixes(declare);
    }
    let builtins = catalog::named(&id.name);
    if let Some(library) = exporting_library(cx.scope.notation.dialect, id) {
        return with(format!("`library({library})` has it, if you load that."))
            .fixes([load_library(library, place)])
            .fixes(declare);
    }
    let others = builtins.iter().filter(|it| it.autoloaded && !it.doc.is_empty());
    let advice = match enumerate(others.map(|it| format!("`{}/{}`", it.name, it.arity))) {
        none if none.is_empty() => {
            "Add its clauses, or declare it `dynamic` if it may have none.".to_owned()
        }
        others => format!("Check the number of arguments: Prolog has {others}."),
    };
    with(advice).fixes(declare)
}

fn exporting_library(dialect: Dialect, id: &PredicateId) -> Option<&'static str> {
    if catalog::system(dialect).is_none() {
        let builtins = catalog::named(&id.name).iter();
        let mut libraries = builtins.filter(|it| it.arity == id.arity).filter_map(|it| it.library);
        return libraries.find(|it| !it.starts_with("dialect/"));
    }
    let mut libraries = catalog::libraries(dialect).into_iter();
    Some(libraries.find(|it| catalog::find_in(it.key, &id.name, id.arity).is_some())?.name)
}

/// Beginners write arithmetic and assignments where a goal must stand.
fn misplaced_expression(goal: Located<'_>, id: &PredicateId) -> Option<&'static str> {
    match (id.name.as_str(), goal.term.args().len()) {
        ("+" | "-" | "*" | "/" | "//" | "mod", 2) => {
            Some("An expression is not a goal: compute it with `is`, or compare it.")
        }
        (":=", 2) => Some("Use `is` for arithmetic, and `=` to unify."),
        ("{}", 1) => Some("Curly brackets hold goals only in a grammar rule."),
        _ => None,
    }
}

/// A predicate of the same arity and nearly the same name: the program's own, or a common one.
fn near_name(view: ProgramView<'_>, id: &PredicateId) -> Option<PredicateId> {
    static COMMON: LazyLock<Dictionary> = LazyLock::new(|| {
        let common = catalog::all().filter(|it| it.autoloaded && !it.doc.is_empty());
        Dictionary::new(common.map(|builtin| builtin.name.into()))
    });
    let renamed = |name: &Symbol| PredicateId { name: name.clone(), ..id.clone() };
    near_predicate(view, id).or_else(|| {
        let common = COMMON.around(&id.name).filter(|name| catalog::find(name, id.arity).is_some());
        nearest(&id.name, common).filter(|_| id.name.len() > 4).map(renamed)
    })
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn each_cause_has_its_advice() {
        check(
            "undefined-predicate",
            "
parent(a, b).
a(X) :- parnet(X, _).
%       ^^^^^^ warning: Did you mean `parent/2`?
b(X) :- parent(X).
%       ^^^^^^ warning: there is `parent/2`
c(X) :- lenght(X, _).
%       ^^^^^^ warning: Did you mean `length/2`?
d(X) :- all_distinct(X).
%       ^^^^^^^^^^^^ warning: `library(clpfd)`
e(X) :- maplist(shiny, X).
%               ^^^^^ warning: `shiny/1` is not defined. Add its clauses
f --> noun.
%     ^^^^ warning: `noun/2`
g(X) :- X + 1.
%         ^ warning: not a goal
:- initialization(begin).
%                 ^^^^^ warning: `begin/0`
",
        );
    }

    #[test]
    fn what_may_exist_at_run_time_is_not_reported() {
        for program in [
            ":- dynamic seen/1.\np :- seen(_), append(_, _, []).",
            "p :- assertz(seen(1)).\nq :- seen(_).",
            "p(Fact) :- assertz(Fact).\nq :- seen(_).",
            "p :- consult(data), seen(_).",
            "p :- current_predicate(seen/1), seen(_).",
            "p :- elsewhere:seen(_).",
            "goal_expansion(seen(_), true).\np :- seen(_).",
            "term_expansion(a, seen(1)).\np :- seen(_).",
            "seen(a b).\np :- seen(_).",
            ":- use_module(library(chr)).\n:- chr_constraint seen/1.\np :- seen(_).",
        ] {
            check("undefined-predicate", program);
        }
    }

    #[test]
    fn modules_keep_their_own() {
        check(
            "undefined-predicate",
            "
%- main.pl
:- use_module(m).
p :- helper, m:helper, m:absent.
%    ^^^^^^ warning: The module `m` has one
%                        ^^^^^^ warning: `absent/0`
%- m.pl
:- module(m, [forgotten/1]).
%             ^^^^^^^^^ warning: `forgotten/1`
helper.
",
        );
    }

    #[test]
    fn it_can_be_declared_dynamic() {
        check_fix(
            "undefined-predicate",
            "p :- seen(1).\n",
            ":- dynamic seen/1.\n\np :- seen(1).\n",
        );
    }
}
