//! The interface that every parser implements.

pub(crate) mod one_tree;
mod query;
mod trace;

use query::{Query, parse_in_parallel};
pub use trace::{Frame, Frames, Textbook, Trace};

use std::fmt;
use std::sync::Arc;

use crate::tree::rightmost::Derivation;
use crate::{Count, Forest, Grammar, Input, Limits, Meter, ParseError, WeightedTree};

/// A parser that is prepared for one grammar.
///
/// **To use one**, call [`parse`](Self::parse), [`recognize`](Self::recognize), [`count`](Self::count),
/// [`best`](Self::best) or [`inside`](Self::inside) on text. Each has an `_input` form that takes an [`Input`]: words,
/// terminal ids, a lexer's tokens, or other limits.
///
/// **To write one**, give a name, the grammar, [`run_recognize`](Self::run_recognize) and
/// [`run_parse`](Self::run_parse), working on [`Grammar::plain`] and reporting to the [`Meter`]. Override the other
/// `run_` methods if the engine can answer without a forest, and leave the rest as they are: they check the input
/// and handle approximate nonterminals, leaves, and what plain rules cannot say of precedence. A `run_` method reports an input outside the language as
/// [`ParseError::Rejected`].
pub trait Engine: Send + Sync {
    /// A short name, such as `cyk`.
    fn name(&self) -> &str;

    /// The grammar that it was prepared for, as the user gave it.
    fn grammar(&self) -> &Grammar;

    /// The engine's recogniser.
    ///
    /// # Errors
    ///
    /// [`ParseError::Rejected`] if the input is not in the language, and [`ParseError::Limit`] if the meter refuses.
    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError>;

    /// The engine's parser, which fills a [`ForestBuilder`](crate::ForestBuilder).
    ///
    /// # Errors
    ///
    /// [`ParseError::Rejected`] if the input is not in the language, and [`ParseError::Limit`] if the meter refuses.
    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError>;

