//! What the prover knows of the built-ins that have no clauses in the pure library.

use herbrand_catalog::{Builtin, Impurity, Meaning};
use herbrand_logic::{MetaArgument, Term};

use super::{Literal, Relation};
use crate::sizes::Rigid;

/// How a built-in behaves, apart from the goals that it is passed.
#[derive(Default)]
pub(super) struct Model {
    /// It ends, with finitely many answers, if these [`Relation::Needs`] are met.
    pub(super) needs: Vec<Literal>,
    /// What holds of each answer.
    pub(super) gives: Vec<Literal>,
}

const NUMBER: Rigid = Rigid::GROUND.union(Rigid::LENGTH);

/// The literal for an arithmetic comparison that succeeds, or for one that fails.
pub(super) fn comparison(name: &str, args: &[Term], holds: bool) -> Option<Literal> {
    let [a, b] = args else { return None };
    Some(match (name, holds) {
        ("<", true) | (">=", false) => Literal::new(Relation::Less, [a, b]),
        (">", true) | ("=<", false) => Literal::new(Relation::Less, [b, a]),
        ("=<", true) | (">", false) => Literal::new(Relation::AtMost, [a, b]),
        (">=", true) | ("<", false) => Literal::new(Relation::AtMost, [b, a]),
        ("=:=", true) | ("=\\=", false) => Literal::new(Relation::Equal, [a, b]),
        ("=\\=", true) | ("=:=", false) => Literal::new(Relation::Unequal, [a, b]),
        _ => return None,
    })
}

/// The literal for `#=` or one of its kin.
fn constraint(name: &str, a: &Term, b: &Term) -> Option<Literal> {
    let (comparison, args): (&'static Relation, _) = match name {
        "#<" => (&Relation::Less, [a, b]),
        "#>" => (&Relation::Less, [b, a]),
        "#=<" => (&Relation::AtMost, [a, b]),
        "#>=" => (&Relation::AtMost, [b, a]),
        "#=" => (&Relation::Equal, [a, b]),
        "#\\=" => (&Relation::Unequal, [a, b]),
        _ => return None,
    };
    Some(Literal::new(Relation::Pending(comparison), args))
}

