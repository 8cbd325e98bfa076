//! The answers that are kept under a query, in comment lines that start with `%@`.
//!
//! They are written as a top level prints them, and are compared as a set, whatever their layout
//! and the names of their free variables.

use herbrand_engine::{
    self as engine, Answer, Answers, Budget, Caveats, Context, Ending, Limit, Reason, Strategy,
    answer_text,
};
use herbrand_logic::{
    Bindings, FxIndexSet, Notation, Printer, Query, Term, conjuncts, disjuncts, strip_module,
};

use super::{Skip, TestResult, Verdict};
use crate::{ProgramView, TextRange, TextSize};

/// Stands for the answers that are not listed.
const MORE: &str = "...";
const ERROR: &str = "ERROR";
/// The search goes this many answers past those that are kept, which leaves room for repeats.
const SPARE_ANSWERS: usize = 1_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct KeptAnswers {
    /// Without their `%@`.
    pub lines: Vec<String>,
    notation: Notation,
}

/// Kept lines, as they are read.
struct Reading {
    answers: FxIndexSet<Term>,
    end: End,
}

#[derive(PartialEq, Eq)]
enum End {
    Complete,
    /// More answers may follow.
    Open,
    /// With its formal term, if that can be read.
    Error(Option<Term>),
}

impl KeptAnswers {
    /// The most answers that are written.
    pub const MOST: usize = 20;

    /// The `%@` lines that follow the line in which a query ends, and their range.
    pub fn after(
        text: &str,
        query_end: TextSize,
        notation: &Notation,
    ) -> Option<(Self, TextRange)> {
        let line_end =
            |from: usize| text[from..].find(['\r', '\n']).map_or(text.len(), |it| from + it);
        let start = line_end(query_end.into());
        let (mut lines, mut end) = (Vec::new(), start);
        while end < text.len() {
            let next = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
            let Some(content) = text[next..line_end(next)].trim().strip_prefix("%@") else { break };
            let content = content.strip_suffix("*/").unwrap_or(content).trim_end();
            lines.push(content.strip_prefix(' ').unwrap_or(content).to_owned());
            end = line_end(next);
        }
        let [start, end] = [start, end].map(|it| TextSize::new(it as u32));
        let kept = KeptAnswers { lines, notation: notation.clone() };
        (!kept.lines.is_empty()).then(|| (kept, TextRange::new(start, end)))
    }

    /// Runs the query by the strategy that it would take anywhere, and gives the steps too.
    pub(super) fn check(
        &self,
        view: ProgramView<'_>,
        query: &Query,
        budget: Budget,
    ) -> (TestResult, u64) {
        let mut steps = 0;
        let mut solve = |strategy, results| {
            let budget = Budget { results, sample: usize::MAX, ..budget };
            let answers = engine::solve(Context { budget, ..view.context() }, query, strategy);
            steps += answers.steps;
            answers
        };
        let mut answers = solve(None, KeptAnswers::MOST);
        let mut verdict = self.compare(query, &answers);
        if !verdict.is_fine()
            && matches!(answers.ending, Ending::Partial(Reason::Limit(Limit::Results(_))))
        {
            let text_length: usize = self.lines.iter().map(String::len).sum();
            answers = solve(None, SPARE_ANSWERS + text_length);
            verdict = self.compare(query, &answers);
        }
        // The lines may have been pasted from Prolog's top level, or the logic may not decide.
        if !verdict.is_fine() && answers.strategy == Strategy::Logic {
            let by_prolog = self.compare(query, &solve(Some(Strategy::Prolog), SPARE_ANSWERS));
            let is_stuck = matches!(verdict, Verdict::Stopped(Reason::Unbound(_)));
            if by_prolog.is_fine() || is_stuck {
                verdict = by_prolog;
            }
        }
        let case = Some((0..query.variables.len() as u32).map(Term::var).collect());
        let is_certain = verdict.is_fine()
            || !(answers.caveats.contains(Caveats::OCCURS_CHECK) || varies(view, query));
        (TestResult { case, is_certain, ..TestResult::new(verdict) }, steps)
    }