    /// Counts derivations. The default builds the forest.
    ///
    /// # Errors
    ///
    /// As for [`run_parse`](Self::run_parse).
    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        Ok(self.run_parse(input, meter)?.count())
    }

    /// Finds the heaviest tree. The default builds the forest.
    ///
    /// # Errors
    ///
    /// As for [`run_parse`](Self::run_parse), or if the weights diverge.
    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        self.run_parse(input, meter)?.best()
    }

    /// Computes the logarithm of the summed weight. The default builds the forest.
    ///
    /// # Errors
    ///
    /// As for [`run_parse`](Self::run_parse), or if the weights diverge.
    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        self.run_parse(input, meter)?.inside()
    }

    /// Returns the first derivation, or `None` if the engine cannot find it without a forest. With `must_be_only`, it
    /// also returns `None` if there is a second one. Like [`internal`](crate::internal), it is for allparse's own crates.
    ///
    /// # Errors
    ///
    /// As for [`run_parse`](Self::run_parse).
    #[doc(hidden)]
    fn run_first(
        &self,
        _input: &Input,
        _must_be_only: bool,
        _meter: &mut Meter,
    ) -> Result<Option<Derivation>, ParseError> {
        Ok(None)
    }

    /// The limits of the methods that take text.
    fn default_limits(&self) -> Limits {
        Limits::default()
    }

    /// Turns text into tokens. An engine with a lexer overrides this.
    ///
    /// # Errors
    ///
    /// If the text is over a limit, or the grammar has token patterns and the engine no lexer.
    fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        Input::from_text(self.grammar(), text, limits)
    }

    /// All derivations of a text.
    ///
    /// # Errors
    ///
    /// If the text is rejected or cannot be [tokenized](Self::tokenize), goes over a limit, or depends on an approximate
    /// nonterminal.
    fn parse(&self, text: &str) -> Result<Forest, ParseError> {
        self.parse_input(&self.tokenize(text, &self.default_limits())?)
    }

    /// Whether a text is in the language.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse), but a rejection is no error.
    fn recognize(&self, text: &str) -> Result<bool, ParseError> {
        self.recognize_input(&self.tokenize(text, &self.default_limits())?)
    }

    /// The number of derivations of a text: 0 if it is rejected.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse), but a rejection is no error.
    fn count(&self, text: &str) -> Result<Count, ParseError> {
        self.count_input(&self.tokenize(text, &self.default_limits())?)
    }

    /// The heaviest tree of a text, and of those the first.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse), or if a cycle makes ever heavier trees.
    fn best(&self, text: &str) -> Result<WeightedTree, ParseError> {
        self.best_input(&self.tokenize(text, &self.default_limits())?)
    }

    /// The natural logarithm of the summed weight of a text's derivations: minus infinity if it is rejected.
    ///
    /// # Errors
    ///
    /// As for [`recognize`](Self::recognize), or if the sum has no bound.
    fn inside(&self, text: &str) -> Result<f64, ParseError> {
        self.inside_input(&self.tokenize(text, &self.default_limits())?)
    }

    /// [`parse`](Self::parse) for an [`Input`].
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse), or if the input was made for another grammar.
    fn parse_input(&self, input: &Input) -> Result<Forest, ParseError> {
        Query::new(self, input).parse(&|input, meter| self.run_parse(input, meter))
    }

    /// [`recognize`](Self::recognize) for an [`Input`].
    ///
    /// # Errors
    ///
    /// As for [`recognize`](Self::recognize), or if the input was made for another grammar.
    fn recognize_input(&self, input: &Input) -> Result<bool, ParseError> {
        Query::new(self, input).recognize(
            &|input, meter| self.run_recognize(input, meter),
            &|input, meter| self.run_first(input, false, meter),
            &|input, meter| self.run_parse(input, meter),
        )
    }

    /// [`count`](Self::count) for an [`Input`].
    ///
    /// # Errors
    ///
    /// As for [`count`](Self::count), or if the input was made for another grammar.
    fn count_input(&self, input: &Input) -> Result<Count, ParseError> {
        Query::new(self, input).count(&|input, meter| self.run_count(input, meter), &|input| {
            self.parse_input(input)
        })
    }

    /// [`best`](Self::best) for an [`Input`].
    ///
    /// # Errors
    ///
    /// As for [`best`](Self::best), or if the input was made for another grammar.
    fn best_input(&self, input: &Input) -> Result<WeightedTree, ParseError> {
        Query::new(self, input).best(&|input, meter| self.run_best(input, meter), &|input| {
            self.parse_input(input)
        })
    }

    /// [`inside`](Self::inside) for an [`Input`].
    ///
    /// # Errors
    ///
    /// As for [`inside`](Self::inside), or if the input was made for another grammar.
    fn inside_input(&self, input: &Input) -> Result<f64, ParseError> {
        Query::new(self, input).inside(&|input, meter| self.run_inside(input, meter), &|input| {
            self.parse_input(input)
        })
    }

    /// Parses many inputs on rayon's threads. The results are in the order of the inputs.
    fn parse_batch(&self, inputs: &[Input]) -> Vec<Result<Forest, ParseError>> {
        parse_in_parallel(inputs, &|input| self.parse_input(input))
    }
}

/// Implements [`Engine`] for a pointer type, by forwarding the methods that an engine may override.
macro_rules! forward_engine {
    ($pointer:ty) => {
        impl<E: Engine + ?Sized> Engine for $pointer {
            fn name(&self) -> &str {
                E::name(self)
            }
            fn grammar(&self) -> &Grammar {
                E::grammar(self)
            }
            fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
                E::run_recognize(self, input, meter)
            }
            fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
                E::run_parse(self, input, meter)
            }
            fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
                E::run_count(self, input, meter)
            }
            fn run_best(
                &self,
                input: &Input,
                meter: &mut Meter,
            ) -> Result<WeightedTree, ParseError> {
                E::run_best(self, input, meter)
            }
            fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
                E::run_inside(self, input, meter)
            }
            fn run_first(
                &self,
                input: &Input,
                must_be_only: bool,
                meter: &mut Meter,
            ) -> Result<Option<Derivation>, ParseError> {
                E::run_first(self, input, must_be_only, meter)
            }
            fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
                E::tokenize(self, text, limits)
            }
            fn default_limits(&self) -> Limits {
                E::default_limits(self)
            }
        }
    };
}

forward_engine!(&E);
forward_engine!(Box<E>);
forward_engine!(Arc<E>);

impl fmt::Debug for dyn Engine + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Engine").field(&self.name()).finish()
    }
}
