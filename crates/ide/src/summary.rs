//! The types and modes of a predicate: two lines for its hover, and a PlDoc comment to write.

use std::sync::Arc;

use herbrand_analysis::{CallReport, Standalone, Type, Types, overview};
use herbrand_db::{Db, Definition, ProgramView, TextSize};
use herbrand_logic::{Clause, Printer};
use herbrand_views::signature;

use crate::{
    Evaluation, Markup, Position,
    documentation::{Documentation, variable_in},
    fragment::Fragment,
    hover::SHOWN_FACTS,
    occurrence::{Name, Role},
};

/// A hover or a comment names at most so many modes that work.
const MAX_MODES: usize = 2;

/// Text to insert.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Insertion {
    pub title: String,
    pub offset: TextSize,
    pub text: String,
}

/// Writes what is inferred of the predicate whose name is at this place in a head, unless a PlDoc
/// line is there already.
pub fn document(db: &dyn Db, position: Position, evaluation: Evaluation) -> Option<Insertion> {
    let fragment = Fragment::at(db, position)?;
    let occurrence = fragment.occurrence_at(position.offset).filter(|it| it.role == Role::Head)?;
    let (view, Name::Predicate(id)) = (fragment.view, &occurrence.name) else { return None };
    let definition = view.definition(id)?;
    let first = view.sentences_of(definition).next()?.place(db);
    let documentation = Documentation::of_definition(view, definition);
    if first.file != position.file || documentation.is_declared {
        return None;
    }
    let source = position.file.text(db);
    let offset = start_of_comment(&source[..first.range.start().into()])?;
    let names: Vec<_> =
        documentation.parameters.iter().map(|it| variable_in(it).unwrap_or("Arg")).collect();
    let (_, reports) = infer(view, definition, evaluation, true);
    let lines: Vec<_> = working(&reports).map(|it| signature::pldoc(id, it, &names)).collect();
    let newline = if source.contains("\r\n") { "\r\n" } else { "\n" };
    Some(Insertion {
        title: format!("Write the PlDoc line {}", lines.first()?.trim_end_matches('.')),
        offset: TextSize::try_from(offset).ok()?,
        text: lines.iter().map(|line| format!("%! {line}{newline}")).collect(),
    })
}

pub(crate) fn write<'db>(
    text: &mut Markup,
    view: ProgramView<'db>,
    definition: Definition<'db>,
    evaluation: Evaluation,
) {
    let (id, clauses) = (definition.id(view.db), &definition.predicate(view.db).clauses);
    // A table has no modes to speak of, and the hover lists a small one whole.
    let is_table = clauses.iter().all(Clause::is_ground_fact);
    if is_table && clauses.len() <= SHOWN_FACTS {
        return;
    }
    let (types, reports) = infer(view, definition, evaluation, !is_table);

    let shown: Vec<_> = working(&reports).collect();
    for (number, report) in shown.iter().enumerate() {
        let text = if number == 0 { text.paragraph() } else { text.words(" · ") };
        text.code(&signature::typed(id, report));
    }
    // A generator is meant to go on, so its mode is named only if no other works.
    let mut endless = reports.iter().filter(|it| shown.is_empty() || it.determinism.is_none());
    let printer = Printer::new(view.top_level_notation()).up_to(120);
    if let Some((report, witness)) =
        endless.find_map(|it| Some((it, signature::witness(printer, it)?)))
    {
        let text = if shown.is_empty() { text.paragraph() } else { text.words(" · ") };
        text.code(&signature::mode(id, &report.mode(), ", ")).words(" loops");
        if !report.mode().ground().is_empty() {
            text.words(": ").code(&witness);
        }
    }
    // The modes name only the types that PlDoc has words for.
    let is_new = |(position, own): (usize, &Type)| {
        let stated = shown
            .first()
            .map_or_else(Type::any, |it| it.type_at(position).declarable(&Type::any()));
        !stated.is_subset(own) && (stated.is_any() || !own.is_list())
    };
    if types.success.iter().flatten().enumerate().any(is_new) {
        text.paragraph().words("Types: ").code(&signature::types(id, &types));
    }
}

/// The modes that do not loop, and of which there is something to say.
fn working(reports: &[CallReport]) -> impl Iterator<Item = &CallReport> {
    let is_known = |it: &&CallReport| it.determinism.is_some() || it.is_safe && !it.call.is_empty();
    let works = |it: &&CallReport| it.termination.ends() != Some(false) && it.success.is_some();
    reports.iter().filter(is_known).filter(works).take(MAX_MODES)
}

fn infer<'db>(
    view: ProgramView<'db>,
    definition: Definition<'db>,
    evaluation: Evaluation,
    with_modes: bool,
) -> (Arc<Types>, Vec<CallReport>) {
    let predicate = definition.predicate(view.db);
    match evaluation {
        Evaluation::Allowed => {
            let loaded = view.program.request_view(view.db);
            let modes = with_modes.then(|| loaded.overview(definition).to_vec());
            (loaded.analysis(0).types(predicate), modes.unwrap_or_default())
        }
        // What is memoised waits for the directives to run.
        Evaluation::Skipped => {
            let analyses = Standalone::observed(&view, &view);
            let modes = with_modes.then(|| overview(&analyses.context(0), predicate));
            (analyses.context(0).types(predicate), modes.unwrap_or_default())
        }
    }
}

/// Where the `%` lines start that end `before`. `None` if it does not end at the start of a line.
fn start_of_comment(before: &str) -> Option<usize> {
    let mut lines = before.split_inclusive('\n').rev().peekable();
    let indent = lines.next_if(|line| !line.ends_with('\n')).unwrap_or_default();
    // An editor reads its `-*-` settings only from the first line.
    let comment = lines.take_while(|it| {
        it.trim_start().starts_with('%') && !it.contains("-*-") && !it.contains("*/")
    });
    indent
        .trim()
        .is_empty()
        .then(|| before.len() - indent.len() - comment.map(str::len).sum::<usize>())
}
