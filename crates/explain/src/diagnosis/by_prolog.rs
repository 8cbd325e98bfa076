//! The claims that Prolog's search makes, from the tracer's ports.
//!
//! An answer rests on the answers in its proof, and the completeness of a call on that of the calls
//! which it made. Both also rest on all that their *guards* did: the calls under a negation, in a
//! condition or an aggregate, or before a cut. There a missing answer makes a wrong one, and the
//! other way round.

use herbrand_catalog::{self as catalog, Meaning};
use herbrand_engine::{
    Ending, Limit,
    prolog::{Frame, Port, Step},
};
use herbrand_hir::{Goal, GoalKind, Position, Reach};
use herbrand_logic::{ClauseRef, FxIndexSet, PredicateId, Query, Term};
use rustc_hash::FxHashMap;

use super::{
    Outcome,
    graph::{Claim, Graph, NodeId, Premises, Standing, query},
};
use crate::why::{
    bodies::Bodies,
    prolog::{gives, owner, traced},
};

/// The query, or a call of one of the program's predicates.
#[derive(Default)]
struct Call {
    goal: Option<Term>,
    role: Role,
    answers: FxIndexSet<Term>,
    latest: Option<NodeId>,
    /// The claims that its calls have all their answers.
    exhausted: Vec<NodeId>,
    /// The answers with variables that its calls gave. One too general can make a later goal fail.
    general: Vec<NodeId>,
    /// The claims of its guards, each with the clause that it stands in unless that has a cut.
    guards: Vec<(NodeId, Option<ClauseRef>)>,
}

#[derive(Default, Clone, Copy, PartialEq, Eq)]
enum Role {
    #[default]
    Plain,
    Guard,
    /// It also decides whether the later clauses are tried.
    BeforeCut,
}

struct Recorder<'g, 'a> {
    graph: &'g mut Graph<'a>,
    bodies: Bodies<'a>,
    calls: FxHashMap<usize, Call>,
    is_impure: FxHashMap<PredicateId, bool>,
    /// A goal has been delayed, so the variables of an answer may not stand for all terms.
    has_constraints: bool,
}

impl Graph<'_> {
    /// Gives the node of the query's first answer, or of the first that gives `instance`.
    pub(super) fn add_answer(
        &mut self,
        query: &Query,
        instance: Option<&Term>,
    ) -> Result<NodeId, Outcome> {
        self.record(query, Some(instance))
    }

    /// Gives the node of the claim that the query has all its answers.
    pub(super) fn add_run(&mut self, query: &Query) -> Result<NodeId, Outcome> {
        self.record(query, None)
    }

    fn record(&mut self, query: &Query, wanted: Option<Option<&Term>>) -> Result<NodeId, Outcome> {
        let context = self.share();
        let mut run = traced(context, query);
        let mut recorder = Recorder {
            bodies: Bodies::new(context.program, query),
            graph: self,
            calls: FxHashMap::from_iter([(0, Call::default())]),
            is_impure: FxHashMap::default(),
            has_constraints: false,
        };
        let root = loop {
            match run.step() {
                Step::Port(port) => recorder.port(port, run.frame())?,
                Step::Answer(answer) => match wanted {
                    Some(instance) if instance.is_none_or(|it| gives(query, &answer, it)) => {
                        break recorder.root(query, Some(run.frame()));
                    }
                    _ => {
                        let instance =
                            query.goal.substitute(&mut |it| answer.values[it.index()].clone());
                        recorder.calls.entry(0).or_default().answers.insert(instance.canonical());
                    }
                },
                Step::End(Ending::Complete) if wanted.is_none() => {
                    break recorder.root(query, None);
                }
                Step::End(Ending::Complete) => break Err(Outcome::NoSymptom),
                Step::End(Ending::Error(ball)) => break Err(Outcome::Error(ball)),
                Step::End(Ending::Partial(reason) | Ending::Refused(reason)) => {
                    break Err(Outcome::Undecided(reason));
                }
                Step::Output | Step::Input(_) => {}
            }
        };
        self.meter.charge(run.steps())?;
        root
    }
}

