//! Decides which terms a rename must change besides the plain uses of a name, which it must leave,
//! and whether the program then means the same.

use herbrand_db::Place;
use herbrand_logic::{FxIndexMap, PredicateId, Symbol, quote_atom};
use herbrand_views::Viewer;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Refusal,
    classes::Class,
    flow::{Flow, Naming, Origin, Token, Use},
    refuse, spelt,
};
use crate::{
    fragment::Fragment,
    occurrence::{Name, Occurrence, Role},
    search::Usages,
};

pub(super) struct Meaning<'a, 'db> {
    flow: Flow<'db>,
    viewer: &'a Viewer<'db>,
    old: &'a Symbol,
    new: &'a Symbol,
    /// What the text alone says of each place where either name is written.
    written: FxHashMap<Place, Occurrence>,
    /// The predicates of either name that are defined, declared or plainly called.
    known: Vec<PredicateId>,
    /// The indices of the flow's namings.
    namings: FxHashMap<Class, Vec<usize>>,
}

impl<'a, 'db> Meaning<'a, 'db> {
    pub(super) fn new(
        viewer: &'a Viewer<'db>,
        usages: &Usages<'db>,
        old: &'a Symbol,
        new: &'a Symbol,
    ) -> Self {
        let flow = Flow::of(&usages.programs, [old, new]);
        let written = [old, new].into_iter().flat_map(|name| spelt(usages, name));
        let written: FxHashMap<_, _> =
            written.map(|(fragment, it)| (fragment.place(it.range), it)).collect();
        let known = written.values().filter_map(|it| match &it.name {
            Name::Predicate(id) => Some(id.clone()),
            _ => None,
        });
        let known = known.collect::<FxHashSet<_>>().into_iter().collect();
        let mut namings: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (index, naming) in flow.namings.iter().enumerate() {
            namings.entry(flow.classes.root(naming.class)).or_default().push(index);
        }
        Meaning { flow, viewer, old, new, written, known, namings }
    }

    /// The predicate that the term at a place is run as, if there is just one.
    pub(super) fn predicate_at(&self, place: Place) -> Option<PredicateId> {
        let token = self.flow.tokens.iter().find(|token| token.place == place)?;
        match &self.callees(token, self.old)[..] {
            [(Name::Predicate(id), _)] => Some(id.clone()),
            _ => None,
        }
    }

    /// Adds the terms that become calls of the predicate.
    pub(super) fn complete_predicate(
        &self,
        id: &PredicateId,
        usages: &mut Usages<'db>,
    ) -> Result<(), Refusal> {
        self.check_no_name_is_computed(id)?;
        let found: FxHashSet<_> = usages.found.iter().map(|(at, it)| at.place(it.range)).collect();
        let (old, target) = (quote_atom(self.old), Name::Predicate(id.clone()));
        for token in &self.flow.tokens {
            let written = self.written.get(&token.place);
            if written.is_some_and(|it| matches!(it.role, Role::Mention | Role::Directive)) {
                continue;
            }
            let line = || self.viewer.line_phrase(token.place);
            let callees = self.callees(token, self.old);
            let calls_target = callees.iter().any(|(callee, _)| *callee == target);
            if token.functor.0 == *self.new {
                if calls_target && written.is_none_or(|it| it.role == Role::Data) {
                    let new = quote_atom(self.new);
                    return refuse(format!(
                        "`{new}` on {} may be run as a goal, and that call would be captured.",
                        line()
                    ));
                }
            } else if calls_target && callees.len() > 1 {
                return refuse(format!(
                    "`{old}` on {} may be run as `{id}` or as another predicate of that name.",
                    line()
                ));
            } else if calls_target {
                if let Some(reason) = self.fixed_by_builtin(token).or_else(|| self.conflict(token))
                {
                    return refuse(reason);
                }
                if !found.contains(&token.place) {
                    usages.found.push((token.fragment, self.occurrence(token, &target)));
                }
            } else if let Some(origin) = self.origin_of(token.class, |how| *how == Use::Unknown)
                && token.functor.1 <= id.arity as usize
            {
                return refuse(format!(
                    "`{old}` on {} may be run as a goal by {}, which cannot be followed.",
                    line(),
                    self.describe(origin)
                ));
            }
        }
        Ok(())
    }

