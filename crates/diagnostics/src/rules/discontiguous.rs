use herbrand_catalog::is_protected;
use herbrand_db::{Activity, File, PlacedBlock, ProgramView, Run, Sentence};
use herbrand_logic::{Clause, Directive, PredicateId, Property, Statement, conjuncts, is_variant};
use herbrand_settings::Level;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    finding::{Change, Finding, LazyFix},
    message::declaration,
    report::head_range,
    rule::{Check, Levels, Rule},
    spelling::nearest,
    usage::{first_macro, is_rewritten},
};

pub(crate) static RULE: Rule = Rule {
    code: "discontiguous",
    summary: "Clauses of one predicate with those of another between them.",
    explanation: "\
Scattered clauses are easy to overlook, and some Prolog systems drop the later ones. They often
point to another slip: a misspelt name, a forgotten argument, or a full stop for a comma. As in
SWI-Prolog, nothing is reported after a `discontiguous` or `multifile` declaration.",
    examples: Some((
        "bird(wren).\nfish(cod).\nbird(rook).\n",
        "bird(wren).\nbird(rook).\nfish(cod).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::File(check)],
};

/// Clauses of one predicate with no other predicate's between them.
struct Stretch<'db> {
    predicate: &'db PredicateId,
    first: (PlacedBlock<'db>, usize),
    last: (PlacedBlock<'db>, usize),
}

fn check(view: ProgramView<'_>, file: File) -> Vec<Finding> {
    let stretches = stretches(view, file);
    let mut seen = FxHashMap::with_capacity_and_hasher(stretches.len(), Default::default());
    let mut declared_late = None;
    let (mut returns, mut suspects) = (Vec::new(), FxHashSet::default());
    for (index, stretch) in stretches.iter().enumerate() {
        let id = stretch.predicate;
        let (opening, latest) = seen.entry(id).or_insert((index, index));
        let (opening, earlier) = (*opening, std::mem::replace(latest, index));
        if earlier == index || is_protected(&id.name, id.arity) {
            continue;
        }
        let between = &stretches[index - 1];
        let is_refused = |it: &Stretch<'_>| is_protected(&it.predicate.name, it.predicate.arity);
        if stretches[earlier + 1..index].iter().all(is_refused)
            || is_rewritten(view, id)
            || (is_rewritten(view, between.predicate) && between.predicate.name != "test")
        {
            continue;
        }
        let declared = view.definition(id).map(|it| it.declarations(view.db));
        let is_declared = declared.is_some_and(|it| EXCUSES.into_iter().any(|one| it.has(one)));
        if is_declared {
            let late = declared_late.get_or_insert_with(|| declarations(view, file));
            if late.get(id).is_none_or(|block| block.offset < stretch.first.0.offset) {
                continue;
            }
        }
        let places = [&stretches[opening], &stretches[earlier], between, stretch];
        if suggests_slip(view, [&stretches[earlier], &stretches[earlier + 1], between, stretch]) {
            suspects.insert(id);
        }
        returns.push((places, is_declared));
    }
    // One declaration silences every return to its predicate, so all of them must look intended.
    let findings = returns.into_iter().map(|(places, is_declared)| {
        finding(view, places, is_declared, !suspects.contains(places[0].predicate))
    });
    findings.collect()
}

/// Whether the clauses may have come apart by a mistake that a declaration would hide.
fn suggests_slip(view: ProgramView<'_>, stretches: [&Stretch<'_>; 4]) -> bool {
    let [earlier, after_earlier, before_this, this] = stretches;
    let id = this.predicate;
    let is_misspelt = |other: &Stretch<'_>| nearest(&id.name, [&other.predicate.name]).is_some();
    let is_refused = |it: &Stretch<'_>| is_protected(&it.predicate.name, it.predicate.arity);
    // A second version of the predicate starts as the first did.
    let is_repeated = |new: &Clause| {
        let ((opening, first), (closing, last)) = (earlier.first, earlier.last);
        let count = if opening.block == closing.block { last + 1 - first } else { usize::MAX };
        let mut old = opening.block.items(view.db)[first..].iter().take(count);
        old.any(|item| {
            matches!(&item.statement, Ok(Statement::Clause(old)) if is_variant(old.head(), new.head()))
        })
    };
    view.namesakes(&id.name).any(|other| other.arity != id.arity)
        || [after_earlier, before_this].into_iter().any(|it| is_misspelt(it) || is_refused(it))
        || follows_early_full_stop(view, earlier, after_earlier)
        || follows_early_full_stop(view, before_this, this)
        || clause(view, this.first).is_none_or(is_repeated)
}

/// Whether a stretch starts with what may be the last goal of the rule before it.
fn follows_early_full_stop(
    view: ProgramView<'_>,
    before: &Stretch<'_>,
    stretch: &Stretch<'_>,
) -> bool {
    let (Some(rule), Some(fact)) = (clause(view, before.last), clause(view, stretch.first)) else {
        return false;
    };
    let start = sentence(view, stretch.first).range().start();
    let text = stretch.first.0.block.file(view.db).text(view.db);
    let is_indented = text[..start.into()].ends_with([' ', '\t']);
    let is_shared = |name| name != "_" && rule.variables().iter().take(100).any(|it| it == name);
    !rule.is_fact() && fact.is_fact() && (is_indented || fact.variables().iter().any(is_shared))
}

const EXCUSES: [Property; 2] = [Property::Discontiguous, Property::Multifile];

fn finding(
    view: ProgramView<'_>,
    places: [&Stretch<'_>; 4],
    is_declared_late: bool,
    is_intended: bool,
) -> Finding {
    let [opening, earlier, between, this] = places;
    let (db, id) = (view.db, this.predicate);
    let at = |place| sentence(view, place);
    let advice = if is_declared_late {
        "Its `discontiguous` declaration must come before them."
    } else if between.predicate.name == id.name {
        "Check the number of arguments, or put the clauses together."
    } else {
        "Put them together, or declare it `discontiguous`."
    };
    let message = format!(
        "The clauses of `{id}` are not together: `{}` comes between them. {advice}",
        between.predicate
    );
    let (first, last) = (at(this.first).range(), at(this.last).range());
    let gather = Change::MoveAfter(at(earlier.last).range());
    let gather = LazyFix::new(format!("Move up to the rest of `{id}`"), first.cover(last), gather);
    let scope = opening.first.0.block.scope(db);
    let declare = Change::AddAbove(declaration(&scope.notation, "discontiguous", id));
    let label = format!("Declare `{id}` discontiguous");
    let declare = LazyFix::new(label, at(opening.first).range(), declare).safe_if(is_intended);
    Finding::new(&RULE, head_range(db, at(this.first)), message)
        .related(head_range(db, at(earlier.last)), format!("the previous clause of `{id}`"))
        .fixes([gather])
        .fixes((scope.module == id.module).then_some(declare))
}

fn stretches(view: ProgramView<'_>, file: File) -> Vec<Stretch<'_>> {
    let mut stretches: Vec<Stretch<'_>> = Vec::new();
    let end = first_macro(view, file);
    let blocks = view.blocks(file).iter().take_while(|it| end.is_none_or(|end| it.offset <= end));
    for &placed in blocks.filter(|it| it.block.scope(view.db).activity == Activity::Active) {
        let is_loaded = |run: &&Run| {
            let statement = || &placed.block.items(view.db)[run.items.start].statement;
            run.are_clauses || matches!(statement(), Ok(Statement::Unsupported(_)))
        };
        for Run { predicate, items, .. } in placed.block.runs(view.db).iter().filter(is_loaded) {
            let (first, last) = ((placed, items.start), (placed, items.end - 1));
            match stretches.last_mut() {
                Some(stretch) if stretch.predicate == predicate => stretch.last = last,
                _ => stretches.push(Stretch { predicate, first, last }),
            }
        }
    }
    stretches
}

/// The block that ends with the first excusing declaration of each predicate.
fn declarations(view: ProgramView<'_>, file: File) -> FxHashMap<PredicateId, PlacedBlock<'_>> {
    let mut found = FxHashMap::default();
    for &placed in view.blocks(file).iter().rev() {
        let directive = placed.block.items(view.db).last().and_then(|item| item.directive());
        for goal in directive.into_iter().flat_map(conjuncts) {
            if let Directive::Declare(property, indicators) = Directive::of(goal)
                && EXCUSES.contains(&property)
            {
                let module = &placed.block.scope(view.db).module;
                found.extend(indicators.iter().map(|indicator| (indicator.id(module), placed)));
            }
        }
    }
    found
}

fn clause<'db>(view: ProgramView<'db>, place: (PlacedBlock<'db>, usize)) -> Option<&'db Clause> {
    match &sentence(view, place).item.statement {
        Ok(Statement::Clause(clause)) => Some(clause),
        _ => None,
    }
}

fn sentence<'db>(
    view: ProgramView<'db>,
    (placed, item): (PlacedBlock<'db>, usize),
) -> Sentence<'db> {
    let PlacedBlock { block, offset } = placed;
    Sentence { block, offset, item: &block.items(view.db)[item] }
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_fix};

    #[test]
    fn once_for_each_return_to_a_predicate() {
        check(
            "discontiguous",
            "
:- dynamic p/1.
p(1).
q(1).
p(2).
%^^^ warning: `q/1` comes between
:- true.
p(3).
p(4, 4).
p(5).
%^^^ warning: Check the number of arguments
",
        );
    }

    #[test]
    fn a_declaration_counts_from_its_place_on() {
        check(
            "discontiguous",
            "
:- discontiguous p/1.
:- multifile q/1.
p(1). q(1). r(1).
p(2). q(2). r(2).
%           ^^^^ warning: must come before
:- discontiguous r/1.
",
        );
    }

    #[test]
    fn what_prolog_does_not_load_separates_nothing() {
        check(
            "discontiguous",
            "p(1).\nq(a b).\np(2).\nfalse :- p(9).\np(3).\nlength(a, b).\np(4).
:- if(fail).\nr.\n:- endif.\np(5).\n",
        );
    }

    #[test]
    fn tests_may_have_helpers_between_them() {
        check("discontiguous", ":- begin_tests(t).\ntest(a).\nh.\ntest(b).\n:- end_tests(t).\n");
    }

    #[test]
    fn clauses_are_gathered_with_their_comments() {
        check_fix(
            "discontiguous",
            "p(1). % One.\nq(1).\n% More.\np(2).\np(3). % Three.\nq(2).\n",
            "p(1). % One.\n% More.\np(2).\np(3). % Three.\nq(1).\nq(2).\n",
        );
    }
}
