use herbrand_analysis::{Context, examples::Unsteadfast};
use herbrand_db::TextRange;
use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::{Printer, Statement};
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    clause_context::ClauseContext,
    finding::{Anchor, Change, Finding, LazyFix},
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "not-steadfast",
    summary: "A head that binds a result before the clause's cut.",
    explanation: "\
A cut is meant to keep the later clauses from answering. If the call gives a result that the head
does not match, the cut is never reached, and a later clause may accept it: `max(1, 0, 0)` succeeds
below, though `max(1, 0, M)` gives only `M = 1`. The fix binds the result after the cut.

It is reported only with such a `witness`, found by running small calls. The results are the
arguments that the predicate's examples leave open.",
    examples: Some((
        "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).\n",
        "max(X, Y, Max) :- X >= Y, !, Max = X.\nmax(_, Y, Y).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Calls(|cx, analysis| check(cx, analysis).into_iter().collect())],
};

fn check(cx: &ClauseContext<'_>, analysis: &Context<'_>) -> Option<Finding> {
    let (Statement::Clause(clause), head) = (cx.statement, cx.head?) else { return None };
    let body = cx.body().filter(|body| body.has_cut() && cx.is_active())?;
    let view = cx.view().as_loaded();
    let definition = view.definition(&cx.predicate()?)?;
    let predicate = definition.predicate(view.db);
    let may_bind = head.term.args().len() > 1
        && head.term.size() < 200
        && !Unsteadfast::bound_by(head.term).is_empty();
    if !may_bind
        || predicate.dynamic
        || predicate.gap.is_some()
        || predicate.clauses.last() == Some(clause)
    {
        return None;
    }
    analysis.charge(1).ok()?;
    let found = view.unsteadfast(definition);
    _ = analysis.charge(found.steps / predicate.clauses.len() as u64);
    let found = found.value.iter().find(|it| predicate.clauses[it.clause as usize] == *clause)?;
    let outputs: Vec<_> = found.outputs.iter().filter_map(|(at, _)| head.args().nth(*at)).collect();

    let printer = Printer::new(view.top_level_notation()).spaced().up_to(120);
    let (call, witness) = (&found.open_call, printer.print(&found.witness));
    let answers: Vec<_> = call.instances().map(|it| format!("`{}`", printer.print(&it))).collect();
    let message = format!(
        "`{witness}` succeeds, though `{}` gives only {}. The head binds {} before the cut, so \
         another result skips this clause. Bind it after the cut.",
        printer.named(&call.query.variables).print(&call.query.goal),
        crate::message::enumerate(answers),
        cx.quote(*outputs.first()?),
    );
    let finding = Finding::new(&RULE, outputs[0], message).fixes(fix(cx, body, found, &outputs));
    Some(Finding { witness: Some(witness), ..finding })
}

/// Puts a new variable for each result in the head, and unifies the two after the first cut.
fn fix(
    cx: &ClauseContext<'_>,
    body: Goal<'_>,
    found: &Unsteadfast,
    outputs: &[Located<'_>],
) -> Option<LazyFix<Anchor>> {
    let goals: Vec<_> = body.parts().filter(|_| body.kind == GoalKind::And).collect();
    let first = if goals.is_empty() { body } else { goals.into_iter().find(|it| it.has_cut())? };
    let cut = cx.written(first).span().outer;
    if first.kind != GoalKind::Cut || cx.source(cut) != "!" || outputs.len() < found.outputs.len() {
        return None;
    }
    let (mut names, mut changes, mut equations) = (Vec::<String>::new(), Vec::new(), Vec::new());
    for (output, (_, wanted)) in outputs.iter().zip(&found.outputs) {
        let numbered = (2..).map(|number| format!("Result{number}"));
        let mut candidates =
            wanted.iter().map(ToString::to_string).chain(["Result".to_owned()]).chain(numbered);
        let name = candidates
            .find(|it| !names.contains(it) && !cx.variables.iter().any(|own| own == it.as_str()))?;
        let (range, printer) = (output.range(), Printer::new(&cx.scope.notation));
        let is_operand = printer.at_priority(699).print(output.term) == printer.print(output.term);
        equations.push(match cx.source(range) {
            text if is_operand => format!("{name} = {text}"),
            text => format!("{name} = ({text})"),
        });
        changes.push((output.span().outer.into(), Change::Replace(name.clone())));
        names.push(name);
    }
    let before = cx.source(TextRange::new(cx.root.range().start(), cut.start()));
    let gap = match before.rfind('\n') {
        Some(end) => {
            let line = &before[end + 1..];
            let line_break = if before[..end].ends_with('\r') { "\r\n" } else { "\n" };
            format!(",{line_break}{}", &line[..line.len() - line.trim_start().len()])
        }
        None => ", ".to_owned(),
    };
    let equations = match cx.is_grammar_rule() {
        true => format!("{{ {} }}", equations.join(", ")),
        false => equations.join(&gap),
    };
    // A full stop would join a last symbol character.
    let space = if equations.ends_with(herbrand_logic::is_symbol_char) { " " } else { "" };
    let fix = LazyFix::new(
        "Bind the result after the cut",
        cut,
        Change::Replace(format!("!{gap}{equations}{space}")),
    );
    Some(changes.into_iter().fold(fix, |fix, (at, change): (Anchor, _)| fix.and(at, change)))
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn a_result_in_the_head() {
        check(
            "not-steadfast",
            "
max(X, Y, X) :- X >= Y, !.
%         ^ warning: `max(1, 0, 0)` succeeds
max(_, Y, Y).
sign(0, zero) :- !.
%       ^^^^ warning: `sign(0, other)` succeeds
sign(_, other).
drop(_, [], []).
drop(X, [X|T], R) :- !, drop(X, T, R).
drop(X, [Y|T], [Y|R]) :- drop(X, T, R).
",
        );
    }

    #[test]
    fn inputs_and_green_cuts_are_left_alone() {
        for program in [
            "max(X, Y, M) :- X >= Y, !, M = X.\nmax(_, Y, Y).",
            "max(X, Y, X) :- X >= Y, !.\nmax(X, Y, Y) :- X < Y.",
            "in(X, [X|_]) :- !.\nin(X, [_|T]) :- in(X, T).",
            "fact(0, 1) :- !.\nfact(N, F) :- N > 0, M is N - 1, fact(M, G), F is N * G.",
            "differ(X, X) :- !, fail.\ndiffer(_, _).",
            "colour(red, warm) :- !.\ncolour(blue, cold).",
        ] {
            check("not-steadfast", program);
        }
    }

    #[test]
    fn the_fix_keeps_the_layout() {
        check_fix(
            "not-steadfast",
            "max(X, Y, X) :- X >= Y, !.\nmax(_, Y, Y).",
            "max(X, Y, Result) :- X >= Y, !, Result = X.\nmax(_, Y, Y).",
        );
        check_fix(
            "not-steadfast",
            "rule(N, (a :- b)) :-\n    N > 0,\n    !.\nrule(_, Rule) :- Rule = a.",
            "rule(N, Rule) :-\n    N > 0,\n    !,\n    Rule = (a :- b).\nrule(_, Rule) :- Rule = a.",
        );
    }
}
