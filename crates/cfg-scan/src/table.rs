//! A grammar's lexer rules, compiled to one NFA and grouped by mode.

use cfg_core::internal::lexicon::{
    self, LexerAction, LexerRule, Lexicon, MAIN_MODE, Matching, ModeChange, RulePattern,
    SourceLocation,
};
use cfg_core::{Diagnostic, Grammar, GrammarBuilder, GrammarError, Split, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::pattern::{Expr, FragmentProperties, Nfa, NodeId, PatternReader, Properties, literal};

/// An index into [`RuleTable::rules`]. Where declaration order breaks a tie, the lower id wins.
pub type LexerRuleId = u32;
/// An index into [`RuleTable::modes`]. The main mode is 0.
pub type ModeId = u32;

/// The compiled lexer rules of one grammar.
#[derive(Debug)]
pub struct RuleTable {
    pub grammar: Grammar,
    pub lexicon: Lexicon,
    pub nfa: Nfa,
    pub rules: Vec<CompiledRule>,
    pub modes: Vec<Mode>,
    /// The number of capture groups that back-references need, over all patterns.
    pub groups: usize,
    /// Whether the DFA must track the characters on both sides of a position, as for `\b`.
    pub has_assertions: bool,
}

/// One lexer rule: a compiled pattern, and what a match of it does.
#[derive(Debug)]
pub struct CompiledRule {
    pub action: LexerAction,
    pub changes: Vec<ModeChange<ModeId>>,
    pub priority: i32,
    pub is_literal: bool,
    pub is_reserved: bool,
    pub properties: Properties,
    pub method: MatchMethod,
    /// The NFA node at which the DFA starts this rule.
    pub entry: NodeId,
    /// The first node of the whole pattern. It differs from `entry` only for a rule that backtracks.
    pub pattern_entry: NodeId,
    pub location: SourceLocation,
}

/// How the match of one rule is found.
#[derive(Debug)]
pub enum MatchMethod {
    /// By the DFA alone.
    Automaton(Matching),
    /// By backtracking, once the DFA has matched a possible first character.
    Backtracking,
    /// By counting these opening and closing delimiters, once the DFA has matched the first opening one.
    Nested(String, String),
}

/// The rules that are active in one lexer mode.
#[derive(Debug, Default)]
pub struct Mode {
    pub rules: Vec<LexerRuleId>,
    /// The token rules that can match the empty string, and do not change the mode.
    pub nullable_tokens: Vec<LexerRuleId>,
    /// The rules that can match the empty string and change the mode.
    pub nullable_mode_changes: Vec<LexerRuleId>,
}

impl CompiledRule {
    /// Returns the terminal of the rule's token, or `None` for a skip or a `%more`.
    pub fn terminal(&self) -> Option<Terminal> {
        match self.action {
            LexerAction::Token(terminal) => Some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        }
    }

    /// Returns whether the DFA only finds where a match may start, so that another matcher must find its end.
    pub fn needs_own_matcher(&self) -> bool {
        !matches!(self.method, MatchMethod::Automaton(_))
    }
}

impl RuleTable {
    /// Compiles the lexer rules of a grammar.
    ///
    /// # Errors
    /// If a pattern is not a regular expression or is too large, or a fragment is left-recursive.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let lexicon = lexicon::lexicon(grammar);
        let declared = with_implicit_skips(grammar, lexicon::lexer_rules(grammar));
        let mut reader = PatternReader::new(
            lexicon
                .fragments
                .iter()
                .map(|fragment| fragment.name.as_str()),
        );
        let (fragments, exprs) = read_all(grammar, &declared, &mut reader)?;
        let properties = FragmentProperties::new(&fragments).map_err(|index| {
            let fragment = &lexicon.fragments[index];
            let message = format!("the fragment `{}` is left-recursive", fragment.name);
            let help = "a fragment must read a character before it calls itself; use a repetition";
            fragment
                .location
                .mark(Diagnostic::error(message).with_help(help))
        })?;
        let mut table = Self {
            grammar: grammar.clone(),
            lexicon: lexicon.clone(),
            nfa: Nfa::new(&fragments, properties).ok_or_else(too_large)?,
            rules: Vec::new(),
            modes: Vec::new(),
            groups: reader.groups,
            has_assertions: false,
        };
        let mut mode_ids = FxHashMap::from_iter([(MAIN_MODE, 0)]);
        for name in declared.iter().flat_map(|rule| &rule.modes) {
            let next = mode_ids.len() as ModeId;
            mode_ids.entry(name).or_insert(next);
        }
        table.modes.resize_with(mode_ids.len(), Mode::default);
        for (rule, expr) in declared.iter().zip(&exprs) {
            table.add(rule, expr, &mode_ids)?;
        }
        table.apply_priorities_and_reserved();
        Ok(table)
    }

    /// Compiles regular expressions as rules of the main mode whose DFA reports every match, even past a lazy
    /// repetition. Rule `i` is `regexes[i]`.
    ///
    /// Returns `None` if a pattern is invalid or too large, or has a call, a look-around, an atomic group, a
    /// back-reference or a Unicode word boundary.
    pub(crate) fn from_regexes(regexes: &[String]) -> Option<Self> {
        // The rules make no tokens, so a grammar with no terminals will do.
        let mut builder = GrammarBuilder::new();
        let start = builder.nonterminal("start");
        builder.rule(start, []);
        let grammar = builder.build().ok()?;
        let mut table = Self {
            lexicon: lexicon::lexicon(&grammar).clone(),
            grammar,
            nfa: Nfa::new(&[], FragmentProperties::new(&[]).ok()?)?,
            rules: Vec::new(),
            modes: vec![Mode::default()],
            groups: 0,
            has_assertions: false,
        };
        let mut reader = PatternReader::new(std::iter::empty());
        for regex in regexes {
            let expr = reader.read(regex).ok()?;
            let rule = LexerRule::new(RulePattern::Regex(regex.clone()), LexerAction::Skip);
            table.add(&rule, &expr, &FxHashMap::default()).ok()?;
        }
        for rule in &mut table.rules {
            if rule.properties.needs_backtracking || rule.properties.has_unicode_word_boundary {
                return None;
            }
            rule.method = MatchMethod::Automaton(Matching::Longest);
        }
        Some(table)
    }

    #[inline]
    pub fn rule(&self, id: LexerRuleId) -> &CompiledRule {
        &self.rules[id as usize]
    }

    #[inline]
    pub fn mode(&self, id: ModeId) -> &Mode {
        &self.modes[id as usize]
    }

    /// Returns whether a token can be empty. Only the grammar can tell where such a token belongs.
    pub fn has_empty_tokens(&self) -> bool {
        self.lexicon.end.is_some()
            || self
                .modes
                .iter()
                .any(|mode| !mode.nullable_tokens.is_empty())
    }

    /// Returns whether the grammar has `%indent` or `%brackets`.
    pub fn has_layout(&self) -> bool {
        self.lexicon.indentation.is_some() || !self.lexicon.brackets.is_empty()
    }

    /// Compiles one rule and adds it to its modes. The grammar's builder has checked that every mode that a rule
    /// enters has rules, so it is in `mode_ids`.
    fn add(
        &mut self,
        rule: &LexerRule,
        expr: &Expr,
        mode_ids: &FxHashMap<&str, ModeId>,
    ) -> Result<(), Diagnostic> {
        let properties = self.nfa.fragments.properties_of(expr);
        let pattern_entry =
            (self.nfa.add_pattern(expr)).ok_or_else(|| rule.location.mark(too_large()))?;
        let method = match (&rule.pattern, self.lexicon.matching) {
            (RulePattern::Nested(open, close), _) => {
                MatchMethod::Nested(open.clone(), close.clone())
            }
            _ if properties.needs_backtracking => MatchMethod::Backtracking,
            (_, Matching::Perl) if properties.has_empty_loop => MatchMethod::Backtracking,
            (_, Matching::Longest)
                if properties.has_lazy_repetition || properties.has_unicode_word_boundary =>
            {
                MatchMethod::Automaton(Matching::Perl)
            }
            (_, matching) => MatchMethod::Automaton(matching),
        };
        self.has_assertions |=
            properties.tests_neighbours && matches!(method, MatchMethod::Automaton(_));
        let id = self.rules.len() as LexerRuleId;
        let mut modes: Vec<ModeId> = rule.modes.iter().map(|name| mode_ids[&**name]).collect();
        if modes.is_empty() {
            modes.push(0);
        }
        // ANTLR's lexer does not consult the parser, and would repeat an empty token forever.
        let has_empty_tokens = self.lexicon.matching != Matching::Antlr;
        for mode in modes {
            let mode = &mut self.modes[mode as usize];
            mode.rules.push(id);
            if properties.is_nullable && !rule.changes.is_empty() {
                mode.nullable_mode_changes.push(id);
            } else if properties.is_nullable && rule.terminal().is_some() && has_empty_tokens {
                mode.nullable_tokens.push(id);
            }
        }
        let changes = rule.changes.iter().map(|change| match change {
            ModeChange::Push(name) => ModeChange::Push(mode_ids[&**name]),
            ModeChange::Pop => ModeChange::Pop,
            ModeChange::Set(name) => ModeChange::Set(mode_ids[&**name]),
        });
        self.rules.push(CompiledRule {
            action: rule.action,
            changes: changes.collect(),
            priority: 0,
            is_literal: matches!(
                rule.pattern,
                RulePattern::Literal(_) | RulePattern::Caseless(_)
            ),
            is_reserved: false,
            properties,
            entry: match method {
                MatchMethod::Backtracking => self.nfa.add_first_character(pattern_entry),
                _ => pattern_entry,
            },
            method,
            pattern_entry,
            location: rule.location,
        });
        Ok(())
    }

    /// Applies `%priority` and `%reserved` to the token rules.
    fn apply_priorities_and_reserved(&mut self) {
        let priorities: FxHashMap<_, _> = self.lexicon.priorities.iter().copied().collect();
        let reserved: FxHashSet<_> = self.lexicon.reserved.iter().collect();
        for rule in &mut self.rules {
            if let Some(terminal) = rule.terminal() {
                rule.priority = priorities.get(&terminal).copied().unwrap_or(0);
                rule.is_reserved = reserved.contains(&terminal)
                    || (self.lexicon.reserves_literals && rule.is_literal);
            }
        }
    }
}

