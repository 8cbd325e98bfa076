//! A clause as a list of instructions, so that a partial proof of it is a position and a frame.

use std::sync::Arc;

use herbrand_hir::{Body, Callee, Effects, Goal, GoalKind};
use herbrand_logic::{
    Clause, ClauseRef, FxIndexSet, GoalId, Predicate, Symbol, TableMode, Term, deep,
};

use crate::condition::Literal;

pub(crate) struct Rule {
    pub(crate) source: ClauseRef,
    pub(crate) clause: Clause,
    /// The name of each variable of a frame: the clause's own, and then those that were added.
    pub(crate) variables: Vec<Symbol>,
    pub(super) code: Vec<Instruction>,
    /// For each variable, the last instruction that needs its value. The head needs it for ever.
    pub(super) last_use: Vec<usize>,
    /// The instructions that only check that a condition has no second solution. No proof shows them.
    guards: Vec<usize>,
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
    /// Stands for the id of a goal that is not in the clause's body, and comes after all that are.
    pub(crate) const UNWRITTEN: GoalId = GoalId(u32::MAX);

    /// A fact has no `body`. `effects` gives those of a goal, where text conversions matter.
    pub(super) fn new(
        predicate: &Predicate,
        source: ClauseRef,
        body: Option<&Body>,
        effects: EffectsOf<'_>,
    ) -> Rule {
        let clause = &predicate.clauses[source.index as usize];
        let (variables, code, guards) = (clause.variables().to_vec(), Vec::new(), Vec::new());
        let mut compiler = Compiler { variables, code, guards, effects };
        if let Some(body) = body {
            compiler.variables = body.variable_names(clause.variables());
            compiler.conjunction(body.root());
        }
        if let Some(&mode) = predicate.table_modes.first() {
            compiler.deny_better(&predicate.id.module, clause.head(), mode);
        }
        let Compiler { variables, code, guards, .. } = compiler;
        let mut last_use = vec![0; variables.len()];
        for (position, instruction) in code.iter().enumerate() {
            if let Instruction::Prove(literal, ..) = instruction {
                literal.goal.occurrences().for_each(|var| last_use[var.index()] = position);
            }
        }
        clause.head().occurrences().for_each(|var| last_use[var.index()] = usize::MAX);
        Rule { source, clause: clause.clone(), variables, code, last_use, guards }
    }

    pub(crate) fn literal(&self, position: usize) -> Option<(GoalId, &Literal)> {
        let Instruction::Prove(literal, _, id) = self.code.get(position)? else { return None };
        self.guards.binary_search(&position).is_err().then_some((*id, literal))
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
    guards: Vec<usize>,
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
                    this.condition(goal)
                } else {
                    this.deny(goal.part(0))
                }
                this.conjunction(goal.part(1 + branch));
            }),
            _ if goal.is_once() => self.condition(goal),
            _ => self.code.push(Instruction::Prove(Literal::of(goal), Target::of(goal), goal.id)),
        }
    }

    /// Proves the first part of a conditional or of `once/1`, which must have no other solution if
    /// Prolog takes only the first.
    fn condition(&mut self, whole: Goal<'_>) {
        let condition = whole.part(0);
        self.conjunction(condition);
        let outputs = Term::list(condition.outputs().into_iter().map(Term::Var));
        if outputs.is_ground() || !whole.takes_first_solution() {
            return;
        }
        let pair = Term::compound("-", [condition.term.clone(), outputs.clone()]);
        let pair = self.apart(condition, &pair);
        let differs = Term::compound("\\==", [pair.args()[1].clone(), outputs]);
        let another = Term::conjunction([pair.args()[0].clone(), differs]);
        let literal =
            Literal::denial(condition.module.clone(), another, condition.shared_variables());
        self.guards.push(self.code.len());
        self.code.push(Instruction::Prove(literal, Target::Other, condition.id));
    }

    fn deny(&mut self, condition: Goal<'_>) {
        let renamed = self.apart(condition, &condition.term);
        let literal = Literal::negation(condition, Term::compound("\\+", [renamed]));
        self.code.push(Instruction::Prove(literal, Target::Other, condition.id));
    }

    /// A table with a mode has a fact only if it has none with a better value.
    fn deny_better(&mut self, module: &Symbol, head: &Term, (place, mode): (usize, TableMode)) {
        let better = Term::var(self.variables.len() as u32);
        self.variables.push("Better".into());
        let mut args = head.args().to_vec();
        let own = std::mem::replace(&mut args[place], better.clone());
        let order = if mode == TableMode::Min { "@<" } else { "@>" };
        let rival = Term::apply(head.name().cloned().unwrap_or_default(), args);
        let goal = Term::conjunction([rival, Term::compound(order, [better, own])]);
        let literal = Literal::denial(module.clone(), goal, head.variables());
        self.code.push(Instruction::Prove(literal, Target::Other, Rule::UNWRITTEN));
    }

    /// Renames all variables but the condition's inputs, as other goals may bind their namesakes.
    fn apart(&mut self, condition: Goal<'_>, term: &Term) -> Term {
        let (first, inputs) = (self.variables.len(), condition.inputs());
        let mut locals = FxIndexSet::default();
        let renamed = term.substitute(&mut |var| match inputs.contains(&var) {
            true => Term::Var(var),
            false => Term::var((first + locals.insert_full(var).0) as u32),
        });
        for var in locals {
            self.variables.push(self.variables[var.index()].clone());
        }
        renamed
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
