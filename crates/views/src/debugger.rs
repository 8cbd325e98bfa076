//! Moves through a query's ports, forwards and back. The tracer, the top level and the debug
//! adapter all drive it.
//!
//! A run is deterministic, so a moment is just a count of ports and answers. To go back, the query
//! starts again with the same input, and runs in silence up to that count.

mod breakpoints;
mod places;
mod stack;
mod values;

use herbrand_engine::{
    Answer, Caveats, Context, Ending, Limit, Reason,
    prolog::{Changes, Execution, Options, Port, Ports, Prompt, Step},
};
use herbrand_logic::{Notation, Printer, Program as _, Query, Term};

use self::places::Places;
pub use self::{
    breakpoints::{Breakpoint, Target},
    places::written_goal,
    stack::StackEntry,
    values::Value,
};
use crate::{Viewer, answer_text, wording};

pub struct Debugger<'a> {
    pub stops: Stops,
    viewer: &'a Viewer<'a>,
    context: Context<'a>,
    query: &'a Query,
    options: Options,
    notation: Notation,
    places: Places<'a>,
    run: Execution<'a>,
    /// The ports and answers so far.
    time: u64,
    /// `None` at an answer, and before the first port.
    port: Option<Port>,
    exception: Option<Exception>,
    course: Course,
    /// When the fault happened that it has last gone back to.
    shown_fault: Option<u64>,
    /// All that the query was given to read, and whether that has ended.
    input: (String, bool),
    /// What an abandoned run wrote, and the host has not taken.
    output: String,
}

