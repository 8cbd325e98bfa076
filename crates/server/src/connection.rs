//! Carries messages between a pair of streams and a tower-lsp service.
//!
//! It stands in for `tower_lsp::Server`, to promise three things that the handlers rely on: each
//! runs up to its first await in the order of the messages; any number may be pending; and a panic
//! costs one request.

use std::{
    borrow::Cow,
    io::{BufReader, Read, Write},
    panic::AssertUnwindSafe,
    sync::mpsc,
    thread,
    time::Duration,
};

use futures::{FutureExt, SinkExt, StreamExt, future::BoxFuture, stream::FuturesUnordered};
use serde::Serialize;
use serde_json::{Value, json};
use tokio::{
    sync::{mpsc::UnboundedReceiver, oneshot},
    task::JoinHandle,
};
use tower::Service;
use tower_lsp::{
    ClientSocket, LanguageServer, LspService,
    jsonrpc::{Error, Id, Request, Response},
};

use crate::{
    STACK_BYTES,
    framing::{self, Incoming},
};

/// How long a closing connection waits for pending replies, and then for them to be written.
const GRACE: Duration = Duration::from_millis(300);

/// Serves until `exit` or the end of the input, and tells whether `shutdown` came first.
pub(crate) async fn serve<S: LanguageServer>(
    input: impl Read + Send + 'static,
    output: impl Write + Send + 'static,
    (mut service, socket): (LspService<S>, ClientSocket),
) -> bool {
    let mut input = spawn_reader(input);
    let (output, written) = spawn_writer(output);
    let (mut to_client, mut from_client) = socket.split();
    let mut pending = FuturesUnordered::<JoinHandle<Option<Response>>>::new();
    let mut shut_down = false;
    loop {
        let reply = tokio::select! {
            biased;
            Some(request) = to_client.next() => {
                _ = output.send(Outgoing::request(request));
                continue;
            }
            Some(reply) = pending.next() => reply.unwrap_or_default(),
            message = input.recv() => match message {
                None => break,
                Some(Incoming::Request(request)) if request.method() == "exit" => break,
                Some(Incoming::Request(request)) => {
                    shut_down |= request.method() == "shutdown";
                    let is_first = request.method() == "initialize";
                    let mut handler = call(&mut service, request);
                    match (&mut handler).now_or_never() {
                        Some(reply) => reply,
                        None if is_first => handler.await,
                        None => {
                            // A large reply is then turned into JSON away from this loop.
                            pending.push(tokio::spawn(handler));
                            continue;
                        }
                    }
                }
                Some(Incoming::Response(response)) => {
                    _ = from_client.send(response).await;
                    continue;
                }
                Some(Incoming::Unreadable(reply)) => Some(reply),
            },
        };
        // What a handler told the client goes out before its reply.
        while let Some(Some(request)) = to_client.next().now_or_never() {
            _ = output.send(Outgoing::request(request));
        }
        if let Some(reply) = reply {
            _ = output.send(Outgoing::Response(reply));
        }
    }
    let last_replies = async move {
        while let Some(reply) = pending.next().await {
            if let Ok(Some(reply)) = reply {
                _ = output.send(Outgoing::Response(reply));
            }
        }
    };
    _ = tokio::time::timeout(GRACE, last_replies).await;
    _ = tokio::time::timeout(GRACE, written).await;
    shut_down
}

#[derive(Serialize)]
#[serde(untagged)]
enum Outgoing {
    Request(Request),
    Response(Response),
}

impl Outgoing {
    /// tower-lsp writes "no parameters" as `null`, which JSON-RPC does not allow.
    fn request(request: Request) -> Outgoing {
        let (method, id, params) = request.into_parts();
        Outgoing::Request(assembled(method, id, params.filter(|it| !it.is_null())))
    }
}

