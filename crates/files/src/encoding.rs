//! From bytes to text and back.

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A file's text, with its line ends as they are.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    pub text: String,
    pub encoding: Encoding,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding {
    scheme: Scheme,
    has_mark: bool,
    /// If the encoding is a guess, the first line that is not UTF-8.
    doubtful_line: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Bytes(&'static encoding_rs::Encoding),
    /// UTF-16 or UTF-32, by the bytes in a unit.
    Wide {
        width: usize,
        big_endian: bool,
    },
}

const MARKS: [(&[u8], Scheme); 5] = [
    (b"\xEF\xBB\xBF", Scheme::Bytes(&encoding_rs::UTF_8_INIT)),
    (b"\xFF\xFE\0\0", Scheme::Wide { width: 4, big_endian: false }),
    (b"\0\0\xFE\xFF", Scheme::Wide { width: 4, big_endian: true }),
    (b"\xFF\xFE", Scheme::Wide { width: 2, big_endian: false }),
    (b"\xFE\xFF", Scheme::Wide { width: 2, big_endian: true }),
];

impl Source {
    /// Trusts a byte-order mark, then `:- encoding(…)`, then valid UTF-8, and only then guesses.
    /// The error says why the bytes are no text.
    pub fn decode(mut bytes: Vec<u8>) -> Result<Source, String> {
        let marked = MARKS.iter().find(|(mark, _)| bytes.starts_with(mark));
        bytes.drain(..marked.map_or(0, |(mark, _)| mark.len()));
        let stated = marked.map(|(_, scheme)| *scheme).or_else(|| unmarked_utf16(&bytes));
        if stated.is_none() && is_binary(&bytes) {
            return Err("it holds binary data, not text".to_owned());
        }
        let stated = stated.or_else(|| declared(&bytes).map(Scheme::Bytes));
        let encoding =
            |scheme, doubtful_line| Encoding { scheme, has_mark: marked.is_some(), doubtful_line };
        let scheme = stated.unwrap_or(Scheme::Bytes(UTF_8));
        match scheme.decode(bytes) {
            Ok(text) => Ok(Source { text, encoding: encoding(scheme, None) }),
            Err(_) if marked.is_some() || matches!(scheme, Scheme::Wide { .. }) => Err(format!(
                "it starts as {} but does not go on so; save it again as UTF-8",
                scheme.name()
            )),
            Err(bytes) => {
                let (text, code_page) = guess(&bytes);
                let line = Some(first_line_not_utf8(&bytes));
                Ok(Source { text, encoding: encoding(Scheme::Bytes(code_page), line) })
            }
        }
    }
}

impl Encoding {
    pub const UTF_8: Encoding = Encoding {
        scheme: Scheme::Bytes(&encoding_rs::UTF_8_INIT),
        has_mark: false,
        doubtful_line: None,
    };

    /// What to tell the user, if the file does not say how it is encoded and we had to guess.
    pub fn doubt(self) -> Option<String> {
        self.doubtful_line.map(|line| {
            format!(
                "line {line} is not UTF-8, so this file's encoding was guessed to be {}; if letters \
                 come out wrong, save it as UTF-8 or start it with `:- encoding('…').`",
                self.scheme.name()
            )
        })
    }

    pub fn name(self) -> &'static str {
        self.scheme.name()
    }

    /// Whether a program that takes this text's file for UTF-8 reads and writes it rightly.
    pub fn passes_for_utf8(self, text: &str) -> bool {
        matches!(self.scheme, Scheme::Bytes(encoding) if encoding == UTF_8 || text.is_ascii())
    }

    /// The error says why the text cannot be written in this encoding.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, String> {
        let mark = MARKS.iter().find(|(_, scheme)| self.has_mark && *scheme == self.scheme);
        let mut bytes = mark.map_or(Vec::new(), |(mark, _)| mark.to_vec());
        match self.scheme {
            Scheme::Bytes(encoding) => match encoding.encode(text) {
                (encoded, _, false) => bytes.extend_from_slice(&encoded),
                _ => {
                    return Err(format!(
                        "the new text has a character that {} lacks",
                        encoding.name()
                    ));
                }
            },
            Scheme::Wide { width, big_endian } => {
                let push = |unit: u32| match big_endian {
                    true => bytes.extend_from_slice(&unit.to_be_bytes()[4 - width..]),
                    false => bytes.extend_from_slice(&unit.to_le_bytes()[..width]),
                };
                match width {
                    2 => text.encode_utf16().map(u32::from).for_each(push),
                    _ => text.chars().map(u32::from).for_each(push),
                }
            }
        }
        Ok(bytes)
    }
}

impl Scheme {
    /// Gives the bytes back if they are not valid in this scheme.
    fn decode(self, bytes: Vec<u8>) -> Result<String, Vec<u8>> {
        let strictly = |encoding: &'static encoding_rs::Encoding| {
            encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(String::from)
        };
        let text = match self {
            Scheme::Bytes(encoding) if encoding == UTF_8 => {
                return String::from_utf8(bytes).map_err(|error| error.into_bytes());
            }
            Scheme::Bytes(encoding) => strictly(encoding),
            Scheme::Wide { width: 2, big_endian } => {
                strictly(if big_endian { UTF_16BE } else { UTF_16LE })
            }
            Scheme::Wide { big_endian, .. } => {
                let number = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
                bytes.chunks(4).map(|unit| char::from_u32(number(unit.try_into().ok()?))).collect()
            }
        };
        text.ok_or(bytes)
    }

    fn name(self) -> &'static str {
        match self {
            Scheme::Bytes(encoding) => encoding.name(),
            Scheme::Wide { width: 2, .. } => "UTF-16",
            Scheme::Wide { .. } => "UTF-32",
        }
    }
}

