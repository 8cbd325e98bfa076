//! PlDoc lines such as `append(+Front:list, +Back, -Whole) is det.`, and the calls that refute them.

use std::sync::Arc;

use herbrand_engine::{Ending, Reason};
use herbrand_logic::{Predicate, Query, Term, is_identifier_char};

use crate::{
    Argument, Context, Determinism, Prover, Queries,
    trials::{Trial, trials},
    types::{Kinds, Label, Type},
};

#[derive(Debug, Clone)]
pub struct Declaration<'t> {
    pub name: &'t str,
    pub parameters: Vec<Parameter<'t>>,
    pub determinism: Option<Determinism>,
}

#[derive(Debug, Clone)]
pub struct Parameter<'t> {
    pub name: &'t str,
    /// As it is written, or empty.
    pub type_name: &'t str,
    direction: Direction,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Direction {
    In,
    Out,
    /// `--`: an output that must be unbound at the call.
    Unbound,
    Either,
}

/// A declared type, as far as we know it.
struct Bounds {
    /// Terms that it certainly has.
    lower: Type,
    /// It has no others than these.
    upper: Type,
}

#[derive(Debug)]
pub struct Refutation {
    pub witness: Query,
    pub fault: Fault,
}

#[derive(Debug)]
pub enum Fault {
    InstantiationError,
    Loops,
    SeveralAnswers,
    NoAnswer,
    /// An answer has this value at this position.
    WrongOutput(usize, Term),
    /// No answer has a value of the declared type at this position, as it has this type.
    WrongInput(usize, Type),
}

