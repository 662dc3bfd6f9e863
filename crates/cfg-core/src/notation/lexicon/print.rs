//! Printing the lexer's directives.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::OPTIONS;
use crate::base::sort::CollectByInsertion;
use crate::grammar::lexicon::{
    Choice, LexerAction, LexerRule, ModeChange, RulePattern, is_declared,
};
use crate::notation::spelling::{self, pattern};
use crate::{Grammar, Terminal, TerminalDef};

/// Returns whether the text of some pattern can be written only under `%extended`.
pub(in crate::notation) fn needs_escapes(grammar: &Grammar) -> bool {
    (grammar.0.lexicon.rules.iter()).any(|lexer_rule| match &lexer_rule.pattern {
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
    /// Prints the lexer's directives. Patterns are printed in the order that breaks ties.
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
        for lexer_rule in &lexicon.rules {
            self.lexer_rule(out, lexer_rule)?;
        }
        for regex in self.grammar.skip_patterns() {
            writeln!(out, "%skip {}", pattern(regex))?;
        }
        self.roles(out)
    }

    /// Prints a plain `%token` for each token that is matched by its definition, and `%declare` for each token without
    /// a pattern that no other line would declare.
    fn definitions(&self, out: &mut impl Write) -> fmt::Result {
        let (grammar, lexicon) = (self.grammar, &self.grammar.0.lexicon);
        let mut is_implied: BTreeMap<Terminal, bool> = lexicon
            .synthetic_tokens()
            .map(|&synthetic| (synthetic, true))
            .collect_by_insertion();
        for lexer_rule in &lexicon.rules {
            if let Some(&terminal) = lexer_rule.terminal() {
                *is_implied.entry(terminal).or_default() |=
                    lexicon.choice != Choice::Longest || !lexer_rule.is_plain();
            }
        }
        let mut declared = Vec::new();
        for terminal in grammar.terminals() {
            let definition = grammar.definition(terminal);
            let TerminalDef::Token { pattern: regex, .. } = definition else {
                continue;
            };
            let name = (self.spell)(terminal);
            match is_implied.get(&terminal) {
                Some(true) => {}
                None if !is_declared(definition) => {
                    writeln!(out, "%token {name} {}", pattern(regex))?;
                }
                _ => declared.push(name),
            }
        }
        list(out, "%declare", declared)
    }

    fn lexer_rule(&self, out: &mut impl Write, lexer_rule: &LexerRule) -> fmt::Result {
        let subject = lexer_rule
            .terminal()
            .map(|&terminal| (self.spell)(terminal));
        match (&subject, lexer_rule.action) {
            (Some(subject), _) => write!(out, "%token {subject}")?,
            (None, LexerAction::More) => write!(out, "%more")?,
            (None, _) => write!(out, "%skip")?,
        }
        if !lexer_rule.modes.is_empty() {
            write!(out, " in({})", lexer_rule.modes.join(","))?;
        }
        for change in &lexer_rule.changes {
            match change {
                ModeChange::Push(mode) => write!(out, " push({mode})")?,
                ModeChange::Pop => write!(out, " pop")?,
                ModeChange::Set(mode) => write!(out, " set({mode})")?,
            }
        }
        let quoted = |text: &str| spelling::literal(text, self.is_extended);
        let spelled_pattern = match &lexer_rule.pattern {
            RulePattern::Regex(regex) => pattern(regex),
            RulePattern::Literal(text) => quoted(text),
            RulePattern::Caseless(text) => quoted(text) + "i",
            RulePattern::Nested(open, close) => {
                format!("nested {} {}", quoted(open), quoted(close))
            }
        };
        if subject.as_ref() == Some(&spelled_pattern) {
            writeln!(out)
        } else {
            writeln!(out, " {spelled_pattern}")
        }
    }

    /// Prints `%reserved`, `%priority`, `%indent`, `%brackets` and `%end`.
    fn roles(&self, out: &mut impl Write) -> fmt::Result {
        let lexicon = self
            .grammar
            .0
            .lexicon
            .map(|&terminal| (self.spell)(terminal));
        if lexicon.reserves_literals {
            writeln!(out, "%reserved")?;
        }
        list(out, "%reserved", lexicon.reserved)?;
        for level in lexicon.priorities.chunk_by(|left, right| left.1 == right.1) {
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

/// Prints a directive with its words, in as many lines as it takes. It prints nothing if there are no words.
fn list(
    out: &mut impl Write,
    keyword: &str,
    words: impl IntoIterator<Item = String>,
) -> fmt::Result {
    /// This is even, so that brackets stay in pairs.
    const WORDS_PER_LINE: usize = 8;
    let words: Vec<String> = words.into_iter().collect();
    (words.chunks(WORDS_PER_LINE))
        .try_for_each(|chunk| writeln!(out, "{keyword} {}", chunk.join(" ")))
}
