//! Lists the candidate matches at one position in order of preference, following the definitions in the manual.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::regex::{MatchPath, Regex};
use super::spec::{GrammarSpec, LexerAction, LexerRule, ModeChange, NESTING, Pattern};

/// A match of one lexer rule.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub end: usize,
    pub outcome: LexerAction,
    /// The terminals of its token.
    pub names: BTreeSet<String>,
    pub change: Option<ModeChange>,
    /// Whether it is a nested pattern that is never closed.
    pub is_unclosed: bool,
    has_read_end: bool,
    is_literal: bool,
    is_reserved: bool,
    priority: i32,
}

/// Returns the lexer rules of a mode, including the implicit rule that skips white space.
fn lexer_rules(spec: &GrammarSpec, mode: usize) -> Vec<LexerRule> {
    let mut lexer_rules = spec.lexer_rules.clone();
    if spec.has_indentation
        || lexer_rules
            .iter()
            .all(|rule| rule.outcome != LexerAction::Skip)
    {
        lexer_rules.push(LexerRule {
            pattern: Pattern::Regex(Regex::Set(" \n")),
            outcome: LexerAction::Skip,
            mode: 0,
            change: None,
        });
    }
    lexer_rules.retain(|lexer_rule| lexer_rule.mode == mode);
    lexer_rules
}

/// Returns the end of the match that a regular expression prefers under the `matching` semantics.
fn preferred_match(regex: &Regex, matching: &str, text: &str, at: usize) -> Option<usize> {
    let paths = regex.paths(text, at);
    let backtracks =
        regex.has(|part| matches!(part, Regex::Enclosed(..) | Regex::BackReference(..)));
    let is_like_perl =
        regex.has(|part| matches!(part, Regex::Repeat(_, _, true) | Regex::Boundary));
    if backtracks || matching == "perl" || (matching.is_empty() && is_like_perl) {
        return paths.first().map(|path| path.end);
    }
    // The longest match wins, but a path that has made a lazy choice stops once an earlier path has matched.
    let mut kept: Vec<MatchPath> = Vec::new();
    for path in paths {
        let stops_it = |earlier: &MatchPath| path.lazy_from.is_some_and(|from| from <= earlier.end);
        if !kept
            .iter()
            .any(|earlier| earlier.end < path.end && stops_it(earlier))
        {
            kept.push(path);
        }
    }
    kept.iter().map(|path| path.end).max()
}

/// Whether a path that ANTLR's semantics keep reads the end of the text, which makes it longer than any other.
fn reads_end(regex: &Regex, matching: &str, text: &str, at: usize) -> bool {
    let backtracks =
        regex.has(|part| matches!(part, Regex::Enclosed(..) | Regex::BackReference(..)));
    let mut kept: Vec<MatchPath> = Vec::new();
    for path in regex.paths(text, at) {
        let stops_it = |earlier: &MatchPath| path.lazy_from.is_some_and(|from| from <= earlier.end);
        if !kept.iter().any(stops_it) {
            kept.push(path);
        }
    }
    matching == "antlr" && !backtracks && kept.iter().any(|path| path.has_read_end)
}

/// Returns the end of the nested pattern that starts at `at`, or `None` if it is never closed.
fn end_of_nesting(text: &str, at: usize) -> Option<usize> {
    let is_balanced = |&end: &usize| {
        text[at..end].matches(NESTING.0).count() == text[at..end].matches(NESTING.1).count()
    };
    (at + 1..=text.len()).find(is_balanced)
}

/// Returns the non-empty matches of one lexer rule, the longest first. Only the `complete` strategy has several.
fn matches(spec: &GrammarSpec, lexer_rule: &LexerRule, text: &str, at: usize) -> Vec<Candidate> {
    let name = match &lexer_rule.outcome {
        LexerAction::Token(name) => Some(name.clone()),
        _ => None,
    };
    let (mut ends, mut is_unclosed) = (BTreeSet::new(), false);
    match &lexer_rule.pattern {
        Pattern::Literal(word) if text[at..].starts_with(word) => ends.extend([at + word.len()]),
        Pattern::Nested if text[at..].starts_with(NESTING.0) => {
            is_unclosed = end_of_nesting(text, at).is_none();
            ends.insert(end_of_nesting(text, at).unwrap_or(text.len()));
        }
        Pattern::Regex(regex) => {
            let own = preferred_match(regex, spec.matching, text, at);
            ends.extend(own);
            for limit in
                (at..own.unwrap_or(at)).filter(|_| spec.strategy == "complete" && name.is_some())
            {
                ends.extend(preferred_match(regex, spec.matching, &text[..limit], at));
            }
        }
        _ => {}
    }
    let ranked = spec
        .priority
        .as_ref()
        .filter(|ranked| name.as_ref() == Some(&ranked.0));
    let has_read_end = matches!(&lexer_rule.pattern, Pattern::Regex(regex) if reads_end(regex, spec.matching, text, at));
    let candidate = |end| Candidate {
        has_read_end: has_read_end && end == text.len(),
        end,
        outcome: lexer_rule.outcome.clone(),
        names: name.iter().cloned().collect(),
        change: lexer_rule.change,
        is_unclosed,
        is_literal: matches!(lexer_rule.pattern, Pattern::Literal(_)),
        is_reserved: name.is_some() && name == spec.reserved,
        priority: ranked.map_or(0, |ranked| ranked.1),
    };
    ends.into_iter()
        .rev()
        .filter(|&end| end > at)
        .map(candidate)
        .collect()
}

