//! The grammar: immutable, and cheap to clone.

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
    /// Where the patterns of definitions and of `skips` are written. Those of the lexicon know their own places.
    pub(crate) pattern_places: hashbrown::HashMap<String, lexicon::SourceLocation>,
    precedence: Vec<PrecedenceLevel>,
    warnings: Vec<Diagnostic>,
    /// The limits that it was built under, which its variants keep.
    limits: Limits,
    /// Set while the grammar is built, if it was written for Lark.
    pub(crate) lark: OnceLock<lark::Lark>,
    pub(crate) lowering: OnceLock<Lowering>,
    pub(crate) layout: OnceLock<Layout>,
    pub(crate) yacc_actions: OnceLock<Actions>,
    pub(crate) analyses: Analyses,
}

impl Grammar {
    /// The start symbol.
    pub fn start(&self) -> Nonterminal {
        self.0.start
    }

    /// The further start symbols that its file names, as Bison's `%start` can. They change no answer, and are neither
    /// printed nor stored: they say which rules are there for [`with_start`](Self::with_start).
    #[doc(hidden)]
    pub fn other_starts(&self) -> impl Iterator<Item = Nonterminal> {
        let named = self.0.symbols.other_starts.iter().copied();
        named.filter(|&other| other != self.start())
    }

    /// The number of rules.
    pub fn rule_count(&self) -> usize {
        self.0.rules.len()
    }

    /// The number of nonterminals.
    pub fn nonterminal_count(&self) -> usize {
        self.0.symbols.nonterminal_count()
    }

    /// The number of terminals.
    pub fn terminal_count(&self) -> usize {
        self.0.symbols.terminals.len()
    }

    /// The rules plus their right-side symbols.
    pub fn size(&self) -> usize {
        self.rule_count() + self.0.right_sides.items().len()
    }