/// `None` for one that may not end, or that may change what other goals do.
pub(super) fn model(builtin: &Builtin, args: &[Term]) -> Option<Model> {
    let is = |rigid, term| Literal::new(Relation::Follows(rigid), [term]);
    let follows = |to, from| Literal::new(Relation::Follows(Rigid::all()), [to, from]);
    let needs = |rigid, term| Literal::new(Relation::Needs(rigid), [term]);
    let sublist = |part, whole| {
        vec![
            is(Rigid::LENGTH, part),
            follows(part, whole),
            Literal::new(Relation::Sublist, [part, whole]),
        ]
    };
    let at_most = |a, b| Literal::new(Relation::AtMost, [a, b]);
    let plus = |a: &Term, b: &Term| Term::compound("+", [a.clone(), b.clone()]);
    let (needs, gives) = match (builtin.name, args) {
        ("is", [_, _]) => (vec![], vec![Literal::new(Relation::Is, args)]),
        ("succ", [a, b]) => {
            let sum = Literal::new(Relation::Equal, [b, &plus(a, &Term::Int(1))]);
            (vec![], vec![is(Rigid::all(), a), is(Rigid::all(), b), at_most(&Term::Int(0), a), sum])
        }
        ("plus", [a, b, c]) => (vec![], vec![Literal::new(Relation::Is, [c, &plus(a, b)])]),
        ("between", [_, Term::Atom(_), _]) => return None,
        ("between", [low, high, n]) => (
            vec![needs(Rigid::INTEGRAL, high)],
            vec![is(Rigid::all(), n), at_most(low, n), at_most(n, high)],
        ),
        ("length", [list, n]) => (
            vec![Literal::new(Relation::Needs(Rigid::LENGTH), args)],
            vec![is(Rigid::LENGTH, list), is(Rigid::all(), n)],
        ),
        ("integer", [n]) | ("atom_length" | "string_length", [_, n]) => {
            (vec![], vec![is(Rigid::all(), n)])
        }
        ("atom" | "number" | "atomic" | "ground", [term]) => (vec![], vec![is(NUMBER, term)]),
        ("is_list", [list]) => (vec![], vec![is(Rigid::LENGTH, list)]),
        ("functor", [_, name, n]) => (vec![], vec![is(NUMBER, name), is(Rigid::all(), n)]),
        ("arg", [_, whole, part]) => {
            let ground = Literal::new(Relation::Follows(Rigid::GROUND), [part, whole]);
            (vec![], vec![ground, Literal::new(Relation::Subterm, [part, whole])])
        }
        ("=..", [term, list]) => {
            let ground = |to, from| Literal::new(Relation::Follows(Rigid::GROUND), [to, from]);
            (vec![], vec![is(Rigid::LENGTH, list), ground(term, list), ground(list, term)])
        }
        ("atom_chars" | "atom_codes" | "string_chars" | "string_codes", [a, b])
        | ("number_codes" | "number_chars" | "name" | "atom_number" | "char_code", [a, b]) => {
            (vec![], vec![is(NUMBER, a), is(NUMBER, b)])
        }
        ("memberchk", [item, list]) => {
            (vec![], vec![Literal::new(Relation::Follows(Rigid::GROUND), [item, list])])
        }
        ("sort" | "msort" | "keysort", [whole, part]) => (vec![], sublist(part, whole)),
        ("numlist", [_, _, list]) => (vec![], vec![is(Rigid::all(), list)]),
        ("findall" | "bagof" | "setof", [_, _, list]) => (vec![], vec![is(Rigid::LENGTH, list)]),
        ("delete" | "subtract" | "intersection", [whole, _, part])
        | ("include" | "exclude", [_, whole, part])
        | ("list_to_set", [whole, part]) => {
            (vec![needs(Rigid::LENGTH, whole)], sublist(part, whole))
        }
        ("partition", [_, whole, yes, no]) => {
            (vec![needs(Rigid::LENGTH, whole)], [sublist(yes, whole), sublist(no, whole)].concat())
        }
        ("sum_list" | "sumlist" | "max_list" | "min_list", [list, n]) => {
            (vec![needs(Rigid::LENGTH, list)], vec![is(NUMBER, n)])
        }
        ("convlist" | "predsort", [_, list, _]) => (vec![needs(Rigid::LENGTH, list)], vec![]),
        (name, [a, b]) if let Some(literal) = constraint(name, a, b) => (vec![], vec![literal]),
        (name, _) if comparison(name, args, true).is_some() => {
            (vec![], Vec::from_iter(comparison(name, args, true)))
        }
        _ if builtin.meaning == Meaning::Function && builtin.library.is_some() => {
            let inputs = builtin.parameters.iter().zip(args).enumerate();
            let mode = builtin.modes.first().map(|it| it.as_bytes());
            let inputs = inputs.filter(|(at, (it, _))| mode.map_or(it.input, |it| it[*at] == b'+'));
            (inputs.map(|(_, (_, arg))| needs(Rigid::GROUND, arg)).collect(), vec![])
        }
        _ => return always_ends(builtin, args).then(Model::default),
    };
    Some(Model { needs, gives })
}

fn always_ends(builtin: &Builtin, args: &[Term]) -> bool {
    let runs_goals = builtin.parameters.iter().any(|it| it.meta != MetaArgument::Data);
    let formats_goal =
        |arg: &Term| matches!(arg, Term::Atom(it) | Term::String(it) if it.contains("~@"));
    match (builtin.name, builtin.meaning) {
        ("findall" | "aggregate_all" | "aggregate" | "^" | "limit" | "call_nth", _) => true,
        ("with_output_to" | "assertion" | "retract" | "retractall", _) => true,
        // A new rule could define what is now undefined.
        ("assert" | "asserta" | "assertz", _) => {
            args[0].is_callable() && !args[0].is(":-", 2) && !args[0].is(":", 2)
        }
        ("setarg" | "nb_setarg" | "set_prolog_flag" | "expand_term" | "print_message", _) => false,
        ("format", _) => !args.iter().any(formats_goal),
        ("nb_setval" | "nb_getval" | "b_setval" | "b_getval" | "flag", _) => true,
        ("random" | "random_between" | "random_member" | "random_permutation", _) => true,
        (_, Meaning::Impure(Impurity::Exception)) => !runs_goals,
        (_, Meaning::Primitive | Meaning::Function | Meaning::Constraint) => true,
        (_, Meaning::Impure(Impurity::VariableTest | Impurity::InputOutput)) => {
            !runs_goals && builtin.library.is_none()
        }
        _ => false,
    }
}
