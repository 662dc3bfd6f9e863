//! The matrices and the search as text.

use cfg_automata::{spell, spell_terminal};
use cfg_core::internal::CompactSort;
use cfg_core::{Frames, Grammar, LimitExceeded, Meter, Nonterminal, Symbol};

use super::{Event, Matrices, Search};

fn name(grammar: &Grammar, symbol: Symbol) -> String {
    match symbol {
        Symbol::Nonterminal(nonterminal) => grammar.name(nonterminal).into(),
        Symbol::Terminal(terminal) => spell_terminal(grammar.definition(terminal), false),
    }
}

fn spaced(words: impl Iterator<Item = String>) -> String {
    let text = words.collect::<Vec<_>>().join(" ");
    if text.is_empty() { "ε".into() } else { text }
}

/// Adds the frames with the rules and the matrices.
pub(super) fn grammar(
    matrices: &Matrices,
    is_changed: bool,
    frames: &mut Frames,
    meter: &mut Meter,
) -> Result<(), LimitExceeded> {
    let grammar = matrices.grammar();
    frames.push_rules(
        if is_changed {
            "The rules, rewritten"
        } else {
            "The rules"
        },
        grammar,
        meter,
    )?;
    let set = |mut members: Vec<Symbol>| {
        members.compact_sort();
        members.dedup();
        format!(
            "{{{}}}",
            members
                .iter()
                .map(|&member| name(grammar, member))
                .collect::<Vec<_>>()
                .join(", ")
        )
    };
    let firsts = |row: Nonterminal| {
        grammar
            .rules_of(row)
            .filter_map(|rule| rule.rhs().first().copied())
    };
    let mut text = String::new();
    for row in grammar
        .nonterminals()
        .filter(|&row| grammar.rules_of(row).len() > 0)
    {
        meter.work(grammar.terminal_count() as u64)?;
        let (a, b) = firsts(row).partition(|first| first.terminal().is_some());
        let c = grammar
            .terminals()
            .filter(|&column| matrices.c(row, column))
            .map(Symbol::from)
            .collect();
        text += &format!(
            "{}: A = {}  B = {}  C = {}\n",
            grammar.name(row),
            set(a),
            set(b),
            set(c)
        );
        meter.fits(3 * text.len() as u64)?;
    }
    frames.push("The rows of the matrices", &text, meter)
}

/// Adds a frame for each branch, and returns whether one of them accepts.
pub(super) fn search(
    mut search: Search<'_>,
    frames: &mut Frames,
    meter: &mut Meter,
) -> Result<bool, LimitExceeded> {
    let grammar = search.matrices.grammar();
    let input = search.input.clone();
    let mut text = String::new();
    let mut branch = 0;
    let mut is_accepted = false;
    while let Some(event) = search.next(meter)? {
        let step = search.step(event, meter)?;
        let top = step
            .stack
            .last()
            .map(|&top| name(grammar, top))
            .unwrap_or_default();
        let token = |at| spell(&input.token_text(at), false);
        let remark = match event {
            Event::Expand(rule) => format!("rule {}", rule.number()),
            Event::Match => format!("read {}", token(step.position)),
            Event::Accept => {
                format!(
                    "accept: {}",
                    spaced(
                        search
                            .derivation()
                            .iter()
                            .map(|rule| rule.number().to_string())
                    )
                )
            }
            Event::TooLong(rule) => format!(
                "? rule {} makes the stack longer than the input",
                rule.number()
            ),
            Event::CannotBegin => {
                format!("? by C, {top} cannot begin with {}", token(step.position))
            }
            Event::Mismatch => format!("? {top} is not {}", token(step.position)),
            Event::InputLeft => "? the stack is empty before the input is".into(),
        };
        let stack = spaced(step.stack.iter().map(|&symbol| name(grammar, symbol)));
        let line = format!(
            "({}, {stack})  {remark}\n",
            spaced((step.position..input.len()).map(token))
        );
        meter.work(30 * line.len() as u64)?;
        text += &line;
        meter.fits(4 * text.len() as u64)?;
        if !matches!(event, Event::Expand(_) | Event::Match) {
            branch += 1;
            is_accepted |= event == Event::Accept;
            frames.push(
                format!("Branch {branch}"),
                &std::mem::take(&mut text),
                meter,
            )?;
        }
    }
    Ok(is_accepted)
}
