//! The breakpoints as the client has set them. They may come before there is a program.

use std::collections::BTreeMap;

use herbrand_db::ProgramView;
use herbrand_views::debugger::{Breakpoint, Target};
use serde_json::{Value, json};

use crate::{
    protocol::{FunctionBreakpoint, SourceBreakpoint},
    sources::Sources,
};

#[derive(Default)]
pub(crate) struct Breakpoints {
    /// By the client's path, each with its id.
    in_files: BTreeMap<String, Vec<(usize, SourceBreakpoint)>>,
    on_predicates: Vec<Breakpoint>,
    last_id: usize,
}

impl Breakpoints {
    pub(crate) fn set_in_file(&mut self, path: &str, breakpoints: Vec<SourceBreakpoint>) {
        let numbered = breakpoints.into_iter().map(|it| (self.new_id(), it)).collect();
        self.in_files.insert(path.to_owned(), numbered);
    }

    /// Gives them as the protocol describes them.
    pub(crate) fn set_on_predicates(&mut self, breakpoints: Vec<FunctionBreakpoint>) -> Vec<Value> {
        let new = |FunctionBreakpoint { name, condition }| Breakpoint {
            id: self.new_id(),
            target: Target::named(&name),
            condition: condition.filter(|it: &String| !it.trim().is_empty()),
        };
        self.on_predicates = breakpoints.into_iter().map(new).collect();
        self.on_predicates.iter().map(|it| json!({ "id": it.id, "verified": true })).collect()
    }

    pub(crate) fn is_on_predicate(&self, id: usize) -> bool {
        self.on_predicates.iter().any(|it| it.id == id)
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &str> {
        self.in_files.keys().map(String::as_str)
    }

    /// All those that a run of the program can come to.
    pub(crate) fn in_program(
        &self,
        sources: &Sources,
        program: ProgramView<'_>,
    ) -> Vec<Breakpoint> {
        let in_files = self.paths().flat_map(|path| self.placed(sources, program, path));
        let in_files = in_files.filter_map(|(id, wanted, target)| {
            let condition = wanted.condition.clone().filter(|it| !it.trim().is_empty());
            Some(Breakpoint { id, target: target?, condition })
        });
        in_files.chain(self.on_predicates.iter().cloned()).collect()
    }

    /// Those of one file, as the protocol describes them.
    pub(crate) fn describe(
        &self,
        sources: &Sources,
        program: ProgramView<'_>,
        path: &str,
    ) -> Vec<Value> {
        let message = match program.files().contains(&sources.file(program.db, path)) {
            true => "There is no clause here or below.",
            false => "The program that is being debugged does not load this file.",
        };
        let describe = |(id, wanted, target): (usize, &SourceBreakpoint, Option<Target>)| {
            let Some(place) = target.and_then(|it| it.place()) else {
                return json!({ "id": id, "verified": false, "reason": "failed", "message": message });
            };
            let range = sources.range(program.db, place);
            let column = wanted.column.map(|_| &range["column"]);
            json!({ "id": id, "verified": true, "line": range["line"], "column": column })
        };
        self.placed(sources, program, path).into_iter().map(describe).collect()
    }

    fn placed(
        &self,
        sources: &Sources,
        program: ProgramView<'_>,
        path: &str,
    ) -> Vec<(usize, &SourceBreakpoint, Option<Target>)> {
        let file = sources.file(program.db, path);
        let placed = self.in_files.get(path).into_iter().flatten().map(|(id, wanted)| {
            let offset = sources.offset(program.db, file, wanted.line, wanted.column);
            (*id, wanted, Target::near(program, file, offset))
        });
        placed.collect()
    }

    fn new_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }
}
