//! What each name is, for semantic highlighting. The rest is left to the editor's own grammar.

use herbrand_catalog::Meaning;
use herbrand_db::{Activity, Db, File, TextRange};
use herbrand_hir::{Callee, resolve};

use crate::{
    fragment::{Fragment, blocks_in},
    occurrence::{Name, Occurrence, Role},
    program_of,
};

/// A larger answer would take longer to send than the next keystroke takes to come.
const MAX_COLOURED: usize = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Colour {
    Head,
    /// Of a predicate of the program, or of one that may be.
    Call,
    Undefined,
    Builtin,
    /// A built-in that has no model, or that the sandbox forbids.
    Impure,
    Directive,
    Variable,
    Constant,
    Functor,
    Module,
}

/// The names that meet a range, in the order of the text.
pub fn colours(db: &dyn Db, file: File, range: TextRange) -> Vec<(TextRange, Colour)> {
    let view = program_of(db, file);
    let fragments =
        blocks_in(view, file, range).iter().flat_map(|&block| Fragment::all(view, block));
    let names = fragments.filter(|it| it.range().intersect(range).is_some()).flat_map(|fragment| {
        let occurrences = fragment.occurrences().into_iter();
        occurrences.filter_map(move |it| Some((it.range, colour(fragment, &it)?)))
    });
    let names = names.filter(|(own, _)| own.intersect(range).is_some_and(|it| !it.is_empty()));
    let mut names: Vec<_> = names.take(MAX_COLOURED).collect();
    names.sort_by_key(|(range, _)| range.start());
    names
}

fn colour(fragment: Fragment<'_>, occurrence: &Occurrence) -> Option<Colour> {
    let is_word = !occurrence.is_operator
        || occurrence.spelling.starts_with(herbrand_logic::is_identifier_char);
    Some(match (&occurrence.name, occurrence.role) {
        (_, Role::Directive) => Colour::Directive,
        (Name::Predicate(_), Role::Head) => Colour::Head,
        (Name::Predicate(id), Role::Call)
            if fragment.view.definition(id).is_none()
                && !herbrand_db::Comparison::is_asked_by(id)
                && resolve(&fragment.view, id) == Callee::Undefined
                && fragment.block.scope(fragment.view.db).activity == Activity::Active =>
        {
            Colour::Undefined
        }
        (Name::Predicate(_), _) => Colour::Call,
        (Name::Builtin(builtin), _) => match builtin.meaning {
            Meaning::Impure(_) | Meaning::Forbidden => Colour::Impure,
            _ if is_word => Colour::Builtin,
            _ => return None,
        },
        (Name::Variable(_), _) => Colour::Variable,
        (Name::Module, _) => Colour::Module,
        (Name::Function(_), _) if is_word => Colour::Builtin,
        (Name::Constant(_, 0), _) => Colour::Constant,
        (Name::Constant(..), _) if is_word => Colour::Functor,
        (Name::Constant(..) | Name::Function(_) | Name::Operator(_) | Name::Neck, _) => {
            return None;
        }
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;
    use herbrand_db::{TextSize, fixture::Fixture};

    use super::*;

    #[test]
    fn each_kind_of_name_has_its_colour() {
        let text = "\
:- dynamic d/1.
p(X) :- d(f(a)), nope, !, lists:member(X, []), X is max(1, 2) + 1, write(X).
q(Y) :- p(Y) broken.
% ?- p(b).
";
        let fixture = Fixture::new(text);
        let found = colours(&fixture.db, fixture.files[0], TextRange::up_to(TextSize::of(text)));
        let found: Vec<_> =
            found.iter().map(|&(range, colour)| format!("{} {colour:?}", &text[range])).collect();
        expect![[r#"
            dynamic Directive, d Call, p Head, X Variable, d Call, f Functor
            a Constant, nope Undefined, ! Impure, lists Module, member Builtin, X Variable
            X Variable, is Builtin, max Builtin, write Impure, X Variable, q Head
            Y Variable, p Call, Y Variable, broken Constant, p Call, b Constant
        "#]]
        .assert_eq(&found.chunks(6).map(|line| line.join(", ") + "\n").collect::<String>());
    }
}
