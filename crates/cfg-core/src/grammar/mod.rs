//! Grammars: their symbols and rules, and everything that is computed from a grammar alone. A grammar is immutable, and
//! cheap to clone.

pub(crate) mod alphabet;
pub mod analysis;
pub(crate) mod antlr;
mod builder;
mod class;
pub(crate) mod dotted;
pub(crate) mod entry_tags;
pub(crate) mod lalr;
pub(crate) mod lark;
pub(crate) mod lexicon;
pub(crate) mod lower;
mod shaping;
mod stored;
mod symbol;
pub(crate) mod symbol_table;
pub(crate) mod tool;
pub(crate) mod tree_layout;
pub(crate) mod yacc;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use builder::undefined_warning;
pub use builder::{GrammarBuilder, RuleOptions};
pub use class::CharClass;
pub use lexicon::{LexerOption, Pattern};
pub use shaping::Form;
pub use symbol::{Associativity, PrecedenceLevel, Split, Symbol, TerminalDef};
pub use tool::Tool;

use crate::base::sort::CollectByInsertion;
use crate::grammar::analysis::Analyses;
use crate::grammar::lower::Lowering;
use crate::grammar::tree_layout::Layout;
use crate::grammar::yacc::Actions;
use crate::{
    Diagnostic, GrammarError, Limits, Lists, Nonterminal, Position, RuleId, Terminal, TokenKind,
};

/// A context-free grammar, as its author wrote it. It is immutable, and a clone shares it.
///
/// Read one from the `.cfg` notation with [`str::parse`], or make one with a [`GrammarBuilder`].
#[derive(Clone)]
pub struct Grammar(pub(crate) Arc<GrammarData>);

/// The contents of a [`Grammar`]. The `OnceLock`s are set once, during the build or on first use.
pub(crate) struct GrammarData {
    pub(crate) symbols: symbol_table::SymbolTable,
    pub(crate) alphabet: alphabet::Alphabet,
    rules: Vec<RuleOptions>,
    right_sides: Lists<Symbol>,
    /// The number of nonterminals on each right side.
    pub(crate) arities: Vec<u32>,
    rules_of: Lists<RuleId>,
    weighted: bool,
    start: Nonterminal,
    split: Split,
    skips: Vec<String>,
    pub(crate) lexicon: lexicon::Lexicon,
    /// Where the patterns of token definitions and of `skips` are written. Those in the lexicon carry their own
    /// locations.
    pub(crate) pattern_locations: hashbrown::HashMap<String, lexicon::SourceLocation>,
    precedence: Vec<PrecedenceLevel>,
    warnings: Vec<Diagnostic>,
    /// The limits that it was built under. Grammars derived from it are built under the same ones.
    limits: Limits,
    /// Set while the grammar is built, if it was written for Lark.
    pub(crate) lark: OnceLock<lark::Lark>,
    pub(crate) lowering: OnceLock<Lowering>,
    pub(crate) layout: OnceLock<Layout>,
    pub(crate) yacc_actions: OnceLock<Actions>,
    pub(crate) analyses: Analyses,
}

impl Grammar {
    /// Returns the start symbol.
    pub fn start(&self) -> Nonterminal {
        self.0.start
    }

    /// Returns the additional start symbols that its file names, as Bison's `%start` can. They change no result, and
    /// are neither printed nor stored. They only show which rules exist for use with [`with_start`](Self::with_start).
    #[doc(hidden)]
    pub fn other_starts(&self) -> impl Iterator<Item = Nonterminal> {
        let named = self.0.symbols.other_starts.iter().copied();
        named.filter(|&other| other != self.start())
    }

    /// Returns the number of rules.
    pub fn rule_count(&self) -> usize {
        self.0.rules.len()
    }

    /// Returns the number of nonterminals.
    pub fn nonterminal_count(&self) -> usize {
        self.0.symbols.nonterminal_count()
    }

    /// Returns the number of terminals.
    pub fn terminal_count(&self) -> usize {
        self.0.symbols.terminals.len()
    }

