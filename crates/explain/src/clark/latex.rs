//! The completion as LaTeX.

use herbrand_logic::{Printer, Symbol, Term, Var, VariableNames};

use super::{
    Completion, Named,
    equality::{self, Axiom},
};
use crate::formula::{Atom, Language, Spelling, Syntax, write};

pub(super) fn write_completion(completion: &Completion, spelling: Spelling<'_>) -> String {
    let syntax = Latex(spelling);
    let definitions = completion.definitions.iter().map(|definition| {
        let parts = definition.write(&syntax);
        if parts.len() > 2 { parts.join(" \\\\\n& \\qquad {}") } else { parts.concat() }
    });
    let axioms = equality::for_people(&completion.signature).into_iter().map(|axiom| match axiom {
        Axiom::Formula(Named { formula, names }) => write(&syntax, &names, &formula),
        Axiom::Distinct => r"f(X_1, \dots, X_m) \neq g(Y_1, \dots, Y_n) \quad \text{for any two different symbols $f$ and $g$}".to_owned(),
        Axiom::Acyclic => r"X \neq t \quad \text{for any term $t$ other than $X$ in which $X$ occurs}".to_owned(),
    });
    environment("The completed definitions", definitions) + &environment("Equality", axioms)
}

fn environment(title: &str, rows: impl Iterator<Item = String>) -> String {
    let rows: Vec<_> = rows.map(|row| format!("& {row}")).collect();
    if rows.is_empty() {
        return String::new();
    }
    format!("% {title}\n\\begin{{align*}}\n{}\n\\end{{align*}}\n", rows.join(" \\\\\n"))
}

struct Latex<'a>(Spelling<'a>);

impl Latex<'_> {
    /// The printer escapes this character in atoms, so it can mark the variables in its text.
    const MARK: char = '\u{1}';

    fn typeset(&self, names: &[Symbol], term: &Term, priority: u16) -> String {
        if let Term::Var(var) = term {
            return variable(&names[var.index()]);
        }
        let marked = |var: Var| format!("V{0}{1}{0}V", Self::MARK, names[var.index()]);
        let printer = Printer { variables: VariableNames::With(&marked), ..self.0.printer };
        // The letters around each mark made the printer space the variable as a name.
        let text = printer.spaced().at_priority(priority).print(term);
        let pieces: Vec<_> = text.split(Self::MARK).collect();
        let typeset = pieces.iter().enumerate().map(|(index, &piece)| {
            if index % 2 == 1 {
                return format!("${}$", variable(piece));
            }
            let piece = piece.strip_prefix('V').filter(|_| index > 0).unwrap_or(piece);
            escape(piece.strip_suffix('V').filter(|_| index + 1 < pieces.len()).unwrap_or(piece))
        });
        format!("\\texttt{{{}}}", typeset.collect::<String>())
    }
}

impl Syntax for Latex<'_> {
    const LANGUAGE: Language = Language::Latex;

    fn term(&self, names: &[Symbol], term: &Term) -> String {
        self.typeset(names, term, 699)
    }

    fn atom(&self, names: &[Symbol], atom: &Atom) -> String {
        self.typeset(names, &self.0.goal(atom), 999)
    }

    fn is_infix(&self, atom: &Atom) -> bool {
        self.0.is_infix(atom)
    }

    fn quantifier(&self, universal: bool, variables: &[Symbol]) -> String {
        let sign = if universal { r"\forall" } else { r"\exists" };
        variables.iter().map(|name| format!("{sign} {}\\, ", variable(name))).collect()
    }
}

/// `X`, `X_{1}` or `\textit{Name}`.
fn variable(name: &str) -> String {
    let (stem, number) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let stem = match stem.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => stem.to_owned(),
        _ => format!("\\textit{{{}}}", escape(stem)),
    };
    if number.is_empty() { stem } else { format!("{stem}_{{{number}}}") }
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '\\' => escaped.push_str(r"\textbackslash{}"),
            '^' => escaped.push_str(r"\textasciicircum{}"),
            '~' => escaped.push_str(r"\textasciitilde{}"),
            '<' => escaped.push_str(r"\textless{}"),
            '>' => escaped.push_str(r"\textgreater{}"),
            '|' => escaped.push_str(r"\textbar{}"),
            // These would form ligatures with their neighbours.
            '-' | '`' => escaped.extend(['{', character, '}']),
            _ => escaped.push(character),
        }
    }
    escaped
}
