//! How much a report lists.

use herbrand_engine::Budget;

use crate::{BadRequest, Format};

/// The most text in the terms of one report. A term that shares subterms can print very long.
pub(crate) const MAX_BYTES: usize = 256 << 20;

/// How many facts or answers are listed where there may be no end to them, and no limit is given.
pub(crate) fn sample(format: Format) -> Result<usize, BadRequest> {
    match format {
        Format::Json => Ok(Budget::DEFAULT.sample),
        Format::Text => Ok(20),
        _ => Err(format.unsupported()),
    }
}

/// The number of results for a view's budget: the request's own limit, or else that of the
/// settings. A limit of 0 lifts it, to a number other than `usize::MAX`, which says that no limit
/// was given and leaves the view its own default.
pub(crate) fn results(limit: Option<usize>, setting: usize) -> usize {
    limit.map_or(setting, |limit| if limit == 0 { usize::MAX - 1 } else { limit })
}

/// As [`results`], for a view whose text has a shorter default than its JSON.
pub(crate) fn results_in(
    format: Format,
    limit: Option<usize>,
    setting: usize,
    default_in_text: usize,
) -> Result<usize, BadRequest> {
    match (format, results(limit, setting)) {
        (Format::Text, usize::MAX) => Ok(default_in_text),
        (Format::Text | Format::Json, results) => Ok(results),
        _ => Err(format.unsupported()),
    }
}