    /// Returns the number of rules plus the number of their right-side symbols.
    pub fn size(&self) -> usize {
        self.rule_count() + self.0.right_sides.items().len()
    }

    /// Returns the rule with this id.
    #[inline]
    pub fn rule(&self, id: RuleId) -> Rule<'_> {
        Rule { grammar: self, id }
    }

    /// Returns the rules, in the order of their numbers.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + DoubleEndedIterator + Clone {
        (0..self.rule_count()).map(|index| self.rule(RuleId::from_index(index)))
    }

    /// Returns the rules with this left side, in the order of their numbers.
    #[inline]
    pub fn rules_of(
        &self,
        lhs: Nonterminal,
    ) -> impl ExactSizeIterator<Item = Rule<'_>> + DoubleEndedIterator + Clone {
        self.0.rules_of[lhs.index()].iter().map(|&id| self.rule(id))
    }

    /// Returns all nonterminals.
    pub fn nonterminals(&self) -> impl ExactSizeIterator<Item = Nonterminal> + Clone + use<> {
        (0..self.nonterminal_count()).map(Nonterminal::from_index)
    }

    /// Returns all terminals.
    pub fn terminals(&self) -> impl ExactSizeIterator<Item = Terminal> + Clone + use<> {
        (0..self.terminal_count()).map(Terminal::from_index)
    }

    /// Returns a nonterminal's name.
    #[inline]
    pub fn name(&self, nonterminal: Nonterminal) -> &str {
        self.0.symbols.name(nonterminal)
    }

    /// Returns what a terminal matches. For the terminal of a [nonterminal's leaf](crate::Leaf::nonterminal), that is a
    /// token with the nonterminal's name and no pattern.
    #[inline]
    pub fn definition(&self, terminal: Terminal) -> &TerminalDef {
        match terminal.stands_in_for() {
            None => &self.0.symbols.terminals[terminal.index()],
            Some(nonterminal) => &self.shaping().leaves[&nonterminal],
        }
    }

    /// Returns the nonterminal with this name.
    pub fn find_nonterminal(&self, name: &str) -> Option<Nonterminal> {
        self.0.symbols.find_nonterminal(name)
    }

    /// Returns the literal with exactly this text.
    pub fn find_literal(&self, text: &str) -> Option<Terminal> {
        self.0.symbols.find_literal(text)
    }

    /// Returns the terminal with this definition.
    pub fn find_terminal(&self, definition: &TerminalDef) -> Option<Terminal> {
        self.0.symbols.find_terminal(definition)
    }

    /// Returns whether a nonterminal is a helper: trees show its children instead of a node for it.
    #[inline]
    pub fn is_helper(&self, nonterminal: Nonterminal) -> bool {
        self.0.symbols.helper[nonterminal.index()]
    }

    /// Returns what a nonterminal stands for, if it is [approximate](GrammarBuilder::mark_approximate).
    pub fn approximation(&self, nonterminal: Nonterminal) -> Option<&str> {
        self.0
            .symbols
            .approximations
            .get(&nonterminal)
            .map(String::as_str)
    }

    /// Returns whether some nonterminal is [approximate](GrammarBuilder::mark_approximate).
    pub fn is_approximate(&self) -> bool {
        !self.0.symbols.approximations.is_empty()
    }

    /// Returns whether its rules have weights.
    pub fn is_weighted(&self) -> bool {
        self.0.weighted
    }

    /// Returns how text becomes tokens.
    pub fn split(&self) -> Split {
        self.0.split
    }

    /// Returns the regular expressions for text between tokens that [`GrammarBuilder::skip`] or a plain `%skip` gave.
    pub fn skip_patterns(&self) -> &[String] {
        &self.0.skips
    }

    /// Returns whether it has patterns or other declarations for a lexer, so that its text must go through `cfg-lexer`.
    pub fn needs_lexer(&self) -> bool {
        *self.0.analyses.needs_lexer.get_or_init(|| {
            !self.0.skips.is_empty()
                || !self.0.lexicon.is_empty()
                || self
                    .0
                    .symbols
                    .terminals
                    .iter()
                    .any(|t| matches!(t, TerminalDef::Token { .. }))
        })
    }

    /// Returns the precedence levels, from the loosest to the tightest.
    pub fn precedence_levels(&self) -> &[PrecedenceLevel] {
        &self.0.precedence
    }

    /// Returns the warnings from reading or building it, in the order of its text.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// Returns the grammar that engines see: each terminal is one token, and precedence is rewritten into rules.
    ///
    /// Every symbol of this grammar has the same id there, and more symbols may follow. Most grammars are already
    /// plain.
    #[inline]
    pub fn plain(&self) -> &Grammar {
        self.0
            .lowering
            .get()
            .map_or(self, |lowering| &lowering.plain)
    }

    /// Returns the rule of this grammar from which a rule of the [plain](Self::plain) grammar was copied.
    #[inline]
    pub fn original_rule(&self, plain_rule: RuleId) -> RuleId {
        self.0.lowering.get().map_or(plain_rule, |lowering| {
            lowering.rule_origins[plain_rule.index()]
        })
    }

    /// Returns the number of token kinds that the grammar itself defines. A lexer may add more to an input.
    pub fn kind_count(&self) -> usize {
        self.plain().0.alphabet.matches.len()
    }

    /// Returns the plain terminals that tokens of one of the grammar's own kinds match, in order.
    #[inline]
    pub fn terminals_of_kind(&self, kind: TokenKind) -> &[Terminal] {
        &self.plain().0.alphabet.matches[kind.index()]
    }

    /// Returns the limits that it was built under.
    pub(crate) fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// Returns a builder that holds this grammar, to be extended.
    pub fn to_builder(&self) -> GrammarBuilder {
        let mut builder = GrammarBuilder::with_symbols_of(self);
        for rule in self.rules() {
            builder.copy_rule(rule);
        }
        builder
    }

    pub(crate) fn lark_notes(&self) -> Option<&lark::Notes> {
        self.0.lark.get().map(|lark| &lark.notes)
    }

    /// Builds a copy of this grammar with a change applied. The copy keeps the warnings and the limits.
    fn variant(&self, change: impl FnOnce(&mut GrammarBuilder)) -> Result<Grammar, GrammarError> {
        let mut builder = self.to_builder();
        builder.lark = self.lark_notes().cloned();
        change(&mut builder);
        let mut variant = builder.build_within(&self.0.limits)?;
        if let Some(data) = Arc::get_mut(&mut variant.0) {
            data.warnings.clone_from(&self.0.warnings);
        }
        Ok(variant)
    }

    /// Returns the same grammar with another start symbol, which must have a rule.
    ///
    /// # Errors
    ///
    /// Returns an error if the symbol has no rule or is a helper, or the grammar goes over the limits that it was built
    /// under.
    pub fn with_start(&self, name: &str) -> Result<Grammar, GrammarError> {
        match self
            .find_nonterminal(name)
            .filter(|&start| self.rules_of(start).len() > 0)
        {
            Some(start) if start == self.start() => Ok(self.clone()),
            Some(start) => self.variant(|builder| builder.start(start)),
            None => Err(Diagnostic::error(format!(
                "the start symbol `{name}` has no rule in this grammar"
            ))
            .into()),
        }
    }

    /// Returns the same grammar with another [`Split`] mode.
    ///
    /// # Errors
    ///
    /// Returns an error if building it again goes over the limits that it was built under.
    pub fn with_split(&self, split: Split) -> Result<Grammar, GrammarError> {
        self.variant(|builder| builder.split(split))
    }

    /// Returns the same grammar with every predicate taken as true. A predicate is an
    /// [approximate](Self::approximation) nonterminal whose only rule is empty. The warnings about predicates are
    /// dropped.
    ///
    /// # Errors
    ///
    /// Returns an error if building it again goes over the limits that it was built under.
    #[doc(hidden)]
    pub fn with_true_predicates(&self) -> Result<Grammar, GrammarError> {
        let is_predicate = |rule: &Rule<'_>| {
            let lhs = rule.lhs();
            self.approximation(lhs).is_some()
                && self.rules_of(lhs).all(|rule| rule.rhs().is_empty())
        };
        let predicates: Vec<Rule<'_>> = self.rules().filter(is_predicate).collect();
        let mut variant = self.variant(|builder| {
            for predicate in &predicates {
                builder.symbols.approximations.remove(&predicate.lhs());
            }
        })?;
        let positions: BTreeSet<_> = predicates
            .iter()
            .filter_map(|rule| rule.position())
            .collect_by_insertion();
        if let Some(data) = Arc::get_mut(&mut variant.0) {
            (data.warnings)
                .retain(|warning| warning.position().is_none_or(|at| !positions.contains(&at)));
        }
        Ok(variant)
    }

    /// Returns the same grammar with all the derivations that precedence would remove.
    ///
    /// # Errors
    ///
    /// Returns an error if building it again goes over the limits that it was built under.
    pub fn without_precedence(&self) -> Result<Grammar, GrammarError> {
        self.variant(|builder| builder.precedence.clear())
    }
}

