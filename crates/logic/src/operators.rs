//! The operator table.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::{Dialect, Symbol, Term, strip_module};

/// The operators in force. Clones share the table until one of them changes it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Operators(Arc<FxHashMap<Symbol, [Option<Operator>; 3]>>);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Operator {
    pub priority: u16,
    pub specifier: Specifier,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Specifier {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// Why a call to `op/3` is refused.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum OperatorError {
    Priority,
    Specifier,
    /// The name is not an atom.
    Name(Term),
    /// This atom cannot be such an operator.
    Reserved(Symbol),
}

impl Operators {
    /// The operators that a program starts with.
    pub fn standard(dialect: Dialect) -> Operators {
        static TABLES: [OnceLock<Operators>; Dialect::COUNT] =
            [const { OnceLock::new() }; Dialect::COUNT];
        let additions = match dialect {
            Dialect::Iso => &[],
            Dialect::Swi => SWI,
            Dialect::Scryer => SCRYER,
            Dialect::Gnu => GNU,
            Dialect::Sicstus => SICSTUS,
        };
        TABLES[dialect as usize].get_or_init(|| Operators::from_rows(&[ISO, additions])).clone()
    }

    /// The prefix, infix and postfix operators of a name, in one look-up.
    #[inline]
    pub fn all(&self, name: &str) -> [Option<Operator>; 3] {
        self.0.get(name).copied().unwrap_or_default()
    }

    pub fn get(&self, name: &str, fixity: Fixity) -> Option<Operator> {
        self.all(name)[fixity as usize]
    }

    pub fn is_operator(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Every operator, by name.
    pub fn to_vec(&self) -> Vec<(Symbol, Operator)> {
        let rows =
            self.0.iter().flat_map(|(name, row)| row.iter().flatten().map(move |op| (name, op)));
        let mut operators: Vec<_> = rows.map(|(name, op)| (name.clone(), *op)).collect();
        operators.sort_by(|a, b| a.0.cmp(&b.0));
        operators
    }

    /// Defines an operator; priority 0 removes it.
    pub fn set(&mut self, name: Symbol, operator: Operator) {
        let mut row = self.all(&name);
        let slot = &mut row[operator.specifier.fixity() as usize];
        let wanted = (operator.priority > 0).then_some(operator);
        if std::mem::replace(slot, wanted) == wanted {
            return;
        }
        let table = Arc::make_mut(&mut self.0);
        if row == [None; 3] {
            table.remove(&name)
        } else {
            table.insert(name, row)
        };
    }

    /// Carries out `op(priority, specifier, names)`.
    pub fn declare(
        &mut self,
        dialect: Dialect,
        priority: &Term,
        specifier: &Term,
        names: &Term,
    ) -> Result<(), OperatorError> {
        let priority = priority.as_int().filter(|priority| (0..=1200).contains(priority));
        let specifier = specifier.as_atom().and_then(|name| Specifier::parse(name));
        let operator = Operator {
            priority: priority.ok_or(OperatorError::Priority)? as u16,
            specifier: specifier.ok_or(OperatorError::Specifier)?,
        };
        let names = strip_module(names).1;
        let listed = names.as_list().filter(|items| !items.is_empty());
        for name in listed.unwrap_or_else(|| vec![names]) {
            let name = strip_module(name).1;
            let name = name.as_atom().ok_or_else(|| OperatorError::Name(name.clone()))?;
            if !self.allows(dialect, name, operator) {
                return Err(OperatorError::Reserved(name.clone()));
            }
            self.set(name.clone(), operator);
        }
        Ok(())
    }

    fn allows(&self, dialect: Dialect, name: &str, operator: Operator) -> bool {
        let fixity = operator.specifier.fixity();
        match (name, fixity) {
            (",", _) => false,
            ("|", _) => fixity == Fixity::Infix && !(1..=1000).contains(&operator.priority),
            _ if dialect == Dialect::Swi => true,
            ("[]" | "{}", _) => false,
            _ if operator.priority == 0 => true,
            (_, Fixity::Infix) => self.get(name, Fixity::Postfix).is_none(),
            (_, Fixity::Postfix) => self.get(name, Fixity::Infix).is_none(),
            (_, Fixity::Prefix) => true,
        }
    }

    fn from_rows(tables: &[&[(u16, Specifier, &str)]]) -> Operators {
        let mut operators = Operators(Arc::default());
        for &(priority, specifier, names) in tables.iter().copied().flatten() {
            for name in names.split(' ') {
                operators.set(name.into(), Operator { priority, specifier });
            }
        }
        operators
    }
}

impl Operator {
    /// The highest priority that the left operand may have.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Specifier::Yfx | Specifier::Yf))
    }

    /// The highest priority that the right operand may have.
    pub fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Specifier::Xfy | Specifier::Fy))
    }
}

impl Specifier {
    pub fn parse(name: &str) -> Option<Specifier> {
        [Fx, Fy, Xfx, Xfy, Yfx, Xf, Yf].into_iter().find(|specifier| specifier.name() == name)
    }

    pub fn name(self) -> &'static str {
        ["fx", "fy", "xfx", "xfy", "yfx", "xf", "yf"][self as usize]
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Fx | Fy => Fixity::Prefix,
            Xfx | Xfy | Yfx => Fixity::Infix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

use Specifier::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

const ISO: &[(u16, Specifier, &str)] = &[
    (1200, Xfx, ":- -->"),
    (1200, Fx, ":- ?-"),
    (1105, Xfy, "|"),
    (1100, Xfy, ";"),
    (1050, Xfy, "->"),
    (1000, Xfy, ","),
    (900, Fy, "\\+"),
    (700, Xfx, "= \\= == \\== @< @=< @> @>= =.. is =:= =\\= < =< > >="),
    (600, Xfy, ":"),
    (500, Yfx, "+ - /\\ \\/"),
    (400, Yfx, "* / // rem mod div << >>"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, "- + \\"),
];

/// What SWI-Prolog adds to the ISO table.
const SWI: &[(u16, Specifier, &str)] = &[
    (1200, Xfx, "=> ==>"),
    (1150, Fx, "dynamic discontiguous initialization meta_predicate module_transparent multifile"),
    (1150, Fx, "public volatile thread_local thread_initialization table"),
    (1050, Xfy, "*->"),
    (800, Xfx, ":="),
    (700, Xfx, "=@= \\=@= as >:< :<"),
    (400, Yfx, "xor rdiv"),
    (100, Yfx, "."),
    (1, Fx, "$"),
];

const SCRYER: &[(u16, Specifier, &str)] =
    &[(1199, Fx, "meta_predicate"), (700, Fx, "non_counted_backtracking"), (400, Yfx, "rdiv")];

const GNU: &[(u16, Specifier, &str)] = &[
    (1050, Xfy, "*->"),
    (750, Xfy, "#<=> #\\<=>"),
    (740, Xfy, "#==> #\\==>"),
    (730, Xfy, "##"),
    (730, Yfx, "#\\/ #\\\\/"),
    (720, Yfx, "#/\\ #\\/\\"),
    (710, Fy, "#\\"),
    (700, Xfx, "#= #\\= #< #=< #> #>= #=# #\\=# #<# #=<# #># #>=#"),
];

const SICSTUS: &[(u16, Specifier, &str)] = &[
    (1150, Fx, "block discontiguous dynamic initialization meta_predicate mode multifile"),
    (1150, Fx, "public volatile"),
    (1100, Xfy, "do"),
    (900, Fy, "spy nospy"),
    (550, Xfy, ":"),
    (500, Yfx, "\\"),
];
