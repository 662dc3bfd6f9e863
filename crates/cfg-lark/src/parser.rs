//! [`Parser`]: the lexer and the parser that one Lark grammar was written for.

use cfg_core::internal::lark::{Lark, Parser as Algorithm, notes};
use cfg_core::internal::lexicon::Strategy;
use cfg_core::{Grammar, GrammarError, Limits};
use cfg_scan::table::RuleTable;

use crate::automaton::{Automaton, Conflict};
use crate::earley_rules::EarleyRules;
use crate::lexer::Lexer;
use crate::shape::Shape;
use crate::token::TokenType;

/// The lexer and the parser that one grammar was written for. Threads may share it.
///
/// ```
/// use cfg_core::Limits;
/// use cfg_lark::{DerivationStep, Parser};
///
/// let grammar = cfg_formats::Notation::Lark.read("start: \"a\" \"b\"")?;
/// let parser = Parser::new(&grammar, &[], &Limits::default())?.expect("the grammar is Lark's");
/// let steps = parser.derive("ab", grammar.start(), &Limits::default()).expect("it is a sentence");
/// assert!(matches!(steps[..], [DerivationStep::Shift(_), DerivationStep::Shift(_), DerivationStep::Reduce(_)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Parser {
    pub(crate) grammar: Grammar,
    pub(crate) lexer: Lexer,
    /// It is `None` if the parser is Earley's.
    pub(crate) automaton: Option<Automaton>,
    pub(crate) rules: EarleyRules,
}

/// What Lark knows of one of a grammar's terminals.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct TerminalInfo<'p> {
    /// Its name, which Lark makes up for an anonymous one.
    pub name: &'p str,
    /// The priority that is written after its name, or 0.
    pub priority: i32,
    /// Whether it is written as a string, and not as a regular expression.
    pub is_string: bool,
    /// Its pattern, as Python reads it.
    pub pattern: &'p str,
    /// The letters after its string or its regular expression.
    pub flags: &'p str,
    /// Whether `%ignore` names it.
    pub is_ignored: bool,
}

impl Parser {
    /// Builds the tables, or returns `None` if the grammar was not written for Lark. The contextual lexer tries the
    /// terminals that `always_accepted` names in every state.
    ///
    /// # Errors
    /// If a pattern is wrong, or the tables are over a limit.
    pub fn new(
        grammar: &Grammar,
        always_accepted: &[String],
        limits: &Limits,
    ) -> Result<Option<Self>, GrammarError> {
        let Some(lark) = notes(grammar) else {
            return Ok(None);
        };
        let table = RuleTable::new(grammar)?;
        let _span = tracing::debug_span!("build Lark's tables").entered();
        let automaton = match lark.notes.parser {
            Algorithm::Lalr => Some(Automaton::build(grammar, &mut limits.meter())?),
            Algorithm::Earley => None,
        };
        Ok(Some(Self {
            lexer: Lexer::new(table, automaton.as_ref(), always_accepted, limits)?,
            rules: EarleyRules::new(grammar),
            automaton,
            grammar: grammar.clone(),
        }))
    }

    pub(crate) fn lark(&self) -> &Lark {
        notes(&self.grammar).expect("only a grammar with notes gets a parser")
    }

    /// The grammar that it was built for.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Lark's name for each [`TokenType`].
    pub fn type_names(&self) -> &[String] {
        &self.lexer.names
    }

    /// The type of the end of the input.
    pub fn end(&self) -> TokenType {
        self.grammar.terminal_count() as TokenType
    }

    /// The terminals that have a pattern, in the order in which Lark's lexer tries them.
    pub fn terminals(&self) -> impl Iterator<Item = TerminalInfo<'_>> {
        (0..)
            .zip(&self.lark().notes.tokens)
            .map(|(rule, note)| TerminalInfo {
                name: &note.name,
                priority: note.priority,
                is_string: note.text.is_some(),
                pattern: &note.source.0,
                flags: &note.flags,
                is_ignored: self.lexer.is_ignored(rule),
            })
    }

    /// Returns how Lark shapes the node of a rule.
    #[inline]
    pub fn shape(&self, rule: cfg_core::RuleId) -> Shape<'_> {
        Shape(&self.lark().rules()[rule.index()])
    }

    /// The conflicts of the LALR(1) table that no priority resolves. Earley's parser has none.
    pub fn conflicts(&self) -> &[Conflict] {
        self.automaton
            .as_ref()
            .map_or(&[], |automaton| &automaton.conflicts)
    }

    /// Whether the lexer is `dynamic` or `dynamic_complete`.
    pub(crate) fn is_dynamic(&self) -> bool {
        let strategy = self.lexer.table.lexicon.strategy;
        self.automaton.is_none() && matches!(strategy, Strategy::Dynamic | Strategy::Complete)
    }
}
