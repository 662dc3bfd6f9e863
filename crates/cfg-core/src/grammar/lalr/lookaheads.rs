//! The LALR(1) lookahead set of each reduction, by the method of DeRemer and Pennello (1982).
//!
//! A *goto* is a transition on a nonterminal. The tokens that can follow a goto come from two relations:
//!
//! - *reads*: the tokens that can be shifted after it, also after nullable nonterminals;
//! - *includes*: if its nonterminal ends a rule (or only nullable symbols come after it), the tokens that follow the
//!   goto on the left side of that rule.
//!
//! A third relation, *lookback*, links a reduction to each goto that the parser can take after it. The lookahead set of
//! the reduction is the union of what can follow those gotos.

use super::LalrOptions;
use super::lr0::{LalrState, Lr0, Lr0Item};
use crate::base::bits::{BitMatrix, words_for};
use crate::{Grammar, LimitExceeded, Lists, Meter, Nonterminal, Symbol};

const STEPS_PER_SYMBOL: u64 = 10;

/// Returns a matrix with a row for each reduction, and a column for each terminal and for the end of the input.
pub(super) fn compute(
    grammar: &Grammar,
    options: &LalrOptions<'_>,
    lr0: &Lr0,
    kernels: &Lists<Lr0Item>,
    meter: &mut Meter,
) -> Result<BitMatrix, LimitExceeded> {
    let gotos = Gotos::new(lr0);
    let mut follow = gotos.read_sets(grammar, options.starts, meter)?;
    let relations = gotos.trace_rules(grammar, options, kernels, meter)?;
    follow.close_over(&Lists::from_pairs(gotos.all.len(), &relations.includes));

    let mut lookaheads = empty_sets(lr0.reduction_count(), grammar, meter)?;
    meter.work((relations.lookback.len() * words_for(grammar.terminal_count() + 1)) as u64)?;
    for (reduction, goto) in relations.lookback {
        lookaheads
            .row_mut(reduction as usize)
            .union_with(&follow.row(goto as usize));
    }
    Ok(lookaheads)
}

/// Creates `count` empty sets of tokens, and charges their memory.
fn empty_sets(
    count: usize,
    grammar: &Grammar,
    meter: &mut Meter,
) -> Result<BitMatrix, LimitExceeded> {
    let columns = grammar.terminal_count() + 1;
    meter.hold(BitMatrix::bytes_for(count, columns))?;
    Ok(BitMatrix::new(count, columns))
}

#[derive(Clone, Copy)]
struct Goto {
    from: LalrState,
    nonterminal: Nonterminal,
    to: LalrState,
}

/// The gotos of an automaton, numbered state by state.
struct Gotos<'a> {
    lr0: &'a Lr0,
    all: Vec<Goto>,
    /// The number of the first goto of each state.
    first_of_state: Vec<usize>,
}

#[derive(Default)]
struct Relations {
    /// Pairs of gotos. Whatever follows the second also follows the first.
    includes: Vec<(u32, u32)>,
    /// Pairs of a reduction and a goto that can be taken after it.
    lookback: Vec<(u32, u32)>,
}

impl<'a> Gotos<'a> {
    fn new(lr0: &'a Lr0) -> Self {
        let (mut all, mut first_of_state) = (Vec::new(), Vec::new());
        for from in lr0.states() {
            first_of_state.push(all.len());
            for &(symbol, to) in lr0.transitions(from) {
                // Transitions on nonterminals come first.
                let Symbol::Nonterminal(nonterminal) = symbol else {
                    break;
                };
                all.push(Goto {
                    from,
                    nonterminal,
                    to,
                });
            }
        }
        Self {
            lr0,
            all,
            first_of_state,
        }
    }

    /// Returns the number of a goto, which must exist.
    fn index(&self, from: LalrState, nonterminal: Nonterminal) -> u32 {
        let offset = self.lr0.find_transition(from, nonterminal.into());
        (self.first_of_state[from.index()] + offset.expect("the state has this goto")) as u32
    }

