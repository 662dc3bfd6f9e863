//! The *table walk*: the textbook's LR parser on one plain stack, for as long as that is enough.
//!
//! A generalised LR parser keeps all possible stacks in a graph, which costs many times what one stack does. Yet over
//! most of a program or a data file there is one stack, and each cell of the table has one action. So, like McPeak and
//! Necula's Elkhound, this parser does plain LR parsing wherever it can:
//!
//! ```text
//!              a conflict, or a reduction that meets a fork: `move_stack_to_gss`
//!   the walk  ------------------------------------------------------------------>  the graph
//!             <------------------------------------------------------------------
//!                      a token that just one stack shifts: `restart_above`
//! ```
//!
//! Coming back does not mean that the graph is a plain stack again: only its top is one node. So the walk's stack
//! continues a node of the graph, its *base*. A reduction that pops more than the walk has goes on down the graph, as
//! long as each node has just one below it, and the node where that ends becomes the base.
//!
//! Here a *row* is a state, as the table names it, and a *column* is a kind of token or a nonterminal. The forest is
//! built on the way: a reduction makes a node, whose children are the *labels* of the nonterminals that it pops.
//!
//! Invariants:
//!
//! - `entries[..=top]` is the one live stack, or its part above the base. `entries[0]` is the start state or a copy of
//!   the base, and is never popped.
//! - The top entry is at the present position, and positions never fall from one entry to the next.
//! - With a forest, `labels` has a node for each entry above the lowest that was reached by a nonterminal, in order.
//! - The walk always reaches a shift or a stop, because the table marks each reduction that could repeat as a conflict.

use cfg_chart::Lookaheads;
use cfg_core::internal::{BuilderTuning, TrialMeter};
use cfg_core::{Input, LimitExceeded, Meter, NodeId, RuleId};

use crate::glr::GlrParser;
use crate::gss::{GssEdge, GssNodeId, Level, PendingPush};
use crate::lr::items::LrState;
use crate::tables::{Action, Cells, Column, LalrTable, NextToken, Reduction, Row};

/// The hot loop does not touch the meter. It runs in *batches*, and one ends after about this many reductions, or
/// when the stack must grow.
const REDUCTIONS_PER_BATCH: usize = 1 << 14;
/// The steps of work that the meter is charged. A shift is one.
const WORK_PER_REDUCTION: usize = 2;
const INITIAL_STACK_SIZE: usize = 64;
/// A batch begins with capacity for at least this many more entries, so that it makes progress.
const MIN_SPARE_ENTRIES: usize = 2;
/// While the stack doubles, the old copy and the new take three times its size. The meter is charged twice that, as it
/// is for everything that grows.
const SIZES_WHILE_GROWING: u64 = 6;
/// The forest's size is guessed after this many tokens and this share of the input.
const SAMPLE_TOKENS: usize = 1024;
const SAMPLE_DIVISOR: usize = 16;

/// A state on the stack.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    row: Row,
    /// The tokens that were read when it was pushed. A symbol above it starts here.
    position: u32,
}

/// How a batch of the hot loop ended.
struct BatchEnd {
    /// The action that needs more than this stack, or `None` if the walk can go on.
    stop: Option<Action>,
    reductions: usize,
}

/// The parser for a grammar with whole tables. With `RECORD`, it builds the forest.
pub(crate) struct TableWalk<'a, const RECORD: bool> {
    pub(crate) glr: GlrParser<'a, &'a LalrTable, RECORD>,
    table: &'a LalrTable,
    input: &'a Input,
    /// The stack. The entries above `top` are spare, so that a push need not check whether the vector must grow.
    entries: Vec<Entry>,
    top: usize,
    /// The forest's nodes for the nonterminals on the stack. It stays empty without `RECORD`.
    labels: Vec<NodeId>,
    /// The node of the graph that the stack continues; `GssNodeId::NONE` until the graph has been used.
    base: GssNodeId,
    /// The number of tokens read.
    position: usize,
    /// The position at which the forest's final size is estimated, or `None` once memory has been reserved for it.
    sample_end: Option<usize>,
}

impl<'a, const RECORD: bool> TableWalk<'a, RECORD> {
    pub(crate) fn new(glr: GlrParser<'a, &'a LalrTable, RECORD>, input: &'a Input) -> Self {
        let table = glr.moves;
        let start = Entry {
            row: table.row(LrState::START),
            position: 0,
        };
        Self {
            glr,
            table,
            input,
            entries: vec![start; INITIAL_STACK_SIZE],
            top: 0,
            labels: Vec::new(),
            base: GssNodeId::NONE,
            position: 0,
            sample_end: Some(SAMPLE_TOKENS + input.len() / SAMPLE_DIVISOR),
        }
    }

