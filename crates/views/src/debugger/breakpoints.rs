//! Where a breakpoint can stand, and whether the run has come to one.

use herbrand_db::{File, Place, ProgramView, Sentence, TextRange, TextSize};
use herbrand_engine::{Ending, prolog::Port};
use herbrand_hir::{Body, Goal, GoalKind};

use super::{Cause, Debugger, places::head_place};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Breakpoint {
    pub id: usize,
    pub target: Target,
    /// A goal in the variables of the clause. The breakpoint holds where that has an answer.
    pub condition: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Target {
    /// When this head has matched a call.
    Head(Place),
    /// When this goal is called.
    Goal(Place),
    /// Whenever a predicate with this name is called, and with this arity if there is one.
    Predicate(String, Option<u32>),
}

impl Target {
    /// The heads and goals that start within a range, in order.
    pub fn within(program: ProgramView<'_>, file: File, range: TextRange) -> Vec<Target> {
        let sentences = program.sentences(file).filter(|it| it.range().intersect(range).is_some());
        let starts_within =
            |it: &Target| it.place().is_some_and(|it| range.contains_inclusive(it.range.start()));
        sentences.flat_map(|it| targets(program, it)).filter(starts_within).collect()
    }

    /// The first that starts at `offset` or later. Past a clause's last goal it is that goal.
    pub fn near(program: ProgramView<'_>, file: File, offset: TextSize) -> Option<Target> {
        let later = program.sentences(file).filter(|it| it.range().end() > offset);
        let mut targets = later.map(|it| targets(program, it)).find(|it| !it.is_empty())?;
        let is_earlier = |it: &Target| it.place().is_some_and(|it| it.range.start() < offset);
        let index = targets.partition_point(is_earlier).min(targets.len() - 1);
        Some(targets.swap_remove(index))
    }

    /// Reads `name` or `name/arity`.
    pub fn named(text: &str) -> Target {
        let (name, arity) =
            match text.trim().rsplit_once('/').map(|(name, it)| (name, it.parse::<u32>())) {
                Some((name, Ok(arity))) => match name.strip_suffix('/').filter(|it| !it.is_empty())
                {
                    Some(nonterminal) => (nonterminal, Some(arity.saturating_add(2))),
                    None => (name, Some(arity)),
                },
                _ => (text.trim(), None),
            };
        Target::Predicate(name.trim_matches('\'').to_owned(), arity)
    }

    pub fn place(&self) -> Option<Place> {
        match self {
            Target::Head(place) | Target::Goal(place) => Some(*place),
            Target::Predicate(..) => None,
        }
    }
}

impl Debugger<'_> {
    pub(super) fn breakpoint_here(&self) -> Option<Cause> {
        let mut reached = self.stops.breakpoints.iter().filter(|it| self.has_reached(&it.target));
        reached.find_map(|Breakpoint { id, condition, .. }| {
            let holds = condition.as_ref().map_or(Ok(true), |it| self.holds(it));
            (holds != Ok(false)).then(|| Cause::Breakpoint(*id, holds.err()))
        })
    }

    fn has_reached(&self, target: &Target) -> bool {
        let call = self.run.frame();
        match (target, self.port) {
            (Target::Head(head), Some(Port::Unify)) => self.places.head(call) == Some(*head),
            // A test's head is never called: its body is the query.
            (Target::Head(head), _) => self.time == 1 && self.places.query == Some(*head),
            (Target::Goal(goal), Some(Port::Call)) => {
                // What a goal builds and calls at run time has that goal's place too.
                let is_built = call.parent().is_some_and(|parent| {
                    parent.depth() > 0
                        && parent.clause().is_none()
                        && self.places.goal(parent) == Some(*goal)
                });
                self.places.goal(call) == Some(*goal) && !is_built
            }
            (Target::Predicate(name, arity), Some(Port::Call)) => {
                call.predicate().is_some_and(|it| {
                    it.name == name.as_str() && arity.is_none_or(|arity| arity == it.arity)
                })
            }
            _ => false,
        }
    }

    /// A condition that needs a variable which is still unbound does not hold.
    fn holds(&self, condition: &str) -> Result<bool, String> {
        let (_, found) = self.ask(0, condition, 1).map_err(|error| error.0)?;
        match &found.ending {
            _ if !found.answers.is_empty() => Ok(true),
            Ending::Error(ball)
                if ball.args().first().is_some_and(|it| it.is("instantiation_error", 0)) =>
            {
                Ok(false)
            }
            ending => self.reason(ending).map_or(Ok(false), Err),
        }
    }
}

/// The head of a clause, and then its goals that have ports.
fn targets<'db>(program: ProgramView<'db>, sentence: Sentence<'db>) -> Vec<Target> {
    let clause = sentence.item.statement.as_ref().ok().and_then(|it| it.as_clause());
    let (Some(clause), Some(located)) = (clause, sentence.located(program.db)) else {
        return Vec::new();
    };
    let module = &sentence.block.scope(program.db).module;
    let (body, sources) = Body::of_sentence(&program, module, clause, located.root());
    let has_ports = |goal: &Goal<'_>| match goal.kind {
        GoalKind::And => goal.term.is("true", 0),
        GoalKind::Or | GoalKind::If { .. } | GoalKind::Cut | GoalKind::Lambda => false,
        GoalKind::Apply => goal.term.name().is_none_or(|it| *it != "call"),
        _ => !goal.term.is("\\+", 1),
    };
    let goals = body.goals().filter(|goal| !clause.is_fact() && has_ports(goal));
    let mut places: Vec<_> =
        goals.map(|it| sentence.place_of(program.db, sources.whole(it).range())).collect();
    places.sort_by_key(|it| it.range.start());
    places.dedup();
    let head = head_place(program, sentence);
    places.retain(|it| it.range.start() >= head.range.end());
    [Target::Head(head)].into_iter().chain(places.into_iter().map(Target::Goal)).collect()
}
