//! What holds in a given interpretation: T_P of it, the clauses, and any closed formula.

use herbrand_engine::{Context, Limit};
use herbrand_logic::{Clause, FxIndexSet, Symbol, Term, Var};

use crate::{
    formula::{Formula, Sentence},
    structure::Structure,
    theory::{AtomSet, BaseAtom, Evaluator, GroundRule, Nnf, Origin, Question, Rule, Sat, Theory},
    universe::{Universe, instances},
};

/// Evaluates a theory in one interpretation, I.
pub struct Interpreter<'a> {
    theory: &'a Theory,
    evaluator: Evaluator<'a>,
    atoms: AtomSet,
    is_herbrand: bool,
}

/// A verdict is `None` if it was not decided. Each "no" comes with its evidence.
#[derive(Debug, Clone)]
pub struct Verdicts {
    /// T_P(I). A clause with `;` in its head gives the alternative that is its only true one.
    pub consequences: Vec<BaseAtom>,
    /// T_P(I) has no other atoms.
    pub has_all_consequences: bool,
    pub model: Option<bool>,
    pub violations: Vec<FalseInstance>,
    /// It is a model, and has no unsupported atom.
    pub supported: Option<bool>,
    /// The atoms of I that are not in T_P(I).
    pub unsupported: Vec<BaseAtom>,
    pub minimal: Option<bool>,
    /// The atoms of I that a smaller model lacks.
    pub removable: Vec<BaseAtom>,
}

/// A clause, with values for which its body is true and its head is false.
#[derive(Debug, Clone)]
pub struct FalseInstance {
    pub origin: Origin,
    pub clause: Clause,
    /// A variable that is local to a negation has none.
    pub values: Vec<(Var, Term)>,
}

#[derive(Debug, Clone)]
pub struct Evaluation {
    pub holds: Option<bool>,
    /// For the outermost quantifiers: a witness of a true `∃`, or a counterexample to a false `∀`.
    pub values: Vec<(Symbol, Term)>,
}

impl<'a> Interpreter<'a> {
    /// The most ground atoms that are listed in place of those with variables.
    const MAX_GROUND: usize = 100_000;

    /// In the Herbrand interpretation where just these atoms hold. Their symbols count as the
    /// program's.
    pub fn herbrand(context: Context<'a>, theory: &'a Theory, atoms: Vec<BaseAtom>) -> Self {
        let mut evaluator = Evaluator::new(context, theory.signature_with(&atoms));
        let atoms = evaluator.most_general(atoms);
        let atoms = evaluator.ground(&atoms, Self::MAX_GROUND).unwrap_or(atoms);
        Interpreter { theory, evaluator, atoms: atoms.into_iter().collect(), is_herbrand: true }
    }

    pub fn structure(context: Context<'a>, theory: &'a Theory, structure: &'a Structure) -> Self {
        let evaluator = Evaluator::in_structure(context, &theory.signature, structure);
        let atoms = evaluator.sorted(structure.atoms.iter().cloned()).into_iter().collect();
        Interpreter { theory, evaluator, atoms, is_herbrand: false }
    }

    /// Those of I, in order.
    pub fn atoms(&self) -> Vec<BaseAtom> {
        self.atoms.atoms.iter().cloned().collect()
    }

    /// The first atoms of each predicate for terms up to a depth, together with `others`. Also
    /// whether that is the whole base.
    pub fn base(&self, depth: usize, most: usize, others: &[BaseAtom]) -> (Vec<BaseAtom>, bool) {
        let signature = &self.evaluator.signature;
        let universe = Universe::new(signature, depth, most);
        let (mut base, mut is_whole) = (others.to_vec(), true);
        for (id, goal) in self.evaluator.base() {
            let variables = goal.variables();
            let mut atoms = instances(&goal, &variables, &universe.terms);
            base.extend(atoms.by_ref().take(most).map(|atom| (id.clone(), atom)));
            is_whole &= atoms.next().is_none()
                && (id.arity == 0 || universe.is_whole && signature.is_finite());
        }
        (self.evaluator.sorted(base), is_whole)
    }

    /// The limit that was reached, if one was.
    pub fn stopped(&self) -> Option<Limit> {
        self.evaluator.stopped
    }

    /// The first clause whose instances could not all be decided.
    pub fn undecided(&self) -> Option<&Origin> {
        self.evaluator.undecided.as_ref()
    }

    /// It finds up to `most` violations.
    pub fn verdicts(&mut self, most: usize) -> Verdicts {
        let (violations, model) = self.violations(most);
        let (consequences, has_all_consequences) =
            self.evaluator.consequences(&self.theory.rules, &mut self.atoms);
        let (unsupported, is_decided) = self.unsupported(&consequences, has_all_consequences, most);
        let supported = match model {
            _ if !unsupported.is_empty() => Some(false),
            Some(true) => is_decided.then_some(true),
            _ => model,
        };
        let is_monotone = !self.theory.has_negation() && !self.theory.is_disjunctive();
        let removable = match model {
            Some(true) if self.atoms.is_ground() => self.removable(),
            // T_P(I) is then a smaller model, and so is any set between the two.
            Some(true) if is_monotone && !unsupported.is_empty() => Some(unsupported.clone()),
            _ => None,
        };
        let minimal = removable.as_ref().map(Vec::is_empty).or(model.filter(|holds| !holds));
        let ground = self.evaluator.ground(&consequences, Self::MAX_GROUND);
        Verdicts {
            consequences: ground.unwrap_or(consequences),
            has_all_consequences,
            model,
            violations,
            supported,
            unsupported,
            minimal,
            removable: removable.unwrap_or_default(),
        }
    }

