//! Types in plain words: `list(integer)`, `red | green | blue`, `0 | s(…)`.

use std::fmt;

use herbrand_logic::{is_symbol_char, quote_atom};

use super::{Kinds, Label, Type};

/// How deep the arguments of functors are spelt out.
const MAX_DEPTH: usize = 3;
/// A longer text is tried again with less depth.
const MAX_LENGTH: usize = 72;

/// The words for kinds, the widest first.
const WORDS: [(Kinds, &str); 10] = [
    (Kinds::NUMBER, "number"),
    (Kinds::INTEGER, "integer"),
    // Rationals are rare enough for the docs to mention them.
    (Kinds::FRACTION, "float"),
    (Kinds::ATOM, "atom"),
    (Kinds::PLAIN_ATOM, "atom"),
    (Kinds::EVALUABLE_ATOM, "atom"),
    (Kinds::STRING, "string"),
    (Kinds::COMPOUND, "compound"),
    (Kinds::PLAIN_COMPOUND, "compound"),
    (Kinds::EVALUABLE_COMPOUND, "compound"),
];

impl Type {
    /// The type that a word of ours, or of PlDoc, names exactly.
    pub fn named(word: &str) -> Option<Type> {
        let atomic = Kinds::NUMBER | Kinds::ATOM | Kinds::STRING | Kinds::NIL;
        let kinds = match word {
            "any" | "term" => Kinds::all(),
            "list" => return Some(Type::list(&Type::any())),
            "evaluable" => return Some(Type::evaluable()),
            "int" => Kinds::INTEGER,
            "atomic" => atomic,
            "compound" => Kinds::COMPOUND | Kinds::CONS,
            _ => WORDS.iter().find(|(_, own)| *own == word)?.0,
        };
        Some(Type::of_kinds(kinds))
    }

    pub fn is_list(&self) -> bool {
        self.is_subset(&Type::list(&Type::any()))
    }

    /// The nearest type that PlDoc has a word for. Whatever arithmetic accepts becomes `numbers`,
    /// which makes it an assumption about an input. Otherwise the result includes this type.
    pub fn declarable(&self, numbers: &Type) -> Type {
        self.declarable_within(numbers, 2)
    }

    fn declarable_within(&self, numbers: &Type, depth: u32) -> Type {
        if self.is_empty() || self.is_any() {
            return Type::any();
        }
        if self.kinds().contains(Kinds::EVALUABLE) && self.is_subset(&Type::evaluable()) {
            return numbers.clone();
        }
        if self.is_list() {
            let item = (depth > 0).then(|| self.items().declarable_within(numbers, depth - 1));
            return Type::list(&item.unwrap_or_else(Type::any));
        }
        let named = [Kinds::INTEGER, Kinds::NUMBER, Kinds::ATOM, Kinds::STRING];
        named.into_iter().find(|&it| self.is_within(it)).map_or_else(Type::any, Type::of_kinds)
    }

    fn alternatives(&self, depth: usize, around: &mut Vec<Type>) -> Vec<String> {
        if self.is_any() {
            return vec!["any".into()];
        }
        if around.contains(self) {
            return vec!["…".into()];
        }
        let (mut words, mut kinds) = (Vec::new(), self.kinds());
        let is_evaluable = Type::evaluable().is_subset(self);
        if is_evaluable {
            words.push("evaluable".into());
            kinds -= Kinds::EVALUABLE;
        }
        for (own, word) in WORDS {
            if kinds.contains(own) {
                words.push(word.into());
                kinds -= own;
            }
        }
        around.push(self.clone());
        let lists = self.intersection(&Type::of_kinds(Kinds::NIL | Kinds::CONS));
        if !is_evaluable || !lists.is_subset(&Type::evaluable()) {
            words.extend(lists.lists(depth, around));
        }
        for label in self.labels().filter(|&label| *label != Label::CONS) {
            words.push(self.case_in_words(label, depth, around));
        }
        around.pop();
        words
    }

    /// Of a type that has only `[]` and list cells.
    fn lists(&self, depth: usize, around: &mut Vec<Type>) -> Vec<String> {
        let nil = self.kinds().contains(Kinds::NIL).then(|| "[]".to_owned());
        if self.arguments(&Label::CONS).is_none() {
            return nil.into_iter().collect();
        }
        let items = self.items();
        let item = (depth > 0 && !items.is_any()).then(|| items.alternatives(depth - 1, around));
        match (self.is_list(), item) {
            (true, Some(item)) => vec![format!("list({})", item.join(" | "))],
            (true, None) => vec!["list".into()],
            (false, _) => nil.into_iter().chain(["[any|…]".to_owned()]).collect(),
        }
    }

    fn case_in_words(&self, label: &Label, depth: usize, around: &mut Vec<Type>) -> String {
        let name = match label {
            Label::Integer(value) => return value.to_string(),
            // Bare, it would be read as the name of a type.
            Label::Atom(name) if Type::named(name).is_some() || name == "none" => {
                return format!("'{name}'");
            }
            Label::Atom(name) => return quote_atom(name).to_string(),
            Label::Functor(name, _) => name,
        };
        let args = self.arguments(label).unwrap_or_default().into_iter().map(|arg| match depth {
            0 => vec!["…".to_owned()],
            _ => arg.alternatives(depth - 1, around),
        });
        let args: Vec<_> = args.collect();
        let operand = |words: &[String]| match words {
            [word] if word == "…" || !word.contains(is_symbol_char) => word.clone(),
            _ => format!("({})", words.join(" | ")),
        };
        match &args[..] {
            [left, right] if matches!(name.as_str(), "-" | "+" | "*" | "/" | "=" | ":") => {
                format!("{}{name}{}", operand(left), operand(right))
            }
            _ => {
                let args: Vec<_> = args.iter().map(|words| words.join(" | ")).collect();
                format!("{}({})", quote_atom(name), args.join(", "))
            }
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return f.write_str("none");
        }
        let at_depth = |depth| self.alternatives(depth, &mut Vec::new()).join(" | ");
        let deeper = (1..=MAX_DEPTH).map(at_depth);
        let fitting = deeper.take_while(|text| text.chars().count() <= MAX_LENGTH).last();
        f.write_str(&fitting.unwrap_or_else(|| at_depth(0)))
    }
}
