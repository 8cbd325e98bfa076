//! A clause in its other notations.

mod algebra;
mod clausal;

use herbrand_hir::Semantics;
use herbrand_logic::{Clause, Notation, Printer, Symbol};

pub use self::clausal::{ClausalForm, Disjunction};
use crate::formula::{Formula, Reading, Spelling, distinct_names, write};

/// The logical reading of a fact, a rule, a disjunctive clause, a constraint or a query.
pub struct Notations {
    head: Formula,
    body: Formula,
    names: Vec<Symbol>,
    notation: Notation,
}

impl Notations {
    /// A term is cut off with `…` past this many bytes.
    const TERM_LENGTH: usize = 200;
    /// The most nodes in a clause that anyone would read in another notation.
    const CLAUSE_SIZE: u32 = 5_000;

    /// `None` if the clause is too large to show. It evaluates nothing.
    pub fn of(program: &dyn Semantics, module: &Symbol, clause: &Clause) -> Option<Notations> {
        if clause.head().size().saturating_add(clause.body().size()) > Self::CLAUSE_SIZE {
            return None;
        }
        let Reading { head, body, variables } = Reading::of(program, module, clause)?;
        let names = distinct_names(&variables);
        Some(Notations { head, body, names, notation: program.notation() })
    }

    /// `∀X ∀Y (parent(X, Y) → ancestor(X, Y))`.
    pub fn implication(&self) -> String {
        self.write(&self.body.clone().implies(self.head.clone()).closed())
    }

    /// `ancestor(X, Y) ∨ ¬parent(X, Y)`. A body with `;` gives several such disjunctions.
    pub fn clausal_form(&self) -> ClausalForm {
        clausal::of(self)
    }

    /// `grandparent ⊇ π[X, Z](ρ[X, Y](parent) ⋈ ρ[Y, Z](parent))`, for a function-free rule.
    pub fn relational_algebra(&self) -> Option<String> {
        algebra::of(self)
    }

    fn write(&self, formula: &Formula) -> String {
        write(&Spelling { printer: self.printer(), qualified: &[] }, &self.names, formula)
    }

    fn printer(&self) -> Printer<'_> {
        Printer::new(&self.notation).named(&self.names).up_to(Self::TERM_LENGTH)
    }
}

#[cfg(test)]
mod tests {
    use expect_test::{Expect, expect};
    use herbrand_logic::{MemoryProgram, Statement, names};

    use super::*;

    fn notations(text: &str) -> Option<Notations> {
        let read = herbrand_syntax::read_term(text, &Notation::default()).unwrap();
        let statement = Statement::new(read.term, read.variables);
        Notations::of(&MemoryProgram::default(), &names::USER, statement.as_clause().unwrap())
    }

    fn check(text: &str, expect: Expect) {
        let notations = notations(text).unwrap();
        let disjunctions = notations.clausal_form().disjunctions.into_iter();
        let mut lines = vec![notations.implication()];
        lines.extend(disjunctions.map(|it| format!("{} [{}]", it.text, it.positive)));
        lines.extend(notations.relational_algebra());
        expect.assert_eq(&(lines.join("\n") + "\n"));
    }