impl Recorder<'_, '_> {
    fn port(&mut self, port: Port, frame: Frame<'_>) -> Result<(), Limit> {
        if matches!(port, Port::Unify | Port::Redo) {
            return Ok(());
        }
        let Some(predicate) = frame.predicate() else { return Ok(()) };
        if frame.is_builtin() {
            self.has_constraints |= port == Port::Call && delays(&predicate);
            return Ok(());
        }
        match port {
            Port::Call => {
                let call = Call {
                    goal: Some(self.copy(frame)?),
                    role: self.role(frame),
                    ..Call::default()
                };
                self.graph.meter.allocate(2 * size_of::<Call>())?;
                self.calls.insert(frame.id(), call);
                Ok(())
            }
            Port::Exit => self.exit(frame, &predicate),
            Port::Fail => self.end(frame, &predicate),
            Port::Unify | Port::Redo | Port::Exception => Ok(()),
        }
    }

    fn exit(&mut self, frame: Frame<'_>, predicate: &PredicateId) -> Result<(), Limit> {
        let (atom, is_impure) = (self.copy(frame)?, self.is_impure(predicate));
        let Some(goal) = self.calls.get(&frame.id()).and_then(|call| call.goal.clone()) else {
            return Ok(());
        };
        let is_general = !atom.is_ground();
        let claim = Claim::answer(&predicate.module, atom.clone(), is_impure.then_some(&goal));
        let id = self.graph.node(claim, Some(predicate))?;
        if !self.graph[id].is_expanded {
            let children = self.support(frame)?;
            let node = &mut self.graph[id];
            (node.is_expanded, node.children) = (true, children);
            (node.clause, node.premises) = (frame.clause(), Premises::OfCall(goal));
            if self.has_constraints && is_general {
                node.standing = Standing::Unsure;
            }
        }
        let call = self.calls.entry(frame.id()).or_default();
        call.answers.insert(atom);
        call.latest = Some(id);
        let role = call.role;
        self.report(frame, role, id);
        if is_general {
            self.calls.entry(owner(frame).id()).or_default().general.push(id);
        }
        if frame.is_last_exit() {
            self.end(frame, predicate)?;
            // The answer is still a part of its caller's proof.
            self.calls.insert(frame.id(), Call { latest: Some(id), ..Call::default() });
            self.graph.meter.hold(2 * size_of::<Call>());
        }
        Ok(())
    }

    /// The call has given all its answers.
    fn end(&mut self, frame: Frame<'_>, predicate: &PredicateId) -> Result<(), Limit> {
        let Some(call @ Call { goal: Some(_), .. }) = self.calls.remove(&frame.id()) else {
            return Ok(());
        };
        let (goal, role) = (call.goal.clone().unwrap_or(Term::TRUE), call.role);
        let id = self
            .graph
            .node(Claim::Complete { module: predicate.module.clone(), goal }, Some(predicate))?;
        self.complete(id, call);
        self.calls.entry(owner(frame).id()).or_default().exhausted.push(id);
        self.report(frame, role, id);
        self.graph.meter.release(2 * size_of::<Call>());
        self.graph.meter.allocate(16)
    }

    /// Fills in the claim that a call which has ended had all its answers.
    fn complete(&mut self, id: NodeId, call: Call) {
        if std::mem::replace(&mut self.graph[id].is_expanded, true) {
            return;
        }
        let guards = call.guards.into_iter().map(|(guard, _)| guard);
        self.graph[id].children =
            call.exhausted.into_iter().chain(guards).chain(call.general).collect();
        if self.has_constraints && !call.answers.iter().all(Term::is_ground) {
            self.graph[id].standing = Standing::Unsure;
        } else {
            self.graph.set_answers(id, Vec::from_iter(call.answers));
        }
    }

