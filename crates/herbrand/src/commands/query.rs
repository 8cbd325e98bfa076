use std::path::PathBuf;

use herbrand_views::{AnswerRequest, QueriesRequest, QueryRequest, Request, StrategyName};

use crate::{
    options::{Input, TextOrJson},
    output::Outcome,
    view::View,
};

/// Answer a query, or every query that is written in the file
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The program
    file: PathBuf,
    /// A goal, such as 'ancestor(ann, X)'
    goal: Option<String>,
    /// How to search [default: logic where the goal has a model, else prolog]
    #[arg(long, value_enum)]
    strategy: Option<Strategy>,
    /// Say whether this substitution, such as 'X = f(a)', is a correct answer, and a computed one
    #[arg(long, value_name = "BINDINGS", requires = "goal", conflicts_with = "strategy")]
    answer: Option<String>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    view: View<TextOrJson>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Strategy {
    /// The correct answers, each once, whatever the order of clauses and goals
    Logic,
    /// Leftmost goal, clauses top down, depth first, with cut and output
    Prolog,
}

impl Args {
    pub(crate) fn run(mut self) -> anyhow::Result<Outcome> {
        if let (Some(goal), Some(answer)) = (self.goal.clone(), self.answer) {
            let request = AnswerRequest { goal, occurrence: None, answer };
            return self.view.show(&[self.file], &Request::CheckAnswer(request));
        }
        let strategy = self.strategy.map(Into::into);
        let options =
            QueriesRequest { strategy, limit: self.view.take_limit(), input: self.input.read()? };
        let request = match self.goal {
            Some(goal) => Request::RunQuery(QueryRequest { goal, occurrence: None, options }),
            None => Request::RunQueries(options),
        };
        self.view.show(&[self.file], &request)
    }
}

impl From<Strategy> for StrategyName {
    fn from(strategy: Strategy) -> StrategyName {
        match strategy {
            Strategy::Logic => StrategyName::Logic,
            Strategy::Prolog => StrategyName::Prolog,
        }
    }
}
