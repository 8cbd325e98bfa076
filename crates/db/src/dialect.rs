//! Infers a program's dialect from its text, where no setting gives one.
//!
//! Each library that is loaded, and each of a few distinctive names, narrows the set of Prolog
//! systems that could run the program. SWI-Prolog is chosen while it is in that set, and also if
//! the set ends up empty. So a program that SWI-Prolog can run is never read as another dialect.
//!
//! This runs before parsing, which needs the dialect, so it works on tokens.

use herbrand_catalog as catalog;
use herbrand_logic::{
    Dialect::{self, Gnu, Scryer, Sicstus, Swi},
    FxIndexSet, Term,
};
use herbrand_syntax::{SyntaxKind, tokens};
use memchr::memmem;

use crate::{
    Db, File, LoadOutcome, Program, TextRange, TextSize, paths::find_source,
    workspace::seems_to_load,
};

/// In order of preference. SICStus comes before Scryer, as it accepts more text.
const CANDIDATES: [Dialect; 4] = [Swi, Sicstus, Scryer, Gnu];

/// Names that only some systems have.
struct Hint {
    names: &'static [&'static str],
    are_operators: bool,
    /// The hint holds only in a program that loads this library.
    library: Option<&'static str>,
    dialects: &'static [Dialect],
}

/// For each name, the first hint that applies counts.
#[rustfmt::skip]
const HINTS: &[Hint] = &[
    Hint::predicates(None, &[Gnu], &[
        "fd_domain", "fd_domain_bool", "fd_all_different", "fd_labeling", "fd_labelingff",
        "fd_set_vector_max", "g_assign", "g_read",
    ]),
    Hint::predicates(Some("clpfd"), &[Sicstus], &["domain"]),
    Hint::predicates(Some("clpfd"), &[Swi], &["label"]),
    Hint::predicates(Some("lists"), &[Sicstus], &[
        "append_length", "prefix_length", "suffix_length", "subseq0", "subseq1", "keys_and_values",
    ]),
    Hint::operators(Some("clpfd"), &[Sicstus], &["#<=>", "#=>"]),
    Hint::operators(Some("clpfd"), &[Swi], &["ins"]),
    Hint::operators(None, &[Gnu], &["#=#", "#<=>"]),
    Hint::operators(None, &[Sicstus], &["block", "do"]),
];

/// Files are tokenised only if one of them has one of these strings, or loads a foreign library.
#[rustfmt::skip]
const TRIGGERS: &[&str] = &[
    "fd_", "g_assign(", "g_read(", "#=#", "#<=>", "(clpfd)", "x_length(", "append_length(", "subseq",
    "keys_and_values(", ":- block", ":-block", "foreach(", "fromto(",
];

/// Bounds the work for each occurrence of a name in a huge clause.
const MAX_GOAL_OFFSET: usize = 2_000;

impl Hint {
    const fn predicates(
        library: Option<&'static str>,
        dialects: &'static [Dialect],
        names: &'static [&'static str],
    ) -> Hint {
        Hint { names, are_operators: false, library, dialects }
    }

    const fn operators(
        library: Option<&'static str>,
        dialects: &'static [Dialect],
        names: &'static [&'static str],
    ) -> Hint {
        Hint { names, are_operators: true, library, dialects }
    }
}

/// What one file shows of the system that it is written for.
#[derive(Debug, Default, PartialEq, Eq)]
struct Evidence {
    /// The libraries that it loads unconditionally, apart from those in `library-paths`.
    libraries: FxIndexSet<String>,
    /// The names of [`HINTS`] that it uses unconditionally.
    used: FxIndexSet<String>,
    /// Those that it may define or declare itself.
    defined: FxIndexSet<String>,
    /// It loads something through a search path alias, which may define any name.
    loads_by_alias: bool,
    /// `expects_dialect/1` asks SWI-Prolog to emulate another system; the loader obeys that.
    asks_for_emulation: bool,
}

#[salsa::tracked(returns(copy))]
pub(crate) fn dialect(db: &dyn Db, program: Program) -> Dialect {
    let roots = program.roots(db);
    if let Some(dialect) = roots.first().and_then(|root| root.settings(db).dialect) {
        return dialect;
    }
    let mut files: FxIndexSet<File> = roots.iter().copied().collect();
    let mut next = 0;
    while let Some(&file) = files.get_index(next) {
        files.extend(seems_to_load(db, file));
        files.extend(file.tested(db));
        next += 1;
    }
    if !files.iter().any(|&file| has_trigger(db, file)) {
        return Swi;
    }
    infer(&files.iter().map(|&file| evidence(db, file)).collect::<Vec<_>>())
}

fn infer(files: &[&Evidence]) -> Dialect {
    if files.iter().any(|it| it.asks_for_emulation) {
        return Swi;
    }
    let mut candidates = CANDIDATES.to_vec();
    let mut may_define_any = files.iter().any(|it| it.loads_by_alias);
    let libraries = || files.iter().flat_map(|it| &it.libraries);
    for library in libraries() {
        let has_it = |dialect: &Dialect| catalog::library_in(*dialect, library).is_some();
        if CANDIDATES.iter().any(has_it) && catalog::add_on(library).is_none() {
            // GNU Prolog ignores `use_module/1`, and has the list predicates built in.
            candidates.retain(|it| has_it(it) || (*it == Gnu && library == "lists"));
        } else {
            may_define_any = true;
        }
    }
    let is_defined = |name| may_define_any || files.iter().any(|it| it.defined.contains(name));
    for name in files.iter().flat_map(|it| &it.used).filter(|name| !is_defined(*name)) {
        let applies = |hint: &&Hint| {
            hint.names.contains(&name.as_str())
                && hint.library.is_none_or(|wanted| libraries().any(|it| it == wanted))
        };
        if let Some(hint) = HINTS.iter().find(applies) {
            candidates.retain(|it| hint.dialects.contains(it));
        }
    }
    candidates.first().copied().unwrap_or(Swi)
}