    /// Tells the caller of a claim that one of its guards has made.
    fn report(&mut self, frame: Frame<'_>, role: Role, claim: NodeId) {
        if role != Role::Plain {
            let owner = owner(frame);
            let clause = owner.clause().filter(|_| role == Role::Guard);
            self.calls.entry(owner.id()).or_default().guards.push((claim, clause));
            self.graph.meter.hold(2 * size_of::<(NodeId, Option<ClauseRef>)>());
        }
    }

    /// What the answer that a call has just given rests on.
    fn support(&mut self, frame: Frame<'_>) -> Result<Vec<NodeId>, Limit> {
        let (mut support, mut pending) = (Vec::new(), frame.children());
        pending.reverse();
        while let Some(child) = pending.pop() {
            match self.calls.get(&child.id()) {
                Some(call) => support.extend(call.latest),
                None => pending.extend(child.children().into_iter().rev()),
            }
        }
        let (clause, guards) = (frame.clause(), &self.calls.entry(frame.id()).or_default().guards);
        let matter = guards.iter().filter(|(_, own)| own.is_none() || *own == clause);
        support.extend(matter.map(|&(guard, _)| guard));
        self.graph.meter.spend(guards.len())?;
        self.graph.meter.allocate(8 * support.len())?;
        Ok(support)
    }

    /// The claim of the query's answer, or with none that it has all its answers.
    fn root(&mut self, query: &Query, answer: Option<Frame<'_>>) -> Result<NodeId, Outcome> {
        let is_atom = self.bodies.asks_one_atom();
        let module = query.module.clone();
        let Some(frame) = answer else {
            let call = self.calls.remove(&0).unwrap_or_default();
            if let (true, &[only]) = (is_atom, &call.exhausted[..]) {
                return Ok(only);
            }
            let id =
                self.graph.node(Claim::Complete { module, goal: query.goal.canonical() }, None)?;
            self.complete(id, call);
            // A library goal's failure may come from a wrong answer, even if it has one itself.
            self.graph[id].standing = Standing::Open;
            return Ok(id);
        };
        let support = self.support(frame)?;
        if is_atom && let Some(&only) = support.first() {
            return Ok(only);
        }
        let atom = self.copy(frame)?;
        let id = self.graph.node(Claim::answer(&module, atom, None), None)?;
        (self.graph[id].is_expanded, self.graph[id].children) = (true, support);
        Ok(id)
    }

    fn copy(&mut self, frame: Frame<'_>) -> Result<Term, Limit> {
        let goal = frame.goal().ok_or(Limit::TermSize)?.canonical();
        self.graph.meter.allocate(32 * goal.size() as usize)?;
        Ok(goal)
    }

    /// A goal whose place is not known is taken for a guard, which can only add questions.
    fn role(&mut self, frame: Frame<'_>) -> Role {
        let owner = owner(frame);
        let body = self
            .bodies
            .get(&owner.clause())
            .filter(|_| owner.depth() == 0 || owner.clause().is_some());
        let (Some(body), Some(id)) = (body, frame.place().and_then(|place| place.id)) else {
            return Role::BeforeCut;
        };
        let goal = body.goal(id);
        let is_later_cut = |other: Goal<'_>| other.kind == GoalKind::Cut && other.id > id;
        if body.goals().any(is_later_cut) {
            Role::BeforeCut
        } else if goal.is_negative
            || goal.position != Position::Direct
            || goal.predicate().is_none()
        {
            Role::Guard
        } else {
            Role::Plain
        }
    }

    fn is_impure(&mut self, id: &PredicateId) -> bool {
        let program = self.graph.context.program;
        let judge =
            || Reach::of_query(program, &query(&id.module, &id.open_goal())).no_model.is_some();
        *self.is_impure.entry(id.clone()).or_insert_with(judge)
    }
}

/// Whether a built-in may leave a goal waiting on a variable.
fn delays(id: &PredicateId) -> bool {
    let meaning = catalog::find(&id.name, id.arity).map(|builtin| builtin.meaning);
    matches!(id.name.as_str(), "dif" | "freeze" | "when") || meaning == Some(Meaning::Constraint)
}
