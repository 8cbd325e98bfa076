//! The Herbrand models of a program with a small base.
//!
//! The program is grounded, and a SAT solver lists the models from the bottom up. Stable models are
//! found as in ASSAT: a supported model that is not stable gives a loop formula that rules it out.

use batsat::Lit;
use herbrand_engine::{Context, Limit, Meter};
use herbrand_logic::{FxIndexSet, Term};

use crate::theory::{AtomSet, BaseAtom, Evaluator, GroundRule, Nnf, Origin, Question, Sat, Theory};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ModelKind {
    All,
    Minimal,
    /// Each true atom is the only true head of an instance whose body is true.
    Supported,
    /// It is a minimal model of its reduct.
    Stable,
}

/// Models are sorted lists of places in `base`.
#[derive(Debug, Clone)]
pub struct Lattice {
    /// The Herbrand base, or only the atoms that a model of the kind may have.
    pub base: Vec<BaseAtom>,
    /// The small before the large. Every model below one of them is among them.
    pub models: Vec<Vec<usize>>,
    /// Why there may be more.
    pub stopped: Option<Limit>,
    /// Of all the models, listed or not. `None` if there are none, or if it was not found.
    pub intersection: Option<Vec<usize>>,
    pub intersection_is_model: bool,
    /// The constant that was added because the program has none.
    pub invented: Option<Term>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum NoLattice {
    InfiniteBase,
    /// It has more than [`Lattice::MAX_BASE`] atoms.
    LargeBase,
    /// The ground instances of this clause cannot be listed.
    Undecided(Origin),
    Limit(Limit),
}

impl ModelKind {
    /// Whether each atom of such a model follows from the clauses if every negation holds.
    pub fn needs_only_derivable_atoms(self, theory: &Theory) -> bool {
        self == ModelKind::Stable || self == ModelKind::Minimal && !theory.has_negation()
    }
}

impl Lattice {
    pub const MAX_BASE: usize = 10_000;