/// Grammars are equal when they have the same symbols and rules under the same ids. Positions in a file do not count.
impl PartialEq for Grammar {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&*self.0, &*other.0);
        fn without_position(rule: &RuleOptions) -> impl PartialEq {
            (rule.lhs, rule.weight, rule.precedence, &rule.naming)
        }
        Arc::ptr_eq(&self.0, &other.0)
            || ((a.start, a.split, &a.skips, &a.precedence)
                == (b.start, b.split, &b.skips, &b.precedence)
                && a.lexicon == b.lexicon
                && self.lark_notes() == other.lark_notes()
                && a.right_sides == b.right_sides
                && a.rules
                    .iter()
                    .map(without_position)
                    .eq(b.rules.iter().map(without_position))
                && a.symbols.terminals == b.symbols.terminals
                && a.symbols.tool == b.symbols.tool
                && a.symbols.helper == b.symbols.helper
                && a.symbols.shaping == b.symbols.shaping
                && a.symbols.approximations == b.symbols.approximations
                && self
                    .nonterminals()
                    .all(|nonterminal| self.name(nonterminal) == other.name(nonterminal)))
    }
}

/// Equality is reflexive, since no weight is NaN.
impl Eq for Grammar {}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = self.name(self.start());
        f.debug_struct("Grammar")
            .field("start", &start)
            .field("rules", &self.rule_count())
            .finish_non_exhaustive()
    }
}

