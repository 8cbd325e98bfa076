//! The goals that Prolog runs while it loads a program, in order.

use herbrand_logic::{Directive, Notation, Query, Symbol, Term, conjuncts, strip_module};
use rustc_hash::FxHashMap;

use crate::{Block, Db, File, Program, load::load};

/// One goal to run. It holds no position, so a change of layout runs nothing again.
#[derive(Debug, Clone, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Step {
    pub(crate) query: Query,
    pub(crate) notation: Notation,
    /// Prolog runs it as it is written here. Otherwise all that it may change is unknown.
    pub(crate) is_certain: bool,
    /// It is the part of a directive after a load, and runs only if the step before it succeeded.
    pub(crate) continues: bool,
}

/// The steps, and where the blocks stand between them.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Schedule<'db> {
    /// Each with the block that ends in its directive.
    steps: Vec<(Block<'db>, Step)>,
    /// How many steps, and how many blocks, come before each block.
    places: FxHashMap<Block<'db>, (u32, u32)>,
    first_steps: FxHashMap<Block<'db>, u32>,
    /// For each included file, the loaded file that it is part of.
    owners: FxHashMap<File, File>,
    /// Initialization goals that wait for the end of their file.
    after_file: Vec<(Block<'db>, Step)>,
    /// Those that wait for the end of the program.
    after_program: Vec<(Block<'db>, Step)>,
    /// The goals of the current directive that are in no step yet.
    pending: Vec<Term>,
    /// The variables that the steps of the current directive have.
    variables_used: Option<u32>,
}

#[salsa::tracked(returns(deref))]
pub(crate) fn steps(db: &dyn Db, program: Program) -> Vec<Step> {
    load(db, program).schedule.steps.iter().map(|(_, step)| step.clone()).collect()
}

impl Step {
    /// A step of a directive, before it has its goal.
    pub(crate) fn new(
        module: Symbol,
        variables: Vec<Symbol>,
        notation: Notation,
        is_certain: bool,
    ) -> Step {
        Step {
            query: Query { module, goal: Term::TRUE, variables },
            notation,
            is_certain,
            continues: false,
        }
    }

    fn with_goal(&self, goal: Term) -> Step {
        Step { query: Query { goal, ..self.query.clone() }, ..self.clone() }
    }
}

impl<'db> Schedule<'db> {
    /// The number of the first step that sees the clauses of a block.
    pub(crate) fn moment(&self, block: Block<'db>) -> u32 {
        self.place(block).0
    }

    /// Its moment, and its number in the order of loading.
    pub(crate) fn place(&self, block: Block<'db>) -> (u32, u32) {
        self.places.get(&block).copied().unwrap_or_default()
    }

    pub(crate) fn block_of(&self, step: u32) -> Option<Block<'db>> {
        Some(self.steps.get(step as usize)?.0)
    }

    pub(crate) fn step_of(&self, block: Block<'db>) -> Option<u32> {
        self.first_steps.get(&block).copied()
    }

    pub(crate) fn owner(&self, file: File) -> File {
        self.owners.get(&file).copied().unwrap_or(file)
    }

    pub(crate) fn add_include(&mut self, file: File, into: File) {
        self.owners.insert(file, self.owner(into));
    }

    pub(crate) fn add_block(&mut self, block: Block<'db>) {
        self.places.insert(block, (self.steps.len() as u32, self.places.len() as u32));
    }

    /// Takes the next conjunct of the directive that ends `block`, before the loader obeys it.
    pub(crate) fn add_goal(&mut self, block: Block<'db>, template: &Step, goal: &Term) {
        // A declaration whose arguments an earlier goal may bind can only be run.
        let is_computed = !self.pending.is_empty() && !goal.is_ground();
        match Directive::of(goal) {
            Directive::Goal => self.pending.push(goal.clone()),
            _ if is_computed || sets_flag(goal) => self.pending.push(goal.clone()),
            Directive::Initialization(inner) => {
                self.add_initialization(block, template, goal, inner)
            }
            _ => {}
        }
    }

    /// Makes a step of the goals so far. For the goals of the same directive that follow, it gives
    /// what [`Schedule::resume`] takes.
    pub(crate) fn flush(&mut self, block: Block<'db>, template: &Step) -> Option<u32> {
        let used = self.variables_used.take();
        if self.pending.is_empty() {
            return used;
        }
        let goal = Term::conjunction(std::mem::take(&mut self.pending));
        // Variables are numbered as they first occur.
        let is_linked = used.is_some_and(|used| goal.occurrences().any(|var| var.0 < used));
        let (bound, is_certain) = (goal.variable_bound(), template.is_certain && !is_linked);
        self.push(
            block,
            Step { is_certain, continues: used.is_some(), ..template.with_goal(goal) },
        );
        Some(bound.max(used.unwrap_or(0)))
    }

    /// Goes on with a directive after a file that it loads.
    pub(crate) fn resume(&mut self, variables_used: Option<u32>) {
        self.variables_used = variables_used;
    }

    /// Gives what [`Schedule::end_file`] takes.
    pub(crate) fn start_file(&self) -> usize {
        self.after_file.len()
    }

    pub(crate) fn end_file(&mut self, start: usize) {
        self.after_file.split_off(start).into_iter().for_each(|(block, it)| self.push(block, it));
    }

    pub(crate) fn end_program(&mut self) {
        std::mem::take(&mut self.after_program)
            .into_iter()
            .for_each(|(block, it)| self.push(block, it));
    }

    fn add_initialization(
        &mut self,
        block: Block<'db>,
        template: &Step,
        whole: &Term,
        goal: &Term,
    ) {
        let (module, whole) = strip_module(whole);
        let mut step = template.with_goal(goal.clone());
        step.query.module = module.unwrap_or(&template.query.module).clone();
        match whole.args().get(1).map_or(Some("after_load"), |it| Some(it.as_atom()?.as_str())) {
            Some("now") => self.pending.extend(conjuncts(goal).into_iter().cloned()),
            Some("after_load") => self.after_file.push((block, step)),
            Some("program") => self.after_program.push((block, step)),
            // `main` takes the place of the top level, and the others are for saved states.
            _ => {}
        }
    }

    fn push(&mut self, block: Block<'db>, step: Step) {
        self.first_steps.entry(block).or_insert(self.steps.len() as u32);
        self.steps.push((block, step));
    }
}

/// The loader itself obeys the flags for quotes.
fn sets_flag(goal: &Term) -> bool {
    match strip_module(goal).1.shape() {
        Some(("set_prolog_flag", [flag, _])) => {
            !flag.name().is_some_and(|it| it.ends_with("_quotes"))
        }
        Some(("create_prolog_flag", [_, _, _])) => true,
        _ => false,
    }
}
