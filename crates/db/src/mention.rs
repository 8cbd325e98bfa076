//! What a block says of predicates, worked out once, when it is read.

use std::ops::Range;

use herbrand_logic::{
    Directive, Gap, PredicateId, Property, Symbol, Term, conjuncts, indicators, strip_module,
};

use crate::{Activity, Item, Run, Scope, link::shard_of};

/// In the order of the text, so that it does not show where blocks happen to end.
#[derive(Debug, Default)]
pub(crate) struct Mentions {
    pub(crate) list: Vec<Mention>,
    /// The first thing that may define predicates unseen, as a noun phrase.
    pub(crate) unread: Option<Symbol>,
}

#[derive(Debug)]
pub(crate) struct Mention {
    pub(crate) predicate: PredicateId,
    pub(crate) shard: u8,
    pub(crate) claim: Claim,
}

#[derive(Debug)]
pub(crate) enum Claim {
    /// It is the subject of the block's run with this number.
    Run(u32),
    /// With the indicator's name or head, as written.
    Property(Property, Term),
    Gap(Gap),
    /// A broken clause has its module and name, and an arity that is unclear.
    BrokenNamesake,
}

impl Mentions {
    pub(crate) fn new(scope: &Scope, text: &str, items: &[Item], runs: &[Run]) -> Mentions {
        let mut mentions = Mentions::default();
        if scope.activity == Activity::Skipped {
            return mentions;
        }
        mentions.list.reserve_exact(runs.len());
        let add_between = |mentions: &mut Mentions, between: Range<usize>| {
            let between = items.get(between).unwrap_or_default();
            between.iter().for_each(|item| mentions.add_item(&scope.module, text, item));
        };
        let mut done = 0;
        for (run, number) in runs.iter().zip(0..) {
            add_between(&mut mentions, done..run.items.start);
            done = run.items.end;
            mentions.add(run.predicate.clone(), Claim::Run(number));
            if scope.activity == Activity::Undecided {
                mentions.add_unsupported(run.predicate.clone(), "a `:- if` condition");
            }
        }
        add_between(&mut mentions, done..items.len());
        mentions
    }

    fn add_item(&mut self, module: &Symbol, text: &str, item: &Item) {
        for goal in item.directive().into_iter().flat_map(conjuncts) {
            let (inner, goal) = strip_module(goal);
            self.add_directive(inner.unwrap_or(module), goal);
        }
        let Err(error) = &item.statement else { return };
        for (name, arity) in error.seems_to_define.iter().cloned() {
            let claim = arity.map_or(Claim::BrokenNamesake, |_| Claim::Gap(Gap::BrokenClause));
            self.add(
                PredicateId { module: module.clone(), name, arity: arity.unwrap_or(0) },
                claim,
            );
        }
        if may_load(&text[item.range]) {
            self.unread.get_or_insert_with(|| "a directive with a syntax error".into());
        }
    }

    fn add_directive(&mut self, module: &Symbol, goal: &Term) {
        if let Directive::Declare(property, indicators) = Directive::of(goal) {
            for indicator in indicators {
                self.add(
                    indicator.id(module),
                    Claim::Property(property, indicator.written.clone()),
                );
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
                    self.add_unsupported(id, "clauses that a directive asserts");
                }
            }
            Some((name @ ("record" | "persistent" | "use_foreign_library"), [_, ..])) => {
                self.unread.get_or_insert_with(|| format!("the `{name}` directive").into());
            }
            _ => {}
        }
    }

    fn add_unsupported(&mut self, predicate: PredicateId, what: &str) {
        self.add(predicate, Claim::Gap(Gap::Unsupported(what.into())));
    }

    fn add(&mut self, predicate: PredicateId, claim: Claim) {
        self.list.push(Mention { shard: shard_of(&predicate.name), predicate, claim });
    }
}

/// Whether the text of a sentence that cannot be read looks like a load directive.
fn may_load(text: &str) -> bool {
    let goal = text.strip_prefix(":-").or(text.strip_prefix("?-")).unwrap_or("").trim_start();
    let starts =
        ["[", "consult", "ensure_loaded", "include", "use_module", "reexport", "load_files"];
    starts.iter().any(|start| goal.starts_with(start))
}
