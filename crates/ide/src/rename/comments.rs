//! Where comments name a predicate: in the line that gives its arguments, and as `name/2`.

use herbrand_db::{File, Place, ProgramView, TextRange, TextSize};
use herbrand_logic::{PredicateId, is_identifier_char, quote_atom};

use crate::documentation::template;

pub(super) fn mentions(view: ProgramView<'_>, file: File, id: &PredicateId) -> Vec<Place> {
    let (text, name) = (file.text(view.db), quote_atom(&id.name));
    let blocks = view.blocks(file).iter().filter(|it| it.block.text(view.db).contains(&*name));
    let comments =
        blocks.flat_map(|it| it.block.comments(view.db).into_iter().map(|at| at + it.offset));
    let mut found = Vec::new();
    for comment in comments {
        let mut start = comment.start();
        for line in text[comment].split_inclusive(['\n', '\r']) {
            for (at, _) in line.match_indices(&*name) {
                if is_indicator(line, at, id) || is_template(line, at, id) {
                    let range =
                        TextRange::at(start + TextSize::of(&line[..at]), TextSize::of(&*name));
                    found.push(Place { file, range });
                }
            }
            start += TextSize::of(line);
        }
    }
    found
}

fn is_indicator(line: &str, at: usize, id: &PredicateId) -> bool {
    let after = &line[at + quote_atom(&id.name).len()..];
    let is_given = |slashes: &str, arity: Option<u32>| {
        let rest = arity.and_then(|arity| after.strip_prefix(&format!("{slashes}{arity}")));
        rest.is_some_and(|rest| !rest.starts_with(is_identifier_char))
    };
    !line[..at].ends_with(|it| is_identifier_char(it) || it == '/')
        && (is_given("/", Some(id.arity)) || is_given("//", id.arity.checked_sub(2)))
}

/// `%! append(+Front, +Back, -Whole) is det.`, and the same after any other comment mark.
fn is_template(line: &str, at: usize, id: &PredicateId) -> bool {
    let marks = line[..at].strip_suffix(&format!("{}:", id.module)).unwrap_or(&line[..at]);
    if !marks.chars().all(|it| it.is_whitespace() || "%!/*".contains(it)) {
        return false;
    }
    let after = &line[at + quote_atom(&id.name).len()..];
    let written = match template(&line[at..], &id.name) {
        Some(arguments) => arguments.len(),
        // A bare name could start any sentence, so it needs PlDoc's own mark.
        None if ["%!", "%%", "/**"].iter().any(|mark| marks.trim() == *mark)
            && (matches!(after.trim(), "" | ".")
                || after.starts_with("//")
                || after.starts_with(" is ")) =>
        {
            0
        }
        None => return false,
    };
    let hidden = if after.starts_with("//") || after.contains(")//") { 2 } else { 0 };
    written + hidden == id.arity as usize
}
