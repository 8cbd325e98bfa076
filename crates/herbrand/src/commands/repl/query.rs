//! One query at the top level: its answers one by one, its input, and the tracer.

use std::time::{SystemTime, UNIX_EPOCH};

use herbrand_engine::{
    Answer, Ending, Limit, Reason,
    prolog::{Changes, Options, Port, Ports, Prompt},
};
use herbrand_logic::Query;
use herbrand_views::{
    Viewer,
    debugger::{Debugger, Event, Motion, StackEntry},
    top_level, wording,
};

use super::console::{Console, Key, Typed};

pub(super) struct QueryResult {
    pub(super) changes: Changes,
    pub(super) has_failed: bool,
    pub(super) has_halted: bool,
}

struct Dialogue<'c, 'a> {
    console: &'c mut Console,
    viewer: &'a Viewer<'a>,
    debugger: Debugger<'a>,
    answers: Vec<Answer>,
    /// The user has asked for all the answers.
    wants_all: bool,
    ports: usize,
}

const INTERRUPTED: Ending = Ending::Partial(Reason::Limit(Limit::Interrupted));
/// On a pipe nobody can stop a trace, so it goes on in silence after so many ports.
const PIPED_PORTS: usize = 1_000;
/// The entries of the stack, or the choices, that a key of the tracer lists.
const LISTED: usize = 20;

const TRACER_KEYS: &str = "\
    Enter, Space or c: next port    b: previous port    s: skip to the end of this goal\n    \
    u: up, to the end of its caller    r: retry this goal    l: leap to the next answer\n    \
    v: variables    g: running goals    o: open choices    a: abort";

pub(super) fn run(
    console: &mut Console,
    viewer: &Viewer<'_>,
    query: &Query,
    is_traced: bool,
) -> QueryResult {
    let mut context = viewer.program.context();
    // At a terminal there is Ctrl-C, and a game should not deal the same cards each time.
    let mut seed = console.entries();
    if console.is_terminal() {
        seed = SystemTime::now().duration_since(UNIX_EPOCH).map_or(seed, |it| it.as_nanos() as u64);
        if viewer.program.settings().steps.is_none() {
            context.budget.steps = u64::MAX;
        }
    }
    let ports = if is_traced { Ports::UntilNotrace } else { Ports::FromTrace };
    let options = Options { ports, has_console: true, seed, ..Options::default() };
    let debugger = Debugger::new(viewer, context, query, options);
    let mut dialogue =
        Dialogue { console, viewer, debugger, answers: Vec::new(), wants_all: false, ports: 0 };
    let ending = dialogue.run(context.budget.results);
    let Dialogue { console, debugger, answers, .. } = dialogue;
    console.give_back(debugger.unread_input());
    let remarks = top_level::remarks(viewer, &debugger, query, answers, ending.as_ref());
    console.end_line();
    console.write(&remarks);
    QueryResult {
        changes: debugger.into_changes(),
        has_failed: ending.as_ref().is_some_and(|it| wording::ending_status(it) == "error"),
        has_halted: ending == Some(Ending::Partial(Reason::Halted)),
    }
}

impl Dialogue<'_, '_> {
    /// `None` if the user has wanted no more answers.
    fn run(&mut self, most: usize) -> Option<Ending> {
        let mut is_last = false;
        loop {
            let event = self.debugger.run();
            self.console.write(&self.debugger.take_output());
            match event {
                _ if self.console.is_unheard() => return None,
                Event::Busy => {}
                Event::Stopped(_) if self.trace() => {}
                Event::Input(prompt) if self.read(&prompt) => {}
                Event::Stopped(_) | Event::Input(_) => return Some(INTERRUPTED),
                Event::Answer(answer) => {
                    self.console.end_line();
                    self.console.write(&self.debugger.answer_text(&answer));
                    self.answers.push(answer);
                    is_last = !self.debugger.may_go_on();
                    if is_last {
                        self.console.write(".\n");
                    } else if self.answers.len() >= most {
                        self.console.write(" ;\n");
                        return Some(Ending::Partial(Reason::Limit(Limit::Results(most))));
                    } else if self.wants_more() {
                        self.console.write(" ;\n");
                    } else {
                        self.console.write(" .\n");
                        return None;
                    }
                }
                Event::End(ending) => {
                    if ending == Ending::Complete && !is_last {
                        self.console.line("false.");
                    } else if ending == INTERRUPTED && self.console.is_terminal() {
                        // The terminal has echoed `^C`.
                        self.console.write("\n");
                    }
                    return Some(ending);
                }
            }
        }
    }

