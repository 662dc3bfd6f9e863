//! The whole LR(0) automaton, and its LALR(1) lookaheads.

use cfg_core::internal::{BitMatrix, ClosedSets, Lists, words_for};
use cfg_core::{LimitExceeded, Meter, Nonterminal, RuleId, Symbol, Terminal};

use super::items::{Item, Items, Kernels, LrState};

/// The steps of work that the meter is charged, and the memory.
const WORK_PER_STATE: u64 = 50;
const WORK_PER_BRANCH: u64 = 25;
const WORK_PER_TRACED_ITEM: u64 = 30;
const WORK_PER_RELATION: usize = 10;
const WORDS_PER_STEP: usize = 4;
const BYTES_PER_STATE: usize = 64;
const BYTES_PER_KERNEL_ITEM: usize = 12;
const BYTES_PER_RELATION: u64 = 64;

/// The LR(0) automaton. Each field has a list for each state.
#[derive(Debug)]
pub(crate) struct Lr0 {
    pub(crate) kernels: Lists<Item>,
    /// In the order of their symbols, so nonterminals first.
    pub(crate) moves: Lists<(Symbol, LrState)>,
    /// In the order of their rules.
    reductions: Lists<RuleId>,
}

impl Lr0 {
    /// Builds all states. `bytes_per_state` is what the caller will need besides, so that a large one is refused early.
    pub(crate) fn new(
        items: &Items,
        bytes_per_state: usize,
        meter: &mut Meter,
    ) -> Result<Self, LimitExceeded> {
        let mut kernels = Kernels::default();
        kernels.intern(&[]);
        let mut moves = Lists::default();
        let mut reductions = Lists::default();
        // By nonterminal: the latest state that predicts it.
        let mut predicted_in = vec![usize::MAX; items.nonterminals];
        let mut closure = Vec::new();
        let mut branches = Vec::new();
        let mut ending_rules = Vec::new();
        let mut next_kernel = Vec::new();
        // States are expanded in the order of their numbers, and interning a kernel may append a new one.
        while moves.len() < kernels.lists.len() {
            let state = moves.len();
            let kernel = &kernels.lists[state];
            closure.extend(kernel.iter().filter(|&&item| item != items.accept));
            let is_new = |called: Nonterminal| {
                std::mem::replace(&mut predicted_in[called.index()], state) != state
            };
            items.predict(kernel, &mut closure, is_new);
            branches.clear();
            if state == LrState::START.index() {
                branches.push((items.start.into(), items.accept));
            }
            for item in closure.drain(..) {
                branches.extend(items.branches(item));
                if let Some(rule) = items.trie.state(item).rule {
                    ending_rules.push(rule);
                }
            }
            meter.work(WORK_PER_STATE + WORK_PER_BRANCH * branches.len() as u64)?;
            branches.sort_unstable();
            ending_rules.sort_unstable();
            reductions.push(ending_rules.drain(..));
            moves.push(branches.chunk_by(|a, b| a.0 == b.0).map(|same_symbol| {
                next_kernel.clear();
                next_kernel.extend(same_symbol.iter().map(|&(_, after)| after));
                (same_symbol[0].0, kernels.intern(&next_kernel))
            }));
            let of_states = kernels.lists.len() * (BYTES_PER_STATE + bytes_per_state);
            let of_kernels = BYTES_PER_KERNEL_ITEM * kernels.lists.items().len();
            meter.fits((of_states + of_kernels + 2 * size_of_val(moves.items())) as u64)?;
        }
        Ok(Self {
            kernels: kernels.lists,
            moves,
            reductions,
        })
    }

    /// Returns the state after a symbol: the textbook's GOTO.
    #[inline]
    pub(crate) fn target(&self, state: LrState, symbol: Symbol) -> Option<LrState> {
        let moves = &self.moves[state.index()];
        let index = moves
            .binary_search_by_key(&symbol, |&(other, _)| other)
            .ok()?;
        Some(moves[index].1)
    }

    /// Returns the rules that end in a state, each with the index of its reduction among those of all states.
    pub(crate) fn numbered_reductions(
        &self,
        state: usize,
    ) -> impl Iterator<Item = (RuleId, usize)> {
        self.reductions[state]
            .iter()
            .copied()
            .zip(self.reductions.offset(state)..)
    }

    /// Returns the index of a move among those of all states, and its target. The move must exist.
    fn find_move(&self, state: LrState, symbol: Symbol) -> (usize, LrState) {
        let moves = &self.moves[state.index()];
        let index = moves.partition_point(|&(other, _)| other < symbol);
        debug_assert_eq!(moves[index].0, symbol);
        (self.moves.offset(state.index()) + index, moves[index].1)
    }

