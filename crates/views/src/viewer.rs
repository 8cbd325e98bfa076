//! What every view needs: the program, its notation, and names for its files and lines.

use std::{cell::RefCell, path::Path, rc::Rc};

use herbrand_db::{Activity, Contents, Definition, File, Place, ProgramView};
use herbrand_logic::{
    ClauseRef, FxIndexMap, FxIndexSet, PredicateId, Printer, Query, Symbol, names, quote_atom,
};
use herbrand_settings::nearest;
use herbrand_syntax::ReadTerm;
use serde::Deserialize;

use crate::{BadRequest, Window};

pub struct Viewer<'db> {
    pub program: ProgramView<'db>,
    /// The file that the user is looking at. Goals are read in its module.
    pub file: File,
    pub presentation: Presentation,
    folder: Option<&'db Path>,
    named: Rc<RefCell<FxIndexMap<File, String>>>,
}

/// What a client that lays out reports itself may ask of any view.
#[derive(Debug, Clone, Default, Deserialize)]
pub struct Presentation {
    /// The terms in JSON get the spaces that they have in text.
    #[serde(default)]
    pub spaced: bool,
    pub window: Option<Window>,
    /// `false` leaves the sentences under a picture out.
    pub captions: Option<bool>,
    /// A picture is not for a client that follows its links, so it holds no absolute path.
    #[serde(skip)]
    pub is_for_sharing: bool,
}

/// A predicate whose every clause is so broken that its arity is not known.
pub(crate) struct LostPredicate {
    pub(crate) name: Symbol,
    /// Of its first clause.
    pub(crate) place: Place,
}

