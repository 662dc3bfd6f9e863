//! Checking a lexer's declarations. Their regular expressions are checked later, by the lexer.

use std::collections::BTreeSet;

use super::{LexerRule, Lexicon, MAIN_MODE, ModeChange, RulePattern, is_declared};
use crate::base::sort::CollectByInsertion;
use crate::{Diagnostic, Terminal, TerminalDef};

/// Returns an error if `name` is not valid for a mode or a fragment. Such names appear in parentheses, with no quotes.
fn invalid_name(what: &str, name: &str) -> Option<Diagnostic> {
    let is_allowed = |character: char| character.is_alphanumeric() || "_-.".contains(character);
    (name.is_empty() || !name.chars().all(is_allowed)).then(|| {
        Diagnostic::error(format!("{name:?} cannot be the name of a {what}"))
            .with_help("use letters, digits, `_`, `-` and `.`")
    })
}

impl Lexicon {
    /// Returns every terminal that the declarations mention.
    pub(crate) fn terminals(&self) -> Vec<Terminal> {
        let mut terminals = Vec::new();
        self.map(|&terminal| terminals.push(terminal));
        terminals
    }

    /// Returns all errors in the declarations. Every terminal that they mention must be among `definitions`.
    pub(crate) fn errors(&self, definitions: &[TerminalDef]) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let modes = self.rules.iter().flat_map(|rule| &rule.modes);
        let modes: BTreeSet<&str> = modes
            .map(String::as_str)
            .chain([MAIN_MODE])
            .collect_by_insertion();
        for rule in &self.rules {
            errors.extend(rule.error(&modes).map(|error| rule.location.mark(error)));
        }
        let mut names = BTreeSet::new();
        for fragment in &self.fragments {
            let name = &fragment.name;
            let repeated = (!names.insert(name))
                .then(|| Diagnostic::error(format!("the fragment `{name}` is declared twice")));
            let error = invalid_name("fragment", name).or(repeated);
            errors.extend(error.map(|error| fragment.location.mark(error)));
        }
        let mut has_priority = BTreeSet::new();
        for (terminal, _) in self
            .priorities
            .iter()
            .filter(|entry| !has_priority.insert(entry.0))
        {
            let name = &definitions[terminal.index()];
            errors.push(Diagnostic::error(format!(
                "`{name}` is given a priority twice"
            )));
        }
        let mut synthetic = BTreeSet::new();
        for terminal in self.synthetic_tokens() {
            let definition = &definitions[terminal.index()];
            let pattern = (self.rules.iter()).find(|rule| rule.terminal() == Some(terminal));
            if pattern.is_some() || !is_declared(definition) {
                let message = format!("the lexer makes `{definition}`, so it can have no pattern");
                let error = Diagnostic::error(message).with_help("remove its `%token`");
                errors.push(
                    pattern
                        .map(|rule| rule.location)
                        .unwrap_or_default()
                        .mark(error),
                );
            } else if !synthetic.insert(terminal) {
                let message = format!("`{definition}` is named twice by `%indent` and `%end`");
                errors.push(Diagnostic::error(message));
            }
        }
        errors
    }
}

impl LexerRule {
    /// Returns the first error in this rule. `modes` has the modes in which some rule is active.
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
        (self
            .modes
            .iter()
            .find_map(|mode| invalid_name("mode", mode)))
        .or_else(|| self.changes.iter().find_map(entered))
    }
}
