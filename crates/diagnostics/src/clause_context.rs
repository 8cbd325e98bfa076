//! One sentence, taken apart for the rules that need no evaluation.

use herbrand_db::{Activity, Block, Db, Outline, ProgramView, Scope, TextRange};
use herbrand_hir::{Body, Callee, Goal, GoalKind, SourceMap, goals_in};
use herbrand_logic::{
    Directive, MetaArgument, PredicateId, Statement, Subterms, Symbol, Term, Var, conjuncts,
    strip_module,
};
use herbrand_settings::Settings;
use herbrand_syntax::{Located, LocatedTerm};

use crate::{message::quote, usage::is_rewritten};

/// Rules go over all that a negation or a call encloses, which takes time quadratic in this.
const MAX_NESTING: u32 = 64;

pub(crate) struct ClauseContext<'a> {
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
    /// It is loaded as it stands, and is of a kind that has a logical reading.
    pub(crate) is_plain: bool,
    text: &'a str,
}

impl<'a> ClauseContext<'a> {
    pub(crate) fn new(
        db: &'a dyn Db,
        block: Block<'a>,
        statement: &'a Statement,
        located: &'a LocatedTerm,
    ) -> ClauseContext<'a> {
        let (view, scope, root) =
            (block.program(db).view(db).as_written(), block.scope(db), located.root());
        let mut cx = ClauseContext {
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
        cx.is_plain &= !cx.is_single_sided();
        cx.is_plain &= cx.predicate().is_none_or(|id| !is_rewritten(view, &id));
        if !matches!(statement, Statement::Invalid(_)) {
            cx.lowered = cx.lower();
        }
        cx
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

    pub(crate) fn is_single_sided(&self) -> bool {
        self.statement.as_clause().is_some_and(|it| it.is_single_sided())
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

    /// As [`ClauseContext::located`], with the `call/N` that completes a closure.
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
            ((":-" | "-->" | "=>", [_, _]), Some(clause)) => {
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

fn is_run(goal: &Term) -> bool {
    matches!(Directive::of(goal), Directive::Goal | Directive::Initialization(_))
}