    fn wants_more(&mut self) -> bool {
        if self.debugger.motion() != Motion::In && self.ports <= PIPED_PORTS {
            self.debugger.resume(Motion::In);
        }
        while !self.wants_all {
            match self.console.reply(&[';', '*', '.']) {
                Key::Char(';' | ' ' | '\t' | 'n' | 'r') => break,
                Key::Char('*') => self.wants_all = true,
                Key::Char('\n' | '.' | 'a' | 'c') | Key::Interrupt | Key::None => return false,
                Key::Char(_) => {}
            }
        }
        true
    }

    /// False if the user has interrupted.
    fn read(&mut self, prompt: &Prompt) -> bool {
        let typed = if prompt.is_for_key {
            self.console.input_key()
        } else {
            self.console.input(&prompt.text)
        };
        match typed {
            Typed::Line(line) => self.debugger.supply(&line),
            Typed::End => self.debugger.close_input(),
            Typed::Interrupt => return false,
        }
        true
    }

    /// Shows a port, and takes the user's keys until one moves on. False if that is to abort.
    fn trace(&mut self) -> bool {
        self.console.end_line();
        if !self.console.is_terminal() {
            self.ports += 1;
            if self.ports > PIPED_PORTS {
                self.console.line("% The other ports are left out.");
                self.debugger.resume(Motion::On);
            } else {
                self.console.line(&self.debugger.port_line().0);
            }
            return true;
        }
        loop {
            let (line, _) = match self.debugger.port() {
                Some(_) => self.debugger.port_line(),
                None => (format!("   Answer: {}", self.debugger.current_call().label), None),
            };
            self.console.write(&format!("{line} ? "));
            let key = match self.console.reply(&[]) {
                Key::Char(key) => key,
                Key::Interrupt | Key::None => 'a',
            };
            let is_entering = matches!(self.debugger.port(), Some(Port::Call | Port::Redo));
            let (word, motion) = match key {
                '\n' | ' ' | 'c' => ("creep", Some(Motion::In)),
                's' => ("skip", Some(if is_entering { Motion::Over } else { Motion::In })),
                'u' => ("up", Some(Motion::Out)),
                'l' | 'n' => ("leap", Some(Motion::On)),
                'a' => ("abort", None),
                'b' => ("back", None),
                'r' => ("retry", None),
                'v' => ("variables", None),
                'g' => ("goals", None),
                'o' => ("choices", None),
                _ => ("help", None),
            };
            self.console.write(&format!("{word}\n"));
            match motion {
                Some(motion) => {
                    self.debugger.resume(motion);
                    return true;
                }
                None if key == 'a' => return false,
                None => self.inspect(key),
            }
        }
    }

    fn inspect(&mut self, key: char) {
        let line = |it: &StackEntry| {
            let place = it.place.map(|it| format!(" on {}", self.viewer.line_phrase(it)));
            format!("({}) {}{}", it.depth, it.label, place.unwrap_or_default())
        };
        let lines: Vec<_> = match key {
            'b' => return drop(self.debugger.step_back()),
            'r' => return self.debugger.retry(self.debugger.current_call().call),
            'v' => self
                .debugger
                .variables(0)
                .iter()
                .map(|it| format!("{} = {}", it.name, it.text))
                .collect(),
            'g' => self.debugger.stack(0, LISTED).iter().map(line).collect(),
            'o' => self.debugger.choices(LISTED).0.iter().map(line).collect(),
            _ => vec![TRACER_KEYS.to_owned()],
        };
        if lines.is_empty() {
            self.console.line("    none");
        }
        lines.iter().for_each(|line| self.console.line(&format!("    {line}")));
    }
}
