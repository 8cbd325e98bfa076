//! A launched query: the requests that move it, and the events that say where it has come to.

use herbrand_engine::{Answer, Ending, Reason};
use herbrand_views::{
    Viewer,
    debugger::{Cause, Debugger, Event, Motion},
    wording,
};
use serde_json::{Value, json};

use crate::{
    adapter::Adapter,
    inspection::Inspection,
    protocol::{self, Launch, Reply, Request, THREAD},
};

pub(crate) struct Session<'s, 'h, 'a> {
    adapter: &'s mut Adapter<'h>,
    viewer: &'a Viewer<'a>,
    debugger: Debugger<'a>,
    inspection: Inspection<'a>,
    state: State,
    launch: &'s Launch,
    has_stopped: bool,
    /// Why it has stopped at an exception.
    fault: Option<String>,
    /// The last answer has been printed with a full stop.
    has_no_more: bool,
    /// The query's output has not finished its line.
    is_in_line: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// The client is still setting its breakpoints.
    Configuring,
    Running,
    Paused,
    /// It waits for a line from the debug console.
    Reading,
    Ended,
}

/// Typed in the debug console, it ends the input.
const END_OF_INPUT: &str = ":eof";

impl<'s, 'h, 'a> Session<'s, 'h, 'a> {
    pub(crate) fn new(
        adapter: &'s mut Adapter<'h>,
        viewer: &'a Viewer<'a>,
        mut debugger: Debugger<'a>,
        goal: &'a str,
        launch: &'s Launch,
    ) -> Session<'s, 'h, 'a> {
        debugger.stops.at_heads = true;
        Session {
            inspection: Inspection::new(viewer.program.db, adapter.sources.clone(), goal),
            adapter,
            viewer,
            debugger,
            state: State::Configuring,
            launch,
            has_stopped: false,
            fault: None,
            has_no_more: false,
            is_in_line: false,
        }
    }

    pub(crate) fn serve(mut self) {
        self.update_stops();
        while !self.adapter.client.is_gone {
            if self.state == State::Configuring && self.adapter.is_configured {
                let stops = self.launch.stop_on_entry && !self.launch.no_debug;
                self.say("console", &format!("?- {}", self.inspection.goal()));
                self.resume(if stops { Motion::In } else { Motion::On });
            }
            // Running first means that a pause always finds the query at a port.
            if self.state == State::Running {
                self.advance();
            }
            let client = &mut self.adapter.client;
            let request = if self.state == State::Running { client.poll() } else { client.wait() };
            request.inspect(|it| self.answer(it));
        }
    }

    fn answer(&mut self, request: &Request) {
        let command = request.command.as_str();
        let motion = match command {
            "continue" => Some(Motion::On),
            "next" => Some(Motion::Over),
            "stepIn" => Some(Motion::In),
            "stepOut" => Some(Motion::Out),
            _ => None,
        };
        let reply = match command {
            "pause" => return self.pause(request),
            "evaluate" if self.state == State::Reading => self.supply(request),
            "source" => Ok(self.inspection.source()),
            "continue" | "next" | "stepIn" | "stepOut" | "stepBack" | "reverseContinue"
            | "restartFrame" | "stackTrace" | "scopes" | "variables" | "evaluate"
            | "exceptionInfo"
                if self.state != State::Paused =>
            {
                Err("notStopped".to_owned())
            }
            _ if let Some(motion) = motion => {
                self.resume(motion);
                Ok(if motion == Motion::On {
                    json!({ "allThreadsContinued": true })
                } else {
                    Value::Null
                })
            }
            "stepBack" | "reverseContinue" | "restartFrame" => return self.go_back(request),
            "stackTrace" | "scopes" | "variables" | "evaluate" => {
                self.inspection.answer(&self.debugger, request)
            }
            "exceptionInfo" => self.exception_info(),
            _ => {
                self.adapter.answer(request, Some(self.viewer.program));
                return self.update_stops();
            }
        };
        self.adapter.client.respond(request, reply);
    }

    fn update_stops(&mut self) {
        if !self.launch.no_debug {
            let Adapter { breakpoints, sources, .. } = &*self.adapter;
            self.debugger.stops.breakpoints = breakpoints.in_program(sources, self.viewer.program);
        }
        self.debugger.stops.at_faults = self.has_filter("uncaught");
        self.debugger.stops.at_exceptions = self.has_filter("raised");
    }

    fn has_filter(&self, name: &str) -> bool {
        !self.launch.no_debug && self.adapter.filters.iter().any(|it| it == name)
    }

    fn resume(&mut self, motion: Motion) {
        self.debugger.resume(motion);
        self.state = State::Running;
    }

    fn advance(&mut self) {
        let event = self.debugger.run();
        let output = self.debugger.take_output();
        self.adapter.client.print("stdout", &output);
        self.is_in_line = output.chars().next_back().map_or(self.is_in_line, |last| last != '\n');
        match event {
            Event::Busy => {}
            Event::Stopped(Cause::Step) if !self.has_stopped => self.stop_at(Cause::Start),
            Event::Stopped(cause) => self.stop_at(cause),
            Event::Answer(answer) => self.show_answer(&answer),
            Event::Input(_) => {
                self.state = State::Reading;
                self.say(
                    "console",
                    &format!("% The query waits for input. Type a line here, or `{END_OF_INPUT}`."),
                );
            }
            Event::End(ending) => self.end(&ending),
        }
    }

    fn show_answer(&mut self, answer: &Answer) {
        let text = self.debugger.answer_text(answer);
        self.has_no_more = !self.debugger.may_go_on();
        self.say("stdout", &format!("{text}{}", if self.has_no_more { "." } else { " ;" }));
        let is_stepping = self.debugger.motion() != Motion::On;
        if is_stepping || (!self.has_no_more && self.has_filter("answers")) {
            let reason = if is_stepping { "step" } else { "answer" };
            self.stop(
                json!({ "reason": reason, "description": "Paused at an answer", "text": text }),
            );
        }
    }

    fn end(&mut self, ending: &Ending) {
        let status = wording::ending_status(ending);
        match self.debugger.reason(ending) {
            _ if *ending == Ending::Partial(Reason::Halted) => {}
            Some(reason) => self.say("stderr", &format!("% {status}: {reason}")),
            None if !self.has_no_more => self.say("stdout", "false."),
            None => {}
        }
        self.state = State::Ended;
        self.adapter.client.event("exited", json!({ "exitCode": u8::from(status == "error") }));
        self.adapter.client.event("terminated", Value::Null);
    }

    fn pause(&mut self, request: &Request) {
        let can_pause =
            matches!(self.state, State::Running | State::Reading) && !self.launch.no_debug;
        let reply = match can_pause || self.state == State::Paused {
            true => Ok(Value::Null),
            false => Err("no query is being debugged".to_owned()),
        };
        self.adapter.client.respond(request, reply);
        if can_pause {
            self.stop(json!({ "reason": "pause" }));
        }
    }

    fn go_back(&mut self, request: &Request) {
        let call = (request.command == "restartFrame")
            .then(|| self.inspection.call(&self.debugger, request));
        let call = match call.transpose() {
            Ok(call) => call,
            Err(error) => return self.adapter.client.respond(request, Err(error)),
        };
        self.adapter.client.respond(request, Ok(Value::Null));
        self.has_no_more = false;
        let cause = match call {
            Some(call) => {
                self.debugger.retry(call);
                return self.stop(json!({ "reason": "restart" }));
            }
            None if request.command == "stepBack" => self.debugger.step_back(),
            None => self.debugger.run_back(),
        };
        self.stop_at(cause);
    }

    fn supply(&mut self, request: &Request) -> Reply {
        let protocol::Evaluate { expression, context, .. } = request.arguments()?;
        match expression.trim() {
            _ if context.is_some_and(|it| it != "repl") => return Err("notStopped".to_owned()),
            END_OF_INPUT => self.debugger.close_input(),
            _ => self.debugger.supply(&format!("{expression}\n")),
        }
        self.state = State::Running;
        Ok(json!({ "result": "", "variablesReference": 0 }))
    }

    fn exception_info(&self) -> Reply {
        let description = self.fault.as_ref().ok_or("the query has not stopped at an error")?;
        Ok(json!({
            "exceptionId": self.debugger.ball().unwrap_or_else(|| "the query cannot go on".to_owned()),
            "description": description,
            "breakMode": if self.has_filter("raised") { "always" } else { "unhandled" },
        }))
    }

    fn stop_at(&mut self, cause: Cause) {
        match cause {
            Cause::Step => self.stop(json!({ "reason": "step" })),
            Cause::Start => self.stop(json!({ "reason": "entry" })),
            Cause::Breakpoint(id, problem) => {
                if let Some(problem) = problem {
                    self.say(
                        "stderr",
                        &format!("% The breakpoint's condition has no value: {problem}"),
                    );
                }
                let is_on_predicate = self.adapter.breakpoints.is_on_predicate(id);
                let reason = if is_on_predicate { "function breakpoint" } else { "breakpoint" };
                self.stop(json!({ "reason": reason, "hitBreakpointIds": [id] }));
            }
            Cause::Fault(text) => {
                self.stop(json!({ "reason": "exception", "text": text }));
                self.fault = Some(text);
            }
        }
    }

    fn stop(&mut self, mut body: Value) {
        (self.state, self.has_stopped, self.fault) = (State::Paused, true, None);
        self.inspection.clear();
        (body["threadId"], body["allThreadsStopped"]) = (THREAD.into(), true.into());
        self.adapter.client.event("stopped", body);
    }

    /// Prints a line of its own.
    fn say(&mut self, category: &str, line: &str) {
        let start = if std::mem::take(&mut self.is_in_line) { "\n" } else { "" };
        self.adapter.client.print(category, &format!("{start}{line}\n"));
    }
}