/// Truncates a long pattern for an error message.
fn shortened(regex: &str) -> String {
    const MAX_QUOTED_CHARS: usize = 200;
    match regex.char_indices().nth(MAX_QUOTED_CHARS) {
        Some((end, _)) => format!("{}…", &regex[..end]),
        None => regex.to_owned(),
    }
}

fn too_large() -> Diagnostic {
    Diagnostic::error("the token patterns are too large")
        .with_help("a count within a count, as in (a{1000}){1000}, is the usual cause")
}

/// Adds the implicit white-space skips. Each matches one character or line end, so that a token for a line end is
/// never beaten by a longer skip.
fn with_implicit_skips(grammar: &Grammar, mut rules: Vec<LexerRule>) -> Vec<LexerRule> {
    let skip = |regex: &str| LexerRule::new(RulePattern::Regex(regex.into()), LexerAction::Skip);
    let has_skip = rules.iter().any(|rule| rule.action == LexerAction::Skip);
    if !has_skip && grammar.split() == Split::Words {
        rules.push(skip(r"\s"));
    }
    let indentation = lexicon::lexicon(grammar).indentation;
    if indentation.is_some_and(|tokens| tokens.lark_tab.is_none()) {
        rules.push(skip(r"\r\n|[ \t\x0c\r\n]"));
    }
    rules
}