    /// Drops the places where the same word is a goal or a built-in's own, such as the `count` of
    /// `aggregate_all/3`. If the program's data can get there, no rename is right.
    pub(super) fn narrow_constant(
        &self,
        cursor: Place,
        usages: &mut Usages<'db>,
    ) -> Result<(), Refusal> {
        let found: FxHashSet<_> = usages.found.iter().map(|(at, it)| at.place(it.range)).collect();
        let mut kept = FxHashSet::default();
        let mut verdicts = FxHashMap::default();
        for token in self.flow.tokens.iter().filter(|token| found.contains(&token.place)) {
            let class = self.flow.classes.root(token.class);
            let verdict = verdicts.entry(class).or_insert_with(|| {
                (
                    self.fixed_as_goal(token).or_else(|| self.fixed_by_builtin(token)),
                    self.conflict(token),
                )
            });
            let is_shared =
                self.origin_of(class, |how| matches!(how, Use::Shared | Use::Unknown)).is_some();
            match verdict {
                (Some(_), _) if token.place != cursor && !is_shared => _ = kept.insert(token.place),
                (Some(reason), _) | (_, Some(reason)) => return refuse(reason.clone()),
                (None, None) => {}
            }
        }
        usages.found.retain(|(fragment, it)| !kept.contains(&fragment.place(it.range)));
        Ok(())
    }

    fn check_no_name_is_computed(&self, id: &PredicateId) -> Result<(), Refusal> {
        for (&class, uses) in &self.flow.uses {
            let is_open = self.flow.classes.parts(class).is_some();
            let runs = |added: Option<u32>| {
                uses.iter().any(|(how, _)| match how {
                    Use::Goal(_, more) => added.is_none_or(|it| it as usize == more.len()),
                    Use::Grammar(..) => added.is_none_or(|it| it == 2),
                    Use::Clause(_) => added.is_none_or(|it| it == 0),
                    Use::Indicator(_) => true,
                    _ => false,
                })
            };
            let maker = uses.iter().find(|(how, _)| match how {
                Use::Spelling(true) => runs((!is_open).then_some(id.arity)),
                Use::Text(true) => runs(None),
                _ => false,
            });
            if let Some(&(_, origin)) = maker {
                return refuse(format!(
                    "A goal is made from text by {}, and may be a call of `{id}`.",
                    self.describe(origin)
                ));
            }
        }
        Ok(())
    }

    /// The predicates that a term would call if it had this name, each with the place that runs it.
    fn callees(&self, token: &Token<'db>, name: &Symbol) -> Vec<(Name, Origin<'db>)> {
        let indices = self.namings.get(&self.flow.classes.root(token.class));
        let namings = indices.into_iter().flatten().map(|&index| &self.flow.namings[index]);
        let mut callees = FxIndexMap::default();
        for Naming { id, arity, origin, .. } in namings.filter(|it| it.id.name == token.functor.0) {
            let arities = match arity {
                Some(arity) if *arity != token.functor.1 => continue,
                Some(_) => vec![id.arity],
                None => {
                    let own = self.known.iter().filter(|it| it.name == *name).map(|it| it.arity);
                    let builtin = herbrand_catalog::named(name).iter().map(|it| it.arity);
                    own.chain(builtin).collect()
                }
            };
            for arity in arities {
                let call = PredicateId { module: id.module.clone(), name: name.clone(), arity };
                let callee = Name::called(origin.fragment.view, call.clone());
                match &callee {
                    Name::Predicate(id) if self.known.contains(id) => callees.entry(id.clone()),
                    Name::Predicate(_) => continue,
                    _ => callees.entry(call),
                }
                .or_insert((callee, *origin));
            }
        }
        callees.into_values().collect()
    }

