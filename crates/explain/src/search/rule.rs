//! A clause as a list of instructions, so that a partial proof of it is a position and a frame.

use std::sync::Arc;

use herbrand_hir::{Body, Callee, Effects, Goal, GoalKind};
use herbrand_logic::{Clause, ClauseRef, FxIndexSet, GoalId, Predicate, Symbol, Term, deep};

use crate::condition::Literal;

pub(crate) struct Rule {
    pub(crate) source: ClauseRef,
    pub(crate) clause: Clause,
    /// The name of each variable of a frame: the clause's own, and then those that were added.
    pub(crate) variables: Vec<Symbol>,
    pub(super) code: Vec<Instruction>,
    /// For each variable, the last instruction that needs its value. The head needs it for ever.
    pub(super) last_use: Vec<usize>,
}

pub(super) enum Instruction {
    Prove(Literal, Target, GoalId),
    /// Goes on at each of these, which are the branches of a disjunction.
    Fork(Vec<usize>),
    Jump(usize),
    /// The branches meet, and those that agree on all that matters from here on become one.
    Join,
}

pub(crate) enum Target {
    Defined(Arc<Predicate>),
    Undefined,
    /// A built-in, a negation, or a goal that is not known until it runs.
    Other,
}

impl Rule {
    /// A fact has no `body`. `effects` gives those of a goal, where text conversions matter.
    pub(super) fn new(
        source: ClauseRef,
        clause: &Clause,
        body: Option<&Body>,
        effects: EffectsOf<'_>,
    ) -> Rule {
        let mut compiler =
            Compiler { variables: clause.variables().to_vec(), code: Vec::new(), effects };
        if let Some(body) = body {
            compiler.variables = body.variable_names(clause.variables());
            compiler.conjunction(body.root());
        }
        let Compiler { variables, code, .. } = compiler;
        let mut last_use = vec![0; variables.len()];
        for (position, instruction) in code.iter().enumerate() {
            if let Instruction::Prove(literal, ..) = instruction {
                literal.goal.occurrences().for_each(|var| last_use[var.index()] = position);
            }
        }
        clause.head().occurrences().for_each(|var| last_use[var.index()] = usize::MAX);
        Rule { source, clause: clause.clone(), variables, code, last_use }
    }

    pub(crate) fn literal(&self, position: usize) -> Option<(GoalId, &Literal)> {
        let Instruction::Prove(literal, _, id) = self.code.get(position)? else { return None };
        Some((*id, literal))
    }
}

impl Target {
    pub(crate) fn of(goal: Goal<'_>) -> Target {
        match (goal.kind, &goal.callee) {
            (GoalKind::Call, Some(Callee::Defined(predicate))) => {
                Target::Defined(predicate.clone())
            }
            (GoalKind::Call, Some(Callee::Undefined)) => Target::Undefined,
            _ => Target::Other,
        }
    }
}

type EffectsOf<'a> = &'a mut dyn FnMut(Goal<'_>) -> Effects;

struct Compiler<'a> {
    effects: EffectsOf<'a>,
    variables: Vec<Symbol>,
    code: Vec<Instruction>,
}

impl Compiler<'_> {
    fn conjunction(&mut self, goals: Goal<'_>) {
        let mut goals: Vec<_> = goals.conjuncts().map(|it| (it, (self.effects)(it))).collect();
        // A conversion accepts more spellings than it gives, so the goals that have values go first.
        if let Some(first) = goals.iter().position(|it| it.1.contains(Effects::CONVERTS_TEXT)) {
            goals[first..].sort_by_key(|(goal, effects)| {
                let is_lookup = !effects.intersects(Effects::CONVERTS_TEXT | Effects::BUILDS_TERMS);
                !(is_lookup && goal.negated().is_none() || goal.builtin_name() == "=")
            });
        }
        for (goal, _) in goals {
            deep(|| self.goal(goal));
        }
    }

    fn goal(&mut self, goal: Goal<'_>) {
        match goal.kind {
            GoalKind::Or => {
                self.fork(goal.parts().len(), |this, branch| this.conjunction(goal.part(branch)));
            }
            GoalKind::If { .. } => self.fork(goal.parts().len() - 1, |this, branch| {
                if branch == 0 {
                    this.conjunction(goal.part(0))
                } else {
                    this.deny(goal.part(0))
                }
                this.conjunction(goal.part(1 + branch));
            }),
            _ => self.code.push(Instruction::Prove(Literal::of(goal), Target::of(goal), goal.id)),
        }
    }

    /// The condition's local variables are renamed, as the else-branch may bind their namesakes.
    fn deny(&mut self, condition: Goal<'_>) {
        let (first, mut locals) = (self.variables.len(), FxIndexSet::default());
        let renamed = condition.term.substitute(&mut |var| match condition.is_shared(var) {
            true => Term::Var(var),
            false => Term::var((first + locals.insert_full(var).0) as u32),
        });
        for var in locals {
            self.variables.push(self.variables[var.index()].clone());
        }
        let literal = Literal::negation(condition, Term::compound("\\+", [renamed]));
        self.code.push(Instruction::Prove(literal, Target::Other, condition.id));
    }

    fn fork(&mut self, branches: usize, mut compile: impl FnMut(&mut Self, usize)) {
        let fork = self.code.len();
        self.code.push(Instruction::Join);
        let (mut starts, mut ends) = (Vec::new(), Vec::new());
        for branch in 0..branches {
            starts.push(self.code.len());
            compile(self, branch);
            ends.push(self.code.len());
            self.code.push(Instruction::Join);
        }
        for end in ends {
            self.code[end] = Instruction::Jump(self.code.len());
        }
        self.code[fork] = Instruction::Fork(starts);
        self.code.push(Instruction::Join);
    }
}
