//! A query that its host runs step by step: a top level, a tracer or a debugger.

mod frame;

use herbrand_logic::{Query, Term, Var};

pub use self::frame::Frame;
use super::{
    Changes, QueryRun,
    builtins::Input,
    cycles::Watches,
    error::{Pause, Stop},
    tracing::{CallBox, Port, Tracing},
};
use crate::{Answer, Caveats, Context, Ending, Reason};

/// A query under Prolog's strategy, which is paused between the calls of [`Execution::step`].
///
/// The same program, query, options and input give the same steps, so a host goes back in time by
/// starting again.
pub struct Execution<'a> {
    context: Context<'a>,
    options: Options,
    run: QueryRun<'a>,
    /// The call whose port it is paused at.
    paused_at: Option<CallBox>,
    /// It has started again with marks, and is on its way back to the first `trace/0`.
    is_replaying: bool,
    /// What the first run had written, and the host not yet taken, when it started again.
    unshown: String,
    ending: Option<Ending>,
    /// The steps that the host has taken by looking at terms since the machine last ran.
    inspected: std::cell::Cell<usize>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub ports: Ports,
    /// Keeps the calls that have exited, for [`Frame::children`].
    pub keeps_proof: bool,
    /// The host supplies input, and is told of output as it is written.
    pub has_console: bool,
    /// It goes on with a search that could be proved never to end.
    pub runs_loops: bool,
    /// Chooses the random numbers. With 0 they are those of `solve`.
    pub seed: u64,
}

/// Which ports are reported.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Ports {
    #[default]
    None,
    All,
    /// Those between `trace/0` and `notrace/0`. Until the first `trace/0` this costs nothing.
    FromTrace,
    /// The same, as if the query started with `trace/0`.
    UntilNotrace,
}

/// Why an [`Execution`] has paused.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Step {
    /// [`Execution::frame`] is the call that has come to this port.
    Port(Port),
    Answer(Answer),
    /// There is something for [`Execution::take_output`]. There may be at any other step too.
    Output,
    /// The query waits for [`Execution::supply`] or [`Execution::close_input`].
    Input(Prompt),
    /// Every later step is the same.
    End(Ending),
}

/// How to ask the user for input.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Prompt {
    /// Empty where the program has written a prompt of its own.
    pub text: String,
    /// One key will do, in place of a line.
    pub is_for_key: bool,
}

