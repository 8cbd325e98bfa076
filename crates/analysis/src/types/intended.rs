//! A guess at the types that a predicate's arguments are meant to have.
//!
//! The proved types say `any` of the second argument of `append/3`, as any term will do there. Its
//! author meant a list. That is found by unification, as in the type system of Mycroft and O'Keefe:
//! terms that meet in a variable or an argument fall in one class, which collects their functors.
//! Nothing follows from a guess. It only chooses the calls that are tried.

use std::sync::Arc;

use herbrand_catalog::{Builtin, Meaning};
use herbrand_hir::{Goal, GoalKind};
use herbrand_logic::{FxIndexSet, Predicate, PredicateId, Term, Var};
use rustc_hash::FxHashMap;

use super::{Kinds, Label, Type, operands};
use crate::{Context, SmallTerms, clauses_called};

/// Calls are followed through so many levels of predicates,
const MAX_DEPTH: usize = 6;
/// each for so many of its rules, and so many of its ground facts,
const MAX_RULES: usize = 32;
const MAX_FACTS: usize = 8;
/// until there are so many classes.
const MAX_CLASSES: usize = 8_000;
/// A larger term is not looked into.
const MAX_SIZE: u32 = 200;
/// The most constants, and the most functors, that a type lists.
const MAX_LABELS: usize = 8;

#[derive(Debug, Clone)]
pub struct Intended {
    /// One for each argument. It is `any` where nothing hints at a type.
    pub types: Vec<Type>,
    /// With the numbers and strings that the clauses mention.
    pub terms: SmallTerms,
}

#[derive(Default)]
struct Class {
    merged_into: Option<usize>,
    kinds: Kinds,
    cases: Vec<(Label, Vec<usize>)>,
}

struct Inference<'c> {
    cx: &'c Context<'c>,
    classes: Vec<Class>,
    /// The calls that are being followed, with the classes of their arguments.
    calls: Vec<(PredicateId, Vec<usize>)>,
    constants: FxIndexSet<Term>,
}

/// The class of each variable of one clause.
type Variables = FxHashMap<Var, usize>;

impl Intended {
    /// For predicates of one arity that are meant to take the same arguments.
    pub fn guess(cx: &Context<'_>, predicates: &[Arc<Predicate>]) -> Intended {
        let (classes, calls, constants) = Default::default();
        let mut inference = Inference { cx, classes, calls, constants };
        let arity = predicates.first().map_or(0, |it| it.id.arity);
        let args: Vec<_> = (0..arity).map(|_| inference.fresh(Kinds::empty())).collect();
        predicates.iter().for_each(|predicate| inference.call(predicate, args.clone()));
        inference.close_lists();
        let types = args
            .iter()
            .map(|&arg| Type::from_states(inference.find(arg), |&class| inference.state(class)));
        Intended { types: types.collect(), terms: SmallTerms::new(inference.constants) }
    }
}

