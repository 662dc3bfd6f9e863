//! What Lark's lexers match at one position.
//!
//! The basic lexer takes the first rule that matches. The contextual lexer does the same, but only among the terminals
//! for which the parser's state has an action. Each such set of rules is a *context*, and becomes a mode of the rule
//! table. A string terminal that a regular expression of its context matches in full is a *keyword*. Lark does not
//! match a keyword itself: it matches the regular expression, and changes the token's type if the text is the keyword.

use std::sync::{Mutex, PoisonError};

use cfg_core::internal::lark::{Lark, TokenNote, notes};
use cfg_core::internal::lexicon::{LexerAction, Strategy};
use cfg_core::{LimitExceeded, Limits, Resource, TerminalDef};
use rustc_hash::FxHashMap;

use crate::automaton::{Automaton, State};
use crate::token::{Failure, Lexeme, Token, TokenType};
use cfg_scan::matching::{Dfa, Scanner};
use cfg_scan::table::{LexerRuleId, Mode, ModeId, RuleTable};

/// The context of the basic lexer, which has all rules.
pub(crate) const BASIC_CONTEXT: Context = Context(0);

/// An index among the contexts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Context(usize);

/// Lark's lexers for one grammar.
#[derive(Debug)]
pub(crate) struct Lexer {
    pub table: RuleTable,
    /// The name of each token type.
    pub names: Vec<String>,
    /// The token type of each rule.
    kinds: Vec<TokenType>,
    /// The keywords of each rule.
    keywords: Vec<Keywords>,
    /// For a dynamic lexer, the mode in which each rule is matched.
    pub dynamic_modes: Vec<ModeId>,
    /// For each context, its mode, and whether each rule is a member.
    contexts: Vec<(ModeId, Vec<bool>)>,
    /// The context of each LALR state. It is empty unless the lexer is contextual.
    state_contexts: Vec<Context>,
    /// A pool of DFA caches, one for each thread that is scanning.
    caches: Mutex<Vec<Dfa>>,
}

/// The string terminals that one regular expression matches in full. Each list is in rule order.
#[derive(Debug, Default)]
struct Keywords {
    all: Vec<LexerRuleId>,
    /// The case-sensitive keywords, by their texts.
    exact: FxHashMap<String, Vec<LexerRuleId>>,
    /// The case-insensitive keywords, by their texts in lower case.
    caseless: FxHashMap<String, Vec<LexerRuleId>>,
}

impl Lexer {
    /// Builds the lexer that the grammar's options ask for. `automaton` is `None` for the Earley parser.
    pub fn new(
        mut table: RuleTable,
        automaton: Option<&Automaton>,
        always_accepted: &[String],
        limits: &Limits,
    ) -> Result<Self, LimitExceeded> {
        // The table would prefer a literal to a pattern of the same text, by a rule that differs slightly from Lark's.
        for rule in &mut table.rules {
            rule.is_literal = false;
        }
        let end = table.grammar.terminal_count();
        let kinds = (table.rules.iter().enumerate()).map(|(index, rule)| {
            rule.terminal()
                .map_or(end + 1 + index, |terminal| terminal.index()) as TokenType
        });
        let mut lexer = Self {
            names: names(&table),
            kinds: kinds.collect(),
            keywords: Vec::new(),
            dynamic_modes: Vec::new(),
            contexts: Vec::new(),
            state_contexts: Vec::new(),
            caches: Mutex::default(),
            table,
        };
        lexer.keywords = lexer.find_keywords(limits)?;
        lexer.add_context(vec![true; lexer.kinds.len()]);
        match (automaton, lexer.table.lexicon.strategy) {
            (_, Strategy::Alone) => {}
            (Some(automaton), _) => lexer.add_contexts_of(automaton, always_accepted),
            (None, _) => lexer.add_dynamic_modes(),
        }
        Ok(lexer)
    }

    fn notes(&self) -> &[TokenNote] {
        &lark_of(&self.table.grammar).notes.tokens
    }

    /// Runs `job` with a scanner over `text`. The DFA cache comes from a pool and returns to it, so states built for
    /// one text are reused for the next.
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

