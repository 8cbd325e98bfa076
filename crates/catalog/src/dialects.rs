//! The built-ins and libraries of Scryer, GNU and SICStus Prolog, read from `data/dialects.txt`.

use std::sync::LazyLock;

use herbrand_logic::{Dialect, FxIndexMap, Operator, Specifier, Symbol};

use crate::{
    Builtin, Library, Meaning, named,
    table::{meaning, parameter, rows},
};

/// By key: `scryer` for the built-ins, `scryer:lists` for a library. The table is read on first
/// use, which programs for SWI-Prolog never get to.
pub(crate) static SECTIONS: LazyLock<FxIndexMap<&'static str, Section>> = LazyLock::new(|| {
    let mut sections = FxIndexMap::default();
    for row in rows(include_str!("../data/dialects.txt")) {
        for key in row.section.split(' ') {
            let section = sections.entry(key).or_insert_with(|| Section::new(key));
            section.add(row.text).expect("dialects.txt is well formed");
        }
    }
    sections
});

pub(crate) struct Section {
    pub(crate) library: Library,
    pub(crate) predicates: FxIndexMap<(Symbol, u32), &'static Builtin>,
}

/// The key of a dialect's built-ins. `None` for those that use SWI-Prolog's.
pub(crate) fn system_key(dialect: Dialect) -> Option<&'static str> {
    match dialect {
        Dialect::Swi | Dialect::Iso => None,
        Dialect::Scryer => Some("scryer"),
        Dialect::Gnu => Some("gnu"),
        Dialect::Sicstus => Some("sicstus"),
    }
}

/// The section with this key, unless the key is that of a library of SWI-Prolog.
pub(crate) fn section(key: &str) -> Option<&'static Section> {
    let is_dialect = matches!(key.split(':').next(), Some("scryer" | "gnu" | "sicstus"));
    is_dialect.then(|| SECTIONS.get(key))?
}

impl Section {
    fn new(key: &'static str) -> Section {
        let name = key.split_once(':').map_or(key, |(_, name)| name);
        Section { library: Library { name, ..Library::new(key) }, predicates: Default::default() }
    }

    fn add(&mut self, row: &'static str) -> Option<()> {
        let mut words = row.split(' ');
        match words.next()? {
            "unlisted" => self.library.is_listed = false,
            "op" => {
                let priority = words.next()?.parse().ok()?;
                let operator = Operator { priority, specifier: Specifier::parse(words.next()?)? };
                self.library.operators.extend(words.map(|name| (name, operator)));
            }
            "same" => {
                for (name, arity) in words.filter_map(indicators).flatten() {
                    let mut documented = named(name).iter().filter(|it| !it.doc.is_empty());
                    self.predicates
                        .insert((name.into(), arity), documented.find(|it| it.arity == arity)?);
                }
            }
            "runs" => {
                let mut fields = row.splitn(3, " | ");
                let mut words = fields.next()?.split(' ').skip(1);
                let (name, parameters) = (words.next()?, Vec::from_iter(words.map(parameter)));
                let bare = self.own(name, parameters.len() as u32);
                let (meaning, doc) = (meaning(fields.next()?)?, fields.next()?);
                self.insert(Builtin { meaning, parameters, doc, ..bare });
            }
            "own" => {
                for word in words {
                    match word.strip_suffix(')').and_then(|head| head.split_once('(')) {
                        Some((name, marks)) => {
                            self.add_own(name, marks.split(',').count() as u32, Some(marks));
                        }
                        None => {
                            indicators(word)?.for_each(|it| self.add_own(it.0, it.1, None));
                        }
                    }
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn add_own(&mut self, name: &'static str, arity: u32, marks: Option<&'static str>) {
        let parameters = marks.into_iter().flat_map(|it| it.split(',')).map(parameter).collect();
        self.insert(Builtin { parameters, ..self.own(name, arity) });
    }

    fn insert(&mut self, builtin: Builtin) {
        self.predicates.insert((builtin.name.into(), builtin.arity), Box::leak(Box::new(builtin)));
    }

    /// A predicate of this section of which only the name is known.
    fn own(&self, name: &'static str, arity: u32) -> Builtin {
        let library = self.library.key.contains(':').then_some(self.library.name);
        Builtin {
            name,
            arity,
            library,
            autoloaded: library.is_none(),
            protected: library.is_none(),
            meaning: Meaning::Unavailable,
            reads_input: false,
            parameters: Vec::new(),
            modes: Vec::new(),
            doc: "",
        }
    }
}

/// The predicates that `name/1,2` stands for.
fn indicators(word: &'static str) -> Option<impl Iterator<Item = (&'static str, u32)>> {
    let (name, arities) = word.rsplit_once('/')?;
    Some(arities.split(',').filter_map(move |arity| Some((name, arity.parse().ok()?))))
}