impl Inference<'_> {
    fn call(&mut self, predicate: &Arc<Predicate>, args: Vec<usize>) {
        if let Some((_, outer)) = self.calls.iter().find(|(id, _)| *id == predicate.id) {
            return outer.clone().into_iter().zip(args).for_each(|(a, b)| self.merge(a, b));
        }
        if self.calls.len() >= MAX_DEPTH {
            return;
        }
        let lowered = self.cx.program.lowered(predicate);
        let facts =
            (0..predicate.clauses.len().min(MAX_RULES)).filter(|&it| lowered.body(it).is_none());
        let (ground, open): (Vec<_>, Vec<_>) =
            facts.partition(|&it| predicate.clauses[it].is_ground_fact());
        let rules = lowered.bodies().map(|(index, _)| index).take(MAX_RULES);
        self.calls.push((predicate.id.clone(), args.clone()));
        for index in ground.into_iter().take(MAX_FACTS).chain(open).chain(rules) {
            let variables = &mut Variables::default();
            for (term, &class) in predicate.clauses[index].head().args().iter().zip(&args) {
                self.include(term, class, variables);
            }
            for goal in lowered.body(index).into_iter().flat_map(|body| body.goals()) {
                if self.classes.len() < MAX_CLASSES && self.cx.charge(4).is_ok() {
                    self.goal(goal, variables);
                }
            }
        }
        self.calls.pop();
    }

    fn goal(&mut self, goal: Goal<'_>, variables: &mut Variables) {
        let is_constraint = goal.builtin_name().starts_with('#');
        if !goal.expressions().is_empty() || is_constraint {
            for operand in goal.args().iter().flat_map(operands) {
                // A bound is worth trying from both sides.
                let bound = operand.as_int().filter(|_| goal.is_comparison());
                self.constants
                    .extend(bound.iter().flat_map(|&it| [it, it.saturating_add(1)]).map(Term::Int));
                if operand.as_var().is_some() {
                    let class = self.class_of(operand, variables);
                    self.add_kinds(class, Kinds::INTEGER);
                }
            }
            return;
        }
        let has_arguments = goal.callee.is_some() || goal.kind == GoalKind::NotUnifiable;
        if !has_arguments && goal.kind != GoalKind::Dynamic {
            return;
        }
        let args: Vec<_> = goal.args().iter().map(|it| self.class_of(it, variables)).collect();
        match (goal.kind, goal.builtin_name(), &args[..]) {
            (GoalKind::Dynamic, _, [closure, extra @ ..]) => self.closure(*closure, extra),
            (GoalKind::NotUnifiable, _, &[left, right])
            | (_, "=" | "==" | "\\==" | "dif" | "@<" | "@>" | "@=<" | "@>=", &[left, right])
            | (_, "compare", &[_, left, right]) => self.merge(left, right),
            (_, "findall" | "bagof" | "setof", &[item, _, list]) => self.list(list, item),
            (_, "maplist" | "include" | "exclude" | "partition" | "foldl", [_, lists @ ..])
                if goal.parts().len() == 1 =>
            {
                self.mapping(goal, lists, variables);
            }
            _ => match (clauses_called(goal), goal.builtin()) {
                (Some(predicate), _) if goal.parts().len() == 0 || goal.builtin().is_none() => {
                    self.call(&predicate, args);
                }
                (_, Some(builtin)) => self.builtin(builtin, &args),
                _ => {}
            },
        }
    }

    /// The items of the lists are the arguments that the closure is given.
    fn mapping(&mut self, goal: Goal<'_>, lists: &[usize], variables: &mut Variables) {
        let passed = goal.part(0).args();
        let (count, after) = match goal.builtin_name() {
            "maplist" => (lists.len(), 0),
            "foldl" => (lists.len().saturating_sub(2), 2),
            _ => (1, 0),
        };
        let Some(first) = passed.len().checked_sub(count + after) else { return };
        for (at, &list) in lists.iter().enumerate() {
            let own = self.class_of(&passed[first + at.min(count + after - 1)], variables);
            if after > 0 && at >= count { self.merge(list, own) } else { self.list(list, own) }
        }
    }

    /// A built-in that can stand for a goal which the caller supplies.
    fn closure(&mut self, closure: usize, extra: &[usize]) {
        let Some(name) = ["true", "integer", "succ", "plus"].get(extra.len()) else { return };
        self.add_case(closure, Label::Atom((*name).into()), Vec::new());
        extra.iter().for_each(|&arg| self.add_kinds(arg, Kinds::INTEGER));
    }

    /// The catalog names the parameters of a built-in after what they hold.
    fn builtin(&mut self, builtin: &Builtin, args: &[usize]) {
        let item = self.fresh(Kinds::empty());
        let has_lists = matches!(builtin.library, Some("lists" | "ordsets" | "dcg/basics"));
        if builtin.library == Some("dcg/basics") {
            for code in *b"12 a" {
                self.add_case(item, Label::Integer(code.into()), Vec::new());
            }
        }
        let kinds = match builtin.name {
            "atom" | "atomic" => Kinds::ATOM,
            "number" | "integer" | "succ" | "plus" | "between" | "numlist" | "in" => Kinds::INTEGER,
            "string" => Kinds::STRING,
            _ => Kinds::empty(),
        };
        for (parameter, &arg) in builtin.parameters.iter().zip(args) {
            match parameter.name {
                "List" | "Sorted" | "Set" | "Items" | "Nested" | "Flat" | "Parts" | "Shuffled"
                | "Unwanted" | "Common" | "Union" | "Variables" => self.list(arg, item),
                "First" | "Second" | "All" | "Rest" | "Part" if has_lists => self.list(arg, item),
                "Term" if builtin.name == "is_list" => self.list(arg, item),
                "Item" | "Greatest" | "Least" => self.merge(arg, item),
                "Codes" if builtin.library == Some("dcg/basics") => self.list(arg, item),
                "Numbers" | "Codes" | "Chars" => {
                    let kinds =
                        if parameter.name == "Chars" { Kinds::ATOM } else { Kinds::INTEGER };
                    self.add_kinds(item, kinds);
                    self.list(arg, item);
                }
                "Pairs" => {
                    let pair = vec![self.fresh(Kinds::empty()), self.fresh(Kinds::INTEGER)];
                    self.add_case(item, Label::Functor("-".into(), 2), pair);
                    self.list(arg, item);
                }
                "Length" | "Count" | "Index" | "Position" | "Number" | "Sum" | "Low" | "High"
                | "Arity" | "Code" | "Dividend" | "Divisor" => self.add_kinds(arg, Kinds::INTEGER),
                "String" | "Text" if builtin.meaning == Meaning::Function => {
                    self.add_kinds(arg, Kinds::STRING);
                }
                "Char" => self.add_kinds(arg, Kinds::ATOM),
                // Single letters would show nothing of what is done to a text.
                "Atom" | "Atomic" => {
                    for word in ["abc", "level", "hello"] {
                        self.add_case(arg, Label::Atom(word.into()), Vec::new());
                    }
                }
                "Compound" | "Term" if matches!(builtin.name, "functor" | "arg" | "=..") => {
                    let args = vec![self.fresh(Kinds::empty()), self.fresh(Kinds::empty())];
                    self.add_case(arg, Label::Functor("f".into(), 2), args);
                }
                _ => self.add_kinds(arg, kinds),
            }
        }
    }

    fn class_of(&mut self, term: &Term, variables: &mut Variables) -> usize {
        let class = self.fresh(Kinds::empty());
        self.include(term, class, variables);
        class
    }

    fn include(&mut self, term: &Term, class: usize, variables: &mut Variables) {
        if term.size() > MAX_SIZE || self.classes.len() >= MAX_CLASSES {
            return;
        }
        if matches!(term, Term::Int(_)) && self.calls.len() == 1 {
            self.constants.insert(term.clone());
        }
        match (term, Label::of(term)) {
            (Term::Var(var), _) => self.merge(*variables.entry(*var).or_insert(class), class),
            (_, Some(label)) => {
                let args = term.args().iter().map(|arg| self.class_of(arg, variables)).collect();
                self.add_case(class, label, args);
            }
            (_, None) => self.add_kinds(class, Kinds::of(term)),
        }
    }

    fn fresh(&mut self, kinds: Kinds) -> usize {
        self.classes.push(Class { kinds, ..Class::default() });
        self.classes.len() - 1
    }

    fn find(&self, class: usize) -> usize {
        let chain = std::iter::successors(Some(class), |&it| self.classes[it].merged_into);
        chain.last().unwrap_or(class)
    }

    fn add_kinds(&mut self, class: usize, kinds: Kinds) {
        let class = self.find(class);
        self.classes[class].kinds |= kinds;
    }

    fn add_case(&mut self, class: usize, label: Label, args: Vec<usize>) {
        let own = self.fresh(Kinds::empty());
        self.classes[own].cases.push((label, args));
        self.merge(class, own);
    }

    fn list(&mut self, list: usize, item: usize) {
        self.add_kinds(list, Kinds::NIL);
        self.add_case(list, Label::CONS, vec![item, list]);
    }

    fn merge(&mut self, left: usize, right: usize) {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.find(left), self.find(right));
            if left == right {
                continue;
            }
            // The older class is kept, so that cases stay in the order of the text.
            let (kept, gone) = (left.min(right), left.max(right));
            let link = Class { merged_into: Some(kept), ..Class::default() };
            let Class { kinds, cases, .. } = std::mem::replace(&mut self.classes[gone], link);
            let kept = &mut self.classes[kept];
            kept.kinds |= kinds;
            for (label, args) in cases {
                let alike = kept.cases.iter().filter(|it| (it.0.arity() == 0) == args.is_empty());
                let has_room = alike.count() < MAX_LABELS;
                match kept.cases.iter().find(|(own, _)| *own == label) {
                    Some((_, own)) => pending.extend(own.iter().copied().zip(args)),
                    None if has_room => kept.cases.push((label, args)),
                    None => {}
                }
            }
        }
    }

    fn cell(&self, class: usize) -> Option<(usize, usize)> {
        let (_, args) = self.classes[class].cases.iter().find(|it| it.0 == Label::CONS)?;
        Some((self.find(args[0]), self.find(args[1])))
    }

    /// A tail of which nothing is known, as in `[X|_]`, is a list of more such items.
    fn close_lists(&mut self) {
        for class in 0..self.classes.len() {
            if let Some((item, tail)) = self.cell(class)
                && self.classes[tail].kinds.is_empty()
                && self.classes[tail].cases.is_empty()
            {
                self.list(tail, item);
            }
        }
    }

    /// The kinds and the cases of a class, with those that its clauses leave to a variable.
    fn state(&self, class: usize) -> (Kinds, Vec<(Label, Vec<usize>)>) {
        let Class { mut kinds, ref cases, .. } = self.classes[class];
        let resolved = |(label, args): &(Label, Vec<usize>)| {
            (label.clone(), args.iter().map(|&arg| self.find(arg)).collect::<Vec<_>>())
        };
        let mut cases: Vec<_> = cases.iter().map(resolved).collect();
        let count = |of: Kinds| cases.iter().filter(|it| of.contains(it.0.kind())).count();
        let (atoms, integers) = (count(Kinds::ATOM), count(Kinds::INTEGER));
        let is_recursive = cases.iter().any(|(_, args)| args.contains(&class));
        let is_numeral = cases.iter().any(|(label, _)| *label == Label::Functor("s".into(), 1));
        let constant = |name: &str| (Label::Atom(name.into()), Vec::new());
        match self.cell(class) {
            _ if kinds.is_empty() && cases.is_empty() => kinds = Kinds::all(),
            // A list of lists and other items, as `flatten/2` takes.
            Some((item, _)) if item == class && atoms == 0 => {
                kinds |= Kinds::NIL;
                cases.extend(["a", "b"].map(constant));
            }
            Some(_) if is_recursive => kinds |= Kinds::NIL,
            // The clauses name no base case: it is a numeral's, a tree's or a formula's.
            _ if is_recursive && kinds.is_empty() && atoms + integers == 0 => {
                if is_numeral {
                    cases.push((Label::Integer(0), Vec::new()));
                } else if cases.iter().any(|(_, args)| args.len() > 2) {
                    cases.push(constant("nil"));
                } else {
                    cases.extend(["a", "b"].map(constant));
                }
            }
            // A few constants are the special cases of a wider type.
            _ if cases.len() == integers && (1..3).contains(&integers) => kinds |= Kinds::INTEGER,
            _ if cases.len() == atoms && (1..3).contains(&atoms) && kinds.is_empty() => {
                let other =
                    ["a", "b", "c"].map(constant).into_iter().find(|it| !cases.contains(it));
                cases.extend(other);
            }
            _ => {}
        }
        // A type cannot list atoms beside the kind of them all.
        if atoms > 0 && kinds.contains(Kinds::ATOM) && !kinds.is_all() {
            kinds -= Kinds::ATOM;
            cases.extend(
                ["a", "b"]
                    .map(constant)
                    .into_iter()
                    .filter(|it| !cases.contains(it))
                    .collect::<Vec<_>>(),
            );
        }
        (kinds, cases)
    }
}
