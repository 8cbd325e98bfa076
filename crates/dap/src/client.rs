//! The connection to the editor. A thread reads its requests, so that they arrive while a query runs.

use std::{
    io::{self, BufReader, Read, Write},
    sync::mpsc::{self, Receiver, TryRecvError},
    thread,
};

use herbrand_files::frames;
use serde_json::{Value, json};

use crate::protocol::{Reply, Request};

pub(crate) struct Client<'a> {
    requests: Receiver<Request>,
    output: &'a mut dyn Write,
    sent: u64,
    /// It has disconnected, or cannot be reached.
    pub(crate) is_gone: bool,
}

impl<'a> Client<'a> {
    pub(crate) fn new(
        input: impl Read + Send + 'static,
        output: &'a mut dyn Write,
        interrupt: fn(),
    ) -> io::Result<Client<'a>> {
        let (sender, requests) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let mut input = BufReader::new(input);
            while let Some(body) = frames::read(&mut input) {
                // What is no request cannot be answered, as a response must name its request.
                let Some(Ok(request)) = body.map(|it| serde_json::from_str::<Request>(&it)) else {
                    continue;
                };
                if request.command == "disconnect" {
                    interrupt();
                }
                if request.kind == "request" && sender.send(request).is_err() {
                    break;
                }
            }
            interrupt();
        })?;
        Ok(Client { requests, output, sent: 0, is_gone: false })
    }

    /// Waits for a request. `None` once the client is gone.
    pub(crate) fn wait(&mut self) -> Option<Request> {
        let request = if self.is_gone { None } else { self.requests.recv().ok() };
        self.is_gone = request.is_none();
        request
    }

    /// A request that has come already.
    pub(crate) fn poll(&mut self) -> Option<Request> {
        let request = self.requests.try_recv();
        self.is_gone |= matches!(request, Err(TryRecvError::Disconnected));
        request.ok()
    }

    pub(crate) fn respond(&mut self, request: &Request, reply: Reply) {
        let mut response = json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": reply.is_ok(),
        });
        match reply {
            Ok(Value::Null) => {}
            Ok(body) => response["body"] = body,
            Err(message) => {
                // `format` takes `{name}` for a variable, so the text is passed as one.
                let (variables, is_fatal) =
                    (json!({ "_text": message }), request.command == "launch");
                let error = json!({ "id": 1, "format": "{_text}", "variables": variables, "showUser": is_fatal });
                (response["message"], response["body"]) =
                    (message.into(), json!({ "error": error }));
            }
        }
        self.send(response);
    }

    pub(crate) fn event(&mut self, name: &str, body: Value) {
        self.send(json!({ "type": "event", "event": name, "body": body }));
    }

    /// `category` is `stdout` for the query's own text, `console` for ours, or `stderr`.
    pub(crate) fn print(&mut self, category: &str, text: &str) {
        if !text.is_empty() {
            self.event("output", json!({ "category": category, "output": text }));
        }
    }

    fn send(&mut self, mut message: Value) {
        self.sent += 1;
        message["seq"] = self.sent.into();
        remove_nulls(&mut message);
        self.is_gone |= frames::write(&mut self.output, &message.to_string()).is_err();
    }
}

/// In this protocol an optional property is left out, and may not be null.
fn remove_nulls(value: &mut Value) {
    match value {
        Value::Object(properties) => {
            properties.retain(|_, it| !it.is_null());
            properties.values_mut().for_each(remove_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(remove_nulls),
        _ => {}
    }
}
