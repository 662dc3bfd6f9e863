//! The results of a run.

use std::fmt;

use cfg_core::{Grammar, Split};

/// The outcome of a case: the kind of answer that was verified, or that the case was skipped or failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// The input is not a sentence.
    Rejected,
    /// It has one derivation.
    Unambiguous,
    /// It has several, but finitely many.
    Ambiguous,
    /// It has infinitely many.
    Infinite,
    /// It is a long sentence with so many derivations that only its acceptance was checked.
    Recognized,
    /// A textbook machine or a transform went over a limit.
    Skipped,
    /// The answer was wrong.
    Failed,
}

impl Outcome {
    const COLUMNS: [(Self, &str); 7] = [
        (Self::Rejected, "rejected"),
        (Self::Unambiguous, "unambiguous"),
        (Self::Ambiguous, "ambiguous"),
        (Self::Infinite, "infinite"),
        (Self::Recognized, "recognized"),
        (Self::Skipped, "skipped"),
        (Self::Failed, "failed"),
    ];
}

/// The number of cases with each outcome.
pub(crate) type Tally = [u64; Outcome::COLUMNS.len()];

/// A wrong answer, on a grammar and an input that have been shrunk.
#[derive(Clone, Debug)]
pub struct Failure {
    pub(crate) subject: String,
    pub(crate) problem: String,
    pub(crate) grammar: Grammar,
    pub(crate) tokens: Vec<String>,
    pub(crate) number: u64,
    /// The command or expression that reproduces the failure.
    pub(crate) repeat: String,
}

impl Failure {
    /// The engine, or the transforms, that gave the answer.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// How the answer differs from the right one.
    pub fn problem(&self) -> &str {
        &self.problem
    }

    /// The shrunk grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The shrunk input.
    pub fn tokens(&self) -> &[String] {
        &self.tokens
    }

    /// The number of the case, for [`Crosscheck::with_first`](crate::Crosscheck::with_first).
    pub fn number(&self) -> u64 {
        self.number
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "FAILED {}: {}", self.subject, self.problem)?;
        writeln!(f, "  grammar:")?;
        self.grammar
            .to_string()
            .lines()
            .try_for_each(|line| writeln!(f, "    {line}"))?;
        let separator = if self.grammar.split() == Split::Chars {
            ""
        } else {
            " "
        };
        writeln!(f, "  input: {:?}", self.tokens.join(separator))?;
        writeln!(f, "  repeat: {}", self.repeat)
    }
}

/// The outcomes of a run. It displays as the failures, a table, and the line `N passed, N failed`.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) grammars: u64,
    pub(crate) rows: Vec<(String, Tally)>,
    pub(crate) failures: Vec<Failure>,
}

impl Report {
    /// How many grammars were tried.
    pub fn grammars(&self) -> u64 {
        self.grammars
    }

    /// How many cases of one engine or transform had an outcome. A case is a grammar and an input.
    pub fn cases(&self, subject: &str, outcome: Outcome) -> u64 {
        self.rows
            .iter()
            .filter(|(name, _)| name == subject)
            .map(|(_, tally)| tally[outcome as usize])
            .sum()
    }

    fn total(&self, outcome: Outcome) -> u64 {
        self.rows
            .iter()
            .map(|(_, tally)| tally[outcome as usize])
            .sum()
    }

    /// How many cases got the right answer. Skipped ones do not count.
    pub fn passed(&self) -> u64 {
        self.rows.iter().flat_map(|(_, tally)| tally).sum::<u64>()
            - self.total(Outcome::Skipped)
            - self.failed()
    }

    /// How many cases got a wrong answer.
    pub fn failed(&self) -> u64 {
        self.total(Outcome::Failed)
    }

    /// The first failure of each engine and transform that had one.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.failures
            .iter()
            .try_for_each(|failure| writeln!(f, "{failure}"))?;
        let corner = format!("{} grammars", self.grammars);
        let width = self
            .rows
            .iter()
            .map(|(name, _)| name.chars().count())
            .fold(corner.len(), usize::max);
        write!(f, "{corner:width$}")?;
        Outcome::COLUMNS
            .iter()
            .try_for_each(|(_, heading)| write!(f, "  {heading}"))?;
        for (name, tally) in &self.rows {
            write!(f, "\n{name:width$}")?;
            for (outcome, heading) in Outcome::COLUMNS {
                write!(f, "  {:>1$}", tally[outcome as usize], heading.len())?;
            }
        }
        write!(f, "\n{} passed, {} failed", self.passed(), self.failed())
    }
}
