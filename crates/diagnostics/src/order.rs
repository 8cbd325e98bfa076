//! Follows a body in Prolog's order, and knows which variables no goal has had a chance to bind.

use herbrand_db::TextRange;
use herbrand_logic::{Term, Var, deep};
use herbrand_syntax::Located;

use crate::{
    body::{Body, Form},
    finding::{Change, Remedy, Spot},
    site::Site,
};

type Goal<'a> = &'a Body<Located<'a>>;

/// What the goals so far, on any path to this point, have done with each variable.
pub(crate) struct Progress<'a> {
    uses: Vec<Use<'a>>,
    trail: Vec<(Var, Use<'a>)>,
    /// How many negations and collections enclose this point.
    depth: u32,
}

#[derive(Clone, Copy)]
enum Use<'a> {
    None,
    /// Only a test that binds nothing has seen it, at this depth.
    Tested(Goal<'a>, u32),
    MaybeBound,
}

/// Calls `visit` for each call of the body that runs where it is written.
pub(crate) fn for_each_call<'a>(
    site: &'a Site<'a>,
    mut visit: impl FnMut(Goal<'a>, &Progress<'a>),
) {
    let Some(body) = &site.body else { return };
    let uses = vec![Use::None; site.variables.len()];
    Progress { uses, trail: Vec::new(), depth: 0 }.follow(body, &mut visit);
}

/// The fix that moves a goal to follow another, if both are in one conjunction.
pub(crate) fn move_after(
    site: &Site<'_>,
    goal: Goal<'_>,
    anchor: Goal<'_>,
) -> Option<Remedy<Spot>> {
    let position = |parts: &[Body<Located<'_>>], of: Goal<'_>| {
        parts.iter().position(|part| part.goal.range() == of.goal.range())
    };
    let mut conjunctions = site.body.as_ref()?.walk().filter(|it| matches!(it.form, Form::All));
    let goals = conjunctions.find_map(|all| {
        all.parts.get(position(&all.parts, goal)?..=position(&all.parts, anchor)?)
    })?;
    let (moved, next) = (goal.goal.span().outer, goals.get(1)?.goal.span().outer);
    let (gap, end) = (TextRange::new(moved.end(), next.start()), anchor.goal.span().outer.end());
    // Anything more than a comma here is a comment or a bracket, which must not be moved.
    let gap = Some(site.source(gap)).filter(|gap| gap.trim() == "," && !site.is_grammar_rule())?;
    let label = format!("Move after {}", site.quote(anchor.goal));
    let removal = Change::Replace(String::new());
    let insertion = Change::Replace(format!("{gap}{}", site.source(moved)));
    let old_place = TextRange::new(moved.start(), next.start());
    Some(Remedy::new(label, old_place, removal).and(TextRange::empty(end), insertion))
}

impl<'a> Progress<'a> {
    /// Whether no goal can have bound the variable. A caller still can, if it is in the head.
    pub(crate) fn is_untouched(&self, var: Var) -> bool {
        !matches!(self.uses[var.index()], Use::MaybeBound)
    }

    /// The negation or disequality that has met the variable before any other goal.
    pub(crate) fn early_test(&self, var: Var) -> Option<Goal<'a>> {
        match self.uses[var.index()] {
            Use::Tested(test, depth) if depth == self.depth => Some(test),
            _ => None,
        }
    }

    fn follow(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        deep(|| match goal.form {
            Form::All | Form::Guarded => goal.parts.iter().for_each(|it| self.follow(it, visit)),
            Form::Any => self.follow_branches(goal, visit),
            Form::Not => {
                self.follow_apart(goal, visit);
                self.test(goal);
            }
            Form::Cut => {}
            Form::Opaque => self.touch(goal.term()),
            Form::Call(_) => self.follow_call(goal, visit),
        });
    }

    fn follow_call(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        visit(goal, self);
        match (goal.builtin_name(), goal.term().args()) {
            ("\\=", _) | ("\\==", [Term::Var(_), Term::Var(_)]) => self.test(goal),
            ("findall" | "aggregate_all", [_, _, result]) => {
                self.follow_apart(goal, visit);
                self.touch(result);
            }
            ("once" | "ignore" | "call", [_]) => {
                goal.parts.iter().for_each(|part| self.follow(part, visit));
            }
            _ => self.touch(goal.term()),
        }
    }

    fn follow_branches(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        let (mark, mut changes) = (self.trail.len(), Vec::new());
        for branch in &goal.parts {
            self.follow(branch, visit);
            changes
                .extend(self.trail[mark..].iter().map(|(var, _)| (*var, self.uses[var.index()])));
            self.undo(mark);
        }
        for (var, change) in changes {
            self.advance(var, change);
        }
    }

    /// Follows goals whose bindings are thrown away afterwards.
    fn follow_apart(&mut self, goal: Goal<'a>, visit: &mut impl FnMut(Goal<'a>, &Progress<'a>)) {
        let mark = self.trail.len();
        self.depth += 1;
        goal.parts.iter().for_each(|part| self.follow(part, visit));
        self.depth -= 1;
        self.undo(mark);
    }

    fn test(&mut self, test: Goal<'a>) {
        for var in test.term().occurrences() {
            self.advance(var, Use::Tested(test, self.depth));
        }
    }

    fn touch(&mut self, term: &Term) {
        term.occurrences().for_each(|var| self.advance(var, Use::MaybeBound));
    }

    fn advance(&mut self, var: Var, new: Use<'a>) {
        let old = self.uses[var.index()];
        if matches!((old, new), (Use::None, _) | (Use::Tested(..), Use::MaybeBound)) {
            self.trail.push((var, old));
            self.uses[var.index()] = new;
        }
    }

    fn undo(&mut self, mark: usize) {
        for (var, old) in self.trail.drain(mark..).rev() {
            self.uses[var.index()] = old;
        }
    }
}
