//! Just enough of an editor to keep one document open in `herbrand lsp`.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::measure::proc_field;

pub(super) struct Client {
    server: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    uri: String,
    version: u64,
    requests: u64,
}

/// A line and a column, counted from 0.
pub(super) type Position = (usize, usize);

impl Client {
    /// Starts a server that pushes its diagnostics, and has no folder to look through.
    pub(super) fn start(herbrand: &Path, file: &Path) -> Result<Client> {
        let mut command = Command::new(herbrand);
        let mut server = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let input = server.stdin.take().context("the server has no input")?;
        let output = BufReader::new(server.stdout.take().context("the server has no output")?);
        let uri = format!("file://{}", file.display());
        let mut client = Client { server, input, output, uri, version: 0, requests: 0 };
        client.request("initialize", json!({ "capabilities": {} }))?;
        client.notify("initialized", json!({}))?;
        Ok(client)
    }

    pub(super) fn open(&mut self, text: &str) -> Result<()> {
        let document =
            json!({ "uri": self.uri, "languageId": "prolog", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }))
    }

    pub(super) fn edit(&mut self, start: Position, end: Position, text: &str) -> Result<()> {
        self.version += 1;
        let range = json!({ "start": position(start), "end": position(end) });
        let params = json!({
            "textDocument": { "uri": self.uri, "version": self.version },
            "contentChanges": [{ "range": range, "text": text }],
        });
        self.notify("textDocument/didChange", params)
    }

    /// Waits for the first diagnostics of the latest version, and gives their codes.
    pub(super) fn diagnostics(&mut self) -> Result<Vec<String>> {
        loop {
            let message = self.receive()?;
            let params = &message["params"];
            if message["method"] == "textDocument/publishDiagnostics"
                && params["version"] == self.version
            {
                let diagnostics = params["diagnostics"].as_array().into_iter().flatten();
                return Ok(diagnostics
                    .filter_map(|it| Some(it["code"].as_str()?.into()))
                    .collect());
            }
        }
    }

    pub(super) fn hover(&mut self, at: Position) -> Result<()> {
        let params = json!({ "textDocument": { "uri": self.uri }, "position": position(at) });
        ensure!(!self.request("textDocument/hover", params)?.is_null(), "no hover at {at:?}");
        Ok(())
    }

    /// `VmRSS` is what the server holds now, and `VmHWM` the most that it has held.
    pub(super) fn megabytes(&self, field: &str) -> Result<f64> {
        let value = proc_field(&format!("{}/status", self.server.id()), field)?;
        Ok(value.trim_end_matches(" kB").parse::<f64>()? / 1024.0)
    }

    /// Whether any thread of the server is running or waiting to.
    pub(super) fn is_busy(&self) -> Result<bool> {
        let threads = format!("{}/task", self.server.id());
        Ok(std::fs::read_dir(Path::new("/proc").join(&threads))?.flatten().any(|thread| {
            let status = format!("{threads}/{}/status", thread.file_name().display());
            proc_field(&status, "State").is_ok_and(|state| state.starts_with('R'))
        }))
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value> {
        self.requests += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params }),
        )?;
        loop {
            let mut message = self.receive()?;
            if message["id"] == self.requests && message["method"].is_null() {
                ensure!(message["error"].is_null(), "{method} failed: {message}");
                return Ok(message["result"].take());
            }
        }
    }

    fn notify(&mut self, method: &str, params: Value) -> Result<()> {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }))
    }

    fn send(&mut self, message: &Value) -> Result<()> {
        let body = message.to_string();
        Ok(self
            .input
            .write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?)
    }

    fn receive(&mut self) -> Result<Value> {
        let (mut line, mut length) = (String::new(), 0);
        while line != "\r\n" {
            line.clear();
            ensure!(self.output.read_line(&mut line)? > 0, "the server has exited");
            if let Some(value) = line.strip_prefix("Content-Length:") {
                length = value.trim().parse()?;
            }
        }
        let mut body = vec![0; length];
        self.output.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

fn position((line, character): Position) -> Value {
    json!({ "line": line, "character": character })
}
