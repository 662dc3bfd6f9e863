//! The triple construction, which converts an automaton into a grammar. The nonterminal `p_X_q` derives what is read
//! from state p, with X on top, until X is popped and the state is q. Triples are found bottom up and written top down,
//! so none is useless.

use std::collections::{HashMap, HashSet};

use cfg_core::internal::CompactSort;
use cfg_core::{
    Grammar, GrammarBuilder, GrammarError, LimitExceeded, Limits, Nonterminal, Resource, Symbol,
};

use super::{Acceptance, Move, Pushdown, StackSymbol, State};

/// The automaton can go from the state `from` to the state `to` while it pops `top`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Triple {
    from: State,
    top: StackSymbol,
    to: State,
}

/// A move of which the first `popped` pushed symbols have been popped again, and the state by then. It is like a
/// dotted rule whose right side is the push.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress {
    move_index: usize,
    popped: usize,
    state: State,
}

impl Progress {
    /// Returns the progress after one more symbol is popped, which ends in `state`.
    fn advance(self, state: State) -> Self {
        Self {
            popped: self.popped + 1,
            state,
            ..self
        }
    }
}

/// The nonterminals of a rule's right side.
struct RightSide {
    nonterminals: Vec<Meaning>,
    /// Whether they go back to the move itself and not to a helper, so that the rule begins with what the move reads.
    starts_at_move: bool,
}

/// What a nonterminal of the new grammar stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Meaning {
    Start,
    Triple(Triple),
    /// A helper, which keeps a long push from multiplying the rules.
    Progress(Progress),
}

/// The triples and the progress that some computation achieves.
#[derive(Default)]
struct Productive {
    /// The moves that each triple can begin with.
    triples: HashMap<Triple, Vec<usize>>,
    /// The states that came before each progress.
    progress: HashMap<Progress, Vec<State>>,
}

impl Pushdown {
    /// Returns the moves, changed so that each pops one symbol, and the names of their states. The last move pushes the
    /// initial stack. A move that pops nothing needs a stack that is never empty.
    fn single_pops(&self, limits: &Limits) -> Result<(Vec<Move>, Vec<String>), LimitExceeded> {
        let mut moves = Vec::new();
        let mut names = self.states.clone();
        let mut size = 0;
        for step in &self.moves {
            let Some((&last, before)) = step.pop.split_last() else {
                size += self.stack_symbols().len() as u64 * (2 + step.push.len() as u64);
                limits.check(Resource::GrammarSize, size)?;
                let on = |top| Move {
                    pop: vec![top],
                    push: [&step.push[..], &[top]].concat(),
                    ..step.clone()
                };
                moves.extend(self.stack_symbols().map(on));
                continue;
            };
            let mut from = step.from;
            let mut read = step.read;
            for &symbol in before {
                let to = State(names.list().len() as u32);
                names.fresh(self.name(step.from));
                moves.push(Move {
                    from,
                    read: read.take(),
                    pop: vec![symbol],
                    to,
                    push: Vec::new(),
                });
                from = to;
            }
            moves.push(Move {
                from,
                read,
                pop: vec![last],
                to: step.to,
                push: step.push.clone(),
            });
        }
        let start = self.start();
        moves.push(Move {
            from: start,
            read: None,
            pop: Vec::new(),
            to: start,
            push: self.initial_stack.clone(),
        });
        Ok((moves, names.list().to_vec()))
    }

