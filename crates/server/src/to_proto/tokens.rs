//! Colours as semantic tokens, which the protocol numbers by a legend.

use herbrand_db::TextRange;
use herbrand_ide::Colour;
use tower_lsp::lsp_types::{self as lsp, SemanticTokenType};

use crate::lines::Lines;

const TOKEN_TYPES: [SemanticTokenType; 6] = [
    SemanticTokenType::FUNCTION,
    SemanticTokenType::KEYWORD,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::STRUCT,
    SemanticTokenType::NAMESPACE,
];
const TOKEN_MODIFIERS: [&str; 4] = ["definition", "defaultLibrary", "undefined", "impure"];

pub(crate) fn legend() -> lsp::SemanticTokensLegend {
    let token_modifiers = TOKEN_MODIFIERS.map(lsp::SemanticTokenModifier::new).into();
    lsp::SemanticTokensLegend { token_types: TOKEN_TYPES.into(), token_modifiers }
}

pub(crate) fn tokens(lines: &Lines, colours: &[(TextRange, Colour)]) -> lsp::SemanticTokens {
    let mut previous = lsp::Position::default();
    let ranges = colours.iter().map(|&(range, colour)| (lines.range(range), colour));
    let tokens =
        ranges.filter(|(range, _)| range.start.line == range.end.line).map(|(range, colour)| {
            let (start, before) = (range.start, std::mem::replace(&mut previous, range.start));
            let (kind, modifiers) = token_kind(colour);
            let bits = (0..).zip(TOKEN_MODIFIERS).filter(|(_, it)| modifiers.contains(it));
            lsp::SemanticToken {
                delta_line: start.line - before.line,
                delta_start: start.character
                    - if start.line == before.line { before.character } else { 0 },
                length: range.end.character - start.character,
                token_type: TOKEN_TYPES.iter().take_while(|&it| *it != kind).count() as u32,
                token_modifiers_bitset: bits.map(|(bit, _)| 1u32 << bit).sum(),
            }
        });
    lsp::SemanticTokens { result_id: None, data: tokens.collect() }
}

fn token_kind(colour: Colour) -> (SemanticTokenType, &'static [&'static str]) {
    match colour {
        Colour::Head => (SemanticTokenType::FUNCTION, &["definition"]),
        Colour::Call => (SemanticTokenType::FUNCTION, &[]),
        Colour::Undefined => (SemanticTokenType::FUNCTION, &["undefined"]),
        Colour::Builtin => (SemanticTokenType::FUNCTION, &["defaultLibrary"]),
        Colour::Impure => (SemanticTokenType::FUNCTION, &["defaultLibrary", "impure"]),
        Colour::Directive => (SemanticTokenType::KEYWORD, &[]),
        Colour::Variable => (SemanticTokenType::VARIABLE, &[]),
        Colour::Constant => (SemanticTokenType::ENUM_MEMBER, &[]),
        Colour::Functor => (SemanticTokenType::STRUCT, &[]),
        Colour::Module => (SemanticTokenType::NAMESPACE, &[]),
    }
}
