//! The options of Steels' task parser, which `trace` and `run` share.

use allparse::rtn::textbook::{Filter, Order};
use clap::{Args, ValueEnum};

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum TaskOrder {
    BreadthFirst,
    Backtracking,
    BottomUp,
}

#[derive(ValueEnum, Clone, Copy)]
enum TaskFilter {
    Acceptance,
    Ambiguity,
    States,
    Rules,
    Bracketing,
}

#[derive(Args)]
pub struct TaskOptions {
    /// The order in which Steels' parser carries out its tasks
    #[arg(long, value_name = "ORDER", default_value = "breadth-first")]
    order: TaskOrder,
    /// The filters to apply to the tasks, with commas between them
    #[arg(long, value_name = "FILTER", value_delimiter = ',')]
    filter: Vec<TaskFilter>,
}

impl TaskOptions {
    /// Returns the name of a flag that has a non-default value, if there is one.
    pub fn given_flag(&self) -> Option<&'static str> {
        if self.order != TaskOrder::BreadthFirst {
            Some("--order")
        } else if !self.filter.is_empty() {
            Some("--filter")
        } else {
            None
        }
    }

    pub fn order(&self) -> Order {
        match self.order {
            TaskOrder::BreadthFirst => Order::BreadthFirst,
            TaskOrder::Backtracking => Order::Backtracking,
            TaskOrder::BottomUp => Order::BottomUp,
        }
    }

    pub fn filters(&self) -> impl Iterator<Item = Filter> {
        self.filter.iter().map(|filter| match filter {
            TaskFilter::Acceptance => Filter::Acceptance,
            TaskFilter::Ambiguity => Filter::Ambiguity,
            TaskFilter::States => Filter::States,
            TaskFilter::Rules => Filter::Rules,
            TaskFilter::Bracketing => Filter::Bracketing,
        })
    }
}
