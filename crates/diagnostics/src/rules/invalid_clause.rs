use herbrand_db::TextRange;
use herbrand_logic::{Goal, Statement, Subterms, Term, conjuncts, grammar};
use herbrand_settings::Level;
use herbrand_syntax::Located;

use crate::{
    clause_context::ClauseContext,
    finding::{Change, Finding, LazyFix},
    message::enumerate,
    rule::{Check, Levels, Rule},
};

pub(crate) static RULE: Rule = Rule {
    code: "invalid-clause",
    summary: "A term that can be read, but that no Prolog takes as a clause.",
    explanation: "\
A head is one atom or compound term, and a goal is never a number or a string. Formulas of logic
have to be turned round: `a -> b.` is written `b :- a.`, `a, b :- c.` is two clauses, and
`\\+ p :- q.` is the constraint `false :- q, p.`",
    examples: Some(("hot(sun).\nhot(X) -> bright(X).\n", "hot(sun).\nbright(X) :- hot(X).\n")),
    levels: Levels::always(Level::Error),
    checks: &[Check::Sentence(|cx| check(cx).into_iter().collect())],
};

fn check(cx: &ClauseContext<'_>) -> Option<Finding> {
    let root = cx.root;
    let body = match root.term.shape() {
        Some((":-" | "-->", [_, _])) => Some(root.arg(1)),
        Some((":-" | "?-", [_])) => return bad_goal(cx, root.arg(0)),
        _ => None,
    };
    if !matches!(cx.statement, Statement::Invalid(_)) {
        return None;
    }
    let fallback = || Finding::new(&RULE, root, "Prolog cannot make a clause of this.");
    let of_body = || bad_goal(cx, body?);
    Some(bad_head(cx, cx.head?, body).or_else(of_body).unwrap_or_else(fallback))
}

fn bad_head(
    cx: &ClauseContext<'_>,
    head: Located<'_>,
    body: Option<Located<'_>>,
) -> Option<Finding> {
    let quoted = cx.quote(head);
    let message = match Goal::of(head) {
        Goal::Variable(_) => format!(
            "{quoted} is a variable, so it cannot be the head of a clause. The name of a \
             predicate starts with a small letter."
        ),
        Goal::NotCallable(_) => format!(
            "{quoted} cannot be the head of a clause. A head starts with the name of a predicate."
        ),
        _ if cx.is_grammar_rule() && grammar::is_terminals(head.term) => {
            format!("{quoted} cannot be the head of a grammar rule, which needs a non-terminal.")
        }
        _ if cx.is_grammar_rule() => return None,
        Goal::True | Goal::Cut => format!("{quoted} is part of Prolog, and cannot be defined."),
        Goal::And(..) => return Some(conjunction(cx, head, body)),
        Goal::If { condition, then, otherwise: None, .. } if body.is_none() => {
            return Some(arrow(cx, condition, then));
        }
        Goal::If { .. } => "`->` belongs in the body of a rule. Write `Head :- Body.`".to_owned(),
        Goal::Not(denied) => return Some(negation(cx, denied, body)),
        Goal::Qualified(..) => return Some(colon(head, body)),
        Goal::Or(..) | Goal::Call(_) => return None,
    };
    Some(Finding::new(&RULE, head, message))
}

fn conjunction(cx: &ClauseContext<'_>, head: Located<'_>, body: Option<Located<'_>>) -> Finding {
    if head.arg(0).term.is(":", 2) && body.is_none() {
        return colon(head.arg(0), None);
    }
    let heads = conjuncts(head);
    let names = enumerate(heads.iter().map(|&head| cx.quote(head)));
    let neck = body.map(|body| format!(" :- {}", cx.source(body.span().outer)));
    let clauses = heads.iter().map(|head| cx.source(head.range()).to_owned());
    let clauses = clauses.map(|head| head + neck.as_deref().unwrap_or(""));
    let split = || Change::Replace(clauses.collect::<Vec<_>>().join(".\n"));
    let can_split = heads.len() <= 64 && heads.iter().all(|it| is_call(*it)) && !has_comment(cx);
    let split = can_split.then(|| LazyFix::new("Write a clause for each", whole(cx), split()));

    let comma = head.span().name;
    let message = if body.is_some() {
        format!("A clause has one head, but this has {names}. Write a clause for each.")
    } else {
        format!(
            "A comma joins {names}, but facts cannot be joined. End each with a full stop, or \
             write `:-` after the first if this is a rule."
        )
    };
    let as_rule = (body.is_none() && is_call(head.arg(0)) && head.range() == head.span().outer)
        .then(|| LazyFix::new("Make it a rule", comma, Change::Replace(" :-".to_owned())));
    Finding::new(&RULE, if comma.is_empty() { head.range() } else { comma }, message)
        .fixes(split)
        .fixes(as_rule)
}

fn arrow(cx: &ClauseContext<'_>, condition: Located<'_>, then: Located<'_>) -> Finding {
    let arrow = cx.root.span().name;
    let as_grammar = || LazyFix::respell(arrow, "-->");
    if !is_call(then) || grammar::is_terminals(then.term) {
        let message = "`->` does not make a clause. A rule is written `Conclusion :- Conditions.`, \
                       and a grammar rule has the longer arrow `-->`.";
        return Finding::new(&RULE, arrow, message).fixes(is_call(condition).then(as_grammar));
    }
    let rule = format!("{} :- {}", cx.source(then.range()), cx.source(condition.range()));
    let message = format!(
        "`->` does not make a clause. In Prolog the conclusion comes first: {}",
        crate::message::quote(&format!("{rule}."))
    );
    let turn = LazyFix::new("Write it with `:-`", whole(cx), Change::Replace(rule));
    Finding::new(&RULE, arrow, message).fixes((!has_comment(cx)).then_some(turn))
}