    /// Returns the start symbol's node, or `None` if the input is rejected. Without `RECORD`, the node is
    /// `NodeId::NONE`.
    pub(crate) fn run(&mut self, meter: &mut Meter) -> Result<Option<NodeId>, LimitExceeded> {
        let mut lookaheads = Lookaheads::new(&self.glr.items.trie);
        loop {
            match self.walk(meter)? {
                Action::ERROR => return Ok(None),
                Action::ACCEPT => return Ok(Some(self.labels.pop().unwrap_or(NodeId::NONE))),
                Action::CONFLICT => {}
                reduction => {
                    if self.reduce_into_graph(reduction.rule()) {
                        continue;
                    }
                }
            }
            self.move_stack_to_gss();
            loop {
                self.step_in_graph(&mut lookaheads, meter)?;
                match self.glr.pending_pushes[..] {
                    // Nothing shifts the end of the input, so this is also where a sentence ends.
                    [] if self.position > self.input.len() => return Ok(self.glr.sentence),
                    [] => return Ok(None),
                    [only] => {
                        self.restart_above(only.below, self.table.row(only.state));
                        break;
                    }
                    _ => {}
                }
            }
        }
    }

    /// Shifts and reduces until an action needs more than this stack, and returns that action. It is an error, an
    /// accept, a conflict, or a reduction that reaches below the base.
    fn walk(&mut self, meter: &mut Meter) -> Result<Action, LimitExceeded> {
        loop {
            if self.top + MIN_SPARE_ENTRIES >= self.entries.len() {
                meter.fits(SIZES_WHILE_GROWING * self.stack_bytes())?;
                self.entries
                    .resize(2 * self.entries.len(), Entry::default());
            }
            let from = self.position;
            let BatchEnd { stop, reductions } = self.run_batch();
            let shifts = self.position - from;
            meter.discounted_work((shifts + WORK_PER_REDUCTION * reductions) as u64)?;
            if RECORD && self.sample_end.is_some_and(|end| self.position >= end) {
                self.sample_end = None;
                self.glr.forest.reserve_at_this_rate(self.position, meter);
            }
            if let Some(action) = stop {
                return Ok(action);
            }
            self.glr.forest.check(2 * self.stack_bytes(), meter)?;
        }
    }

    fn stack_bytes(&self) -> u64 {
        size_of_val(&self.entries[..]) as u64
    }

