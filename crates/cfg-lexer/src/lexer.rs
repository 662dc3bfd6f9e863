//! The lexer of one grammar: the preferred tokens first, and a search only if the rules refuse those.

use std::fmt;
use std::sync::{Mutex, OnceLock, PoisonError};

use cfg_core::internal::lark::grammar_limits;
use cfg_core::internal::lexicon::Strategy;
use cfg_core::{Engine, Grammar, GrammarError, Input, Limits, ParseError, Terminal};

use crate::greedy::TokenWriter;
use crate::layout::Token;
use crate::search::{PredictionCache, SearchGrammar, TokenSearch, is_in_every_sentence};
use crate::steps::{LexerState, Stepper};
use cfg_lark::Parser as LarkParser;
use cfg_scan::matching::{Dfa, Scanner};
use cfg_scan::sampling::Sampler;
use cfg_scan::table::RuleTable;
use cfg_scan::text::strip_bom;

/// Makes inputs of text for one grammar. Threads may share it.
pub struct Lexer {
    grammar: Grammar,
    /// Nothing for a grammar that splits its text by itself.
    table: Option<RuleTable>,
    /// It cuts the texts of a grammar that was written for Lark.
    lark: Option<Box<LarkParser>>,
    /// Whether every sentence has the terminal for the end of the input.
    needs_end_token: bool,
    /// Laid out for the first search.
    rules: OnceLock<SearchGrammar>,
    /// One for each thread that is at work at one time.
    caches: Mutex<Vec<Cache>>,
}

/// What is worked out as it is needed, and kept for the next text.
#[derive(Default)]
struct Cache {
    dfa: Dfa,
    prediction_cache: PredictionCache,
}

/// The start of a text, and how it can go on. [`Lexer::prefix`] makes one.
#[derive(Clone, Debug)]
pub struct Prefix {
    input: Input,
    expected: Option<Vec<Terminal>>,
    can_end: bool,
}

impl Prefix {
    /// Its tokens, to feed to a stream: those of the preferred cut with which a sentence can start. If there is no such
    /// cut, they are those of the one that gets furthest, so the stream refuses them at the place of the fault.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// The plain terminals that can follow it, under any cut, in order. Nothing, if no sentence starts so.
    pub fn expected(&self) -> Option<&[Terminal]> {
        self.expected.as_deref()
    }

    /// Whether the text is a sentence as it stands.
    pub fn can_end(&self) -> bool {
        self.can_end
    }
}

impl fmt::Debug for Lexer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Lexer")
            .field("grammar", &self.grammar)
            .finish_non_exhaustive()
    }
}

