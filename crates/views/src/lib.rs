//! Models, answers and explanations as reports, for the command line and the server alike.
//!
//! A view takes a [`Request`] and gives JSON, or text whose rows link to clauses. Here results get
//! their wording and their line numbers. This crate knows no LSP and no terminal.

pub mod collected;
pub mod csv;
pub mod debugger;
pub mod examples;
pub mod signature;
pub mod top_level;
pub mod wording;

mod analyze;
mod answer;
mod clark;
mod compose;
mod conditional;
mod diagnose;
mod draw;
mod drawing;
mod extent;
mod filter;
mod graph;
mod ground;
mod interpret;
mod json;
mod latex;
mod lattice;
mod load_notes;
mod model;
mod notations;
mod query;
mod sld;
mod slice;
mod stages;
mod substitution;
mod test;
mod text;
mod theory;
mod trace;
mod unify;
mod verify;
mod viewer;
mod why;

use std::fmt;

pub use herbrand_engine::answer_text;
use serde::{Deserialize, Serialize};

pub use crate::{
    analyze::AnalyzeRequest,
    answer::AnswerRequest,
    clark::ClarkRequest,
    compose::ComposeRequest,
    conditional::conditional_rule,
    diagnose::{DiagnoseRequest, Reply, diagnose},
    draw::{GoalSpan, Window},
    graph::GraphRequest,
    ground::GroundRequest,
    interpret::InterpretRequest,
    json::Json,
    lattice::{KindName, LatticeRequest},
    model::{ModelRequest, facts_in_order},
    query::{QueriesRequest, QueryRequest, StrategyName, instance},
    sld::{SelectionName, SldRequest},
    slice::loop_place,
    stages::StagesRequest,
    test::{Remark, TestRequest, TestRow, outcome_counts, test_message, test_report},
    text::{Link, Text},
    trace::TraceRequest,
    unify::UnifyRequest,
    verify::VerifyRequest,
    viewer::{Presentation, Viewer},
    why::{Origin, WhyRequest},
};

/// Each variant is a subcommand, and the LSP command `herbrand.` followed by its name.
#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Request {
    Model(ModelRequest),
    RunQuery(QueryRequest),
    RunQueries(QueriesRequest),
    Stages(StagesRequest),
    Why(WhyRequest),
    Diagnose(DiagnoseRequest),
    Sld(SldRequest),
    Trace(TraceRequest),
    Unify(UnifyRequest),
    Compose(ComposeRequest),
    CheckAnswer(AnswerRequest),
    Interpret(InterpretRequest),
    Lattice(LatticeRequest),
    Ground(GroundRequest),
    Clark(ClarkRequest),
    Verify(VerifyRequest),
    Test(TestRequest),
    Graph(GraphRequest),
    Analyze(AnalyzeRequest),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Json,
    Text,
    Svg,
    Latex,
    Tptp,
}

#[derive(Debug)]
pub struct Report {
    pub content: Content,
    /// A query raised an error, or a program failed its verification.
    pub failed: bool,
}

#[derive(Debug)]
pub enum Content {
    Json(Json),
    Text(Text),
}

/// A request that cannot be carried out. It says what is wrong and what to do, in one line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BadRequest(pub String);

impl Request {
    pub const NAMES: &[&str] = &[
        "model",
        "runQuery",
        "runQueries",
        "stages",
        "why",
        "diagnose",
        "sld",
        "trace",
        "unify",
        "compose",
        "checkAnswer",
        "interpret",
        "lattice",
        "ground",
        "clark",
        "verify",
        "test",
        "graph",
        "analyze",
    ];

    /// Reads the arguments of an LSP command. Keys that the view does not know are ignored.
    pub fn parse(name: &str, arguments: serde_json::Value) -> Result<Request, BadRequest> {
        let request = serde_json::from_value(serde_json::json!({ name: arguments }));
        request.map_err(|error| BadRequest(format!("wrong arguments for `{name}`: {error}")))
    }

    pub fn run(&self, viewer: &Viewer<'_>, format: Format) -> Result<Report, BadRequest> {
        match self {
            Request::Model(request) => model::run(viewer, request, format),
            Request::RunQuery(request) => query::run(viewer, request, format),
            Request::RunQueries(request) => query::run_all(viewer, request, format),
            Request::Stages(request) => stages::run(viewer, request, format),
            Request::Why(request) => why::run(viewer, request, format),
            Request::Diagnose(request) => diagnose(viewer, request, format, &mut |_| None),
            Request::Sld(request) => sld::run(viewer, request, format),
            Request::Trace(request) => trace::run(viewer, request, format),
            Request::Unify(request) => unify::run(viewer, request, format),
            Request::Compose(request) => compose::run(viewer, request, format),
            Request::CheckAnswer(request) => answer::run(viewer, request, format),
            Request::Interpret(request) => interpret::run(viewer, request, format),
            Request::Lattice(request) => lattice::run(viewer, request, format),
            Request::Ground(request) => ground::run(viewer, request, format),
            Request::Clark(request) => clark::run(viewer, request, format),
            Request::Verify(request) => verify::run(viewer, request, format),
            Request::Test(request) => test::run(viewer, request, format),
            Request::Graph(request) => graph::run(viewer, request, format),
            Request::Analyze(request) => analyze::run(viewer, request, format),
        }
    }
}

impl Report {
    pub(crate) fn json(report: impl Serialize + 'static) -> Report {
        Report { content: Content::Json(Json::new(report)), failed: false }
    }

    pub fn text(text: impl Into<Text>) -> Report {
        Report { content: Content::Text(text.into()), failed: false }
    }

    pub(crate) fn failed_if(self, failed: bool) -> Report {
        Report { failed, ..self }
    }
}

impl Format {
    pub(crate) fn unsupported(self) -> BadRequest {
        let name = format!("{self:?}").to_lowercase();
        BadRequest(format!("this view has no format `{name}`; use `text` or `json`"))
    }
}

impl fmt::Display for BadRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for BadRequest {}