    /// Each pair of places in `models` where the first is just below the second.
    pub fn covers(&self) -> Vec<(usize, usize)> {
        let is_below = |low: usize, high: usize| {
            self.models[low].iter().all(|atom| self.models[high].binary_search(atom).is_ok())
        };
        let mut covers = Vec::new();
        for high in 0..self.models.len() {
            let mut nearest: Vec<usize> = Vec::new();
            for low in (0..high).rev().filter(|&low| is_below(low, high)) {
                if !nearest.iter().any(|&between| is_below(low, between)) {
                    nearest.push(low);
                }
            }
            covers.extend(nearest.into_iter().rev().map(|low| (low, high)));
        }
        covers
    }
}

/// Lists up to the budget's number of results.
pub fn lattice(
    context: Context<'_>,
    theory: &Theory,
    kind: ModelKind,
) -> Result<Lattice, NoLattice> {
    let mut evaluator = Evaluator::new(context, theory.signature.clone());
    let base = match kind.needs_only_derivable_atoms(theory) {
        true => derivable(&mut evaluator, theory)?,
        false => ground(&evaluator, &evaluator.base())?,
    };
    let rules = instantiate(&mut evaluator, theory, &mut base.iter().cloned().collect())?;
    let is_needed = base.iter().any(|(id, _)| id.arity > 0);
    let invented = theory.signature.clone().invent_constant().filter(|_| is_needed);

    let (mut models, most) = (Vec::new(), context.budget.results);
    let (stopped, intersection) =
        match list(&rules, base.len(), kind, evaluator.solver.meter, &mut models, most) {
            Ok((has_more, common)) => (has_more.then_some(Limit::Results(models.len())), common),
            Err(limit) => (Some(limit), None),
        };
    models.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    let intersection_is_model =
        intersection.as_ref().is_some_and(|common| rules.iter().all(|rule| rule.holds(common)));
    let intersection = intersection.map(|common| true_atoms(&common).collect());
    Ok(Lattice { base, models, stopped, intersection, intersection_is_model, invented })
}

/// The atoms that follow if every negation holds and a head gives all its alternatives.
fn derivable(evaluator: &mut Evaluator<'_>, theory: &Theory) -> Result<Vec<BaseAtom>, NoLattice> {
    /// Where terms can grow, a model that is still growing after so many rounds is given up.
    const MAX_ROUNDS: usize = 200;
    let bodies: Vec<_> = theory.rules.iter().map(|rule| rule.body.positive_part()).collect();
    let mut atoms = AtomSet::default();
    for round in 0.. {
        if round > MAX_ROUNDS && !evaluator.signature.is_finite() {
            return Err(NoLattice::InfiniteBase);
        }
        let known = atoms.atoms.len();
        for (rule, body) in theory.rules.iter().zip(&bodies) {
            for (id, head) in &rule.head {
                let question = Question::new(vec![body], head.clone(), rule.variable_bound);
                let found = evaluator.solve_rule(&mut atoms, rule, question).items.into_iter();
                let heads: FxIndexSet<_> = found.map(|it| (id.clone(), it.instance)).collect();
                for atom in ground(evaluator, &Vec::from_iter(heads))? {
                    atoms.insert(atom);
                }
            }
            check(evaluator)?;
            if atoms.atoms.len() > Lattice::MAX_BASE {
                return Err(NoLattice::LargeBase);
            }
        }
        if atoms.atoms.len() == known {
            break;
        }
    }
    Ok(evaluator.sorted(atoms.atoms))
}

fn ground(evaluator: &Evaluator<'_>, atoms: &[BaseAtom]) -> Result<Vec<BaseAtom>, NoLattice> {
    evaluator.ground(atoms, Lattice::MAX_BASE).ok_or_else(|| {
        let is_finite = evaluator.signature.is_finite() || atoms.iter().all(|it| it.1.is_ground());
        if is_finite { NoLattice::LargeBase } else { NoLattice::InfiniteBase }
    })
}

fn check(evaluator: &Evaluator<'_>) -> Result<(), NoLattice> {
    let undecided = evaluator.undecided.clone().map(NoLattice::Undecided);
    evaluator.stopped.map(NoLattice::Limit).or(undecided).map_or(Ok(()), Err)
}

fn instantiate(
    evaluator: &mut Evaluator<'_>,
    theory: &Theory,
    base: &mut AtomSet,
) -> Result<Vec<GroundRule>, NoLattice> {
    let mut rules = FxIndexSet::default();
    for rule in &theory.rules {
        let template = Term::apply("head", rule.head.iter().map(|(_, atom)| atom.clone()));
        let is_ground = [Nnf::Ground(template.clone())];
        let question =
            Question { template, is_symbolic: true, ..Question::about(rule, &is_ground) };
        for solution in evaluator.solve_rule(base, rule, question).items {
            let ids = rule.head.iter().map(|(id, _)| id.clone());
            let atoms = ids.zip(solution.instance.args().iter().cloned());
            let head: FxIndexSet<_> = atoms.filter_map(|it| base.atoms.get_index_of(&it)).collect();
            rules.insert(GroundRule { head: head.into_iter().collect(), body: solution.literals });
        }
        check(evaluator)?;
    }
    Ok(rules.into_iter().collect())
}

/// As [`Finder::list`]. Of all models, the minimal ones come first, as they say most.
fn list(
    rules: &[GroundRule],
    atoms: usize,
    kind: ModelKind,
    meter: Meter<'_>,
    models: &mut Vec<Vec<usize>>,
    most: usize,
) -> Result<(bool, Option<Vec<bool>>), Limit> {
    if kind != ModelKind::All {
        return Finder::new(rules, atoms, kind, meter).list(models, most, None);
    }
    let mut minimal = Finder::new(rules, atoms, ModelKind::Minimal, meter);
    let (has_more, common) = minimal.list(models, most, None)?;
    if has_more {
        return Ok((has_more, common));
    }
    let mut all = Finder::new(rules, atoms, kind, minimal.meter);
    models.iter().for_each(|model| all.exclude(model));
    all.list(models, most, common)
}

struct Finder<'r, 'a> {
    sat: Sat<'a>,
    meter: Meter<'a>,
    kind: ModelKind,
    rules: &'r [GroundRule],
    /// For each atom, the rules that have it in their heads, each with the literal of its body.
    definitions: Vec<Vec<(&'r GroundRule, Lit)>>,
}

impl<'r, 'a> Finder<'r, 'a> {
    fn new(rules: &'r [GroundRule], atoms: usize, kind: ModelKind, meter: Meter<'a>) -> Self {
        let (mut sat, mut definitions) = (Sat::new(atoms, &meter), vec![Vec::new(); atoms]);
        for rule in rules {
            let body = sat.add_rule(rule);
            rule.head.iter().for_each(|&atom| definitions[atom].push((rule, body)));
        }
        let mut finder = Finder { sat, meter, kind, rules, definitions };
        if matches!(kind, ModelKind::Supported | ModelKind::Stable) {
            (0..atoms).for_each(|atom| finder.require_support(&[atom]));
        }
        finder
    }