/// A quick search of the text, which spares nearly all programs for SWI-Prolog the tokenising.
#[salsa::tracked(returns(copy))]
fn has_trigger(db: &dyn Db, file: File) -> bool {
    let text = file.text(db);
    if memmem::find(text.as_bytes(), b":-").is_none() {
        return false;
    }
    let mut libraries = memmem::find_iter(text.as_bytes(), "library(").map(|at| {
        let rest = &text[at + "library(".len()..];
        rest[..rest.floor_char_boundary(64)].split(')').next().unwrap_or_default().trim()
    });
    libraries.any(|name| catalog::library(name).is_none())
        || TRIGGERS.iter().any(|it| memmem::find(text.as_bytes(), it.as_bytes()).is_some())
}

#[salsa::tracked]
fn evidence(db: &dyn Db, file: File) -> Evidence {
    let text = file.text(db);
    let (mut evidence, mut sentence, mut open_conditions) = (Evidence::default(), Vec::new(), 0u32);
    for token in tokens(text, TextRange::up_to(TextSize::of(text)), Swi) {
        if token.kind.is_trivia() {
            continue;
        }
        if token.kind != SyntaxKind::FullStop {
            sentence.push(token.text(text).trim_matches('\''));
            continue;
        }
        match sentence[..] {
            ["end_of_file"] => break,
            [":-", "if", ..] => open_conditions += 1,
            [":-", "endif"] => open_conditions = open_conditions.saturating_sub(1),
            _ => evidence.add_sentence(&sentence, open_conditions > 0),
        }
        sentence.clear();
    }
    // The last sentence lacks its full stop while it is being typed.
    evidence.add_sentence(&sentence, open_conditions > 0);
    evidence.libraries.retain(|name| {
        let source = Term::compound("library", [Term::atom(name.as_str())]);
        !matches!(find_source(db, file, &source, Swi), LoadOutcome::File(_))
    });
    evidence
}

impl Evidence {
    fn add_sentence(&mut self, words: &[&str], is_conditional: bool) {
        if matches!(words.first(), Some(&(":-" | "?-"))) {
            self.asks_for_emulation |= words.contains(&"expects_dialect");
            self.add_load(&words[1..], is_conditional);
        }
        for (at, &word) in words.iter().enumerate() {
            let Some(hint) = HINTS.iter().find(|it| it.names.contains(&word)) else { continue };
            let (is_defined, is_used) = match hint.are_operators {
                true => (
                    words.iter().take(MAX_GOAL_OFFSET).any(|it| *it == "op"),
                    is_operator(words, at),
                ),
                false => (may_define(words, at), is_goal(words, at)),
            };
            if is_defined {
                self.defined.insert(word.to_owned());
            } else if is_used && !is_conditional {
                self.used.insert(word.to_owned());
            }
        }
    }

    fn add_load(&mut self, directive: &[&str], is_conditional: bool) {
        let ["use_module" | "ensure_loaded" | "reexport" | "consult" | "[", rest @ ..] = directive
        else {
            return;
        };
        for (at, pair) in rest.windows(2).enumerate() {
            match pair {
                ["library", "("] if !is_conditional => {
                    let name = rest[at + 2..].iter().take(16).take_while(|it| **it != ")");
                    self.libraries.insert(name.copied().collect());
                }
                ["use_module" | "except" | "op", "("] => {}
                [alias, "("] => self.loads_by_alias |= alias.starts_with(char::is_alphabetic),
                _ => {}
            }
        }
    }
}

/// Whether the name at `at` is a head, a predicate indicator, or part of an asserted clause.
fn may_define(words: &[&str], at: usize) -> bool {
    at == 0
        || words[at - 1] == ":"
        || matches!(words.get(at + 1), Some(&("/" | "//")))
        || words[..at].iter().take(MAX_GOAL_OFFSET).any(|it| it.starts_with("assert"))
}

/// Whether the name at `at` starts a goal: it is in a body, and in no argument or list.
fn is_goal(words: &[&str], at: usize) -> bool {
    if at > MAX_GOAL_OFFSET || words.get(at + 1) != Some(&"(") {
        return false;
    }
    let precedes_goal = |word: &str| matches!(word, ":-" | "," | ";" | "->" | "\\+" | "(");
    let mut brackets = Vec::new();
    for pair in words[..at].windows(2) {
        match pair[1] {
            "(" => brackets.push(precedes_goal(pair[0])),
            "[" | "{" => brackets.push(false),
            ")" | "]" | "}" => _ = brackets.pop(),
            _ => {}
        }
    }
    words[..at].contains(&":-") && precedes_goal(words[at - 1]) && !brackets.contains(&false)
}

/// Whether the name at `at` can be read only as an operator.
fn is_operator(words: &[&str], at: usize) -> bool {
    let is_name = |word: &str| word.starts_with(|c: char| c.is_alphanumeric() || c == '_');
    match (words[at], &words[..at], &words[at + 1..]) {
        ("block", [":-"], [name, "(", ..]) => is_name(name),
        ("block", ..) => false,
        ("do", [.., ")"], _) => {
            words[..at].iter().take(MAX_GOAL_OFFSET).any(|it| matches!(*it, "foreach" | "fromto"))
        }
        ("do", ..) | (_, [], _) => false,
        (_, [.., before], _) => is_name(before) || matches!(*before, ")" | "]"),
    }
}