    /// Returns a grammar with the same language, and no useless rule.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the result, or the work of making it, passes `limits`.
    pub fn to_grammar(&self, limits: &Limits) -> Result<Grammar, GrammarError> {
        let pops_one_each = self.moves.iter().all(|step| step.pop.len() == 1);
        let acceptance = if pops_one_each {
            self.acceptance
        } else {
            Acceptance::FinalState
        };
        let automaton = self
            .converted_to(acceptance, limits)?
            .converted_to(Acceptance::EmptyStack, limits)?;
        let (moves, states) = automaton.single_pops(limits)?;
        let found = search(&moves, limits)?;

        let mut builder = GrammarBuilder::new();
        builder.split(self.alphabet.split());
        let start = builder.nonterminal("S");
        builder.start(start);
        let mut order = vec![(Meaning::Start, start)];
        let mut known = HashMap::<Meaning, Nonterminal>::new();
        let mut next = 0;
        while let Some(&(meaning, lhs)) = order.get(next) {
            let whole = |move_index: usize, state| Progress {
                move_index,
                popped: moves[move_index].push.len(),
                state,
            };
            let ends: Vec<Progress> = match meaning {
                Meaning::Start => (0..states.len() as u32)
                    .map(|end| whole(moves.len() - 1, State(end)))
                    .collect(),
                Meaning::Triple(triple) => found.triples[&triple]
                    .iter()
                    .map(|&index| whole(index, triple.to))
                    .collect(),
                Meaning::Progress(progress) => vec![progress],
            };
            let mut written = HashSet::new();
            for end in ends {
                for &before in found.progress.get(&end).into_iter().flatten() {
                    let RightSide {
                        nonterminals,
                        starts_at_move,
                    } = right_side(&moves, &found, end, before);
                    let read = moves[end.move_index]
                        .read
                        .filter(|_| starts_at_move)
                        .map(|read| automaton.definition(read).clone());
                    let mut rhs: Vec<Symbol> = read
                        .map(|read| builder.terminal(read).into())
                        .into_iter()
                        .collect();
                    for meaning in nonterminals {
                        rhs.push(Symbol::from(*known.entry(meaning).or_insert_with(|| {
                            let nonterminal = builder.fresh_nonterminal(&match meaning {
                                Meaning::Triple(Triple { from, top, to }) => {
                                    format!(
                                        "{}_{}_{}",
                                        states[from.index()],
                                        automaton.symbol_name(top),
                                        states[to.index()]
                                    )
                                }
                                _ => "part".to_owned(),
                            });
                            order.push((meaning, nonterminal));
                            nonterminal
                        })));
                    }
                    if written.insert(rhs.clone()) {
                        builder.rule(lhs, rhs);
                        limits.check(Resource::GrammarSize, builder.size() as u64)?;
                    }
                }
            }
            next += 1;
        }
        builder.build_within(limits)
    }
}

/// Returns the nonterminals that lead to `end` through the state `before`. It goes backwards through the push, and
/// stops at a helper where there is more than one predecessor.
fn right_side(moves: &[Move], found: &Productive, end: Progress, mut before: State) -> RightSide {
    let mut progress = end;
    let mut nonterminals = Vec::new();
    while progress.popped > 0 {
        nonterminals.push(Meaning::Triple(Triple {
            from: before,
            top: moves[progress.move_index].push[progress.popped - 1],
            to: progress.state,
        }));
        progress.popped -= 1;
        progress.state = before;
        match found.progress[&progress][..] {
            [only] => before = only,
            _ => {
                nonterminals.push(Meaning::Progress(progress));
                break;
            }
        }
    }
    nonterminals.reverse();
    RightSide {
        nonterminals,
        starts_at_move: progress.popped == 0,
    }
}

/// Finds every productive triple, with a worklist as in a chart parser.
fn search(moves: &[Move], limits: &Limits) -> Result<Productive, LimitExceeded> {
    let mut found = Productive::default();
    let mut meter = limits.meter();
    // By state and top symbol: the states in which that symbol can be popped, and the progress that waits for it.
    let mut ends: HashMap<(State, StackSymbol), Vec<State>> = HashMap::new();
    let mut waiting: HashMap<(State, StackSymbol), Vec<Progress>> = HashMap::new();
    // Each progress with the state before its last pop.
    let mut pending: Vec<(Progress, State)> = moves
        .iter()
        .enumerate()
        .rev()
        .map(|(move_index, step)| {
            (
                Progress {
                    move_index,
                    popped: 0,
                    state: step.to,
                },
                step.to,
            )
        })
        .collect();
    while let Some((progress, before)) = pending.pop() {
        meter.work(100)?;
        meter.hold(16)?;
        meter.fits(3 * size_of_val(&pending[..]) as u64)?;
        let predecessors = found.progress.entry(progress).or_default();
        predecessors.push(before);
        if predecessors.len() > 1 {
            continue;
        }
        meter.hold(400)?;
        let (step, state) = (&moves[progress.move_index], progress.state);
        if let Some(&top) = step.push.get(progress.popped) {
            waiting.entry((state, top)).or_default().push(progress);
            let known_ends = ends.get(&(state, top)).into_iter().flatten();
            pending.extend(known_ends.map(|&end| (progress.advance(end), state)));
        } else if let Some(&top) = step.pop.first() {
            let triple = Triple {
                from: step.from,
                top,
                to: state,
            };
            let first_moves = found.triples.entry(triple).or_default();
            first_moves.push(progress.move_index);
            if first_moves.len() == 1 {
                ends.entry((step.from, top)).or_default().push(state);
                let resumed = waiting.get(&(step.from, top)).into_iter().flatten();
                pending.extend(resumed.map(|progress| (progress.advance(state), step.from)));
            }
        }
    }
    for first_moves in found.triples.values_mut() {
        first_moves.compact_sort();
    }
    Ok(found)
}