impl<'t> Declaration<'t> {
    /// `None` unless the text is a head in which every argument has a mode that can be checked.
    pub fn parse(text: &'t str) -> Option<Declaration<'t>> {
        let text = text.trim().trim_end_matches('.');
        let (name, rest) =
            text.split_at(text.find(|it| !is_identifier_char(it)).unwrap_or(text.len()));
        let (parameters, rest) = match rest.starts_with('(') {
            true => split_arguments(rest)?,
            false => (Vec::new(), rest),
        };
        let determinism = match rest.split_whitespace().collect::<Vec<_>>()[..] {
            [] if !parameters.is_empty() => None,
            ["is", word] => Determinism::parse(word),
            _ => return None,
        };
        let parameters = parameters.into_iter().map(Parameter::parse).collect::<Option<_>>()?;
        Some(Declaration { name, parameters, determinism })
    }

    /// Looks for a call that the declaration allows, and that does not do what it says.
    ///
    /// An input without a type is taken to have one that the predicate accepts.
    pub fn refute(&self, cx: &Context<'_>, predicate: &Arc<Predicate>) -> Option<Refutation> {
        let inferred = cx.types(predicate).success.clone();
        // One that has no answer at all is there to throw or to fail, or it loops.
        let may_raise = inferred.is_none();
        let declared: Vec<_> = self.parameters.iter().map(|it| bounds(it.type_name, 4)).collect();
        let input = |at: usize| match (self.parameters[at].type_name, &inferred) {
            ("", Some(types)) => types[at].clone(),
            _ => declared[at].lower.clone(),
        };
        let call = |either_is_given: bool| -> Vec<_> {
            let argument = |(at, parameter): (usize, &Parameter<'_>)| match parameter.direction {
                Direction::In => Argument::Ground(input(at)),
                Direction::Either if either_is_given => Argument::Ground(input(at)),
                _ => Argument::Free,
            };
            self.parameters.iter().enumerate().map(argument).collect()
        };
        let is_exact = self.parameters.iter().all(|it| it.direction != Direction::Either);
        let misfit = inferred
            .iter()
            .flatten()
            .zip(&declared)
            .position(|(own, declared)| own.intersection(&declared.upper).is_empty());
        let calls = [Some(call(false)), (!is_exact).then(|| call(true))];
        let mut all = calls.iter().flatten().flat_map(|call| trials(cx, predicate, call));
        all.find_map(|trial| {
            let misfit = misfit.filter(|&at| trial.query.goal.args()[at].is_ground());
            let wrong_input = misfit
                .zip(inferred.as_ref())
                .map(|(at, types)| Fault::WrongInput(at, types[at].clone()));
            let fault = wrong_input.or_else(|| self.fault(cx, &trial, &declared, is_exact))?;
            let counts = match fault {
                Fault::InstantiationError => !may_raise,
                Fault::NoAnswer | Fault::WrongOutput(..) => {
                    self.is_fair(&trial, inferred.as_deref())
                }
                _ => true,
            };
            counts.then_some(Refutation { witness: trial.query, fault })
        })
    }

    /// Whether the inputs of a call are surely such as the author had in mind. Where a type leaves a
    /// part open, the sample for it is made up, and may be just what makes the call go wrong.
    fn is_fair(&self, trial: &Trial, inferred: Option<&[Type]>) -> bool {
        let call = &trial.query.goal;
        // A failure on `[]` is a missing base case, whatever constants go with it.
        let lacks_base = trial.answers.answers.is_empty() && call.args().contains(&Term::NIL);
        let mut inputs = call.args().iter().enumerate().filter(|(_, arg)| arg.is_ground());
        inputs.all(|(at, arg)| {
            let (declared, own) = (self.parameters[at].type_name, inferred.map(|types| &types[at]));
            match declared {
                _ if lacks_base && !arg.is_compound() => true,
                "" => own.is_some_and(|own| is_determined(arg, own)),
                "list" | "any" | "term" | "compound" => own.is_none_or(|own| own.contains(arg)),
                _ => true,
            }
        })
    }

    /// `?` often means that some of these arguments must be given, so without `is_exact` a call
    /// may raise an error or fail.
    fn fault(
        &self,
        cx: &Context<'_>,
        trial: &Trial,
        declared: &[Bounds],
        is_exact: bool,
    ) -> Option<Fault> {
        use Determinism::{Det, Multi, Semidet};
        let (count, ending) = (trial.answers.answers.len(), &trial.answers.ending);
        let wrong_output = trial.instances().find_map(|instance| {
            let is_wrong = |&at: &usize| {
                instance.args()[at].is_ground()
                    && !declared[at].upper.contains(&instance.args()[at])
            };
            let position = (0..declared.len()).find(is_wrong)?;
            Some(Fault::WrongOutput(position, instance.args()[position].clone()))
        });
        let is_unbound =
            |ball: &Term| ball.is("error", 2) && ball.args()[0].is("instantiation_error", 0);
        match (self.determinism, ending) {
            (_, Ending::Error(ball)) if is_exact && is_unbound(ball) => {
                Some(Fault::InstantiationError)
            }
            (Some(Det | Semidet), _) if count > 1 => Some(Fault::SeveralAnswers),
            (Some(Det | Semidet), _) if ending.is_endless() || never_ends(cx, trial) => {
                Some(Fault::Loops)
            }
            (Some(Det | Multi), Ending::Complete) if is_exact && count == 0 => {
                Some(Fault::NoAnswer)
            }
            _ => wrong_output,
        }
    }
}

impl<'t> Parameter<'t> {
    pub fn is_input(&self) -> bool {
        self.direction == Direction::In
    }

    pub fn is_output(&self) -> bool {
        matches!(self.direction, Direction::Out | Direction::Unbound)
    }

    /// Whether no call gives it. A plain output may be given, to be checked.
    pub fn is_unbound(&self) -> bool {
        self.direction == Direction::Unbound
    }

    /// A type that includes the declared one, if that is known and says anything.
    pub fn declared_type(&self) -> Option<Type> {
        Some(bounds(self.type_name, 4).upper).filter(|it| !it.is_any())
    }

    /// Whether a ground term may have the declared type.
    pub fn admits(&self, term: &Term) -> bool {
        let least = match self.type_name.trim_end_matches(')').rsplit('(').next() {
            Some("nonneg") => 0,
            Some("positive_integer") => 1,
            _ => i64::MIN,
        };
        self.declared_type().is_none_or(|own| own.contains(term))
            && term.subterms().filter_map(Term::as_int).all(|number| number >= least)
    }

