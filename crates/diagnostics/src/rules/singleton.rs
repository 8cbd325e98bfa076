mod branches;
mod place;

use herbrand_db::TextRange;
use herbrand_logic::{Statement, Symbol, Var, quote_atom};
use herbrand_settings::Level;
use rustc_hash::FxHashSet;

use self::{
    branches::{Enclosure, Usage},
    place::Place,
};
use crate::{
    clause_context::ClauseContext,
    finding::{Anchor, Change, Finding, LazyFix, Safety},
    rule::{Check, Levels, Rule},
    spelling::nearest,
};

pub(crate) static RULE: Rule = Rule {
    code: "singleton",
    summary: "A variable that is used only once.",
    explanation: "\
A variable connects the places where it stands, so one that stands alone is usually misspelt, or a
constant with a capital letter. If its value does not matter, write `_`, or a name such as `_Rest`.

As in SWI-Prolog, a variable is also reported if it stands alone in a branch of `;` and is not used
after it, or first stands alone under `\\+`; and so is a name such as `_Rest` that is used twice.
The variables of a `?-` query are its answers, and are never reported. Where
`non-range-restricted` reports the same variable, that diagnostic carries these fixes.",
    examples: Some((
        "owns(kim, kite).\nhas_toy(Child) :- owns(Chlid, _).\n",
        "owns(kim, kite).\nhas_toy(Child) :- owns(Child, _).\n",
    )),
    levels: Levels::always(Level::Warning),
    checks: &[Check::Sentence(check)],
};

/// What the name of a variable says about its use.
#[derive(PartialEq)]
enum Naming {
    Ordinary,
    /// `_Name` or `__name`: it is used once.
    Marked,
    /// `_`, or `_1` as Prolog prints it.
    Silent,
}

/// The variables that this rule reports as two spellings of one name, which explains any other
/// trouble with them.
pub(crate) fn misspelt(cx: &ClauseContext<'_>) -> FxHashSet<Var> {
    if !RULE.is_on(cx.settings) || is_query(cx) {
        return FxHashSet::default();
    }
    let places = places(cx);
    let pairs = variables(cx).filter_map(|var| Some([var, meant(cx, &places, var)?]));
    pairs.flatten().collect()
}

/// The fixes for a variable that this rule reports as used only once, if it does.
pub(crate) fn fixes_if_alone(cx: &ClauseContext<'_>, var: Var) -> Option<Vec<LazyFix<Anchor>>> {
    if is_crowded(cx) || is_quoted(cx) || naming(cx.name(var)) != Naming::Ordinary {
        return None;
    }
    let places = places(cx);
    (places[var.index()].len() == 1).then(|| fixes(cx, &places, var))
}

fn check(cx: &ClauseContext<'_>) -> Vec<Finding> {
    let is_invalid = matches!(cx.statement, Statement::Invalid(_));
    if cx.variables.is_empty() || is_invalid || is_query(cx) || is_quoted(cx) {
        return Vec::new();
    }
    let (places, usages) = (places(cx), branches::usages(cx));
    let findings = variables(cx).filter_map(|var| {
        let (own, usage) = (&places[var.index()], usages.get(var.index()));
        match naming(cx.name(var)) {
            Naming::Ordinary if own.len() == 1 => alone(cx, &places, var),
            Naming::Ordinary => alone_in_part(cx, var, own, usage?),
            Naming::Marked if usage?.count > 1 => Some(marked_but_repeated(cx, var, own)),
            Naming::Marked | Naming::Silent => None,
        }
    });
    findings.collect()
}

fn alone(cx: &ClauseContext<'_>, places: &[Vec<TextRange>], var: Var) -> Option<Finding> {
    let (name, place) = (cx.name(var), places[var.index()][0]);
    let Some(other) = meant(cx, places, var) else {
        let message = format!(
            "`{name}` is used only once. Write `_` if its value does not matter, or start it with \
             a small letter if it is a constant."
        );
        return Some(Finding::new(&RULE, place, message).fixes(fixes(cx, places, var)));
    };
    let (other_name, other_places) = (cx.name(other), &places[other.index()]);
    let is_mutual = meant(cx, places, other) == Some(var);
    if is_mutual && var < other {
        return None;
    }
    let message = match is_mutual {
        true => format!("`{name}` and `{other_name}` are each used only once."),
        false => format!("`{name}` is used only once."),
    };
    let finding = Finding::new(&RULE, place, format!("{message} Did you mean `{other_name}`?"))
        .related(other_places[0], format!("`{other_name}` is here"))
        .fixes([LazyFix::respell(place, other_name)]);
    Some(match is_mutual {
        true => finding.fixes([LazyFix::respell(other_places[0], name)]),
        false => finding.fixes([underscore(cx, var, place)]),
    })
}

