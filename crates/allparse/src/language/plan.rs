//! The one place that chooses how a text becomes tokens, a forest or a tree.
//!
//! Texts, word lists and repaired inputs all pass through a [`Plan`]. For one tree it tries a list of [`Route`]s, the
//! fastest first. A route may decline, and the next one then runs. A route that answers gives the tree that the last
//! one, the pick from an engine's forest, would give. The cross-check's `routes` part holds them to that.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use cfg_antlr::Descent;
use cfg_auto::Parser;
use cfg_core::internal::lark::known_native_tree;
use cfg_core::internal::lexicon::lexicon;
use cfg_core::internal::{decided_native_tree, direct_tree, native_tree_by_forest};
use cfg_core::{
    Engine, Forest, Grammar, GrammarError, Input, Limits, ParseError, Rejection, Tool, Tree,
};
use cfg_lexer::Lexer;
use rtn::Stream;

use super::expected::Expected;
use super::pick::Pick;

/// A way from tokens to one tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Route {
    /// The derivation that Lark's LALR or Earley parser builds. It declines if that parser rejects the input.
    Lark,
    /// ANTLR's top-down search. It declines on a rejected input, a predicate or a loop that reads nothing.
    Antlr,
    /// The engine's deterministic parser. It declines if the engine has none, or if another derivation could matter.
    Deterministic,
    /// The pick from the engine's forest. It never declines.
    Forest,
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lark => "Lark's parser",
            Self::Antlr => "ANTLR's descent",
            Self::Deterministic => "the deterministic parser",
            Self::Forest => "the forest",
        })
    }
}

/// The answer to a request for one tree.
pub(super) enum OneTree {
    /// The input's only tree, or the one that the pick chose.
    Found(Tree),
    /// The input has several trees, and there is no pick.
    Ambiguous(Forest),
}

impl OneTree {
    pub(super) fn from_forest(forest: Forest, pick: Option<Pick>) -> Result<Self, ParseError> {
        Ok(match pick {
            None if forest.is_ambiguous() => Self::Ambiguous(forest),
            Some(Pick::Native) => Self::Found(decided_native_tree(&forest)?),
            None | Some(Pick::First) => Self::Found(forest.first_tree()?),
        })
    }
}

/// The result of a query, with the tokens that it ran on.
pub(super) struct Queried<T> {
    pub(super) input: Input,
    pub(super) result: Result<T, ParseError>,
}

/// A grammar's lexer and parsers, and the choice among them. A clone shares them.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    parsers: Arc<Parsers>,
    /// The engine that the user asked for. It then does all the parsing, and no tool's own route is tried.
    named_engine: Option<Arc<dyn Engine>>,
}

#[derive(Debug)]
struct Parsers {
    /// It holds Lark's parser too, since Lark's lexers depend on that parser's state.
    lexer: Lexer,
    /// It parses unless another engine is named, and it locates the rejections of any engine.
    auto: Parser,
    /// Built on first use. It is `None` for a grammar that is not ANTLR's.
    descent: OnceLock<Option<Descent>>,
}

