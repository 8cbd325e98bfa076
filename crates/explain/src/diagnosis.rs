//! Declarative diagnosis: from a wrong or a missing answer to the clause at fault.
//!
//! A computation is a `graph` of claims, each of which rests on others: that an atom is true, or
//! that a call has no more answers. The symptom is a false claim. A false claim that rests only on
//! true ones shows a fault in the program. This is Naish's scheme, and the questions are chosen by
//! Shapiro's divide and query: each comes as near as it can to halving the claims under suspicion.

mod by_logic;
mod by_prolog;
mod fault;
mod graph;

use herbrand_engine::{Context, Limit, Reason, Strategy};
use herbrand_logic::{ClauseRef, PredicateId, Query, Term, subsumes};
use rustc_hash::FxHashSet;

pub use self::fault::{Fault, Finding, Suspect, Uncovered};
use self::graph::{Claim, Graph, NodeId, Standing};
use crate::{Approach, Oracle, Truth, why_by};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Symptom {
    /// The program gives an atom that is not intended.
    Wrong,
    /// The program lacks an intended answer to a goal.
    Missing,
}

/// A question about what the program is meant to do. Its variables are numbered from 0.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Question {
    /// Should this atom be true? `call` is the goal that gave it, where that may matter.
    True { predicate: PredicateId, atom: Term, call: Option<Term> },
    /// Should this goal have an answer beside these? Unless `is_all`, the program has others.
    More { predicate: PredicateId, goal: Term, answers: Vec<Term>, is_all: bool },
    /// Should this clause give the answer that this goal lacks?
    Clause { clause: ClauseRef, goal: Term },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reply {
    Yes,
    No,
    Unsure,
}

#[derive(Debug, Clone)]
pub struct Exchange {
    pub question: Question,
    pub reply: Reply,
    /// The specification gave the reply, and the user was not asked.
    pub is_specified: bool,
}

#[derive(Debug, Clone)]
pub struct Diagnosis {
    pub strategy: Strategy,
    pub exchanges: Vec<Exchange>,
    /// The question that the user has yet to answer.
    pub open: Option<Question>,
    /// How many claims are still under suspicion.
    pub suspects: usize,
    pub outcome: Outcome,
}

#[derive(Debug, Clone)]
pub enum Outcome {
    /// Nothing is known until the open question has its reply.
    Asking,
    /// A question may still be open, to choose among the clauses of a missing answer.
    Found(Box<Fault>),
    /// The program does not give the wrong answer, or does give the missing one.
    NoSymptom,
    /// The specification says that the program is right about it.
    Intended,
    Undecided(Reason),
    /// The well-founded model leaves it undefined.
    Undefined,
    /// Prolog's search ends with this exception.
    Error(Term),
}

/// Who knows what the program is meant to do.
pub struct Informants<'a> {
    /// It is asked first.
    pub specification: Option<&'a Oracle<'a>>,
    /// `None` leaves the question open, and ends the diagnosis for now.
    pub user: &'a mut dyn FnMut(&Question) -> Option<Reply>,
}

/// The most intended answers of a call that are compared with the program's.
const INTENDED_ANSWERS: usize = 500;
/// The user is asked about the answers of an incomplete call only if it has so few.
const FEW_ANSWERS: usize = 3;

