//! Reading numbers and terms from text, the operators that this depends on, and grammar rules.

use herbrand_logic::{OperatorError, Term, grammar};

use super::{Native, Solved, text::Form};
use crate::{
    Limit, arithmetic,
    prolog::{
        cell::Cell,
        error::{self, Stop},
        heap::Exporter,
        machine::Machine,
        procedures::Refusal,
    },
};

pub(super) const NATIVES: &[Native] = &[
    Native::new("number_codes", 2, |machine, args| spell_number(machine, args, Form::Codes)),
    Native::new("number_chars", 2, |machine, args| spell_number(machine, args, Form::Chars)),
    Native::new("$read_number", 2, read_number),
    Native::new("atom_to_term", 3, atom_to_term),
    Native::new("op", 3, op),
    Native::new("$operators", 1, operators),
    Native::new("$grammar_body", 4, grammar_body),
    Native::new("dcg_translate_rule", 2, grammar_rule),
];

impl Machine<'_> {
    fn number_in(&mut self, text: &str) -> Result<Option<Term>, Stop> {
        if let Ok(small) = text.parse() {
            return Ok(Some(Term::Int(small)));
        }
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        let is_one_token = match digits.strip_prefix("0'") {
            Some(character) => {
                character.chars().count() == 1 || character.starts_with(['\\', '\''])
            }
            None => {
                digits.ends_with(|it: char| it.is_ascii_alphanumeric()) && !digits.contains('%')
            }
        };
        if !is_one_token || !digits.starts_with(|it: char| it.is_ascii_digit()) {
            return Ok(None);
        }
        self.charge_reading(text)?;
        match herbrand_syntax::read_term(digits, &self.notation).map(|read| read.term) {
            Err(error) if error.is_limit => Err(Limit::NumberSize.into()),
            Ok(number) if number.is_number() && text.starts_with('-') => {
                Ok(arithmetic::apply("-", &[number], &self.notation, &mut self.meter).ok())
            }
            read => Ok(read.ok().filter(Term::is_number)),
        }
    }

    /// A long run of digits takes quadratic time.
    fn charge_reading(&mut self, text: &str) -> Result<(), Limit> {
        let runs =
            text.split(|it: char| !it.is_ascii_digit()).map(|run| (run.len() as u64 / 64).pow(2));
        self.meter.charge(16 + text.len() as u64 + runs.sum::<u64>())
    }
}

fn spell_number(machine: &mut Machine<'_>, args: &[Cell], form: Form) -> Solved {
    if !args[0].is_variable() && !machine.heap.is_number(args[0]) {
        return Err(machine.type_error("number", args[0]));
    }
    if args[0].is_variable() || machine.heap.is_ground(args[1]) {
        machine.expect_spelling(args[1])?;
        let text = machine.text(args[1])?;
        let number =
            machine.number_in(text.trim_start())?.ok_or_else(|| syntax_error("illegal_number"))?;
        return machine.unify_term(args[0], &number);
    }
    let text = machine.atomic_text(args[0])?;
    machine.unify_text(args[1], form, &text)
}

/// `'$read_number'(+Text, -Number)` fails if the text spells none.
fn read_number(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let text = machine.text(args[0])?;
    machine.number_in(&text)?.map_or(Ok(false), |number| machine.unify_term(args[1], &number))
}

fn atom_to_term(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    // The atom `'[]'` is far more likely to be meant here than an empty list of codes.
    let text = if args[0] == Cell::NIL { "[]".into() } else { machine.text(args[0])? };
    machine.charge_reading(&text)?;
    machine.check_room(text.len() * 32)?;
    let text = if text.trim().is_empty() { "end_of_file" } else { &text };
    let read = match herbrand_syntax::read_term(text, &machine.notation) {
        Ok(read) if read.unsupported.is_some() => {
            return Err(machine.refuse(Refusal::Unavailable, None));
        }
        Ok(read) => read,
        Err(error) if error.is_limit => return Err(Limit::TermSize.into()),
        Err(error) => return Err(syntax_error(&error.message)),
    };
    let named = (0..).zip(&read.variables).filter(|(_, name)| *name != "_");
    let bindings = named
        .map(|(number, name)| Term::compound("=", [Term::Atom(name.clone()), Term::var(number)]));
    let (bindings, mut variables) = (Term::list(bindings.collect::<Vec<_>>()), Vec::new());
    let [term, bindings] = [read.term, bindings]
        .map(|it| machine.heap.import(&mut machine.atoms, &it, &mut variables));
    Ok(machine.heap.unify(args[1], term) && machine.heap.unify(args[2], bindings))
}

fn op(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    machine.expect_integer(args[0])?;
    machine.expect_atom(args[1])?;
    let [priority, specifier, names] =
        [machine.export(args[0])?, machine.export(args[1])?, machine.export(args[2])?];
    machine.effects += 1;
    let notation = &mut machine.notation;
    Err(match notation.operators.declare(notation.dialect, &priority, &specifier, &names) {
        Ok(()) => return Ok(true),
        Err(OperatorError::Priority) => machine.domain_error("operator_priority", args[0]),
        Err(OperatorError::Specifier) => machine.domain_error("operator_specifier", args[1]),
        Err(OperatorError::Name(Term::Var(_))) => error::instantiation(),
        Err(OperatorError::Name(name)) => error::formal("type_error", &["atom"], name),
        Err(OperatorError::Reserved(name)) if name == "," => {
            error::permission("modify", "operator", Term::Atom(name))
        }
        Err(OperatorError::Reserved(name)) => {
            error::permission("create", "operator", Term::Atom(name))
        }
    })
}

fn operators(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let operators = machine.notation.operators.to_vec().into_iter().map(|(name, operator)| {
        let (priority, specifier) =
            (Term::Int(operator.priority.into()), Term::atom(operator.specifier.name()));
        Term::compound("op", [priority, specifier, Term::Atom(name)])
    });
    machine.unify_term(args[0], &Term::list(operators))
}

/// `'$grammar_body'(+Body, -Start, -End, -Goal)`.
fn grammar_body(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let mut exporter = Exporter::default();
    let body = exporter.export(&mut machine.heap, &machine.atoms, args[0])?;
    let mut variables = exporter.variable_cells();
    let start = variables.len() as u32;
    variables.extend(&args[1..3]);
    let goal =
        grammar::translate_body(&body, &Term::var(start), &Term::var(start + 1), &mut (start + 2));
    let goal =
        machine.heap.import(&mut machine.atoms, &goal.map_err(untranslatable)?, &mut variables);
    machine.unify(args[3], goal)
}

fn grammar_rule(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let mut exporter = Exporter::default();
    let rule = exporter.export(&mut machine.heap, &machine.atoms, args[0])?;
    let Some(("-->", [head, body])) = rule.shape() else { return Ok(false) };
    let mut variables = exporter.variable_cells();
    let clause = grammar::translate_rule(head, body, &vec!["_".into(); variables.len()])
        .map_err(untranslatable)?;
    let clause = machine.heap.import(&mut machine.atoms, &clause.to_term(), &mut variables);
    machine.unify(args[1], clause)
}

fn untranslatable(grammar::Untranslatable(part): grammar::Untranslatable) -> Stop {
    if part.as_var().is_some() {
        error::instantiation()
    } else {
        error::formal("type_error", &["callable"], part)
    }
}

fn syntax_error(message: &str) -> Stop {
    error::formal("syntax_error", &[], Term::atom(message))
}