    /// One rule.
    #[inline]
    pub fn rule(&self, id: RuleId) -> Rule<'_> {
        Rule { grammar: self, id }
    }

    /// The rules, in the order of their numbers.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + DoubleEndedIterator + Clone {
        (0..self.rule_count()).map(|index| self.rule(RuleId::from_index(index)))
    }

    /// The rules with this left side, in the order of their numbers.
    #[inline]
    pub fn rules_of(
        &self,
        lhs: Nonterminal,
    ) -> impl ExactSizeIterator<Item = Rule<'_>> + DoubleEndedIterator + Clone {
        self.0.rules_of[lhs.index()].iter().map(|&id| self.rule(id))
    }

    /// All nonterminals.
    pub fn nonterminals(&self) -> impl ExactSizeIterator<Item = Nonterminal> + Clone + use<> {
        (0..self.nonterminal_count()).map(Nonterminal::from_index)
    }

    /// All terminals.
    pub fn terminals(&self) -> impl ExactSizeIterator<Item = Terminal> + Clone + use<> {
        (0..self.terminal_count()).map(Terminal::from_index)
    }

    /// A nonterminal's name.
    #[inline]
    pub fn name(&self, nonterminal: Nonterminal) -> &str {
        self.0.symbols.name(nonterminal)
    }

    /// What a terminal matches. For the terminal of a [nonterminal's leaf](crate::Leaf::nonterminal), that is a token
    /// with the nonterminal's name and no pattern.
    #[inline]
    pub fn definition(&self, terminal: Terminal) -> &TerminalDef {
        match terminal.stands_in_for() {
            None => &self.0.symbols.terminals[terminal.index()],
            Some(nonterminal) => &self.shaping().leaves[&nonterminal],
        }
    }

    /// The nonterminal with this name.
    pub fn find_nonterminal(&self, name: &str) -> Option<Nonterminal> {
        self.0.symbols.find_nonterminal(name)
    }

    /// The literal with exactly this text.
    pub fn find_literal(&self, text: &str) -> Option<Terminal> {
        self.0.symbols.find_literal(text)
    }

    /// The terminal with this definition.
    pub fn find_terminal(&self, definition: &TerminalDef) -> Option<Terminal> {
        self.0.symbols.find_terminal(definition)
    }

    /// Whether trees show this nonterminal's children in its place.
    #[inline]
    pub fn is_helper(&self, nonterminal: Nonterminal) -> bool {
        self.0.symbols.helper[nonterminal.index()]
    }

    /// What a nonterminal stands for, if it is [approximate](GrammarBuilder::mark_approximate).
    pub fn approximation(&self, nonterminal: Nonterminal) -> Option<&str> {
        self.0
            .symbols
            .approximations
            .get(&nonterminal)
            .map(String::as_str)
    }

    /// Whether some nonterminal is [approximate](GrammarBuilder::mark_approximate).
    pub fn is_approximate(&self) -> bool {
        !self.0.symbols.approximations.is_empty()
    }

    /// Whether its rules have weights.
    pub fn is_weighted(&self) -> bool {
        self.0.weighted
    }

    /// How text becomes tokens.
    pub fn split(&self) -> Split {
        self.0.split
    }

    /// The regular expressions for text between tokens that [`GrammarBuilder::skip`] or a plain `%skip` gave.
    pub fn skip_patterns(&self) -> &[String] {
        &self.0.skips
    }

    /// Whether it has patterns or other declarations for a lexer, so that its text must go through `cfg-lexer`.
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

    /// The levels of operators, from the loosest to the tightest.
    pub fn precedence_levels(&self) -> &[PrecedenceLevel] {
        &self.0.precedence
    }

    /// What was doubtful when it was read or built, in the order of its text.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The grammar that engines see: each terminal is one token, and precedence is rewritten into rules.
    ///
    /// Every symbol of this grammar has the same id there, and more may follow. Most grammars are their own plain one.
    #[inline]
    pub fn plain(&self) -> &Grammar {
        self.0
            .lowering
            .get()
            .map_or(self, |lowering| &lowering.plain)
    }

    /// The rule of this grammar that a rule of the [plain](Self::plain) one is a copy of.
    #[inline]
    pub fn original_rule(&self, plain_rule: RuleId) -> RuleId {
        self.0.lowering.get().map_or(plain_rule, |lowering| {
            lowering.rule_origins[plain_rule.index()]
        })
    }

    /// The number of token kinds that the grammar itself foresees. A lexer may add more to an input.
    pub fn kind_count(&self) -> usize {
        self.plain().0.alphabet.matches.len()
    }

    /// The plain terminals that tokens of a foreseen kind match, in order.
    #[inline]
    pub fn terminals_of_kind(&self, kind: TokenKind) -> &[Terminal] {
        &self.plain().0.alphabet.matches[kind.index()]
    }

    /// The limits that it was built under.
    pub(crate) fn limits(&self) -> &Limits {
        &self.0.limits
    }

    /// A builder that holds this grammar, to be extended.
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

    /// The same grammar with another start symbol, which must have a rule.
    ///
    /// # Errors
    ///
    /// If the symbol has no rule or is a helper, or the grammar goes over the limits that it was built under.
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

    /// The same grammar with another way of splitting text.
    ///
    /// # Errors
    ///
    /// If building it again goes over the limits that it was built under.
    pub fn with_split(&self, split: Split) -> Result<Grammar, GrammarError> {
        self.variant(|builder| builder.split(split))
    }

    /// The same grammar, in which every predicate holds. A predicate is an [approximate](Self::approximation)
    /// nonterminal whose only rule is empty. The warnings that stand at predicates are dropped.
    ///
    /// # Errors
    ///
    /// If building it again goes over the limits that it was built under.
    #[doc(hidden)]
    pub fn with_true_predicates(&self) -> Result<Grammar, GrammarError> {
        let is_predicate = |rule: &Rule<'_>| {
            let lhs = rule.lhs();
            self.approximation(lhs).is_some() && self.rules_of(lhs).all(|one| one.rhs().is_empty())
        };
        let predicates: Vec<Rule<'_>> = self.rules().filter(is_predicate).collect();
        let mut variant = self.variant(|builder| {
            for predicate in &predicates {
                builder.symbols.approximations.remove(&predicate.lhs());
            }
        })?;
        let places: BTreeSet<_> = predicates.iter().filter_map(|one| one.position()).collect();
        if let Some(data) = Arc::get_mut(&mut variant.0) {
            (data.warnings)
                .retain(|warning| warning.position().is_none_or(|at| !places.contains(&at)));
        }
        Ok(variant)
    }

    /// The same grammar with all the derivations that precedence would remove.
    ///
    /// # Errors
    ///
    /// If building it again goes over the limits that it was built under.
    pub fn without_precedence(&self) -> Result<Grammar, GrammarError> {
        self.variant(|builder| builder.precedence.clear())
    }
}

/// Grammars are equal when they have the same symbols and rules under the same ids, wherever these stood in a file.
impl PartialEq for Grammar {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&*self.0, &*other.0);
        fn essence(rule: &RuleOptions) -> impl PartialEq {
            (rule.lhs, rule.weight, rule.precedence, &rule.naming)
        }
        Arc::ptr_eq(&self.0, &other.0)
            || ((a.start, a.split, &a.skips, &a.precedence)
                == (b.start, b.split, &b.skips, &b.precedence)
                && a.lexicon == b.lexicon
                && self.lark_notes() == other.lark_notes()
                && a.right_sides == b.right_sides
                && a.rules.iter().map(essence).eq(b.rules.iter().map(essence))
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

/// No weight is NaN.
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

    /// Its id.
    #[inline]
    pub fn id(self) -> RuleId {
        self.id
    }

    /// Its number, from 1.
    pub fn number(self) -> usize {
        self.id.number()
    }

    /// Its left side.
    #[inline]
    pub fn lhs(self) -> Nonterminal {
        self.options().lhs
    }

    /// Its right side.
    #[inline]
    pub fn rhs(self) -> &'g [Symbol] {
        &self.grammar.0.right_sides[self.id.index()]
    }

    /// Its weight: 1 in an unweighted grammar.
    #[inline]
    pub fn weight(self) -> f64 {
        self.options().weight.unwrap_or(1.0)
    }

    /// Where it stands in its file.
    pub fn position(self) -> Option<Position> {
        self.options().position
    }

    /// The terminal whose precedence it was given by name.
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