    /// Returns the index of a reduction among those of all states. The reduction must exist.
    fn find_reduction(&self, state: LrState, rule: RuleId) -> usize {
        let rules = &self.reductions[state.index()];
        let index = rules.partition_point(|&other| other < rule);
        debug_assert_eq!(rules[index], rule);
        self.reductions.offset(state.index()) + index
    }
}

/// The LALR(1) lookahead set of each reduction of an automaton.
#[derive(Debug)]
pub(crate) struct Lalr {
    /// The terminals of each vertex of the graph of [`relations`].
    sets: ClosedSets,
    /// The vertex of the first reduction.
    first_reduction: usize,
    /// The bit after the terminals stands for the end of the input.
    end: usize,
}

impl Lalr {
    /// Computes the sets. Each state starts with the terminals that it shifts, and they are propagated along the
    /// relations.
    pub(crate) fn new(items: &Items, lr0: &Lr0, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        let Relations { vertices, edges } = relations(items, lr0, meter)?;
        let end = items.terminals;
        let row_words = words_for(end + 1);
        meter.work((edges.len() * (WORK_PER_RELATION + row_words / WORDS_PER_STEP)) as u64)?;
        meter.fits(BitMatrix::bytes_for(vertices, end + 1))?;
        let graph = Lists::grouped(vertices, edges);
        let seeds = (0..lr0.kernels.len()).flat_map(|state| {
            let shifted = lr0.moves[state]
                .iter()
                .filter_map(|(symbol, _)| symbol.terminal());
            let accepted = lr0.kernels[state].contains(&items.accept).then_some(end);
            shifted
                .map(Terminal::index)
                .chain(accepted)
                .map(move |column| (state, column))
        });
        Ok(Self {
            sets: ClosedSets::new(&graph, end + 1, seeds),
            first_reduction: lr0.kernels.len(),
            end,
        })
    }

    /// Returns the lookaheads of a reduction, given by its index among those of all states. `None` is the end of the
    /// input.
    pub(crate) fn lookaheads(&self, reduction: usize) -> impl Iterator<Item = Option<Terminal>> {
        let columns = self.sets.members(self.first_reduction + reduction);
        columns.map(|column| (column != self.end).then_some(Terminal::from_index(column)))
    }
}

/// A graph in which each vertex inherits the terminals of its successors.
struct Relations {
    vertices: usize,
    edges: Vec<(usize, u32)>,
}

/// DeRemer and Pennello's relations *reads*, *includes* and *lookback*, as one graph. Its vertices are the states (what
/// can be read there), then the reductions (their lookaheads), then the moves on nonterminals (what can follow them).
fn relations(items: &Items, lr0: &Lr0, meter: &mut Meter) -> Result<Relations, LimitExceeded> {
    let first_reduction = lr0.kernels.len();
    let mut vertices = first_reduction + lr0.reductions.items().len();
    let mut vertex_of_move = Vec::with_capacity(lr0.moves.items().len());
    for (symbol, _) in lr0.moves.items() {
        vertex_of_move.push(vertices as u32);
        vertices += usize::from(symbol.nonterminal().is_some());
    }
    let mut edges = Vec::new();
    let mut pending = Vec::new();
    for state in 0..lr0.kernels.len() {
        for (index, &(symbol, target)) in lr0.moves[state].iter().enumerate() {
            let Symbol::Nonterminal(lhs) = symbol else {
                break;
            };
            // Reads: what can be read after the move follows it, and can be read before it if `lhs` is nullable.
            let follow = vertex_of_move[lr0.moves.offset(state) + index];
            edges.push((follow as usize, target.index() as u32));
            if items.is_nullable(lhs) {
                edges.push((state, target.index() as u32));
            }
            // The other two relations come from tracing the rules of `lhs` through the automaton from this state.
            pending.push((Item::root(lhs), LrState::from_index(state)));
            while let Some((item, at)) = pending.pop() {
                meter.work(WORK_PER_TRACED_ITEM)?;
                if let Some(rule) = items.trie.state(item).rule {
                    // Lookback.
                    edges.push((first_reduction + lr0.find_reduction(at, rule), follow));
                }
                for (symbol, after) in items.branches(item) {
                    let (index, next) = lr0.find_move(at, symbol);
                    if symbol.nonterminal().is_some() && items.can_end(after) {
                        // Includes.
                        edges.push((vertex_of_move[index] as usize, follow));
                    }
                    pending.push((after, next));
                }
            }
            meter.fits(BYTES_PER_RELATION * edges.len() as u64)?;
        }
    }
    Ok(Relations { vertices, edges })
}