    fn fixed_as_goal(&self, token: &Token<'db>) -> Option<String> {
        [self.old, self.new].into_iter().find_map(|name| {
            let (_, origin) = *self.callees(token, name).first()?;
            let (name, user) = (quote_atom(name), self.describe(origin));
            Some(format!(
                "This term may be run as a goal by {user}, and `{name}` names a predicate."
            ))
        })
    }

    /// Why a built-in would treat the term differently under its new name.
    fn fixed_by_builtin(&self, token: &Token<'db>) -> Option<String> {
        let arity = token.functor.1;
        let is_spelt = arity == 0 || self.flow.classes.parts(token.class).is_some();
        let old = quote_atom(self.old);
        let either =
            |test: &dyn Fn(&str) -> bool| [self.old, self.new].into_iter().find(|it| test(it));
        self.flow.uses_of(token.class).iter().find_map(|(how, origin)| {
            let (origin, why) = match how {
                Use::Keyword(words) => {
                    let word = either(&|name| words.contains(&name))?;
                    (*origin, format!("to which `{word}` has a meaning of its own"))
                }
                Use::Evaluated => {
                    let word =
                        either(&|name| herbrand_catalog::function(name, arity as u32).is_some())?;
                    (*origin, format!("where `{word}` is an arithmetic function"))
                }
                Use::Spelling(_) if is_spelt => (*origin, "where its spelling matters".to_owned()),
                Use::Text(_) => (*origin, "where its spelling matters".to_owned()),
                Use::Written => (self.flow.capture?, "where its spelling matters".to_owned()),
                Use::Opaque | Use::Unknown => {
                    (*origin, "which may give its name a meaning".to_owned())
                }
                _ => return None,
            };
            Some(format!("`{old}` may reach {}, {why}.", self.describe(origin)))
        })
    }

    /// Why the term would compare differently with the others that it meets.
    fn conflict(&self, token: &Token<'db>) -> Option<String> {
        let (classes, arity) = (&self.flow.classes, token.functor.1);
        let (old, new) = (quote_atom(self.old), quote_atom(self.new));
        let line = || self.viewer.line_phrase(token.place);
        let is_open = classes.parts(token.class).is_some();
        let is_constant = self.callees(token, self.old).is_empty();
        let order = self.origin_of(token.class, |how| *how == Use::Ordered);
        let is_between = |name: &str| (name < self.old.as_str()) != (name < self.new.as_str());
        classes.functors(token.class).keys().find_map(|(name, other)| {
            let may_meet = *other == arity || is_open;
            if name == self.new && may_meet {
                Some(format!("`{old}` on {} may meet a `{new}`, and the two would merge.", line()))
            } else if name == self.old {
                (*other != arity && is_open && is_constant).then(|| {
                    format!("`{old}` on {} is taken apart or put together, and may meet another `{old}` with other arguments.", line())
                })
            } else {
                let user = self.describe(order.filter(|_| may_meet && name != "[|]" && name != "[]" && is_between(name))?);
                let name = quote_atom(name);
                Some(format!("`{old}` may be sorted by {user}, and `{new}` would come on the other side of `{name}`."))
            }
        })
    }

    fn origin_of(&self, class: Class, is_wanted: impl Fn(&Use) -> bool) -> Option<Origin<'db>> {
        self.flow.uses_of(class).iter().find(|(how, _)| is_wanted(how)).map(|(_, origin)| *origin)
    }

    fn describe(&self, Origin { fragment, builtin }: Origin<'db>) -> String {
        let line = self.viewer.line_phrase(Fragment::place(fragment, fragment.range()));
        match builtin {
            Some((name, arity)) if !matches!(name, "," | ";" | "->" | "*->") => {
                format!("`{name}/{arity}` on {line}")
            }
            _ => format!("the clause on {line}"),
        }
    }

    fn occurrence(&self, token: &Token<'db>, name: &Name) -> Occurrence {
        let range = token.place.range;
        Occurrence {
            range,
            extent: range,
            spelling: self.old.clone(),
            name: name.clone(),
            role: Role::Data,
            term: None,
            is_operator: self.written.get(&token.place).is_some_and(|it| it.is_operator),
        }
    }
}
