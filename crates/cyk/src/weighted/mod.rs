//! Best trees and summed weights, on a chart of numbers.
//!
//! The rows are those of the bit chart, with a number for each bit. A sum must count each derivation once, so here the
//! ends of a start are completed in order, and within one span the symbols in topological order of the unit relation.

mod chart;
mod weights;

use std::sync::OnceLock;

use cfg_core::semiring::{Inside, Viterbi};
use cfg_core::{Input, LimitExceeded, Meter, ParseError, WeightedTree};
use chart::{Arithmetic, Chart, LogSum, MaxPlus, PlainSum};
use pulp::Arch;
use weights::Weights;

use crate::forest::{self, Cell, FilledChart};
use crate::tables::{BinaryGrammar, Production, Rhs, SymbolId};

/// The weights in each arithmetic, prepared on first use. `None` means that the forest must be used instead of a chart.
#[derive(Debug, Default)]
pub(crate) struct Weighted {
    best: OnceLock<Option<Weights>>,
    ln_sum: OnceLock<Option<Weights>>,
    sum: OnceLock<Option<Weights>>,
}

impl Weighted {
    /// Returns the logarithm of the summed weight, or `None` if it must be computed on the forest.
    pub(crate) fn inside(
        &self,
        tables: &BinaryGrammar,
        input: &Input,
        arch: Arch,
        meter: &mut Meter,
    ) -> Result<Option<f64>, LimitExceeded> {
        let prepare = || Weights::new(tables, input.grammar().plain(), Inside, |sum| sum.0);
        let Some(ln_sum) = self
            .ln_sum
            .get_or_init(prepare)
            .as_ref()
            .filter(|_| chart_fits(tables, input, meter))
        else {
            return Ok(None);
        };
        // Plain numbers take one SIMD step where logarithms take a call each, but only while they stay in range.
        if let Some(sum) = self
            .sum
            .get_or_init(|| ln_sum.exponentiated(PlainSum::is_in_range))
            && let Some(chart) = Chart::fill::<PlainSum>(tables, sum, input, arch, meter)?
        {
            return Ok(Some(chart.root().map_or(f64::NEG_INFINITY, f64::ln)));
        }
        Ok(Chart::fill::<LogSum>(tables, ln_sum, input, arch, meter)?
            .map(|chart| chart.root().unwrap_or(LogSum::ZERO)))
    }

    /// Returns the best tree, or `None` if it must be computed on the forest, as when no tree weighs more than 0.
    pub(crate) fn best(
        &self,
        tables: &BinaryGrammar,
        input: &Input,
        arch: Arch,
        meter: &mut Meter,
    ) -> Result<Option<WeightedTree>, ParseError> {
        let plain = input.grammar().plain();
        let prepare = || Weights::new(tables, plain, Viterbi, |best| best.0);
        let Some(weights) = self
            .best
            .get_or_init(prepare)
            .as_ref()
            .filter(|_| chart_fits(tables, input, meter))
        else {
            return Ok(None);
        };
        let Some(chart) = Chart::fill::<MaxPlus>(tables, weights, input, arch, meter)?
            .filter(|c| c.root().is_some())
        else {
            return Ok(None);
        };
        let mut edges = BestEdges {
            chart,
            weights,
            tables,
            keeps_cycles: false,
        };
        let mut ties = forest::build(tables, &edges, input, meter)?;
        // Ties are broken by height if the whole forest is infinite, and a cycle may be among the edges left out.
        let may_hide_a_cycle = || plain.useful_rules().any(|rule| plain.is_cyclic(rule.lhs()));
        if ties.is_ambiguous() && !ties.is_infinite() && may_hide_a_cycle() {
            edges.keeps_cycles = true;
            ties = forest::build(tables, &edges, input, meter)?;
            if !ties.is_infinite() {
                return Ok(None);
            }
        }
        ties.best().map(Some)
    }
}

/// Whether a weighted chart is likely to fit. A number takes 64 bits, so a long input does better with bits and a
/// forest.
fn chart_fits(tables: &BinaryGrammar, input: &Input, meter: &Meter) -> bool {
    let cells = (input.len() as u64).pow(2) / 2;
    !input.is_empty()
        && meter
            .fits(cells.saturating_mul(32 * (1 + u64::from(tables.nonterminals))))
            .is_ok()
}

/// A view of the chart with only the edges that tie for their node's best weight, and optionally those on a cycle.
struct BestEdges<'a> {
    chart: Chart<'a>,
    weights: &'a Weights,
    tables: &'a BinaryGrammar,
    keeps_cycles: bool,
}

impl BestEdges<'_> {
    #[inline]
    fn is_best(&self, cell: Cell, production: Production, children: f64) -> bool {
        let rule = production
            .rule
            .map_or(0.0, |rule| self.weights.rules[rule.index()]);
        Viterbi(rule + children).ties_with(Viterbi(self.chart.value(cell)))
    }
}

impl FilledChart for BestEdges<'_> {
    fn holds(&self, cell: Cell) -> bool {
        self.chart.value(cell) > MaxPlus::ZERO
    }

    fn inner_splits(
        &self,
        cell: Cell,
        production: Production,
        left: SymbolId,
        candidates: std::ops::Range<u32>,
        splits: &mut Vec<u32>,
    ) {
        let Rhs::Two(_, right) = production.rhs else {
            return;
        };
        let last_split = self
            .chart
            .last_end(left, cell.start)
            .min(candidates.end - 1);
        let is_terminal = self.tables.nonterminal(right).is_none();
        let first_split = if is_terminal { cell.end - 1 } else { 0 }.max(candidates.start);
        splits.extend((first_split..=last_split).rev().filter(|&split| {
            let (before, after) = cell.split(left, split, right);
            let after = self.chart.value(after);
            after > MaxPlus::ZERO
                && self.is_best(cell, production, self.chart.value(before) + after)
        }));
    }

    fn keeps_unit(
        &self,
        cell: Cell,
        production: Production,
        child: SymbolId,
        sibling: Option<SymbolId>,
    ) -> bool {
        let children = self.chart.value(cell.with_symbol(child))
            + sibling.map_or(0.0, |symbol| self.weights.empty[symbol.index()]);
        (self.keeps_cycles && self.weights.share_a_cycle(cell.symbol, child))
            || self.is_best(cell, production, children)
    }
}