fn start(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(4096)]
}

/// In UTF-16, the punctuation of a program puts zeros on one side of the units and not the other.
fn unmarked_utf16(bytes: &[u8]) -> Option<Scheme> {
    let zeros = |side| start(bytes).iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let (first, second) = (zeros(0), zeros(1));
    let is_lopsided = first.max(second) > start(bytes).len() / 16 + 8 * first.min(second);
    (is_lopsided && bytes.len().is_multiple_of(2))
        .then_some(Scheme::Wide { width: 2, big_endian: first > second })
}

fn is_binary(bytes: &[u8]) -> bool {
    let controls =
        start(bytes).iter().filter(|&&byte| byte < 7 || (14..26).contains(&byte)).count();
    controls > 2 + start(bytes).len() / 32
}

/// The encoding named by `:- encoding(Name).` near the top: SWI-Prolog's name, or a standard label.
fn declared(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let top = String::from_utf8_lossy(start(bytes));
    let name = top.split(['\n', '\r']).find_map(|line| {
        let goal = line.trim_start().strip_prefix(":-")?.trim_start();
        Some(goal.strip_prefix("encoding(")?.split_once(')')?.0.trim().trim_matches('\''))
    })?;
    match name {
        "iso_latin_1" | "octet" => Some(WINDOWS_1252),
        "ascii" | "text" => None,
        label => encoding_rs::Encoding::for_label(label.replace('_', "-").as_bytes())
            .filter(|encoding| encoding.is_ascii_compatible()),
    }
}

fn first_line_not_utf8(bytes: &[u8]) -> usize {
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    1 + valid.matches(['\n', '\r']).count() - valid.matches("\r\n").count()
}

/// The guess is one that gives the same bytes back, so that rewriting the file loses nothing.
fn guess(bytes: &[u8]) -> (String, &'static encoding_rs::Encoding) {
    let mut detector = chardetng::EncodingDetector::new();
    let first = encoding_rs::Encoding::ascii_valid_up_to(bytes).saturating_sub(64);
    detector.feed(&bytes[first..bytes.len().min(first + (64 << 10))], false);
    let mut likely = detector.guess(None, false);
    // A lone accent in ASCII words says too little to leave the commonest code page for.
    if !bytes.windows(3).any(|run| !run.iter().any(u8::is_ascii)) && is_western(bytes) {
        likely = WINDOWS_1252;
    }
    let (text, had_errors) = likely.decode_without_bom_handling(bytes);
    if !had_errors && likely.encode(&text).0 == bytes {
        return (text.into_owned(), likely);
    }
    (WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(), WINDOWS_1252)
}

/// Whether every byte above ASCII is, in Windows-1252, a letter or mark common in Western Europe.
fn is_western(bytes: &[u8]) -> bool {
    let text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    text.chars().all(|c| {
        c.is_ascii() || "àáâãäåçèéêëíîïñóôõöøùúûüßÀÁÄÅÇÉÑÓÖØÜ«»°€‘’“”–—…\u{a0}".contains(c)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(bytes: &[u8], text: &str, is_guess: bool) {
        let source = Source::decode(bytes.to_vec()).unwrap();
        assert_eq!((source.text.as_str(), source.encoding.doubt().is_some()), (text, is_guess));
        assert_eq!(source.encoding.encode(text).unwrap(), bytes);
    }

    #[test]
    fn marked_and_wide_files_are_read_and_written_back() {
        check(b"\xEF\xBB\xBFp.\r\n", "p.\r\n", false);
        check(b"\xFF\xFEp\0\xE9\0.\0", "pé.", false);
        check(b"\0p\0(\0a\0)\0.", "p(a).", false);
        check(b"\xFF\xFE\0\0p\0\0\0", "p", false);
    }

    #[test]
    fn a_code_page_is_declared_or_guessed_aloud() {
        check(b":- encoding(iso_latin_1).\n\xC3\xA9.", ":- encoding(iso_latin_1).\nÃ©.", false);
        check(b":- encoding('koi8-r').\n\xC4\xC1.", ":- encoding('koi8-r').\nда.", false);
        check(b"p(caf\xE9).", "p(café).", true);
        let russian = "родитель(анна, пётр).\nродитель(пётр, мария).\n";
        check(&encoding_rs::WINDOWS_1251.encode(russian).0, russian, true);
    }

    #[test]
    fn a_guess_names_the_line_that_called_for_it() {
        let source = Source::decode(b"p(caf\xC3\xA9).\r\n\rq(\xFF).".to_vec()).unwrap();
        assert!(source.encoding.doubt().unwrap().starts_with("line 3 is not UTF-8"));
    }

    #[test]
    fn what_is_no_text_or_cannot_be_encoded_is_refused() {
        assert!(Source::decode((0..=255).cycle().take(999).collect()).is_err());
        assert!(Source::decode(b"caf\xE9".to_vec()).unwrap().encoding.encode("→").is_err());
    }
}