/// Parses all patterns. Returns those of the fragments and those of the rules, or else every error.
fn read_all(
    grammar: &Grammar,
    rules: &[LexerRule],
    reader: &mut PatternReader<'_>,
) -> Result<(Vec<Expr>, Vec<Expr>), GrammarError> {
    let mut errors = Vec::new();
    let mut read = |owner: String, regex: &str, location: SourceLocation| {
        reader.read(regex).unwrap_or_else(|cause| {
            let regex = shortened(regex);
            let message = format!("{owner} /{regex}/ is not a regular expression: {cause}");
            errors.push(location.mark(Diagnostic::error(message)));
            Expr::set([])
        })
    };
    let fragments = (lexicon::lexicon(grammar).fragments.iter())
        .map(|fragment| {
            read(
                format!("%fragment {}", fragment.name),
                &fragment.regex,
                fragment.location,
            )
        })
        .collect();
    let is_compared_in_nfc = grammar.split() == Split::Words;
    let expr_of = |rule: &LexerRule| match &rule.pattern {
        RulePattern::Literal(text) => literal(text, false, is_compared_in_nfc),
        RulePattern::Caseless(text) => literal(text, true, is_compared_in_nfc),
        RulePattern::Nested(open, _) => literal(open, false, false),
        RulePattern::Regex(regex) => {
            let owner = match rule.action {
                LexerAction::Token(terminal) => format!("%token {}", grammar.definition(terminal)),
                LexerAction::Skip => "%skip".into(),
                LexerAction::More => "%more".into(),
            };
            read(owner, regex, rule.location)
        }
    };
    let exprs = rules.iter().map(expr_of).collect();
    if errors.is_empty() {
        Ok((fragments, exprs))
    } else {
        Err(GrammarError::Invalid(errors))
    }
}
