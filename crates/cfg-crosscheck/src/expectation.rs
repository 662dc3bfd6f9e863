//! The expected results for one input. Each is computed at most once, and shared by all subjects.

use std::cell::OnceCell;

use cfg_core::{Count, Grammar, Input, Limits, ParseError, RuleId};

use crate::oracle::{self, Derivations, Sum, SyntaxError, Verdict};
use crate::report::Outcome;

/// How many trees are compared one by one. Comparing the forest's nodes covers the rest.
pub(crate) const LISTED_TREES: usize = 12;
pub(crate) const BEST_TREES: usize = 4;

/// The answer of the first engine, against which the others are compared if the oracle has none.
pub(crate) struct FirstEngineResult {
    pub(crate) count: Count,
    pub(crate) first_tree: Vec<RuleId>,
    pub(crate) engine: String,
}

/// An input with the oracle's results for it.
pub(crate) struct Expectation {
    pub(crate) grammar: Grammar,
    pub(crate) tokens: Vec<String>,
    pub(crate) verdict: Verdict,
    /// The number of derivations, or `None` if the oracle did not list them.
    pub(crate) count: Option<Count>,
    /// Set only if `count` is `None`.
    pub(crate) first_engine: OnceCell<FirstEngineResult>,
    first_trees: OnceCell<Vec<Vec<RuleId>>>,
    inside: OnceCell<Sum<f64>>,
    best: OnceCell<Sum<Vec<f64>>>,
    syntax_error: OnceCell<SyntaxError>,
}

impl Expectation {
    pub(crate) fn new(grammar: &Grammar, tokens: Vec<String>) -> Self {
        let verdict = oracle::judge(grammar, &tokens);
        let count = match &verdict {
            Verdict::Rejected => Some(Count::from(0)),
            Verdict::Accepted(all) => all.count().map_or(Some(Count::INFINITE), |count| {
                count.to_string().parse().ok()
            }),
            Verdict::AcceptedUnlisted => None,
        };
        let (first_engine, first_trees, inside, best, syntax_error) = Default::default();
        Self {
            grammar: grammar.clone(),
            tokens,
            verdict,
            count,
            first_engine,
            first_trees,
            inside,
            best,
            syntax_error,
        }
    }

    pub(crate) fn input(&self, limits: &Limits) -> Result<Input, ParseError> {
        match self.grammar.split() {
            cfg_core::Split::Chars => {
                Input::from_text(&self.grammar, &self.tokens.concat(), limits)
            }
            _ => Input::from_words(&self.grammar, &self.tokens, limits),
        }
    }

    pub(crate) fn is_sentence(&self) -> bool {
        !matches!(self.verdict, Verdict::Rejected)
    }

    pub(crate) fn derivations(&self) -> Option<&Derivations> {
        match &self.verdict {
            Verdict::Accepted(derivations) => Some(derivations),
            _ => None,
        }
    }

    /// Returns the oracle's count, or else the first engine's.
    pub(crate) fn known_count(&self) -> Option<&Count> {
        let first_engine = self.first_engine.get().map(|result| &result.count);
        self.count.as_ref().or(first_engine)
    }

    /// Returns the outcome to record for a subject that passes on this input.
    pub(crate) fn outcome(&self) -> Outcome {
        match self.known_count() {
            None => Outcome::Recognized,
            Some(count) if count.is_zero() => Outcome::Rejected,
            Some(count) if *count == 1 => Outcome::Unambiguous,
            Some(count) if count.is_infinite() => Outcome::Infinite,
            Some(_) => Outcome::Ambiguous,
        }
    }

    /// The first trees in order, as leftmost derivations.
    pub(crate) fn first_trees(&self) -> &[Vec<RuleId>] {
        self.first_trees.get_or_init(|| {
            self.derivations()
                .map(|all| all.first(LISTED_TREES))
                .unwrap_or_default()
        })
    }

    pub(crate) fn inside(&self) -> &Sum<f64> {
        self.inside.get_or_init(|| match &self.verdict {
            Verdict::Rejected => Sum::Converges(f64::NEG_INFINITY),
            Verdict::Accepted(derivations) => derivations.inside(),
            Verdict::AcceptedUnlisted => Sum::Unknown,
        })
    }

    pub(crate) fn best(&self) -> &Sum<Vec<f64>> {
        self.best.get_or_init(|| {
            self.derivations()
                .map_or(Sum::Unknown, |all| all.best(BEST_TREES))
        })
    }

    /// Returns the first syntax error, in terms of the plain grammar's terminals.
    pub(crate) fn syntax_error(&self) -> &SyntaxError {
        self.syntax_error
            .get_or_init(|| oracle::first_error(self.grammar.plain(), &self.tokens))
    }
}
