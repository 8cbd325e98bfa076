//! The types of predicates, and the determinism and termination of their modes.

use herbrand_analysis::{CallReport, Instantiation, Loop, Mode, Termination};
use herbrand_db::Definition;
use serde::{Deserialize, Serialize};

use crate::{BadRequest, Format, Report, Text, Viewer, signature, slice};

/// Unless the request has a limit, a report has at most so many predicates.
const MAX_PREDICATES: usize = 1_000;

#[derive(Debug, Clone, Default, Deserialize)]
pub struct AnalyzeRequest {
    pub pred: Option<String>,
    /// Such as `append(+,+,-)`.
    pub mode: Option<String>,
    pub limit: Option<usize>,
}

#[derive(Serialize)]
struct AnalysisReport {
    predicates: Vec<PredicateReport>,
    truncated: bool,
}

#[derive(Serialize)]
struct PredicateReport {
    predicate: String,
    types: Vec<String>,
    modes: Vec<ModeReport>,
}

#[derive(Serialize)]
struct ModeReport {
    mode: String,
    terminates: Option<bool>,
    /// It is proved to end only if the numbers in its inputs are integers.
    assumes_integers: bool,
    witness: Option<String>,
    slice: Option<Vec<slice::Row>>,
    determinism: Option<String>,
    /// True if no such call raises an instantiation error, and null if that is not known.
    safe: Option<bool>,
    /// For each argument, whether it is proved to be ground in every answer.
    ground: Vec<bool>,
    /// The hover's line, which assumes inputs of the types that it names.
    signature: String,
}

/// One mode, for any ground inputs and for inputs of the types that the predicate accepts.
struct Findings {
    plain: CallReport,
    typed: CallReport,
}

pub(crate) fn run(
    viewer: &Viewer<'_>,
    request: &AnalyzeRequest,
    format: Format,
) -> Result<Report, BadRequest> {
    let asked = request.mode.as_deref().map(read_mode).transpose()?;
    let mut definitions =
        viewer.select(asked.as_ref().map(|it| &*it.0).or(request.pred.as_deref()))?;
    if let (Some((indicator, _)), Some(pred)) = (&asked, &request.pred) {
        let named = viewer.select(Some(pred))?;
        definitions.retain(|definition| named.contains(definition));
        if definitions.is_empty() {
            return Err(BadRequest(format!(
                "the mode is of `{indicator}`, not of `{pred}`; give one of the two"
            )));
        }
    }
    let limit = request.limit.map_or(MAX_PREDICATES, |it| if it == 0 { usize::MAX } else { it });
    let left_out = definitions.split_off(limit.min(definitions.len())).len();
    let mode = asked.as_ref().map(|it| &it.1[..]);
    let all = definitions.into_iter().map(|it| (it, analyse(viewer, it, mode)));
    match format {
        Format::Json => {
            let predicates = all.map(|(it, modes)| json(viewer, it, &modes)).collect();
            Ok(Report::json(AnalysisReport { predicates, truncated: left_out > 0 }))
        }
        Format::Text => {
            let mut text = Text::default();
            all.for_each(|(it, modes)| write(&mut text, viewer, it, &modes));
            if left_out > 0 {
                text.paragraph();
                text.line(format!(
                    "% … and {left_out} more. Name a predicate, or raise the limit."
                ));
            } else if text.text.is_empty() {
                text.line("% The program defines no predicates.");
            }
            Ok(Report::text(text))
        }
        _ => Err(format.unsupported()),
    }
}

/// The indicator and the arguments of `name(+,-,?)`. The name may be an operator, or have a module.
fn read_mode(text: &str) -> Result<(String, Vec<Instantiation>), BadRequest> {
    let text = text.trim();
    let parts = text.strip_suffix(')').and_then(|it| it.rsplit_once('('));
    let Some((name, signs)) = parts else { return Ok((format!("{text}/0"), Vec::new())) };
    let signs: Option<Vec<_>> =
        signs.split(',').map(|sign| Instantiation::parse(sign.trim())).collect();
    let advice = "write each argument as `+`, `-` or `?`, as in `append(+,+,-)`";
    let signs = signs.ok_or_else(|| BadRequest(format!("`{text}` is no mode; {advice}")))?;
    Ok((format!("{}/{}", name.trim(), signs.len()), signs))
}

fn analyse<'db>(
    viewer: &Viewer<'db>,
    definition: Definition<'db>,
    mode: Option<&[Instantiation]>,
) -> Vec<Findings> {
    let (cx, predicate) = (viewer.program.analysis(0), definition.predicate(viewer.program.db));
    if let Some(mode) = mode {
        let plain = CallReport::of(&cx, predicate, &Mode(mode.to_vec()));
        return vec![Findings { typed: plain.with_accepted_types(&cx, predicate), plain }];
    }
    let typed = viewer.program.overview(definition).iter().cloned();
    typed
        .map(|typed| Findings { plain: CallReport::of(&cx, predicate, &typed.mode()), typed })
        .collect()
}

fn json<'db>(
    viewer: &Viewer<'db>,
    definition: Definition<'db>,
    modes: &[Findings],
) -> PredicateReport {
    let id = definition.id(viewer.program.db);
    let mode = |Findings { plain, typed }: &Findings| ModeReport {
        mode: signature::mode(id, &plain.mode(), ","),
        terminates: plain.termination.ends(),
        assumes_integers: plain.termination == Termination::Terminates { assumes_integers: true },
        witness: signature::witness(viewer.printer(), plain),
        slice: loop_of(plain).map(|it| slice::rows(viewer, &it.slice)),
        determinism: plain.determinism.map(|it| it.to_string()),
        safe: plain.is_safe.then_some(true),
        ground: (0..plain.call.len()).map(|position| plain.ground.contains(position)).collect(),
        signature: signature::typed(id, typed),
    };
    let types = viewer.program.analysis(0).types(definition.predicate(viewer.program.db));
    PredicateReport {
        predicate: viewer.predicate_name(id),
        types: signature::type_words(id, &types),
        modes: modes.iter().map(mode).collect(),
    }
}

fn write<'db>(
    text: &mut Text,
    viewer: &Viewer<'db>,
    definition: Definition<'db>,
    modes: &[Findings],
) {
    let id = definition.id(viewer.program.db);
    let types = viewer.program.analysis(0).types(definition.predicate(viewer.program.db));
    text.paragraph();
    text.linked_line(viewer.predicate_name(id), viewer.clause_place(&id.clause(0)));
    match &types.success {
        None => text.line("  It has no answer."),
        Some(types) if types.is_empty() => {}
        Some(_) => text.line(format!("  types: {}", signature::types(id, &types))),
    }
    for Findings { plain, typed } in modes {
        let mode = signature::mode(id, &plain.mode(), ", ");
        let determinism = plain.determinism.map(|it| format!(" is {it}")).unwrap_or_default();
        text.line(format!("  {mode}{determinism}"));
        if typed.determinism.is_some() && typed.call != plain.call {
            text.line(format!("    with types: {}", signature::typed(id, typed)));
        }
        text.line(format!("    {}", signature::claims(viewer.printer(), plain).join("; ")));
        if let Some(found) = loop_of(plain).filter(|it| !it.slice.clauses.is_empty()) {
            text.line("    this much of the program loops:");
            slice::write(text, viewer, &found.slice, "      ");
        }
    }
}

fn loop_of(report: &CallReport) -> Option<&Loop> {
    if let Termination::Loops(found) = &report.termination { Some(found) } else { None }
}
