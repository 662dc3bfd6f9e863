//! Building a grammar rule by rule.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::alphabet::Alphabet;
use super::lark::{Lark, Notes};
use super::lexicon::{Lexicon, SourceLocation};
use super::shaping::Naming;
use super::symbol_table::SymbolTable;
use super::{
    Associativity, Grammar, GrammarData, Nonterminal, PrecedenceLevel, RuleId, Split, Symbol,
    Terminal, TerminalDef,
};
use crate::base::sort::{CollectByInsertion, CompactSort};
use crate::{Diagnostic, DiagnosticKind, GrammarError, Limits, Lists, Position, Resource};

/// Collects symbols and rules, and checks them all in [`build`](Self::build).
///
/// ```
/// use cfg_core::GrammarBuilder;
///
/// let mut builder = GrammarBuilder::new();
/// let (s, a) = (builder.nonterminal("S"), builder.literal("a"));
/// builder.rule(s, [s.into(), s.into()]).weight(0.4);
/// builder.rule(s, [a.into()]).weight(0.6);
/// assert_eq!(builder.build()?.rule_count(), 2);
/// # Ok::<(), cfg_core::GrammarError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct GrammarBuilder {
    pub(crate) symbols: SymbolTable,
    rules: Vec<RuleOptions>,
    right_sides: Lists<Symbol>,
    start: Option<Nonterminal>,
    split: Split,
    skips: Vec<String>,
    pub(crate) precedence: Vec<PrecedenceLevel>,
    warnings: Vec<Diagnostic>,
    /// Warnings to use if these nonterminals end up with no rule. A reader can give better advice than the builder.
    pub(crate) undefined_warnings: HashMap<Nonterminal, Diagnostic>,
    /// For each stem given to `fresh_nonterminal`, the last suffix that was tried.
    fresh_suffixes: HashMap<String, usize>,
    pub(crate) lexicon: Lexicon,
    pub(crate) pattern_locations: HashMap<String, SourceLocation>,
    pub(crate) lark: Option<Notes>,
    /// Set for a plain grammar, which is not lowered again and whose rules keep their ids.
    pub(crate) is_plain: bool,
}

/// The properties of a rule other than its right side. [`GrammarBuilder::rule`] returns them, to be filled in.
#[derive(Clone, Debug)]
pub struct RuleOptions {
    pub(crate) lhs: Nonterminal,
    pub(crate) weight: Option<f64>,
    pub(crate) position: Option<Position>,
    pub(crate) precedence: Option<Terminal>,
    pub(crate) naming: Option<Box<Naming>>,
}

impl RuleOptions {
    /// Gives the rule a weight, which makes the grammar a weighted one.
    pub fn weight(&mut self, weight: impl Into<Option<f64>>) -> &mut Self {
        self.weight = weight.into();
        self
    }

    /// Sets the rule's position in its file.
    pub fn at(&mut self, position: impl Into<Option<Position>>) -> &mut Self {
        self.position = position.into();
        self
    }

    /// Gives the rule the precedence of a terminal, as Yacc's `%prec` does.
    pub fn precedence(&mut self, terminal: impl Into<Option<Terminal>>) -> &mut Self {
        self.precedence = terminal.into();
        self
    }
}

impl GrammarBuilder {
    /// Creates a builder with no symbols and no rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Creates a builder with a grammar's symbols (under the same ids), start symbol, split mode, lexer and precedence,
    /// but no rules.
    pub fn with_symbols_of(grammar: &Grammar) -> Self {
        let data = &grammar.0;
        Self {
            symbols: data.symbols.clone(),
            start: Some(data.start),
            split: data.split,
            skips: data.skips.clone(),
            lexicon: data.lexicon.clone(),
            pattern_locations: data.pattern_locations.clone(),
            precedence: data.precedence.clone(),
            ..Self::default()
        }
    }

    /// Returns the nonterminal with this name, and creates it if it is new.
    pub fn nonterminal(&mut self, name: &str) -> Nonterminal {
        self.symbols.intern_nonterminal(name)
    }

    /// Returns the nonterminal with this name, if there is one yet.
    pub fn find_nonterminal(&self, name: &str) -> Option<Nonterminal> {
        self.symbols.find_nonterminal(name)
    }

    /// Returns a nonterminal's name.
    pub fn name(&self, nonterminal: Nonterminal) -> &str {
        self.symbols.name(nonterminal)
    }