/// The same program and replies give the same questions, so a client keeps only the replies.
pub fn diagnose<'a>(
    context: Context<'a>,
    symptom: Symptom,
    query: &Query,
    approach: Approach<'_>,
    informants: Informants<'a>,
) -> Diagnosis {
    let why = why_by(context, query, approach);
    let mut session = Session {
        graph: Graph::new(context, why.strategy),
        informants,
        exchanges: Vec::new(),
        open: None,
        suspects: 0,
    };
    let origin = approach.origin.filter(|it| subsumes(&it.goal, &query.goal));
    let root = match (why.truth, symptom, why.strategy) {
        (Truth::Unknown(reason), ..) => Err(Outcome::Undecided(reason)),
        (Truth::Undefined, ..) => Err(why.error.map_or(Outcome::Undefined, Outcome::Error)),
        (Truth::False, Symptom::Wrong, _) => Err(Outcome::NoSymptom),
        (Truth::True, Symptom::Missing, _) if query.goal.is_ground() && origin.is_none() => {
            Err(Outcome::NoSymptom)
        }
        (_, Symptom::Wrong, Strategy::Logic) => match &why.proof {
            Some(proof) => session.graph.add_proof(&query.module, proof).map_err(Outcome::from),
            None => Err(why.stopped.unwrap_or(Limit::Steps(context.budget.steps)).into()),
        },
        (_, Symptom::Missing, Strategy::Logic) => {
            session.graph.add_search(&query.module, &query.goal).map_err(Outcome::from)
        }
        (_, Symptom::Wrong, Strategy::Prolog) => {
            let from_origin =
                origin.and_then(|it| session.graph.add_answer(it, Some(&query.goal)).ok());
            from_origin.map_or_else(|| session.graph.add_answer(query, None), Ok)
        }
        (Truth::False, Symptom::Missing, Strategy::Prolog) => session.graph.add_run(query),
        (_, Symptom::Missing, Strategy::Prolog) => session.graph.add_run(origin.unwrap_or(query)),
    };
    let outcome = root.and_then(|root| {
        let Claim::Complete { .. } = session.graph.claim(root) else { return session.run(root) };
        match session.graph[root].answers.iter().any(|it| subsumes(it, &query.goal)) {
            true => Err(Outcome::NoSymptom),
            false => session.run(root),
        }
    });
    let Session { exchanges, open, suspects, .. } = session;
    let outcome = outcome.map_or_else(|outcome| outcome, |fault| Outcome::Found(Box::new(fault)));
    Diagnosis { strategy: why.strategy, exchanges, open, suspects, outcome }
}

impl From<Limit> for Outcome {
    fn from(limit: Limit) -> Outcome {
        Outcome::Undecided(Reason::Limit(limit))
    }
}

struct Session<'a> {
    graph: Graph<'a>,
    informants: Informants<'a>,
    exchanges: Vec<Exchange>,
    open: Option<Question>,
    suspects: usize,
}

/// The claims that a false one rests on, without those below a true one, as a spanning tree.
struct Suspects {
    /// Parents come first, each with the place of its own parent.
    nodes: Vec<(NodeId, usize)>,
}

