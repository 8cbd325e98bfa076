//! Proves loops round a cycle in the facts, where an argument grows on the way.
//!
//! If each step's call is an instance of the next step's head, every instance of one of those heads
//! has an infinite derivation. In a definite program nothing can cut that branch off or raise an
//! error, so a search for all answers goes down it, or down another infinite one.

use herbrand_hir::Digraph;
use herbrand_logic::{FxIndexSet, Term, subsumes};

use super::candidates::Recursion;
use crate::study::Group;

/// A ground call that starts such a tour.
pub(super) fn prove(group: &Group<'_>, recursion: &Recursion) -> Option<Term> {
    let grows = recursion.call.goal.size() > recursion.head.size();
    if !group.effects.is_definite() || !grows || recursion.caller != recursion.callee {
        return None;
    }
    let pairs = recursion.instances(group);
    let heads: FxIndexSet<_> = pairs.iter().map(|pair| pair.args()[0].canonical()).collect();
    let steps = pairs.iter().filter_map(|pair| {
        let [head, call] = pair.args() else { return None };
        let next = heads.get_index_of(&opened_like(head, call)?.canonical())?;
        subsumes(&heads[next], call).then_some((heads.get_index_of(&head.canonical())?, next))
    });
    let steps: Vec<_> = steps.collect();
    let graph = Digraph::new(heads.len(), steps.clone());
    let (start, _) = steps[(0..steps.len()).find(|&step| graph.is_on_cycle(step))?];
    let open = heads[start].args().iter().zip(recursion.call.goal.args());
    let arguments = open.map(|(argument, passed)| {
        let filler = if passed.is("[|]", 2) { Term::NIL } else { Term::atom("a") };
        argument.substitute(&mut |_| filler.clone())
    });
    let witness = Term::compound(recursion.caller.name.clone(), arguments);
    subsumes(&heads[start], &witness).then_some(witness)
}

/// The call, with the head's own argument wherever that is not ground.
fn opened_like(head: &Term, call: &Term) -> Option<Term> {
    let pairs = head.args().iter().zip(call.args());
    let arguments = pairs.map(|(own, passed)| if own.is_ground() { passed } else { own });
    Some(Term::compound(head.name()?.clone(), arguments.cloned()))
}
