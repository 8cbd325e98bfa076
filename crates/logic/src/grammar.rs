//! The standard translation of grammar rules into clauses.

use crate::{Clause, Goal, Symbol, Term, deep, strip_module};

/// The part of a grammar rule that cannot be translated.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Untranslatable(pub Term);

/// Translates `head --> body`. The rule's variables keep their numbers, and new ones follow.
pub fn translate_rule(
    head: &Term,
    body: &Term,
    variables: &[Symbol],
) -> Result<Clause, Untranslatable> {
    let mut next = variables.len() as u32;
    let mut translator = Translator { next: &mut next };
    let (start, end) = (translator.fresh(), translator.fresh());
    let (nonterminal, body) = match head.shape() {
        Some((",", [nonterminal, pushback])) => {
            let rest = translator.fresh();
            // ISO allows only terminals as pushback, and SWI-Prolog any body.
            let goals =
                [translator.body(body, &start, &rest)?, translator.body(pushback, &end, &rest)?];
            (nonterminal, Term::conjunction(goals))
        }
        _ => (head, translator.body(body, &start, &end)?),
    };
    let (module, plain) = strip_module(nonterminal);
    let extended = plain.extended([start, end]).filter(|_| !is_terminals(plain));
    let mut head = extended.ok_or_else(|| Untranslatable(nonterminal.clone()))?;
    if let Some(module) = module {
        head = Term::compound(":", [Term::Atom(module.clone()), head]);
    }
    let names = variables.iter().cloned().chain(hidden_names(variables));
    Ok(Clause::new(head, body, names.take(next as usize).collect()))
}

/// The goal that holds if `body` describes the list `start` up to `end`.
/// New variables are numbered from `next_variable`, which moves past them.
pub fn translate_body(
    body: &Term,
    start: &Term,
    end: &Term,
    next_variable: &mut u32,
) -> Result<Term, Untranslatable> {
    Translator { next: next_variable }.body(body, start, end)
}

/// Names for the variables that a translation adds: `S0`, `S1`, …, without those that are taken.
pub fn hidden_names(taken: &[Symbol]) -> impl Iterator<Item = Symbol> {
    (0..).map(|n| Symbol::from(format!("S{n}"))).filter(|new| !taken.contains(new))
}

/// Whether this part of a body is a list or string of terminals.
pub fn is_terminals(term: &Term) -> bool {
    term.is("[]", 0) || term.is("[|]", 2) || matches!(term, Term::String(_))
}

struct Translator<'a> {
    next: &'a mut u32,
}

impl Translator<'_> {
    fn fresh(&mut self) -> Term {
        *self.next += 1;
        Term::var(*self.next - 1)
    }

    fn body(&mut self, body: &Term, start: &Term, end: &Term) -> Result<Term, Untranslatable> {
        deep(|| self.level(body, start, end))
    }

    fn level(&mut self, body: &Term, start: &Term, end: &Term) -> Result<Term, Untranslatable> {
        let then_empty = |goal| Term::conjunction([goal, equal(start, end.clone())]);
        if is_terminals(body) {
            return terminals(body, start, end);
        }
        Ok(match Goal::of(body) {
            Goal::Cut => then_empty(body.clone()),
            Goal::And(first, second) => self.sequence(",", first, second, start, end)?,
            Goal::Or(left, right) => {
                Term::compound(";", [self.body(left, start, end)?, self.body(right, start, end)?])
            }
            Goal::If { condition, then, otherwise, soft } => {
                let arrow = if soft { "*->" } else { "->" };
                let first = self.sequence(arrow, condition, then, start, end)?;
                match otherwise {
                    Some(other) => Term::compound(";", [first, self.body(other, start, end)?]),
                    None => first,
                }
            }
            Goal::Not(inner) => {
                let rest = self.fresh();
                then_empty(Term::compound("\\+", [self.body(inner, start, &rest)?]))
            }
            Goal::Qualified(module, inner) => {
                Term::compound(":", [module.clone(), self.body(inner, start, end)?])
            }
            Goal::Variable(_) => Term::compound("phrase", [body, start, end].map(Term::clone)),
            _ if body.is("{}", 1) => then_empty(body.args()[0].clone()),
            _ if body.is("{}", 0) => equal(start, end.clone()),
            _ => {
                let call = body.extended([start.clone(), end.clone()]);
                call.ok_or_else(|| Untranslatable(body.clone()))?
            }
        })
    }

    fn sequence(
        &mut self,
        connective: &str,
        first: &Term,
        second: &Term,
        start: &Term,
        end: &Term,
    ) -> Result<Term, Untranslatable> {
        let middle = self.fresh();
        let goals = [self.body(first, start, &middle)?, self.body(second, &middle, end)?];
        Ok(Term::compound(connective, goals))
    }
}

fn terminals(list: &Term, start: &Term, end: &Term) -> Result<Term, Untranslatable> {
    let items: Vec<Term> = match list {
        Term::String(text) => text.chars().map(|c| Term::Int(u32::from(c).into())).collect(),
        // SWI-Prolog takes a list whose tail is known only when the rule runs.
        _ if list.is("[|]", 2) && list.list_parts().1.as_var().is_some() => {
            let append = Term::compound("append", [list, end, start].map(Term::clone));
            return Ok(Term::compound(":", [Term::atom("lists"), append]));
        }
        _ => {
            let items = list.as_list().ok_or_else(|| Untranslatable(list.clone()))?;
            items.into_iter().cloned().collect()
        }
    };
    Ok(equal(start, Term::list_with_tail(items, end.clone())))
}

fn equal(left: &Term, right: Term) -> Term {
    Term::compound("=", [left.clone(), right])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Printer;

    fn translated(head: Term, body: Term) -> String {
        let clause = translate_rule(&head, &body, &[]).unwrap();
        Printer::default().named(clause.variables()).print(&clause.to_term())
    }

    #[test]
    fn terminals_goals_and_pushback() {
        let word = |word: &str| Term::list([Term::atom(word)]);
        let body = Term::conjunction([word("hi"), Term::compound("{}", [Term::atom("g")])]);
        assert_eq!(translated(Term::atom("a"), body), "a(S0,S1):-S0=[hi|S2],g,S2=S1");
        let head = Term::conjunction([Term::atom("a"), word("x")]);
        assert_eq!(translated(head, Term::atom("b")), "a(S0,S1):-b(S0,S2),S1=[x|S2]");
        let head = Term::conjunction([Term::atom("a"), Term::atom("c")]);
        assert_eq!(translated(head, Term::atom("b")), "a(S0,S1):-b(S0,S2),c(S1,S2)");
    }
}
