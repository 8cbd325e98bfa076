//! The index of a block: the predicates that it defines or declares, computed once when it is read.

use std::ops::Range;

use herbrand_logic::{
    Directive, Gap, PredicateId, Property, Symbol, Term, conjuncts, indicators, strip_module,
};

use crate::{Activity, Item, Run, Scope, link::shard_of};

/// Entries are in source order, so that no result depends on where blocks end.
#[derive(Debug, Default)]
pub(crate) struct BlockIndex {
    pub(crate) entries: Vec<IndexEntry>,
    /// The first thing that may define predicates unseen, as a noun phrase.
    pub(crate) unread: Option<Symbol>,
}

#[derive(Debug)]
pub(crate) struct IndexEntry {
    pub(crate) predicate: PredicateId,
    pub(crate) shard: u8,
    pub(crate) kind: EntryKind,
}

#[derive(Debug)]
pub(crate) enum EntryKind {
    /// The block's run with this number holds clauses of the predicate.
    Run(u32),
    /// A declaration, with the name or head as it was written there.
    Property(Property, Term),
    Gap(Gap),
    /// A directive asserts a clause of it.
    Asserted,
    /// A clause with a syntax error has this module and name; its arity could not be determined.
    BrokenClauseOfUnknownArity,
}

impl BlockIndex {
    pub(crate) fn new(scope: &Scope, text: &str, items: &[Item], runs: &[Run]) -> BlockIndex {
        let mut index = BlockIndex::default();
        if scope.activity == Activity::Skipped {
            return index;
        }
        index.entries.reserve_exact(runs.len());
        let add_between = |index: &mut BlockIndex, between: Range<usize>| {
            let between = items.get(between).unwrap_or_default();
            between.iter().for_each(|item| index.add_item(&scope.module, text, item));
        };
        let mut done = 0;
        for (run, number) in runs.iter().zip(0..) {
            add_between(&mut index, done..run.items.start);
            done = run.items.end;
            index.add(run.predicate.clone(), EntryKind::Run(number));
            if scope.activity == Activity::Undecided {
                index.add_unsupported(run.predicate.clone(), "a `:- if` condition");
            }
            let flags = &scope.notation.flags;
            if !flags.unobeyed().is_empty()
                && items[run.items.clone()].iter().any(|it| flags.may_misread(&text[it.range]))
            {
                index.add_unsupported(run.predicate.clone(), "a flag that changes the syntax");
            }
        }
        add_between(&mut index, done..items.len());
        index
    }

    fn add_item(&mut self, module: &Symbol, text: &str, item: &Item) {
        for goal in item.directive().into_iter().flat_map(conjuncts) {
            let (inner, goal) = strip_module(goal);
            self.add_directive(inner.unwrap_or(module), goal);
        }
        let Err(error) = &item.statement else { return };
        for (name, arity) in error.seems_to_define.iter().cloned() {
            let kind = arity.map_or(EntryKind::BrokenClauseOfUnknownArity, |_| {
                EntryKind::Gap(Gap::BrokenClause)
            });
            self.add(PredicateId { module: module.clone(), name, arity: arity.unwrap_or(0) }, kind);
        }
        if may_load(&text[item.range]) {
            self.unread.get_or_insert_with(|| "a directive with a syntax error".into());
        }
    }

    fn add_directive(&mut self, module: &Symbol, goal: &Term) {
        if let Directive::Declare(property, indicators) = Directive::of(goal) {
            for indicator in indicators {
                for property in indicator.properties(property) {
                    let written = indicator.written.clone();
                    self.add(indicator.id(module), EntryKind::Property(property, written));
                }
            }
        }
        match goal.shape() {
            Some(("chr_constraint", [constraints])) => {
                for indicator in indicators(constraints) {
                    self.add_unsupported(indicator.id(module), "CHR rules");
                }
            }
            Some(("assert" | "asserta" | "assertz", [clause])) => {
                let head = if clause.is(":-", 2) { &clause.args()[0] } else { clause };
                if let Some(id) = PredicateId::of_qualified(module, head) {
                    self.add(id, EntryKind::Asserted);
                }
            }
            Some(("set_module", [property])) if property.is("base", 1) => {
                self.unread.get_or_insert_with(|| "the `set_module` directive".into());
            }
            Some((
                name @ ("record"
                | "persistent"
                | "use_foreign_library"
                | "load_foreign_resource"
                | "foreign"),
                [_, ..],
            )) => {
                self.unread.get_or_insert_with(|| format!("the `{name}` directive").into());
            }
            _ => {}
        }
    }

    fn add_unsupported(&mut self, predicate: PredicateId, what: &str) {
        self.add(predicate, EntryKind::Gap(Gap::Unsupported(what.into())));
    }

    fn add(&mut self, predicate: PredicateId, kind: EntryKind) {
        self.entries.push(IndexEntry { shard: shard_of(&predicate.name), predicate, kind });
    }
}

/// Whether the text of a sentence that cannot be read looks like a load directive.
fn may_load(text: &str) -> bool {
    let goal = text.strip_prefix(":-").or(text.strip_prefix("?-")).unwrap_or("").trim_start();
    let starts =
        ["[", "consult", "ensure_loaded", "include", "use_module", "reexport", "load_files"];
    starts.iter().any(|start| goal.starts_with(start))
}
