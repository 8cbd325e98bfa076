//! The unified diff between a text and its new layout.
//!
//! Formatting changes nothing but space and parentheses. So the other bytes before a line say where
//! it belongs in the other text, and the lines are matched in one pass, with no search.

use std::{fmt, ops::Range};

/// Unchanged lines shown on each side of a change.
const CONTEXT: usize = 3;

/// Prints as `diff -u` does. It is right for any two texts, and short if `new` is `old` formatted.
pub struct Diff<'t> {
    pub name: &'t str,
    pub old: &'t str,
    pub new: &'t str,
}

struct Line<'t> {
    text: &'t str,
    /// The number of bytes that formatting keeps, up to the end of the line.
    position: usize,
}

/// Lines of the old text, and the lines of the new one that replace them.
struct Change {
    old: Range<usize>,
    new: Range<usize>,
}

impl fmt::Display for Diff<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (old, new) = (lines(self.old), lines(self.new));
        writeln!(f, "--- {0}\n+++ {0}", self.name)?;
        let changes = changes(&old, &new);
        for hunk in changes.chunk_by(|above, below| below.old.start - above.old.end <= 2 * CONTEXT)
        {
            let (first, last) = (&hunk[0], &hunk[hunk.len() - 1]);
            let before = CONTEXT.min(first.old.start);
            let after = CONTEXT.min(old.len() - last.old.end);
            let old_span = span(first.old.start - before..last.old.end + after);
            let new_span = span(first.new.start - before..last.new.end + after);
            writeln!(f, "@@ -{old_span} +{new_span} @@")?;
            let mut next = first.old.start - before;
            for change in hunk {
                write_lines(f, ' ', &old[next..change.old.start])?;
                write_lines(f, '-', &old[change.old.clone()])?;
                write_lines(f, '+', &new[change.new.clone()])?;
                next = change.old.end;
            }
            write_lines(f, ' ', &old[next..next + after])?;
        }
        Ok(())
    }
}

fn lines(text: &str) -> Vec<Line<'_>> {
    let mut position = 0;
    let lines = text.split_inclusive('\n').map(|text| {
        let kept = text.chars().filter(|&c| !(c.is_whitespace() || "()\x1a".contains(c)));
        position += kept.map(char::len_utf8).sum::<usize>();
        Line { text, position }
    });
    lines.collect()
}

fn changes(old: &[Line<'_>], new: &[Line<'_>]) -> Vec<Change> {
    let (mut changes, mut i, mut j) = (Vec::<Change>::new(), 0, 0);
    loop {
        let (removed, added) = match (old.get(i), new.get(j)) {
            (None, None) => return changes,
            (Some(old), Some(new)) if old.position == new.position => {
                if old.text == new.text {
                    (i, j) = (i + 1, j + 1);
                    continue;
                }
                // A blank line waits, as the other text may have one next.
                match (old.text.trim().is_empty(), new.text.trim().is_empty()) {
                    (true, false) => (0, 1),
                    (false, true) => (1, 0),
                    _ => (1, 1),
                }
            }
            (Some(old), Some(new)) if old.position < new.position => (1, 0),
            (Some(_), None) => (1, 0),
            (_, Some(_)) => (0, 1),
        };
        let (old, new) = (i..i + removed, j..j + added);
        (i, j) = (old.end, new.end);
        match changes.last_mut() {
            Some(last) if last.old.end == old.start => (last.old.end, last.new.end) = (i, j),
            _ => changes.push(Change { old, new }),
        }
    }
}

/// Lines count from 1, and an empty span is named by the line before it.
fn span(lines: Range<usize>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => lines.end.to_string(),
        length => format!("{},{length}", lines.start + 1),
    }
}

fn write_lines(f: &mut fmt::Formatter<'_>, mark: char, lines: &[Line<'_>]) -> fmt::Result {
    lines.iter().try_for_each(|Line { text, .. }| match text.ends_with('\n') {
        true => write!(f, "{mark}{text}"),
        false => writeln!(f, "{mark}{text}\n\\ No newline at end of file"),
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;

    #[test]
    fn changes_far_apart_get_a_hunk_each() {
        let facts = "f(1).\nf(2).\nf(3).\nf(4).\nf(5).\nf(6).\nf(7).\n";
        let old = &format!("p:-a;b.\n\nq :-\n    a,\n  b.\n{facts}r(a,b).");
        let new = &format!(
            "p :-\n    (   a\n    ;   b\n    ).\n\nq :-\n    a,\n    b.\n{facts}r(a, b).\n"
        );
        expect![[r#"
            --- a.pl
            +++ a.pl
            @@ -1,8 +1,11 @@
            -p:-a;b.
            +p :-
            +    (   a
            +    ;   b
            +    ).
             
             q :-
                 a,
            -  b.
            +    b.
             f(1).
             f(2).
             f(3).
            @@ -10,4 +13,4 @@
             f(5).
             f(6).
             f(7).
            -r(a,b).
            \ No newline at end of file
            +r(a, b).
        "#]]
        .assert_eq(&Diff { name: "a.pl", old, new }.to_string());
    }
}
