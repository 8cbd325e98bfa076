//! Renames a variable, a predicate or a constant, unless that would change what the program means.

mod builtins;
mod classes;
mod comments;
mod flow;
mod meaning;

use std::fmt;

use herbrand_db::{Db, Place, TextRange, TextSize};
use herbrand_logic::{
    FxIndexMap, FxIndexSet, Goal, Notation, Operator, PredicateId, Program as _, Symbol, Term,
    is_identifier_char, is_variable_start, quote_atom,
};
use herbrand_syntax::read_term;
use herbrand_views::{Viewer, wording};

use self::meaning::Meaning;
use crate::{
    MAX_LISTED, Position,
    fragment::Fragment,
    navigation::name_at,
    occurrence::{Name, Occurrence, Role},
    search::{self, Usages},
};

/// The predicates that Prolog or one of its libraries calls by name.
const HOOKS: &[(&str, &[u32])] = &[
    ("term_expansion", &[2, 4]),
    ("goal_expansion", &[2, 4]),
    ("portray", &[1]),
    ("message", &[3]),
    ("message_hook", &[3]),
    ("exception", &[3]),
    ("file_search_path", &[2]),
    ("library_directory", &[1]),
    ("attr_unify_hook", &[2]),
    ("attribute_goals", &[3]),
    ("verify_attributes", &[3]),
    ("end_of_file", &[0]),
];

/// The same text for each of some places.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Renaming {
    pub places: Vec<Place>,
    pub text: String,
}

/// Why nothing is renamed, in one sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal(pub String);

/// The name that a rename at this position would change.
pub fn prepare_rename(db: &dyn Db, position: Position) -> Result<TextRange, Refusal> {
    renamable(db, position).map(|(_, target)| target.range)
}

/// An atom may be given with or without its quotes.
pub fn rename(db: &dyn Db, position: Position, new_name: &str) -> Result<Renaming, Refusal> {
    let (fragment, mut target) = renamable(db, position)?;
    let (new_name, usages) =
        (new_name.trim(), own(search::everywhere(fragment, &target), &target)?);
    if let Name::Variable(old) = &target.name {
        check_variable(fragment, &usages, old, new_name)?;
        return Ok(Renaming {
            places: places(&usages).into_iter().collect(),
            text: new_name.to_owned(),
        });
    }
    let new = atom(new_name, fragment.notation())?;
    let text = quote_atom(&new).into_owned();
    if new == target.spelling {
        return Ok(Renaming { places: places(&usages).into_iter().collect(), text });
    }
    let mut usages = follow(fragment, &mut target, &new, usages)?;
    check_atom(fragment, &mut usages, &target, &new)?;
    let mut places = places(&usages);
    if let Name::Predicate(id) = &target.name {
        let files: FxIndexMap<_, _> =
            usages.found.iter().map(|(it, _)| (it.file(), it.view)).collect();
        places.extend(files.iter().flat_map(|(&file, &view)| comments::mentions(view, file, id)));
    }
    let mut places: Vec<_> = places.into_iter().collect();
    places.sort_by_key(|place| (place.file.path(db), place.range.start()));
    Ok(Renaming { places, text })
}

/// Without the other names under which a predicate is imported.
fn own<'db>(mut usages: Usages<'db>, target: &Occurrence) -> Result<Usages<'db>, Refusal> {
    if usages.found.len() > MAX_LISTED {
        let limit = wording::count(MAX_LISTED, "time");
        return refuse(format!("This name occurs more than {limit}, which is too many to rename."));
    }
    usages.found.retain(|(_, it)| it.spelling == target.spelling);
    Ok(usages)
}

fn places(usages: &Usages<'_>) -> FxIndexSet<Place> {
    usages.found.iter().map(|(fragment, it)| fragment.place(it.range)).collect()
}

