//! The latest diagnostics of each open document.
//!
//! They come in two tiers. The second takes a while, so until it is known anew its old diagnostics
//! are kept, and moved along with each edit. That is why they do not flicker.

use herbrand_db::File;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{Diagnostic, Range};

use crate::documents::{Document, Shift};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tier {
    Immediate,
    Evaluated,
}

#[derive(Default)]
pub(crate) struct Reports(FxHashMap<File, Report>);

#[derive(Default)]
pub(crate) struct Report {
    tiers: [Option<Vec<Diagnostic>>; 2],
    /// It stays as it is until a save.
    pub(crate) is_held: bool,
    /// What a client that pulls got last.
    pub(crate) pulled: Option<Vec<Diagnostic>>,
}

impl Reports {
    pub(crate) fn get(&mut self, file: File) -> Option<&mut Report> {
        self.0.get_mut(&file)
    }

    pub(crate) fn open(&mut self, file: File) {
        self.0.insert(file, Report::default());
    }

    pub(crate) fn close(&mut self, file: File) {
        self.0.remove(&file);
    }

    /// A document that has had no diagnostics yet still gets those of its opening.
    pub(crate) fn hold(&mut self) {
        self.0.values_mut().for_each(|report| report.is_held = report.tiers[0].is_some());
    }

    pub(crate) fn release(&mut self) {
        self.0.values_mut().for_each(|report| report.is_held = false);
    }

    /// A diagnostic whose culprit was edited is dropped, since it may be false by now.
    pub(crate) fn shift(&mut self, edited: &Document, shift: Shift) {
        let follow = |range: &mut Range| shift.apply(*range).map(|moved| *range = moved).is_some();
        for (&file, report) in &mut self.0 {
            for tier in report.tiers.iter_mut().flatten() {
                tier.retain_mut(|diagnostic| {
                    if let Some(related) = &mut diagnostic.related_information {
                        related.retain_mut(|it| {
                            it.location.uri != edited.uri || follow(&mut it.location.range)
                        });
                    }
                    file != edited.file || follow(&mut diagnostic.range)
                });
            }
        }
    }
}

impl Report {
    pub(crate) fn set(&mut self, tier: Tier, diagnostics: Vec<Diagnostic>) {
        self.tiers[tier as usize] = Some(diagnostics);
    }

    /// In the order of the text.
    pub(crate) fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut all: Vec<_> = self.tiers.iter().flatten().flatten().cloned().collect();
        all.sort_by_key(|diagnostic| diagnostic.range.start);
        all
    }

    pub(crate) fn has_evaluated_in(&self, range: Range) -> bool {
        let mut evaluated = self.tiers[Tier::Evaluated as usize].iter().flatten();
        evaluated.any(|it| it.range.start <= range.end && range.start <= it.range.end)
    }
}
