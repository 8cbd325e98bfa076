//! One sentence, taken apart for the rules that need no evaluation.

use herbrand_db::{Activity, Block, Db, Outline, ProgramView, Scope, TextRange};
use herbrand_hir::{Body, Callee, Goal, GoalKind, SourceMap, goals_in};
use herbrand_logic::{
    Directive, Fixity, MetaArgument, Notation, PredicateId, Statement, Subterms, Symbol, Term, Var,
    conjuncts, quote_atom, strip_module,
};
use herbrand_settings::Settings;
use herbrand_syntax::{Located, LocatedTerm};

use crate::survey::is_rewritten;

/// Rules go over all that a negation or a call encloses, which takes time quadratic in this.
const MAX_NESTING: u32 = 64;

pub(crate) struct Site<'a> {
    pub(crate) program: Outline<'a>,
    pub(crate) settings: &'a Settings,
    pub(crate) scope: &'a Scope,
    pub(crate) statement: &'a Statement,
    pub(crate) root: Located<'a>,
    pub(crate) variables: &'a [Symbol],
    /// As written, with any guard or pushback left off. A directive has none.
    pub(crate) head: Option<Located<'a>>,
    /// Absent for a fact, and for a directive that only declares.
    lowered: Option<(Body, SourceMap<Located<'a>>)>,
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
        let (view, scope, root) =
            (block.program(db).view(db).as_written(), block.scope(db), located.root());
        let mut site = Site {
            program: Outline::seen_from(db, block),
            settings: block.file(db).settings(db),
            scope,
            statement,
            root,
            variables: &located.variables,
            head: written_head(root),
            lowered: None,
            is_plain: !matches!(statement, Statement::Unsupported(_) | Statement::Invalid(_)),
            text: block.text(db),
        };
        site.is_plain &= site.predicate().is_none_or(|id| !is_rewritten(view, &id));
        if !matches!(statement, Statement::Invalid(_)) {
            site.lowered = site.lower();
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

    /// Absent for a fact, and wherever the text may not mean what it says.
    pub(crate) fn body(&self) -> Option<Goal<'_>> {
        self.body_as_written().filter(|it| self.is_plain && it.body.nesting() <= MAX_NESTING)
    }

    pub(crate) fn body_as_written(&self) -> Option<Goal<'_>> {
        self.lowered.as_ref().map(|(body, _)| body.root())
    }

    /// Every call that can be seen, those of closures included. A declaration is none.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (Goal<'_>, &Callee)> {
        let calls = self.lowered.iter().flat_map(|(body, _)| body.calls());
        calls.filter(|&(call, _)| !self.is_directive() || self.is_run(call))
    }

    /// The text that a goal of the body comes from. That of a closure lacks its last arguments.
    pub(crate) fn located(&self, goal: Goal<'_>) -> Located<'a> {
        self.lowered.as_ref().map_or(self.root, |(_, sources)| sources[goal])
    }

    /// As [`Site::located`], with the `call/N` that completes a closure.
    pub(crate) fn written(&self, goal: Goal<'_>) -> Located<'a> {
        self.lowered.as_ref().map_or(self.root, |(_, sources)| sources.whole(goal))
    }

    /// The arguments that are written with the name of a goal.
    pub(crate) fn arguments(&self, goal: Goal<'_>) -> impl Iterator<Item = Located<'a>> + use<'a> {
        self.located(goal).args().take(if goal.is_written { usize::MAX } else { 0 })
    }

    fn lower(&self) -> Option<(Body, SourceMap<Located<'a>>)> {
        let (inner, sentence) = strip_module(self.root);
        let (program, module) = (&self.program, &self.scope.module);
        match (sentence.term.shape()?, self.statement.as_clause()) {
            ((":-" | "-->", [_, _]), Some(clause)) => {
                Some(Body::of_sentence(program, module, clause, self.root))
            }
            ((":-" | "?-", [goal]), Some(clause)) => {
                let runs = conjuncts(goal).into_iter().any(is_run);
                runs.then(|| Body::of_sentence(program, module, clause, self.root))
            }
            ((neck @ (":-" | "-->" | "=>"), [_, _]), None) => {
                let role =
                    if neck == "-->" { MetaArgument::Grammar } else { MetaArgument::Closure(0) };
                Some(goals_in(program, inner.unwrap_or(module), sentence.arg(1), role))
            }
            _ => None,
        }
    }

    /// Whether a goal of a directive belongs to a part that is run, and not to a declaration.
    fn is_run(&self, goal: Goal<'_>) -> bool {
        let around = std::iter::successors(Some(goal), |it| it.parent());
        let outermost = around.filter(|it| it.kind != GoalKind::And).last();
        outermost.is_none_or(|it| is_run(&it.term))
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

fn is_run(goal: &Term) -> bool {
    matches!(Directive::of(goal), Directive::Goal | Directive::Initialization(_))
}