    /// Finds each rule's keywords, by scanning the text of every string terminal. As in Lark, a keyword must have the
    /// same priority as its regular expression.
    fn find_keywords(&self, limits: &Limits) -> Result<Vec<Keywords>, LimitExceeded> {
        let notes = self.notes();
        let mut keywords: Vec<Keywords> = notes.iter().map(|_| Keywords::default()).collect();
        for (id, note) in (0..).zip(notes) {
            let Some(text) = &note.text else { continue };
            let matches = self.scan(text, limits, |scanner| {
                scanner.scan(0, 0).map(|()| scanner.matches().to_vec())
            })?;
            let ignores_case = note.flags.contains('i') || self.ignores_case(id);
            for whole in matches.iter().filter(|found| found.end == text.len()) {
                let (pattern, keywords) = (
                    &notes[whole.rule as usize],
                    &mut keywords[whole.rule as usize],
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

    /// Returns whether a string terminal ignores case. Only a flag, its own or a global one, makes its pattern anything
    /// but a plain literal.
    fn ignores_case(&self, string: LexerRuleId) -> bool {
        let pattern = &self.table.lexicon.rules[string as usize].pattern;
        !matches!(
            pattern,
            cfg_core::internal::lexicon::RulePattern::Literal(_)
        )
    }

    fn add_mode(&mut self, rules: Vec<LexerRuleId>) -> ModeId {
        self.table.modes.push(Mode {
            rules,
            ..Mode::default()
        });
        self.table.modes.len() as ModeId - 1
    }

    /// Adds a context of the rules for which `members` is true. Its mode leaves out the keywords.
    fn add_context(&mut self, members: Vec<bool>) -> Context {
        debug_assert_eq!(members.len(), self.kinds.len());
        let notes = self.notes();
        let mut is_tried = members.clone();
        for (pattern, keywords) in self
            .keywords
            .iter()
            .enumerate()
            .filter(|&(rule, _)| members[rule])
        {
            // A keyword with a flag that the pattern lacks can match more than the pattern, so it must still be tried.
            let is_covered = |string: &&LexerRuleId| {
                (notes[**string as usize].flags.chars())
                    .all(|flag| notes[pattern].flags.contains(flag))
            };
            for &string in keywords.all.iter().filter(is_covered) {
                is_tried[string as usize] = false;
            }
        }
        let tried = (0..)
            .zip(is_tried)
            .filter(|&(_, is_tried)| is_tried)
            .map(|(rule, _)| rule);
        let mode = self.add_mode(tried.collect());
        self.contexts.push((mode, members));
        Context(self.contexts.len() - 1)
    }

    /// Gives each LALR state its context. States that allow the same terminals share one.
    fn add_contexts_of(&mut self, automaton: &Automaton, always_accepted: &[String]) {
        let newline = self.table.lexicon.indentation.map(|tokens| tokens.newline);
        let is_always_in = |(rule, note): (&cfg_scan::table::CompiledRule, &TokenNote)| {
            rule.terminal().is_none()
                || rule.terminal() == newline
                || always_accepted.contains(&note.name)
        };
        let always: Vec<bool> = self
            .table
            .rules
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
            self.state_contexts.push(context);
        }
    }

    /// Assigns the rules to modes for a dynamic lexer. Most share one mode, since the DFA matches them all at the cost
    /// of one. A rule that can be costly gets its own mode, so that it is tried only where an item expects it.
    fn add_dynamic_modes(&mut self) {
        let is_complete = self.table.lexicon.strategy == Strategy::Complete;
        let shared = self.add_mode(Vec::new());
        for id in 0..self.kinds.len() as LexerRuleId {
            let is_costly = is_complete || self.table.rule(id).needs_own_matcher();
            let mode = if is_costly {
                self.add_mode(Vec::new())
            } else {
                shared
            };
            self.table.modes[mode as usize].rules.push(id);
            self.dynamic_modes.push(mode);
        }
    }

    /// Returns the context of an LALR state.
    pub fn context(&self, state: State) -> Context {
        self.state_contexts
            .get(state as usize)
            .copied()
            .unwrap_or(BASIC_CONTEXT)
    }

    pub fn kind(&self, rule: LexerRuleId) -> TokenType {
        self.kinds[rule as usize]
    }

    pub fn is_ignored(&self, rule: LexerRuleId) -> bool {
        self.table.rule(rule).action == LexerAction::Skip
    }

    /// Returns the lexeme at `at`, which must be before the end of the text.
    #[inline]
    pub fn lexeme_at(
        &self,
        scanner: &mut Scanner<'_>,
        context: Context,
        at: usize,
    ) -> Result<Lexeme, Failure> {
        let (mode, members) = &self.contexts[context.0];
        let Some(candidate) = scanner.first_candidate(*mode, at)? else {
            let tried = self
                .table
                .mode(*mode)
                .rules
                .iter()
                .filter(|&&rule| !self.is_ignored(rule));
            let allowed = tried.map(|&rule| self.kind(rule)).collect();
            return Err(Failure::Characters { at, allowed });
        };
        let (found, bytes) = (candidate.first.rule, at..candidate.first.end);
        let keyword = self.keywords[found as usize].find(&scanner.text[bytes.clone()], members);
        Ok(Lexeme {
            token: Token::new(self.kind(keyword.unwrap_or(found)), bytes),
            is_ignored: self.is_ignored(found),
        })
    }
}

impl Keywords {
    /// Returns the first keyword with this text that is a member of the context.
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

/// Returns Lark's name for each [`TokenType`].
fn names(table: &RuleTable) -> Vec<String> {
    let (grammar, lark) = (&table.grammar, lark_of(&table.grammar));
    let terminal_names = grammar.terminals().map(|terminal| {
        match (lark.token(terminal), grammar.definition(terminal)) {
            (Some(TokenNote { name, .. }), _) | (_, TerminalDef::Token { name, .. }) => {
                name.clone()
            }
            (_, other) => other.to_string(),
        }
    });
    let rule_names = lark.notes.tokens.iter().map(|note| note.name.clone());
    terminal_names
        .chain(["$END".into()])
        .chain(rule_names)
        .collect()
}

fn lark_of(grammar: &cfg_core::Grammar) -> &Lark {
    notes(grammar).expect("only a grammar with notes gets a lexer")
}
