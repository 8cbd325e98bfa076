//! The linear constraints that a path through a clause puts on the sizes of its variables.

use herbrand_logic::{FxIndexSet, Term, deep};

use super::{
    Norm, Rigid,
    polyhedra::{Cone, Vector, unit},
};
use crate::{
    Context,
    termination::{Literal, Relation},
};

/// An affine form, as pairs of a dimension and a factor. Dimension 0 is the constant.
#[derive(Debug, Clone, Default)]
pub(crate) struct Form(Vec<(usize, i64)>);

/// A conjunction of forms that are zero, and of forms that are at least zero.
#[derive(Debug, Clone, Default)]
struct Case {
    zero: Vec<Form>,
    non_negative: Vec<Form>,
}

/// A disjunction of cases. What cannot be expressed is left out, which allows more solutions.
pub(crate) struct System {
    norm: Norm,
    /// The variables, and the terms whose size or value is no affine form of those.
    dimensions: FxIndexSet<Term>,
    cases: Vec<Case>,
}

const MAX_CASES: usize = 8;
const MAX_NUMBER: i64 = 1 << 32;

impl Form {
    fn constant(value: i64) -> Form {
        Form(vec![(0, value)])
    }

    /// `self + factor * other`, unless a number grows too large.
    fn plus(&self, factor: i64, other: &Form) -> Option<Form> {
        let mut sum = self.0.clone();
        for &(dimension, own) in &other.0 {
            let at = sum.iter().position(|it| it.0 == dimension).unwrap_or(sum.len());
            sum.extend((at == sum.len()).then_some((dimension, 0)));
            let total = own.checked_mul(factor)?.checked_add(sum[at].1)?;
            sum[at].1 = (-MAX_NUMBER..MAX_NUMBER).contains(&total).then_some(total)?;
        }
        Some(Form(sum))
    }

    /// The constant plus the given multiples of some forms.
    fn sum(constant: i64, parts: &[(i64, &Form)]) -> Option<Form> {
        let start = Form::default().plus(constant, &Form::constant(1))?;
        parts.iter().try_fold(start, |sum, (factor, form)| sum.plus(*factor, form))
    }

    fn dense(&self, width: usize) -> Vector {
        let mut vector = vec![0; width];
        self.0.iter().for_each(|&(dimension, factor)| vector[dimension] = factor);
        vector
    }
}

impl System {
    pub(crate) fn new(norm: Norm) -> System {
        System { norm, dimensions: FxIndexSet::default(), cases: vec![Case::default()] }
    }

    /// The size or value of a term.
    pub(crate) fn form(&mut self, term: &Term) -> Form {
        let form = match term {
            Term::Var(_) => None,
            _ if self.norm == Norm::Value => deep(|| self.value(term)),
            Term::Compound(_) => deep(|| self.size(term)),
            _ => Some(Form::default()),
        };
        form.unwrap_or_else(|| self.dimension(term))
    }

    /// Says that the sizes of `args` meet these constraints.
    pub(crate) fn relate(&mut self, constraints: &Cone, args: &[Term]) {
        let is_used = |at: usize| constraints.half_lines().any(|row| row[at + 1] != 0);
        let args = args.iter().enumerate();
        let forms: Vec<_> = args
            .map(|(at, arg)| if is_used(at) { self.form(arg) } else { Form::default() })
            .collect();
        let instance = |row: &Vector| {
            Form::sum(row[0], &row[1..].iter().copied().zip(&forms).collect::<Vec<_>>())
        };
        // That a size is not negative goes without saying.
        let says_more = |form: &Form| form.0.iter().any(|it| it.1 < 0);
        self.require([Some(Case {
            zero: constraints.lines.iter().filter_map(instance).collect(),
            non_negative: constraints.rays.iter().filter_map(instance).filter(says_more).collect(),
        })]);
    }

    /// Takes in what a built-in says under this norm. `known` is what is rigid afterwards.
    pub(crate) fn assume(&mut self, literal: &Literal, known: &[Rigid]) {
        let Literal { relation, args } = literal;
        let relation =
            if let Relation::Pending(comparison) = relation { comparison } else { relation };
        let is_integral = |term| Rigid::of(term, known).contains(Rigid::INTEGRAL);
        let applies = match (relation, self.norm) {
            (Relation::Is | Relation::Less | Relation::AtMost, Norm::Value)
            | (Relation::Equal | Relation::Unequal, Norm::Value) => args.iter().all(is_integral),
            (Relation::Sublist, Norm::Size | Norm::Length) => true,
            (Relation::Subterm, Norm::Size | Norm::Leftward) => true,
            _ => false,
        };
        if !applies {
            return;
        }
        let (left, right) = (self.form(&args[0]), self.form(&args[1]));
        let gap = |least: i64| Form::sum(-least, &[(1, &right), (-1, &left)]);
        match relation {
            Relation::Is | Relation::Equal => {
                self.require([gap(0).map(|it| Case { zero: vec![it], ..Case::default() })]);
            }
            Relation::Less | Relation::Subterm => self.require([case([gap(1)])]),
            Relation::Unequal => {
                self.require([case([gap(1)]), case([Form::sum(-1, &[(1, &left), (-1, &right)])])]);
            }
            _ => self.require([case([gap(0)])]),
        }
    }

