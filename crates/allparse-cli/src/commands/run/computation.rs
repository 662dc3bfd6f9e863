//! Formats an accepting computation. For a transition network, the stack holds the states to return to.

use allparse::automata::Automaton;
use allparse::cfg_core::{Input, ParseError};
use allparse::rtn::network::{Label, Step};
use serde_json::json;

/// Text output shows at most this many symbols of a stack, and of the remaining input.
const MAX_SYMBOLS: usize = 40;

/// Runs the automaton, and formats each configuration with `show`. Its arguments are the state, the number of tokens
/// read, and the stack with its top last. Returns `None` if the input is rejected.
fn format_configurations(
    automaton: &Automaton,
    input: &Input,
    show: impl Fn(&str, usize, &[&str]) -> String,
) -> Result<Option<String>, ParseError> {
    let (mut text, mut position, meter) = (String::new(), 0, input.meter()?);
    let mut add = |state: &str, position, stack: &[&str]| {
        text += &show(state, position, stack);
        meter.fits(4 * text.len() as u64)
    };
    match automaton {
        Automaton::Pushdown(pushdown) => {
            let Some(computation) = pushdown.run(input)? else {
                return Ok(None);
            };
            let mut stack: Vec<_> = pushdown
                .initial_stack()
                .iter()
                .rev()
                .map(|&symbol| pushdown.symbol_name(symbol))
                .collect();
            add(pushdown.name(pushdown.start()), 0, &stack)?;
            for step in computation
                .moves()
                .iter()
                .map(|&index| &pushdown.moves()[index])
            {
                position += usize::from(step.read.is_some());
                stack.truncate(stack.len() - step.pop.len());
                stack.extend(
                    step.push
                        .iter()
                        .rev()
                        .map(|&symbol| pushdown.symbol_name(symbol)),
                );
                add(pushdown.name(step.to), position, &stack)?;
            }
        }
        Automaton::Network(network) => {
            let Some(steps) = network.run(input)? else {
                return Ok(None);
            };
            let mut stack = Vec::new();
            add(network.name(network.start()), 0, &stack)?;
            for step in steps {
                let state = match step {
                    Step::Return => stack.pop().unwrap_or_default(),
                    Step::Take(arc) => match arc.label {
                        Label::Call(called) => {
                            stack.push(network.name(arc.to));
                            network.name(called)
                        }
                        label => {
                            position += usize::from(label != Label::Empty);
                            network.name(arc.to)
                        }
                    },
                };
                add(state, position, &stack)?;
            }
        }
        _ => unreachable!("this version of `allparse` has no other kind of automaton"),
    }
    Ok(Some(text))
}

/// Joins the first [`MAX_SYMBOLS`] symbols with spaces. Returns `ε` if there are none.
pub fn spaced<S: AsRef<str>>(mut symbols: impl Iterator<Item = S>) -> String {
    let shown = symbols
        .by_ref()
        .take(MAX_SYMBOLS)
        .map(|symbol| match symbol.as_ref() {
            text if text.contains(char::is_whitespace) => format!("{text:?}"),
            text => text.to_owned(),
        });
    let text = shown.collect::<Vec<_>>().join(" ");
    match symbols.next() {
        Some(_) => text + " …",
        None if text.is_empty() => "ε".into(),
        None => text,
    }
}

/// Formats one configuration on each line. Returns `None` if the input is rejected.
pub fn as_text(automaton: &Automaton, input: &Input) -> Result<Option<String>, ParseError> {
    let has_stack = !matches!(automaton, Automaton::Network(network) if network.is_finite());
    format_configurations(automaton, input, |state, position, stack| {
        let rest = spaced((position..input.len()).map(|token| input.token_text(token)));
        if has_stack {
            format!("({state}, {rest}, {})\n", spaced(stack.iter().rev()))
        } else {
            format!("({state}, {rest})\n")
        }
    })
}

/// Formats the configurations as the members of a JSON array. Returns `None` if the input is rejected.
pub fn as_json(automaton: &Automaton, input: &Input) -> Result<Option<String>, ParseError> {
    let members = format_configurations(automaton, input, |state, position, stack| {
        let stack: Vec<_> = stack.iter().rev().collect();
        format!(
            "{{\"state\":{},\"read\":{position},\"stack\":{}}},",
            json!(state),
            json!(stack)
        )
    });
    Ok(members?.map(|members| members.trim_end_matches(',').into()))
}
