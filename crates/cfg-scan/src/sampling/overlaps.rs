//! A shortest text for each set of terminal definitions that match one text together.

use cfg_core::TerminalDef;
use rustc_hash::FxHashSet;

use super::limits;
use super::search::{Coverage, StateSearch, alphabet};
use crate::matching::Dfa;
use crate::table::RuleTable;

/// Appends to `texts` one text for each set of `definitions` that some text matches exactly, the fewest bytes first.
///
/// The definitions may come from several grammars. Each is taken as a regular language, without regard to lexer
/// options. The coverage is partial if the automaton is too large, or if a pattern has a call, a look-around, an atomic
/// group, a back-reference or a Unicode word boundary.
pub fn add_overlap_texts(definitions: &[&TerminalDef], texts: &mut Vec<String>) -> Coverage {
    let regexes: Vec<_> = definitions.iter().copied().filter_map(regex_for).collect();
    let Some(table) = RuleTable::from_regexes(&regexes) else {
        return Coverage::Partial;
    };
    // The automaton is finite, so the limits of the DFA's cache are enough.
    let search = StateSearch {
        table: &table,
        alphabet: alphabet(&table, &[]),
        char_length: char::len_utf8,
        max_transitions: usize::MAX,
        max_text_bytes: usize::MAX,
    };
    let (mut dfa, mut overlaps) = (Dfa::default(), FxHashSet::default());
    let start = dfa.start(&table, 0, "", 0);
    search.run(&mut dfa, start, &mut limits().meter(), &mut |accepting| {
        if overlaps.insert(accepting.rules.to_vec()) {
            texts.push(accepting.text.into());
        }
    })
}

/// Returns a regular expression for a terminal, or `None` for an empty class.
fn regex_for(definition: &TerminalDef) -> Option<String> {
    match definition {
        TerminalDef::Token { pattern, .. } => Some(pattern.clone()),
        TerminalDef::Literal(text) => Some(regex_syntax::escape(text)),
        TerminalDef::Caseless(text) => Some(format!("(?i:{})", regex_syntax::escape(text))),
        TerminalDef::Class(class) if !class.is_empty() => {
            let ranges = class.ranges().map(|range| {
                let (low, high) = (u32::from(*range.start()), u32::from(*range.end()));
                format!(r"\x{{{low:x}}}-\x{{{high:x}}}")
            });
            Some(format!("[{}]", ranges.collect::<String>()))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn overlaps(patterns: &[&str]) -> (Vec<String>, Coverage) {
        let token = |pattern: &&str| TerminalDef::Token {
            name: "T".into(),
            pattern: (*pattern).into(),
        };
        let definitions: Vec<_> = patterns.iter().map(token).collect();
        let mut texts = Vec::new();
        let coverage = add_overlap_texts(&Vec::from_iter(&definitions), &mut texts);
        (texts, coverage)
    }

    #[test]
    fn each_overlap_gets_its_shortest_and_most_readable_text() {
        let (texts, coverage) = overlaps(&["[a-z]+", "[0-9a-f]+?", "if"]);
        assert_eq!(texts, ["a", "g", "0", "if"]);
        assert_eq!(coverage, Coverage::Complete);
    }

    #[test]
    fn length_is_measured_in_bytes() {
        assert_eq!(overlaps(&["(€|zz)!"]).0, ["zz!"]);
        assert_eq!(overlaps(&["(é|zz)!"]).0, ["zz!"]);
        assert_eq!(overlaps(&["(é|zzz)!"]).0, ["é!"]);
    }

    #[test]
    fn look_around_and_huge_automata_give_partial_coverage() {
        for pattern in ["a(?!b)", r"a\b", "[ab]*a[ab]{17}"] {
            assert_eq!(overlaps(&[pattern]).1, Coverage::Partial, "{pattern}");
        }
    }
}
