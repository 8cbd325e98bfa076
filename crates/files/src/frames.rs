//! Messages with a `Content-Length` header, in which both the language server and the debug adapter
//! speak. Reading goes on after whatever cannot be read.

use std::io::{self, BufRead, Read, Write};

/// Room for the largest file that is analysed, with its JSON escapes.
pub const MAX_MESSAGE_BYTES: u64 = 1 << 29;
const MAX_HEADER_BYTES: u64 = 1 << 16;

/// The next message, or `None` once the input has ended. The message is `None` if its header
/// states no length, or too great a one.
pub fn read(input: &mut impl BufRead) -> Option<Option<String>> {
    let Some(length) = read_header(input)?.filter(|&length| length <= MAX_MESSAGE_BYTES) else {
        return Some(None);
    };
    let mut body = Vec::new();
    let read = input.take(length).read_to_end(&mut body).ok()?;
    let text = String::from_utf8(body)
        .unwrap_or_else(|it| String::from_utf8_lossy(it.as_bytes()).into_owned());
    (read as u64 == length).then_some(Some(text))
}

pub fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

/// Reads up to the blank line, and gives the length if one was stated.
fn read_header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut started) = (None, false);
    loop {
        let mut line = Vec::new();
        input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // The rest of a message whose length was wrong may stand before the field.
        match line.rsplit_once("content-length:") {
            Some((_, value)) => length = value.trim().parse().ok(),
            None if line.trim().is_empty() && started => return Some(length),
            None => {}
        }
        started |= !line.trim().is_empty();
    }
}