/// Where the debugger stops, apart from the end of a step.
#[derive(Debug, Clone, Default)]
pub struct Stops {
    pub breakpoints: Vec<Breakpoint>,
    /// The unify ports count, which other tracers pass over. It must not change during a run.
    pub at_heads: bool,
    /// Wherever an exception is raised.
    pub at_exceptions: bool,
    /// Where the fault is that ends the query. That is known only at the end, so it goes back.
    pub at_faults: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    /// To the next port.
    In,
    /// To the next port that is not within a goal of this clause.
    Over,
    /// Until this clause is left.
    Out,
    /// To one of the [`Stops`].
    On,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Event {
    /// It is on its way, and lets the host look up.
    Busy,
    Stopped(Cause),
    Answer(Answer),
    Input(Prompt),
    End(Ending),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Cause {
    Step,
    /// It has gone back as far as it can.
    Start,
    /// The id of the breakpoint, and why its condition could not be decided.
    Breakpoint(usize, Option<String>),
    /// In words.
    Fault(String),
}

/// A motion, and the time and depth that it started from.
#[derive(Clone, Copy)]
struct Course {
    motion: Motion,
    since: u64,
    level: usize,
}

/// The latest exception.
struct Exception {
    ball: Term,
    raised_at: u64,
    /// The call that it leaves next, unless that catches it.
    next_call: Option<usize>,
}

/// The ports that are passed before the host may look up.
const SLICE: usize = 2_000;

impl<'a> Debugger<'a> {
    /// `context` is that of the viewer's program, with the budget for this run.
    pub fn new(
        viewer: &'a Viewer<'a>,
        context: Context<'a>,
        query: &'a Query,
        options: Options,
    ) -> Debugger<'a> {
        Debugger {
            stops: Stops::default(),
            viewer,
            context,
            query,
            options,
            notation: viewer.program.notation(),
            places: Places::new(viewer.program),
            run: Execution::new(context, query, options),
            time: 0,
            port: None,
            exception: None,
            course: Course { motion: Motion::In, since: 0, level: 0 },
            shown_fault: None,
            input: (String::new(), false),
            output: String::new(),
        }
    }

    /// Says how far [`Debugger::run`] is to go from here.
    pub fn resume(&mut self, motion: Motion) {
        self.course = Course { motion, since: self.time, level: self.level().max(1) };
    }

    pub fn motion(&self) -> Motion {
        self.course.motion
    }

    pub fn run(&mut self) -> Event {
        for _ in 0..SLICE {
            match self.tick() {
                Step::Port(port) => {
                    if let Some(cause) = self.stop_here().or_else(|| self.end_of_step(port)) {
                        return Event::Stopped(cause);
                    }
                }
                Step::Answer(answer) => return Event::Answer(answer),
                Step::Output => break,
                Step::Input(prompt) => return Event::Input(prompt),
                Step::End(ending) => return self.end(ending),
            }
        }
        Event::Busy
    }

    /// Goes to the port or answer before this one.
    pub fn step_back(&mut self) -> Cause {
        let cause = if self.time > 1 { Cause::Step } else { Cause::Start };
        self.go_back_to(self.time.saturating_sub(1).max(1));
        cause
    }

    /// Goes back to the last of the [`Stops`] before this moment, or else to the first port.
    pub fn run_back(&mut self) -> Cause {
        let mut last = (1, Cause::Start);
        self.replay(self.time.saturating_sub(1), |this| {
            if let Some(cause) = this.stop_here() {
                last = (this.time, cause);
            }
        });
        self.go_back_to(last.0);
        last.1
    }

    /// Goes back to the call port of a running call, or to the first port for the query.
    pub fn retry(&mut self, call: usize) {
        let mut called_at = 1;
        self.replay(self.time, |this| {
            if this.port == Some(Port::Call) && this.run.frame().id() == call {
                called_at = this.time;
            }
        });
        self.go_back_to(called_at);
    }

    /// The same query with the same input, which has all its ports and has not started.
    pub(crate) fn twin(&self, context: Context<'a>) -> Debugger<'a> {
        let options = Options { ports: Ports::All, ..self.options };
        Debugger {
            input: self.input.clone(),
            ..Debugger::new(self.viewer, context, self.query, options)
        }
    }

    /// Goes to where the exception is raised that ends the query. False if none does.
    pub(crate) fn go_to_error(&mut self) -> bool {
        self.replay(u64::MAX, |_| {});
        let has_error = matches!(self.tick(), Step::End(Ending::Error(_)));
        let raised_at = self.exception.as_ref().map(|it| it.raised_at).filter(|_| has_error);
        raised_at.inspect(|&time| self.go_back_to(time)).is_some()
    }

    pub fn supply(&mut self, text: &str) {
        self.input.0.push_str(text);
        self.run.supply(text);
    }

    pub fn close_input(&mut self) {
        self.input.1 = true;
        self.run.close_input();
    }

    pub fn unread_input(&self) -> &str {
        self.run.unread_input()
    }

    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output) + &self.run.take_output()
    }

    /// After an answer: whether there is any alternative left to try.
    pub fn may_go_on(&self) -> bool {
        self.run.may_go_on()
    }

    pub fn port(&self) -> Option<Port> {
        self.port
    }

    /// At an exception port: what was thrown.
    pub fn ball(&self) -> Option<String> {
        let exception = self.exception.as_ref().filter(|_| self.port == Some(Port::Exception))?;
        Some(self.printer().named(&[]).up_to(2000).print(&exception.ball))
    }

    pub fn answer_text(&self, answer: &Answer) -> String {
        answer_text(self.printer().spaced(), self.query, answer)
    }

    /// Why the query has ended before its last answer, in words.
    pub fn reason(&self, ending: &Ending) -> Option<String> {
        match ending {
            Ending::Complete => None,
            Ending::Error(ball) => Some(wording::error(self.printer().named(&[]), ball)),
            Ending::Partial(reason) | Ending::Refused(reason) => {
                Some(wording::reason(self.viewer, reason, &self.query.variables))
            }
        }
    }

    pub fn caveats(&self) -> Caveats {
        self.run.caveats()
    }

    pub fn steps(&self) -> u64 {
        self.run.steps()
    }

    pub fn into_changes(self) -> Changes {
        self.run.into_changes()
    }

