//! The life of the adapter: it is configured, launches one query, and ends.

use herbrand_db::{Contents, Database, Db, ProgramView, TextRange};
use herbrand_engine::{
    Context,
    prolog::{Options, Ports},
};
use herbrand_views::{
    Viewer,
    debugger::{Debugger, Target, written_goal},
};
use serde_json::{Value, json};

use crate::{
    Host,
    breakpoints::Breakpoints,
    client::Client,
    protocol::{self, Launch, Reply, Request, THREAD},
    session::Session,
    sources::Sources,
};

pub(crate) struct Adapter<'a> {
    pub(crate) client: Client<'a>,
    pub(crate) sources: Sources,
    pub(crate) breakpoints: Breakpoints,
    /// The exception filters that are on.
    pub(crate) filters: Vec<String>,
    /// The client has set all its breakpoints.
    pub(crate) is_configured: bool,
    host: &'a Host<'a>,
}

const NO_GOAL: &str =
    "there is nothing to debug: give a `goal`, or write one as a comment: `% ?- Goal.`";

impl<'a> Adapter<'a> {
    pub(crate) fn new(client: Client<'a>, host: &'a Host<'a>) -> Adapter<'a> {
        Adapter {
            client,
            sources: Sources { folder: host.folder.to_owned(), first: (1, 1), unsaved: None },
            breakpoints: Breakpoints::default(),
            filters: vec!["uncaught".to_owned(), "answers".to_owned()],
            is_configured: false,
            host,
        }
    }

    pub(crate) fn serve(mut self) {
        while let Some(request) = self.client.wait() {
            if request.command != "launch" {
                self.answer(&request, None);
            } else if let Err(error) = request.arguments().and_then(|it| self.launch(&request, &it))
            {
                self.client.respond(&request, Err(error));
            }
        }
    }

    /// Answers a request that does not move or inspect the query. `program` is the launched one.
    pub(crate) fn answer(&mut self, request: &Request, program: Option<ProgramView<'_>>) {
        let reply = self.reply(request, program);
        let is_initialized = request.command == "initialize" && reply.is_ok();
        self.client.respond(request, reply);
        if is_initialized {
            self.client.event("initialized", Value::Null);
        }
        self.client.is_gone |= request.command == "disconnect";
    }

    fn reply(&mut self, request: &Request, program: Option<ProgramView<'_>>) -> Reply {
        Ok(match request.command.as_str() {
            "initialize" => {
                let arguments: protocol::Initialize = request.arguments()?;
                if arguments.path_format.is_some_and(|it| it != "path") {
                    return Err(
                        "files must be named by paths; set `pathFormat` to `path`".to_owned()
                    );
                }
                let first = |starts_at_1: Option<bool>| u32::from(starts_at_1.unwrap_or(true));
                self.sources.first =
                    (first(arguments.lines_start_at1), first(arguments.columns_start_at1));
                protocol::capabilities()
            }
            "setBreakpoints" => {
                let protocol::SetBreakpoints { source, breakpoints } = request.arguments()?;
                self.breakpoints.set_in_file(&source.path, breakpoints);
                let describe = |program: ProgramView<'_>| {
                    self.breakpoints.describe(&self.sources, program, &source.path)
                };
                json!({ "breakpoints": self.with_program(program, &source.path, describe) })
            }
            "setFunctionBreakpoints" => {
                let protocol::SetFunctionBreakpoints { breakpoints } = request.arguments()?;
                json!({ "breakpoints": self.breakpoints.set_on_predicates(breakpoints) })
            }
            "setExceptionBreakpoints" => {
                self.filters = request.arguments::<protocol::SetExceptionBreakpoints>()?.filters;
                Value::Null
            }
            "breakpointLocations" => {
                let wanted: protocol::BreakpointLocations = request.arguments()?;
                let list = |program: ProgramView<'_>| self.breakpoint_locations(program, &wanted);
                json!({ "breakpoints": self.with_program(program, &wanted.source.path, list) })
            }
            "configurationDone" => {
                self.is_configured = true;
                Value::Null
            }
            "threads" => json!({ "threads": [{ "id": THREAD, "name": "query" }] }),
            "disconnect" => Value::Null,
            "launch" => return Err("a query is launched already; start another adapter".to_owned()),
            other if program.is_none() => {
                return Err(format!("`{other}` needs a query; send `launch` first"));
            }
            other => return Err(format!("this adapter has no request `{other}`")),
        })
    }

