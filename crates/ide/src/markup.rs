//! Text for hovers and documentation, in which nothing that a user wrote can become markup.

/// The same text twice over: for clients that render Markdown, and for those that do not.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Markup {
    markdown: String,
    plain: String,
}

impl Markup {
    pub fn markdown(&self) -> &str {
        &self.markdown
    }

    pub fn plain(&self) -> &str {
        &self.plain
    }

    pub fn is_empty(&self) -> bool {
        self.plain.is_empty()
    }

    /// Words, of which those in backquotes are code.
    pub(crate) fn prose(&mut self, mut text: &str) -> &mut Markup {
        while let Some((before, rest)) = text.split_once('`')
            && let Some((code, after)) = rest.split_once('`')
            && !code.trim().is_empty()
        {
            self.words(before).code(code);
            text = after;
        }
        self.words(text)
    }

    pub(crate) fn words(&mut self, text: &str) -> &mut Markup {
        let text = text.replace(['\n', '\r'], " ");
        let mut previous = ' ';
        let mut characters = text.chars().peekable();
        while let Some(character) = characters.next() {
            let is_within_word = previous.is_alphanumeric()
                && characters.peek().is_some_and(|next| next.is_alphanumeric());
            let is_special = match character {
                '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '$' => true,
                '_' => !is_within_word,
                '#' | '=' | '-' | '+' => self.markdown.is_empty() || self.markdown.ends_with('\n'),
                _ => false,
            };
            self.markdown.extend(is_special.then_some('\\').into_iter().chain([character]));
            previous = character;
        }
        self.plain.push_str(&text);
        self
    }

    pub(crate) fn strong(&mut self, text: &str) -> &mut Markup {
        self.markdown.push_str("**");
        self.words(text).markdown.push_str("**");
        self
    }

    pub(crate) fn code(&mut self, code: &str) -> &mut Markup {
        let code = code.replace(['\n', '\r'], " ");
        let fence = fence(&code, 1);
        let space = if fence.len() > 1 { " " } else { "" };
        // The marks of two spans in a row would run together.
        if self.markdown.ends_with('`') {
            self.markdown.push(' ');
        }
        self.markdown.push_str(&format!("{fence}{space}{code}{space}{fence}"));
        self.plain.push_str(&code);
        self
    }

    /// A paragraph of its own.
    pub(crate) fn block(&mut self, language: &str, code: &str) -> &mut Markup {
        let (fence, code) = (fence(code, 3), code.trim_end());
        self.paragraph().markdown.push_str(&format!("{fence}{language}\n{code}\n{fence}"));
        self.plain.push_str(code);
        self
    }

    /// Starts a new one, unless nothing comes before it.
    pub(crate) fn paragraph(&mut self) -> &mut Markup {
        if !self.is_empty() && !self.plain.ends_with("\n\n") {
            self.markdown.push_str("\n\n");
            self.plain.push_str("\n\n");
        }
        self
    }

    /// Starts an item of a list.
    pub(crate) fn item(&mut self) -> &mut Markup {
        let start = if self.is_empty() { "- " } else { "\n- " };
        self.markdown.push_str(start);
        self.plain.push_str(start);
        self
    }

    pub(crate) fn rule(&mut self) -> &mut Markup {
        self.paragraph().markdown.push_str("---\n\n");
        self
    }

    pub(crate) fn append(&mut self, other: &Markup) -> &mut Markup {
        if !other.is_empty() {
            self.paragraph().markdown.push_str(&other.markdown);
            self.plain.push_str(&other.plain);
        }
        self
    }
}

/// More backquotes than the code has in a row.
fn fence(code: &str, least: usize) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        let mut markup = Markup::default();
        markup.prose("# [a](command:x) <b> _c_ d_e `f*` `");
        assert_eq!(markup.markdown(), r"\# \[a\](command:x) \<b\> \_c\_ d_e `f*` \`");
        assert_eq!(markup.plain(), "# [a](command:x) <b> _c_ d_e f* `");
    }

    #[test]
    fn code_cannot_close_its_fence() {
        let mut markup = Markup::default();
        markup.code("'`'").block("prolog", "p('\n```\n').");
        assert_eq!(markup.markdown(), "`` '`' ``\n\n````prolog\np('\n```\n').\n````");
    }
}