    /// Creates a nonterminal, named `stem` if that name is still free, and otherwise `stem_2`, `stem_3` and so on.
    pub fn fresh_nonterminal(&mut self, stem: &str) -> Nonterminal {
        let mut name = stem.to_owned();
        while self.symbols.find_nonterminal(&name).is_some() {
            let suffix = self.fresh_suffixes.entry_ref(stem).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        self.nonterminal(&name)
    }

    /// Makes a nonterminal a helper: trees show its children instead of a node for it, and its rules are numbered last.
    pub fn mark_helper(&mut self, nonterminal: Nonterminal) {
        self.symbols.helper[nonterminal.index()] = true;
    }

    /// Marks a nonterminal as approximate: it stands for something that no context-free grammar can express, and its
    /// rules derive a superset of that. A result that depends on it becomes an error that quotes `description`.
    pub fn mark_approximate(&mut self, nonterminal: Nonterminal, description: impl Into<String>) {
        self.symbols
            .approximations
            .insert(nonterminal, description.into());
    }

    /// Returns the terminal for this text, and creates it if it is new. The empty literal is dropped from rules.
    pub fn literal(&mut self, text: &str) -> Terminal {
        self.symbols
            .find_literal(text)
            .unwrap_or_else(|| self.terminal(TerminalDef::Literal(text.to_owned())))
    }

    /// Returns the terminal with this definition, and creates it if it is new.
    pub fn terminal(&mut self, definition: TerminalDef) -> Terminal {
        self.symbols.intern_terminal(definition)
    }

    /// Adds a rule.
    pub fn rule(
        &mut self,
        lhs: Nonterminal,
        rhs: impl IntoIterator<Item = Symbol>,
    ) -> &mut RuleOptions {
        let terminals = &self.symbols.terminals;
        let is_empty_literal =
            |t: Terminal| terminals.get(t.index()).and_then(TerminalDef::text) == Some("");
        self.right_sides.push(
            rhs.into_iter()
                .filter(|symbol| !symbol.terminal().is_some_and(is_empty_literal)),
        );
        let index = self.rules.len();
        self.rules.push(RuleOptions {
            lhs,
            weight: None,
            position: None,
            precedence: None,
            naming: None,
        });
        &mut self.rules[index]
    }

    /// Returns the number of rules and right-side symbols so far, which is what the limit on grammar size counts.
    pub fn size(&self) -> usize {
        self.rules.len() + self.right_sides.items().len()
    }

    /// Sets the start symbol. The default is the first left side that is not a helper.
    pub fn start(&mut self, start: Nonterminal) {
        self.start = Some(start);
    }

    /// Adds to the grammar's [other starts](Grammar::other_starts).
    #[doc(hidden)]
    pub fn other_start(&mut self, start: Nonterminal) {
        self.symbols.other_starts.push(start);
    }

    /// Sets how text becomes tokens.
    pub fn split(&mut self, split: Split) {
        self.split = split;
    }

    /// Adds a regular expression for text between tokens.
    pub fn skip(&mut self, pattern: impl Into<String>) {
        self.skips.push(pattern.into());
    }

    /// Adds a precedence level, whose operators bind more tightly than those of the earlier levels.
    pub fn precedence_level(
        &mut self,
        associativity: Associativity,
        terminals: impl IntoIterator<Item = Terminal>,
    ) {
        self.precedence.push(PrecedenceLevel {
            associativity,
            terminals: terminals.into_iter().collect(),
        });
    }

    /// Returns the nonterminals that have no rule so far.
    pub(crate) fn undefined(&self) -> Vec<Nonterminal> {
        let mut has_rule = vec![false; self.symbols.nonterminal_count()];
        for rule in &self.rules {
            has_rule[rule.lhs.index()] = true;
        }
        let indexes = (0..has_rule.len()).filter(|&index| !has_rule[index]);
        indexes.map(Nonterminal::from_index).collect()
    }

    /// Adds to the grammar's [warnings](Grammar::warnings).
    pub fn warn(&mut self, warning: Diagnostic) {
        self.warnings.push(warning);
    }

    /// Checks and freezes the grammar, under the default limits.
    ///
    /// # Errors
    ///
    /// Returns all errors of the grammar, such as a bad weight or no rule at all, or the limit that it exceeds.
    pub fn build(self) -> Result<Grammar, GrammarError> {
        self.build_within(&Limits::default())
    }

    /// Checks and freezes the grammar. A repeated rule is kept once, with the sum of its weights.
    ///
    /// # Errors
    ///
    /// Fails as [`build`](Self::build) does.
    pub fn build_within(mut self, limits: &Limits) -> Result<Grammar, GrammarError> {
        let _span = tracing::debug_span!("build grammar", rules = self.rules.len()).entered();
        limits.check(Resource::GrammarSize, self.size() as u64)?;
        let start = self.validate()?;
        let weighted = self.rules.iter().any(|rule| rule.weight.is_some());
        let (rules, right_sides) = self.numbered_rules(weighted)?;
        let by_lhs = rules
            .iter()
            .enumerate()
            .map(|(id, rule)| (rule.lhs.index(), RuleId::from_index(id)));
        let count_nonterminals = |id| {
            right_sides[id]
                .iter()
                .filter_map(|s| s.nonterminal())
                .count() as u32
        };
        let mut data = GrammarData {
            rules_of: Lists::grouped(self.symbols.nonterminal_count(), by_lhs),
            arities: (0..rules.len()).map(count_nonterminals).collect(),
            alphabet: Alphabet::new(&self.symbols.terminals, &self.level_names(), limits)?,
            symbols: self.symbols,
            rules,
            right_sides,
            weighted,
            start,
            split: self.split,
            skips: self.skips,
            lexicon: self.lexicon,
            pattern_locations: self.pattern_locations,
            precedence: self.precedence,
            warnings: self.warnings,
            limits: limits.clone(),
            lark: Default::default(),
            lowering: Default::default(),
            layout: Default::default(),
            yacc_actions: Default::default(),
            analyses: Default::default(),
        };
        warn_of_undefined_symbols(&mut data, self.undefined_warnings);
        data.warnings.compact_sort_by_key(Diagnostic::position);
        let grammar = Grammar(Arc::new(data));
        if let Some(notes) = self.lark {
            let lark = Lark::new(notes, &grammar)?;
            grammar.0.lark.get_or_init(|| lark);
        }
        if !self.is_plain
            && let Some(lowering) = crate::grammar::lower::lower(&grammar, limits)?
        {
            grammar.0.lowering.get_or_init(|| lowering);
        }
        Ok(grammar)
    }

    /// Returns the terminals that have a precedence but occur in no rule.
    fn level_names(&self) -> BTreeSet<Terminal> {
        let mut names: BTreeSet<_> = self
            .precedence
            .iter()
            .flat_map(|level| level.terminals.iter().copied())
            .collect_by_insertion();
        names.extend(self.rules.iter().filter_map(|rule| rule.precedence));
        for terminal in self
            .right_sides
            .items()
            .iter()
            .filter_map(|symbol| symbol.terminal())
        {
            names.remove(&terminal);
        }
        names
    }

    /// Checks the grammar, and returns its start symbol or all its errors.
    fn validate(&self) -> Result<Nonterminal, GrammarError> {
        let is_known = |symbol: Symbol| match symbol {
            Symbol::Nonterminal(nonterminal) => {
                nonterminal.index() < self.symbols.nonterminal_count()
            }
            Symbol::Terminal(terminal) => terminal.index() < self.symbols.terminals.len(),
        };
        let nonterminals = self.rules.iter().map(|rule| rule.lhs).chain(self.start);
        let nonterminals = nonterminals.chain(self.symbols.other_starts.iter().copied());
        let nonterminals = nonterminals.chain(self.symbols.approximations.keys().copied());
        let nonterminals = nonterminals.chain(self.symbols.shaping.leaves.keys().copied());
        let operators = self
            .precedence
            .iter()
            .flat_map(|level| level.terminals.iter().copied());
        let operators = operators.chain(self.rules.iter().filter_map(|rule| rule.precedence));
        let named = nonterminals
            .map(Symbol::from)
            .chain(operators.map(Symbol::from))
            .chain(self.lexicon.terminals().into_iter().map(Symbol::from))
            .chain(self.symbols.shaping.hidden.iter().copied());
        if !named
            .chain(self.right_sides.items().iter().copied())
            .all(is_known)
        {
            return Err(
                Diagnostic::error("a symbol was not made by this grammar's builder").into(),
            );
        }
        let mut errors = Vec::new();
        for rule in &self.rules {
            if let Some(weight) = rule
                .weight
                .filter(|weight| !(weight.is_finite() && *weight >= 0.0))
            {
                let error = Diagnostic::error(format!(
                    "a rule of `{}` weighs {weight}",
                    self.name(rule.lhs)
                ));
                errors.push(
                    error
                        .at(rule.position)
                        .with_help("a weight is a finite number, 0 or more"),
                );
            }
        }
        errors.extend(self.misplaced_names());
        errors.extend(self.lexicon.errors(&self.symbols.terminals));
        let mut has_precedence = vec![false; self.symbols.terminals.len()];
        for operator in self.precedence.iter().flat_map(|level| &level.terminals) {
            if std::mem::replace(&mut has_precedence[operator.index()], true) {
                let name = &self.symbols.terminals[operator.index()];
                errors.push(Diagnostic::error(format!(
                    "`{name}` is given a precedence twice"
                )));
            }
        }
        if self.symbols.find_nonterminal("").is_some() {
            errors.push(Diagnostic::error("a nonterminal has an empty name"));
        }
        let is_helper = |nonterminal: &Nonterminal| self.symbols.helper[nonterminal.index()];
        let start = self.start.or_else(|| {
            self.rules
                .iter()
                .map(|rule| rule.lhs)
                .find(|lhs| !is_helper(lhs))
        });
        match start {
            None => errors.push(
                Diagnostic::error("the grammar has no rule")
                    .with_help("write one such as S -> 'a'"),
            ),
            Some(start) if is_helper(&start) => {
                errors.push(Diagnostic::error(format!(
                    "the start symbol `{}` is a helper",
                    self.name(start)
                )));
            }
            Some(start) if errors.is_empty() => return Ok(start),
            Some(_) => {}
        }
        Err(GrammarError::Invalid(errors))
    }

    /// Returns an error for each rule that has an empty label or name, or names a child past its end.
    fn misplaced_names(&self) -> impl Iterator<Item = Diagnostic> {
        self.rules.iter().enumerate().filter_map(|(index, rule)| {
            let naming = rule.naming.as_ref()?;
            let is_past_end = naming
                .children
                .keys()
                .any(|&position| position >= self.right_sides[index].len());
            let is_empty = naming
                .children
                .values()
                .chain(&naming.label)
                .any(String::is_empty);
            let problem = match (is_past_end, is_empty) {
                (true, _) => "names a child that it does not have",
                (_, true) => "has an empty label or name",
                _ => return None,
            };
            let message = format!("a rule of `{}` {problem}", self.name(rule.lhs));
            Some(Diagnostic::error(message).at(rule.position))
        })
    }

    /// Returns the rules in the order of their numbers, with those of helpers last. A repeated rule is merged into its
    /// first occurrence, with a warning.
    fn numbered_rules(
        &mut self,
        weighted: bool,
    ) -> Result<(Vec<RuleOptions>, Lists<Symbol>), GrammarError> {
        let is_late =
            |index: &usize| !self.is_plain && self.symbols.helper[self.rules[*index].lhs.index()];
        let order = (0..self.rules.len())
            .filter(|i| !is_late(i))
            .chain((0..self.rules.len()).filter(is_late));
        let mut rules: Vec<RuleOptions> = Vec::with_capacity(self.rules.len());
        let mut right_sides = Lists::default();
        let hasher = DefaultHashBuilder::default();
        let mut seen: HashTable<(u64, usize)> = HashTable::with_capacity(self.rules.len());
        for index in order {
            let (mut rule, rhs) = (self.rules[index].clone(), &self.right_sides[index]);
            rule.weight = weighted.then_some(rule.weight.unwrap_or(1.0).abs());
            let hash = hasher.hash_one((rule.lhs, rhs));
            let same =
                |&(_, id): &(u64, usize)| rules[id].lhs == rule.lhs && right_sides[id] == *rhs;
            let Some(&(_, first)) = seen.find(hash, same).filter(|_| !self.is_plain) else {
                seen.insert_unique(hash, (hash, rules.len()), |entry| entry.0);
                rules.push(rule);
                right_sides.push(rhs.iter().copied());
                continue;
            };
            let name = self.symbols.name(rule.lhs);
            rules[first].weight = rules[first].weight.zip(rule.weight).map(|(a, b)| a + b);
            if rules[first].weight.is_some_and(f64::is_infinite) {
                let message =
                    format!("the weights of a repeated rule of `{name}` add up to infinity");
                return Err(Diagnostic::error(message).at(rule.position).into());
            }
            let help = if weighted {
                "it counts once, and its weights add up"
            } else {
                "it counts once"
            };
            let warning = Diagnostic::warning(format!("a rule of `{name}` is repeated"))
                .with_kind(DiagnosticKind::Repeated(rule.lhs));
            self.warnings
                .push(warning.at(rule.position).with_help(help));
        }
        Ok((rules, right_sides))
    }
}

/// Creates the default warning for a nonterminal that is used but has no rule.
pub(crate) fn undefined_warning(nonterminal: Nonterminal, name: &str) -> Diagnostic {
    Diagnostic::warning(format!("`{name}` has no rule, so it derives nothing"))
        .with_kind(DiagnosticKind::Undefined(nonterminal))
        .with_help("give it a rule, or put it in quotes to make it a terminal")
}

/// Warns once for each nonterminal that is used but has no rule. A warning in `custom` replaces the default one.
fn warn_of_undefined_symbols(data: &mut GrammarData, mut custom: HashMap<Nonterminal, Diagnostic>) {
    let mut is_reported = vec![false; data.symbols.nonterminal_count()];
    let uses = data.rules.iter().enumerate().flat_map(|(id, rule)| {
        data.right_sides[id]
            .iter()
            .filter_map(|symbol| symbol.nonterminal())
            .map(|used| (used, rule.position))
    });
    for (used, position) in uses.chain([(data.start, None)]) {
        if data.rules_of[used.index()].is_empty()
            && !std::mem::replace(&mut is_reported[used.index()], true)
        {
            let plain = || undefined_warning(used, data.symbols.name(used)).at(position);
            let warning = custom.remove(&used).unwrap_or_else(plain);
            data.warnings.push(warning);
        }
    }
}