    /// Returns once the client is gone, unless the query cannot be started.
    fn launch(&mut self, request: &Request, launch: &Launch) -> Result<(), String> {
        let mut db = (self.host.new_database)();
        self.sources.folder = self.host.folder.join(launch.cwd.as_deref().unwrap_or_default());
        if let Some(text) = &launch.text {
            db.set_contents(&self.sources.folder.join(&launch.program), text.clone().into());
            self.sources.unsaved = Some(launch.program.clone());
        }
        self.text_of(&db, &launch.program)?;
        let input = launch.input.as_ref().map(|path| self.text_of(&db, path)).transpose()?;
        let file = self.sources.file(&db, &launch.program);
        let viewer =
            Viewer::new(db.program(&[file]).request_view(&db), file, Some(self.host.folder));
        let (goal, occurrence) = match launch.goal.clone().filter(|it| !it.trim().is_empty()) {
            Some(goal) => (goal, launch.occurrence),
            None => written_goal(&viewer, launch.line).ok_or(NO_GOAL)?,
        };
        let goal = goal.as_str();
        let (viewer, query) = &viewer.read_query(goal, occurrence).map_err(|error| error.0)?;
        let ports = if launch.no_debug { Ports::None } else { Ports::All };
        let options = Options { ports, has_console: true, ..Options::default() };
        let mut debugger = Debugger::new(viewer, unhurried(viewer), query, options);
        debugger.locate_query(goal, occurrence);
        if let Some(input) = input {
            debugger.supply(input);
            debugger.close_input();
        }
        self.client.respond(request, Ok(Value::Null));
        self.client.print("stderr", &viewer.syntax_errors());
        // Those that came before the launch were placed in their file alone.
        let paths = self.breakpoints.paths();
        for breakpoint in
            paths.flat_map(|it| self.breakpoints.describe(&self.sources, viewer.program, it))
        {
            self.client
                .event("breakpoint", json!({ "reason": "changed", "breakpoint": breakpoint }));
        }
        Session::new(self, viewer, debugger, goal, launch).serve();
        Ok(())
    }

    fn text_of<'db>(&self, db: &'db Database, path: &str) -> Result<&'db str, String> {
        match self.sources.file(db, path).contents(db) {
            Contents::Text(text) => Ok(text),
            Contents::Missing => Err(format!("cannot read `{path}`: there is no such file")),
            Contents::Unreadable(why) => Err(format!("cannot read `{path}`: {why}")),
        }
    }

    /// Before the launch, a file is taken for a program of its own.
    fn with_program<T>(
        &self,
        launched: Option<ProgramView<'_>>,
        path: &str,
        work: impl FnOnce(ProgramView<'_>) -> T,
    ) -> T {
        match launched {
            Some(program) => work(program),
            None => {
                let db = (self.host.new_database)();
                work(db.program(&[self.sources.file(&db, path)]).request_view(&db).as_written())
            }
        }
    }

    fn breakpoint_locations(
        &self,
        program: ProgramView<'_>,
        wanted: &protocol::BreakpointLocations,
    ) -> Vec<Value> {
        let (db, sources) = (program.db, &self.sources);
        let file = sources.file(db, &wanted.source.path);
        let start = sources.offset(db, file, wanted.line, wanted.column);
        let end = sources.offset(
            db,
            file,
            wanted.end_line.unwrap_or(wanted.line),
            wanted.end_column.or(Some(u32::MAX)),
        );
        let targets = Target::within(program, file, TextRange::new(start, end.max(start)));
        targets.iter().filter_map(Target::place).map(|it| sources.range(db, it)).collect()
    }
}

/// The user can pause the query, so only the settings limit its steps.
fn unhurried<'a>(viewer: &'a Viewer<'_>) -> Context<'a> {
    let mut context = viewer.program.context();
    if viewer.program.settings().steps.is_none() {
        context.budget.steps = u64::MAX;
    }
    context
}
