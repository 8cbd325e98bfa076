//! A language client that starts the real binary in a folder of its own.

use std::{
    collections::HashMap,
    fs,
    io::{BufRead, BufReader, Read, Write},
    path::PathBuf,
    process::{Child, ChildStdin, Command, Stdio},
    sync::mpsc::{self, Receiver},
    thread,
    time::Duration,
};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only a server that hangs comes near this.
const PATIENCE: Duration = Duration::from_secs(120);

/// The requests about a whole document, after `textDocument/`.
pub(crate) const ABOUT_A_DOCUMENT: [&str; 7] = [
    "codeLens",
    "diagnostic",
    "documentSymbol",
    "foldingRange",
    "formatting",
    "inlayHint",
    "semanticTokens/full",
];
/// Those about a position or a range.
pub(crate) const ABOUT_A_PLACE: [&str; 13] = [
    "codeAction",
    "completion",
    "definition",
    "documentHighlight",
    "hover",
    "prepareCallHierarchy",
    "prepareRename",
    "rangeFormatting",
    "references",
    "rename",
    "selectionRange",
    "semanticTokens/range",
    "signatureHelp",
];

pub(crate) struct Client {
    /// The result of `initialize`.
    pub(crate) capabilities: Value,
    /// The answer to `workspace/configuration`. While it is `None`, the server gets no answers.
    pub(crate) settings: Option<Value>,
    folder: TempDir,
    server: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    /// What has arrived and no test has taken yet.
    inbox: Vec<Value>,
    last_id: i64,
    documents: HashMap<String, (i64, String)>,
}

impl Client {
    /// A plain client, initialised on a folder with these files.
    pub(crate) fn new(files: &[(&str, &str)]) -> Client {
        Client::offering(json!({}), files)
    }

    pub(crate) fn offering(capabilities: Value, files: &[(&str, &str)]) -> Client {
        let mut client = Client::start(files);
        client.initialize(json!({"capabilities": capabilities}));
        client
    }

    /// A plain client that has this text open as `a.pl`.
    pub(crate) fn editing(text: &str) -> Client {
        let mut client = Client::new(&[]);
        client.open("a.pl", text);
        client
    }

