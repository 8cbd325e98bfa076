//! Reads a closed formula, in Prolog's syntax or as Herbrand prints one, and words its truth.

use herbrand_explain::{Evaluation, Interpreter, Sentence, SentenceError, Spelling};
use herbrand_logic::{FxIndexMap, Notation, Operator, Specifier, is_identifier_char};
use serde::Serialize;

use crate::{BadRequest, Viewer, theory::Verdict};

/// Implication binds less tightly than `;`, as it does in logic. `∀X F` is read as `X forall F`.
const OPERATORS: [(&str, u16, Specifier); 9] = [
    ("<->", 1160, Specifier::Xfx),
    ("<=>", 1160, Specifier::Xfx),
    ("->", 1150, Specifier::Xfy),
    ("=>", 1150, Specifier::Xfy),
    ("<-", 1150, Specifier::Xfx),
    ("&", 1000, Specifier::Xfy),
    ("~", 900, Specifier::Fy),
    ("forall", 900, Specifier::Xfy),
    ("exists", 900, Specifier::Xfy),
];

#[derive(Serialize)]
pub(super) struct FormulaReport {
    text: String,
    /// A witness of a true `∃`, or a counterexample to a false `∀`.
    values: FxIndexMap<String, String>,
    #[serde(flatten)]
    pub(super) verdict: Verdict,
}

pub(super) fn read(viewer: &Viewer<'_>, text: &str) -> Result<Sentence, BadRequest> {
    let mut notation: Notation = viewer.program.top_level_notation().clone();
    for (name, priority, specifier) in OPERATORS {
        notation.operators.set(name.into(), Operator { priority, specifier });
    }
    let advice = "write one such as `forall(X, (p(X) -> exists(Y, q(X, Y))))`";
    let read = herbrand_syntax::read_term(&in_ascii(text), &notation).map_err(|error| {
        BadRequest(format!("cannot read the formula ({}); {advice}", error.message))
    })?;
    let program = viewer.program.context().program;
    Sentence::read(program, viewer.program.module(), &read.term, &read.variables).map_err(|error| {
        BadRequest(match error {
            SentenceError::Free(var) => format!(
                "`{0}` is free in the formula; bind it with `forall({0}, …)` or `exists({0}, …)`",
                read.variables[var.index()]
            ),
            SentenceError::NotAFormula(part) => {
                let part = viewer.label_printer().named(&read.variables).print(&part);
                format!("`{part}` is no first-order formula; {advice}")
            }
            SentenceError::TooDeep => {
                "the formula is nested too deeply; evaluate its parts".to_owned()
            }
        })
    })
}

pub(super) fn evaluate(
    viewer: &Viewer<'_>,
    interpreter: &mut Interpreter<'_>,
    sentence: &Sentence,
) -> FormulaReport {
    let Evaluation { holds, values } = interpreter.evaluate(sentence);
    let text = sentence.text(Spelling { printer: viewer.printer(), qualified: &[] });
    let printer = viewer.label_printer().at_priority(699);
    let equations = values.iter().map(|(name, value)| format!("{name} = {}", printer.print(value)));
    let example = match values.is_empty() {
        true => String::new(),
        false => format!(", as `{}` shows", equations.collect::<Vec<_>>().join(", ")),
    };
    let reason = match holds {
        Some(holds) => format!("`{text}` is {holds} in I{example}."),
        None => format!("`{text}` has more instances to try than can be listed."),
    };
    let values =
        values.iter().map(|(name, value)| (name.to_string(), viewer.printer().print(value)));
    FormulaReport {
        text,
        values: values.collect(),
        verdict: Verdict::new("Formula", holds, reason),
    }
}

/// Puts operators in place of the signs of logic, outside quotes.
fn in_ascii(text: &str) -> String {
    let (mut ascii, mut quote, mut characters) = (String::new(), None, text.chars().peekable());
    while let Some(character) = characters.next() {
        let sign = match character {
            _ if quote.is_some() => None,
            '∧' => Some(","),
            '∨' => Some(";"),
            '¬' => Some("\\+"),
            '→' | '⇒' => Some("->"),
            '←' => Some("<-"),
            '↔' | '⇔' => Some("<->"),
            '≠' => Some("\\="),
            '⊤' => Some("true"),
            '⊥' => Some("false"),
            '∀' | '∃' => {
                while characters.next_if_eq(&' ').is_some() {}
                ascii.push(' ');
                ascii.extend(std::iter::from_fn(|| {
                    characters.next_if(|&it| is_identifier_char(it))
                }));
                characters.next_if(|it| matches!(it, '.' | ':'));
                Some(if character == '∀' { "forall" } else { "exists" })
            }
            _ => None,
        };
        match sign {
            Some(sign) => ascii.extend([" ", sign, " "]),
            None => ascii.push(character),
        }
        match character {
            '\\' if quote.is_some() => ascii.extend(characters.next()),
            '\'' | '"' if quote.is_none() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            _ => {}
        }
    }
    ascii
}