    fn compare(&self, query: &Query, found: &Answers) -> Verdict {
        let lines = transcript(&self.notation, query, found);
        if lines.as_ref().is_some_and(|lines| *lines == self.lines) {
            return Verdict::Passed;
        }
        let text = self.lines.join("\n");
        let stopped = || Verdict::of_ending(&found.ending, found.raised_by.clone());
        let differs = |extra: Option<&Term>, missing: Option<&Term>| match lines.clone() {
            Some(lines) => {
                let [extra, missing] = [extra, missing].map(|row| Some(instance(query, row?)));
                Verdict::Differs { lines, extra, missing }
            }
            None => stopped().unwrap_or(Verdict::Passed),
        };
        let Some(kept) = self.read(query, without_prefix(&text, &found.output)) else {
            return differs(None, None);
        };
        if kept.answers.iter().flat_map(Term::subterms).any(|it| it.is(MORE, 0)) {
            return Verdict::Skipped(Skip::Abbreviated);
        }
        let rows = |answers: &[Answer], mark: Option<Term>| {
            let row = |it: &Answer| {
                row(query, &it.values, it.residue.iter().cloned().chain(mark.clone()))
            };
            answers.iter().map(row).collect::<Vec<_>>()
        };
        let all =
            [rows(&found.answers, None), rows(&found.undefined, Some(Term::atom("undefined")))];
        let all: FxIndexSet<_> = all.into_iter().flatten().collect();
        let extra = all.difference(&kept.answers).next().filter(|_| kept.end != End::Open);
        let missing = kept.answers.difference(&all).next();
        match (&kept.end, &found.ending) {
            _ if extra.is_some() => {
                differs(extra, missing.filter(|_| found.ending == Ending::Complete))
            }
            (End::Open, _) | (End::Complete, Ending::Complete) if missing.is_none() => {
                Verdict::Passed
            }
            (End::Error(wanted), Ending::Error(ball))
                if missing.is_none()
                    && wanted.as_ref().is_none_or(|it| *it == formal(ball).canonical()) =>
            {
                Verdict::Passed
            }
            _ => stopped().unwrap_or_else(|| differs(None, missing)),
        }
    }

    fn read(&self, query: &Query, text: &str) -> Option<Reading> {
        let read = |text: &str| herbrand_syntax::read_term(text, &self.notation).ok();
        let error_at = text
            .match_indices(ERROR)
            .map(|(at, _)| at)
            .find(|&at| at == 0 || text[..at].ends_with('\n'));
        let (text, error) = text.split_at(error_at.unwrap_or(text.len()));
        let mut text = text.trim();
        let mut end = End::Complete;
        if !error.is_empty() {
            let formal = read(error[ERROR.len()..].trim_start_matches(':'));
            end = End::Error(formal.map(|it| it.term.canonical()));
        } else if let Some(rest) =
            [MORE, "... .", "…", " .", ";"].iter().find_map(|it| text.strip_suffix(it))
        {
            (text, end) = (rest.trim_end().trim_end_matches(MORE).trim_end(), End::Open);
        }
        let text = text.trim_end_matches(';');
        if text.is_empty() {
            return Some(Reading { answers: FxIndexSet::default(), end });
        }
        let written = read(text)?;
        let own = |var: herbrand_logic::Var| {
            let name = &written.variables[var.index()];
            let shown =
                query.shown_variables().find(|(_, own)| *own == name).map(|(number, _)| number);
            Term::var(shown.unwrap_or(query.variables.len() + var.index()) as u32)
        };
        let whole = written.term.substitute(&mut { own });
        let answers = disjuncts(&whole).into_iter().filter(|it| !it.is("false", 0));
        Some(Reading {
            answers: answers.map(|it| kept_row(query, it)).collect::<Option<_>>()?,
            end,
        })
    }
}

