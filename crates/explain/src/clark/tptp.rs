//! The completion as TPTP's first-order formulas.

use std::{cell::RefCell, fmt::Write};

use herbrand_logic::{FxIndexMap, FxIndexSet, PredicateId, Symbol, Term, deep};

use super::{Completion, Named, equality};
use crate::formula::{Atom, Formula, Language, Sign, Syntax, write};

/// Past this many symbols, an axiom for each pair would swamp the prover.
const MOST_PAIRED: usize = 100;
/// And so it would past this many arguments in all.
const MOST_PAIRED_ARGUMENTS: usize = 1_000;

pub(super) fn write_completion(completion: &Completion) -> String {
    let (syntax, signature) = (Tptp::default(), &completion.signature);
    // The program's own predicates have the first claim on their names.
    for definition in &completion.definitions {
        syntax.name(Meaning::Predicate(definition.predicate.clone()));
    }
    let mut text =
        String::from("% Clark's completion. Built-ins other than equality are uninterpreted.\n");
    let mut axioms = |kind: &str, formulas: &mut dyn Iterator<Item = String>| {
        for (number, formula) in (1..).zip(formulas) {
            _ = writeln!(text, "fof({kind}_{number}, axiom, {formula}).");
        }
    };
    let written = |Named { formula, names }| write(&syntax, &names, &formula);
    axioms("definition", &mut completion.definitions.iter().map(|it| it.write(&syntax).concat()));
    let arguments: usize = signature.functions.iter().map(|(_, arity)| arity).sum();
    if equality::patterns(signature).count() <= MOST_PAIRED && arguments <= MOST_PAIRED_ARGUMENTS {
        axioms("distinct", &mut equality::distinct(signature).into_iter().map(written));
    } else {
        // TPTP takes any two different texts in double quotes to be unequal.
        let symbol_of = syntax.name(Meaning::Helper("symbol_of"));
        let mut tags = equality::patterns(signature).enumerate().map(|(number, pattern)| {
            let claim = |term| format!("{symbol_of}({term}) = \"{number}\"");
            for_all_arguments(&syntax, &pattern, |term, _| claim(term))
        });
        axioms("distinct", &mut tags);
    }
    axioms("injective", &mut equality::injective(signature).map(written));
    if !signature.functions.is_empty() {
        axioms("acyclic", &mut acyclic(&syntax, completion).into_iter());
    }
    text
}

/// No term contains itself. That schema has endless instances, so it is said through a relation.
fn acyclic(syntax: &Tptp, completion: &Completion) -> Vec<String> {
    let inside = syntax.name(Meaning::Helper("is_inside"));
    let functions = equality::patterns(&completion.signature).filter(|it| !it.is_ground());
    let arguments = functions.map(|pattern| {
        // The term is named, or it would be written once for each of its arguments.
        for_all_arguments(syntax, &pattern, |term, names| {
            let each: Vec<_> = names.iter().map(|name| format!("{inside}({name}, T)")).collect();
            format!("![T]: (T = {term} => ({}))", each.join(Language::Tptp.spell(Sign::And)))
        })
    });
    let order = [
        format!("![X, Y, Z]: (({inside}(X, Y) & {inside}(Y, Z)) => {inside}(X, Z))"),
        format!("![X]: ~{inside}(X, X)"),
    ];
    arguments.chain(order).collect()
}

fn for_all_arguments(
    syntax: &Tptp,
    pattern: &Term,
    claim: impl FnOnce(String, &[Symbol]) -> String,
) -> String {
    let names = equality::about(pattern, &Term::NIL, Formula::Equal).names;
    let claim = claim(syntax.term(&names, pattern), &names);
    if names.is_empty() { claim } else { format!("{}({claim})", syntax.quantifier(true, &names)) }
}

