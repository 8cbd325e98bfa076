//! Types and modes, memoised for each group of mutually recursive predicates.

use std::sync::Arc;

use herbrand_analysis::{
    self as analysis, Analyses, CallReport, Context, Groundness, Summary, Types, summarise,
};
use herbrand_logic::{Predicate, deep};

use crate::{Component, Db, Definition, Program, ProgramView, graph::membership};

impl<'db> ProgramView<'db> {
    /// What the analyses need to work on this program. Every read is tracked and cancellable.
    pub fn analysis(&self, steps: u64) -> Context<'_> {
        Context::new(self, self, self, steps)
    }

    /// The memoised [`analysis::overview`] of a predicate.
    pub fn overview(self, definition: Definition<'db>) -> &'db [CallReport] {
        overview(self.db, definition)
    }

    /// salsa recurses to compute and to check a result, so long chains are done bottom-up first.
    fn prepare(self, predicate: &Predicate) -> Lower<'db> {
        if self.definition(&predicate.id).is_some_and(|it| membership(self.db, it).is_deep) {
            summarise_in_order(self.db, self.program);
        }
        Lower(self)
    }
}

impl Analyses for ProgramView<'_> {
    fn groundness(&self, predicate: &Arc<Predicate>) -> Arc<Groundness> {
        self.prepare(predicate).groundness(predicate)
    }

    fn types(&self, predicate: &Arc<Predicate>) -> Arc<Types> {
        self.prepare(predicate).types(predicate)
    }
}

/// The summaries below a component that is being analysed. If they are deep, they are ready.
struct Lower<'db>(ProgramView<'db>);

impl<'db> Lower<'db> {
    fn get<S: Summary + 'db>(
        &self,
        predicate: &Predicate,
        of_component: impl FnOnce(Component<'db>) -> &'db [Arc<S>],
    ) -> Arc<S> {
        let Some(definition) = self.0.definition(&predicate.id) else {
            return Arc::new(S::unknown(predicate));
        };
        let member = membership(self.0.db, definition);
        deep(|| of_component(member.component)[member.index].clone())
    }
}

impl Analyses for Lower<'_> {
    fn groundness(&self, predicate: &Arc<Predicate>) -> Arc<Groundness> {
        self.get(predicate, |component| component_groundness(self.0.db, component))
    }

    fn types(&self, predicate: &Arc<Predicate>) -> Arc<Types> {
        self.get(predicate, |component| component_types(self.0.db, component))
    }
}

#[salsa::tracked(returns(deref))]
fn component_groundness<'db>(db: &'db dyn Db, component: Component<'db>) -> Vec<Arc<Groundness>> {
    of_members(db, component, |cx, callee| cx.groundness(callee))
}

#[salsa::tracked(returns(deref))]
fn component_types<'db>(db: &'db dyn Db, component: Component<'db>) -> Vec<Arc<Types>> {
    of_members(db, component, |cx, callee| cx.types(callee))
}

fn of_members<'db, S: Summary>(
    db: &'db dyn Db,
    component: Component<'db>,
    below: impl Fn(&Context<'_>, &Arc<Predicate>) -> Arc<S>,
) -> Vec<Arc<S>> {
    let view = component.program(db).view(db);
    let members: Vec<_> = component.members(db).iter().map(|it| it.predicate(db).clone()).collect();
    let lower = Lower(view);
    let cx = Context::new(&view, &lower, &view, 0);
    summarise(&cx, &members, &|callee| below(&cx, callee))
}

#[salsa::tracked]
fn summarise_in_order(db: &dyn Db, program: Program) {
    for &component in program.view(db).components() {
        component_groundness(db, component);
        component_types(db, component);
    }
}

#[salsa::tracked(returns(deref))]
fn overview<'db>(db: &'db dyn Db, definition: Definition<'db>) -> Vec<CallReport> {
    analysis::overview(&definition.program(db).view(db).analysis(0), definition.predicate(db))
}
