//! Turns findings into diagnostics: places them, weighs them, and drops those that are silenced.

use herbrand_db::{
    Db, File, Place, Program, ProgramView, Sentence, TextRange, TextSize, programs_of,
};
use herbrand_logic::GoalRef;
use herbrand_settings::Settings;
use rustc_hash::FxHashSet;

use crate::{
    Diagnostic, Related, Severity,
    clause_context::written_head,
    finding::{Anchor, Finding, LazyFix},
    passes::{Findings, catch_panic},
    rules::internal_error,
    silence::Silence,
};

type Pass = fn(ProgramView<'_>, File) -> Findings;

/// A file that several programs load is told only of what is wrong with it in them all.
pub(crate) fn diagnostics<'db>(
    db: &'db dyn Db,
    file: File,
    view: impl Fn(Program) -> ProgramView<'db>,
    pass: Pass,
) -> Vec<Diagnostic> {
    let common = catch_panic(|| {
        let mut each = programs_of(db, file).iter().map(|&it| in_program(view(it), file, pass));
        let mut common = each.next().unwrap_or_default();
        while !common.is_empty()
            && let Some(other) = each.next()
        {
            let other: FxHashSet<_> = other.iter().map(|it| (it.code, it.range)).collect();
            common.retain(|it| other.contains(&(it.code, it.range)));
        }
        common.sort_by_key(|diagnostic| diagnostic.range.start());
        common
    });
    common.unwrap_or_else(|panic| {
        let finding = internal_error::finding("reading", TextRange::default().into(), &panic);
        vec![bare(finding, Severity::Error, Place { file, range: TextRange::default() })]
    })
}

/// Where the head of a clause is written.
pub(crate) fn head_range(db: &dyn Db, sentence: Sentence<'_>) -> TextRange {
    let located = sentence.located(db);
    let head = located.and_then(|clause| Some(written_head(clause.root())?.range()));
    head.unwrap_or(sentence.item.range) + sentence.offset
}

fn in_program(view: ProgramView<'_>, file: File, pass: Pass) -> Vec<Diagnostic> {
    let findings = pass(view, file);
    if findings.is_empty() {
        return Vec::new();
    }
    let (settings, silence) = (file.settings(view.db), Silence::of(view, file));
    let (mut reported, mut replaced) = (FxHashSet::default(), FxHashSet::default());
    let placed = findings.into_iter().filter_map(|(origin, mut finding)| {
        if finding.once_for.take().is_some_and(|id| !reported.insert((finding.code, id))) {
            return None;
        }
        let replaces = finding.replaces;
        let diagnostic = Placer { view, file, origin }.diagnostic(finding, settings);
        let diagnostic = diagnostic.filter(|it| !silence.covers(it))?;
        replaced.extend(replaces.map(|code| (code, diagnostic.range)));
        Some(diagnostic)
    });
    let mut diagnostics: Vec<_> = placed.collect();
    diagnostics.retain(|it| !replaced.contains(&(it.code, it.range)));
    diagnostics
}

fn bare(finding: Finding, severity: Severity, Place { file, range }: Place) -> Diagnostic {
    let Finding { code, message, witness, tag, .. } = finding;
    let (related, fixes) = (Vec::new(), Vec::new());
    Diagnostic { code, severity, file, range, message, related, witness, tag, fixes }
}

struct Placer<'db> {
    view: ProgramView<'db>,
    file: File,
    origin: TextSize,
}

impl Placer<'_> {
    fn diagnostic(&self, mut finding: Finding, settings: &Settings) -> Option<Diagnostic> {
        let severity = finding.levels.severity(finding.code, settings)?;
        let place = self.place_here(&finding.anchor)?;
        let related = finding
            .related
            .drain(..)
            .filter_map(|(anchor, message)| Some(Related { place: self.place(&anchor)?, message }));
        let related = related.collect();
        let fixes = finding.fixes.drain(..).filter_map(|it| self.fix(it)).collect();
        Some(Diagnostic { related, fixes, ..bare(finding, severity, place) })
    }

    fn fix(&self, fix: LazyFix<Anchor>) -> Option<LazyFix<TextRange>> {
        let LazyFix { label, changes, safety } = fix;
        let changes = changes.into_iter().map(|(at, it)| Some((self.place_here(&at)?.range, it)));
        Some(LazyFix { label, changes: changes.collect::<Option<_>>()?, safety })
    }

    fn place_here(&self, anchor: &Anchor) -> Option<Place> {
        self.place(anchor).filter(|place| place.file == self.file)
    }

    fn place(&self, anchor: &Anchor) -> Option<Place> {
        let db = self.view.db;
        match anchor {
            Anchor::Text(range) => Some(Place { file: self.file, range: *range + self.origin }),
            Anchor::Clause(clause) => Some(self.view.clause(clause)?.place(db)),
            Anchor::Head(clause) => {
                let sentence = self.view.clause(clause)?;
                Some(Place { range: head_range(db, sentence), ..sentence.place(db) })
            }
            Anchor::Name(clause) => {
                let sentence = self.view.clause(clause)?;
                let name = written_head(sentence.located(db)?.root())?.span().name;
                Some(sentence.place_of(db, name))
            }
            Anchor::Elsewhere(place) => Some(*place),
            Anchor::Goal(goal) => self.view.goal_place(goal),
            Anchor::Argument(goal, index) => self.argument(goal, *index),
        }
    }

    fn argument(&self, goal: &GoalRef, index: usize) -> Option<Place> {
        let sentence = self.view.clause(goal.clause.as_ref()?)?;
        let range = self.view.goal_place(goal)?.range - sentence.offset;
        let clause = sentence.located(self.view.db)?;
        let argument =
            clause.root().subterms().find(|it| it.range() == range)?.args().nth(index)?;
        let is_right = goal.goal.args().get(index) == Some(argument.term);
        is_right.then(|| sentence.place_of(self.view.db, argument.range()))
    }
}

#[cfg(test)]
mod tests {
    use crate::fixture::check;

    #[test]
    fn a_shared_file_is_told_only_what_is_wrong_in_every_program() {
        check(
            "undefined-predicate",
            "
%- rules.pl
ok(X) :- fact(X), absent(X).
%                 ^^^^^^ warning: `absent/1`
%- one.pl
:- [rules].
fact(1).
%- two.pl
:- [rules].
",
        );
    }

    #[test]
    fn a_finding_goes_to_the_file_that_holds_its_clause() {
        check(
            "redundant-clause",
            "
%- main.pl
p(a).
:- include(more).
%- more.pl
  p(a).
% ^^^^^ hint: repeats
",
        );
    }
}
