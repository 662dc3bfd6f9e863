//! A grammar's lexemes, compiled. A *lexeme* is one rule of the lexer: a pattern, and what a match of it does.

use cfg_core::internal::lexicon::{
    self, LexerAction, LexerRule, Lexicon, MAIN_MODE, Matching, ModeChange, RulePattern,
    SourceLocation,
};
use cfg_core::{Diagnostic, Grammar, GrammarError, Split, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::pattern::{Expr, Fragments, Nfa, NodeId, Reader, Traits, literal};

/// An index among the lexemes, which are in the order that settles ties.
pub type LexerRuleId = u32;
/// An index among the modes. The main one is 0.
pub type ModeId = u32;

#[derive(Debug)]
pub struct Table {
    pub grammar: Grammar,
    pub lexicon: Lexicon,
    pub nfa: Nfa,
    pub lexemes: Vec<Compiled>,
    pub modes: Vec<Mode>,
    /// How many groups the patterns keep for back-references.
    pub groups: usize,
    /// Whether the automaton must know the characters on both sides of a place.
    pub has_assertions: bool,
}

#[derive(Debug)]
pub struct Compiled {
    pub outcome: LexerAction,
    pub changes: Vec<ModeChange<ModeId>>,
    pub priority: i32,
    pub is_literal: bool,
    pub is_reserved: bool,
    pub traits: Traits,
    pub method: Method,
    /// Where the automaton starts it.
    pub entry: NodeId,
    /// Where its whole pattern starts. That differs from `entry` only if it backtracks.
    pub whole: NodeId,
    pub place: SourceLocation,
}

/// How a lexeme's own match is found.
#[derive(Debug)]
pub enum Method {
    /// By the automaton.
    Automaton(Matching),
    /// By backtracking, once the automaton has matched a character that it can start with.
    Backtracking,
    /// By counting, once the automaton has matched the opening text.
    Nested(String, String),
}

#[derive(Debug, Default)]
pub struct Mode {
    pub lexemes: Vec<LexerRuleId>,
    /// Those of them that may match the empty string, and find a token.
    pub empty_tokens: Vec<LexerRuleId>,
    /// Those that may match the empty string, and change the mode. They are not among `empty_tokens`.
    pub empty_changes: Vec<LexerRuleId>,
}

impl Compiled {
    pub fn terminal(&self) -> Option<Terminal> {
        match self.outcome {
            LexerAction::Token(terminal) => Some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        }
    }

    /// Whether the automaton only tells where it is worth a try.
    pub fn is_matched_apart(&self) -> bool {
        !matches!(self.method, Method::Automaton(_))
    }
}

impl Table {
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        let lexicon = lexicon::lexicon(grammar);
        let declared = with_white_space(grammar, lexicon::lexer_rules(grammar));
        let mut reader = Reader::new(lexicon.fragments.iter().map(|one| one.name.as_str()));
        let (fragments, exprs) = read_all(grammar, &declared, &mut reader)?;
        let traits = Fragments::new(&fragments).map_err(|index| {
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
            nfa: Nfa::new(&fragments, traits).ok_or_else(too_large)?,
            lexemes: Vec::new(),
            modes: Vec::new(),
            groups: reader.groups,
            has_assertions: false,
        };
        let mut mode_ids = FxHashMap::from_iter([(MAIN_MODE, 0)]);
        for name in declared.iter().flat_map(|lexeme| &lexeme.modes) {
            let next = mode_ids.len() as ModeId;
            mode_ids.entry(name).or_insert(next);
        }
        table.modes.resize_with(mode_ids.len(), Mode::default);
        for (lexeme, expr) in declared.iter().zip(&exprs) {
            table.add(lexeme, expr, &mode_ids)?;
        }
        table.give_roles();
        Ok(table)
    }

    #[inline]
    pub fn lexeme(&self, id: LexerRuleId) -> &Compiled {
        &self.lexemes[id as usize]
    }

    #[inline]
    pub fn mode(&self, id: ModeId) -> &Mode {
        &self.modes[id as usize]
    }

    /// Whether a token may be empty, so that only the rules can tell where it stands.
    pub fn has_empty_tokens(&self) -> bool {
        self.lexicon.end.is_some() || self.modes.iter().any(|mode| !mode.empty_tokens.is_empty())
    }

    /// Whether lines or brackets matter.
    pub fn has_layout(&self) -> bool {
        self.lexicon.indentation.is_some() || !self.lexicon.brackets.is_empty()
    }

    /// The grammar's builder has checked that each mode that is entered is among `mode_ids`.
    fn add(
        &mut self,
        lexeme: &LexerRule,
        expr: &Expr,
        mode_ids: &FxHashMap<&str, ModeId>,
    ) -> Result<(), Diagnostic> {
        let traits = self.nfa.fragments.traits_of(expr);
        let whole =
            (self.nfa.add_pattern(expr)).ok_or_else(|| lexeme.location.mark(too_large()))?;
        let method = match (&lexeme.pattern, self.lexicon.matching) {
            (RulePattern::Nested(open, close), _) => Method::Nested(open.clone(), close.clone()),
            _ if traits.needs_backtracking => Method::Backtracking,
            (_, Matching::Perl) if traits.has_empty_loop => Method::Backtracking,
            (_, Matching::Longest) if traits.asks_for_perl => Method::Automaton(Matching::Perl),
            (_, matching) => Method::Automaton(matching),
        };
        self.has_assertions |= traits.tests_neighbours && matches!(method, Method::Automaton(_));
        let id = self.lexemes.len() as LexerRuleId;
        let mut modes: Vec<ModeId> = lexeme.modes.iter().map(|name| mode_ids[&**name]).collect();
        if modes.is_empty() {
            modes.push(0);
        }
        // ANTLR's lexer does not know what the rules need, and never gets past an empty token.
        let has_empty_tokens = self.lexicon.matching != Matching::Antlr;
        for mode in modes {
            let mode = &mut self.modes[mode as usize];
            mode.lexemes.push(id);
            if traits.is_nullable && !lexeme.changes.is_empty() {
                mode.empty_changes.push(id);
            } else if traits.is_nullable && lexeme.terminal().is_some() && has_empty_tokens {
                mode.empty_tokens.push(id);
            }
        }
        let changes = lexeme.changes.iter().map(|change| match change {
            ModeChange::Push(name) => ModeChange::Push(mode_ids[&**name]),
            ModeChange::Pop => ModeChange::Pop,
            ModeChange::Set(name) => ModeChange::Set(mode_ids[&**name]),
        });
        self.lexemes.push(Compiled {
            outcome: lexeme.action,
            changes: changes.collect(),
            priority: 0,
            is_literal: matches!(
                lexeme.pattern,
                RulePattern::Literal(_) | RulePattern::Caseless(_)
            ),
            is_reserved: false,
            traits,
            entry: match method {
                Method::Backtracking => self.nfa.add_first_character(whole),
                _ => whole,
            },
            method,
            whole,
            place: lexeme.location,
        });
        Ok(())
    }

    fn give_roles(&mut self) {
        let priorities: FxHashMap<_, _> = self.lexicon.priorities.iter().copied().collect();
        let reserved: FxHashSet<_> = self.lexicon.reserved.iter().collect();
        for lexeme in &mut self.lexemes {
            if let Some(terminal) = lexeme.terminal() {
                lexeme.priority = priorities.get(&terminal).copied().unwrap_or(0);
                lexeme.is_reserved = reserved.contains(&terminal)
                    || (self.lexicon.reserves_literals && lexeme.is_literal);
            }
        }
    }
}

/// A pattern as an error quotes it.
fn shortened(regex: &str) -> String {
    const LONGEST_QUOTE: usize = 200;
    match regex.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{}…", &regex[..end]),
        None => regex.to_owned(),
    }
}

