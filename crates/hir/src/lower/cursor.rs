//! Follows the source of a body while lowering goes through the term that runs.
//!
//! The two differ where a grammar rule was translated or a closure was given more arguments. Only
//! the term decides what lowering does, so a body has the same ids with any source.

use herbrand_logic::{Subterms, Term};

#[derive(Clone)]
pub(super) struct Cursor<T> {
    pub(super) term: Term,
    /// The smallest part of the source that `term` comes from.
    pub(super) source: T,
    /// The `call/N` that gave `term` its last arguments.
    caller: Option<T>,
}

impl<'a, T: Subterms<'a>> Cursor<T> {
    pub(super) fn new(term: Term, source: T) -> Cursor<T> {
        Cursor { term, source, caller: None }
    }

    /// The body of a clause, given the sentence that the clause was read from.
    pub(super) fn in_sentence(body: Term, sentence: T) -> Cursor<T> {
        let source = match sentence.term().shape() {
            // The translation is a conjunction of the body and the pushback.
            Some(("-->", [head, _])) if head.is(",", 2) => sentence,
            // The guard and a cut come before the body.
            Some(("=>", [_, _])) => sentence,
            Some((":-" | "?-" | "-->", args @ [_, ..])) => sentence.arg(args.len() - 1),
            _ => sentence,
        };
        Cursor::new(body, source)
    }

    /// Another term that comes from the same source.
    pub(super) fn with(&self, term: Term) -> Cursor<T> {
        Cursor { term, ..*self }
    }

    pub(super) fn called_by(self, call: &Cursor<T>) -> Cursor<T> {
        Cursor { caller: Some(call.source), ..self }
    }

    /// Whether the source spells the name of the term.
    pub(super) fn is_written(&self) -> bool {
        let written = self.source.term();
        written.name() == self.term.name() || written.is("|", 2) && self.term.is(";", 2)
    }

    pub(super) fn arg(&self, index: usize) -> Cursor<T> {
        let (term, written) = (self.term.args()[index].clone(), self.source.term());
        let source = if self.is_written() && index < written.args().len() {
            self.source.arg(index)
        } else if written.is("-->", 2) && written.args()[0].is(",", 2) {
            if index == 0 { self.source.arg(1) } else { self.source.arg(0).arg(1) }
        } else if let Some(("=>", [left, body])) = written.shape() {
            match (index, left.shape()) {
                (0, Some((",", [_, guard]))) if *guard == term => self.source.arg(0).arg(1),
                (1, _) if *body == term => self.source.arg(1),
                _ => self.source,
            }
        } else {
            // It is the goal of `{Goal}`, an argument that `call/N` added, or not written at all.
            let holders = [written.is("{}", 1).then_some(self.source), self.caller];
            let args = |holder: T| (0..holder.term().args().len()).map(move |it| holder.arg(it));
            let mut candidates = holders.into_iter().flatten().flat_map(args);
            candidates.find(|it| *it.term() == term).unwrap_or(self.source)
        };
        Cursor::new(term, source)
    }
}
