//! One sentence, taken apart for the rules that need no evaluation.

use herbrand_db::{Activity, Block, Db, Outline, ProgramView, Scope, TextRange};
use herbrand_engine::{Call, calls};
use herbrand_logic::{
    Directive, Fixity, MetaArgument, Notation, PredicateId, Statement, Subterms, Symbol, Var,
    conjuncts, quote_atom, strip_module,
};
use herbrand_settings::Settings;
use herbrand_syntax::{Located, LocatedTerm};

use crate::{body::Body, survey::is_rewritten};

pub(crate) struct Site<'a> {
    pub(crate) program: Outline<'a>,
    pub(crate) settings: &'a Settings,
    pub(crate) scope: &'a Scope,
    pub(crate) statement: &'a Statement,
    pub(crate) root: Located<'a>,
    pub(crate) variables: &'a [Symbol],
    /// As written, with any guard or pushback left off. A directive has none.
    pub(crate) head: Option<Located<'a>>,
    /// Absent for a fact, and wherever the text may not mean what it says.
    pub(crate) body: Option<Body<Located<'a>>>,
    /// Every call that can be seen, those of closures included.
    pub(crate) calls: Vec<Call<Located<'a>>>,
    /// It is loaded as it stands, and is of a kind that we can evaluate.
    pub(crate) is_plain: bool,
    text: &'a str,
}

impl<'a> Site<'a> {
    pub(crate) fn new(
        db: &'a dyn Db,
        block: Block<'a>,
        statement: &'a Statement,
        located: &'a LocatedTerm,
    ) -> Site<'a> {
        let (view, scope, root) = (block.program(db).view(db), block.scope(db), located.root());
        let mut site = Site {
            program: Outline::seen_from(db, block),
            settings: block.file(db).settings(db),
            scope,
            statement,
            root,
            variables: &located.variables,
            head: written_head(root),
            body: None,
            calls: Vec::new(),
            is_plain: !matches!(statement, Statement::Unsupported(_) | Statement::Invalid(_)),
            text: block.text(db),
        };
        site.is_plain &= site.predicate().is_none_or(|id| !is_rewritten(view, &id));
        if !matches!(statement, Statement::Invalid(_)) {
            site.read_body();
        }
        site
    }

    pub(crate) fn view(&self) -> ProgramView<'a> {
        self.program.view
    }

    /// The predicate of which this is a clause.
    pub(crate) fn predicate(&self) -> Option<PredicateId> {
        let Statement::Clause(clause) = self.statement else { return None };
        PredicateId::of_qualified(&self.scope.module, clause.head())
    }

    pub(crate) fn is_grammar_rule(&self) -> bool {
        self.root.term.is("-->", 2)
    }

    pub(crate) fn is_directive(&self) -> bool {
        self.head.is_none()
    }

    /// Whether Prolog is certain to load it.
    pub(crate) fn is_active(&self) -> bool {
        self.scope.activity == Activity::Active
    }

    pub(crate) fn name(&self, var: Var) -> &'a str {
        &self.variables[var.index()]
    }

    /// Variables are numbered as they first occur, so those of the head come first.
    pub(crate) fn is_in_head(&self, var: Var) -> bool {
        self.head.is_some_and(|head| var.0 < head.term.variable_bound())
    }

    pub(crate) fn source(&self, range: TextRange) -> &'a str {
        &self.text[range]
    }

    /// A term as it is written, fit for a message.
    pub(crate) fn quote(&self, term: Located<'_>) -> String {
        quote(self.source(term.range()))
    }

    fn read_body(&mut self) {
        let (module, sentence) = strip_module(self.root);
        let module = module.unwrap_or(&self.scope.module);
        let goals = match sentence.term.shape() {
            Some((":-" | "-->" | "=>", [_, _])) => vec![sentence.arg(1)],
            Some((":-" | "?-", [_])) => {
                conjuncts(sentence.arg(0)).into_iter().filter_map(goal_to_run).collect()
            }
            _ => return,
        };
        let is_grammar = self.is_grammar_rule();
        let role = if is_grammar { MetaArgument::Grammar } else { MetaArgument::Closure(0) };
        for &goal in &goals {
            self.calls.extend(calls(&self.program, module, goal, role));
        }
        if self.is_plain && !goals.is_empty() {
            let build = if is_grammar { Body::of_grammar } else { Body::of };
            self.body = sentence.args().last().map(|body| build(&self.program, module, body));
        }
    }
}

/// The head of a sentence that is no directive, without its module, guard or pushback.
pub(crate) fn written_head(sentence: Located<'_>) -> Option<Located<'_>> {
    let sentence = strip_module(sentence).1;
    let head = match sentence.term.shape() {
        Some((":-" | "?-", [_])) => return None,
        Some(("-->" | "=>" | "==>", [left, _])) if left.is(",", 2) => sentence.arg(0).arg(0),
        Some((":-" | "-->" | "=>" | "==>", [_, _])) => sentence.arg(0),
        _ => sentence,
    };
    Some(strip_module(head).1)
}

/// Source text in backticks, on one line, and cut off if it is long.
pub(crate) fn quote(source: &str) -> String {
    const LENGTH: usize = 80;
    let words = source.split_whitespace().flat_map(|word| std::iter::once(' ').chain(word.chars()));
    let mut characters = words.skip(1);
    let start: String = characters.by_ref().take(LENGTH).collect();
    format!("`{start}{}`", if characters.next().is_some() { "…" } else { "" })
}

/// `a`, `a and b`, `a, b and c`, or the first few and how many more.
pub(crate) fn enumerate(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > SHOWN + 1 {
        let more = items.split_off(SHOWN).len();
        items.push(format!("{more} more"));
    }
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// The directive that gives a predicate a property such as `dynamic`.
pub(crate) fn declaration(notation: &Notation, property: &str, id: &PredicateId) -> String {
    let name = quote_atom(&id.name);
    let needs_brackets = notation.operators.is_operator(&id.name) || !name.ends_with(is_word_end);
    let name = if needs_brackets { format!("({name})") } else { name.to_string() };
    match notation.operators.get(property, Fixity::Prefix) {
        Some(_) => format!(":- {property} {name}/{}.", id.arity),
        None => format!(":- {property}({name}/{}).", id.arity),
    }
}

fn is_word_end(last: char) -> bool {
    last.is_alphanumeric() || matches!(last, '_' | '\'')
}

fn goal_to_run(goal: Located<'_>) -> Option<Located<'_>> {
    match Directive::of(goal) {
        Directive::Goal => Some(goal),
        Directive::Initialization(inner) => Some(inner),
        _ => None,
    }
}
