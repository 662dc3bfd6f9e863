//! How ABNF, W3C EBNF and BNF spell literals and classes.

use std::collections::HashSet;

use cfg_core::{CharClass, TerminalDef};

use super::rules::Dialect;
use super::{WriteError, characters_of};
use crate::extended::{has_quoted_terminal, is_plainly_a_class};

/// Formats a terminal. If `literals_are_tokens`, a literal must stay one token, and cannot be written in several parts.
pub(super) fn spell(
    dialect: Dialect,
    definition: &TerminalDef,
    literals_are_tokens: bool,
    rule_names: &HashSet<String>,
) -> Result<String, WriteError> {
    let has_letters = |text: &str| text.contains(|c: char| c.is_ascii_alphabetic());
    let parts = match definition {
        TerminalDef::Class(class) => vec![class_text(dialect, class, rule_names)],
        TerminalDef::Caseless(text)
            if has_letters(text) && dialect != Dialect::Ebnf && fits_abnf_string(text) =>
        {
            vec![format!(
                "{}\"{text}\"",
                if dialect == Dialect::Bnf { "%i" } else { "" }
            )]
        }
        TerminalDef::Caseless(text) if has_letters(text) => {
            let classes = text
                .chars()
                .filter_map(|c| characters_of(&TerminalDef::Caseless(c.into())));
            classes
                .map(|class| class_text(dialect, &class, rule_names))
                .collect()
        }
        other => {
            let text = other.text().unwrap_or_default();
            match (dialect, quoted(text)) {
                (Dialect::Abnf, _) if fits_abnf_string(text) => {
                    vec![format!(
                        "{}\"{text}\"",
                        if has_letters(text) { "%s" } else { "" }
                    )]
                }
                (Dialect::Ebnf, Some(quoted)) => vec![quoted],
                // In BNF, `"<a>"` alone would read as a name between two bare quotes.
                (Dialect::Bnf, Some(quoted)) if has_quoted_terminal(&quoted) => vec![quoted],
                (Dialect::Ebnf, None) => text
                    .chars()
                    .map(|c| format!("#x{:X}", u32::from(c)))
                    .collect(),
                _ => vec![format!(
                    "%x{}",
                    text.chars().map(hex).collect::<Vec<_>>().join(".")
                )],
            }
        }
    };
    if literals_are_tokens && parts.len() > 1 {
        return Err(WriteError::cannot_say(
            dialect.notation(),
            format!("{:?} as one token", definition.to_string()),
        ));
    }
    Ok(parts.join(" "))
}

fn hex(character: char) -> String {
    format!("{:02X}", u32::from(character))
}

fn fits_abnf_string(text: &str) -> bool {
    text.chars().all(|c| matches!(c, ' '..='~') && c != '"')
}

fn quoted(text: &str) -> Option<String> {
    let quote = ['"', '\'']
        .into_iter()
        .find(|&quote| !text.contains(quote))?;
    let is_printable = !text.contains(|c: char| c.is_control() || (c.is_whitespace() && c != ' '));
    is_printable.then(|| format!("{quote}{text}{quote}"))
}

fn class_text(dialect: Dialect, class: &CharClass, rule_names: &HashSet<String>) -> String {
    if dialect == Dialect::Ebnf {
        return w3c_class(class, rule_names);
    }
    let ranges = class
        .ranges()
        .map(|range| match range.start() == range.end() {
            true => format!("%x{}", hex(*range.start())),
            false => format!("%x{}-{}", hex(*range.start()), hex(*range.end())),
        });
    match &ranges.collect::<Vec<_>>()[..] {
        // No character is a surrogate, so this range is the empty class.
        [] => "%xD800-DFFF".into(),
        [only] => only.clone(),
        several => format!("({})", several.join(&format!(" {} ", dialect.bar()))),
    }
}

fn w3c_class(class: &CharClass, rule_names: &HashSet<String>) -> String {
    let complement = class.complement();
    let negated = class.is_empty()
        || (class.contains('\0') && class.contains(char::MAX) && !complement.is_empty());
    let shown = if negated { &complement } else { class };
    let spelled = |end: fn(char) -> String| -> String {
        let ranges = shown
            .ranges()
            .map(|range| match range.start() == range.end() {
                true => end(*range.start()),
                false => format!("{}-{}", end(*range.start()), end(*range.end())),
            });
        ranges.collect()
    };
    // After `#x20` a digit or a letter would be read as part of the number, so codes and characters are never mixed.
    let plain = spelled(String::from);
    let is_readable = (shown.ranges())
        .all(|range| range.start().is_ascii_alphanumeric() && range.end().is_ascii_alphanumeric());
    let inside = if is_readable
        && (negated || (is_plainly_a_class(&plain) && !rule_names.contains(&plain)))
    {
        plain
    } else {
        spelled(|character| format!("#x{}", hex(character)))
    };
    format!("[{}{inside}]", if negated { "^" } else { "" })
}
