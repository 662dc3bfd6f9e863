//! Printing the lexer's directives.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::OPTIONS;
use crate::grammar::lexicon::{
    Choice, LexerAction, LexerRule, ModeChange, RulePattern, is_declared,
};
use crate::notation::spelling::{self, pattern};
use crate::{Grammar, Terminal, TerminalDef};

/// Whether the text of some pattern can be written only under `%extended`.
pub(in crate::notation) fn needs_escapes(grammar: &Grammar) -> bool {
    (grammar.0.lexicon.rules.iter()).any(|lexeme| match &lexeme.pattern {
        RulePattern::Regex(_) => false,
        RulePattern::Caseless(_) => true,
        RulePattern::Literal(text) => spelling::needs_escapes(text),
        RulePattern::Nested(open, close) => {
            spelling::needs_escapes(open) || spelling::needs_escapes(close)
        }
    })
}

pub(in crate::notation) struct LexiconPrinter<'g> {
    pub grammar: &'g Grammar,
    pub is_extended: bool,
    /// Spells a terminal as the rules do.
    pub spell: &'g dyn Fn(Terminal) -> String,
}

impl LexiconPrinter<'_> {
    /// Patterns are printed in the order that settles ties.
    pub fn write(&self, out: &mut impl Write) -> fmt::Result {
        let lexicon = &self.grammar.0.lexicon;
        let options = OPTIONS.concat().into_iter();
        let options = options.filter(|&(_, option)| lexicon.has(option));
        list(out, "%lexer", options.map(|(word, _)| word.to_owned()))?;
        for fragment in &lexicon.fragments {
            let regex = pattern(&fragment.regex);
            writeln!(out, "%fragment {} {regex}", fragment.name)?;
        }
        self.definitions(out)?;
        for lexeme in &lexicon.rules {
            self.lexeme(out, lexeme)?;
        }
        for regex in self.grammar.skip_patterns() {
            writeln!(out, "%skip {}", pattern(regex))?;
        }
        self.roles(out)
    }

    /// A plain `%token` for each token that its definition finds, and `%declare` where no other line would say that
    /// a token's definition has no pattern.
    fn definitions(&self, out: &mut impl Write) -> fmt::Result {
        let (grammar, lexicon) = (self.grammar, &self.grammar.0.lexicon);
        let mut goes_without_saying: BTreeMap<Terminal, bool> = lexicon
            .synthetic_tokens()
            .map(|&made| (made, true))
            .collect();
        for lexeme in &lexicon.rules {
            if let Some(&terminal) = lexeme.terminal() {
                *goes_without_saying.entry(terminal).or_default() |=
                    lexicon.choice != Choice::Longest || !lexeme.is_plain();
            }
        }
        let mut declared = Vec::new();
        for terminal in grammar.terminals() {
            let definition = grammar.definition(terminal);
            let TerminalDef::Token { pattern: regex, .. } = definition else {
                continue;
            };
            let name = (self.spell)(terminal);
            match goes_without_saying.get(&terminal) {
                Some(true) => {}
                None if !is_declared(definition) => {
                    writeln!(out, "%token {name} {}", pattern(regex))?;
                }
                _ => declared.push(name),
            }
        }
        list(out, "%declare", declared)
    }

    fn lexeme(&self, out: &mut impl Write, lexeme: &LexerRule) -> fmt::Result {
        let subject = lexeme.terminal().map(|&terminal| (self.spell)(terminal));
        match (&subject, lexeme.action) {
            (Some(subject), _) => write!(out, "%token {subject}")?,
            (None, LexerAction::More) => write!(out, "%more")?,
            (None, _) => write!(out, "%skip")?,
        }
        if !lexeme.modes.is_empty() {
            write!(out, " in({})", lexeme.modes.join(","))?;
        }
        for change in &lexeme.changes {
            match change {
                ModeChange::Push(mode) => write!(out, " push({mode})")?,
                ModeChange::Pop => write!(out, " pop")?,
                ModeChange::Set(mode) => write!(out, " set({mode})")?,
            }
        }
        let quoted = |text: &str| spelling::literal(text, self.is_extended);
        let shape = match &lexeme.pattern {
            RulePattern::Regex(regex) => pattern(regex),
            RulePattern::Literal(text) => quoted(text),
            RulePattern::Caseless(text) => quoted(text) + "i",
            RulePattern::Nested(open, close) => {
                format!("nested {} {}", quoted(open), quoted(close))
            }
        };
        if subject.as_ref() == Some(&shape) {
            writeln!(out)
        } else {
            writeln!(out, " {shape}")
        }
    }

    /// The directives that give terminals a role.
    fn roles(&self, out: &mut impl Write) -> fmt::Result {
        let lexicon = self.grammar.0.lexicon.map(|&one| (self.spell)(one));
        if lexicon.reserves_literals {
            writeln!(out, "%reserved")?;
        }
        list(out, "%reserved", lexicon.reserved)?;
        for level in lexicon.priorities.chunk_by(|one, other| one.1 == other.1) {
            let names = level.iter().map(|(name, _)| name.clone());
            list(out, &format!("%priority {}", level[0].1), names)?;
        }
        if let Some(tokens) = lexicon.indentation {
            let style = tokens.lark_tab.map(|tab| format!("lark({tab})"));
            let names = [tokens.newline, tokens.indent, tokens.dedent];
            list(out, "%indent", names.into_iter().chain(style))?;
        }
        let brackets = lexicon.brackets.into_iter().flat_map(<[String; 2]>::from);
        list(out, "%brackets", brackets)?;
        list(out, "%end", lexicon.end)
    }
}

/// A directive with its words, in as many lines as it takes: none, if there is no word.
fn list(
    out: &mut impl Write,
    keyword: &str,
    words: impl IntoIterator<Item = String>,
) -> fmt::Result {
    /// It is even, so that brackets stay in pairs.
    const WORDS_IN_A_LINE: usize = 8;
    let words: Vec<String> = words.into_iter().collect();
    (words.chunks(WORDS_IN_A_LINE))
        .try_for_each(|some| writeln!(out, "{keyword} {}", some.join(" ")))
}