    /// The hot loop: for each token, reduce until the action is a shift, and then shift.
    ///
    /// It is one function, on local copies of the fields, so that they all stay in registers; and it is never inlined,
    /// so that no other code competes for those. It stops only between two actions, so the next batch just looks the
    /// action up again.
    #[inline(never)]
    fn run_batch(&mut self) -> BatchEnd {
        let cells = self.table.cells();
        let end_column = self.table.end_column;
        let by_rule = &self.table.reductions[..];
        let input = self.input;
        let kinds = input.kinds();
        let entries = &mut self.entries[..];
        let last_entry = entries.len() - 1;
        let labels = &mut self.labels;
        let forest = &mut self.glr.forest;
        let mut top = self.top;
        let mut position = self.position;
        let mut reductions = 0;
        // Between two actions, this is the row of the top entry.
        let mut row = entries[top].row;

        let stop = 'tokens: loop {
            let column = Column::of_token(kinds.get(position), end_column);
            let action_in = |row: Row| match column {
                Some(column) => cells.action(row, column),
                None => added_kind_action(cells, row, input, position),
            };
            let mut action = action_in(row);

            while !action.is_shift() {
                debug_assert_eq!(row, entries[top].row);
                debug_assert_eq!(entries[top].position as usize, position);
                // The row's head describes its usual reduction, so that one needs no look at the rule.
                let usual = cells.usual(row);
                let mut length = usual.length;
                let mut goto_column = usual.goto_column;
                if action != usual.action {
                    let Some(rare) = rare_reduction(by_rule, action) else {
                        break 'tokens Some(action);
                    };
                    goto_column = rare.goto_column;
                    length = rare.length;
                }

                // Pop the rule's symbols. That uncovers `origin`, the entry where the rule began.
                let Some(below) = top.checked_sub(length) else {
                    break 'tokens Some(action);
                };
                if reductions >= REDUCTIONS_PER_BATCH || below >= last_entry {
                    break 'tokens None;
                }
                let origin = entries[below];
                let span = origin.position as usize..position;
                let mut node = NodeId::NONE;
                if RECORD {
                    let rule = action.rule();
                    let first_child = labels.len() - by_rule[rule.index()].nonterminals as usize;
                    node = forest.complete(rule, span.clone(), &labels[first_child..]);
                    labels.truncate(first_child);
                }

                // Go to the state after the left side. If that state reduces a rule of one symbol, it would pop just
                // what is about to be pushed. So a chain of such rules is followed without touching the stack.
                loop {
                    row = cells.goto(origin.row, goto_column);
                    reductions += 1;
                    action = action_in(row);
                    let usual = cells.usual(row);
                    if usual.length != 1 || action != usual.action {
                        break;
                    }
                    goto_column = usual.goto_column;
                    if RECORD {
                        node = forest.complete(action.rule(), span.clone(), &[node]);
                    }
                }

                // Push the left side.
                top = below + 1;
                entries[top] = Entry {
                    row,
                    position: position as u32,
                };
                if RECORD {
                    labels.push(node);
                }
            }

            // Shift the token.
            let Some(entry) = entries.get_mut(top + 1) else {
                break None;
            };
            top += 1;
            position += 1;
            row = action.target();
            *entry = Entry {
                row,
                position: position as u32,
            };
        };
        self.top = top;
        self.position = position;
        BatchEnd { stop, reductions }
    }

    /// Starts the stack anew, with two entries: a node of the graph, and above it `row` at the present position.
    fn restart_above(&mut self, base: GssNodeId, row: Row) {
        let node = self.glr.gss.node(base);
        self.entries[0] = Entry {
            row: self.table.row(node.state),
            position: node.position,
        };
        self.entries[1] = Entry {
            row,
            position: self.position as u32,
        };
        self.base = base;
        self.top = 1;
    }

    /// Makes a reduction that pops the whole stack and some nodes of the graph, and returns whether it could. It cannot
    /// if one of those nodes has several below it, and then it changes nothing.
    fn reduce_into_graph(&mut self, rule: RuleId) -> bool {
        let reduction = self.table.reductions[rule.index()];
        debug_assert!(reduction.length > self.top);
        debug_assert_ne!(
            self.base,
            GssNodeId::NONE,
            "no rule reaches below the start state"
        );
        let gss = &self.glr.gss;
        let own_labels = self.labels.len();
        let mut origin = self.base;
        for _ in self.top..reduction.length {
            let node = gss.node(origin);
            if node.below == GssNodeId::NONE {
                self.labels.truncate(own_labels);
                return false;
            }
            node.edge.push_label(&mut self.labels);
            origin = node.below;
        }
        let origin_node = gss.node(origin);
        if RECORD {
            // The graph's labels were appended from right to left, and belong before the stack's own.
            self.labels[own_labels..].reverse();
            self.labels.rotate_left(own_labels);
            let span = origin_node.position as usize..self.position;
            let node = self.glr.forest.complete(rule, span, &self.labels);
            self.labels.clear();
            self.labels.push(node);
        }
        let origin_row = self.table.row(origin_node.state);
        let row = self.table.cells().goto(origin_row, reduction.goto_column);
        self.restart_above(origin, row);
        true
    }

    /// Moves the stack into the graph.
    ///
    /// The entries at earlier positions become nodes. The first entry at the present position becomes the graph's one
    /// pending push, so that the graph tries every action from there. Any entries above that one are empty phrases.
    /// They are dropped, and the graph pushes them again: it needs to see the edge that covers a token, as it reduces
    /// through no other.
    fn move_stack_to_gss(&mut self) {
        let gss = &mut self.glr.gss;
        let mut labels = self.labels.drain(..);
        let mut below = self.base;
        // The lowest entry is in the graph already if it is a copy of the base.
        let first_own = usize::from(self.base != GssNodeId::NONE);
        self.glr.pending_pushes.clear();
        for entry in &self.entries[first_own..=self.top] {
            let state = self.table.cells().state(entry.row);
            let label = if self.table.follows_nonterminal(state) {
                labels.next()
            } else {
                None
            };
            let node_below = gss.get(below);
            let edge = GssEdge {
                level: node_below.map_or(Level::NONE, |node| node.level),
                label: label.unwrap_or(NodeId::NONE),
            };
            let pending = PendingPush { state, below, edge };
            if entry.position as usize == self.position {
                self.glr.pending_pushes.push(pending);
                break;
            }
            let level = match node_below {
                Some(node) if node.position == entry.position => node.level,
                _ => gss.next_level(),
            };
            below = gss.push(pending, entry.position, level);
        }
        debug_assert_eq!(
            self.glr.pending_pushes.len(),
            1,
            "the top entry is at the present position"
        );
    }

    /// Lets the GLR parser make its reductions at the present position, and shift the token there.
    #[inline]
    fn step_in_graph(
        &mut self,
        lookaheads: &mut Lookaheads<'_>,
        meter: &mut Meter,
    ) -> Result<(), LimitExceeded> {
        let token = NextToken {
            terminals: self.input.terminals_at(self.position),
            lookahead: lookaheads.at(self.input, self.position),
            column: Column::of_token(self.input.kinds().get(self.position), self.table.end_column),
        };
        self.glr.step(self.position, token, meter)?;
        self.position += 1;
        Ok(())
    }
}

/// Returns the reduction of an action that is not its state's usual one, or `None` if it is not a reduction.
///
/// It is out of line so that the compiler branches on the usual reduction, which the processor can predict, instead of
/// waiting for the token's cell in order to choose between the two.
#[cold]
#[inline(never)]
fn rare_reduction(by_rule: &[Reduction], action: Action) -> Option<&Reduction> {
    by_rule.get(action.rule().index())
}

/// Returns the action for a token whose kind has no column, because a lexer matched a set of terminals that is not
/// among the grammar's own kinds.
#[cold]
#[inline(never)]
fn added_kind_action(cells: Cells<'_>, row: Row, input: &Input, token: usize) -> Action {
    cells.action_of_terminals(row, input.terminals_at(token))
}