impl Plan {
    pub(super) fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let parsers = Parsers {
            lexer: Lexer::new(grammar)?,
            auto: Parser::new(grammar)?,
            descent: OnceLock::new(),
        };
        Ok(Self {
            parsers: Arc::new(parsers),
            named_engine: None,
        })
    }

    pub(super) fn with_engine(self, engine: Arc<dyn Engine>) -> Self {
        Self {
            named_engine: Some(engine),
            ..self
        }
    }

    pub(super) fn grammar(&self) -> &Grammar {
        self.parsers.auto.grammar()
    }

    pub(super) fn lexer(&self) -> &Lexer {
        &self.parsers.lexer
    }

    pub(super) fn engine(&self) -> &dyn Engine {
        self.named_engine.as_deref().unwrap_or(&self.parsers.auto)
    }

    pub(super) fn stream(&self, limits: &Limits) -> Stream<'_> {
        self.parsers.auto.stream(limits)
    }

    fn descent(&self) -> Option<&Descent> {
        let new_descent = || Descent::new(self.grammar());
        self.parsers.descent.get_or_init(new_descent).as_ref()
    }

    /// Tokenizes a text. Where the rules decide among tokenizations, this parses it too.
    pub(super) fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        self.lexer().tokenize_with(&self.parsers.auto, text, limits)
    }

    /// Tokenizes a text and runs a query on its tokens. The query's verdict tells the lexer whether to try another
    /// tokenization, so a text that needs none is parsed once.
    pub(super) fn query<T>(
        &self,
        text: &str,
        limits: &Limits,
        query: impl FnMut(&Input) -> Result<T, ParseError>,
    ) -> Result<Queried<T>, ParseError> {
        let (input, result) = self.lexer().tokenize_for(text, limits, query)?;
        Ok(Queried { input, result })
    }

    /// Returns the input on which an engine finds the same derivations as ANTLR does. ANTLR matches `EOF` wherever
    /// it can, but a lexer adds only as many such tokens as a sentence needs.
    pub(super) fn with_native_ending<'i>(
        &self,
        input: &'i Input,
    ) -> Result<Cow<'i, Input>, ParseError> {
        match self.descent() {
            Some(descent) => descent.with_native_ending(input),
            None => Ok(Cow::Borrowed(input)),
        }
    }

    /// Returns the input from whose forest [`Forest::native_tree`] picks the tree of the grammar's own tool, wherever
    /// the tokens came from.
    pub(super) fn prepare_for_forest<'i>(
        &self,
        input: &'i Input,
    ) -> Result<Cow<'i, Input>, ParseError> {
        match self.lexer().lark() {
            Some(lark) => lark.with_native_parse(input),
            None => self.with_native_ending(input),
        }
    }

    /// The routes to try for one tree, in order. The last is always [`Route::Forest`].
    fn routes(&self, pick: Option<Pick>) -> &'static [Route] {
        use Route::{Antlr, Deterministic, Forest, Lark};
        let follows_tool = pick == Some(Pick::Native) && self.named_engine.is_none();
        match self.grammar().native_tool() {
            Tool::Lark if follows_tool => &[Lark, Deterministic, Forest],
            Tool::Antlr if follows_tool => &[Antlr, Deterministic, Forest],
            _ => &[Deterministic, Forest],
        }
    }

    /// Finds the tree that `pick` chooses; or with no pick, the only tree.
    pub(super) fn one_tree(
        &self,
        input: &Input,
        pick: Option<Pick>,
    ) -> Result<OneTree, ParseError> {
        let routes = self.routes(pick);
        tracing::debug!(
            "plan: {}",
            Vec::from_iter(routes.iter().map(Route::to_string)).join(", else ")
        );
        let mut prepared: Option<Cow<'_, Input>> = None;
        for &route in routes {
            // The descent needs no preparation, which would only run it a second time.
            if route != Route::Antlr && prepared.is_none() {
                prepared = Some(self.prepare_for_forest(input)?);
            }
            let input = prepared.as_deref().unwrap_or(input);
            if let Some(answer) = self.try_route(route, input, pick)? {
                tracing::debug!("the answer comes from {route}");
                return Ok(answer);
            }
        }
        unreachable!("the last route never declines")
    }

    /// Returns `None` if the route declines.
    fn try_route(
        &self,
        route: Route,
        input: &Input,
        pick: Option<Pick>,
    ) -> Result<Option<OneTree>, ParseError> {
        let engine = self.engine();
        let tree = match route {
            Route::Lark => known_native_tree(input).transpose()?,
            Route::Antlr => match self.descent() {
                Some(descent) => descent.tree(input)?,
                None => None,
            },
            // Only the first tree can be recognized without a look at the others.
            Route::Deterministic => direct_tree(engine, input, pick != Some(Pick::First))?,
            Route::Forest if pick == Some(Pick::Native) => {
                Some(native_tree_by_forest(engine, input)?)
            }
            Route::Forest => {
                return OneTree::from_forest(engine.parse_input(input)?, pick).map(Some);
            }
        };
        Ok(tree.map(OneTree::Found))
    }

    /// Adds the position and the expected terminals to a rejection, unless finding them goes over a limit.
    pub(super) fn locate(&self, rejection: Rejection, input: &Input) -> Rejection {
        if rejection.expected().is_some() {
            return rejection;
        }
        let located = self.parsers.auto.explain(input).ok().flatten();
        located.unwrap_or(rejection)
    }

    /// Finds what can follow the start of a text.
    pub(super) fn expected_after_text(
        &self,
        text: &str,
        limits: &Limits,
    ) -> Result<Queried<Expected>, ParseError> {
        if let Some(lark) = self.lexer().lark()
            && let Some(input) = lark.tokenize_prefix(text, limits)?
        {
            let mut result = self.expected_after_tokens(&input);
            if let Ok(expected) = &result
                && lexicon(self.grammar()).indentation.is_some()
            {
                // Whether the text can end here depends on the tokens that close its blocks.
                let can_end = match self.expected_after_tokens(&self.tokenize(text, limits)?) {
                    Ok(closed) => closed.can_end(),
                    Err(ParseError::Rejected(_)) => false,
                    Err(error) => return Err(error),
                };
                result = Ok(Expected::new(expected.terminals().to_vec(), can_end));
            }
            return Ok(Queried { input, result });
        }
        // The lexer answers where tokens depend on the rules or on what follows. If no sentence starts with the text,
        // it gives the tokenization that gets furthest, and the stream finds the error in that.
        let input = match self.lexer().prefix(text, limits)? {
            Some(prefix) => match prefix.expected() {
                Some(terminals) => {
                    let result = Ok(Expected::new(terminals.to_vec(), prefix.can_end()));
                    let input = prefix.input().clone();
                    return Ok(Queried { input, result });
                }
                None => prefix.input().clone(),
            },
            None => self.tokenize(text, limits)?,
        };
        let result = self.expected_after_tokens(&input);
        Ok(Queried { input, result })
    }

    /// Finds what can follow some tokens.
    pub(super) fn expected_after_tokens(&self, input: &Input) -> Result<Expected, ParseError> {
        let mut stream = self.stream(input.limits());
        stream.feed_input(input)?;
        Ok(Expected::new(stream.expected()?, stream.is_sentence()?))
    }
}
