//! Adds the tracer's marks to the steps of a body.

use herbrand_logic::{Goal, Term};

use crate::prolog::{
    atoms::Atom,
    code::Origin,
    machine::Machine,
    procedures::{Definition, ProcedureId},
    tracing::{Mark, Site, Unit},
};

/// The marks that stand before and after a goal.
pub(super) type Brackets = [Option<(Mark, Term)>; 2];

impl Machine<'_> {
    /// Starts the unit of a body, if the run is traced, and gives the mark that the body starts with.
    pub(super) fn begin_unit(&mut self, origin: &Origin, variables: u32) -> Option<(Mark, Term)> {
        let tracing = self.tracing.as_mut()?;
        let (number, sites) =
            (tracing.units.len() as u32, tracing.sites.len()..tracing.sites.len());
        tracing.units.push(Unit { origin: origin.clone(), sites, body: Default::default() });
        self.code.extra_bytes += size_of::<Unit>();
        let variables = || Term::apply("v", (0..variables).map(Term::var));
        matches!(origin, Origin::Clause(_)).then(|| (Mark::Unify(number), variables()))
    }

    /// `None` for a goal that the tracer does not see.
    pub(super) fn brackets(&mut self, goal: &Term, module: Atom) -> Option<Brackets> {
        if !self.traces(module) {
            return None;
        }
        let exit = Some((Mark::Exit, Term::NIL));
        let procedure = match Goal::of(goal) {
            Goal::Call(_) => {
                let name = self.atoms.intern(goal.name()?);
                self.procedure(module, name, goal.args().len())
            }
            Goal::True => {
                return Some([Some((Mark::Call(self.site(goal, None)?), goal.clone())), exit]);
            }
            Goal::Cut | Goal::Not(_) if self.tracing.as_ref()?.keeps_proof => {
                return Some([None, Some((Mark::Held(self.site(goal, None)?), goal.clone()))]);
            }
            Goal::Variable(_) | Goal::NotCallable(_) => {
                let site = self.site(&Term::compound("call", [goal.clone()]), None)?;
                return Some([Some((Mark::MetaCall(site), Term::NIL)), None]);
            }
            _ => return None,
        };
        let site = self.site(goal, Some(procedure))?;
        let is_control = matches!(self.procedures[procedure].definition, Definition::Control(_));
        Some(match goal.name()?.as_str() {
            "call" | "trace" | "notrace" | "nodebug" if is_control => {
                [Some((Mark::MetaCall(site), Term::NIL)), None]
            }
            _ => [Some((Mark::Call(site), goal.clone())), exit],
        })
    }

    fn site(&mut self, goal: &Term, procedure: Option<ProcedureId>) -> Option<u32> {
        let tracing = self.tracing.as_mut()?;
        tracing.units.last_mut()?.sites.end += 1;
        let unit = tracing.units.len() as u32 - 1;
        tracing.sites.push(Site { unit, goal: goal.clone(), procedure });
        self.code.extra_bytes += size_of::<Site>();
        Some(tracing.sites.len() as u32 - 1)
    }
}