    fn parse(text: &'t str) -> Option<Parameter<'t>> {
        let rest = text.trim_start_matches(['+', '-', '?', '@']);
        let direction = match &text[..text.len() - rest.len()] {
            "+" | "++" | "@" => Direction::In,
            "-" => Direction::Out,
            "--" => Direction::Unbound,
            "?" => Direction::Either,
            _ => return None,
        };
        let (name, type_name) =
            rest.split_once(':').map_or((rest, ""), |(name, own)| (name.trim(), own.trim()));
        let is_word = name.chars().all(is_identifier_char);
        // The hover writes `+list`, with a type in the place of the name.
        let is_type = type_name.is_empty() && name.starts_with(char::is_lowercase);
        match is_type {
            true => Some(Parameter { name: text, type_name: name, direction }),
            false => is_word.then_some(Parameter {
                name: if name.is_empty() { text } else { name },
                type_name,
                direction,
            }),
        }
    }
}

/// Whether a sample of a type has only numbers, and functors and constants that the type lists.
fn is_determined(sample: &Term, own: &Type) -> bool {
    let Some(label) = Label::of(sample).filter(|_| !sample.is_number()) else {
        return !own.is_any();
    };
    // A number within a structure may have to agree with the rest, as the size of a heap does.
    if label != Label::CONS && sample.args().iter().any(Term::is_number) {
        return false;
    }
    let arguments = own.arguments(&label).filter(|_| own.labels().any(|it| *it == label));
    arguments.is_some_and(|types| {
        sample.args().iter().zip(&types).all(|(arg, own)| is_determined(arg, own))
    })
}

/// Whether a trial that ran out of steps is proved to loop.
fn never_ends(cx: &Context<'_>, trial: &Trial) -> bool {
    const COST: u64 = 50_000;
    matches!(trial.answers.ending, Ending::Partial(Reason::Limit(_)))
        && cx.charge(COST).is_ok()
        && Prover::new(cx).glance_for_loop(&Queries::only(trial.query.clone())).is_some()
}

/// The arguments of `(a, f(b, c)) rest`, and what follows them.
fn split_arguments(text: &str) -> Option<(Vec<&str>, &str)> {
    let (mut found, mut start, mut depth) = (Vec::new(), 1, 0);
    for (at, character) in text.char_indices().skip(1) {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ',' | ')' | ']' if depth == 0 => {
                found.push(text[start..at].trim());
                start = at + 1;
                if character != ',' {
                    return Some((found, &text[start..]));
                }
            }
            _ => {}
        }
    }
    None
}

/// The types of `library(error)`. Of any other nothing is known, so it has no samples.
fn bounds(text: &str, depth: u32) -> Bounds {
    let exactly = |own: Type| Bounds { lower: own.clone(), upper: own };
    let one_of = |labels: &mut dyn Iterator<Item = Label>| {
        labels.fold(Type::none(), |all, label| all.union(&Type::case(label, &[])))
    };
    let from = |least| Bounds {
        lower: one_of(&mut (least..least + 4).map(Label::Integer)),
        upper: Type::of_kinds(Kinds::INTEGER),
    };
    let (name, rest) = text.split_at(text.find('(').unwrap_or(text.len()));
    let argument = rest.strip_prefix('(').and_then(|it| it.strip_suffix(')')).map(str::trim);
    let is_atom =
        |word: &&str| word.starts_with(char::is_lowercase) && word.chars().all(is_identifier_char);
    let listed = argument.filter(|it| it.starts_with('[')).and_then(split_arguments).map(|it| it.0);
    match (name, argument, listed) {
        ("", None, _) => exactly(Type::any()),
        ("nonneg", None, _) => from(0),
        ("positive_integer", None, _) => from(1),
        ("bool" | "boolean", None, _) => {
            exactly(one_of(&mut ["true", "false"].into_iter().map(|it| Label::Atom(it.into()))))
        }
        ("oneof", _, Some(words)) if words.len() <= 8 && words.iter().all(is_atom) => {
            exactly(one_of(&mut words.into_iter().map(|it| Label::Atom(it.into()))))
        }
        ("list" | "list_of", Some(item), _) if depth > 0 => {
            let Bounds { lower, upper } = bounds(item, depth - 1);
            Bounds { lower: Type::list(&lower), upper: Type::list(&upper) }
        }
        _ => Type::named(text).map_or(Bounds { lower: Type::none(), upper: Type::any() }, exactly),
    }
}