impl Lexer {
    /// Compiles a grammar's patterns. A grammar with none gets a lexer that splits text as [`Input::from_text`] does.
    ///
    /// # Errors
    /// With every pattern that is not a regular expression; or if they are too large, or a fragment is left-recursive.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let _span = tracing::debug_span!("compile lexer").entered();
        let table = grammar
            .needs_lexer()
            .then(|| RuleTable::new(grammar))
            .transpose()?;
        let end = table.as_ref().and_then(|table| table.lexicon.end);
        Ok(Self {
            grammar: grammar.clone(),
            table,
            lark: LarkParser::new(grammar, &[], grammar_limits(grammar))?.map(Box::new),
            needs_end_token: end.is_some_and(|end| is_in_every_sentence(grammar, end)),
            rules: OnceLock::new(),
            caches: Mutex::default(),
        })
    }

    /// Whether every sentence has the terminal for the end of the input. It is for allparse's own crates.
    #[doc(hidden)]
    pub fn needs_end_token(&self) -> bool {
        self.needs_end_token
    }

    /// Cuts a text into tokens, which keep their byte spans. A fault of the text is no error here: it becomes a token
    /// that no rule takes, so that parsing rejects the input at its place.
    ///
    /// Where the rules have a say in the cut, [`tokenize_for`](Self::tokenize_for) gives the same tokens sooner.
    ///
    /// # Errors
    /// [`ParseError::Limit`] past a limit.
    pub fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        if let Some(lark) = &self.lark
            && let Some(input) = lark.tokenize(text, limits)?
        {
            return Ok(input);
        }
        // ANTLR's lexer can make a token of an empty text, whatever the rules say. The search would not try that.
        if let Some(table) = self.table.as_ref().filter(|_| text.is_empty())
            && self.grammar.native_tool() == cfg_core::Tool::Antlr
            && !self.preferred_tokens(table, text, limits, 0)?.is_empty()
        {
            return self.preferred_tokens(table, text, limits, usize::from(self.needs_end_token));
        }
        match &self.table {
            None => Input::from_text(&self.grammar, text, limits),
            Some(table) if asks_rules(table) => Ok(self.search(table, text, limits, false)?.input),
            Some(table) => self.preferred_tokens(table, text, limits, 0),
        }
    }

    /// Cuts a text as [`tokenize`](Self::tokenize) does, and runs a job on the tokens. It returns both.
    ///
    /// The job is how the lexer learns what the parser can take: it must fail with [`ParseError::Rejected`] exactly if
    /// its input is no sentence. It is first given the preferred token at every place, and only if it rejects those is
    /// another cut searched for. So a text that needs no search is parsed once.
    ///
    /// ```
    /// use cfg_core::{Engine, Grammar, Limits};
    /// use cfg_lexer::Lexer;
    ///
    /// let grammar: Grammar = "%lexer contextual\nT -> 'a' | 'a' '<' T '>' | 'a' '>>' 'a'".parse()?;
    /// let (lexer, parser) = (Lexer::new(&grammar)?, rtn::Parser::new(&grammar)?);
    /// let (input, forest) = lexer.tokenize_for("a<a<a>>", &Limits::default(), |input| parser.parse_input(input))?;
    /// assert_eq!((input.len(), forest?.count()), (7, 1u64.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`ParseError::Limit`] if cutting the text goes past a limit. The job's own error is returned beside its input.
    pub fn tokenize_for<T>(
        &self,
        text: &str,
        limits: &Limits,
        mut job: impl FnMut(&Input) -> Result<T, ParseError>,
    ) -> Result<(Input, Result<T, ParseError>), ParseError> {
        if let Some(table) = self.guessing_table() {
            // A cut with fewer empty tokens is preferred, so the first of these guesses that is a sentence is the answer.
            let fewest = usize::from(self.needs_end_token);
            for end_tokens in fewest..=fewest + usize::from(table.lexicon.end.is_some()) {
                let input = self.preferred_tokens(table, text, limits, end_tokens)?;
                match job(&input) {
                    Err(ParseError::Rejected(rejection))
                        if rejection.token().is_some_and(|token| token < input.len()) =>
                    {
                        break;
                    }
                    Err(ParseError::Rejected(_)) => {}
                    outcome => return Ok((input, outcome)),
                }
            }
        }
        let input = self.tokenize(text, limits)?;
        let outcome = job(&input);
        Ok((input, outcome))
    }

    /// As [`tokenize`](Self::tokenize), but an engine for the same grammar spares it the search where it can.
    ///
    /// # Errors
    /// [`ParseError::Limit`] past a limit, and [`ParseError::OtherGrammar`] if the engine has another grammar.
    #[doc(hidden)]
    pub fn tokenize_with(
        &self,
        engine: &dyn Engine,
        text: &str,
        limits: &Limits,
    ) -> Result<Input, ParseError> {
        if self.guessing_table().is_none() {
            return self.tokenize(text, limits);
        }
        let recognize =
            |input: &Input| engine.run_recognize(input, &mut input.meter_for(engine.grammar())?);
        match self.tokenize_for(text, limits, recognize)? {
            (input, Ok(()) | Err(ParseError::Rejected(_))) => Ok(input),
            (_, Err(error)) => Err(error),
        }
    }

    /// Cuts a text that more may follow, and tells what. Nothing, if the tokens of the grammar's texts depend neither
    /// on its rules nor on where the text ends: [`tokenize`](Self::tokenize) then serves for a prefix too.
    ///
    /// # Errors
    /// [`ParseError::Limit`] past a limit.
    pub fn prefix(&self, text: &str, limits: &Limits) -> Result<Option<Prefix>, ParseError> {
        let table = (self.table.as_ref())
            .filter(|table| asks_rules(table) || table.lexicon.indentation.is_some());
        table
            .map(|table| self.search(table, text, limits, true))
            .transpose()
    }

    /// Returns sample texts for the grammar's patterns, or `None` if it has none. It is for allparse's own crates.
    #[doc(hidden)]
    pub fn sampler(&self) -> Option<Sampler<'_>> {
        self.table.as_ref().map(Sampler::new)
    }

    /// What follows Lark's parser, if the grammar was written for that.
    #[doc(hidden)]
    pub fn lark(&self) -> Option<&LarkParser> {
        self.lark.as_deref()
    }

    /// The table, if the preferred tokens are a guess that an engine should try before any search.
    fn guessing_table(&self) -> Option<&RuleTable> {
        (self.table.as_ref()).filter(|table| self.lark.is_none() && asks_rules(table))
    }

    /// The preferred token at every place, and some empty tokens at the end.
    fn preferred_tokens(
        &self,
        table: &RuleTable,
        text: &str,
        limits: &Limits,
        end_tokens: usize,
    ) -> Result<Input, ParseError> {
        self.cut(table, text, limits, |stepper, mut output, _| {
            let state = output.push_rest(stepper, LexerState::default())?;
            let mut last = stepper.last_tokens(state);
            for _ in 0..end_tokens {
                let terminals = stepper.empty_token(state, state.at)?;
                last.push(Token {
                    terminals,
                    bytes: state.at..state.at,
                });
            }
            last.iter().try_for_each(|token| output.push(token))?;
            Ok(output.build(stepper))
        })
    }

    fn search(
        &self,
        table: &RuleTable,
        text: &str,
        limits: &Limits,
        is_prefix: bool,
    ) -> Result<Prefix, ParseError> {
        let rules = self.rules.get_or_init(|| SearchGrammar::new(&self.grammar));
        self.cut(
            table,
            text,
            limits,
            |stepper, mut output, prediction_cache| {
                let mut search = TokenSearch::run(stepper, rules, prediction_cache)?;
                let stop = search.write(&mut output, is_prefix)?;
                let expected = if is_prefix { search.expected()? } else { None };
                let can_end = search.has_sentence();
                if let Some(stop) = stop {
                    // The tokens after a fault are the preferred ones.
                    let end = output.push_rest(stepper, stop)?;
                    if expected.is_none() {
                        (stepper.last_tokens(end).iter())
                            .try_for_each(|token| output.push(token))?;
                    }
                }
                Ok(Prefix {
                    input: output.build(stepper),
                    expected,
                    can_end,
                })
            },
        )
    }

    /// Lends a job all that cutting one text takes.
    fn cut<T>(
        &self,
        table: &RuleTable,
        text: &str,
        limits: &Limits,
        job: impl FnOnce(
            &mut Stepper<'_>,
            TokenWriter<'_>,
            &mut PredictionCache,
        ) -> Result<T, ParseError>,
    ) -> Result<T, ParseError> {
        let _span = tracing::debug_span!("lex", bytes = text.len()).entered();
        let output = TokenWriter::new(&self.grammar, text, limits)?;
        let caches = || self.caches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut cache = caches().pop().unwrap_or_default();
        let scanner = Scanner::new(table, &mut cache.dfa, strip_bom(text), limits.meter());
        let result = job(
            &mut Stepper::new(scanner),
            output,
            &mut cache.prediction_cache,
        );
        caches().push(cache);
        result
    }
}

/// Whether the rules have a say in how a text is cut.
fn asks_rules(table: &RuleTable) -> bool {
    table.lexicon.strategy != Strategy::Alone || table.has_empty_tokens()
}
