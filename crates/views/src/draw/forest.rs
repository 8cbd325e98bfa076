//! A tree for the LaTeX package `forest`.
//!
//! An edge's label is a small node of its own, as `forest` makes room for nodes and not for labels.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::{Card, Outline, tree::Branch};
use crate::latex::{math, math_rows, prose};

const COLUMNS: usize = 32;

/// It is scaled down where it is too large for the page or the slide.
pub(crate) fn tree_latex(outline: &Outline<Card>) -> String {
    let mut latex = String::from(concat!(
        "{\\sbox0{\\begin{forest}\n",
        "for tree={align=center, parent anchor=south, child anchor=north, anchor=north,\n",
        "  inner sep=2pt, l=0pt, l sep=9pt, s sep=10pt}\n",
    ));
    write_branch(&mut latex, &Branch::new(outline, 0), 0);
    latex
        + concat!(
            "\\end{forest}}%\n",
            "\\ifdim\\wd0>\\linewidth\\sbox0{\\resizebox{\\linewidth}{!}{\\usebox0}}\\fi\n",
            "\\ifdim\\dimexpr\\ht0+\\dp0>.8\\textheight",
            "\\sbox0{\\resizebox*{!}{.8\\textheight}{\\usebox0}}\\fi\n",
            "\\noindent\\makebox[\\linewidth]{\\usebox0}\\par}\n",
        )
}

fn write_branch(latex: &mut String, Branch { card, children }: &Branch, level: usize) {
    let indent = "  ".repeat(level);
    let style = match card {
        Card { marked: true, .. } => ", edge={red, very thick}",
        Card { is_aside: true, .. } => ", edge=dashed",
        _ => "",
    };
    latex.push_str(&indent);
    if let Some(edge) = &card.edge {
        _ = write!(latex, "[{{{}}}, l sep=5pt{style}\n{indent} ", remark(edge).join(r"\\"));
    }
    let rows = label(card).into_iter().chain(card.note.iter().flat_map(|note| remark(note)));
    _ = write!(latex, "[{{{}}}{style}", Vec::from_iter(rows).join(r"\\"));
    if !children.is_empty() {
        latex.push('\n');
        children.iter().for_each(|child| write_branch(latex, child, level + 1));
        latex.push_str(&indent);
    }
    latex.push_str(if card.edge.is_some() { "]]\n" } else { "]\n" });
}

/// The rows of a label, with its selected goal underlined.
fn label(card: &Card) -> Vec<String> {
    if card.is_prose {
        return vec![prose(&card.label)];
    }
    let rows = |text: &str| math_rows(text, COLUMNS).into_iter().filter(|row| !row.is_empty());
    let Some(goal) = card.goals.iter().find(|goal| goal.is_selected).map(|it| it.range.clone())
    else {
        return rows(&card.label).map(|row| format!("${row}$")).collect();
    };
    let (before, after) = (&card.label[..goal.start], &card.label[goal.end..]);
    if card.label.width() <= COLUMNS {
        let [before, goal, after] = [before, &card.label[goal], after].map(math);
        return vec![format!(r"${before}\underline{{{goal}}}{after}$")];
    }
    let mut selected =
        Vec::from_iter(rows(&card.label[goal]).map(|it| format!(r"\underline{{{it}}}")));
    let mut above = Vec::from_iter(rows(before));
    // A short start, such as `?-`, and the comma after the goal stay beside it.
    if let (Some(first), true) = (selected.first_mut(), before.width() < 8) {
        first.insert_str(0, &std::mem::take(&mut above).concat());
    }
    if let (Some(last), false) = (selected.last_mut(), after.is_empty()) {
        last.push(',');
    }
    let below = rows(after.strip_prefix(", ").unwrap_or(after));
    above.into_iter().chain(selected).chain(below).map(|row| format!("${row}$")).collect()
}

/// The rows of a remark in small type. Its code stands in backquotes.
fn remark(text: &str) -> Vec<String> {
    let row = |line: &str| match line.width() <= COLUMNS + 8 {
        true => format!(r"{{\scriptsize {}}}", prose(line)),
        false => format!(r"\parbox[t]{{14em}}{{\centering\scriptsize {}}}", prose(line)),
    };
    text.split('\n').map(row).collect()
}