    pub(crate) fn start(files: &[(&str, &str)]) -> Client {
        let mut server = capped_command(env!("CARGO_BIN_EXE_herbrand"))
            .args(["lsp", "--stdio"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut stream = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut stream)).all(|it| sender.send(it).is_ok())
        });
        let client = Client {
            capabilities: Value::Null,
            settings: Some(json!({})),
            folder: tempfile::Builder::new().prefix("herbrand").tempdir().unwrap(),
            input: server.stdin.take(),
            server,
            output,
            inbox: Vec::new(),
            last_id: 0,
            documents: HashMap::new(),
        };
        for (name, text) in files {
            client.write(name, text);
        }
        client
    }

    pub(crate) fn initialize(&mut self, mut params: Value) {
        params["rootUri"] = json!(self.uri(""));
        self.capabilities = self.request("initialize", params)["capabilities"].take();
        self.notify("initialized", json!({}));
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// A name with a scheme is a URI already.
    pub(crate) fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        let folder = self.folder.path().to_str().unwrap().replace('\\', "/");
        format!("file:///{}/{name}", folder.trim_start_matches('/'))
    }

    pub(crate) fn document(&self, name: &str) -> Value {
        json!({"textDocument": {"uri": self.uri(name)}})
    }

    pub(crate) fn text(&self, name: &str) -> &str {
        &self.documents[name].1
    }

    /// The parameters of a request at the first occurrence of `needle`.
    pub(crate) fn at(&self, name: &str, needle: &str) -> Value {
        let text = self.text(name);
        let position = position(text, text.find(needle).unwrap());
        json!({"textDocument": {"uri": self.uri(name)}, "position": position})
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn open(&mut self, name: &str, text: &str) {
        self.documents.insert(name.to_owned(), (1, text.to_owned()));
        // Versions count from 1 again, so what was pushed for an earlier opening must not match.
        let uri = self.uri(name);
        self.inbox.retain(|message| message["params"]["uri"] != uri);
        let item =
            json!({"uri": self.uri(name), "languageId": "prolog", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    /// Replaces the first occurrence of `old`.
    pub(crate) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let start = self.text(name).find(old).unwrap();
        self.edit(name, start..start + old.len(), new);
    }

    pub(crate) fn edit(&mut self, name: &str, bytes: std::ops::Range<usize>, new: &str) {
        let text = &mut self.documents.get_mut(name).unwrap().1;
        let range = json!({"start": position(text, bytes.start), "end": position(text, bytes.end)});
        text.replace_range(bytes, new);
        self.change(name, json!([{"range": range, "text": new}]));
    }

    /// Sends changes as they are, without applying them to [`Client::text`].
    pub(crate) fn change(&mut self, name: &str, changes: Value) {
        let uri = self.uri(name);
        let version = &mut self.documents.get_mut(name).unwrap().0;
        *version += 1;
        let document = json!({"uri": uri, "version": version});
        let params = json!({"textDocument": document, "contentChanges": changes});
        self.notify("textDocument/didChange", params);
    }

    /// What a workspace edit would make of a document that is all ASCII.
    pub(crate) fn edited(&self, name: &str, edit: &Value) -> String {
        let old = self.text(name);
        let offset =
            |wanted: &Value| (0..=old.len()).find(|&at| position(old, at) == *wanted).unwrap();
        let mut new = old.to_owned();
        for edit in items(&edit["changes"][self.uri(name)]).iter().rev() {
            let bytes = offset(&edit["range"]["start"])..offset(&edit["range"]["end"]);
            new.replace_range(bytes, edit["newText"].as_str().unwrap());
        }
        new
    }

    pub(crate) fn save(&mut self, name: &str) {
        self.write(name, self.text(name));
        self.notify("textDocument/didSave", self.document(name));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.documents.remove(name);
        self.notify("textDocument/didClose", self.document(name));
    }

    pub(crate) fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub(crate) fn send_body(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.send_body(&json!({"jsonrpc": "2.0", "method": method, "params": params}).to_string());
    }

    /// Sends a request, and gives its id.
    pub(crate) fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        let id = self.last_id;
        let request = json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params});
        self.send_body(&request.to_string());
        id
    }

    /// Sends any request about a document or a place. Each reads the parameters that it knows.
    pub(crate) fn ask_at(&mut self, method: &str, name: &str, offset: usize) -> i64 {
        let at = position(self.text(name), offset);
        let params = json!({
            "textDocument": {"uri": self.uri(name)},
            "position": at,
            "positions": [at],
            "range": {"start": at, "end": {"line": at["line"], "character": 999_999}},
            "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false},
            "options": {"tabSize": 4, "insertSpaces": true},
            "newName": "Other",
        });
        self.ask(&format!("textDocument/{method}"), params)
    }

    /// A request may be cancelled, outdated or refused, but it must not fail.
    pub(crate) fn expect_no_failure(&mut self, id: i64) {
        let reply = self.reply(id);
        let code = reply["error"]["code"].as_i64();
        assert!(matches!(code, None | Some(-32800 | -32801 | -32803)), "{reply}");
    }

    pub(crate) fn reply(&mut self, id: impl Into<Value>) -> Value {
        let id = id.into();
        self.take(|message| message.get("method").is_none() && message["id"] == id)
    }

    /// The result of a request that must succeed.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut reply = self.reply(id);
        assert!(reply.get("error").is_none(), "{method} failed: {reply}");
        reply["result"].take()
    }

    /// The error of a request that must fail.
    pub(crate) fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut reply = self.reply(id);
        assert!(reply.get("error").is_some(), "{method} succeeded: {reply}");
        reply["error"].take()
    }

    /// The parameters of an `executeCommand` on `a.pl`.
    pub(crate) fn command(&self, name: &str, mut argument: Value) -> Value {
        argument["uri"] = json!(self.uri("a.pl"));
        json!({"command": format!("herbrand.{name}"), "arguments": [argument]})
    }

    pub(crate) fn execute(&mut self, name: &str, argument: Value) -> Value {
        self.request("workspace/executeCommand", self.command(name, argument))
    }

    /// The text of a hover, asked for again while it says that evaluation goes on.
    pub(crate) fn hover(&mut self, name: &str, needle: &str) -> String {
        loop {
            let hover = self.request("textDocument/hover", self.at(name, needle));
            let text = hover["contents"]["value"].as_str().unwrap_or_default();
            if !text.contains("Still evaluating") {
                return text.to_owned();
            }
        }
    }

    /// The lenses of a document, resolved.
    pub(crate) fn lenses(&mut self, name: &str) -> Vec<Value> {
        let lenses = self.request("textDocument/codeLens", self.document(name));
        items(&lenses).iter().map(|lens| self.request("codeLens/resolve", lens.clone())).collect()
    }

    /// Waits until the diagnostics pushed for the present version have exactly these codes.
    pub(crate) fn expect_codes(&mut self, name: &str, expected: &[&str]) -> Vec<Value> {
        loop {
            let diagnostics = self.published(name);
            if strings(&diagnostics, "/code") == expected {
                return items(&diagnostics).to_vec();
            }
            eprintln!("waiting for {expected:?} in {name}, which has {diagnostics}");
        }
    }

    /// The next diagnostics pushed for the present version.
    pub(crate) fn published(&mut self, name: &str) -> Value {
        let uri = self.uri(name);
        let version = json!(self.documents.get(name).map(|document| document.0));
        let mut message = self.take(|message| {
            message["method"] == "textDocument/publishDiagnostics"
                && message["params"]["uri"] == uri
                && message["params"]["version"] == version
        });
        message["params"]["diagnostics"].take()
    }

    /// The next notification or request of the server with this method.
    pub(crate) fn told(&mut self, method: &str) -> Value {
        self.take(|message| message["method"] == method)
    }

    /// Takes those that have arrived so far.
    pub(crate) fn drain(&mut self, method: &str) -> Vec<Value> {
        self.inbox.extract_if(.., |message| message["method"] == method).collect()
    }

    pub(crate) fn has_reply(&self, id: i64) -> bool {
        self.inbox.iter().any(|message| message.get("method").is_none() && message["id"] == id)
    }

    pub(crate) fn answer(&mut self, request: &Value, result: Value) {
        self.send_body(
            &json!({"jsonrpc": "2.0", "id": request["id"], "result": result}).to_string(),
        );
    }

    /// A figure of the server's, such as `VmRSS`, in MiB.
    #[cfg(target_os = "linux")]
    pub(crate) fn memory(&self, figure: &str) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.server.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(figure)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() >> 10
    }

    pub(crate) fn close_input(&mut self) {
        self.input = None;
    }

    pub(crate) fn exit_status(&mut self) -> Option<i32> {
        loop {
            match self.output.recv_timeout(PATIENCE) {
                Ok(message) => self.inbox.push(message),
                Err(mpsc::RecvTimeoutError::Timeout) => panic!("the server does not exit"),
                Err(_) => return self.server.wait().unwrap().code(),
            }
        }
    }

    fn take(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.inbox.iter().position(&is_wanted) {
            return self.inbox.remove(index);
        }
        loop {
            let message = self.output.recv_timeout(PATIENCE).expect("the server says no more");
            if let (Some(_), Some(method), Some(settings)) =
                (message.get("id"), message.get("method"), &self.settings)
            {
                let result = (method == "workspace/configuration")
                    .then(|| vec![settings; items(&message["params"]["items"]).len()]);
                self.answer(&message, json!(result));
            }
            if is_wanted(&message) {
                return message;
            }
            self.inbox.push(message);
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

pub(crate) fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap_or_else(|| panic!("not an array: {array}"))
}

/// The string at a JSON pointer in each item of an array.
pub(crate) fn strings<'a>(array: &'a Value, pointer: &str) -> Vec<&'a str> {
    items(array).iter().map(|item| item.pointer(pointer).unwrap().as_str().unwrap()).collect()
}

/// A range within one line.
pub(crate) fn span(line: u32, start: u32, end: u32) -> Value {
    json!({"start": {"line": line, "character": start}, "end": {"line": line, "character": end}})
}

/// In UTF-16, in a text whose lines end with LF.
pub(crate) fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({"line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count()})
}

/// Where the system can enforce it, every server under test has 2 GB of address space.
fn capped_command(program: &str) -> Command {
    if !cfg!(target_os = "linux") {
        return Command::new(program);
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -v 2000000 && exec "$@""#, "sh", program]);
    shell
}

fn read_message(stream: &mut BufReader<impl Read>) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        stream.read_line(&mut header).ok().filter(|&read| read > 0)?;
    }
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse().ok()?];
    stream.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).expect("the server writes JSON that serde_json reads"))
}