fn call<S: LanguageServer>(
    service: &mut LspService<S>,
    request: Request,
) -> BoxFuture<'static, Option<Response>> {
    let id = request.id().cloned();
    let handler = AssertUnwindSafe(service.call(mended(request))).catch_unwind();
    Box::pin(async move {
        let error = match handler.await {
            Ok(Ok(Some(response))) => return Some(response),
            // tower-lsp passes over every unknown `$/` method, but a request needs its reply.
            Ok(Ok(None)) => Error::method_not_found(),
            Ok(Err(_)) => Error::invalid_request(),
            Err(_) => Error::internal_error(),
        };
        id.map(|id| Response::from_error(id, error))
    })
}

/// Rewrites what clients rightly send and tower-lsp would refuse or overlook.
fn mended(request: Request) -> Request {
    let (method, id, mut params) = request.into_parts();
    match &*method {
        "shutdown" => params = None,
        "initialized" => params = Some(json!({})),
        // One value that tower-lsp does not know would fail the whole request. So the capabilities
        // go where it takes any JSON, and the level of tracing, which we do not use, is dropped.
        "initialize" => {
            if let Some(Value::Object(params)) = &mut params {
                params.remove("trace");
                let offered = params.remove("capabilities");
                params.insert("capabilities".to_owned(), json!({ "experimental": offered }));
            }
        }
        _ => {}
    }
    assembled(method, id, params)
}

fn assembled(method: Cow<'static, str>, id: Option<Id>, params: Option<Value>) -> Request {
    let mut request = Request::build(method);
    if let Some(id) = id {
        request = request.id(id);
    }
    if let Some(params) = params {
        request = request.params(params);
    }
    request.finish()
}

/// Input is always read, so that a client that writes without reading cannot deadlock with us.
fn spawn_reader(input: impl Read + Send + 'static) -> UnboundedReceiver<Incoming> {
    let (sender, receiver) = tokio::sync::mpsc::unbounded_channel();
    thread::spawn(move || {
        let mut input = BufReader::new(input);
        std::iter::from_fn(|| framing::read(&mut input)).all(|it| sender.send(it).is_ok());
    });
    receiver
}

/// The second result fires once the sender is dropped and all is written.
fn spawn_writer(
    mut output: impl Write + Send + 'static,
) -> (mpsc::Sender<Outgoing>, oneshot::Receiver<()>) {
    let (sender, receiver) = mpsc::channel();
    let (done, written) = oneshot::channel();
    let write = move || {
        receiver.iter().all(|message| framing::write(&mut output, &message).is_ok());
        _ = done.send(());
    };
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(write);
    thread.expect("the system gives the server its few threads");
    (sender, written)
}

#[cfg(test)]
mod tests {
    use std::io;

    use tower_lsp::{jsonrpc::Result, lsp_types::*};

    use super::*;

    struct Fragile;

    #[tower_lsp::async_trait]
    impl LanguageServer for Fragile {
        async fn initialize(&self, _: InitializeParams) -> Result<InitializeResult> {
            Ok(InitializeResult::default())
        }

        async fn shutdown(&self) -> Result<()> {
            Ok(())
        }

        async fn execute_command(&self, _: ExecuteCommandParams) -> Result<Option<Value>> {
            panic!("a fault in a handler")
        }
    }

    #[tokio::test]
    async fn a_panic_costs_one_request() {
        let mut script = Vec::new();
        for request in [
            Request::build("initialize").id(1).params(json!({"capabilities": {}})),
            Request::build("workspace/executeCommand").id(2).params(json!({"command": "x"})),
            Request::build("shutdown").id(3),
        ] {
            framing::write(&mut script, &request.finish()).unwrap();
        }
        let (replies, output) = io::pipe().unwrap();
        assert!(serve(io::Cursor::new(script), output, LspService::new(|_| Fragile)).await);

        let mut replies = BufReader::new(replies);
        let codes = std::iter::from_fn(|| framing::read(&mut replies)).map(|reply| match reply {
            Incoming::Response(reply) => reply.error().map(|error| error.code.code()),
            other => panic!("not a reply: {other:?}"),
        });
        assert_eq!(codes.collect::<Vec<_>>(), [None, Some(-32603), None]);
    }
}
