//! The claims that a computation makes, and what each rests on.

use std::ops;

use herbrand_engine::{Context, Limit, Meter, Strategy};
use herbrand_logic::{ClauseRef, FxIndexMap, PredicateId, Query, Symbol, Term, subsumes};

use super::Question;

pub(super) struct Graph<'a> {
    pub(super) context: Context<'a>,
    pub(super) strategy: Strategy,
    pub(super) meter: Meter<'a>,
    nodes: FxIndexMap<Claim, Node>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct NodeId(usize);

/// The variables of each term are numbered from 0.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Claim {
    /// All instances of the atom are intended. `call` is given where its predicate is impure.
    Holds { module: Symbol, atom: Term, call: Option<Term> },
    /// The node's answers cover all that the goal is intended to have.
    Complete { module: Symbol, goal: Term },
    /// A negation, an aggregate or a library goal had the right outcome. Nobody is asked that.
    Decided { module: Symbol, goal: Term },
}

#[derive(Default)]
pub(super) struct Node {
    /// Only a claim about one of the program's predicates is put as a question.
    pub(super) predicate: Option<PredicateId>,
    pub(super) standing: Standing,
    pub(super) is_expanded: bool,
    pub(super) children: Vec<NodeId>,
    /// Of an atom: the clause that gave it.
    pub(super) clause: Option<ClauseRef>,
    pub(super) premises: Premises,
    /// Of a goal: the program's answers.
    pub(super) answers: Vec<Term>,
    /// The program may have more answers than those.
    pub(super) is_partial: bool,
    /// An intended answer that is not among those.
    pub(super) lacking: Option<Term>,
    /// The specification has been asked already.
    pub(super) is_unspecified: bool,
}

/// The goals of the clause instance that gave an atom.
#[derive(Default)]
pub(super) enum Premises {
    #[default]
    Unknown,
    /// The head, and then the goals.
    Known(Vec<Term>),
    /// Prolog finds them when it runs this call again.
    OfCall(Term),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Standing {
    #[default]
    Open,
    True,
    False,
    /// The user cannot tell, or what it rests on is not all known.
    Unsure,
}

impl<'a> Graph<'a> {
    /// What a question to the specification is taken to cost, beside its own budget.
    pub(super) const STEPS_PER_QUESTION: u64 = 20_000;
    /// So many budgets are for the whole diagnosis, and one at most for each search.
    const BUDGETS: u64 = 4;

    pub(super) fn new(context: Context<'a>, strategy: Strategy) -> Graph<'a> {
        let steps = context.budget.steps.saturating_mul(Graph::BUDGETS);
        let meter = Meter::new(steps, context.observer).with_memory(context.budget.memory);
        Graph { context, strategy, meter, nodes: FxIndexMap::default() }
    }

    /// The context for one more search.
    pub(super) fn share(&self) -> Context<'a> {
        let budget = self.context.budget.at_most(self.meter.remaining() / 4);
        Context { budget: self.meter.child(budget), ..self.context }
    }

    /// The node of a claim, which is made if it is new.
    pub(super) fn node(
        &mut self,
        claim: Claim,
        predicate: Option<&PredicateId>,
    ) -> Result<NodeId, Limit> {
        self.meter.charge(20)?;
        if let Some(index) = self.nodes.get_index_of(&claim) {
            let known = &mut self.nodes[index].predicate;
            *known = known.take().or_else(|| predicate.cloned());
            return Ok(NodeId(index));
        }
        self.meter.allocate(2 * size_of::<(Claim, Node)>())?;
        let node = Node { predicate: predicate.cloned(), ..Node::default() };
        Ok(NodeId(self.nodes.insert_full(claim, node).0))
    }

    pub(super) fn claim(&self, node: NodeId) -> &Claim {
        self.nodes.get_index(node.0).expect("a node's id comes from its graph").0
    }

    /// Gives a goal's node its answers. One as general as the goal leaves nothing to be missing.
    pub(super) fn set_answers(&mut self, node: NodeId, answers: Vec<Term>) {
        if let Claim::Complete { goal, .. } = self.claim(node)
            && answers.iter().any(|answer| subsumes(answer, goal))
        {
            self[node].standing = Standing::True;
        }
        self[node].answers = answers;
    }

    /// The claims that the first answers of a goal's node are true.
    pub(super) fn answers_of(&mut self, node: NodeId, most: usize) -> Result<Vec<NodeId>, Limit> {
        let Claim::Complete { module, goal } = self.claim(node).clone() else {
            return Ok(Vec::new());
        };
        let predicate = self[node].predicate.clone();
        let answers = Vec::from_iter(self[node].answers.iter().take(most).cloned());
        let mut nodes = Vec::new();
        for atom in answers {
            let with_call = Claim::answer(&module, atom.clone(), Some(&goal));
            let is_known = self.nodes.contains_key(&with_call);
            let claim = if is_known { with_call } else { Claim::answer(&module, atom, None) };
            nodes.push(self.node(claim, predicate.as_ref())?);
        }
        Ok(nodes)
    }

    /// Whether it is still to be asked about.
    pub(super) fn is_open(&self, node: NodeId) -> bool {
        self[node].standing == Standing::Open && self[node].predicate.is_some()
    }

    pub(super) fn question(&self, id: NodeId) -> Option<Question> {
        let (node, predicate) = (&self[id], self[id].predicate.clone()?);
        match self.claim(id).clone() {
            Claim::Holds { atom, call, .. } => Some(Question::True { predicate, atom, call }),
            Claim::Complete { goal, .. } => {
                let (answers, is_all) = (node.answers.clone(), !node.is_partial);
                Some(Question::More { predicate, goal, answers, is_all })
            }
            Claim::Decided { .. } => None,
        }
    }
}

impl Claim {
    pub(super) fn answer(module: &Symbol, atom: Term, call: Option<&Term>) -> Claim {
        let call = call.filter(|call| **call != atom).cloned();
        Claim::Holds { module: module.clone(), atom, call }
    }
}

/// A goal whose variables are numbered from 0, as a query in which none of them is local.
pub(super) fn query(module: &Symbol, goal: &Term) -> Query {
    let variables = (0..goal.variable_bound() as usize).map(herbrand_logic::letter_name);
    Query {
        module: module.clone(),
        goal: goal.clone(),
        variables: variables.map(Symbol::from).collect(),
    }
}

impl ops::Index<NodeId> for Graph<'_> {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.0]
    }
}

impl ops::IndexMut<NodeId> for Graph<'_> {
    fn index_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node.0]
    }
}