impl Session<'_> {
    fn run(&mut self, mut root: NodeId) -> Result<Fault, Outcome> {
        if self.specified(root) == Some(Standing::True) {
            return Err(Outcome::Intended);
        }
        self.graph[root].standing = Standing::False;
        loop {
            self.graph.expand(root)?;
            let suspects = self.suspects(root)?;
            let Some(node) = self.next_question(&suspects, root)? else {
                // What lies behind a negation or a library goal is looked at only now.
                let nodes = Vec::from_iter(suspects.nodes.iter().map(|&(node, _)| node));
                match nodes.iter().find(|&&node| !self.graph[node].is_expanded) {
                    Some(_) => nodes.iter().try_for_each(|&node| self.graph.expand(node))?,
                    None => return Ok(self.fault(root, &nodes)),
                }
                continue;
            };
            self.judge(node)?;
            if self.graph[node].standing == Standing::False {
                root = node;
            }
        }
    }

    fn suspects(&mut self, root: NodeId) -> Result<Suspects, Limit> {
        let (mut nodes, mut seen) = (vec![(root, 0)], FxHashSet::from_iter([root]));
        let mut next = 0;
        while let Some(&(node, _)) = nodes.get(next) {
            let children = &self.graph[node].children;
            let open = children.iter().filter(|&&it| self.graph[it].standing != Standing::True);
            nodes.extend(open.filter(|&&it| seen.insert(it)).map(|&it| (it, next)));
            let steps = 2 + children.len();
            self.graph.meter.spend(steps)?;
            next += 1;
        }
        Ok(Suspects { nodes })
    }

    /// The claim to ask about. The specification's come first, as they cost the user nothing.
    fn next_question(
        &mut self,
        suspects: &Suspects,
        root: NodeId,
    ) -> Result<Option<NodeId>, Limit> {
        let is_open = |node: NodeId| self.graph.is_open(node);
        let mut weights =
            Vec::from_iter(suspects.nodes.iter().map(|it| usize::from(is_open(it.0))));
        for (place, &(_, parent)) in suspects.nodes.iter().enumerate().skip(1).rev() {
            weights[parent] += weights[place];
        }
        let total = weights[0];
        self.suspects = total;
        let candidates = suspects.nodes.iter().zip(weights).filter(|(it, _)| is_open(it.0));
        let best = candidates.min_by_key(|&(&(node, _), weight)| {
            (!self.may_be_specified(node), (weight - 1).max(total - weight))
        });
        if let Some((&(node, _), _)) = best {
            return Ok(Some(node));
        }
        if suspects.nodes.iter().any(|it| !self.graph[it.0].is_expanded) {
            return Ok(None);
        }
        // A call that lacks an answer often has a wrong one in its place, which shows the clause.
        let answers = self.graph.answers_of(root, INTENDED_ANSWERS)?;
        let is_few = answers.len() <= FEW_ANSWERS;
        let mut open = answers.into_iter().filter(|&it| self.graph.is_open(it));
        Ok(open.find(|&it| is_few || self.may_be_specified(it)))
    }

    fn may_be_specified(&self, node: NodeId) -> bool {
        let node = &self.graph[node];
        let both = self.informants.specification.zip(node.predicate.as_ref());
        !node.is_unspecified && both.is_some_and(|(oracle, id)| oracle.defines(id))
    }

    fn judge(&mut self, node: NodeId) -> Result<(), Outcome> {
        let Some(question) = self.graph.question(node) else { return Ok(()) };
        let is_specified = self.may_be_specified(node);
        let if_yes = match question {
            Question::True { .. } => Standing::True,
            _ => Standing::False,
        };
        let standing = if is_specified {
            self.graph.meter.charge(Graph::STEPS_PER_QUESTION)?;
            let Some(standing) = self.specified(node) else { return Ok(()) };
            let reply = if standing == if_yes { Reply::Yes } else { Reply::No };
            self.exchanges.push(Exchange { question, reply, is_specified });
            standing
        } else {
            match (self.ask(question).ok_or(Outcome::Asking)?, if_yes) {
                (Reply::Unsure, _) => Standing::Unsure,
                (Reply::Yes, _) => if_yes,
                (Reply::No, Standing::True) => Standing::False,
                (Reply::No, _) => Standing::True,
            }
        };
        self.graph[node].standing = standing;
        Ok(())
    }

    fn ask(&mut self, question: Question) -> Option<Reply> {
        let reply = (self.informants.user)(&question);
        match reply {
            Some(reply) => self.exchanges.push(Exchange { question, reply, is_specified: false }),
            None => self.open = Some(question),
        }
        reply
    }

    /// What the specification says of a claim. It is asked only once.
    fn specified(&mut self, id: NodeId) -> Option<Standing> {
        let (oracle, question) = (self.informants.specification?, self.graph.question(id)?);
        self.graph[id].is_unspecified = true;
        let verdict = |is_true| if is_true { Standing::True } else { Standing::False };
        match question {
            Question::True { predicate, atom, call } => {
                // A specification with a cut may accept an instance that it does not give.
                let mut goals = call.iter().chain([&atom]);
                goals.find_map(|goal| {
                    let most = if goal.is_ground() { 1 } else { INTENDED_ANSWERS };
                    let (intended, is_all) = oracle.answers(&predicate, goal, most);
                    let is_intended = intended.iter().any(|it| subsumes(it, &atom));
                    (is_intended || is_all).then(|| verdict(is_intended))
                })
            }
            Question::More { predicate, goal, answers, is_all: is_whole } => {
                let (intended, is_all) = oracle.answers(&predicate, &goal, INTENDED_ANSWERS);
                let (ground, general): (FxHashSet<_>, FxHashSet<_>) =
                    answers.iter().partition(|it| it.is_ground());
                let is_given = |it: &Term| {
                    ground.contains(it) || general.iter().any(|answer| subsumes(answer, it))
                };
                let Some(lacking) = intended.into_iter().find(|it| !is_given(it)) else {
                    return is_all.then_some(Standing::True);
                };
                // A search that was cut short may just not have come to it.
                if !is_whole
                    && self.graph.witness(&predicate.module, &lacking)?.truth() != Truth::False
                {
                    return None;
                }
                self.graph[id].lacking = Some(lacking);
                Some(Standing::False)
            }
            Question::Clause { .. } => None,
        }
    }
}
