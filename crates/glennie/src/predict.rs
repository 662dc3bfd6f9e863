//! The plain predictive parser, which has one stack. It runs for as long as the next token allows only one move.

use cfg_chart::{Branch, Lookahead, Lookaheads, RuleTrie, StateId};
use cfg_core::{Forest, ForestBuilder, Input, LimitExceeded, Meter, Nonterminal, RuleId, Terminal};

/// The steps of work that the meter is charged, besides one for each call that is examined.
const WORK_PER_STATE: u64 = 4;
const WORK_BETWEEN_REPORTS: u64 = 1 << 16;

/// The result of the predictive parser.
pub(crate) enum Prediction {
    /// The input is a sentence. This holds its forest, if that was recorded.
    Accepted(Option<Forest>),
    Rejected,
    /// Two moves were possible, so the input needs the general parser.
    Conflict,
}

/// The move that the next token allows in a state.
enum Move<'t> {
    None,
    /// Read the token, and go to this state.
    Scan(StateId),
    /// Descend into a nonterminal.
    Call(&'t Branch<Nonterminal>),
    /// Step over a nonterminal that derives the empty string.
    SkipEmpty(&'t Branch<Nonterminal>),
    /// Complete this rule, and return to the caller.
    Return(RuleId),
    Several,
}

#[inline]
fn next_move<'t>(
    trie: &'t RuleTrie,
    state: StateId,
    terminals: &[Terminal],
    next: Lookahead<'_>,
) -> Move<'t> {
    let mut found = Move::None;
    let mut propose = |candidate| {
        found = if matches!(found, Move::None) {
            candidate
        } else {
            Move::Several
        }
    };
    let here = trie.state(state);
    if let Some(rule) = here.rule.filter(|_| next.allows(trie.follows(here.lhs))) {
        propose(Move::Return(rule));
    }
    if !here.is_leaf {
        trie.for_each_scan(state, terminals, |scan| propose(Move::Scan(scan.target)));
        for call in trie.calls(state) {
            if next.allows(trie.starts(call.symbol)) {
                propose(Move::Call(call));
            }
            if call.is_nullable && next.allows(call.guard) {
                propose(Move::SkipEmpty(call));
            }
        }
    }
    found
}

/// A nonterminal that is being parsed.
#[derive(Clone, Copy)]
struct Frame {
    state: StateId,
    start: u32,
    /// Where its children start on the stack of nodes.
    first_child: u32,
}

/// Parses an input of one or more tokens. With `RECORD`, it builds the tree.
pub(crate) fn run<const RECORD: bool>(
    trie: &RuleTrie,
    input: &Input,
    meter: &mut Meter,
) -> Result<Prediction, LimitExceeded> {
    let mut forest = ForestBuilder::new(input);
    let mut lookaheads = Lookaheads::new(trie);
    let mut frame = Frame {
        state: StateId::root(input.grammar().plain().start()),
        start: 0,
        first_child: 0,
    };
    let mut callers = Vec::new();
    let mut children = Vec::new();
    let mut work = 0;
    for position in 0..=input.len() {
        let terminals = input.terminals_at(position);
        let next = lookaheads.at(input, position);
        frame.state = loop {
            work += WORK_PER_STATE + trie.calls(frame.state).len() as u64;
            if work > WORK_BETWEEN_REPORTS {
                meter.work(std::mem::take(&mut work))?;
                forest.check(
                    2 * (size_of_val(&callers[..]) + size_of_val(&children[..])) as u64,
                    meter,
                )?;
            }
            match next_move(trie, frame.state, terminals, next) {
                Move::None => return Ok(Prediction::Rejected),
                Move::Several => return Ok(Prediction::Conflict),
                Move::Scan(target) => break target,
                Move::Call(call) => {
                    callers.push(Frame {
                        state: call.target,
                        ..frame
                    });
                    frame = Frame {
                        state: StateId::root(call.symbol),
                        start: position as u32,
                        first_child: children.len() as u32,
                    };
                }
                Move::SkipEmpty(call) => {
                    if RECORD {
                        children.push(forest.empty(call.symbol, position));
                    }
                    frame.state = call.target;
                }
                Move::Return(rule) => {
                    if RECORD {
                        let node = forest.complete(
                            rule,
                            frame.start as usize..position,
                            &children[frame.first_child as usize..],
                        );
                        children.truncate(frame.first_child as usize);
                        children.push(node);
                    }
                    match callers.pop() {
                        Some(caller) => frame = caller,
                        None if position < input.len() => return Ok(Prediction::Rejected),
                        None => {
                            return meter.work(work).map(|()| {
                                Prediction::Accepted(children.pop().map(|root| forest.build(root)))
                            });
                        }
                    }
                }
            }
        };
    }
    Ok(Prediction::Rejected)
}