/// Follows the name through the program's data. A term that is only ever a call of one predicate
/// makes that predicate the target.
fn follow<'db>(
    origin: Fragment<'db>,
    target: &mut Occurrence,
    new: &Symbol,
    mut usages: Usages<'db>,
) -> Result<Usages<'db>, Refusal> {
    let (db, old) = (origin.view.db, target.spelling.clone());
    let (viewer, cursor) =
        (Viewer::new(origin.view, origin.file(), None), origin.place(target.range));
    loop {
        let meaning = Meaning::new(&viewer, &usages, &old, new);
        let mut programs: FxIndexSet<_> = usages.programs.iter().map(|it| it.program).collect();
        if let Name::Predicate(id) = &target.name {
            meaning.complete_predicate(id, &mut usages)?;
            // A file that holds the name only as data may be shared with further programs.
            let files: FxIndexSet<_> = usages.found.iter().map(|(it, _)| it.file()).collect();
            programs.extend(files.into_iter().flat_map(|file| file.all_programs(db)));
            if programs.len() == usages.programs.len() {
                return Ok(usages);
            }
        } else if let Some(id) = meaning.predicate_at(cursor).filter(|id| id.name == old) {
            target.name = Name::Predicate(id);
        } else {
            return meaning.narrow_constant(cursor, &mut usages).map(|()| usages);
        }
        usages = own(search::starting_from(db, programs, target), target)?;
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

fn refuse<T>(reason: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal(reason.into()))
}

fn renamable(db: &dyn Db, position: Position) -> Result<(Fragment<'_>, Occurrence), Refusal> {
    let nothing = "Only a variable, a predicate or a constant can be renamed.";
    let Some((fragment, target)) = name_at(db, position) else { return refuse(nothing) };
    let spelling = quote_atom(&target.spelling);
    match &target.name {
        Name::Predicate(id) if id.name != target.spelling => {
            refuse(format!("`{spelling}` is a name under which `{id}` is imported; rename that."))
        }
        Name::Variable(_) | Name::Predicate(_) | Name::Constant(..) => Ok((fragment, target)),
        Name::Builtin(builtin) => {
            refuse(format!("`{spelling}/{}` is not defined by this program.", builtin.arity))
        }
        Name::Function(_) => refuse(format!("`{spelling}` is a built-in arithmetic function.")),
        Name::Module | Name::Operator(_) | Name::Neck => refuse(nothing),
    }
}

fn check_variable(
    fragment: Fragment<'_>,
    usages: &Usages<'_>,
    old: &str,
    new: &str,
) -> Result<(), Refusal> {
    if !new.starts_with(is_variable_start) || !new.chars().all(is_identifier_char) {
        return refuse(format!(
            "`{new}` is no variable: start with a capital or `_`, and go on with letters or digits."
        ));
    }
    let is_new = |it: &Occurrence| matches!(&it.name, Name::Variable(name) if name == new);
    match new {
        "_" if usages.found.len() > 1 => {
            refuse(format!("Each `_` is a new variable, so the uses of `{old}` would come apart."))
        }
        _ if new != "_" && new != old && fragment.occurrences().iter().any(is_new) => {
            refuse(format!("This clause has a variable `{new}` already, and the two would merge."))
        }
        _ => Ok(()),
    }
}

fn atom(text: &str, notation: &Notation) -> Result<Symbol, Refusal> {
    match read_term(text, notation).map(|read| read.term) {
        _ if text.is_empty() => refuse("The new name is empty."),
        Ok(Term::Atom(name)) if text.starts_with('\'') => Ok(name),
        _ if text.starts_with('\'') => refuse(format!("`{text}` is not one quoted atom.")),
        _ if matches!(text, "[]" | "{}" | "[|]") => {
            refuse(format!("`{text}` is part of the syntax."))
        }
        _ => Ok(text.into()),
    }
}

