//! Letters and sentence texts for a grammar that has a lexer.

use std::collections::BTreeSet;
use std::ops::Range;

use cfg_core::internal::CollectByInsertion;
use cfg_core::internal::lexicon::{LexerAction, Strategy, lexicon};
use cfg_core::{Grammar, Terminal};
use cfg_scan::sampling::{PreferredMatch, Sampler};

/// Returns the terminals of each token that the lexer can make of a whole text, in any mode.
pub(super) fn tokens_of(
    grammar: &Grammar,
    sampler: &mut Sampler<'_>,
    text: &str,
) -> Vec<Vec<Terminal>> {
    let mut tokens = Vec::new();
    for mode in 0..sampler.mode_count() {
        let matches = sampler.scan(mode, text);
        let is_token = |PreferredMatch { rule, length }| {
            length == text.len() && matches!(sampler.rule(rule).action, LexerAction::Token(_))
        };
        let count = match lexicon(grammar).strategy {
            Strategy::Alone => usize::from(matches.winner.is_some_and(is_token)),
            _ => matches.tokens.len(),
        };
        tokens.extend(matches.tokens.into_iter().take(count));
    }
    tokens.dedup();
    tokens
}

/// Returns whether the lexer skips a space in its main mode.
pub(super) fn skips_spaces(sampler: &mut Sampler<'_>) -> bool {
    let winner = sampler.scan(0, " ").winner;
    winner.is_some_and(|winner| sampler.rule(winner.rule).action == LexerAction::Skip)
}

/// Returns the text and the terminals of each token that no sample text gives: the synthetic ones, such as `INDENT`,
/// and the empty token. The empty token is left out if its only terminal has a letter already, as `spelled` tells.
pub(super) fn unspelled_tokens(
    grammar: &Grammar,
    sampler: &Sampler<'_>,
    spelled: impl Fn(Terminal) -> bool,
) -> Vec<(String, Vec<Terminal>)> {
    let declared = lexicon(grammar);
    let newline = declared.indentation.map(|indentation| indentation.newline);
    let synthetic = (declared.synthetic_tokens()).map(|&terminal| {
        (
            if Some(terminal) == newline { "\n" } else { "" }.into(),
            vec![terminal],
        )
    });
    let nullable = sampler
        .rules()
        .into_iter()
        .filter_map(|rule| match rule.action {
            LexerAction::Token(terminal) => rule.is_nullable.then_some(terminal),
            LexerAction::Skip | LexerAction::More => None,
        });
    let nullable = Vec::from_iter(nullable.collect_by_insertion::<BTreeSet<_>>());
    let is_needed = nullable.len() > 1 || !nullable.iter().copied().all(spelled);
    synthetic
        .chain(is_needed.then(|| (String::new(), nullable)))
        .collect()
}

/// Joins tokens into a text, indenting each line by its block depth. Returns the text and each token's byte span.
pub(super) fn join_tokens<'t>(
    grammar: &Grammar,
    separator: &str,
    tokens: impl Iterator<Item = (&'t str, &'t [Terminal])>,
) -> (String, Vec<Range<usize>>) {
    let indentation = lexicon(grammar).indentation;
    let (mut text, mut spans) = (String::new(), Vec::new());
    let (mut depth, mut starts_line) = (0usize, true);
    for (word, terminals) in tokens {
        let ends_line =
            indentation.is_some_and(|indentation| terminals.contains(&indentation.newline));
        match indentation {
            Some(indentation) if terminals == [indentation.indent] => depth += 1,
            Some(indentation) if terminals == [indentation.dedent] => {
                depth = depth.saturating_sub(1)
            }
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