/// One rule of a grammar.
#[derive(Clone, Copy)]
pub struct Rule<'g> {
    pub(crate) grammar: &'g Grammar,
    id: RuleId,
}

impl<'g> Rule<'g> {
    #[inline]
    fn options(self) -> &'g RuleOptions {
        &self.grammar.0.rules[self.id.index()]
    }

    /// Returns its id.
    #[inline]
    pub fn id(self) -> RuleId {
        self.id
    }

    /// Returns its number, from 1.
    pub fn number(self) -> usize {
        self.id.number()
    }

    /// Returns its left side.
    #[inline]
    pub fn lhs(self) -> Nonterminal {
        self.options().lhs
    }

    /// Returns its right side.
    #[inline]
    pub fn rhs(self) -> &'g [Symbol] {
        &self.grammar.0.right_sides[self.id.index()]
    }

    /// Returns its weight: 1 in an unweighted grammar.
    #[inline]
    pub fn weight(self) -> f64 {
        self.options().weight.unwrap_or(1.0)
    }

    /// Returns its position in its file.
    pub fn position(self) -> Option<Position> {
        self.options().position
    }

    /// Returns the terminal whose precedence it was given by `%prec`.
    pub fn precedence(self) -> Option<Terminal> {
        self.options().precedence
    }
}

impl fmt::Debug for Rule<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rule")
            .field("number", &self.number())
            .field("lhs", &self.grammar.name(self.lhs()))
            .finish()
    }
}