impl<'a> Execution<'a> {
    pub fn new(context: Context<'a>, query: &'a Query, options: Options) -> Execution<'a> {
        let is_traced = matches!(options.ports, Ports::All | Ports::UntilNotrace);
        Execution {
            context,
            options,
            run: start(context, query, options, is_traced),
            paused_at: None,
            is_replaying: false,
            unshown: String::new(),
            ending: None,
            inspected: Default::default(),
        }
    }

    /// Runs on to the next thing that the host has asked to hear of.
    pub fn step(&mut self) -> Step {
        self.run.machine.heap.fuel.spend(self.inspected.take());
        self.paused_at = None;
        loop {
            if let Some(ending) = &self.ending {
                return Step::End(ending.clone());
            }
            match self.advance() {
                Ok(Some(step)) if !self.is_replaying => return step,
                Ok(_) => {}
                Err(ending) => self.ending = Some(ending),
            }
            if self.is_replaying {
                self.run.machine.state.show_output();
            }
        }
    }

    /// The call at whose port it is paused. At any other step it is the innermost running call,
    /// or else the query.
    pub fn frame(&self) -> Frame<'_> {
        let machine = &self.run.machine;
        let running = machine.tracing.as_ref().map(|it| it.running(&machine.heap));
        Frame::new(self, self.paused_at.or(running))
    }

    /// The calls that have alternatives left, the newest first, and one for each choice.
    pub fn choices(&self) -> Vec<Frame<'_>> {
        let machine = &self.run.machine;
        let Some(tracing) = &machine.tracing else { return Vec::new() };
        let open = machine.choices.iter().skip(1).filter(|it| !it.only_fails() && !it.is_catch);
        let times = open.rev().map(|choice| choice.trail_top as usize);
        let calls = machine.heap.past_values(tracing.running_address(), times);
        calls.into_iter().map(|call| Frame::new(self, Some(CallBox(call)))).collect()
    }

    /// After an answer: whether there is any alternative left to try.
    pub fn may_go_on(&self) -> bool {
        self.ending.is_none() && self.run.machine.choices.len() > 1
    }

    /// At an exception port: what was thrown.
    pub fn ball(&mut self) -> Option<Term> {
        let machine = &mut self.run.machine;
        let (ball, _) = machine.tracing.as_ref()?.unwinding.as_ref()?;
        machine.heap.tentatively(|heap| {
            let ball = heap.load(ball);
            heap.export(&machine.atoms, ball).ok()
        })
    }

    /// The name of a variable in a term of a [`Frame`]: that which the query gives it, or else
    /// that which `write/1` would.
    pub fn variable_name(&self, var: Var) -> String {
        let QueryRun { machine, query, variables, .. } = &self.run;
        let is_it = |number: usize| {
            let value = machine.heap.deref(variables[number]);
            value.is_variable() && value.address() == var.index()
        };
        let mut names = query.variables.iter().enumerate();
        let own = names.find(|(number, name)| *name != "_" && is_it(*number));
        own.map_or_else(|| format!("_G{}", var.0), |(_, name)| name.to_string())
    }

    /// What the query has written since this was last called.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.unshown) + &self.run.machine.state.show_output()
    }

    /// Adds to the input. It needs [`Options::has_console`].
    pub fn supply(&mut self, text: &str) {
        self.run.machine.supply(text);
    }

    pub fn close_input(&mut self) {
        if let Some(input) = &mut self.run.machine.input {
            input.is_closed = true;
        }
    }

    /// What was supplied and has not been read.
    pub fn unread_input(&self) -> &str {
        self.run.machine.input.as_ref().map_or("", Input::unread)
    }

    pub fn steps(&self) -> u64 {
        self.run.machine.steps() + self.inspected.get() as u64
    }

    pub fn caveats(&self) -> Caveats {
        self.run.caveats()
    }

    /// What the query has done to the database so far.
    pub fn into_changes(mut self) -> Changes {
        self.run.machine.take_changes()
    }

    fn advance(&mut self) -> Result<Option<Step>, Ending> {
        let found = self.run.advance().and_then(|it| it.then(|| self.run.answer()).transpose());
        let pause = match found {
            Ok(Some(answer)) => return Ok(Some(Step::Answer(answer))),
            Ok(None) => return Err(self.run.exhausted()),
            Err(Stop::Pause(pause, next)) => {
                self.run.next = Some(next);
                pause
            }
            Err(Stop::End(ending)) => return Err(*ending),
            Err(_) => {
                return Err(Ending::Refused(Reason::Unavailable(self.run.machine.culprit(None))));
            }
        };
        Ok(match pause {
            Pause::Port(port, call) => {
                self.paused_at = Some(call);
                Some(Step::Port(port))
            }
            Pause::Output => Some(Step::Output),
            Pause::Input { is_for_key } => {
                // A replay has all the input of the first run, unless it has gone another way.
                self.is_replaying = false;
                Some(Step::Input(Prompt { text: self.run.machine.prompt(), is_for_key }))
            }
            Pause::Trace if self.is_replaying => {
                self.run.machine.state.show_output();
                self.is_replaying = false;
                None
            }
            Pause::Trace => {
                self.restart_with_marks();
                None
            }
        })
    }

    /// The clauses that are running were compiled without marks, so the query starts again.
    fn restart_with_marks(&mut self) {
        let input = self.run.machine.input.take().map(Input::rewound);
        self.unshown = self.take_output();
        self.run = start(self.context, self.run.query, self.options, true);
        self.run.machine.input = input;
        self.is_replaying = true;
    }
}

fn start<'a>(
    context: Context<'a>,
    query: &'a Query,
    options: Options,
    is_traced: bool,
) -> QueryRun<'a> {
    let watches = if options.runs_loops { Watches::default() } else { Watches::in_passing() };
    QueryRun::prepared(context, query, watches, |machine, variables| {
        machine.input = options.has_console.then(Input::default);
        machine.state.random.seed(options.seed.wrapping_add(1));
        machine.pauses_at_trace = options.ports == Ports::FromTrace;
        if is_traced {
            let goal =
                machine.heap.import(&mut machine.atoms, &query.goal, &mut variables.to_vec());
            let mut tracing = Tracing::new(&mut machine.heap, goal, variables);
            tracing.keeps_proof = options.keeps_proof;
            tracing.is_on = options.ports != Ports::FromTrace;
            tracing.has_switch = options.ports != Ports::All;
            machine.tracing = Some(Box::new(tracing));
        }
    })
}
