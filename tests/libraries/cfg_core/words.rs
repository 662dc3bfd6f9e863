//! Splitting a text into words.

use cfg_core::{Grammar, Input, Limits};

/// A text of this many bytes is split a machine word at a time.
const LONG_TEXT: usize = 4096;

#[test]
fn a_long_text_splits_as_the_standard_library_splits_it() {
    let grammar: Grammar = "S -> 'a' | 'ab' | 'seven77' | 'eight888'".parse().unwrap();
    let fragments = [
        "a", "ab", "seven77", "eight888", "\0", "\x1c", " ", " ", " ", "\t", "\x0b", "\r\n",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for length in LONG_TEXT..LONG_TEXT + 130 {
        let mut text: String = (0..length)
            .map(|_| fragments[random.usize(..fragments.len())])
            .collect();
        text.truncate(length);
        let input = Input::from_text(&grammar, &text, &Limits::default()).unwrap();
        assert_eq!(input.len(), text.split_whitespace().count());
        for (token, word) in text.split_whitespace().enumerate() {
            assert_eq!(input.token_text(token), word);
            assert_eq!(
                input.terminals_at(token).first().copied(),
                grammar.find_literal(word)
            );
        }
    }
}
