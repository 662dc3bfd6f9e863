//! What Lark's lexers match at one place.
//!
//! The basic lexer takes the first pattern that matches, and the contextual one does the same among the terminals that
//! the parser's state has an action for. Each such set is a *context*, and a mode of the table. A string that a regular
//! expression of its context matches whole is a *keyword*: it is not tried, and a token with its text is renamed to it.

use std::sync::{Mutex, PoisonError};

use cfg_core::internal::lark::{Lark, TokenNote, notes};
use cfg_core::internal::lexicon::{LexerAction, Strategy};
use cfg_core::{LimitExceeded, Limits, Resource, TerminalDef};
use rustc_hash::FxHashMap;

use crate::automaton::{Automaton, State};
use crate::token::{Failure, Lexeme, Token, TokenType};
use cfg_scan::matching::{Dfa, Scanner};
use cfg_scan::table::{LexerRuleId, Mode, ModeId, Table};

/// The context of all lexemes.
pub(crate) const BASIC_CONTEXT: Context = Context(0);

/// An index among the contexts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context(usize);

#[derive(Debug)]
pub(crate) struct Lexer {
    pub table: Table,
    /// By kind.
    pub names: Vec<String>,
    /// By lexeme, as are the next two.
    kinds: Vec<TokenType>,
    keywords: Vec<Keywords>,
    /// For a dynamic lexer, the mode in which it is tried.
    pub own_modes: Vec<ModeId>,
    /// For each context, its mode, and whether each lexeme is in it.
    contexts: Vec<(ModeId, Vec<bool>)>,
    /// By the states of the automaton; or none, if the lexer is not contextual.
    of_states: Vec<Context>,
    caches: Mutex<Vec<Dfa>>,
}

/// The strings that one regular expression matches whole, by their texts. Each list is in the order of the lexemes.
#[derive(Debug, Default)]
struct Keywords {
    all: Vec<LexerRuleId>,
    exact: FxHashMap<String, Vec<LexerRuleId>>,
    /// In small letters.
    caseless: FxHashMap<String, Vec<LexerRuleId>>,
}

impl Lexer {
    pub fn new(
        mut table: Table,
        automaton: Option<&Automaton>,
        always_accepted: &[String],
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        // The table would put a literal before a pattern of the same text, by a rule that is not quite Lark's.
        for lexeme in &mut table.lexemes {
            lexeme.is_literal = false;
        }
        let end = table.grammar.terminal_count();
        let kinds = (table.lexemes.iter().enumerate()).map(|(index, lexeme)| {
            lexeme.terminal().map_or(end + 1 + index, |one| one.index()) as TokenType
        });
        let mut lexer = Self {
            names: names(&table),
            kinds: kinds.collect(),
            keywords: Vec::new(),
            own_modes: Vec::new(),
            contexts: Vec::new(),
            of_states: Vec::new(),
            caches: Mutex::default(),
            table,
        };
        lexer.keywords = lexer.find_keywords(limits)?;
        lexer.add_context(vec![true; lexer.kinds.len()]);
        match (automaton, lexer.table.lexicon.strategy) {
            (_, Strategy::Alone) => {}
            (Some(automaton), _) => lexer.add_contexts_of(automaton, always_accepted),
            (None, _) => lexer.add_own_modes(),
        }
        Ok(lexer)
    }

    fn notes(&self) -> &[TokenNote] {
        &lark_of(&self.table.grammar).notes.tokens
    }