impl<'db> Viewer<'db> {
    /// Files below `folder` are named relative to it, all others by their absolute path.
    pub fn new(program: ProgramView<'db>, file: File, folder: Option<&'db Path>) -> Viewer<'db> {
        let presentation = Presentation::default();
        Viewer { program: program.as_loaded(), file, presentation, folder, named: Rc::default() }
    }

    /// The same, for the program at another stage of loading.
    pub fn on(&self, program: ProgramView<'db>) -> Viewer<'db> {
        Viewer {
            program,
            presentation: self.presentation.clone(),
            named: self.named.clone(),
            ..*self
        }
    }

    /// The viewer of another program, whose path may be relative to this file's folder.
    pub(crate) fn open(&self, path: &Path) -> Result<Viewer<'db>, BadRequest> {
        let db = self.program.db;
        let folder = self.file.path(db).parent().unwrap_or(self.file.path(db));
        let file = db.file(&folder.join(path));
        let unreadable =
            |why: &str| BadRequest(format!("cannot read `{}`: {why}", self.file_name(file)));
        match file.contents(db) {
            Contents::Text(_) => Ok(Viewer::new(db.program(&[file]).request_view(db), file, None)),
            Contents::Missing => Err(unreadable("there is no such file")),
            Contents::Unreadable(why) => Err(unreadable(why)),
        }
    }

    /// Reads a goal, and gives the viewer to run it in. With an `occurrence`, the goal is a directive
    /// of the file, and runs on the state before it.
    pub fn read_query(
        &self,
        text: &str,
        occurrence: Option<usize>,
    ) -> Result<(Viewer<'db>, Query), BadRequest> {
        let mut queries = self.program.queries(self.file).take_while(|_| occurrence.is_some());
        match queries.find(|it| it.occurrence == occurrence && it.written.text == text) {
            Some(it) => Ok((
                self.on(self.program.seen_by(it.block.block, it.written)),
                it.written.query.clone(),
            )),
            None => Ok((self.on(self.program), self.read_goal(text)?)),
        }
    }

    /// Prints as `writeq/1` does, with the program's operators.
    pub fn printer(&self) -> Printer<'db> {
        let printer = Printer::new(self.program.top_level_notation());
        if self.presentation.spaced { printer.spaced() } else { printer }
    }

    pub fn file_name(&self, file: File) -> String {
        let path = file.path(self.program.db);
        let short = self.folder.and_then(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
        self.named.borrow_mut().entry(file).or_insert_with(|| short.display().to_string()).clone()
    }

    /// The files that reports have named so far, so that the server can give their URIs.
    pub fn named_files(&self) -> Vec<(File, String)> {
        self.named.borrow().clone().into_iter().collect()
    }

    /// `name/arity`, with its module where that is needed to call it.
    pub fn predicate_name(&self, id: &PredicateId) -> String {
        let unqualified = PredicateId { module: self.program.module().clone(), ..id.clone() };
        let reached = || self.program.definition(&unqualified).map(|it| it.id(self.program.db));
        if id.module == names::USER || *id == unqualified || reached() == Some(id) {
            return id.to_string();
        }
        format!("{}:{id}", quote_atom(&id.module))
    }

    pub fn clause_place(&self, clause: &ClauseRef) -> Option<Place> {
        Some(self.program.clause(clause)?.place(self.program.db))
    }

    /// "line 3", or "line 3 of other.pl".
    pub fn line_phrase(&self, place: Place) -> String {
        let line = place.line(self.program.db);
        if place.file == self.file {
            return format!("line {line}");
        }
        let name = place.file.path(self.program.db).file_name().unwrap_or_default();
        format!("line {line} of {}", name.display())
    }

    /// Reads a term as the file's last line would be read.
    pub fn read_term(&self, text: &str) -> Result<ReadTerm, BadRequest> {
        if text.trim().is_empty() {
            let advice = "write one such as `parent(ann, X)`";
            return Err(BadRequest(format!("the goal or term is empty; {advice}")));
        }
        let db = self.program.db;
        let is_root = self.program.program.roots(db).first() == Some(&self.file);
        let last = self.program.blocks(self.file).last().filter(|_| !is_root);
        let notation =
            last.map_or(self.program.top_level_notation(), |it| &it.block.scope(db).notation);
        let read = herbrand_syntax::read_term(text, notation);
        let shown = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let shown = &shown[..shown.floor_char_boundary(200)];
        match read.map(|read| (read.unsupported, read)) {
            Ok((None, read)) => Ok(read),
            Ok((Some(what), _)) => {
                Err(BadRequest(format!("`{shown}` uses {what}, which Herbrand does not evaluate")))
            }
            Err(error) => Err(BadRequest(format!("cannot read `{shown}`: {}", error.message))),
        }
    }

    /// Reads a goal, with or without `?-` and a full stop.
    pub fn read_goal(&self, text: &str) -> Result<Query, BadRequest> {
        // A query in the file was read with the operators and module of its own place.
        let blocks = self.program.blocks(self.file).iter();
        let mut written = blocks.flat_map(|placed| placed.block.queries(self.program.db));
        if let Some(written) = written.find(|written| written.text == text) {
            return Ok(written.query.clone());
        }
        let read = self.read_term(text.trim_start().strip_prefix("?-").unwrap_or(text))?;
        let last = self.program.blocks(self.file).last();
        let module =
            last.map_or(self.program.module(), |it| &it.block.scope(self.program.db).module);
        Ok(Query { module: module.clone(), goal: read.term, variables: read.variables })
    }

    /// The predicates that `name/arity`, `name//arity`, `module:name/arity` or a bare name stands
    /// for; with no text, all of the program's own.
    pub fn select(&self, text: Option<&str>) -> Result<Vec<Definition<'db>>, BadRequest> {
        let (db, all) = (self.program.db, self.program.definitions());
        let Some(text) = text.map(str::trim) else { return Ok(all.to_vec()) };
        let wanted = match text.rsplit_once("//").map(|(name, arity)| (name, arity.parse::<u32>()))
        {
            Some((name, Ok(arity))) if !name.is_empty() => {
                format!("{name}/{}", arity.saturating_add(2))
            }
            _ => text.to_owned(),
        };
        let spellings: [&dyn Fn(&PredicateId) -> String; 5] = [
            &|id| self.predicate_name(id),
            &|id| format!("{}:{id}", quote_atom(&id.module)),
            &|id| id.to_string(),
            &|id| format!("{}/{}", id.name, id.arity),
            &|id| id.name.to_string(),
        ];
        for spelling in spellings {
            let found: Vec<_> =
                all.iter().copied().filter(|it| spelling(it.id(db)) == wanted).collect();
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let advice = match self.nearest_predicate(&wanted) {
            Some(near) => format!("did you mean `{near}`?"),
            None => "name one of its own as `name/arity`".to_owned(),
        };
        Err(BadRequest(format!("the program does not define `{text}`; {advice}")))
    }

    /// A line for each of the first clauses that could not be read, for a host that shows no excerpts.
    pub fn syntax_errors(&self) -> String {
        let (program, db) = (self.program, self.program.db);
        let sentences = program.files().iter().flat_map(|&file| program.sentences(file));
        let loaded = sentences.filter(|it| it.block.scope(db).activity == Activity::Active);
        let lines = loaded.filter_map(|sentence| {
            let error = sentence.item.statement.as_ref().err()?;
            let line = self.line_phrase(sentence.place_of(db, error.range));
            Some(format!("% The clause on {line} is left out: {}\n", error.message))
        });
        lines.take(20).collect()
    }

    /// The predicates that the program means to define, and has no definition for.
    pub(crate) fn lost_predicates(&self) -> Vec<LostPredicate> {
        let (program, db) = (self.program, self.program.db);
        let mut lost = FxIndexMap::default();
        for sentence in program.files().iter().flat_map(|&file| program.sentences(file)) {
            let Err(error) = &sentence.item.statement else { continue };
            let is_loaded = sentence.block.scope(db).activity != Activity::Skipped;
            for (name, _) in error.seems_to_define.iter().filter(|it| is_loaded && it.1.is_none()) {
                lost.entry(name).or_insert_with(|| sentence.place(db));
            }
        }
        if !lost.is_empty() {
            let ids = program.definitions().iter().map(|definition| definition.id(db));
            let defined: FxIndexSet<_> = ids.map(|id| &id.name).collect();
            lost.retain(|name, _| !defined.contains(name));
        }
        lost.into_iter().map(|(name, place)| LostPredicate { name: name.clone(), place }).collect()
    }

    /// The program's predicate that `name/arity` is most likely a slip for.
    pub(crate) fn nearest_predicate(&self, indicator: &str) -> Option<String> {
        let ids = self.program.definitions().iter().map(|it| it.id(self.program.db));
        let known: Vec<_> = ids.map(|id| self.predicate_name(id)).collect();
        nearest(indicator, known.iter().map(String::as_str)).map(str::to_owned)
    }
}

impl LostPredicate {
    /// Whether `text` is its name, with any arity or none.
    pub(crate) fn is_meant_by(&self, text: &str) -> bool {
        let name = text.trim().rsplit_once('/').map_or(text.trim(), |(name, _)| name);
        [self.name.as_str(), &quote_atom(&self.name)].contains(&name)
    }
}
