//! The call graph, with a vertex for each way in which a node's arguments are rigid at a call.
//!
//! This is groundness analysis, for all norms at once: it follows the calls down from the query,
//! and finds what is rigid in the answers of each as a fixpoint.

use herbrand_engine::Limit;
use herbrand_logic::{FxIndexSet, Term};
use rustc_hash::FxHashMap;

use super::{Literal, Path, Relation, Specialized};
use crate::{Context, fixpoint, sizes::Rigid};

/// A node, and how rigid each of its arguments is.
pub(super) type Vertex = (usize, Vec<Rigid>);

pub(super) struct CallGraph<'p> {
    pub(super) vertices: FxIndexSet<Vertex>,
    pub(super) calls: Vec<Call<'p>>,
    /// A built-in ends only if a number that it is given is an integer.
    pub(super) assumes_integers: bool,
}

pub(super) struct Call<'p> {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) path: &'p Path,
    pub(super) args: &'p [Term],
    /// How rigid each variable of the path is at the call.
    pub(super) known: Vec<Rigid>,
}

/// How rigid the arguments are in every answer of a vertex, or `None` if it has no answer.
type Success = Option<Vec<Rigid>>;

struct Answers<'p> {
    program: &'p Specialized,
    solved: FxHashMap<Vertex, Success>,
}

impl<'p> CallGraph<'p> {
    /// `None` if a built-in may be called in a way in which it does not end.
    pub(super) fn new(
        program: &'p Specialized,
        query: Vec<Rigid>,
        cx: &Context<'_>,
    ) -> Option<CallGraph<'p>> {
        let mut answers = Answers { program, solved: FxHashMap::default() };
        let vertices = FxIndexSet::from_iter([(0, query)]);
        let mut graph = CallGraph { vertices, calls: Vec::new(), assumes_integers: false };
        let mut from = 0;
        while let Some((node, given)) = graph.vertices.get_index(from).cloned() {
            for (path, Literal { relation, args }) in &program.nodes[node].calls {
                let known = after(path, &given, &mut |it| answers.of(it, cx), cx).ok()?;
                let Some(known) = known else { continue };
                let rigid = of_all(args, &known);
                match *relation {
                    Relation::Answer(callee) => {
                        let to = graph.vertices.insert_full((callee, rigid)).0;
                        // A table is filled once, so no endless chain passes through it.
                        if !program.nodes[callee].has_finite_table {
                            graph.calls.push(Call { from, to, path, args, known });
                        }
                    }
                    Relation::Needs(needed) if rigid.iter().any(|it| it.contains(needed)) => {
                        graph.assumes_integers |= needed == Rigid::INTEGRAL && !args[0].is_ground();
                    }
                    _ => return None,
                }
            }
            from += 1;
        }
        Some(graph)
    }
}

impl Answers<'_> {
    fn of(&mut self, vertex: Vertex, cx: &Context<'_>) -> Result<Success, Limit> {
        if !self.solved.contains_key(&vertex) {
            let solved =
                fixpoint::solve(cx, [vertex.clone()], &|_| None, |(node, given), so_far| {
                    let mut all: Success = so_far.previous().clone();
                    let mut answers =
                        |it| Ok(self.solved.get(&it).cloned().unwrap_or_else(|| so_far.get(it)));
                    for path in &self.program.nodes[*node].answers {
                        let Some(known) = after(path, given, &mut answers, cx)? else { continue };
                        let own = of_all(&path.head, &known);
                        let all = all.get_or_insert_with(|| own.clone());
                        all.iter_mut().zip(own).for_each(|(all, own)| *all &= own);
                    }
                    Ok(all)
                })?;
            self.solved.extend(solved);
        }
        Ok(self.solved[&vertex].clone())
    }
}

/// How rigid the variables of a path are at its end, or `None` if it cannot be followed.
fn after(
    path: &Path,
    given: &[Rigid],
    answers: &mut dyn FnMut(Vertex) -> Result<Success, Limit>,
    cx: &Context<'_>,
) -> Result<Option<Vec<Rigid>>, Limit> {
    let mut known = vec![Rigid::empty(); path.variables];
    given.iter().zip(&path.head).for_each(|(rigid, arg)| rigid.impose(arg, &mut known));
    // A later goal may bind what an earlier one left linked, as the tail of a difference list.
    for _ in 0..2 {
        cx.charge(path.cost())?;
        for Literal { relation, args } in &path.literals {
            let found = match relation {
                Relation::Answer(node) => match answers((*node, of_all(args, &known)))? {
                    Some(found) => found,
                    None => return Ok(None),
                },
                Relation::Row(_, columns) => columns.to_vec(),
                Relation::Is => vec![Rigid::of_value(&args[1], &known), Rigid::GROUND],
                Relation::Less | Relation::AtMost | Relation::Equal | Relation::Unequal => {
                    vec![Rigid::GROUND; 2]
                }
                Relation::Follows(rigid) => {
                    vec![args[1..].iter().fold(*rigid, |all, it| all & Rigid::of(it, &known))]
                }
                Relation::Pending(_)
                | Relation::Sublist
                | Relation::Subterm
                | Relation::Needs(_) => Vec::new(),
            };
            found.iter().zip(args).for_each(|(rigid, arg)| rigid.impose(arg, &mut known));
        }
        if path.literals.len() < 2 || known.iter().all(|it| it.contains(Rigid::GROUND)) {
            break;
        }
    }
    Ok(Some(known))
}

fn of_all(terms: &[Term], known: &[Rigid]) -> Vec<Rigid> {
    terms.iter().map(|term| Rigid::of(term, known)).collect()
}
