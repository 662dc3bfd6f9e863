//! Letters and sentences of a grammar that has a lexer.

use std::collections::BTreeSet;
use std::ops::Range;

use cfg_core::internal::lexicon::{LexerAction, Strategy, lexicon};
use cfg_core::{Grammar, Terminal};
use cfg_scan::survey::Survey;

/// The terminals of each token that a text can be on its own, in any mode.
pub(super) fn tokens_of(
    grammar: &Grammar,
    survey: &mut Survey<'_>,
    text: &str,
) -> Vec<Vec<Terminal>> {
    let mut tokens = Vec::new();
    for mode in 0..survey.mode_count() {
        let reading = survey.read(mode, text);
        let is_token = |(lexeme, length)| {
            length == text.len() && matches!(survey.lexeme(lexeme).outcome, LexerAction::Token(_))
        };
        let count = match lexicon(grammar).strategy {
            Strategy::Alone => usize::from(reading.winner.is_some_and(is_token)),
            _ => reading.tokens.len(),
        };
        tokens.extend(reading.tokens.into_iter().take(count));
    }
    tokens.dedup();
    tokens
}

pub(super) fn skips_spaces(survey: &mut Survey<'_>) -> bool {
    let winner = survey.read(0, " ").winner;
    winner.is_some_and(|(lexeme, _)| survey.lexeme(lexeme).outcome == LexerAction::Skip)
}

/// The tokens that no text of their own stands for: those that the lexer makes, and the empty one. That is left out
/// where it would only repeat a terminal that is `spelled` already.
pub(super) fn unspelled_tokens(
    grammar: &Grammar,
    survey: &Survey<'_>,
    spelled: impl Fn(Terminal) -> bool,
) -> Vec<(String, Vec<Terminal>)> {
    let declared = lexicon(grammar);
    let newline = declared.indentation.map(|made| made.newline);
    let made = (declared.synthetic_tokens()).map(|&one| {
        (
            if Some(one) == newline { "\n" } else { "" }.into(),
            vec![one],
        )
    });
    let nullable = survey
        .lexemes()
        .into_iter()
        .filter_map(|lexeme| match lexeme.outcome {
            LexerAction::Token(terminal) => lexeme.is_nullable.then_some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        });
    let nullable = Vec::from_iter(nullable.collect::<BTreeSet<_>>());
    let is_needed = nullable.len() > 1 || !nullable.iter().copied().all(spelled);
    made.chain(is_needed.then(|| (String::new(), nullable)))
        .collect()
}

/// The text of some tokens, and the bytes of each. Lines are indented as their blocks ask.
pub(super) fn lay_out<'t>(
    grammar: &Grammar,
    separator: &str,
    tokens: impl Iterator<Item = (&'t str, &'t [Terminal])>,
) -> (String, Vec<Range<usize>>) {
    let indentation = lexicon(grammar).indentation;
    let (mut text, mut spans) = (String::new(), Vec::new());
    let (mut depth, mut starts_line) = (0usize, true);
    for (word, terminals) in tokens {
        let ends_line = indentation.is_some_and(|made| terminals.contains(&made.newline));
        match indentation {
            Some(made) if terminals == [made.indent] => depth += 1,
            Some(made) if terminals == [made.dedent] => depth = depth.saturating_sub(1),
            _ if word.is_empty() || ends_line => {}
            _ if std::mem::take(&mut starts_line) => text += &"  ".repeat(depth),
            _ => text += separator,
        }
        starts_line |= ends_line;
        spans.push(text.len()..text.len() + word.len());
        text += word;
    }
    (text, spans)
}
