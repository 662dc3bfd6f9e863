//! [`Lexer`]: it tries the greedy tokenization first, and searches for another only if the grammar rejects that.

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

/// Tokenizes texts for one grammar. Threads may share it.
pub struct Lexer {
    grammar: Grammar,
    /// It is `None` for a grammar with no token patterns, whose texts are simply split.
    table: Option<RuleTable>,
    /// Tokenizes in place of the table, if the grammar was written for Lark.
    lark: Option<Box<LarkParser>>,
    /// Whether every sentence has the terminal for the end of the input.
    needs_end_token: bool,
    /// It is built on the first search.
    search_grammar: OnceLock<SearchGrammar>,
    /// A pool of caches, one for each thread that is tokenizing.
    caches: Mutex<Vec<Cache>>,
}

/// What is computed lazily, and kept for the next text.
#[derive(Default)]
struct Cache {
    dfa: Dfa,
    prediction_cache: PredictionCache,
}

/// The tokens of an incomplete text, and what can follow them. [`Lexer::prefix`] returns one.
#[derive(Clone, Debug)]
pub struct Prefix {
    input: Input,
    expected: Option<Vec<Terminal>>,
    can_end: bool,
}

impl Prefix {
    /// The tokens, to feed to a stream. They are the preferred tokenization with which a sentence can start. If there
    /// is none, they are the tokenization that gets furthest, so the stream rejects them at the position of the error.
    pub fn input(&self) -> &Input {
        &self.input
    }

