//! The errors of parsing.

use std::fmt;

use crate::base::sort::CompactSort;
use crate::input::lexical_error::{LexicalErrorKind, lexical_error_at};
use crate::{Input, LimitExceeded, Position, Terminal};

/// Why an input has no forest, or why a result cannot be computed from a forest.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// The input is not in the language.
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// The work was abandoned at a limit. The input may or may not be in the language.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
    /// The result depends on something that a context-free grammar cannot express.
    #[error("token {token} reaches {construct}, which a context-free grammar cannot decide")]
    #[non_exhaustive]
    Undecidable {
        /// What the grammar's file says there.
        construct: String,
        /// The index of the token at which it would start.
        token: usize,
    },
    /// The result is not defined for infinitely many derivations.
    #[error("the input has infinitely many derivations")]
    Infinite,
    /// The weights of a cycle's derivations grow or add up without bound.
    #[error(
        "the weights diverge: a cycle of rules weighs too much for its derivations to have a limit"
    )]
    Diverges,
    /// Every derivation weighs 0, so none is more likely than another.
    #[error("every derivation of the input weighs 0")]
    Weightless,
    /// Text was given for a grammar with token patterns.
    #[error("this grammar has token patterns: split its text with the `cfg-lexer` crate")]
    NeedsLexer,
    /// The input was made for another grammar than the engine's.
    #[error("the input was made for another grammar")]
    OtherGrammar,
    /// A lexer gave a terminal that is not one token of the grammar, or bytes that are out of order or not in the text.
    #[error("token {token} has a terminal or a span that does not fit the grammar and the text")]
    #[non_exhaustive]
    BadToken {
        /// The index of the token.
        token: usize,
    },
    /// A sequence of rules is not a leftmost derivation of the input.
    #[error(
        "the rules are not a leftmost derivation of the input: they part from it after {step} of them"
    )]
    #[non_exhaustive]
    BadDerivation {
        /// How many rules were applied.
        step: usize,
    },
}

/// An input is not in the language, with as much of the reason as the engine knows.
///
/// The `rtn` engine always gives the position and the expected terminals, and `allparse::Parser::explain` runs it after
/// any other engine. The other engines only name a word that the grammar lacks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rejection(Option<Box<Reason>>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Reason {
    token: usize,
    position: Option<Position>,
    found: Option<String>,
    is_unknown: bool,
    /// Why the token matches nothing, if the lexer knows more than that.
    lexical_error: Option<LexicalErrorKind>,
    expected: Option<Expected>,
    first_unknown: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Expected {
    terminals: Vec<Terminal>,
    /// The names of the first few terminals, for the message.
    names: Vec<String>,
    end: bool,
}

/// A message names at most this many expected terminals.
const MAX_NAMED_TERMINALS: usize = 12;

impl Rejection {
    /// Creates a rejection that names only the first word that the grammar lacks, if there is one.
    pub fn new(input: &Input) -> Self {
        Self(
            input
                .first_unknown_token()
                .map(|token| Box::new(Reason::at(input, token))),
        )
    }

    /// Creates a rejection at the first token that no sentence can continue with, or at the end of the input.
    /// `terminals` are the plain terminals that could come there, and `end` says whether the input could end there.
    pub fn expecting(input: &Input, token: usize, mut terminals: Vec<Terminal>, end: bool) -> Self {
        terminals.compact_sort();
        terminals.dedup();
        let names = terminals
            .iter()
            .map(|&terminal| input.grammar().plain().definition(terminal).to_string());
        let expected = Some(Expected {
            names: names.take(MAX_NAMED_TERMINALS).collect(),
            terminals,
            end,
        });
        Self(Some(Box::new(Reason {
            expected,
            ..Reason::at(input, token)
        })))
    }

    /// Returns the index of the offending token, or the number of tokens if the input ends too soon.
    pub fn token(&self) -> Option<usize> {
        self.0.as_ref().map(|reason| reason.token)
    }

    /// Returns the line and column of the offending token.
    pub fn position(&self) -> Option<Position> {
        self.0.as_ref()?.position
    }

    /// Returns the text of the offending token, or `None` at the end of the input.
    pub fn found(&self) -> Option<&str> {
        self.0.as_ref()?.found.as_deref()
    }

    /// Returns the first word of the input that the grammar lacks. It is the offending token or a later one.
    pub fn unknown_word(&self) -> Option<&str> {
        self.0.as_ref()?.first_unknown.as_deref()
    }

    /// Returns exactly the terminals of the [plain](crate::Grammar::plain) grammar that could come there, in order.
    pub fn expected(&self) -> Option<&[Terminal]> {
        Some(&self.0.as_ref()?.expected.as_ref()?.terminals)
    }

    /// Returns whether the tokens before the offending one are known to be a sentence.
    pub fn expects_end(&self) -> bool {
        self.0
            .as_ref()
            .and_then(|reason| reason.expected.as_ref())
            .is_some_and(|expected| expected.end)
    }
}

impl Reason {
    fn at(input: &Input, token: usize) -> Self {
        let unknown = input.first_unknown_token();
        Self {
            token,
            position: input.position(token),
            found: (token < input.len()).then(|| input.token_text(token).into_owned()),
            is_unknown: unknown == Some(token),
            lexical_error: lexical_error_at(input, token)
                .map(|lexical_error| lexical_error.kind.clone()),
            expected: None,
            first_unknown: unknown.map(|token| input.token_text(token).into_owned()),
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(reason) = &self.0 else {
            return f.write_str("the input is not in the language");
        };
        match reason.position {
            Some(position) => write!(f, "{position}: ")?,
            None => write!(f, "token {}: ", reason.token)?,
        }
        if let Some(lexical_error) = &reason.lexical_error {
            return lexical_error.fmt(f);
        }
        match (&reason.found, &reason.first_unknown) {
            (Some(word), _) if reason.is_unknown => write!(f, "the grammar lacks {word:?}")?,
            (Some(word), Some(unknown)) => {
                write!(f, "unexpected {word:?} (and the grammar lacks {unknown:?})")?
            }
            (Some(word), None) => write!(f, "unexpected {word:?}")?,
            (None, _) => f.write_str("the input ends too soon")?,
        }
        let Some(expected) = &reason.expected else {
            return Ok(());
        };
        let mut choices: Vec<_> = expected
            .names
            .iter()
            .map(|name| format!("{name:?}"))
            .collect();
        if expected.terminals.len() > MAX_NAMED_TERMINALS {
            choices.push(format!(
                "{} more",
                expected.terminals.len() - MAX_NAMED_TERMINALS
            ));
        }
        if expected.end {
            choices.push("the end".to_owned());
        }
        match &choices[..] {
            [] => f.write_str("; the language is empty"),
            [only] => write!(f, "; expected {only}"),
            [others @ .., last] => write!(f, "; expected {} or {last}", others.join(", ")),
        }
    }
}

impl std::error::Error for Rejection {}
