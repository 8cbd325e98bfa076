//! A clause as a list of instructions, so that a partial proof of it is a position and a frame.

use herbrand_logic::{
    Clause, ClauseRef, FxIndexSet, Goal, Program, Symbol, Term, Var, conjuncts, deep, disjuncts,
};

use crate::{
    condition::Literal,
    scope::{Occurrences, Target, clause_variables, negated, target},
};

pub(crate) struct Rule {
    pub(crate) source: ClauseRef,
    pub(crate) clause: Clause,
    pub(super) code: Vec<Instruction>,
    /// For each variable, the last instruction that needs its value. The head needs it for ever.
    pub(super) last_use: Vec<usize>,
}

pub(super) enum Instruction {
    Prove(Literal, Target),
    /// Goes on at each of these, which are the branches of a disjunction.
    Fork(Vec<usize>),
    Jump(usize),
    /// The branches meet, and those that agree on all that matters from here on become one.
    Join,
}

impl Rule {
    pub(super) fn new(
        program: &dyn Program,
        module: &Symbol,
        source: ClauseRef,
        clause: &Clause,
    ) -> Rule {
        let mut last_use = vec![0; clause.variables().len()];
        let mut code = Vec::new();
        if !clause.is_fact() {
            let outer = clause_variables(program, module, clause);
            let occurrences = Occurrences::of([clause.head(), clause.body()]);
            Compiler { program, outer, occurrences, code: &mut code }.body(module, clause.body());
        }
        for (position, instruction) in code.iter().enumerate() {
            if let Instruction::Prove(literal, _) = instruction {
                literal.goal.occurrences().for_each(|var| last_use[var.index()] = position);
            }
        }
        clause.head().occurrences().for_each(|var| last_use[var.index()] = usize::MAX);
        Rule { source, clause: clause.clone(), code, last_use }
    }

    pub(crate) fn literal(&self, position: usize) -> Option<&Literal> {
        if let Instruction::Prove(literal, _) = self.code.get(position)? {
            Some(literal)
        } else {
            None
        }
    }
}

struct Compiler<'a> {
    program: &'a dyn Program,
    outer: FxIndexSet<Var>,
    occurrences: Occurrences,
    code: &'a mut Vec<Instruction>,
}

impl Compiler<'_> {
    fn body(&mut self, module: &Symbol, body: &Term) {
        for goal in conjuncts(body) {
            deep(|| self.goal(module, goal));
        }
    }

    fn goal(&mut self, module: &Symbol, goal: &Term) {
        match Goal::of(goal) {
            Goal::Or(..) => {
                let branches = disjuncts(goal);
                self.fork(branches.len(), |this, branch| this.body(module, branches[branch]));
            }
            Goal::If { condition, then, otherwise, .. } => {
                let branches = 1 + usize::from(otherwise.is_some());
                self.fork(branches, |this, branch| match otherwise.filter(|_| branch == 1) {
                    None => [condition, then].into_iter().for_each(|part| this.body(module, part)),
                    Some(otherwise) => {
                        let own = this.occurrences.own_variables(condition, then);
                        this.literal(module, Term::compound("\\+", [condition.clone()]), &own);
                        this.body(module, otherwise);
                    }
                });
            }
            Goal::Qualified(Term::Atom(module), inner) => self.body(module, inner),
            _ => self.literal(module, goal.clone(), &FxIndexSet::default()),
        }
    }

    fn literal(&mut self, module: &Symbol, goal: Term, local: &FxIndexSet<Var>) {
        let (module, goal, target) = target(self.program, module, &goal);
        let shared = negated(self.program, &module, &goal).map(|_| {
            let variables = goal.variables().into_iter();
            let shared = variables.filter(|var| self.outer.contains(var) && !local.contains(var));
            Term::list(shared.map(Term::Var))
        });
        self.code.push(Instruction::Prove(Literal { module, goal, shared }, target));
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