/// Returns all candidate matches at `at`, the preferred one first.
pub fn candidates(spec: &GrammarSpec, mode: usize, text: &str, at: usize) -> Vec<Candidate> {
    let mut all: Vec<Candidate> = (lexer_rules(spec, mode).iter())
        .flat_map(|lexer_rule| matches(spec, lexer_rule, text, at))
        .collect();
    let is_token = |candidate: &Candidate| !candidate.names.is_empty();
    // A contextual lexer does not end a literal in the middle of a word that a pattern matches further.
    let others = all.clone();
    all.retain(|candidate| {
        let is_in_word = text
            .as_bytes()
            .get(candidate.end - 1..candidate.end + 1)
            .is_some_and(|pair| pair.iter().all(u8::is_ascii_alphabetic));
        let is_longer_pattern = |other: &Candidate| {
            is_token(other) && !other.is_literal && !other.is_unclosed && other.end > candidate.end
        };
        !(spec.strategy == "contextual"
            && candidate.is_literal
            && is_in_word
            && others.iter().any(is_longer_pattern))
    });
    // A reserved token excludes every other token with the same text.
    let others = all.clone();
    all.retain(|candidate| {
        let excludes = |other: &Candidate| other.is_reserved && other.end == candidate.end;
        candidate.is_reserved || !is_token(candidate) || !others.iter().any(excludes)
    });
    // The sort is stable, so the order of the declarations breaks any remaining tie.
    all.sort_by_key(|candidate| match spec.choice {
        "ordered" => (Reverse(candidate.priority), Reverse(0), false, false),
        "first" => (
            Reverse(candidate.priority),
            Reverse(candidate.end),
            !candidate.has_read_end,
            false,
        ),
        _ => (
            Reverse(candidate.priority),
            Reverse(candidate.end),
            candidate.is_unclosed,
            !is_token(candidate),
        ),
    });
    // By default, tokens that tie merge into one. Under `ordered`, a literal precedes a pattern with the same text.
    let mut candidates: Vec<Candidate> = Vec::new();
    for candidate in all {
        let is_same_text =
            |other: &Candidate| (other.end, other.priority) == (candidate.end, candidate.priority);
        let tie = candidates.iter().position(|other| {
            is_same_text(other)
                && is_token(other)
                && is_token(&candidate)
                && (other.change, other.is_unclosed) == (candidate.change, candidate.is_unclosed)
        });
        let name = (candidates.iter())
            .position(|other| is_same_text(other) && candidate.is_literal && !other.is_literal);
        match (spec.choice, tie, name) {
            ("", Some(tie), _) => candidates[tie].names.extend(candidate.names),
            ("ordered", _, Some(name)) => candidates.insert(name, candidate),
            _ => candidates.push(candidate),
        }
    }
    candidates
}

/// Returns the terminals that can match an empty token at `at`.
pub fn empty_token(spec: &GrammarSpec, mode: usize, text: &str, at: usize) -> BTreeSet<String> {
    let name = |lexer_rule: LexerRule| match (lexer_rule.pattern, lexer_rule.outcome) {
        (Pattern::Regex(regex), LexerAction::Token(name)) if spec.matching != "antlr" => {
            (regex.paths(text, at).iter().any(|path| path.end == at)).then_some(name)
        }
        _ => None,
    };
    let end = (spec.has_end && at == text.len()).then(|| "END".to_owned());
    lexer_rules(spec, mode)
        .into_iter()
        .filter_map(name)
        .chain(end)
        .collect()
}