/// The lines to keep for these answers, without their `%@`. `None` if nothing is known to keep.
pub fn transcript(notation: &Notation, query: &Query, found: &Answers) -> Option<Vec<String>> {
    let printer = Printer::new(notation).spaced();
    // What is kept must read back as Prolog, so it has no remark.
    let text = |answer: &Answer| {
        answer_text(printer, query, &Answer { is_undecided: false, ..answer.clone() })
    };
    let undefined = found.undefined.iter().map(|it| format!("{}, undefined", text(it)));
    let all = found.answers.iter().map(text).chain(undefined);
    let mut answers: Vec<_> = all.take(KeptAnswers::MOST).collect();
    let is_all = answers.len() == found.answers.len() + found.undefined.len();
    // The last answer may end in a symbol, which the full stop must not join.
    let closed = |last: String| match last.ends_with(herbrand_logic::is_symbol_char) {
        true => format!("({last})."),
        false => format!("{last}."),
    };
    let last = match &found.ending {
        Ending::Complete if is_all => closed(answers.pop().unwrap_or("false".to_owned())),
        Ending::Error(ball) if is_all => {
            format!("{ERROR}: {}", printer.named(&[]).print(formal(ball)))
        }
        _ if answers.is_empty() => return None,
        _ => MORE.to_owned(),
    };
    let output =
        found.output.lines().flat_map(|it| it.split('\r')).map(|it| it.trim_end().to_owned());
    Some(output.chain(answers.into_iter().map(|it| it + " ;")).chain([last]).collect())
}

/// Whether a query may reach a random number or the time.
fn varies(view: ProgramView<'_>, query: &Query) -> bool {
    let budget = view.budget().at_most(100_000);
    let context =
        Context { budget: Budget { results: KeptAnswers::MOST, ..budget }, ..view.context() };
    !engine::prolog::execute(context, query).1.are_certain
}

/// An answer as one term, `Values-Constraints`, which is equal for two that are variants.
fn row(query: &Query, values: &[Term], residue: impl Iterator<Item = Term>) -> Term {
    let shown: Vec<_> = query.shown_variables().map(|(number, _)| values[number].clone()).collect();
    let residue: Vec<_> = residue.map(|goal| strip_module(&goal).1.clone()).collect();
    let both = Term::compound("-", [Term::list(shown), Term::list(residue)]).canonical();
    let mut residue: Vec<_> = both.args()[1].list_parts().0.into_iter().cloned().collect();
    residue.sort_by(herbrand_logic::compare);
    Term::compound("-", [both.args()[0].clone(), Term::list(residue)])
}

/// For equations and constraints over the variables of the query.
fn kept_row(query: &Query, answer: &Term) -> Option<Term> {
    let (mut bindings, mut residue) = (Bindings::default(), Vec::new());
    for goal in conjuncts(answer) {
        match goal.shape()? {
            ("=", [left, right]) => bindings.unify(left, right).ok()?,
            ("true", []) => {}
            _ => residue.push(goal),
        }
    }
    let values = (0..query.variables.len() as u32).map(|it| bindings.resolve(&Term::var(it)));
    Some(row(
        query,
        &values.collect::<Vec<_>>(),
        residue.into_iter().map(|it| bindings.resolve(it)),
    ))
}

/// The goal of the query with the values of a [`row`].
fn instance(query: &Query, row: &Term) -> Term {
    let fresh = row.variable_bound();
    let mut values: Vec<_> =
        (0..query.variables.len() as u32).map(|it| Term::var(fresh + it)).collect();
    for ((number, _), value) in query.shown_variables().zip(row.args()[0].list_parts().0) {
        values[number] = value.clone();
    }
    query.goal.substitute(&mut |var| values[var.index()].clone()).canonical()
}

fn formal(ball: &Term) -> &Term {
    if ball.is("error", 2) { &ball.args()[0] } else { ball }
}

/// What follows the output of the query, if the text starts with that, apart from its layout.
fn without_prefix<'a>(text: &'a str, output: &str) -> &'a str {
    let mut words = output.split_whitespace();
    words.try_fold(text, |rest, word| rest.trim_start().strip_prefix(word)).unwrap_or(text)
}
