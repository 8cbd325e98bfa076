//! A proof as numbered steps, each of which follows from earlier ones.

use herbrand_explain::{Basis, Proof};
use herbrand_logic::FxIndexSet;
use unicode_width::UnicodeWidthStr;

use super::{WhyView, proof::clause};
use crate::{
    Format, Report, Text,
    draw::Fold,
    drawing::write_notes,
    latex::{self, math_rows, prose},
    wording::grouped,
};

/// Of an atom in LaTeX, so that its reason fits beside it on a slide.
const ATOM_COLUMNS: usize = 30;
/// The reasons in text line up, apart from those after a longer atom.
const LAST_COLUMN: usize = 60;

pub(super) struct Step {
    pub(super) node: usize,
    /// The numbers of its premises, which count from 1.
    pub(super) from: Vec<usize>,
}

impl WhyView<'_, '_> {
    /// The first steps, with no atom twice, and whether they are all.
    pub(super) fn derivation(&self, proof: &Proof, most: usize) -> (Vec<Step>, bool) {
        let (mut steps, mut atoms) = (Vec::new(), FxIndexSet::default());
        let key = |node: usize| (&proof.nodes[node].atom, clause(&proof.nodes[node].basis));
        let mut pending = vec![(0, false)];
        while let Some((node, has_premises)) = pending.pop() {
            if atoms.contains(&key(node)) {
                continue;
            }
            let premises = self.premises(proof, node);
            if !has_premises {
                pending.push((node, true));
                pending.extend(premises.into_iter().rev().map(|premise| (premise, false)));
            } else if steps.len() < most {
                let from =
                    premises.iter().filter_map(|&it| Some(atoms.get_index_of(&key(it))? + 1));
                steps.push(Step { node, from: from.collect() });
                atoms.insert(key(node));
            } else {
                return (steps, false);
            }
        }
        (steps, true)
    }

    pub(super) fn derivation_report(&self, proof: &Proof, mut notes: Vec<String>) -> Report {
        let (steps, is_whole) = self.derivation(proof, Fold::TEXT.nodes);
        let cut = || format!("Only the first {} steps are listed.", grouped(steps.len() as u64));
        notes.extend((!is_whole).then(cut));
        let printer = self.viewer.label_printer().at_priority(1200);
        let atoms =
            Vec::from_iter(steps.iter().map(|it| printer.print(&self.atom(proof, it.node))));
        let rows = (1..).zip(steps.iter().zip(&atoms));
        if self.format == Format::Latex {
            let mut lines = Vec::new();
            for (number, (step, atom)) in rows {
                let reason = prose(&self.justification(proof, step));
                let parts = math_rows(atom, ATOM_COLUMNS);
                let (first, rest) = parts.split_first().map_or(("", &[][..]), |(a, b)| (a, b));
                let reason = format!(r"\parbox[t]{{.36\linewidth}}{{\raggedright\small {reason}}}");
                lines.push(format!(r"{number}.\ & {first} && \text{{{reason}}}"));
                lines.extend(rest.iter().map(|row| format!(r"& \quad {row}")));
            }
            let lines = lines.join(" \\\\\n");
            let body =
                format!("{{\\allowdisplaybreaks\\begin{{align*}}\n{lines}\n\\end{{align*}}}}\n");
            return latex::fragment(&body, &notes);
        }
        let widths = atoms.iter().map(|atom| atom.width()).filter(|&width| width <= LAST_COLUMN);
        let (column, digits) = (widths.max().unwrap_or(0), steps.len().to_string().len());
        let mut text = Text::default();
        for (number, (step, atom)) in rows {
            let padding = " ".repeat(column.saturating_sub(atom.width()));
            let place =
                clause(&proof.nodes[step.node].basis).and_then(|it| self.viewer.clause_place(it));
            let reason = self.justification(proof, step);
            text.linked_line(format!("{number:>digits$}. {atom}{padding}  % {reason}"), place);
        }
        write_notes(&mut text, &notes);
        Report::text(text)
    }

    /// "from 1, 2 by line 7".
    fn justification(&self, proof: &Proof, step: &Step) -> String {
        let node = &proof.nodes[step.node];
        let from = Vec::from_iter(step.from.iter().map(usize::to_string)).join(", ");
        match (&node.basis, self.basis(node)) {
            (_, Some(basis)) if from.is_empty() => basis,
            (Basis::Clause(_), Some(line)) => format!("from {from} by {line}"),
            (_, Some(basis)) => format!("from {from}, {basis}"),
            (_, None) => format!("from {from}"),
        }
    }
}