fn alone_in_part(
    cx: &ClauseContext<'_>,
    var: Var,
    own: &[TextRange],
    usage: &Usage,
) -> Option<Finding> {
    let (enclosure, lone) = usage.lone()?;
    let (name, place) = (cx.name(var), lone[0]);
    let message = match enclosure {
        Enclosure::Branch => format!(
            "`{name}` is used only once in this branch, and not after it. Branches share no \
             values, so write `_` here."
        ),
        Enclosure::Negation => format!(
            "`{name}` is used only once in this negation, where it has no value yet and gets \
             none. Write `_` here, or bind it first."
        ),
    };
    // A single other use would be left alone in turn.
    let lone = if own.len() == lone.len() + 1 { own } else { lone };
    let blank = || Change::Replace("_".to_owned());
    let first = LazyFix::new("Write `_`", lone[0], blank());
    let fix = lone[1..].iter().fold(first, |fix, &place| fix.and(place, blank()));
    Some(Finding::new(&RULE, place, message).fixes([fix]))
}

fn marked_but_repeated(cx: &ClauseContext<'_>, var: Var, own: &[TextRange]) -> Finding {
    let name = cx.name(var);
    let message = format!(
        "`{name}` is marked as unused by its `_`, but it is used more than once, and has the same \
         value each time. Drop the `_`, or write `_` alone for values that may differ."
    );
    let bare = name.trim_start_matches('_');
    let is_free = bare.starts_with(char::is_uppercase) && !is_taken(cx, bare);
    let rename = |fix: LazyFix<Anchor>, &place| fix.and(place, Change::Replace(bare.to_owned()));
    let fix = is_free.then(|| own[1..].iter().fold(LazyFix::respell(own[0], bare), rename));
    Finding::new(&RULE, own[1], message).related(own[0], "its first use").fixes(fix)
}

/// For a singleton that looks like no other variable, the likeliest first.
fn fixes(cx: &ClauseContext<'_>, places: &[Vec<TextRange>], var: Var) -> Vec<LazyFix<Anchor>> {
    let (name, range) = (cx.name(var), places[var.index()][0]);
    let mut mark = underscore(cx, var, range);
    let Some(place) = (!is_crowded(cx)).then(|| Place::of(cx, range)).flatten() else {
        return vec![mark];
    };
    let is_lone =
        |it: &Var| places[it.index()].len() == 1 && naming(cx.name(*it)) == Naming::Ordinary;
    let lone: Vec<_> = variables(cx).filter(is_lone).map(|it| places[it.index()][0]).collect();
    let is_ignorable = place.is_ignorable(cx, &lone);
    if is_ignorable {
        mark.safety = Safety::UnlessConstant(name.into());
    }
    let mut fixes = Vec::new();
    if name.starts_with(char::is_uppercase) && place.admits_constant(cx) {
        fixes.extend(constants(cx, name).map(|constant| LazyFix::respell(range, &constant)));
    }
    let is_constant_likelier = !is_ignorable && place.suggests_constant(cx);
    fixes.insert(if is_constant_likelier { fixes.len() } else { 0 }, mark);
    fixes
}

/// `tom` and `'Tom'`.
fn constants(cx: &ClauseContext<'_>, name: &str) -> [String; 2] {
    let small: String = if name.contains(char::is_lowercase) {
        let mut letters = name.chars();
        letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
    } else {
        name.to_lowercase()
    };
    let is_operator = cx.scope.notation.operators.is_operator(&small);
    let small = if is_operator { format!("({small})") } else { quote_atom(&small).into_owned() };
    [small, quote_atom(name).into_owned()]
}

fn underscore(cx: &ClauseContext<'_>, var: Var, place: TextRange) -> LazyFix<Anchor> {
    let marked = format!("_{}", cx.name(var));
    let is_fit = cx.name(var).starts_with(char::is_uppercase) && !is_taken(cx, &marked);
    LazyFix::respell(place, if is_fit { &marked } else { "_" })
}

/// A quasi quotation uses variables in its own syntax.
fn is_quoted(cx: &ClauseContext<'_>) -> bool {
    cx.source(cx.root.range()).contains("{|")
}

