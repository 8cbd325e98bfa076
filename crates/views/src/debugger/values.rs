//! The variables of a paused clause, and questions about them.

use herbrand_engine::{
    Answers, Budget, Context, Ending,
    prolog::{self, Frame},
};
use herbrand_logic::{Query, Symbol, Term};

use super::Debugger;
use crate::{BadRequest, answer_text};

/// A named term, as it was when the run paused.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Value {
    pub name: String,
    pub text: String,
    term: Term,
}

/// What a value has beyond this is shown as `...`.
const KEPT_NODES: usize = 4_000;
const QUESTION_STEPS: u64 = 5_000_000;
const SHOWN_ANSWERS: usize = 10;

impl Value {
    pub fn has_parts(&self) -> bool {
        !self.term.args().is_empty()
    }
}

impl Debugger<'_> {
    /// The named variables of the clause that an entry of the stack stands in.
    pub fn variables(&self, entry: usize) -> Vec<Value> {
        let variables = self.scope(entry).variables_within(KEPT_NODES).into_iter();
        let named = variables.filter(|(name, _)| *name != "_");
        named.map(|(name, term)| self.value(name.to_string(), term)).collect()
    }

    /// The arguments of an entry's goal.
    pub fn arguments(&self, entry: usize) -> Vec<Value> {
        let goal = self.frames().nth(entry).map(|(call, _)| call.goal_within(KEPT_NODES));
        self.numbered(goal.iter().flat_map(Term::args))
    }

    /// The items of a list, or the arguments of any other compound.
    pub fn parts(&self, value: &Value) -> Vec<Value> {
        let (items, tail) = value.term.list_parts();
        if items.is_empty() {
            return self.numbered(value.term.args());
        }
        let tail = (*tail != Term::NIL).then(|| self.value("|".to_owned(), tail.clone()));
        self.numbered(items).into_iter().chain(tail).collect()
    }

    /// Runs a goal in the variables of an entry's clause, and words its first answers.
    pub fn evaluate(&self, entry: usize, text: &str) -> Result<String, BadRequest> {
        let (query, found) = self.ask(entry, text, SHOWN_ANSWERS)?;
        let printer = self.printer().spaced().up_to(2_000);
        let mut answers: Vec<_> =
            found.answers.iter().map(|it| answer_text(printer, &query, it)).collect();
        match (&found.ending, self.reason(&found.ending)) {
            (Ending::Complete, _) if answers.is_empty() => answers.push("false".to_owned()),
            (_, Some(reason)) if answers.is_empty() => return Err(BadRequest(reason)),
            (_, Some(_)) => answers.push("…".to_owned()),
            (_, None) => {}
        }
        let gap = if found.output.is_empty() || found.output.ends_with('\n') { "" } else { "\n" };
        Ok(format!("{}{gap}{}", found.output, answers.join(" ;\n")))
    }

    /// The goal runs on a machine of its own and on copies of the values, so it changes nothing.
    pub(super) fn ask(
        &self,
        entry: usize,
        text: &str,
        most: usize,
    ) -> Result<(Query, Answers), BadRequest> {
        let (read, scope) = (self.viewer.read_term(text)?, self.scope(entry));
        let (known, own) = (scope.variables(), read.variables.len() as u32);
        let value_of = |name: &Symbol| known.iter().find(|it| it.0 == *name && *name != "_");
        let goal = read.term.substitute(&mut |var| match value_of(&read.variables[var.index()]) {
            Some((_, value)) => value.shifted(own),
            None => Term::Var(var),
        });
        let name = |number: u32| match number.checked_sub(own) {
            None => read.variables[number as usize].clone(),
            Some(address) => match known.iter().find(|it| it.1 == Term::var(address)) {
                Some((name, _)) => name.clone(),
                None => "_".into(),
            },
        };
        let variables = goal.variables().iter().map(|var| name(var.0)).collect();
        let module = scope.clause().map_or(self.query.module.clone(), |it| it.predicate.module);
        let query = Query { module, goal: goal.canonical(), variables };
        let budget = Budget { results: most, ..self.context.budget.at_most(QUESTION_STEPS) };
        let answers = prolog::solve(Context { budget, ..self.context }, &query);
        Ok((query, answers))
    }

    /// The call whose clause an entry stands in, or else the query.
    fn scope(&self, entry: usize) -> Frame<'_> {
        let (call, is_head) = self.frames().nth(entry).unwrap_or((self.run.frame(), false));
        let mut callers = call.ancestors().skip(usize::from(!is_head));
        callers.find(|it| it.clause().is_some() || it.depth() == 0).unwrap_or(call)
    }

    fn numbered<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Value> {
        (1..)
            .zip(terms)
            .map(|(number, it): (u32, _)| self.value(number.to_string(), it.clone()))
            .collect()
    }

    fn value(&self, name: String, term: Term) -> Value {
        let text = self.show(self.printer().spaced(), &term);
        // An unbound variable of the query is called by its own name.
        let text = if text == name && term.as_var().is_some() { "_".to_owned() } else { text };
        Value { name, text, term }
    }
}