fn negation(cx: &ClauseContext<'_>, denied: Located<'_>, body: Option<Located<'_>>) -> Finding {
    let goals = body.into_iter().chain([denied]).map(|goal| match Goal::of(goal) {
        Goal::Or(..) | Goal::If { .. } => format!("({})", cx.source(goal.range())),
        _ => cx.source(goal.range()).to_owned(),
    });
    let constraint = format!("false :- {}", goals.collect::<Vec<_>>().join(", "));
    let message = format!(
        "A head cannot be negated: what cannot be proved is false already. To forbid {}, write \
         the constraint {}",
        cx.quote(denied),
        crate::message::quote(&format!("{constraint}."))
    );
    let rewrite = LazyFix::new("Write it as a constraint", whole(cx), Change::Replace(constraint));
    let head = cx.head.unwrap_or(cx.root);
    Finding::new(&RULE, head, message).fixes((!has_comment(cx)).then_some(rewrite))
}

/// `head : body` and `head : - body` are read as a goal in a module.
fn colon(head: Located<'_>, body: Option<Located<'_>>) -> Finding {
    if body.is_some() || !head.arg(0).term.is_callable() {
        return Finding::new(&RULE, head.arg(0), "Only the name of a module can stand before `:`.");
    }
    let mut neck = head.span().name;
    if head.arg(1).term.is("-", 1) {
        neck = neck.cover(head.arg(1).span().name);
    }
    Finding::new(&RULE, neck, "A rule has `:-` between its head and its body, with no space in it.")
        .fixes([LazyFix::respell(neck, ":-")])
}

fn bad_goal(cx: &ClauseContext<'_>, body: Located<'_>) -> Option<Finding> {
    let mut pending = vec![(body, cx.is_grammar_rule())];
    while let Some((goal, is_grammar)) = pending.pop() {
        let problem = match Goal::of(goal) {
            _ if is_grammar && goal.term.is("{}", 1) => {
                pending.push((goal.arg(0), false));
                continue;
            }
            Goal::And(..) | Goal::Or(..) | Goal::If { .. } | Goal::Not(_) => {
                let inner = (0..goal.term.args().len()).rev();
                pending.extend(inner.map(|index| (goal.arg(index), is_grammar)));
                continue;
            }
            Goal::Call(_) if is_grammar && goal.term.is("[|]", 2) => match goal.term.list_parts().1
            {
                tail if *tail == Term::NIL || tail.as_var().is_some() => continue,
                _ => "is not a proper list, so it cannot stand for terminals",
            },
            Goal::NotCallable(_) if is_grammar && matches!(goal.term, Term::String(_)) => continue,
            Goal::NotCallable(_) if is_grammar => "is a number. Put a terminal in square brackets",
            Goal::NotCallable(_) if goal.term.is_number() => "is a number, so it cannot be a goal",
            Goal::NotCallable(_) => "is a string, so it cannot be a goal",
            _ => continue,
        };
        return Some(Finding::new(&RULE, goal, format!("{} {problem}.", cx.quote(goal))));
    }
    None
}

fn is_call(term: Located<'_>) -> bool {
    matches!(Goal::of(term), Goal::Call(_))
}

fn whole(cx: &ClauseContext<'_>) -> TextRange {
    cx.root.span().outer
}

/// A clause that is written anew would lose its comments.
fn has_comment(cx: &ClauseContext<'_>) -> bool {
    let text = cx.source(whole(cx));
    let all = TextRange::up_to(herbrand_db::TextSize::of(text));
    !herbrand_syntax::comments(text, all, &cx.scope.notation).is_empty()
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_all, check_fix};

    #[test]
    fn heads_that_are_no_atoms() {
        check_all(
            r"
q(1).
Sunny :- q(1).
%^^^^ error: starts with a small letter
12.
%^ error: cannot be the head
q(X) -> r(X).
%    ^^ error: `r(X) :- q(X).`
s -> [a], s.
% ^^ error: longer arrow
\+ q(2) :- q(3).
%^^^^^^ error: `false :- q(3), q(2).`
u(1), v(1) :- q(1).
%   ^ error: `u(1)` and `v(1)`
w(X) : q(X).
%    ^ error: `:-`
x(X) : - q(X), q(X).
%    ^^^ error: `:-`
",
        );
    }

    #[test]
    fn goals_that_cannot_be_called() {
        check(
            "invalid-clause",
            r#"
p :- q, (r ; 42).
%            ^^ error: is a number
:- "text".
%  ^^^^^^ error: is a string
t(Rest) --> [a|Rest].
s --> "fine", 7.
%             ^ error: square brackets
"#,
        );
    }

    #[test]
    fn two_heads_become_two_clauses() {
        check_fix("invalid-clause", "a, b :- c, d.\r\n", "a :- c, d.\r\nb :- c, d.\r\n");
        check_fix("invalid-clause", "p(a),\np(b).\n", "p(a).\np(b).\n");
    }
}