    /// Returns the tokens that each goto reads.
    fn read_sets(
        &self,
        grammar: &Grammar,
        starts: &[Nonterminal],
        meter: &mut Meter,
    ) -> Result<BitMatrix, LimitExceeded> {
        let mut sets = empty_sets(self.all.len(), grammar, meter)?;
        let mut reads = Vec::new();
        for (index, goto) in self.all.iter().enumerate() {
            let transitions = self.lr0.transitions(goto.to);
            meter.work(transitions.len() as u64)?;
            for &(symbol, _) in transitions {
                match symbol {
                    Symbol::Terminal(terminal) => sets.insert(index, terminal.index()),
                    Symbol::Nonterminal(next) if grammar.is_nullable(next) => {
                        reads.push((index as u32, self.index(goto.to, next)));
                    }
                    Symbol::Nonterminal(_) => {}
                }
            }
            // The end of the input follows a start symbol in its own start state.
            if starts.get(goto.from.index()) == Some(&goto.nonterminal) {
                sets.insert(index, grammar.terminal_count());
            }
        }
        sets.close_over(&Lists::from_pairs(self.all.len(), &reads));
        Ok(sets)
    }

    /// Finds *includes* and *lookback*, by tracing the rules of each goto's nonterminal from the goto's source state.
    fn trace_rules(
        &self,
        grammar: &Grammar,
        options: &LalrOptions<'_>,
        kernels: &Lists<Lr0Item>,
        meter: &mut Meter,
    ) -> Result<Relations, LimitExceeded> {
        let mut relations = Relations::default();
        // Most rules that are traced are short, so the first transition from the source state is worth a direct lookup.
        // This table gives the offset of each symbol's transition there. Its other entries are stale.
        let mut offsets = vec![0; grammar.nonterminal_count() + grammar.terminal_count()];
        let slot = |symbol: Symbol| match symbol {
            Symbol::Nonterminal(nonterminal) => nonterminal.index(),
            Symbol::Terminal(terminal) => grammar.nonterminal_count() + terminal.index(),
        };
        for (index, goto) in (0..).zip(&self.all) {
            if index as usize == self.first_of_state[goto.from.index()] {
                for (offset, &(symbol, _)) in self.lr0.transitions(goto.from).iter().enumerate() {
                    offsets[slot(symbol)] = offset;
                }
            }
            let rules = options.rules_of(grammar, goto.nonterminal);
            let predicted = rules.map(|rule| Lr0Item {
                rule: rule.id(),
                dot: 0,
            });
            let kernel = if options.traces_kernel_items {
                &kernels[goto.from.index()]
            } else {
                &[]
            };
            let has_same_lhs = |item: &Lr0Item| grammar.rule(item.rule).lhs() == goto.nonterminal;
            for item in predicted.chain(kernel.iter().copied().filter(has_same_lhs)) {
                let rest = &grammar.rule(item.rule).rhs()[item.dot as usize..];
                meter.work(STEPS_PER_SYMBOL * (1 + rest.len() as u64))?;
                // A symbol can end the rule if it is the last that is not nullable, or comes after that one.
                let last_required = rest
                    .iter()
                    .rposition(|&symbol| !grammar.is_nullable(symbol));
                let mut state = goto.from;
                for (position, &symbol) in rest.iter().enumerate() {
                    let offset = match position {
                        0 => offsets[slot(symbol)],
                        _ => (self.lr0.find_transition(state, symbol))
                            .expect("a state has a transition for each of its items"),
                    };
                    if symbol.nonterminal().is_some() && position >= last_required.unwrap_or(0) {
                        let inner = self.first_of_state[state.index()] + offset;
                        relations.includes.push((inner as u32, index));
                    }
                    let (on, target) = self.lr0.transitions(state)[offset];
                    debug_assert_eq!(on, symbol);
                    state = target;
                }
                // A kernel item started in an earlier state, so its reduction does not lead to this goto.
                if item.dot == 0 {
                    let reduction = self
                        .lr0
                        .reductions(state)
                        .find(|reduction| reduction.rule == item.rule);
                    let reduction = reduction.expect("the rule is complete after its last symbol");
                    relations.lookback.push((reduction.index as u32, index));
                }
            }
            // The vectors grow by doubling.
            let pairs = relations.includes.len() + relations.lookback.len();
            meter.fits((2 * pairs * size_of::<(u32, u32)>()) as u64)?;
        }
        Ok(relations)
    }
}
