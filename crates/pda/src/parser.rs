//! The engine.

use std::sync::{Mutex, PoisonError};

use cfg_chart::Lookaheads;
use cfg_core::internal::BuilderTuning;
use cfg_core::{
    Engine, Forest, ForestBuilder, Grammar, GrammarError, Input, LimitExceeded, Limits, Meter,
    NodeId, ParseError, Rejection,
};

use crate::glr::GlrParser;
use crate::lr::items::Items;
use crate::tables::{LalrTable, LazyLr0, NextToken};
use crate::walk::TableWalk;

/// The default budget for whole tables: about half a second, which is enough for PostgreSQL's SQL.
const TABLE_WORK: u64 = 200_000_000;
const TABLE_BYTES: u64 = 96 << 20;
/// States made on demand are dropped after a parse if they have grown past this.
const MAX_KEPT_BYTES: usize = 256 << 20;

/// A GLR parser. Prepare it once, and use it from any thread.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    items: Items,
    whole: Option<LalrTable>,
    /// A pool from which each parse borrows, so that parallel parses never wait for each other.
    idle: Mutex<Vec<LazyLr0>>,
}

impl Parser {
    /// Prepares a grammar. It builds whole tables if they take under about half a second and 96 MiB, and otherwise
    /// builds states on demand.
    ///
    /// # Errors
    /// It never fails at present: a grammar whose tables exceed the budget gets its states on demand.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Ok(Self::infallible(grammar))
    }

    pub(crate) fn infallible(grammar: &Grammar) -> Self {
        Self::prepare(grammar, TABLE_WORK)
    }

    /// As [`new`](Self::new), spending at most `steps` of [work](Limits::with_work) on whole tables.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_table_budget(grammar: &Grammar, steps: u64) -> Result<Self, GrammarError> {
        Ok(Self::prepare(grammar, steps))
    }

    fn prepare(grammar: &Grammar, steps: u64) -> Self {
        let _span = tracing::debug_span!("prepare", engine = "pda").entered();
        let items = Items::new(grammar);
        let whole = LalrTable::new(
            grammar,
            &items,
            &Limits::default().with_work(steps).with_memory(TABLE_BYTES),
        );
        let whole = whole
            .inspect_err(|reason| tracing::debug!("LR states will be made on demand: {reason}"))
            .ok();
        Self {
            grammar: grammar.clone(),
            items,
            whole,
            idle: Mutex::default(),
        }
    }

    /// Whether its tables were built in full. Only then does it run as a plain table walk between conflicts.
    pub fn has_whole_tables(&self) -> bool {
        self.whole.is_some()
    }

    /// Parses an input, and returns the forest with its root. Without `RECORD`, neither is meaningful.
    fn run<const RECORD: bool>(
        &self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<(ForestBuilder, NodeId), ParseError> {
        let mut forest = ForestBuilder::new(input);
        if RECORD {
            // Few grammars make fewer nodes than this. The table walk soon has a better guess.
            let likely_nodes = input.len() + input.len() / 4;
            forest.reserve(likely_nodes, likely_nodes, meter);
        }
        let (forest, root) = if input.is_empty() {
            let start = self.items.start;
            let is_sentence = self.grammar.plain().is_nullable(start);
            let root = is_sentence.then(|| forest.empty(start, 0));
            (forest, root)
        } else if let Some(table) = &self.whole {
            let mut walk =
                TableWalk::<RECORD>::new(GlrParser::new(&self.items, table, forest), input);
            let root = walk.run(meter)?;
            walk.glr.report(meter)?;
            (walk.glr.forest, root)
        } else {
            let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
            let borrowed = idle().pop();
            let mut states = borrowed.unwrap_or_else(|| LazyLr0::new(&self.items));
            let glr = GlrParser::<_, RECORD>::new(&self.items, &mut states, forest);
            let outcome = run_on_demand(glr, input, meter);
            if states.bytes() < MAX_KEPT_BYTES {
                idle().push(states);
            }
            outcome?
        };
        Ok((forest, root.ok_or_else(|| Rejection::new(input))?))
    }
}

/// Parses with states that are built on demand. There is then no table walk, and the GLR parser takes every token.
fn run_on_demand<const RECORD: bool>(
    mut glr: GlrParser<'_, &mut LazyLr0, RECORD>,
    input: &Input,
    meter: &mut Meter,
) -> Result<(ForestBuilder, Option<NodeId>), LimitExceeded> {
    let mut lookaheads = Lookaheads::new(&glr.items.trie);
    let bytes_before = glr.moves.bytes();
    for position in 0..=input.len() {
        let token = NextToken {
            terminals: input.terminals_at(position),
            lookahead: lookaheads.at(input, position),
            column: None,
        };
        glr.step(position, token, meter)?;
        // The states are a shared cache, so they count only once they alone are past the limit.
        meter.fits((glr.moves.bytes() - bytes_before).saturating_sub(MAX_KEPT_BYTES) as u64)?;
        if glr.pending_pushes.is_empty() && position < input.len() {
            return Ok((glr.forest, None));
        }
    }
    glr.report(meter)?;
    Ok((glr.forest, glr.sentence))
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "pda"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        self.run::<false>(input, meter).map(drop)
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        self.run::<true>(input, meter)
            .map(|(forest, root)| forest.build(root))
    }
}