    /// For each case that has solutions, the generators of the values that `forms` take in it.
    pub(crate) fn project(&self, forms: &[Form], cx: &Context<'_>) -> Option<Vec<Cone>> {
        let width = self.dimensions.len() + 1;
        let dense = |forms: &[Form]| forms.iter().map(|it| it.dense(width)).collect::<Vec<_>>();
        let sizes = (1..width).filter(|_| self.norm != Norm::Value).map(|at| unit(width, at));
        let mut images = Vec::new();
        for case in &self.cases {
            let rays = sizes.clone().chain(dense(&case.non_negative)).collect();
            let generators = Cone { lines: dense(&case.zero), rays }.solutions(width, cx)?;
            if !generators.is_empty() {
                images.push(generators.image(&dense(forms))?);
            }
        }
        Some(images)
    }

    fn dimension(&mut self, term: &Term) -> Form {
        Form(vec![(self.dimensions.insert_full(term.clone()).0 + 1, 1)])
    }

    fn size(&mut self, term: &Term) -> Option<Form> {
        let (norm, arity) = (self.norm, term.args().len());
        let mut size = Form::constant(norm.constant(arity));
        for (index, arg) in term.args().iter().enumerate() {
            if norm.weight(index, arity) > 0 {
                size = size.plus(norm.weight(index, arity), &self.form(arg))?;
            }
        }
        Some(size)
    }

    fn value(&mut self, term: &Term) -> Option<Form> {
        match term.shape() {
            None => Form::sum(term.as_int()?, &[]),
            Some(("+", [a, b])) => self.form(a).plus(1, &self.form(b)),
            Some(("-", [a, b])) => self.form(a).plus(-1, &self.form(b)),
            Some(("-", [a])) => Form::default().plus(-1, &self.form(a)),
            Some(("*", [Term::Int(factor), a] | [a, Term::Int(factor)])) => {
                Form::default().plus(*factor, &self.form(a))
            }
            Some((name, [a, b])) if !self.dimensions.contains(term) => {
                self.bound(name, term, a, b);
                None
            }
            _ => None,
        }
    }

    /// Bounds a quotient, a remainder, a minimum or a maximum.
    fn bound(&mut self, name: &str, term: &Term, left: &Term, right: &Term) {
        let (own, a, b) = (&self.dimension(term), &self.form(left), &self.form(right));
        let between = |low: &Form, high: &Form| {
            [Form::sum(0, &[(1, own), (-1, low)]), Form::sum(0, &[(1, high), (-1, own)])]
        };
        match (name, right.as_int()) {
            ("//" | "div", Some(by @ 1..MAX_NUMBER)) => {
                // The remainder is small, and the quotient does not have the opposite sign.
                let side = |sign: i64, least: i64| {
                    case([
                        Form::sum(0, &[(sign, a)]),
                        Form::sum(-least, &[(sign, a), (-sign * by, own)]),
                        Form::sum(by - 1, &[(-sign, a), (sign * by, own)]),
                    ])
                };
                self.require([side(1, 0), side(-1, if name == "div" { 1 - by } else { 0 })]);
            }
            // A term that is only passed on has not been evaluated, so its divisor may be 0.
            ("mod", _) => self.require([
                case([Some(own.clone()), Form::sum(-1, &[(1, b), (-1, own)])]),
                case([Form::sum(0, &[(-1, own)]), Form::sum(0, &[(-1, b)])]),
            ]),
            ("min" | "max", _) => self.require([case(between(a, b)), case(between(b, a))]),
            _ => {}
        }
    }

    /// Says that one of the options holds, unless one cannot be expressed or they are too many.
    fn require<const N: usize>(&mut self, options: [Option<Case>; N]) {
        if self.cases.len() * N > MAX_CASES || options.iter().any(Option::is_none) {
            return;
        }
        let both = |old: &Case, new: &Case| Case {
            zero: [&old.zero[..], &new.zero].concat(),
            non_negative: [&old.non_negative[..], &new.non_negative].concat(),
        };
        let cases = options.iter().flatten();
        self.cases = cases.flat_map(|new| self.cases.iter().map(|old| both(old, new))).collect();
    }
}

fn case<const N: usize>(non_negative: [Option<Form>; N]) -> Option<Case> {
    Some(Case { zero: Vec::new(), non_negative: non_negative.into_iter().collect::<Option<_>>()? })
}
