//! Reads the data files. Each describes its format in its first lines.

use std::sync::LazyLock;

use herbrand_logic::{FxIndexMap, MetaArgument, Operator, Specifier};

use crate::{Builtin, Impurity, Library, Meaning, Parameter};

pub(crate) const DOCUMENTED: &str = include_str!("../data/documented.txt");

pub(crate) static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    for row in rows(DOCUMENTED) {
        for library in row.libraries() {
            table.add_documented(library, row.text).expect("documented.txt is well formed");
        }
    }
    let names = include_str!("../data/names.txt");
    for row in rows(names) {
        for library in row.libraries() {
            table.add_name(library, row.text).expect("names.txt is well formed");
        }
    }
    // A library that only installs hooks has a heading but no rows, and can still be loaded.
    for section in names.lines().filter_map(|line| line.strip_prefix("== ")) {
        Row { section, topic: "", text: "" }.libraries().flatten().for_each(|name| {
            table.library(name);
        });
    }
    table
});

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) predicates: FxIndexMap<&'static str, Vec<Builtin>>,
    pub(crate) libraries: FxIndexMap<&'static str, Library>,
}

/// A line of a data file, with the headings that it stands under.
pub(crate) struct Row {
    pub(crate) section: Text,
    pub(crate) topic: Text,
    pub(crate) text: Text,
}

type Text = &'static str;

impl Table {
    fn add_documented(&mut self, library: Option<Text>, row: Text) -> Option<()> {
        let mut fields = row.splitn(3, " | ");
        let mut words = fields.next()?.split_whitespace();
        let name = words.next()?;
        let parameters: Vec<_> = words.map(parameter).collect();
        let builtin = self.entry(library, name, parameters.len() as u32);
        builtin.parameters = parameters;
        let mut words = fields.next()?.split_whitespace();
        let word = words.next()?;
        (builtin.meaning, builtin.reads_input) = (meaning(word)?, word == "input");
        builtin.modes = words.collect();
        builtin.doc = fields.next()?;
        Some(())
    }

    fn add_name(&mut self, library: Option<Text>, row: Text) -> Option<()> {
        let mut words = row.split(' ');
        let kind = words.next()?;
        if kind == "op" {
            let priority = words.next()?.parse().ok()?;
            let operator = Operator { priority, specifier: Specifier::parse(words.next()?)? };
            self.library(library?).operators.push((words.next()?, operator));
            return Some(());
        }
        let builtin = self.entry(library, words.next()?, words.next()?.parse().ok()?);
        builtin.protected = kind == "protected";
        builtin.autoloaded = kind != "export";
        if builtin.parameters.is_empty() {
            builtin.parameters = words.map(parameter).collect();
        }
        Some(())
    }

    fn entry(&mut self, library: Option<Text>, name: Text, arity: u32) -> &mut Builtin {
        if let Some(library) = library {
            self.library(library);
        }
        let namesakes = self.predicates.entry(name).or_insert_with(|| Vec::with_capacity(1));
        let known = namesakes.iter().position(|it| it.arity == arity && it.library == library);
        let index = known.unwrap_or(namesakes.len());
        namesakes.extend(known.is_none().then(|| Builtin {
            name,
            arity,
            library,
            autoloaded: library.is_none(),
            protected: false,
            meaning: Meaning::Unavailable,
            reads_input: false,
            parameters: Vec::new(),
            modes: Vec::new(),
            doc: "",
        }));
        &mut namesakes[index]
    }

    fn library(&mut self, name: Text) -> &mut Library {
        self.libraries.entry(name).or_insert_with(|| Library::new(name))
    }
}

impl Row {
    pub(crate) fn libraries(&self) -> impl Iterator<Item = Option<Text>> + use<> {
        self.section.split(' ').map(|name| (name != "(system)").then_some(name))
    }
}

pub(crate) fn rows(text: Text) -> impl Iterator<Item = Row> {
    let (mut section, mut topic) = ("(system)", "");
    text.lines().filter(|line| !line.is_empty() && !line.starts_with('%')).filter_map(move |text| {
        match text.split_at_checked(3) {
            // The row of `==/2` starts in the same way.
            Some(("== ", name)) if !name.contains('|') => section = name,
            Some(("-- ", name)) => topic = name,
            _ => return Some(Row { section, topic, text }),
        }
        None
    })
}

pub(crate) fn parameter(word: Text) -> Parameter {
    let (mark, name) = word.split_at(word.find(char::is_alphabetic).unwrap_or(word.len()));
    Parameter { name, input: mark == "+", meta: MetaArgument::parse(mark) }
}

pub(crate) fn meaning(word: &str) -> Option<Meaning> {
    Some(match word {
        "control" => Meaning::Control,
        "primitive" => Meaning::Primitive,
        "clauses" => Meaning::Clauses,
        "function" => Meaning::Function,
        "constraint" => Meaning::Constraint,
        "cut" => Meaning::Impure(Impurity::Cut),
        "var-test" => Meaning::Impure(Impurity::VariableTest),
        "database" => Meaning::Impure(Impurity::Database),
        "all-solutions" => Meaning::Impure(Impurity::AllSolutions),
        "io" => Meaning::Impure(Impurity::InputOutput),
        "exception" => Meaning::Impure(Impurity::Exception),
        "forbidden" | "input" => Meaning::Forbidden,
        "unavailable" => Meaning::Unavailable,
        _ => return None,
    })
}