    pub(crate) fn printer(&self) -> Printer<'_> {
        Printer::new(&self.notation)
    }

    /// Takes one step of the run, and keeps the time.
    fn tick(&mut self) -> Step {
        let mut step = self.run.step();
        while step == Step::Port(Port::Unify) && !self.stops.at_heads {
            step = self.run.step();
        }
        match step {
            Step::Port(port) => (self.time, self.port) = (self.time + 1, Some(port)),
            Step::Answer(_) => (self.time, self.port) = (self.time + 1, None),
            _ => {}
        }
        if step == Step::Port(Port::Exception) {
            self.follow_exception();
        }
        step
    }

    fn follow_exception(&mut self) {
        let ball = self.run.ball().unwrap_or(Term::NIL);
        let frame = self.run.frame();
        let same =
            self.exception.take().filter(|it| it.next_call == Some(frame.id()) && it.ball == ball);
        let raised_at = same.map_or(self.time, |it| it.raised_at);
        let next_call = frame.parent().map(|it| it.id());
        self.exception = Some(Exception { ball, raised_at, next_call });
    }

    /// The depth of the goals of the clause that it is in.
    fn level(&self) -> usize {
        self.run.frame().depth() + usize::from(self.port == Some(Port::Unify))
    }

    fn end_of_step(&self, port: Port) -> Option<Cause> {
        let is_leaving = matches!(port, Port::Exit | Port::Fail | Port::Exception);
        let has_arrived = match self.course.motion {
            Motion::In => true,
            Motion::Over => self.level() <= self.course.level,
            Motion::Out => is_leaving && self.level() < self.course.level,
            Motion::On => false,
        };
        has_arrived.then_some(Cause::Step)
    }

    fn stop_here(&self) -> Option<Cause> {
        match &self.exception {
            Some(it) if self.stops.at_exceptions && it.raised_at == self.time => {
                self.reason(&Ending::Error(it.ball.clone())).map(Cause::Fault)
            }
            _ => self.breakpoint_here(),
        }
    }

    fn end(&mut self, ending: Ending) -> Event {
        let fault = match &ending {
            // If it was raised before this motion began, the user has seen it.
            Ending::Error(_) => {
                self.exception.as_ref().map(|it| it.raised_at).filter(|&it| it > self.course.since)
            }
            Ending::Refused(_) | Ending::Partial(Reason::Loops) => Some(self.time),
            Ending::Partial(Reason::Limit(Limit::Interrupted)) => None,
            Ending::Partial(Reason::Limit(_)) => Some(self.time),
            _ => None,
        };
        match (fault, self.reason(&ending)) {
            (Some(time), Some(reason)) if self.stops.at_faults && self.shown_fault < fault => {
                self.go_back_to(time);
                self.shown_fault = fault;
                Event::Stopped(Cause::Fault(reason))
            }
            _ => Event::End(ending),
        }
    }

    fn go_back_to(&mut self, time: u64) {
        self.replay(time, |_| {});
        self.shown_fault = self.shown_fault.filter(|&it| it <= time);
    }

    /// Starts again, and runs in silence up to `time`. `visit` sees each port on the way.
    fn replay(&mut self, time: u64, mut visit: impl FnMut(&Debugger<'a>)) {
        self.output = self.take_output();
        // When a loop is proved depends on how much the host has looked at, so that is left out.
        let options = Options { runs_loops: true, ..self.options };
        self.run = Execution::new(self.context, self.query, options);
        (self.time, self.port, self.exception) = (0, None, None);
        self.run.supply(&self.input.0);
        if self.input.1 {
            self.run.close_input();
        }
        while self.time < time {
            match self.tick() {
                Step::Port(_) => visit(self),
                Step::Answer(_) | Step::Output => _ = self.run.take_output(),
                Step::Input(_) | Step::End(_) => break,
            }
        }
        self.run.take_output();
    }
}
