//! Advice for a rejection whose likely cause is the lexer.

use cfg_core::internal::lexicon::{LexicalErrorKind, Matching, Strategy, lexical_errors, lexicon};
use cfg_core::{Grammar, Input, LexerOption, Limits, Position, Rejection, Source};
use cfg_lexer::Lexer;

/// The lexer that a grammar would have under `%lexer contextual`.
#[derive(Debug)]
pub(super) struct ContextualLexer(Lexer);

impl ContextualLexer {
    /// Returns `None` if the grammar has no lexer, has that one already, or follows another tool's.
    pub(super) fn new(grammar: &Grammar) -> Option<Self> {
        let declared = lexicon(grammar);
        if !grammar.needs_lexer()
            || (declared.strategy, declared.matching) != (Strategy::Alone, Matching::Longest)
        {
            return None;
        }
        let mut builder = grammar.to_builder();
        builder.lexer_option(LexerOption::Contextual);
        Lexer::new(&builder.build().ok()?).ok().map(Self)
    }

    pub(super) fn accepts(&self, text: &str, limits: &Limits) -> bool {
        matches!(self.0.prefix(text, limits), Ok(Some(prefix)) if prefix.can_end())
    }
}

/// Points out a comment that never closes. Its text was read as tokens, which may be what is rejected further on.
pub(super) fn unclosed_comment(
    rejection: &Rejection,
    input: &Input,
    source: &Source<'_>,
) -> Option<String> {
    let token = rejection.token()?;
    let offset = input.byte_span(token..token)?.start;
    let comment = (lexical_errors(input).iter()).find(|lexical_error| {
        lexical_error.kind == LexicalErrorKind::Unclosed(None) && lexical_error.byte <= offset
    })?;
    let before = input.text()?[..comment.byte].trim_start_matches('\u{feff}');
    let start = Position::of_offset(before, before.len());
    let start = Position::new(source.first_line() + start.line() - 1, start.column());
    Some(format!("a comment starts at {start}, and never closes"))
}
