//! The answers of one table: each once, and none that an earlier one subsumes.

use std::{hash::BuildHasher, ops::Deref, rc::Rc};

use hashbrown::HashTable;
use herbrand_logic::{Term, subsumes};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{branch::Residual, clause_index::Key};

pub(super) struct Answer {
    /// The values of the call's variables, as [`pack`] joins them.
    pub(super) values: Term,
    /// Goals that still wait for a value, and that whoever takes this answer takes on.
    pub(super) residue: Option<Rc<[Residual]>>,
    pub(super) truth: Truth,
    /// Of the proof that was found first.
    pub(super) height: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Truth {
    True,
    /// It rests on a negation that is not decided until its table is complete.
    Pending,
    Undefined,
    /// It was pending, and is not to be used.
    Withdrawn,
}

#[derive(Default)]
pub(super) struct AnswerSet {
    answers: Vec<Answer>,
    index: Option<Box<Index>>,
}

#[derive(Default)]
struct Index {
    /// The hash and the place of each answer. With the hash at hand, growing the table and passing
    /// over other answers touch no term.
    by_values: HashTable<(u32, u32)>,
    general: Trie,
}

/// Up to so many answers are searched in turn.
const FEW: usize = 8;

/// Makes one term of the values of a call's variables.
pub(super) fn pack(mut values: impl ExactSizeIterator<Item = Term>) -> Term {
    match values.len() {
        0 | 1 => values.next().unwrap_or(Term::NIL),
        _ => Term::compound("", values),
    }
}

pub(super) fn unpack(values: &Term, count: usize) -> &[Term] {
    if count == 1 { std::slice::from_ref(values) } else { values.args() }
}

impl AnswerSet {
    /// For answers that are known to be distinct, and that no others will join.
    pub(super) fn from_distinct(answers: Vec<Answer>) -> AnswerSet {
        AnswerSet { answers, index: None }
    }

    /// Adds an answer, and returns the number of nodes that indexing it took.
    pub(super) fn push(&mut self, answer: Answer) -> u64 {
        if self.answers.is_empty() {
            self.answers.reserve_exact(1);
        }
        self.answers.push(answer);
        let answers = &self.answers;
        if answers.len() <= FEW {
            return 0;
        }
        let index = self.index.get_or_insert_default();
        let mut nodes = 0;
        for (place, answer) in answers.iter().enumerate().skip(index.by_values.len()) {
            let entry = (hash(&answer.values), place as u32);
            index.by_values.insert_unique(spread(entry.0), entry, |entry| spread(entry.0));
            if !answer.values.is_ground() && answer.residue.is_none() {
                nodes += index.general.insert(&answer.values, place as u32);
            }
        }
        nodes
    }

    pub(super) fn set_truth(&mut self, place: usize, truth: Truth) {
        self.answers[place].truth = truth;
    }

    /// The places of the answers that have just these values.
    pub(super) fn variants<'s>(&'s self, values: &'s Term) -> impl Iterator<Item = usize> + 's {
        let hashed = self.index.iter().flat_map(move |index| {
            let wanted = hash(values);
            index.by_values.iter_hash(spread(wanted)).filter(move |entry| entry.0 == wanted)
        });
        let unindexed = if self.index.is_some() { 0 } else { self.answers.len() };
        let places = hashed.map(|entry| entry.1 as usize).chain(0..unindexed);
        places.filter(move |&place| self.answers[place].values == *values)
    }

    /// Whether a true answer is strictly more general. `work` counts the nodes looked at.
    pub(super) fn has_more_general(&self, values: &Term, work: &mut u64) -> bool {
        let covers = |place: usize, work: &mut u64| {
            let Answer { values: general, residue, truth, .. } = &self.answers[place];
            let may_cover = !general.is_ground() && general.size() <= values.size();
            if !may_cover || *truth != Truth::True || residue.is_some() || general == values {
                return false;
            }
            *work += 2 + u64::from(general.size()) / 4;
            subsumes(general, values)
        };
        match &self.index {
            Some(index) => index.general.any_candidate(values, work, covers),
            None => self.answers.len() <= FEW && (0..self.answers.len()).any(|it| covers(it, work)),
        }
    }
}

impl Deref for AnswerSet {
    type Target = [Answer];

    fn deref(&self) -> &[Answer] {
        &self.answers
    }
}

fn hash(values: &Term) -> u32 {
    FxBuildHasher.hash_one(values) as u32
}

/// A hash table looks at both ends of 64 bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// Terms by their symbols in prefix order, with all variables alike.
#[derive(Default)]
struct Trie {
    edges: FxHashMap<(u32, Option<Key>), u32>,
    leaves: FxHashMap<u32, Vec<u32>>,
}

impl Trie {
    fn insert(&mut self, term: &Term, place: u32) -> u64 {
        let (mut pending, mut node, mut nodes) = (vec![term], 0, 0);
        while let Some(term) = pending.pop() {
            let fresh = self.edges.len() as u32 + 1;
            node = *self.edges.entry((node, Key::of(term))).or_insert(fresh);
            nodes += 1;
            if !term.is_ground() {
                pending.extend(term.args().iter().rev());
            }
        }
        self.leaves.entry(node).or_default().push(place);
        nodes
    }

    /// Tries the terms that subsume `term` if their repeated variables are ignored.
    fn any_candidate(
        &self,
        term: &Term,
        work: &mut u64,
        accepts: impl Fn(usize, &mut u64) -> bool,
    ) -> bool {
        if self.edges.is_empty() {
            return false;
        }
        // The subterms that are still to be read form linked lists, which paths share.
        let mut cells = vec![(term, None)];
        let mut paths = vec![(0, Some(0))];
        while let Some((node, unread)) = paths.pop() {
            *work += 2;
            let Some(cell) = unread else {
                let mut places = self.leaves.get(&node).into_iter().flatten();
                if places.any(|&place| accepts(place as usize, work)) {
                    return true;
                }
                continue;
            };
            let (term, rest): (&Term, Option<usize>) = cells[cell];
            let follow = |key| self.edges.get(&(node, key)).copied();
            paths.extend(follow(None).map(|next| (next, rest)));
            if term.is_ground() {
                paths.extend(follow(Key::of(term)).map(|next| (next, rest)));
            }
            if let Some(next) = Key::functor(term).and_then(|key| follow(Some(key))) {
                let unread = term.args().iter().rfold(rest, |rest, arg| {
                    cells.push((arg, rest));
                    Some(cells.len() - 1)
                });
                paths.push((next, unread));
            }
        }
        false
    }
}