/// Where the name is used as an operator, this adds its `op/3` declarations to the usages.
fn check_atom<'db>(
    origin: Fragment<'db>,
    usages: &mut Usages<'db>,
    target: &Occurrence,
    new: &Symbol,
) -> Result<(), Refusal> {
    let viewer = Viewer::new(origin.view, origin.file(), None);
    let line =
        |(fragment, it): &(Fragment<'_>, Occurrence)| viewer.line_phrase(fragment.place(it.range));
    let (old, shown) = (quote_atom(&target.spelling), quote_atom(new));
    let taken = spelt(usages, new);
    match &target.name {
        Name::Predicate(id) => {
            check_builtin(usages, id, new)?;
            check_hook(usages, id)?;
            if let Some(unread) =
                origin.view.unread().filter(|_| origin.view.definition(id).is_none())
            {
                return refuse(format!("`{id}` may be defined by {unread}, which was not read."));
            }
            check_hook(usages, &PredicateId { name: new.clone(), ..id.clone() })?;
            if let Some(clash) = taken.iter().find(|it| clashes(it, id)) {
                let (arity, line) = (id.arity, line(clash));
                return refuse(match clash.1.role {
                    Role::Call => format!(
                        "`{shown}/{arity}` is called on {line}, and that call would be captured."
                    ),
                    _ => format!(
                        "`{shown}/{arity}` exists already, on {line}, and the two would merge."
                    ),
                });
            }
        }
        Name::Constant(_, arity) => {
            let twin = Name::Constant(new.clone(), *arity);
            if let Some(clash) = taken.iter().find(|(_, it)| it.name == twin) {
                return refuse(format!(
                    "`{shown}` occurs already, on {}, and the two would merge.",
                    line(clash)
                ));
            }
        }
        _ => {}
    }

    let moves_operator = usages.found.iter().any(|(_, it)| it.is_operator);
    let mut affected = usages.found.clone();
    if moves_operator {
        affected = spelt(usages, &target.spelling);
        let declarations = affected.iter().filter(|(_, it)| matches!(it.name, Name::Operator(_)));
        if declarations.clone().next().is_none() {
            return refuse(format!(
                "`{old}` is written as an operator that this program does not declare."
            ));
        }
        usages.found.extend(declarations.cloned());
    }
    let mut edits: FxIndexMap<_, Vec<_>> = FxIndexMap::default();
    for (fragment, occurrence) in &usages.found {
        edits.entry(fragment.place(fragment.range())).or_default().push(occurrence.range);
    }
    affected.dedup_by_key(|(fragment, _)| fragment.place(fragment.range()));
    for usage in &affected {
        let ranges = edits.get(&usage.0.place(usage.0.range())).map_or(&[][..], Vec::as_slice);
        if !reads_alike(usage.0, ranges, &target.spelling, new, moves_operator) {
            return refuse(format!(
                "With `{shown}` for `{old}`, the clause on {} would be read differently.",
                line(usage)
            ));
        }
    }
    Ok(())
}

/// Every occurrence of a spelling in the programs that a rename touches, whatever it stands for.
fn spelt<'db>(usages: &Usages<'db>, spelling: &Symbol) -> Vec<(Fragment<'db>, Occurrence)> {
    let mut found = FxIndexMap::default();
    for &view in &usages.programs {
        for &file in view.files() {
            let is_spelt = |it: &Occurrence| it.spelling == *spelling;
            for usage in search::matching(view, file, std::slice::from_ref(spelling), is_spelt) {
                found.entry((file, usage.1.range)).or_insert(usage);
            }
        }
    }
    let mut found: Vec<_> = found.into_values().collect();
    // A definition explains a clash better than a call does.
    found.sort_by_key(|(_, occurrence)| occurrence.role != Role::Head);
    found
}

fn check_builtin(usages: &Usages<'_>, id: &PredicateId, new: &Symbol) -> Result<(), Refusal> {
    let renamed = PredicateId { name: new.clone(), ..id.clone() };
    let is_control = !matches!(Goal::of(&renamed.open_goal()), Goal::Call(_));
    let is_protected =
        |&view| matches!(Name::called(view, renamed.clone()), Name::Builtin(it) if it.protected);
    if is_control || usages.programs.iter().any(is_protected) {
        return refuse(format!("`{renamed}` is built in, and Prolog would refuse its clauses."));
    }
    Ok(())
}