    #[test]
    fn a_join() {
        check(
            "grandparent(X, Z) :- parent(X, Y), parent(Y, Z).",
            expect![[r#"
            ∀X ∀Z ∀Y (parent(X, Y) ∧ parent(Y, Z) → grandparent(X, Z))
            grandparent(X, Z) ∨ ¬parent(X, Y) ∨ ¬parent(Y, Z) [1]
            grandparent ⊇ π[X, Z](ρ[X, Y](parent) ⋈ ρ[Y, Z](parent))
        "#]],
        );
    }

    #[test]
    fn constants_repeats_and_tests() {
        check(
            "p(X, a) :- X > N, q(X, X, b), limit(N), X \\= N.",
            expect![[r#"
            ∀X ∀N (X > N ∧ q(X, X, b) ∧ limit(N) ∧ X ≠ N → p(X, a))
            p(X, a) ∨ ¬(X > N) ∨ ¬q(X, X, b) ∨ ¬limit(N) ∨ ¬(X ≠ N) [1]
            p ⊇ π[X, a](σ[X > N ∧ X ≠ N](ρ[X](π[$1](σ[$1 = $2 ∧ $3 = b](q))) × ρ[N](limit)))
        "#]],
        );
    }

    #[test]
    fn a_variable_that_is_local_to_a_negation() {
        check(
            "childless(X) :- person(X), \\+ parent(X, _).",
            expect![[r#"
            ∀X (person(X) ∧ ¬∃U parent(X, U) → childless(X))
            childless(X) ∨ ¬person(X) ∨ ∃U parent(X, U) [2]
            childless ⊇ ρ[X](person) ▷ ρ[X, U](parent)
        "#]],
        );
        check(
            "proud(X) :- person(X), forall(parent(X, C), happy(C)).",
            expect![[r#"
            ∀X (person(X) ∧ ∀C (parent(X, C) → happy(C)) → proud(X))
            proud(X) ∨ ¬person(X) ∨ ∃C (parent(X, C) ∧ ¬happy(C)) [2]
            proud ⊇ ρ[X](person) ▷ (ρ[X, C](parent) ▷ ρ[C](happy))
        "#]],
        );
    }

    #[test]
    fn branches() {
        check(
            "p(X) :- q(X), (r(X) ; X = a).",
            expect![[r#"
            ∀X (q(X) ∧ (r(X) ∨ X = a) → p(X))
            p(X) ∨ ¬q(X) ∨ ¬r(X) [1]
            p(X) ∨ ¬q(X) ∨ ¬(X = a) [1]
            p ⊇ ρ[X](q) ⋈ (ρ[X](r) ∪ ρ[X]({a}))
        "#]],
        );
        check(
            "p(X) :- q(X), (r(X, _) -> s(X) ; t(X)).",
            expect![[r#"
            ∀X ∀U (q(X) ∧ ((r(X, U) ∧ s(X)) ∨ (¬∃U r(X, U) ∧ t(X))) → p(X))
            p(X) ∨ ¬q(X) ∨ ¬r(X, U) ∨ ¬s(X) [1]
            p(X) ∨ ¬q(X) ∨ ∃U r(X, U) ∨ ¬t(X) [2]
            p ⊇ π[X](ρ[X](q) ⋈ ((ρ[X, U](r) ⋈ ρ[X](s)) ∪ ((ρ[X](t) ▷ ρ[X, U](r)) × ρ[U](𝒰))))
        "#]],
        );
    }

    #[test]
    fn an_unbound_variable_ranges_over_the_universe() {
        check(
            "likes(X, Y) :- person(X).",
            expect![[r#"
            ∀X ∀Y (person(X) → likes(X, Y))
            likes(X, Y) ∨ ¬person(X) [1]
            likes ⊇ ρ[X](person) × ρ[Y](𝒰)
        "#]],
        );
    }

    #[test]
    fn other_clauses_have_no_algebra() {
        check(
            "nat(s(X)) :- nat(X).",
            expect![[r#"
            ∀X (nat(X) → nat(s(X)))
            nat(s(X)) ∨ ¬nat(X) [1]
        "#]],
        );
        check(
            "same(X, X).",
            expect![[r#"
            ∀X same(X, X)
            same(X, X) [1]
        "#]],
        );
        check(
            "false :- p(X), q(X).",
            expect![[r#"
            ∀X (p(X) ∧ q(X) → ⊥)
            ¬p(X) ∨ ¬q(X) [0]
        "#]],
        );
        check(
            "odd(X) ; even(X) :- number_(X).",
            expect![[r#"
            ∀X (number_(X) → odd(X) ∨ even(X))
            odd(X) ∨ even(X) ∨ ¬number_(X) [2]
        "#]],
        );
    }

    #[test]
    fn thirty_disjunctions_keep_the_one_that_is_least_horn() {
        let form =
            notations(&format!("p :- {}q.", "(a ; \\+ b), ".repeat(30))).unwrap().clausal_form();
        assert!(form.truncated);
        assert_eq!(form.most_positive().unwrap().positive, 31);
    }

    #[test]
    fn a_huge_clause_has_none() {
        assert!(notations(&format!("p :- {}q.", "q, ".repeat(50_000))).is_none());
    }
}