    /// Lends a job a scanner of a text.
    pub fn scan<T, E: From<LimitExceeded>>(
        &self,
        text: &str,
        limits: &Limits,
        job: impl FnOnce(&mut Scanner<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        if u32::try_from(text.len()).is_err() {
            return Err(LimitExceeded::new(Resource::Memory, u32::MAX.into()).into());
        }
        let caches = || self.caches.lock().unwrap_or_else(PoisonError::into_inner);
        let mut dfa = caches().pop().unwrap_or_default();
        let result = job(&mut Scanner::new(
            &self.table,
            &mut dfa,
            text,
            limits.meter(),
        ));
        caches().push(dfa);
        result
    }

    fn find_keywords(&self, limits: &Limits) -> Result<Vec<Keywords>, LimitExceeded> {
        let notes = self.notes();
        let mut keywords: Vec<Keywords> = notes.iter().map(|_| Keywords::default()).collect();
        for (id, note) in (0..).zip(notes) {
            let Some(text) = &note.text else { continue };
            let matches = self.scan(text, limits, |scanner| {
                scanner.scan(0, 0).map(|()| scanner.matches().to_vec())
            })?;
            let ignores_case = note.flags.contains('i') || self.ignores_case(id);
            for whole in matches.iter().filter(|one| one.end == text.len()) {
                let (pattern, keywords) = (
                    &notes[whole.lexeme as usize],
                    &mut keywords[whole.lexeme as usize],
                );
                if pattern.text.is_none() && pattern.priority == note.priority {
                    keywords.all.push(id);
                    let list = match ignores_case {
                        true => keywords.caseless.entry(text.to_lowercase()),
                        false => keywords.exact.entry(text.clone()),
                    };
                    list.or_default().push(id);
                }
            }
        }
        Ok(keywords)
    }

    /// A string becomes anything but a literal only for a flag of its own or a global one.
    fn ignores_case(&self, string: LexerRuleId) -> bool {
        let shape = &self.table.lexicon.rules[string as usize].pattern;
        !matches!(shape, cfg_core::internal::lexicon::RulePattern::Literal(_))
    }

    fn add_mode(&mut self, lexemes: Vec<LexerRuleId>) -> ModeId {
        self.table.modes.push(Mode {
            lexemes,
            ..Mode::default()
        });
        self.table.modes.len() as ModeId - 1
    }

    fn add_context(&mut self, members: Vec<bool>) -> Context {
        let notes = self.notes();
        let mut is_tried = members.clone();
        for (pattern, keywords) in self
            .keywords
            .iter()
            .enumerate()
            .filter(|one| members[one.0])
        {
            // With a flag that the pattern lacks, a string matches more than the pattern does.
            let is_covered = |string: &&LexerRuleId| {
                (notes[**string as usize].flags.chars())
                    .all(|flag| notes[pattern].flags.contains(flag))
            };
            for &string in keywords.all.iter().filter(is_covered) {
                is_tried[string as usize] = false;
            }
        }
        let tried = (0..).zip(is_tried).filter(|one| one.1).map(|one| one.0);
        let mode = self.add_mode(tried.collect());
        self.contexts.push((mode, members));
        Context(self.contexts.len() - 1)
    }

    fn add_contexts_of(&mut self, automaton: &Automaton, always_accepted: &[String]) {
        let newline = self.table.lexicon.indentation.map(|tokens| tokens.newline);
        let is_always_in = |(lexeme, note): (&cfg_scan::table::Compiled, &TokenNote)| {
            lexeme.terminal().is_none()
                || lexeme.terminal() == newline
                || always_accepted.contains(&note.name)
        };
        let always: Vec<bool> = self
            .table
            .lexemes
            .iter()
            .zip(self.notes())
            .map(is_always_in)
            .collect();
        let mut known = FxHashMap::default();
        for state in automaton.states() {
            let members: Vec<bool> = (self.kinds.iter().zip(&always))
                .map(|(&kind, &is_always_in)| {
                    is_always_in || automaton.action(state, kind).is_some()
                })
                .collect();
            let context = *known
                .entry(members)
                .or_insert_with_key(|members| self.add_context(members.clone()));
            self.of_states.push(context);
        }
    }

    /// Most lexemes share one mode, since to try them all costs no more than to try one. Those that can be costly are
    /// tried only where a rule asks for them.
    fn add_own_modes(&mut self) {
        let is_complete = self.table.lexicon.strategy == Strategy::Complete;
        let shared = self.add_mode(Vec::new());
        for id in 0..self.kinds.len() as LexerRuleId {
            let is_costly = is_complete || self.table.lexeme(id).is_matched_apart();
            let mode = if is_costly {
                self.add_mode(Vec::new())
            } else {
                shared
            };
            self.table.modes[mode as usize].lexemes.push(id);
            self.own_modes.push(mode);
        }
    }

    pub fn context(&self, state: State) -> Context {
        self.of_states
            .get(state as usize)
            .copied()
            .unwrap_or(BASIC_CONTEXT)
    }

    pub fn kind(&self, lexeme: LexerRuleId) -> TokenType {
        self.kinds[lexeme as usize]
    }

    pub fn is_ignored(&self, lexeme: LexerRuleId) -> bool {
        self.table.lexeme(lexeme).outcome == LexerAction::Skip
    }

    /// The piece at a place before the end of the text, and whether it is ignored.
    #[inline]
    pub fn lexeme_at(
        &self,
        scanner: &mut Scanner<'_>,
        context: Context,
        at: usize,
    ) -> Result<Lexeme, Failure> {
        let (mode, members) = &self.contexts[context.0];
        let Some(offer) = scanner.first_offer(*mode, at)? else {
            let tried = self
                .table
                .mode(*mode)
                .lexemes
                .iter()
                .filter(|&&one| !self.is_ignored(one));
            let allowed = tried.map(|&one| self.kind(one)).collect();
            return Err(Failure::Characters { at, allowed });
        };
        let (found, bytes) = (offer.first.lexeme, at..offer.first.end);
        let keyword = self.keywords[found as usize].find(&scanner.text[bytes.clone()], members);
        Ok(Lexeme {
            token: Token::new(self.kind(keyword.unwrap_or(found)), bytes),
            is_ignored: self.is_ignored(found),
        })
    }
}

impl Keywords {
    /// The first of the members that has this text.
    #[inline]
    fn find(&self, text: &str, members: &[bool]) -> Option<LexerRuleId> {
        if self.all.is_empty() {
            return None;
        }
        let caseless = (!self.caseless.is_empty()).then(|| self.caseless.get(&text.to_lowercase()));
        let lists = [self.exact.get(text), caseless.flatten()];
        let strings = lists.into_iter().flatten().flatten().copied();
        strings.filter(|&string| members[string as usize]).min()
    }
}

fn names(table: &Table) -> Vec<String> {
    let (grammar, lark) = (&table.grammar, lark_of(&table.grammar));
    let of_terminals = grammar.terminals().map(|terminal| {
        match (lark.token(terminal), grammar.definition(terminal)) {
            (Some(TokenNote { name, .. }), _) | (_, TerminalDef::Token { name, .. }) => {
                name.clone()
            }
            (_, other) => other.to_string(),
        }
    });
    let of_lexemes = lark.notes.tokens.iter().map(|note| note.name.clone());
    of_terminals
        .chain(["$END".into()])
        .chain(of_lexemes)
        .collect()
}

fn lark_of(grammar: &cfg_core::Grammar) -> &Lark {
    notes(grammar).expect("only a grammar with notes gets a lexer")
}
