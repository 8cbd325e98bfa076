//! The PlDoc lines of a block.

use herbrand_syntax::tokens;

use crate::{Block, Db, TextRange, TextSize};

impl<'db> Block<'db> {
    /// The lines that PlDoc may read as heads, without their marks. One that leaves a bracket open is
    /// joined with the next.
    pub fn pldoc_heads(self, db: &'db dyn Db) -> Vec<(TextRange, String)> {
        let (text, mut found) = (self.text(db), Vec::<(TextRange, String)>::new());
        if !["%!", "%% ", "%%\t", "/**"].iter().any(|mark| text.contains(mark)) {
            return found;
        }
        let all = tokens(
            text,
            TextRange::up_to((text.len() as u32).into()),
            self.scope(db).notation.dialect,
        );
        let mut is_open = false;
        for token in all.filter(|token| token.kind.is_comment()) {
            let first = token.text(text).lines().next().unwrap_or_default().trim_end();
            let line = ["%!", "%%", "/**"].iter().find_map(|mark| first.strip_prefix(mark));
            let Some(line) = line.map(|it| it.trim_start()) else {
                is_open = false;
                continue;
            };
            let end = token.range.start() + TextSize::of(first);
            let range = TextRange::new(end - TextSize::of(line), end);
            match found.last_mut().filter(|_| is_open) {
                Some((whole, joined)) => {
                    (*whole, *joined) = (whole.cover(range), format!("{joined} {line}"))
                }
                None => found.push((range, line.to_owned())),
            }
            is_open = line.ends_with(',')
                && found.last().is_some_and(|(_, it)| {
                    it.len() < 1_000 && it.matches('(').count() > it.matches(')').count()
                });
        }
        found
    }
}
