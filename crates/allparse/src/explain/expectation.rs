//! Wording the terminals that were expected at a rejection.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use cfg_core::internal::{CollectByInsertion, CompactSort, printable};
use cfg_core::{Grammar, Nonterminal, Rejection, Terminal, TerminalDef};

/// A message names at most this many choices, and counts the others.
const MAX_CHOICES: usize = 12;
/// A nonterminal's name replaces its first terminals if they are at least this many.
pub(super) const MIN_TERMINALS_PER_RULE: usize = 3;
/// If no more terminals than this are expected, the message also lists those behind each nonterminal.
const MAX_LISTED_TERMINALS: usize = 8;
const MAX_QUOTED_CHARS: usize = 60;

/// A word of the input or of the grammar, in quotes and with its control characters escaped.
pub(super) fn quoted(text: &str) -> String {
    let start: String = text.chars().take(MAX_QUOTED_CHARS).collect();
    let escaped = start.escape_debug().to_string();
    let escaped = escaped.replace("\\\"", "\"").replace("\\'", "'");
    let quote = if text.contains('\'') { '"' } else { '\'' };
    let more = if start.len() < text.len() { "..." } else { "" };
    format!("{quote}{escaped}{more}{quote}")
}

fn terminal_name(grammar: &Grammar, terminal: Terminal) -> String {
    match grammar.plain().definition(terminal) {
        TerminalDef::Literal(text) | TerminalDef::Caseless(text) => quoted(text),
        other => other.to_string(),
    }
}

/// "a, b or c"
fn join_with_or(choices: &[String]) -> String {
    match choices {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => choices.concat(),
    }
}

fn sorted_names<'a>(
    grammar: &Grammar,
    terminals: impl IntoIterator<Item = &'a Terminal>,
) -> Vec<String> {
    let mut names: Vec<_> = terminals
        .into_iter()
        .map(|&terminal| terminal_name(grammar, terminal))
        .collect();
    names.compact_sort();
    names.dedup();
    names
}

/// "an Expr", "a Term"; and "an NP", since a name in capitals is read letter by letter.
fn with_article(name: &str) -> String {
    let is_spelled_out = name.len() <= 3 && !name.contains(char::is_lowercase);
    let vowels = if is_spelled_out {
        "AEFHILMNORSX"
    } else {
        "AEIOaeio"
    };
    let starts_with_vowel = name.starts_with(|first| vowels.contains(first))
        || name.to_lowercase().starts_with("un") && !name.to_lowercase().starts_with("uni");
    format!(
        "{} {}",
        if starts_with_vowel { "an" } else { "a" },
        printable(name.chars())
    )
}

/// Greedy set cover: chooses a few predicted nonterminals whose first terminals cover much of `rest`, and removes the
/// covered terminals from `rest`.
fn cover(
    grammar: &Grammar,
    is_at_start: bool,
    rest: &mut BTreeSet<Terminal>,
    predictions: &BTreeMap<Nonterminal, BTreeSet<Terminal>>,
) -> Vec<Nonterminal> {
    let mut chosen = Vec::new();
    while chosen.len() < MAX_CHOICES {
        // Among those that cover equally many, prefer one that is not nullable, and then any over the start symbol.
        // After that prefer the outermost, which is most often the one that is written first.
        let rank = |(&nonterminal, first): (&Nonterminal, &BTreeSet<Terminal>)| {
            let first_rule = grammar.rules_of(nonterminal).next().map(|rule| rule.id());
            let specificity = (
                !grammar.is_nullable(nonterminal),
                !(is_at_start && nonterminal == grammar.start()),
            );
            (
                first.intersection(rest).count(),
                specificity,
                Reverse(first_rule),
                nonterminal,
            )
        };
        match predictions.iter().map(rank).max() {
            Some((covered, .., best)) if covered >= MIN_TERMINALS_PER_RULE => {
                rest.retain(|terminal| !predictions[&best].contains(terminal));
                chosen.push(best);
            }
            _ => break,
        }
    }
    chosen
}

/// Returns the "expected …" note of a rejection, or `None` if the rejection does not know what was expected.
pub(super) fn expectation(
    grammar: &Grammar,
    rejection: &Rejection,
    predictions: &BTreeMap<Nonterminal, BTreeSet<Terminal>>,
) -> Option<String> {
    let expected = rejection.expected()?;
    let mut rest: BTreeSet<_> = expected.iter().copied().collect_by_insertion();
    let rules = cover(
        grammar,
        rejection.token() == Some(0),
        &mut rest,
        predictions,
    );
    let mut choices: Vec<_> = rules
        .iter()
        .map(|&rule| with_article(grammar.name(rule)))
        .collect();
    choices.extend(sorted_names(grammar, &rest));
    if choices.len() > MAX_CHOICES + 1 {
        let more = choices.split_off(MAX_CHOICES).len();
        choices.push(format!("{more} more"));
    }
    if rejection.expects_end() {
        choices.push("the end of the input".into());
    }
    if choices.is_empty() {
        return Some("the grammar has no sentence at all; `allparse check` says why".into());
    }
    let mut text = format!("expected {}", join_with_or(&choices));
    for rule in rules
        .iter()
        .filter(|_| expected.len() <= MAX_LISTED_TERMINALS)
    {
        let first = predictions[rule]
            .iter()
            .filter(|terminal| expected.contains(terminal));
        let name = with_article(grammar.name(*rule));
        text += &format!(
            "\n{name} starts with {}",
            join_with_or(&sorted_names(grammar, first))
        );
    }
    Some(text)
}
