//! Finds the shortest sentence that only one of two grammars has.

use cfg_core::{Grammar, LimitExceeded, Limits, Split};

use crate::language::{LetterGrammar, Spelling, StringTable, Vocabulary};
use crate::{InspectError, Sentence};

/// How two languages compare.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comparison {
    /// This sentence is in the first language only, and they agree on all shorter ones.
    OnlyFirst(Sentence),
    /// This sentence is in the second language only, and they agree on all shorter ones.
    OnlySecond(Sentence),
    /// Both are finite, and have the same sentences.
    Equal,
    /// They agree on all sentences up to the length that was asked for.
    Agree,
    /// They agree on all sentences shorter than `length`, where a limit stopped the search.
    #[non_exhaustive]
    Stopped {
        /// The first length that was not compared.
        length: usize,
        /// The limit that was exceeded.
        limit: LimitExceeded,
    },
}

/// Compares the sentences of two grammars, up to `max_length` tokens.
///
/// ```
/// use cfg_core::Limits;
/// use cfg_inspect::{Comparison, compare};
///
/// let (nested, balanced) = ("S -> '(' S ')' |".parse()?, "S -> '(' S ')' S |".parse()?);
/// let Comparison::OnlySecond(sentence) = compare(&nested, &balanced, 10, &Limits::default())? else { panic!() };
/// assert_eq!(sentence.text(), "( ) ( )");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`InspectError::DifferentTokens`] if one grammar reads characters and the other words,
/// [`InspectError::Approximate`] if a language depends on something that is not context-free,
/// [`InspectError::Grammar`] if a token pattern is wrong, and [`InspectError::Limit`] if a limit is passed before the
/// listing begins. After that it is [`Comparison::Stopped`].
pub fn compare(
    first: &Grammar,
    second: &Grammar,
    max_length: usize,
    limits: &Limits,
) -> Result<Comparison, InspectError> {
    let _span = tracing::debug_span!("compare").entered();
    if (reads_characters(first) && reads_words(second))
        || (reads_words(first) && reads_characters(second))
    {
        return Err(InspectError::DifferentTokens);
    }
    let [ours, theirs] = Vocabulary::shared([first, second], Spelling::Representatives, limits)?;
    let (first, second) = (
        LetterGrammar::new(first, ours, limits)?.require_exact()?,
        LetterGrammar::new(second, theirs, limits)?.require_exact()?,
    );
    let (mut ours, mut theirs) = (
        StringTable::new(&first.binary, limits),
        StringTable::new(&second.binary, limits),
    );
    while let Some(length) = ours
        .next_length(&first.binary)
        .into_iter()
        .chain(theirs.next_length(&second.binary))
        .min()
    {
        if length > max_length {
            return Ok(Comparison::Agree);
        }
        let grow = |strings: &mut StringTable, language: &LetterGrammar| match strings
            .next_length(&language.binary)
        {
            Some(next) if next == length => strings.grow(&language.binary),
            _ => Ok(()),
        };
        if let (Err(limit), _) | (_, Err(limit)) =
            rayon::join(|| grow(&mut ours, &first), || grow(&mut theirs, &second))
        {
            return Ok(Comparison::Stopped { length, limit });
        }
        // Both lists are sorted, so the smaller of the first two entries that differ is missing from the other list.
        let mut ours = ours.strings_of(&first.binary, first.binary.start, length);
        let mut theirs = theirs.strings_of(&second.binary, second.binary.start, length);
        loop {
            match (ours.next(), theirs.next()) {
                (None, None) => break,
                (ours, theirs) if ours == theirs => {}
                (Some(ours), theirs) if theirs.is_none_or(|theirs| ours < theirs) => {
                    return Ok(Comparison::OnlyFirst(first.sentence(ours)));
                }
                (_, theirs) => {
                    return Ok(Comparison::OnlySecond(
                        second.sentence(theirs.unwrap_or_default()),
                    ));
                }
            }
        }
    }
    Ok(if first.vocabulary.is_complete {
        Comparison::Equal
    } else {
        Comparison::Agree
    })
}

fn reads_characters(grammar: &Grammar) -> bool {
    grammar.split() == Split::Chars && !grammar.needs_lexer()
}

fn reads_words(grammar: &Grammar) -> bool {
    let is_word = |terminal| {
        grammar
            .definition(terminal)
            .text()
            .is_some_and(|text| text.chars().count() > 1)
    };
    grammar.needs_lexer() || (grammar.split() == Split::Words && grammar.terminals().any(is_word))
}
