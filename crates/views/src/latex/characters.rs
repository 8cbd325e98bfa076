//! How each character is written in LaTeX.

use std::fmt::Write;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Text,
    /// Typewriter type, in which every space counts.
    Code,
}

pub(super) const UNICODE_MACRO: &str = r"\herbrandchar";
/// pdfLaTeX stops at a character that the preamble has not set up, so there its number is shown.
pub(super) const UNICODE_DEFINITION: &str = "\\providecommand{\\herbrandchar}[2]{\\ifdefined\\Umathchar#2\\else\
    \\ifcsname u8:\\detokenize{#2}\\endcsname#2\\else[U+#1]\\fi\\fi}\n";

/// For text mode.
pub(super) fn escape(text: &str, mode: Mode) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            // Typewriter fonts have these, where the usual commands would borrow from others.
            '\\' | '{' | '}' | '_' | '^' | '~' | '"' if mode == Mode::Code => {
                _ = write!(escaped, r"\symbol{{{}}}", character as u32)
            }
            ' ' if mode == Mode::Code => escaped.push_str(r"\ "),
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '\\' => escaped.push_str(r"\textbackslash{}"),
            '^' => escaped.push_str(r"\textasciicircum{}"),
            '~' => escaped.push_str(r"\textasciitilde{}"),
            '"' => escaped.push_str("''"),
            '<' => escaped.push_str(r"\textless{}"),
            '>' => escaped.push_str(r"\textgreater{}"),
            '|' => escaped.push_str(r"\textbar{}"),
            // These would form ligatures with their neighbours.
            '-' | '`' => escaped.extend(['{', character, '}']),
            ',' if escaped.ends_with(',') => escaped.push_str("{},"),
            ' '..='~' => escaped.push(character),
            _ if character.is_control() => escaped.push(' '),
            _ => match sign(character) {
                Some(sign) => escaped.extend(["$", sign, "$"]),
                None if ('À'..='ÿ').contains(&character) => escaped.push(character),
                None => {
                    _ = write!(
                        escaped,
                        "{UNICODE_MACRO}{{{:04X}}}{{{character}}}",
                        character as u32
                    )
                }
            },
        }
    }
    escaped
}

/// Whether LaTeX knows the character, and its default font encoding lacks it.
pub(super) fn needs_t1(character: char) -> bool {
    "«»‹›‚„ÐðÞþĄąĐđĘęĮįŊŋŲųǪǫ˛".contains(character)
}

/// For math mode.
pub(super) fn sign(character: char) -> Option<&'static str> {
    Some(match character {
        '{' => r"\{",
        '}' => r"\}",
        '∀' => r"\forall",
        '∃' => r"\exists",
        '¬' => r"\lnot",
        '∧' => r"\land",
        '∨' => r"\lor",
        '→' => r"\rightarrow",
        '←' => r"\leftarrow",
        '↔' => r"\leftrightarrow",
        '↦' => r"\mapsto",
        '↑' => r"{\uparrow}",
        '↓' => r"{\downarrow}",
        '⊤' => r"\top",
        '⊥' => r"\bot",
        '⊨' => r"\models",
        '≠' => r"\neq",
        '≤' => r"\leq",
        '≥' => r"\geq",
        '∈' => r"\in",
        '∅' => r"\emptyset",
        '∪' => r"\cup",
        '∩' => r"\cap",
        '∖' => r"\setminus",
        '⊆' => r"\subseteq",
        '⊇' => r"\supseteq",
        '∘' => r"\circ",
        '×' => r"\times",
        '−' => "-",
        '·' => r"\cdot",
        '⋈' => r"\bowtie",
        '▷' => r"\triangleright",
        '□' => r"\square",
        '✓' => r"\checkmark",
        '✗' => r"\times",
        '∞' => r"\infty",
        '…' => r"\ldots",
        '⋮' => r"\vdots",
        '𝒰' => r"\mathcal{U}",
        'ε' => r"\varepsilon",
        'θ' => r"\theta",
        'π' => r"\pi",
        'ρ' => r"\rho",
        'σ' => r"\sigma",
        'ω' => r"\omega",
        _ => return None,
    })
}