fn check_hook(usages: &Usages<'_>, id: &PredicateId) -> Result<(), Refusal> {
    let says = |word: &str| {
        usages
            .programs
            .iter()
            .any(|view| view.files().iter().any(|it| it.text(view.db).contains(word)))
    };
    let is_hook = match (id.name.as_str(), id.arity) {
        ("test", 1 | 2) => says("begin_tests"),
        // Unless the program defines it, `main/0` is the library's, which calls `main/1`.
        ("main", 1) => {
            spelt(usages, &id.name).iter().any(|(_, it)| matches!(it.name, Name::Builtin(_)))
        }
        ("message", _) if id.module != "prolog" => false,
        (name, arity) => HOOKS.iter().any(|hook| hook.0 == name && hook.1.contains(&arity)),
    };
    match is_hook {
        true => refuse(format!("Prolog itself calls a predicate that is named `{id}`.")),
        false => Ok(()),
    }
}

/// Whether a use of the new name has the arity of `id`, and stands where `id` can be reached.
fn clashes((fragment, occurrence): &(Fragment<'_>, Occurrence), id: &PredicateId) -> bool {
    let (arity, module) = match &occurrence.name {
        Name::Predicate(other) => (other.arity, &other.module),
        Name::Builtin(builtin) => (builtin.arity, fragment.module()),
        _ => return false,
    };
    let reaches = |module: &Symbol| {
        let call = PredicateId { module: module.clone(), ..id.clone() };
        Name::called(fragment.view, call) == Name::Predicate(id.clone())
    };
    arity == id.arity && (reaches(module) || reaches(fragment.module()))
}

/// Whether a sentence gives the same term after the edits, but for the name. A name that is an
/// operator, or that runs together with its neighbour, may not.
fn reads_alike(
    fragment: Fragment<'_>,
    edits: &[TextRange],
    old: &Symbol,
    new: &Symbol,
    moves_operator: bool,
) -> bool {
    fragment.view.db.unwind_if_revision_cancelled();
    let Ok(before) = read_term(fragment.text(), fragment.notation()) else { return true };
    let mut edits: Vec<_> = edits.iter().map(|&range| range - fragment.range().start()).collect();
    edits.sort_by_key(|range| range.start());
    let (mut text, mut kept) = (String::new(), TextSize::new(0));
    for range in edits {
        text.extend([&fragment.text()[TextRange::new(kept, range.start())], &quote_atom(new)]);
        kept = range.end();
    }
    text.push_str(&fragment.text()[kept.into()..]);

    let mut notation = fragment.notation().clone();
    for operator in notation.operators.all(old).into_iter().flatten().filter(|_| moves_operator) {
        notation.operators.set(old.clone(), Operator { priority: 0, ..operator });
        notation.operators.set(new.clone(), operator);
    }
    let Ok(after) = read_term(&text, &notation) else { return false };
    let is_alike = |(was, is): (&Term, &Term)| match (was.name(), is.name()) {
        (Some(name), Some(other)) => {
            was.args().len() == is.args().len() && (name == other || (name, other) == (old, new))
        }
        _ => was == is,
    };
    before.term.subterms().zip(after.term.subterms()).all(is_alike)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixture::{at_cursor, edited};

    #[track_caller]
    fn check(before: &str, new_name: &str, after: &str) {
        let (fixture, at) = at_cursor(before);
        let Renaming { places, text } = rename(&fixture.db, at, new_name).unwrap();
        assert_eq!(edited(&fixture, &places, |_| text.clone()), after);
    }

    #[track_caller]
    fn check_refused(text: &str, new_name: &str, reason: &str) {
        let (fixture, at) = at_cursor(text);
        let Refusal(given) = rename(&fixture.db, at, new_name).unwrap_err();
        assert!(given.contains(reason), "{given}");
    }

    #[test]
    fn a_variable_is_renamed_in_its_clause() {
        check("p($0X) :- q(X, 'X'). q(X, X).", "Who", "p(Who) :- q(Who, 'X'). q(X, X).");
        check("p($0X, _).", "_", "p(_, _).");
        check("% ?- p($0X), q(X).", "Y", "% ?- p(Y), q(Y).");
        check_refused("p($0X, Y).", "Y", "would merge");
        check_refused("p($0X, X).", "_", "come apart");
        check_refused("p($0X).", "who", "no variable");
    }

    #[test]
    fn a_predicate_is_told_from_its_namesakes() {
        check(
            ":- dynamic p/1. $0p(p). p(a, b) :- p(a).",
            "q",
            ":- dynamic q/1. q(p). p(a, b) :- q(a).",
        );
        check("$0p(a). q(a, b).", "q", "q(a). q(a, b).");
        check("s --> $0np. np --> [a].", "noun", "s --> noun. noun --> [a].");
    }

    #[test]
    fn an_import_keeps_its_other_name() {
        check(
            ":- use_module(m, [p/0 as q]).\nr :- q.\n%- m.pl\n:- module(m, [p/0]).\n$0p.\n",
            "s",
            ":- use_module(m, [s/0 as q]).\nr :- q.\n:- module(m, [s/0]).\ns.\n",
        );
    }

    #[test]
    fn a_name_is_quoted_where_it_must_be() {
        check("p($0ann). q(ann).", "Ann O'Neil", r"p('Ann O\'Neil'). q('Ann O\'Neil').");
        check("p($0'a b').", "'ab'", "p(ab).");
    }

    #[test]
    fn a_name_that_would_merge_or_capture_is_refused() {
        check_refused("$0p(a).\nq(b).", "q", "`q/1` exists already, on line 2");
        check_refused("$0p(a, b). r :- member(_, []).", "member", "would be captured");
        check_refused("$0p(a). r :- q(_).", "q", "would be captured");
        check_refused("$0p(a).", "atom", "built in");
        check_refused("$0p.", "true", "built in");
        check_refused("p($0a). p(b).", "b", "would merge");
        check_refused("p(X) :- $0write(X).", "q", "not defined by this program");
        check_refused("p(X) :- X is $0pi.", "q", "arithmetic");
        check("$0p(a, b).", "member", "member(a, b).");
    }

    #[test]
    fn an_operator_is_renamed_with_its_declaration() {
        check(
            ":- op(700, xfx, likes). a $0likes b. p :- likes(_, _).",
            "loves",
            ":- op(700, xfx, loves). a loves b. p :- loves(_, _).",
        );
        check_refused(":- op(700, xfx, likes). a $0likes b. p(c likes d).", "loves", "differently");
        check_refused("p(a $0- b).", "pair", "does not declare");
    }

    /// Every `«old»` is renamed, and nothing else.
    #[track_caller]
    fn check_marked(text: &str) {
        crate::fixture::check_places(text, |fixture, at| {
            rename(&fixture.db, at, "zz").unwrap().places
        });
    }

    #[test]
    fn a_term_that_becomes_a_goal_is_renamed_with_its_predicate() {
        check_marked("«$0p»(a). q(X) :- G = «p»(X), G. r(p(b)).");
        check_marked("«p»(a). q(X) :- G = «$0p»(X), G. r(p(b)).");
        check_marked("«$0p»(a). q :- forall(member(G, [«p»(a), true]), G).");
        check_marked("«$0p»(a). check(«p»). q :- check(C), maplist(C, [a]).");
        check_marked("«$0p»(a). q(X) :- G =.. [«p», X], call(G).");
        check_marked("«$0p»(a). q(G) :- functor(G, «p», 1), \\+ G.");
        check_marked(":- dynamic «p»/1. add :- F = «p»(a), assertz(F). q :- «$0p»(_).");
        check_marked(
            "«$0p»(a). s(true). s((A, B)) :- s(A), s(B). s(G) :- clause(G, B), s(B).\n?- s(«p»(_)).",
        );
        check_marked("«$0n» --> [n]. q :- B = («n», [n]), phrase(B, _).");
        check_marked("«$0p»(a). q :- L = [X]>>«p»(X), call(L, a), call([Y]>>Y, «p»(a)).");
        check_marked("«$0p»(a). q :- nb_setval(k, «p»(a)), nb_getval(k, G), G.");
        check_marked("«$0p»(a). q :- catch(throw(«p»(a)), G, G).");
        check_marked("term_expansion(old(X), «p»(X)). «$0p»(a).");
    }

    #[test]
    fn a_predicate_is_renamed_where_a_built_in_takes_its_name() {
        check_marked("«$0p»(a). q :- listing(«p»), current_predicate(«p»/_), abolish(«p», 1).");
        check_marked(":- mode(«p»(+)). «$0p»(a). p(a, b).");
        check_marked(":- table d(_, lattice(«j»/3)). «$0j»(A, _, A).");
        check_marked(
            "«$0p».\n:- begin_tests(u, [setup(«p»)]).\ntest(p, [cleanup(«p»)]).\n:- end_tests(u).",
        );
    }

    #[test]
    fn a_goal_that_cannot_be_followed_is_refused() {
        check_refused(
            "$0do_a. run(X) :- atom_concat(do_, X, G), G.",
            "b",
            "`atom_concat/3` on line 1",
        );
        check_refused("$0p(a). run(T) :- term_to_atom(G, T), G.", "q", "made from text");
        check_refused("$0p(a). p(a, b). run(As) :- G =.. [p|As], G.", "q", "another predicate");
        check_refused("$0p(a). run :- G = q(a), catch(G, _, true).", "q", "captured");
        check_refused(":- [absent]. $0p(a). run :- later(p).", "q", "cannot be followed");
        check_refused(":- [absent]. run :- $0later(a).", "q", "was not read");
        check_refused(
            ":- use_module(library(chr)).\n:- chr_constraint c/1.\nc(X) <=> p(X).\n$0p(a).",
            "q",
            "cannot be followed",
        );
        check_refused("$0portray(a).", "show", "Prolog itself");
        check_refused("$0p(a, b).", "term_expansion", "Prolog itself");
    }

    #[test]
    fn a_built_ins_own_word_is_left_alone() {
        check_marked("p(«$0count»). n(N) :- aggregate_all(count, p(«count»), N).");
        check_marked("p(«$0inf»). n(N) :- between(1, inf, N), write(«inf»).");
        check_marked("p(«$0sum»(1)). n(N) :- aggregate_all(r(sum(X)), p(«sum»(X)), r(N)).");
        check_marked("p(«$0digit»). d(C) :- char_type(C, digit).");
        check_marked("p(«$0read»). o(S) :- open(f, read, S).");
        check_marked("prolog:message(«$0oops») --> []. q :- print_message(error, «oops»).");
        check_marked("p(«$0go»). go. q :- G = go, G.");
        check_refused("n(N) :- aggregate_all($0count, n(_), N).", "total", "a meaning of its own");
    }

    #[test]
    fn a_constant_whose_name_matters_is_refused() {
        check_refused("top($0inf). n(N) :- top(T), between(1, T, N).", "most", "`between/3`");
        check_refused("c($0half). n(N) :- c(C), N is C.", "pi", "arithmetic function");
        check_refused("p($0ann). n(N) :- p(A), atom_length(A, N).", "anna", "spelling");
        check_refused("p($0ann). n(T) :- p(A), format(atom(T), '~w', [A]).", "anna", "spelling");
        check_refused("p($0ann, bob). q :- p(A, B), A @< B.", "zoe", "other side of `bob`");
        check_marked("p(«$0yves», bob). q :- p(A, B), A @< B.");
        check_refused("p($0f(a)). q :- p(T), functor(T, f, _).", "g", "taken apart");
        check_refused("p($0go). stop. q :- p(G), G.", "stop", "names a predicate");
    }

    #[test]
    fn comments_follow_a_predicate() {
        check_marked(
            "%! «p»(+X) is det.\n%! p(+X, -Y) is det.\n% Unlike p/2, «p»/1 has p in it.\n«$0p»(a).\n% ?- «p»(X).",
        );
        check_marked("/** «go» is det. */\n% go on\n«$0go».");
        check_marked("%! «n»(-Tree)// is det.\n% See «n»//1.\n«$0n»(t) --> [].");
    }

    #[test]
    fn a_rename_is_never_done_in_part() {
        check_refused(&format!("p([$0a{}]).", ",a".repeat(MAX_LISTED)), "b", "too many");
    }

    #[test]
    fn a_name_that_would_be_misread_is_refused() {
        check_refused("p(X) :- X=$0a.", "+", "read differently");
    }

    #[test]
    fn a_clause_with_a_syntax_error_is_renamed_too() {
        check("$0p(a).\nq :- p(X) r(X).\n", "s", "s(a).\nq :- s(X) r(X).\n");
    }
}
