//! Turns the matches at one position into *candidates*: the possible next lexemes, in order of preference.
//!
//! A candidate is one match, or several matches of the same text that tie and so form one token of several terminals.

use std::cmp::Reverse;

use cfg_core::Terminal;
use cfg_core::internal::CompactSort;
use cfg_core::internal::lexicon::Choice;
use smallvec::SmallVec;

use crate::pattern::Neighbour;
use crate::table::{LexerRuleId, RuleTable};

/// The terminals of one token, sorted. An error token, whose text no rule matches, has none.
pub type Terminals = SmallVec<[Terminal; 4]>;

/// A match of one lexer rule. Its start is the position that was scanned.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub rule: LexerRuleId,
    pub end: usize,
    /// The rule is `nested`, and the match runs to the end of the text because the closing delimiter is missing.
    pub is_unclosed: bool,
    /// The match consumed `\z` under ANTLR's semantics, so it counts as longer than one that merely ends there.
    pub has_read_end: bool,
}

impl Match {
    pub fn new(rule: LexerRuleId, end: usize) -> Self {
        Self {
            rule,
            end,
            is_unclosed: false,
            has_read_end: false,
        }
    }
}

/// A possible next lexeme.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// The first of the tied matches. Its rule decides the lexer action and the mode changes.
    pub first: Match,
    /// The terminals of all the tied matches. It is empty for a skip or a `%more`.
    pub terminals: Terminals,
}

/// A match of a lower rank is preferred, whatever the lengths.
pub type Rank = (Reverse<i32>, LexerRuleId);

/// Returns a rule's rank: its priority, and under `%lexer ordered` its position among the rules.
pub fn rank(table: &RuleTable, rule: LexerRuleId) -> Rank {
    let is_ordered = table.lexicon.choice == Choice::Ordered;
    (
        Reverse(table.rule(rule).priority),
        if is_ordered { rule } else { 0 },
    )
}

/// Drops each literal match that ends inside a word, if a token's regular expression has a longer match.
/// So `letx` is not tokenized as `let x`.
pub fn keep_words_whole(table: &RuleTable, text: &str, matches: &mut Vec<Match>) {
    let regex_matches = matches.iter().filter(|found| {
        let rule = table.rule(found.rule);
        !rule.is_literal && rule.terminal().is_some() && !found.is_unclosed
    });
    let Some(longest) = regex_matches.map(|found| found.end).max() else {
        return;
    };
    matches.retain(|found| {
        !(found.end < longest
            && table.rule(found.rule).is_literal
            && Neighbour::before(text, found.end).is_word()
            && Neighbour::after(text, found.end).is_word())
    });
}

/// Replaces `candidates` with those that `matches` give, in order of preference.
///
/// It also sorts `matches` in that order, and removes those whose text is another rule's reserved word.
pub fn make_candidates(
    table: &RuleTable,
    matches: &mut Vec<Match>,
    candidates: &mut Vec<Candidate>,
) {
    if matches.len() > 1 {
        drop_reserved_words(table, matches);
        sort(table, matches);
    }
    candidates.clear();
    for &found in matches.iter() {
        let terminal = table.rule(found.rule).terminal();
        // Matches that tie have the same rank and length, so only the last few candidates can absorb this one.
        let mut same_length =
            (candidates.iter_mut().rev()).take_while(|candidate| candidate.first.end == found.end);
        match same_length.find(|candidate| are_tied(table, candidate.first, found)) {
            Some(tied) => {
                tied.terminals.extend(terminal);
                tied.terminals.compact_sort();
                tied.terminals.dedup();
            }
            None => candidates.push(Candidate {
                first: found,
                terminals: terminal.into_iter().collect(),
            }),
        }
    }
}

/// Drops each token match whose text is also matched by a reserved word.
fn drop_reserved_words(table: &RuleTable, matches: &mut Vec<Match>) {
    let reserved = matches
        .iter()
        .filter(|found| table.rule(found.rule).is_reserved);
    let ends: SmallVec<[usize; 4]> = reserved.map(|found| found.end).collect();
    matches.retain(|found| {
        let rule = table.rule(found.rule);
        rule.is_reserved || rule.terminal().is_none() || !ends.contains(&found.end)
    });
}

/// Sorts matches by preference, the best first.
fn sort(table: &RuleTable, matches: &mut [Match]) {
    let by_length = |found: &Match| (rank(table, found.rule), Reverse(found.end));
    match table.lexicon.choice {
        Choice::Longest => matches.compact_sort_by_key(|found| {
            let is_token = table.rule(found.rule).terminal().is_some();
            (by_length(found), found.is_unclosed, !is_token, found.rule)
        }),
        Choice::First => {
            matches.compact_sort_by_key(|found| (by_length(found), !found.has_read_end, found.rule))
        }
        Choice::Ordered => {
            matches.compact_sort_by_key(by_length);
            put_keywords_before_names(table, matches);
        }
    }
}

/// Moves each literal ahead of the first pattern of its priority that matches the very same text.
fn put_keywords_before_names(table: &RuleTable, matches: &mut [Match]) {
    for index in 0..matches.len() {
        let (end, literal) = (matches[index].end, table.rule(matches[index].rule));
        let is_name = |other: &Match| {
            let pattern = table.rule(other.rule);
            other.end == end && !pattern.is_literal && pattern.priority == literal.priority
        };
        if literal.is_literal
            && let Some(name) = matches[..index].iter().position(is_name)
        {
            matches[name..=index].rotate_right(1);
        }
    }
}

/// Returns whether two matches form one token of several terminals.
fn are_tied(table: &RuleTable, first: Match, second: Match) -> bool {
    let (left, right) = (table.rule(first.rule), table.rule(second.rule));
    table.lexicon.choice == Choice::Longest
        && (first.end, first.is_unclosed) == (second.end, second.is_unclosed)
        && left.terminal().is_some()
        && right.terminal().is_some()
        && (left.priority, &left.changes) == (right.priority, &right.changes)
}