    /// Adds models to those that meet in `common`, until they are `most`. It gives whether there
    /// are more, and the intersection of all.
    fn list(
        &mut self,
        models: &mut Vec<Vec<usize>>,
        most: usize,
        mut common: Option<Vec<bool>>,
    ) -> Result<(bool, Option<Vec<bool>>), Limit> {
        let mut has_more = false;
        while let Some(model) = self.next()? {
            let common = common.get_or_insert_with(|| model.clone());
            common.iter_mut().zip(&model).for_each(|(all, this)| *all &= this);
            has_more |= models.len() == most;
            if has_more {
                // From here on, only a model that makes the intersection smaller is of interest.
                self.sat.forbid(true_atoms(common));
                continue;
            }
            self.meter.allocate(64 + 12 * model.len())?;
            let model: Vec<_> = true_atoms(&model).collect();
            self.exclude(&model);
            models.push(model);
        }
        Ok((has_more, common))
    }

    fn exclude(&mut self, model: &[usize]) {
        if self.kind == ModelKind::Minimal {
            return self.sat.forbid(model.iter().copied());
        }
        let differs = |atom| self.sat.atom(atom).apply_sign(model.binary_search(&atom).is_err());
        let clause: Vec<_> = (0..self.definitions.len()).map(differs).collect();
        self.sat.require(clause);
    }

    fn next(&mut self) -> Result<Option<Vec<bool>>, Limit> {
        while let Some(model) = self.sat.model(&mut self.meter)? {
            let unfounded =
                if self.kind == ModelKind::Stable { self.unfounded(&model)? } else { Vec::new() };
            if unfounded.is_empty() {
                return Ok(Some(model));
            }
            self.require_support(&unfounded);
        }
        Ok(None)
    }

    /// The atoms of `model` that a smaller model of its reduct lacks, in order.
    fn unfounded(&mut self, model: &[bool]) -> Result<Vec<usize>, Limit> {
        self.meter.spend(4 * self.rules.len())?;
        let mut reduct = Sat::new(model.len(), &self.meter);
        for rule in self.rules.iter().filter(|rule| rule.applies(model)) {
            let head = rule.head.iter().filter(|&&atom| model[atom]).map(|&atom| reduct.atom(atom));
            let clause: Vec<_> =
                head.chain(rule.positive_body().map(|it| !reduct.atom(it))).collect();
            reduct.require(clause);
        }
        reduct.forbid(true_atoms(model));
        let smaller = reduct.model(&mut self.meter)?;
        Ok(smaller.map_or(Vec::new(), |it| true_atoms(model).filter(|&atom| !it[atom]).collect()))
    }

    /// If one of these sorted atoms holds, a rule must give one of them and no other atom. For a
    /// stable model, that rule must not need any of them.
    fn require_support(&mut self, atoms: &[usize]) {
        let is_inside = |atom: usize| atoms.binary_search(&atom).is_ok();
        let mut failures = Vec::new();
        for &(rule, body) in atoms.iter().flat_map(|&atom| &self.definitions[atom]) {
            if self.kind != ModelKind::Stable || !rule.positive_body().any(is_inside) {
                let outside = rule.head.iter().filter(|&&atom| !is_inside(atom));
                let support = outside.map(|&atom| !self.sat.atom(atom)).chain([body]).collect();
                failures.push(!self.sat.all(support));
            }
        }
        let is_unsupported = self.sat.all(failures);
        for &atom in atoms {
            self.sat.require([!is_unsupported, !self.sat.atom(atom)]);
        }
    }
}

fn true_atoms(model: &[bool]) -> impl Iterator<Item = usize> {
    (0..model.len()).filter(|&atom| model[atom])
}
