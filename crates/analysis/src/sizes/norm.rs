//! Norms, which measure terms, and which of them a term is rigid under.

use herbrand_catalog as catalog;
use herbrand_logic::{Term, Var, deep};

bitflags::bitflags! {
    /// The norms under which a term is *rigid*: it has the same size as all its instances.
    #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
    pub(crate) struct Rigid: u8 {
        const GROUND = 1;
        /// Its chain of last arguments has an end, as that of a proper list has.
        const LENGTH = 2;
        /// It is ground, and if it has an arithmetic value, that is an integer.
        const INTEGRAL = 4;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Norm {
    /// The number of arguments of all compound subterms.
    Size,
    /// The length of the chain of last arguments: of a list, or of `s(s(…))`.
    Length,
    /// As `Size`, but an argument weighs more the further left it is. Rotating a tree lessens it.
    Leftward,
    /// The arithmetic value, which may be negative.
    Value,
}

impl Norm {
    pub(crate) const ALL: [Norm; 4] = [Norm::Size, Norm::Value, Norm::Length, Norm::Leftward];

    pub(crate) fn needs(self) -> Rigid {
        match self {
            Norm::Size | Norm::Leftward => Rigid::GROUND,
            Norm::Length => Rigid::LENGTH,
            Norm::Value => Rigid::INTEGRAL,
        }
    }

    /// The weight of the argument at `index` of a compound, under a norm other than `Value`.
    pub(crate) fn weight(self, index: usize, arity: usize) -> i64 {
        match self {
            Norm::Length => i64::from(index + 1 == arity),
            Norm::Leftward => (arity - index) as i64,
            Norm::Size | Norm::Value => 1,
        }
    }

    /// What a compound itself adds to its size.
    pub(crate) fn constant(self, arity: usize) -> i64 {
        if self == Norm::Size { arity as i64 } else { 1 }
    }
}

impl Rigid {
    /// Of a term whose variables are as rigid as `known` says, by number.
    pub(crate) fn of(term: &Term, known: &[Rigid]) -> Rigid {
        let mut rigid = Rigid::GROUND | Rigid::INTEGRAL;
        for part in term.subterms() {
            match part {
                Term::Var(var) => rigid &= known[var.index()],
                _ if may_leave_integers(part) => rigid -= Rigid::INTEGRAL,
                _ => {}
            }
        }
        rigid | last_variable(term).map_or(Rigid::LENGTH, |var| known[var.index()] & Rigid::LENGTH)
    }

    /// Notes what follows for the variables of a term that is this rigid.
    pub(crate) fn impose(self, term: &Term, known: &mut [Rigid]) {
        if self.contains(Rigid::GROUND) {
            term.occurrences().for_each(|var| known[var.index()] |= self | Rigid::LENGTH);
        } else if let Some(var) = last_variable(term) {
            known[var.index()] |= self;
        }
    }

    /// Of the value of an expression that was evaluated.
    pub(crate) fn of_value(expression: &Term, known: &[Rigid]) -> Rigid {
        let number = Rigid::GROUND | Rigid::LENGTH;
        match expression.shape() {
            Some(("truncate" | "round" | "integer" | "floor" | "ceiling", [_])) => Rigid::all(),
            Some(("//" | "div" | "mod" | "rem", [_, _])) => Rigid::all(),
            Some((_, args @ [_, ..])) if !may_leave_integers(expression) => {
                let values = args.iter().map(|it| deep(|| Rigid::of_value(it, known)));
                values.fold(Rigid::all(), |all, it| all & it)
            }
            _ => Rigid::of(expression, known) | number,
        }
    }
}

fn last_variable(mut term: &Term) -> Option<Var> {
    while let Some(last) = term.args().last().filter(|_| !term.is_ground()) {
        term = last;
    }
    term.as_var()
}

/// Whether the term may evaluate to something other than one fixed integer, given integers.
fn may_leave_integers(term: &Term) -> bool {
    match term.shape() {
        None => matches!(term, Term::Float(_) | Term::Rational(_)),
        Some(("[|]" | "[]" | "+" | "-" | "*" | "//" | "div" | "mod" | "rem" | "gcd", _)) => false,
        Some(("abs" | "sign" | "min" | "max" | "succ" | ">>" | "<<" | "/\\" | "\\/", _)) => false,
        Some(("infinite", [])) => true,
        Some((name, args)) => catalog::function(name, args.len() as u32).is_some(),
    }
}