    /// The plain terminals that can follow under any tokenization, sorted. Returns `None` if no sentence starts with
    /// this text.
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
    /// If any pattern is not a regular expression, the patterns are too large, or a fragment is left-recursive.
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
            search_grammar: OnceLock::new(),
            caches: Mutex::default(),
        })
    }

    /// Whether every sentence has the terminal for the end of the input. It is for allparse's own crates.
    #[doc(hidden)]
    pub fn needs_end_token(&self) -> bool {
        self.needs_end_token
    }

    /// Tokenizes a text. The tokens keep their byte spans. A lexical error does not fail here: it becomes an error
    /// token that no rule accepts, so that parsing rejects the input at that position.
    ///
    /// If the tokenization depends on the grammar's rules, as under `%lexer contextual`,
    /// [`tokenize_for`](Self::tokenize_for) gives the same tokens faster.
    ///
    /// # Errors
    /// [`ParseError::Limit`] past a limit.
    pub fn tokenize(&self, text: &str, limits: &Limits) -> Result<Input, ParseError> {
        if let Some(lark) = &self.lark
            && let Some(input) = lark.tokenize(text, limits)?
        {
            return Ok(input);
        }
        // ANTLR's lexer can make a token of an empty text, whatever the parser expects. The search would not try that.
        if let Some(table) = self.table.as_ref().filter(|_| text.is_empty())
            && self.grammar.native_tool() == cfg_core::Tool::Antlr
            && !self.preferred_tokens(table, text, limits, 0)?.is_empty()
        {
            return self.preferred_tokens(table, text, limits, usize::from(self.needs_end_token));
        }
        match &self.table {
            None => Input::from_text(&self.grammar, text, limits),
            Some(table) if consults_parser(table) => {
                Ok(self.search(table, text, limits, false)?.input)
            }
            Some(table) => self.preferred_tokens(table, text, limits, 0),
        }
    }

    /// Tokenizes a text as [`tokenize`](Self::tokenize) does, and runs `job` on the tokens. Returns the tokens and the
    /// job's result.
    ///
    /// The job tells the lexer what the parser accepts: it must fail with [`ParseError::Rejected`] exactly if its input
    /// is not a sentence. It first gets the preferred token at every position, and only if it rejects those does the
    /// lexer search for another tokenization. So a text that needs no search is parsed once.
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
    /// [`ParseError::Limit`] if tokenizing exceeds a limit. The job's own error is returned beside its input.
    pub fn tokenize_for<T>(
        &self,
        text: &str,
        limits: &Limits,
        mut job: impl FnMut(&Input) -> Result<T, ParseError>,
    ) -> Result<(Input, Result<T, ParseError>), ParseError> {
        if let Some(table) = self.guessing_table() {
            // Fewer empty tokens are preferred, so the first of these guesses that is a sentence is the answer.
            let min_end_tokens = usize::from(self.needs_end_token);
            for end_tokens in
                min_end_tokens..=min_end_tokens + usize::from(table.lexicon.end.is_some())
            {
                let input = self.preferred_tokens(table, text, limits, end_tokens)?;
                match job(&input) {
                    // A rejection before the end cannot be helped by one more end token.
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

    /// As [`tokenize`](Self::tokenize), but it uses an engine for the same grammar to avoid the search where it can.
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

    /// Tokenizes an incomplete text, and finds what can follow it. Returns `None` if the grammar's tokens depend
    /// neither on its rules nor on where the text ends. [`tokenize`](Self::tokenize) then serves for a prefix too.
    ///
    /// # Errors
    /// [`ParseError::Limit`] past a limit.
    pub fn prefix(&self, text: &str, limits: &Limits) -> Result<Option<Prefix>, ParseError> {
        let table = (self.table.as_ref())
            .filter(|table| consults_parser(table) || table.lexicon.indentation.is_some());
        table
            .map(|table| self.search(table, text, limits, true))
            .transpose()
    }

    /// Returns a source of sample texts for the patterns, or `None` if there are none. It is for allparse's own crates.
    #[doc(hidden)]
    pub fn sampler(&self) -> Option<Sampler<'_>> {
        self.table.as_ref().map(Sampler::new)
    }

    /// Returns the model of Lark's parser, if the grammar was written for Lark. It is for allparse's own crates.
    #[doc(hidden)]
    pub fn lark(&self) -> Option<&LarkParser> {
        self.lark.as_deref()
    }

    /// Returns the table, if the greedy tokenization is only a guess, which an engine should try before any search.
    fn guessing_table(&self) -> Option<&RuleTable> {
        (self.table.as_ref()).filter(|table| self.lark.is_none() && consults_parser(table))
    }

    /// Tokenizes greedily, and appends `end_tokens` empty tokens.
    fn preferred_tokens(
        &self,
        table: &RuleTable,
        text: &str,
        limits: &Limits,
        end_tokens: usize,
    ) -> Result<Input, ParseError> {
        self.with_stepper(table, text, limits, |stepper, mut writer, _| {
            let state = writer.push_rest(stepper, LexerState::default())?;
            let mut last = stepper.last_tokens(state);
            for _ in 0..end_tokens {
                let terminals = stepper.empty_token(state, state.at)?;
                last.push(Token {
                    terminals,
                    bytes: state.at..state.at,
                });
            }
            last.iter().try_for_each(|token| writer.push(token))?;
            Ok(writer.build(stepper))
        })
    }

    /// Searches for the preferred tokenization that is a sentence, or with `is_prefix` the start of one.
    fn search(
        &self,
        table: &RuleTable,
        text: &str,
        limits: &Limits,
        is_prefix: bool,
    ) -> Result<Prefix, ParseError> {
        let search_grammar = self
            .search_grammar
            .get_or_init(|| SearchGrammar::new(&self.grammar));
        self.with_stepper(
            table,
            text,
            limits,
            |stepper, mut writer, prediction_cache| {
                let mut search = TokenSearch::run(stepper, search_grammar, prediction_cache)?;
                let stop = search.write(&mut writer, is_prefix)?;
                let expected = if is_prefix { search.expected()? } else { None };
                let can_end = search.has_sentence();
                if let Some(stop) = stop {
                    // The search ended at an error, or at the end of a prefix. Any remaining text is tokenized
                    // greedily.
                    let end = writer.push_rest(stepper, stop)?;
                    if expected.is_none() {
                        (stepper.last_tokens(end).iter())
                            .try_for_each(|token| writer.push(token))?;
                    }
                }
                Ok(Prefix {
                    input: writer.build(stepper),
                    expected,
                    can_end,
                })
            },
        )
    }

    /// Runs `job` with a stepper over `text`. The caches come from a pool and return to it, so what was computed for
    /// one text is reused for the next.
    fn with_stepper<T>(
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
        let writer = TokenWriter::new(&self.grammar, text, limits)?;
        let caches = || self.caches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut cache = caches().pop().unwrap_or_default();
        let scanner = Scanner::new(table, &mut cache.dfa, strip_bom(text), limits.meter());
        let result = job(
            &mut Stepper::new(scanner),
            writer,
            &mut cache.prediction_cache,
        );
        caches().push(cache);
        result
    }
}

/// Returns whether the tokenization can depend on the grammar's rules.
fn consults_parser(table: &RuleTable) -> bool {
    table.lexicon.strategy != Strategy::Alone || table.has_empty_tokens()
}
