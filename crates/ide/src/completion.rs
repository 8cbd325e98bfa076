//! What may be typed at the cursor: predicates, variables, constants, directives and libraries.

mod snippets;

use herbrand_catalog as catalog;
use herbrand_db::{Db, Definition, TextRange};
use herbrand_engine::Models;
use herbrand_logic::{
    Clause, FxIndexSet, MetaArgument, Printer, Property, Symbol, Term, is_variable_start,
    quote_atom,
};
use herbrand_syntax::SyntaxKind;

use self::snippets::{CLAUSES, DIRECTIVES, GOALS, Template};
use crate::{
    Evaluation, Markup, Position,
    documentation::{Documentation, origin, variable_in},
    fragment::Fragment,
    fuzzy::Match,
    nesting::hidden_arguments,
    outline::is_grammar_rule,
    typing::{Callable, Typing},
};

const MAX_ITEMS: usize = 200;
/// How many facts of a predicate are searched for constants.
const MAX_FACTS: usize = 20_000;
const MAX_CONSTANT_SIZE: u32 = 12;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completions {
    /// What each item replaces.
    pub range: TextRange,
    /// The likeliest first.
    pub items: Vec<Completion>,
    /// Typing on may bring items that are not among these.
    pub is_incomplete: bool,
    /// Evaluation was skipped, and might have brought more.
    pub wants_model: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub text: String,
    /// The text with placeholders, as `${1:Name}`, where it has any.
    pub snippet: Option<String>,
    pub detail: String,
    pub documentation: Markup,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CompletionKind {
    Predicate,
    Variable,
    Constant,
    Directive,
    Library,
    /// It is nothing without its snippet.
    Template,
}

/// Without evaluation, the constants are those in the heads of the clauses.
pub fn completions(db: &dyn Db, position: Position, evaluation: Evaluation) -> Option<Completions> {
    let typing = Typing::at(db, position).filter(|typing| !typing.is_in_literal)?;
    let mut range = TextRange::new(typing.word.start(), position.offset);
    let mut list =
        List { typing: &typing, typed: &typing.text[range], items: Vec::new(), wants_model: false };
    let functor = typing.nesting.open.last().and_then(|bracket| bracket.functor.as_ref());
    let first_words: Vec<_> = typing.before.iter().take(2).map(|it| it.text(typing.text)).collect();
    match (first_words.as_slice(), typing.nesting.role()) {
        ([":-", _], _) if functor.is_some_and(|it| it.name == "library") => {
            range = list.libraries(range);
        }
        _ if list.typed.starts_with(is_variable_start) => list.variables(),
        ([":-", "dynamic" | "table" | "discontiguous" | "multifile" | "module"], _) => {
            list.indicators();
        }
        (_, MetaArgument::Data) => {
            list.variables();
            list.constants(evaluation);
        }
        ([":-"], role) => {
            list.directives();
            list.predicates(role);
        }
        ([], role) => {
            list.predicates(role);
            list.templates(&CLAUSES);
        }
        (_, role) => {
            list.predicates(role);
            if typing.nesting.body.is_some() && !typing.is_in_comment {
                list.templates(&GOALS);
            }
        }
    }
    let List { mut items, typed, wants_model, .. } = list;
    let is_incomplete = typed.is_empty() || items.len() >= MAX_ITEMS || wants_model;
    // Accepting the first item must not lengthen a word that is whole.
    items.sort_by_key(|item| item.text != typed || item.kind == CompletionKind::Template);
    items.truncate(MAX_ITEMS);
    Some(Completions { range, items, is_incomplete, wants_model })
}

struct List<'a, 'db> {
    typing: &'a Typing<'db>,
    typed: &'db str,
    items: Vec<Completion>,
    wants_model: bool,
}

impl<'db> List<'_, 'db> {
    fn variables(&mut self) {
        let tokens = self.typing.before.iter().chain(&self.typing.after);
        let variables = tokens.filter(|token| token.kind == SyntaxKind::Variable);
        let names: FxIndexSet<_> = variables.map(|token| token.text(self.typing.text)).collect();
        for name in names.into_iter().filter(|&name| name != "_") {
            self.add(Completion::new(name, CompletionKind::Variable, "variable"));
        }
    }

    /// A library's name may hold slashes, so it replaces all that follows the parenthesis.
    fn libraries(&mut self, word: TextRange) -> TextRange {
        let opening = self.typing.before.iter().rfind(|token| token.kind.is_opening());
        let path = TextRange::new(opening.map_or(word.start(), |it| it.range.end()), word.end());
        let is_path = |it| herbrand_logic::is_identifier_char(it) || it == '/';
        let range = if self.typing.text[path].chars().all(is_path) { path } else { word };
        self.typed = &self.typing.text[range];
        let mut names: Vec<_> = catalog::libraries(self.typing.view.dialect())
            .into_iter()
            .map(|library| library.name)
            .collect();
        names.sort_by_key(|name| (Match::of(self.typed, name), name.contains('/'), *name));
        for name in names {
            self.add(Completion::new(name, CompletionKind::Library, "library"));
        }
        range
    }

    fn directives(&mut self) {
        let is_last = self.typing.after.is_empty();
        for (name, rest, purpose) in DIRECTIVES {
            let snippet = is_last.then(|| format!("{name}{rest}"));
            self.add(Completion {
                snippet,
                ..Completion::new(name, CompletionKind::Directive, purpose)
            });
        }
    }

    fn templates(&mut self, templates: &[Template]) {
        for (word, snippet, purpose) in templates.iter().filter(|it| it.0.starts_with(self.typed)) {
            let template = Completion::new(word, CompletionKind::Template, purpose);
            self.items.push(Completion { snippet: Some((*snippet).to_owned()), ..template });
        }
    }

    fn indicators(&mut self) {
        let (db, module) = (self.typing.view.db, &self.typing.scope.module);
        for &definition in self.typing.view.definitions() {
            let id = definition.id(db);
            if id.module == *module {
                self.add(Completion::new(&id.to_string(), CompletionKind::Predicate, "predicate"));
            }
        }
    }

    fn predicates(&mut self, role: MetaArgument) {
        let (view, module) = (self.typing.view, &self.typing.scope.module);
        let own = view.definitions().iter().map(|it| it.id(view.db));
        let system = "system".into();
        let mut imported: Vec<_> = view.imports(module).chain(view.imports(&system)).collect();
        imported.sort();
        // The catalog has thousands of names, of which the undocumented ones are seldom wanted.
        let builtins = catalog::all().filter(|it| {
            it.autoloaded
                && (!it.doc.is_empty() || (self.typed.len() > 2 && it.name.starts_with(self.typed)))
        });
        let mut builtins: Vec<_> = builtins.collect();
        builtins.sort_by_key(|builtin| (builtin.doc.is_empty(), builtin.name, builtin.arity));
        let is_head = self.typing.nesting.body.is_none();
        let others = imported.into_iter().map(|id| (id.name.as_str(), id.arity));
        let others = others.chain(builtins.into_iter().map(|it| (it.name, it.arity)));
        let names = own.map(|id| (id.name.as_str(), id.arity)).chain(others.filter(|_| !is_head));

        let fitting =
            names.filter_map(|(name, arity)| Some((Match::of(self.typed, name)?, name, arity)));
        let mut fitting: Vec<_> = fitting.collect::<FxIndexSet<_>>().into_iter().collect();
        fitting.sort_by_key(|&(quality, ..)| quality);
        for (_, name, arity) in fitting {
            let is_listed =
                |it: &Completion| it.kind == CompletionKind::Directive && it.label == name;
            if self.items.len() >= MAX_ITEMS {
                return;
            }
            if !self.items.iter().any(is_listed) {
                self.items.extend(self.predicate(&name.into(), arity, role));
            }
        }
    }

    fn predicate(&self, name: &Symbol, arity: u32, role: MetaArgument) -> Option<Completion> {
        let view = self.typing.view;
        let callable = self.typing.callable(name, arity)?;
        let (detail, is_nonterminal) = match callable {
            Callable::Own(definition) if !self.is_real(definition) => return None,
            Callable::Own(definition) => {
                let clauses = definition.predicate(view.db).clauses.len();
                let first = view.sentences_of(definition).next();
                let is_nonterminal =
                    first.is_some_and(|it| is_grammar_rule(Fragment::of(view, it)));
                (herbrand_views::wording::count(clauses, "clause"), is_nonterminal)
            }
            Callable::Builtin(_) if !name.starts_with(char::is_alphabetic) => return None,
            Callable::Builtin(builtin) => (origin(builtin), false),
        };
        let is_head = self.typing.nesting.body.is_none();
        let role = if is_head && is_nonterminal { MetaArgument::Grammar } else { role };
        let written = (arity as usize).checked_sub(hidden_arguments(role))?;
        let text = quote_atom(name).into_owned();
        let label = match role {
            MetaArgument::Grammar => format!("{text}//{written}"),
            _ => format!("{text}/{arity}"),
        };
        let Documentation { parameters, text: documentation, .. } =
            Documentation::of(view, callable);
        let has_arguments = self.typing.text[self.typing.word.end().into()..].starts_with('(');
        let is_closure = matches!(role, MetaArgument::Closure(1..));
        let snippet = (written > 0 && !has_arguments && !is_closure)
            .then(|| snippet(&text, &parameters[..written]));
        Some(Completion {
            label,
            kind: CompletionKind::Predicate,
            text,
            snippet,
            detail,
            documentation,
        })
    }

    /// What is being typed at the start of a line is itself a clause, though a broken one.
    fn is_real(&self, definition: Definition<'db>) -> bool {
        let view = self.typing.view;
        let is_elsewhere = |range: TextRange| !range.contains_range(self.typing.word);
        self.typing.nesting.body.is_some()
            || view.sentences_of(definition).any(|sentence| is_elsewhere(sentence.range()))
            || definition.declarations(view.db).has(Property::Dynamic)
    }

    /// The values that this argument of the call has in the predicate's facts.
    fn constants(&mut self, evaluation: Evaluation) {
        let view = self.typing.view;
        let Some(bracket) = self.typing.nesting.open.last() else { return };
        let Some(functor) = &bracket.functor else { return };
        let printer = Printer::new(&self.typing.scope.notation).spaced().at_priority(999);
        let mut seen = FxIndexSet::default();
        for callable in self.typing.callables_named(&functor.name) {
            let Callable::Own(definition) = callable else { continue };
            let (id, predicate) = (definition.id(view.db), definition.predicate(view.db));
            let has_rules = !predicate.clauses.iter().all(Clause::is_fact);
            let model = (has_rules && evaluation == Evaluation::Allowed).then(|| view.model(id));
            self.wants_model |= has_rules && model.is_none();
            let stated = predicate.clauses.iter().map(|clause| clause.head().clone());
            let derived = model.iter().flat_map(|model| model.facts.atoms());
            let detail = format!("argument {} of {id}", bracket.argument + 1);
            for fact in stated.take(MAX_FACTS).chain(derived.take(MAX_FACTS)) {
                let is_small = |it: &&Term| it.is_ground() && it.size() <= MAX_CONSTANT_SIZE;
                if let Some(value) = fact.args().get(bracket.argument).filter(is_small)
                    && self.items.len() < MAX_ITEMS
                    && seen.insert(value.clone())
                {
                    self.add(Completion::new(
                        &printer.print(value),
                        CompletionKind::Constant,
                        &detail,
                    ));
                }
            }
        }
    }

    fn add(&mut self, completion: Completion) {
        if Match::of(self.typed, &completion.text).is_some() {
            self.items.push(completion);
        }
    }
}

impl Completion {
    fn new(text: &str, kind: CompletionKind, detail: &str) -> Completion {
        let (label, text, detail) = (text.to_owned(), text.to_owned(), detail.to_owned());
        Completion { label, kind, text, snippet: None, detail, documentation: Markup::default() }
    }
}

fn snippet(name: &str, parameters: &[String]) -> String {
    let placeholder = |(parameter, number): (&String, usize)| {
        format!("${{{number}:{}}}", variable_in(parameter).unwrap_or("_"))
    };
    let placeholders: Vec<_> = parameters.iter().zip(1..).map(placeholder).collect();
    format!("{}({})", name.replace('\\', "\\\\").replace('$', "\\$"), placeholders.join(", "))
}

#[cfg(test)]
mod tests;
