//! Cuts a byte stream into JSON-RPC messages, and goes on after whatever cannot be read.
//!
//! tower-lsp's own codec ends the server on the first bad message, so it is not used.

use std::io::{self, BufRead, Write};

use herbrand_files::frames::{self, MAX_MESSAGE_BYTES};
use serde::Serialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

#[derive(Debug, PartialEq)]
pub(crate) enum Incoming {
    /// A request or a notification.
    Request(Request),
    Response(Response),
    /// The reply that it gets.
    Unreadable(Response),
}

/// The next message, or `None` once the input has ended.
pub(crate) fn read(input: &mut impl BufRead) -> Option<Incoming> {
    Some(match frames::read(input)? {
        Some(body) => decode(&body),
        None => {
            let message =
                format!("a message needs a Content-Length of at most {MAX_MESSAGE_BYTES}");
            unreadable(Id::Null, Error::parse_error(), message)
        }
    })
}

pub(crate) fn write(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    frames::write(output, &serde_json::to_string(message)?)
}

fn decode(body: &str) -> Incoming {
    let parsed = serde_json::from_str(body).or_else(|_| serde_json::from_str(&well_formed(body)));
    let mut message: Value = match parsed {
        Ok(message) => message,
        Err(error) => return unreadable(Id::Null, Error::parse_error(), error.to_string()),
    };
    let id: Option<Id> = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
    if message.get("method").is_some() {
        return serde_json::from_value(message).map_or_else(
            |error| unreadable(id.unwrap_or(Id::Null), Error::invalid_request(), error.to_string()),
            Incoming::Request,
        );
    }
    let Some(id) = id else {
        let message = "a message needs a method or an id".to_owned();
        return unreadable(Id::Null, Error::invalid_request(), message);
    };
    // Some clients leave out a result that is null.
    let outcome = match message["error"].take() {
        Value::Null => Ok(message["result"].take()),
        error => Err(serde_json::from_value(error).unwrap_or_else(|_| Error::internal_error())),
    };
    Incoming::Response(Response::from_parts(id, outcome))
}

fn unreadable(id: Id, error: Error, message: String) -> Incoming {
    Incoming::Unreadable(Response::from_error(id, Error { message: message.into(), ..error }))
}

/// Turns each escape of a lone surrogate into U+FFFD, which is as wide in every encoding. To drop
/// the message instead would put our copy of a document out of step with the editor's.
fn well_formed(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let kept = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[6..]), Some(0xDC00..=0xDFFF)) => 12,
            Some(0xD800..=0xDFFF) => {
                mended.push(char::REPLACEMENT_CHARACTER);
                rest = &rest[6..];
                0
            }
            _ if rest.starts_with("\\\\") => 2,
            _ => 1,
        };
        mended.push_str(&rest[..kept]);
        rest = &rest[kept..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let json = r#""\ud83d\ude00 \ud83d \ude00\ud83d\ud83d\ude00 \\ud83d \u00e9""#;
        let text: String = serde_json::from_str(&well_formed(json)).unwrap();
        assert_eq!(text, "😀 \u{fffd} \u{fffd}\u{fffd}😀 \\ud83d é");
    }

    #[test]
    fn input_that_ends_within_a_message_has_ended() {
        assert_eq!(read(&mut "Content-Length: 10\r\n\r\n{}".as_bytes()), None);
        assert_eq!(read(&mut "Content-Len".as_bytes()), None);
    }

    #[test]
    fn a_response_may_leave_out_its_result() {
        let expected = Response::from_ok(Id::Number(3), Value::Null);
        assert_eq!(decode(r#"{"jsonrpc": "2.0", "id": 3}"#), Incoming::Response(expected));
    }
}
