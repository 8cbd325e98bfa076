//! Setting flags, and refusing the built-ins that depend on a flag which we do not obey.

use herbrand_catalog::Builtin;
use herbrand_logic::{Flags, Quotes, Term, names, strip_module};

use super::{Native, Solved};
use crate::prolog::{cell::Cell, error, machine::Machine, procedures::Refusal};

pub(super) const NATIVES: &[Native] =
    &[Native::new("$apply_flag", 2, apply_flag), Native::new("$default_flag", 1, default_flag)];

/// Whether a built-in might behave otherwise under these flags.
pub(in crate::prolog) fn is_affected(flags: &Flags, builtin: &Builtin) -> bool {
    flags.unobeyed().iter().any(|flag| match flag.as_str() {
        "iso" => matches!(builtin.name, "abolish" | "clause" | "atom_length"),
        "protect_static_code" => matches!(builtin.name, "clause" | "listing"),
        "optimise" => builtin.name == "assertion",
        "print_write_options" => builtin.name == "print",
        "float_format" => builtin.name.starts_with("write") || builtin.name == "print",
        _ => false,
    })
}

/// `'$apply_flag'(+Flag, +Value)`. A flag that modules have for themselves is set in the query's.
fn apply_flag(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let (qualified, value) = (machine.export(args[0])?, machine.export(args[1])?);
    let (module, flag) = strip_module(&qualified);
    let module =
        module.or(machine.purity.query.map(|it| &it.module)).unwrap_or(&names::USER).clone();
    let Some(name) = flag.as_atom() else { return Err(machine.type_error("atom", args[0])) };
    let notation = &mut machine.notation;
    let is_valid = match name.as_str() {
        "bounded" | "max_integer" | "min_integer" | "max_arity" | "version" => {
            return Err(error::permission("modify", "flag", flag.clone()));
        }
        "double_quotes" | "back_quotes" => {
            notation.apply(&Term::compound("set_prolog_flag", [flag.clone(), value.clone()]));
            value.as_atom().is_some_and(|it| Quotes::parse(it).is_some())
        }
        "iso" if notation.dialect.follows_iso() => true,
        _ => notation.flags.set(&module, name, &value),
    };
    if !is_valid {
        return Err(machine.domain_error(name, args[1]));
    }
    machine.heap.occurs_check = notation.flags.occurs_check;
    // Code that is already compiled calls such a built-in directly.
    let flags = &notation.flags;
    let mut builtins = machine.procedures.iter().filter_map(|it| it.builtin);
    if !flags.unobeyed().is_empty() && builtins.any(|it| is_affected(flags, it)) {
        return Err(machine.refuse(Refusal::Unavailable, None));
    }
    Ok(true)
}

/// `'$default_flag'(?Flag)` comes before an answer about a flag that the program has not set.
fn default_flag(machine: &mut Machine<'_>, args: &[Cell]) -> Solved {
    let name = args[0].as_atom().map_or("", |name| machine.atoms[name].as_str());
    if machine.notation.flags.is_unobeyed(name) {
        return Err(machine.refuse(Refusal::Unavailable, None));
    }
    // Any other may depend on the installation, or on how Prolog was started.
    machine.state.has_varied |=
        !matches!(name, "bounded" | "max_integer" | "min_integer" | "dialect" | "double_quotes");
    Ok(true)
}
