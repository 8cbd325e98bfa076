//! `% herbrand: allow(code, …)`, `% herbrand: allow-file(code, …)` and `:- style_check(…)`.

use herbrand_db::{Block, Db, File, ProgramView, TextRange, TextSize};
use herbrand_logic::{Term, conjuncts, listed};
use rustc_hash::FxHashMap;

use crate::Diagnostic;

pub(crate) const MARKER: &str = "herbrand:";

/// One code in a silencing comment. The ranges are within its block.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Suppression {
    pub(crate) code: TextRange,
    /// From the comment to the end of the clause after it, or `None` for the whole file.
    scope: Option<TextRange>,
}

/// For each code, the stretches of a file in which it is not reported, in order.
#[derive(Default)]
pub(crate) struct Silence<'db>(FxHashMap<&'db str, Vec<TextRange>>);

impl<'db> Silence<'db> {
    pub(crate) fn of(view: ProgramView<'db>, file: File) -> Silence<'db> {
        let (db, mut silence) = (view.db, Silence::default());
        let whole = TextRange::up_to(TextSize::of(file.text(db)));
        let mut style_off: FxHashMap<&str, TextSize> = FxHashMap::default();
        for placed in view.blocks(file) {
            for suppression in suppressions(db, placed.block) {
                let scope = suppression.scope.map_or(whole, |scope| scope + placed.offset);
                silence.add(&placed.block.text(db)[suppression.code], scope);
            }
            let Some(last) = placed.sentences(db).next_back() else { continue };
            for (code, is_on) in last.item.directive().map(style_checks).unwrap_or_default() {
                if !is_on {
                    style_off.entry(code).or_insert(last.range().end());
                } else if let Some(start) = style_off.remove(code) {
                    silence.add(code, TextRange::new(start, last.range().end()));
                }
            }
        }
        for (code, start) in style_off {
            silence.add(code, TextRange::new(start, whole.end()));
        }
        silence
    }

    pub(crate) fn covers(&self, diagnostic: &Diagnostic) -> bool {
        let (scopes, at) = (self.0.get(diagnostic.code), diagnostic.range.start());
        let scopes = scopes.map_or(&[][..], Vec::as_slice);
        let candidate = scopes.get(scopes.partition_point(|scope| scope.end() <= at));
        candidate.is_some_and(|scope| scope.contains(at))
    }

    /// Scopes come in the order of their ends, so a new one can overlap only the last ones.
    fn add(&mut self, code: &'db str, mut scope: TextRange) {
        let scopes = self.0.entry(code).or_default();
        while let Some(last) = scopes.pop_if(|last| last.end() >= scope.start()) {
            scope = scope.cover(last);
        }
        scopes.push(scope);
    }
}

#[salsa::tracked(returns(deref))]
pub(crate) fn suppressions<'db>(db: &'db dyn Db, block: Block<'db>) -> Vec<Suppression> {
    let (text, mut found) = (block.text(db), Vec::new());
    if !text.contains(MARKER) {
        return found;
    }
    for comment in block.comments(db) {
        let Some((is_file, list)) = parse(&text[comment]) else { continue };
        let clause = block.items(db).iter().find(|item| item.range.end() > comment.start());
        let reach = clause.map_or(TextRange::empty(TextSize::of(text)), |item| item.range);
        let scope = (!is_file).then_some(comment.cover(reach));
        for code in list.split(',').map(str::trim).filter(|code| !code.is_empty()) {
            let start = TextSize::new((code.as_ptr().addr() - text.as_ptr().addr()) as u32);
            found.push(Suppression { code: TextRange::at(start, TextSize::of(code)), scope });
        }
    }
    found
}

/// Whether a silencing comment is for the whole file, and what it has in parentheses.
fn parse(comment: &str) -> Option<(bool, &str)> {
    let rest = comment.trim_start_matches(['%', '/', '*', ' ', '\t']).strip_prefix(MARKER)?;
    let (verb, rest) = rest.split_once('(')?;
    let (list, _) = rest.split_once(')')?;
    matches!(verb.trim(), "allow" | "allow-file").then_some((verb.contains('-'), list))
}

/// The codes that a directive turns on or off in SWI-Prolog.
fn style_checks(directive: &Term) -> Vec<(&str, bool)> {
    let goals = conjuncts(directive).into_iter().filter(|goal| goal.is("style_check", 1));
    let options = goals.flat_map(|goal| listed(&goal.args()[0]));
    let switches = options.filter_map(|option| match option.shape()? {
        (sign @ ("+" | "-"), [Term::Atom(name)]) => Some((name.as_str(), sign == "+")),
        _ => None,
    });
    switches.collect()
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn a_comment_silences_the_next_clause_only() {
        check(
            "singleton",
            "
% herbrand: allow(impure, singleton) because it is an exercise
p([X]).
q([X]) :- /* herbrand: allow(singleton) */ true.
r([X]).
%  ^ warning: `X`
",
        );
    }

    #[test]
    fn a_file_is_silenced_from_anywhere_in_it() {
        check("singleton", "p([X]).\n% herbrand: allow-file(singleton)\nq([X]).\n");
    }

    #[test]
    fn text_in_quotes_silences_nothing() {
        check("singleton", "p('% herbrand: allow(singleton)').\nq([X]).\n%  ^ warning: `X`\n");
    }

    #[test]
    fn style_check_holds_until_it_is_turned_on_again() {
        check(
            "singleton",
            "
:- style_check(-singleton).
p([X]).
:- style_check(+singleton).
q([X]).
%  ^ warning: `X`
",
        );
    }
}