fn is_query(cx: &ClauseContext<'_>) -> bool {
    cx.root.term.is("?-", 1)
}

/// The variable that a singleton looks like.
fn meant(cx: &ClauseContext<'_>, places: &[Vec<TextRange>], var: Var) -> Option<Var> {
    let name = cx.name(var);
    if places[var.index()].len() != 1 || naming(name) != Naming::Ordinary || is_crowded(cx) {
        return None;
    }
    // `[Row|Rows]` are two variables.
    let is_plural = |one: &str, many: &str| many.strip_suffix('s') == Some(one);
    let is_candidate = |other: &&Symbol| {
        naming(other) == Naming::Ordinary && !is_plural(name, other) && !is_plural(other, name)
    };
    let near = nearest(name, cx.variables.iter().filter(is_candidate))?;
    variables(cx).find(|&other| cx.name(other) == near.as_str())
}

fn is_taken(cx: &ClauseContext<'_>, name: &str) -> bool {
    is_crowded(cx) || cx.variables.iter().any(|other| other == name)
}

/// Whether there are too many variables to compare each with each.
fn is_crowded(cx: &ClauseContext<'_>) -> bool {
    cx.variables.len() > 100
}

fn naming(name: &str) -> Naming {
    let Some(rest) = name.strip_prefix('_') else { return Naming::Ordinary };
    match rest.chars().next() {
        None => Naming::Silent,
        Some(digit) if digit.is_ascii_digit() => Naming::Silent,
        Some(next) if next == '_' || next.is_uppercase() => Naming::Marked,
        Some(_) => Naming::Ordinary,
    }
}

fn variables(cx: &ClauseContext<'_>) -> impl Iterator<Item = Var> {
    (0..cx.variables.len() as u32).map(Var)
}

/// Where each variable stands, by number.
fn places(cx: &ClauseContext<'_>) -> Vec<Vec<TextRange>> {
    let mut places = vec![Vec::new(); cx.variables.len()];
    for term in cx.root.subterms() {
        if let Some(var) = term.term.as_var() {
            places[var.index()].push(term.range());
        }
    }
    places
}

#[cfg(test)]
mod tests {
    use crate::fixture::{check, check_all, check_fix};

    #[test]
    fn names_and_their_marks() {
        check(
            "singleton",
            "
p([Alone], _Marked, __marked, _1, _, _small).
%  ^^^^^ warning: `Alone` is used only once
%                                    ^^^^^^ warning: `_small`
q(_Twice, _Twice, _2, _2).
%         ^^^^^^ warning: more than once
r([Row|Rows]) :- r(Rows).
%  ^^^ warning: Write `_`
",
        );
    }

    #[test]
    fn branches_and_negations() {
        check(
            "singleton",
            r"
a :- ( p(X) ; q(X) ).
%        ^ warning: in this branch
b :- ( p(X) ; q(X) ), r(X).
c :- ( p(_X) ; q(_X) ).
d :- \+ p(X), \+ q(X).
%         ^ warning: in this negation
e --> ( [X] | [X, X] ).
%        ^ warning: in this branch
f :- findall(Y, ( p(X, Y) ; q(X, Y) ), _).
",
        );
    }

    #[test]
    fn a_misspelling_is_one_diagnostic() {
        check_all(
            "
owns(kim, 1).
has_toy(Child) :- owns(Chlid, _).
%                      ^^^^^ warning: Did you mean `Child`?
more(N) :- owns(_, Count), Count > 0, N is Cuont + 1.
%                                          ^^^^^ warning: Did you mean `Count`?
",
        );
    }

    #[test]
    fn an_underscore_captures_no_other_variable() {
        check_fix("non-range-restricted", "p(X).", "p(_X).");
        check_fix("non-range-restricted", "p(X, _X).", "p(_, _X).");
    }

    #[test]
    fn a_capitalised_name_becomes_a_constant() {
        check_fix("non-range-restricted", "male(Tom).", "male(tom).");
        check_fix("singleton", "q(ann). p :- q(Ann).", "q(ann). p :- q(ann).");
        check_fix("non-range-restricted", "in(USA).", "in(usa).");
        check_fix("singleton", "p(X) :- X = Table, q.", "p(X) :- X = (table), q.");
    }

    #[test]
    fn the_variables_of_a_query_are_its_answers() {
        check("singleton", "p(a, b).\n?- p(Child, Chlid), p(X, _).\n");
    }
}
