//! What can be wrong with a lexer's declarations, short of their regular expressions.

use std::collections::BTreeSet;

use super::{LexerRule, Lexicon, MAIN_MODE, ModeChange, RulePattern, is_declared};
use crate::{Diagnostic, Terminal, TerminalDef};

/// The name of a mode or a fragment stands in parentheses, with no quotes.
fn misnamed(what: &str, name: &str) -> Option<Diagnostic> {
    let is_allowed = |character: char| character.is_alphanumeric() || "_-.".contains(character);
    (name.is_empty() || !name.chars().all(is_allowed)).then(|| {
        Diagnostic::error(format!("{name:?} cannot be the name of a {what}"))
            .with_help("use letters, digits, `_`, `-` and `.`")
    })
}

impl Lexicon {
    pub(crate) fn terminals(&self) -> Vec<Terminal> {
        let mut terminals = Vec::new();
        self.map(|&terminal| terminals.push(terminal));
        terminals
    }

    /// Every terminal that it names must be among `definitions`.
    pub(crate) fn errors(&self, definitions: &[TerminalDef]) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let modes = self.rules.iter().flat_map(|lexeme| &lexeme.modes);
        let modes: BTreeSet<&str> = modes.map(String::as_str).chain([MAIN_MODE]).collect();
        for lexeme in &self.rules {
            errors.extend(
                lexeme
                    .error(&modes)
                    .map(|error| lexeme.location.mark(error)),
            );
        }
        let mut names = BTreeSet::new();
        for fragment in &self.fragments {
            let name = &fragment.name;
            let repeated = (!names.insert(name))
                .then(|| Diagnostic::error(format!("the fragment `{name}` is declared twice")));
            let error = misnamed("fragment", name).or(repeated);
            errors.extend(error.map(|error| fragment.location.mark(error)));
        }
        let mut ranked = BTreeSet::new();
        for (terminal, _) in self.priorities.iter().filter(|one| !ranked.insert(one.0)) {
            let name = &definitions[terminal.index()];
            errors.push(Diagnostic::error(format!(
                "`{name}` is given a priority twice"
            )));
        }
        let mut made = BTreeSet::new();
        for terminal in self.synthetic_tokens() {
            let definition = &definitions[terminal.index()];
            let pattern = (self.rules.iter()).find(|lexeme| lexeme.terminal() == Some(terminal));
            if pattern.is_some() || !is_declared(definition) {
                let message = format!("the lexer makes `{definition}`, so it can have no pattern");
                let error = Diagnostic::error(message).with_help("remove its `%token`");
                errors.push(
                    pattern
                        .map(|one| one.location)
                        .unwrap_or_default()
                        .mark(error),
                );
            } else if !made.insert(terminal) {
                let message = format!("`{definition}` is named twice by `%indent` and `%end`");
                errors.push(Diagnostic::error(message));
            }
        }
        errors
    }
}

impl LexerRule {
    fn error(&self, modes: &BTreeSet<&str>) -> Option<Diagnostic> {
        let is_empty = match &self.pattern {
            RulePattern::Regex(_) => false,
            RulePattern::Literal(text) | RulePattern::Caseless(text) => text.is_empty(),
            RulePattern::Nested(open, close) => open.is_empty() || close.is_empty(),
        };
        if is_empty {
            return Some(Diagnostic::error("the text of this pattern is empty"));
        }
        let entered = |change: &ModeChange| match change {
            ModeChange::Push(mode) | ModeChange::Set(mode) if !modes.contains(mode.as_str()) => {
                let help = format!("give it one with `in({mode})`, or check its spelling");
                Some(Diagnostic::error(format!("the mode `{mode}` has no pattern")).with_help(help))
            }
            _ => None,
        };
        (self.modes.iter().find_map(|mode| misnamed("mode", mode)))
            .or_else(|| self.changes.iter().find_map(entered))
    }
}