/// Prolog tells apart much that has one name, and a prover does not.
#[derive(PartialEq, Eq, Hash)]
enum Meaning {
    Predicate(PredicateId),
    Builtin(Symbol, usize),
    Function(Symbol, usize),
    Constant(Term),
    Helper(&'static str),
}

#[derive(Default)]
struct Tptp {
    names: RefCell<FxIndexMap<Meaning, String>>,
    taken: RefCell<FxIndexSet<String>>,
    variables: RefCell<FxIndexSet<Symbol>>,
}

impl Tptp {
    /// Its own name if no other has that, and else with its arity and as many `+` as it takes.
    fn name(&self, meaning: Meaning) -> String {
        let mut names = self.names.borrow_mut();
        let name = names.entry(meaning).or_insert_with_key(|meaning| {
            let (name, arity) = match meaning {
                Meaning::Predicate(id) => (id.name.to_string(), id.arity as usize),
                Meaning::Builtin(name, arity) | Meaning::Function(name, arity) => {
                    (name.to_string(), *arity)
                }
                Meaning::Constant(Term::Atom(name)) => (name.to_string(), 0),
                Meaning::Constant(term) => (term.to_string(), 0),
                Meaning::Helper(name) => ((*name).to_owned(), 0),
            };
            let others = (0..).map(|count| format!("{name}/{arity}{}", "+".repeat(count)));
            let own = (!name.is_empty() && !name.starts_with('$')).then(|| name.clone());
            let mut candidates = own.into_iter().chain(others).map(|name| quote(&name));
            candidates.find(|name| self.taken.borrow_mut().insert(name.clone())).unwrap_or_default()
        });
        name.clone()
    }

    /// A variable must be a capital and then ASCII letters, digits and `_`.
    fn variable(&self, name: &Symbol) -> String {
        let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if is_word && !name.starts_with('_') && !name.starts_with("V_") {
            return name.to_string();
        }
        format!("V_{}", self.variables.borrow_mut().insert_full(name.clone()).0)
    }

    fn write_term(&self, text: &mut String, names: &[Symbol], term: &Term) {
        match term {
            Term::Var(var) => text.push_str(&self.variable(&names[var.index()])),
            Term::Compound(it) if !it.args().is_empty() => {
                let meaning = Meaning::Function(it.name().clone(), it.args().len());
                deep(|| self.write_application(text, names, meaning, it.args()));
            }
            _ => text.push_str(&self.name(Meaning::Constant(term.clone()))),
        }
    }

    fn write_application(
        &self,
        text: &mut String,
        names: &[Symbol],
        meaning: Meaning,
        args: &[Term],
    ) {
        text.push_str(&self.name(meaning));
        for (index, arg) in args.iter().enumerate() {
            text.push_str(if index == 0 { "(" } else { ", " });
            self.write_term(text, names, arg);
        }
        text.extend(args.last().map(|_| ')'));
    }
}

impl Syntax for Tptp {
    const LANGUAGE: Language = Language::Tptp;

    fn term(&self, names: &[Symbol], term: &Term) -> String {
        let mut text = String::new();
        self.write_term(&mut text, names, term);
        text
    }

    fn atom(&self, names: &[Symbol], Atom { goal, predicate }: &Atom) -> String {
        let (meaning, args) = match (predicate, goal.name()) {
            (Some(id), _) => (Meaning::Predicate(id.clone()), goal.args()),
            (None, Some(name)) => (Meaning::Builtin(name.clone(), goal.args().len()), goal.args()),
            (None, None) => (Meaning::Builtin("call".into(), 1), std::slice::from_ref(goal)),
        };
        let mut text = String::new();
        self.write_application(&mut text, names, meaning, args);
        text
    }

    fn is_infix(&self, _: &Atom) -> bool {
        false
    }

    fn quantifier(&self, universal: bool, variables: &[Symbol]) -> String {
        let variables: Vec<_> = variables.iter().map(|name| self.variable(name)).collect();
        format!("{}[{}]: ", if universal { '!' } else { '?' }, variables.join(", "))
    }
}

/// TPTP's quoted names hold printable ASCII only.
fn quote(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_word {
        return name.to_owned();
    }
    let escaped = name.chars().map(|character| match character {
        '\'' | '\\' => format!("\\{character}"),
        ' '..='~' => character.to_string(),
        _ => format!("U+{:04X}", u32::from(character)),
    });
    format!("'{}'", escaped.collect::<String>())
}
