//! LaTeX from the text that the views print anyway.
//!
//! | text | function | result is for |
//! |---|---|---|
//! | terms, goals, substitutions, formulas | [`math`], or [`math_rows`] if it may be long | math mode |
//! | a sentence with code in backquotes | [`prose`] | text mode |
//!
//! No character of the user's can act as markup, and all compile with pdfLaTeX, XeLaTeX and
//! LuaLaTeX. A view gives a [`fragment`] to paste or `\input`, never a whole document.

mod characters;
mod tokens;

use self::{
    characters::{Mode, escape, sign},
    tokens::{Kind, Token},
};
use crate::Report;

/// The characters that fit across a 4:3 slide of `beamer`, which is narrower than an `article`.
pub(crate) const COLUMNS: usize = 52;

/// Symbols in typewriter type, variables in italics, and the signs of logic as mathematics.
pub(crate) fn math(text: &str) -> String {
    typeset(&tokens::split(text))
}

/// As [`math`], in rows of at most so many characters. It breaks in the outermost brackets it can.
pub(crate) fn math_rows(text: &str, columns: usize) -> Vec<String> {
    tokens::rows(&tokens::split(text), columns).into_iter().map(typeset).collect()
}

/// A sentence. What stands in backquotes is set as by [`math`], and may break across lines.
pub(crate) fn prose(sentence: &str) -> String {
    const CODE_COLUMNS: usize = 24;
    let words = |text: &str| {
        let parts: Vec<_> = text.split("T_P").map(|part| escape(part, Mode::Text)).collect();
        parts.join("$T_P$")
    };
    if !sentence.matches('`').count().is_multiple_of(2) {
        return words(sentence);
    }
    let parts = sentence.split('`').enumerate().map(|(index, part)| match index % 2 {
        1 if !part.is_empty() => format!("${}$", math_rows(part, CODE_COLUMNS).join("$ $")),
        _ => words(part),
    });
    parts.collect()
}

/// The lines of an `align*` environment, which may run over several pages.
#[derive(Default)]
pub(crate) struct Align(Vec<String>);

impl Align {
    /// Adds a formula, so many `\quad`s in. If it is long, its later rows are indented further.
    pub(crate) fn formula(&mut self, indent: usize, text: &str) {
        let rows = math_rows(text, COLUMNS.saturating_sub(2 * indent + 4));
        for (index, row) in rows.iter().enumerate() {
            self.row(if index == 0 { indent } else { indent + 2 }, row);
        }
    }

    /// Adds a sentence in small type, so many `\quad`s in.
    pub(crate) fn remark(&mut self, indent: usize, sentence: &str) {
        let (width, text) = (indent + 1, prose(sentence));
        let row =
            format!(r"\parbox[t]{{\dimexpr\linewidth-{width}em}}{{\raggedright\small {text}}}");
        self.row(indent, &row);
    }

    /// Adds a row that is LaTeX already.
    pub(crate) fn row(&mut self, indent: usize, latex: &str) {
        let space = if indent == 0 { String::new() } else { r"\quad".repeat(indent) + " {}" };
        self.0.push(format!("& {space}{latex}"));
    }

    /// The environment under a comment, or nothing if it has no rows.
    pub(crate) fn finish(self, title: &str) -> String {
        if self.0.is_empty() {
            return String::new();
        }
        let (title, rows) = (comment(title), self.0.join(" \\\\\n"));
        format!("{title}{{\\allowdisplaybreaks\\begin{{align*}}\n{rows}\n\\end{{align*}}}}\n")
    }
}

/// A line that LaTeX skips. So does TPTP, which like older LaTeX takes only ASCII for certain.
pub(crate) fn comment(sentence: &str) -> String {
    format!("% {}\n", sentence.replace('↑', "^").replace(|c| !matches!(c, ' '..='~'), "?"))
}

/// `body` after a comment that names the packages which it needs, and after the notes as comments.
pub(crate) fn fragment(body: &str, notes: &[String]) -> Report {
    const PACKAGES: [(&str, &[&str]); 3] = [
        ("amsmath", &[r"\begin{align*}", r"\text{"]),
        ("amssymb", &[r"\square", r"\checkmark"]),
        ("forest", &[r"\begin{forest}"]),
    ];
    let needed = PACKAGES.iter().filter(|(_, signs)| signs.iter().any(|it| body.contains(it)));
    let mut preamble: String = needed.map(|(name, _)| format!(r" \usepackage{{{name}}}")).collect();
    if body.contains(characters::needs_t1) {
        preamble += r" \usepackage[T1]{fontenc}";
    }
    let needs = (!preamble.is_empty()).then(|| format!("Needs{preamble}"));
    let mut text: String = needs.iter().chain(notes).map(|note| comment(note)).collect();
    if body.contains(characters::UNICODE_MACRO) {
        text += characters::UNICODE_DEFINITION;
    }
    Report::text(text + body)
}

fn typeset(tokens: &[Token<'_>]) -> String {
    let mut latex = String::new();
    for run in tokens.chunk_by(|a, b| a.kind == Kind::Code && b.kind == Kind::Code) {
        let text: String = run.iter().map(|token| token.text).collect();
        match run[0].kind {
            Kind::Code => latex.extend([r"\texttt{", &escape(&text, Mode::Code), "}"]),
            Kind::Variable => latex += &variable(&text),
            Kind::Sign => latex.extend([text.chars().next().and_then(sign).unwrap_or(&text), " "]),
            Kind::Index => latex.extend(["_{", &text, "}"]),
            Kind::Space => latex += r"\; ",
        }
    }
    latex.trim_end().to_owned()
}

/// `X`, `X_{1}` or `\textit{Name}`.
fn variable(name: &str) -> String {
    let (stem, number) = name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let stem = match stem.as_bytes() {
        b"T_P" if number.is_empty() => return "T_P ".to_owned(),
        [letter] if letter.is_ascii_alphabetic() => stem.to_owned(),
        _ => format!(r"\textit{{{}}}", escape(stem, Mode::Text)),
    };
    if number.is_empty() { stem } else { format!("{stem}_{{{number}}}") }
}