fn too_large() -> Diagnostic {
    Diagnostic::error("the token patterns are too large")
        .with_help("a count within a count, as in (a{1000}){1000}, is the usual cause")
}

/// Adds the skips that go without saying. They take one character at a time, so that a token for a line end still wins.
fn with_white_space(grammar: &Grammar, mut lexemes: Vec<LexerRule>) -> Vec<LexerRule> {
    let skip = |regex: &str| LexerRule::new(RulePattern::Regex(regex.into()), LexerAction::Skip);
    let has_skip = lexemes
        .iter()
        .any(|lexeme| lexeme.action == LexerAction::Skip);
    if !has_skip && grammar.split() == Split::Words {
        lexemes.push(skip(r"\s"));
    }
    let indentation = lexicon::lexicon(grammar).indentation;
    if indentation.is_some_and(|tokens| tokens.lark_tab.is_none()) {
        lexemes.push(skip(r"\r\n|[ \t\x0c\r\n]"));
    }
    lexemes
}

/// The fragments and the lexemes as trees, or every error in them.
fn read_all(
    grammar: &Grammar,
    lexemes: &[LexerRule],
    reader: &mut Reader<'_>,
) -> Result<(Vec<Expr>, Vec<Expr>), GrammarError> {
    let mut errors = Vec::new();
    let mut read = |owner: String, regex: &str, place: SourceLocation| {
        reader.read(regex).unwrap_or_else(|cause| {
            let regex = shortened(regex);
            let message = format!("{owner} /{regex}/ is not a regular expression: {cause}");
            errors.push(place.mark(Diagnostic::error(message)));
            Expr::set([])
        })
    };
    let fragments = (lexicon::lexicon(grammar).fragments.iter())
        .map(|one| read(format!("%fragment {}", one.name), &one.regex, one.location))
        .collect();
    let is_compared_in_nfc = grammar.split() == Split::Words;
    let expr_of = |lexeme: &LexerRule| match &lexeme.pattern {
        RulePattern::Literal(text) => literal(text, false, is_compared_in_nfc),
        RulePattern::Caseless(text) => literal(text, true, is_compared_in_nfc),
        RulePattern::Nested(open, _) => literal(open, false, false),
        RulePattern::Regex(regex) => {
            let owner = match lexeme.action {
                LexerAction::Token(terminal) => format!("%token {}", grammar.definition(terminal)),
                LexerAction::Skip => "%skip".into(),
                LexerAction::More => "%more".into(),
            };
            read(owner, regex, lexeme.location)
        }
    };
    let exprs = lexemes.iter().map(expr_of).collect();
    if errors.is_empty() {
        Ok((fragments, exprs))
    } else {
        Err(GrammarError::Invalid(errors))
    }
}
