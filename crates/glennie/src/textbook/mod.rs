//! Glennie's syntax machine, as *Some Studies in Syntax-Directed Parsing* describes it: an interpreter with five
//! stacks.
//!
//! The module keeps the paper's terms. A *phrase* is a nonterminal, a *definition* is one of its rules, and a *word* is
//! a token. The *tape* is the output: the parse tree in postfix form. To *back up* is to backtrack, a *loop* is left
//! recursion, and a *handle* is a symbol that a definition can begin with. *Prevention* rewrites the grammar to avoid
//! loops or backing up. The *running grammar* is the one that the machine runs, after any prevention.
//!
//! The published machine keeps the first definition of a phrase that succeeds, and never returns to it. So
//! [`Machine::first_parse`] can miss a sentence. It misses none if the grammar is LL(1) and each definition that can
//! derive nothing is the last of its phrase. The form of §1.23 tries every definition; that is the one behind
//! [`Engine`]. Both can take exponential time.
//!
//! ```
//! use glennie::textbook::Machine;
//! use glennie::{Engine, Grammar, Limits};
//!
//! let grammar: Grammar = "S -> A 'b'\nA -> 'a' | 'a' 'a'".parse()?;
//! let machine = Machine::new(&grammar)?;
//! let input = machine.tokenize("a a b", &Limits::default())?;
//! assert!(machine.first_parse(&input)?.tapes().is_empty());
//! assert_eq!(machine.all_parses(&input)?.tapes()[0].to_string(), "a a A 2 b S 2");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod frames;
mod interpret;
mod loops;
mod tape;

use cfg_core::{Engine, Forest, Grammar, GrammarError, Input, Meter, ParseError, Rejection, Tree};
use cfg_transform::{Transform, TransformError, Transformed};
pub use interpret::{Action, Level, Run, Step};
use interpret::{SearchMode, interpret};
pub use loops::Loop;
pub use tape::{Mark, Tape};

/// Which of the paper's changes are made to the grammar before the machine runs. Trees come back in the user's rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Prevention {
    /// None: a grammar with a loop is refused.
    Nothing,
    /// Left recursion is removed (§2).
    Loops,
    /// Common handles are removed too (§3), which may fail.
    BackUp,
}

/// Why a machine cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MachineError {
    /// The machine would never stop.
    #[error(transparent)]
    Loop(#[from] Loop),
    /// Prevention gave up, or passed a limit.
    #[error(transparent)]
    Prevention(#[from] TransformError),
}

/// The five-stack machine for one grammar.
#[derive(Debug)]
pub struct Machine {
    grammar: Grammar,
    /// `None` if the machine runs the plain grammar itself.
    transformed: Option<Transformed>,
}

impl Machine {
    /// Creates a machine for any grammar. Loops are prevented if there are any.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the rewritten grammar is larger than the default limits allow.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let transformed = Loop::find(grammar)
            .map(|_| Transform::LeftRecursion.prepare(grammar))
            .transpose()?;
        Ok(Self {
            grammar: grammar.clone(),
            transformed,
        })
    }

    /// Creates a machine with only the prevention that is asked for.
    ///
    /// # Errors
    /// [`MachineError::Loop`] if the grammar has a loop and no prevention is asked for, and
    /// [`MachineError::Prevention`] if prevention gives up or passes a limit.
    pub fn with_prevention(
        grammar: &Grammar,
        prevention: Prevention,
    ) -> Result<Self, MachineError> {
        let transform = match (prevention, Loop::find(grammar)) {
            (Prevention::Nothing, Some(found)) => return Err(found.into()),
            (Prevention::BackUp, _) => Some(Transform::BackUp),
            (_, found) => found.map(|_| Transform::LeftRecursion),
        };
        let options = cfg_transform::Options::default().with_weights(false);
        let transformed = transform
            .map(|transform| cfg_transform::transform(grammar, &[transform], &options))
            .transpose()?;
        Ok(Self {
            grammar: grammar.clone(),
            transformed,
        })
    }

    /// Runs the published machine. If it finds no tape, the input may **still** be in the language.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the input was made for another grammar, and [`ParseError::Limit`] past the
    /// input's limits.
    pub fn first_parse(&self, input: &Input) -> Result<Run, ParseError> {
        self.watch_first_parse(input, |_| {})
    }

    /// As [`first_parse`](Self::first_parse), showing each step to `watch`.
    ///
    /// # Errors
    /// As [`first_parse`](Self::first_parse).
    pub fn watch_first_parse(
        &self,
        input: &Input,
        mut watch: impl FnMut(Step<'_>),
    ) -> Result<Run, ParseError> {
        self.run(
            input,
            SearchMode::FirstDefinition,
            &mut input.meter()?,
            |step, _| {
                watch(step);
                Ok(())
            },
        )
    }

    /// Runs the machine that tries every definition: one tape for each derivation in the running grammar.
    ///
    /// # Errors
    /// As [`first_parse`](Self::first_parse).
    pub fn all_parses(&self, input: &Input) -> Result<Run, ParseError> {
        self.run(input, SearchMode::AllTapes, &mut input.meter()?, |_, _| {
            Ok(())
        })
    }

    /// Returns the tree that a tape of this machine stands for, in the user's rules. If prevention has merged several
    /// into that tape, it is the first.
    ///
    /// # Errors
    /// [`ParseError::BadDerivation`] if the tape is not one of this machine for this input, and [`ParseError::Limit`]
    /// past the input's limits.
    pub fn tree(&self, input: &Input, tape: &Tape) -> Result<Tree, ParseError> {
        let forest = match &self.transformed {
            None => Forest::from_derivations(input, [tape.rules()])?,
            Some(transformed) => transformed
                .restore_tree(&Tree::from_rules(&transformed.input(input), &tape.rules())?)?,
        };
        Ok(forest.first_tree()?)
    }

    fn run(
        &self,
        input: &Input,
        mode: SearchMode,
        meter: &mut Meter,
        watch: impl FnMut(Step<'_>, &mut Meter) -> Result<(), ParseError>,
    ) -> Result<Run, ParseError> {
        if *input.grammar() != self.grammar {
            return Err(ParseError::OtherGrammar);
        }
        interpret(
            &self
                .transformed
                .as_ref()
                .map_or_else(|| input.clone(), |transformed| transformed.input(input)),
            mode,
            meter,
            watch,
        )
    }
}

fn verdict(run: &Run, input: &Input) -> Result<(), ParseError> {
    if run.tapes().is_empty() {
        Err(Rejection::new(input).into())
    } else {
        Ok(())
    }
}

impl Engine for Machine {
    fn name(&self) -> &str {
        "glennie-textbook"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        verdict(
            &self.run(input, SearchMode::OneTape, meter, |_, _| Ok(()))?,
            input,
        )
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        let run = self.run(input, SearchMode::AllTapes, meter, |_, _| Ok(()))?;
        let derivations = run.tapes().iter().map(Tape::rules);
        match &self.transformed {
            None => Forest::from_derivations(input, derivations),
            Some(transformed) => transformed.restore_derivations(input, derivations),
        }
    }
}