    /// In a Herbrand interpretation, the symbols of the sentence count as the program's.
    pub fn evaluate(&mut self, sentence: &Sentence) -> Evaluation {
        let own_signature = self.evaluator.signature.clone();
        if self.is_herbrand {
            sentence.terms().for_each(|term| self.evaluator.signature.add_term(term));
        }
        // It looks for values that make an `∃` true, or a `∀` false.
        let sign = !matches!(sentence.formula, Formula::ForAll(..));
        let (mut matrix, mut variables) = (&sentence.formula, Vec::new());
        while let (Formula::Exists(bound, part), true) | (Formula::ForAll(bound, part), false) =
            (matrix, sign)
        {
            variables.extend(bound.iter().copied());
            matrix = part;
        }
        let mut bound = sentence.names.len() as u32;
        let goal = Nnf::of(matrix, sign, &sentence.module, &mut bound);
        let template = Term::apply("values", variables.iter().copied().map(Term::Var));
        let question = Question { most: 1, ..Question::new(vec![&goal], template, bound) };
        let found = self.evaluator.solve(&mut self.atoms, question);
        self.evaluator.signature = own_signature;
        let Some(solution) = found.items.first() else {
            return Evaluation { holds: found.is_exhaustive.then_some(!sign), values: Vec::new() };
        };
        let names = variables.iter().map(|var| sentence.names[var.index()].clone());
        let values = self.evaluator.some_instance(&solution.instance);
        Evaluation { holds: Some(sign), values: names.zip(values.args().iter().cloned()).collect() }
    }

    fn violations(&mut self, most: usize) -> (Vec<FalseInstance>, Option<bool>) {
        let (mut violations, mut is_decided) = (Vec::new(), true);
        for rule in &self.theory.rules {
            if violations.len() >= most {
                break;
            }
            let false_head = false_head(rule);
            let question = Question::about(rule, &false_head);
            let question = Question { most: most - violations.len(), ..question };
            let found = self.evaluator.solve_rule(&mut self.atoms, rule, question);
            is_decided &= found.is_exhaustive;
            let instances = found.items.iter().map(|it| self.evaluator.some_instance(&it.instance));
            for instance in instances.collect::<FxIndexSet<_>>() {
                let values = rule.variables.iter().copied().zip(instance.args().iter().cloned());
                let (origin, clause) = (rule.origin.clone(), rule.clause.clone());
                violations.push(FalseInstance { origin, clause, values: values.collect() });
            }
        }
        let model = if violations.is_empty() { is_decided.then_some(true) } else { Some(false) };
        (violations, model)
    }

    /// The atoms of I that no rule gives, and whether that was decided for all.
    fn unsupported(
        &mut self,
        consequences: &[BaseAtom],
        are_all: bool,
        most: usize,
    ) -> (Vec<BaseAtom>, bool) {
        let mut consequences: AtomSet = consequences.iter().cloned().collect();
        let (mut unsupported, mut is_decided) = (Vec::new(), true);
        for atom in self.atoms() {
            let outside = self.evaluator.outside(&atom, &mut consequences, most);
            is_decided &= outside.is_exhaustive;
            for solution in outside.items {
                let part = (atom.0.clone(), solution.instance.canonical());
                match if are_all { Some(false) } else { self.is_given(&part) } {
                    Some(false) => unsupported.push(part),
                    Some(true) => is_decided &= part.1.is_ground(),
                    None => is_decided = false,
                }
            }
        }
        (unsupported, is_decided)
    }

    /// Whether a rule gives an instance of the atom. That can be told where T_P(I) cannot be listed.
    fn is_given(&mut self, (id, atom): &BaseAtom) -> Option<bool> {
        let mut is_decided = self.is_herbrand;
        for rule in self.theory.rules.iter().filter(|_| self.is_herbrand) {
            self.evaluator.solver.meter.charge(1).ok()?;
            for (index, (_, head)) in rule.head.iter().enumerate().filter(|(_, it)| it.0 == *id) {
                let mut goals = rule.only_head(index);
                goals.push(Nnf::Equal(head.clone(), atom.shifted(rule.variable_bound)));
                let variable_bound = rule.variable_bound + atom.variable_bound();
                let question =
                    Question { variable_bound, most: 1, ..Question::about(rule, &goals) };
                let found = self.evaluator.solve(&mut self.atoms, question);
                if !found.items.is_empty() {
                    return Some(true);
                }
                is_decided &= found.is_exhaustive;
            }
        }
        is_decided.then_some(false)
    }

    /// The atoms that some minimal model within I lacks. There are none if I is minimal.
    fn removable(&mut self) -> Option<Vec<BaseAtom>> {
        let count = self.atoms.atoms.len();
        let (mut sat, mut is_decided) = (Sat::new(count, &self.evaluator.solver.meter), true);
        for rule in &self.theory.rules {
            let false_head = false_head(rule);
            let question = Question { is_symbolic: true, ..Question::about(rule, &false_head) };
            let found = self.evaluator.solve_rule(&mut self.atoms, rule, question);
            is_decided &= found.is_exhaustive;
            for solution in found.items {
                sat.add_rule(&GroundRule { head: Vec::new(), body: solution.literals });
            }
        }
        sat.forbid(0..count);
        match sat.model(&mut self.evaluator.solver.meter) {
            Ok(None) => Some(Vec::new()),
            Ok(Some(smaller)) => {
                let lacking = self.atoms().into_iter().zip(smaller).filter(|(_, holds)| !holds);
                is_decided.then(|| lacking.map(|(atom, _)| atom).collect())
            }
            Err(limit) => {
                self.evaluator.stopped.get_or_insert(limit);
                None
            }
        }
    }
}

fn false_head(rule: &Rule) -> Vec<Nnf> {
    rule.head.iter().map(Nnf::not_atom).collect()
}
