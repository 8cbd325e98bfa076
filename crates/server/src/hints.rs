//! The answers beside each query. A slow query does not hold up the hints of the others.

use std::{sync::Arc, time::Duration};

use futures::{StreamExt, stream::FuturesUnordered};
use herbrand_ide as ide;
use tokio::time::{Instant, timeout_at};
use tower_lsp::{
    jsonrpc::Result,
    lsp_types::{InlayHint, Position, Range, Url, request::InlayHintRefreshRequest},
};

use crate::{
    from_proto,
    scheduler::{Lane, WAIT},
    server::Server,
    to_proto,
};

/// How long hints wait for evaluation, where those that come late can follow with a refresh.
const WAIT_BEFORE_REFRESH: Duration = Duration::from_millis(300);

pub(crate) async fn list(
    server: &Arc<Server>,
    uri: &Url,
    range: Range,
) -> Result<Option<Vec<InlayHint>>> {
    let queries = server.run_on(Lane::Reading, uri, move |snapshot, file| {
        let range = from_proto::range(snapshot, file, Some(range));
        let (queries, lines) = (ide::queries(&snapshot.db, file, range), snapshot.lines(file));
        let ends = queries.into_iter().map(|(range, goal)| (lines.position(range.end()), goal));
        Ok(Some(ends.collect::<Vec<_>>()))
    });
    let Some(queries) = queries.await? else { return Ok(None) };
    let start = |(position, goal): (Position, ide::Subject)| {
        Box::pin(server.run_on(Lane::Lenses, uri, move |snapshot, file| {
            let answers = ide::answers_hint(&snapshot.db, file, &goal);
            Ok(answers.map(|it| to_proto::hint(position, &it)))
        }))
    };
    let mut pending: FuturesUnordered<_> = queries.into_iter().map(start).collect();

    let can_refresh = server.offers().refreshes_hints;
    let deadline = Instant::now() + if can_refresh { WAIT_BEFORE_REFRESH } else { WAIT };
    let mut hints: Vec<InlayHint> = Vec::new();
    while let Ok(Some(hint)) = timeout_at(deadline, pending.next()).await {
        hints.extend(hint?);
    }
    hints.sort_by_key(|hint| hint.position);
    let server = server.clone();
    tokio::spawn(async move {
        let results: Vec<_> = pending.collect().await;
        if can_refresh && results.iter().any(|result| matches!(result, Ok(Some(_)))) {
            server.ask::<InlayHintRefreshRequest>(());
        }
    });
    Ok(Some(hints))
}
