//! Steels' parser ⟨A, t₁, N, F⟩, from *Parsing Systems for Regular and Context-Free Languages*.
//!
//! The module keeps Steels' terms. A [`Driver`] is his A: the network or grammar that the parser consults. A *task* is
//! one step of the search, and t₁ is the first. The function N makes new numbered [`Tasks`] from a task, which is
//! called their *anchor*. A *valid end task* accepts the whole input, and its chain of anchors is a *valid path*. The
//! *filters* F compute answers from the tasks; they are the methods of `Tasks` and [`Path`].
//!
//! No two tasks are merged, so there may be exponentially many. [`Machine`] is the same parser as an [`Engine`], for
//! any grammar.
//!
//! ```
//! use rtn::network::Network;
//! use rtn::textbook::{Driver, Order};
//! use rtn::{Input, Limits};
//!
//! let network: Network = "0 p p\n 0 p q\n 1 q r↑".parse()?;
//! let input = Input::from_text(network.alphabet(), "001", &Limits::default())?;
//! let tasks = Driver::network(&network).run(&input, Order::BreadthFirst)?;
//! assert_eq!(tasks.paths().next().unwrap().states(), ["p", "p", "q", "r"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod augmented;
mod bottom_up;
mod driver;
mod filters;
mod schedule;
mod tasks;
mod top_down;

pub use augmented::{Augmented, Taken};
use cfg_core::{
    Engine, Forest, Frames, Grammar, GrammarError, Input, Meter, ParseError, Rejection, RuleId,
    Textbook,
};
use cfg_transform::{Transform, Transformed};
pub use driver::Driver;
pub use filters::{Filter, Path};
pub use tasks::{Order, Task, Tasks};

/// Steels' task parser for one grammar.
#[derive(Debug)]
pub struct Machine {
    normal: Transformed,
    driver: Driver,
    order: Order,
    filters: Vec<Filter>,
}

impl Machine {
    /// Drops the grammar's useless rules. One with a cycle, whose tasks would never end, is made proper.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the rewritten grammar is larger than the default limits allow.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let plain = grammar.plain();
        let has_cycle = plain
            .nonterminals()
            .any(|nonterminal| plain.is_cyclic(nonterminal));
        let normal = if has_cycle {
            Transform::Proper
        } else {
            Transform::Useless
        }
        .prepare(grammar)?;
        Ok(Self {
            driver: Driver::grammar(normal.grammar()),
            normal,
            order: Order::BreadthFirst,
            filters: Vec::new(),
        })
    }

    /// Carries out the tasks in another order than breadth first.
    #[must_use]
    pub fn with_order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Ends each trace with the answers of these filters.
    #[must_use]
    pub fn with_filters(self, filters: impl IntoIterator<Item = Filter>) -> Self {
        let filters = filters.into_iter().collect();
        Self { filters, ..self }
    }

    /// Returns every task for an input, whether or not it is a sentence.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn tasks(&self, input: &Input) -> Result<Tasks, ParseError> {
        if input.grammar() != self.grammar() {
            return Err(ParseError::OtherGrammar);
        }
        self.driver.run(&self.normal.input(input), self.order)
    }

    fn begin(&self, input: &Input) -> Tasks {
        Tasks::new(&self.driver, self.normal.input(input), self.order)
    }
}

fn verdict(tasks: &Tasks, input: &Input) -> Result<(), ParseError> {
    if tasks.accepts() {
        Ok(())
    } else {
        Err(Rejection::new(input).into())
    }
}

impl Engine for Machine {
    fn name(&self) -> &str {
        "rtn-textbook"
    }

    fn grammar(&self) -> &Grammar {
        self.normal.original()
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        let mut tasks = self.begin(input);
        tasks.carry_out(1, meter)?;
        verdict(&tasks, input)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        let mut tasks = self.begin(input);
        tasks.carry_out(usize::MAX, meter)?;
        verdict(&tasks, input)?;
        let rules = |path: Path<'_>| {
            path.derivation()
                .iter()
                .map(|number| RuleId::from_index(number - 1))
                .collect::<Vec<_>>()
        };
        self.normal
            .restore_derivations(input, tasks.paths().map(rules))
    }
}

impl Textbook for Machine {
    fn running_grammar(&self) -> &Grammar {
        self.normal.grammar()
    }

    fn run_trace(
        &self,
        input: &Input,
        meter: &mut Meter,
        frames: &mut Frames,
    ) -> Result<(), ParseError> {
        frames.push_rules(
            if self.normal.is_changed() {
                "The rules, rewritten"
            } else {
                "The rules"
            },
            self.normal.grammar(),
            meter,
        )?;
        let mut tasks = self.begin(input);
        if let Err(limit) = tasks.carry_out(usize::MAX, meter) {
            const SHOWN: usize = 100;
            let first: String = tasks
                .iter()
                .take(SHOWN)
                .map(|task| format!("{task}\n"))
                .collect();
            frames.push(
                format!("The first tasks {}", tasks.legend()),
                &first,
                &mut cfg_core::Limits::default().meter(),
            )?;
            return Err(limit.into());
        }
        let (list, paths) = tasks.listing(meter)?;
        frames.push(format!("Tasks {}", tasks.legend()), &list, meter)?;
        frames.push("Valid paths", &paths, meter)?;
        for filter in &self.filters {
            let (title, answer) = filter.show(&tasks, meter)?;
            frames.push(title, &answer, meter)?;
        }
        verdict(&tasks, input)
    }
}
