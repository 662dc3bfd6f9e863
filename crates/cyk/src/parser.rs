//! The engine.

use cfg_core::{
    Engine, Forest, Grammar, GrammarError, Input, Meter, ParseError, Rejection, WeightedTree,
};
use pulp::Arch;

use crate::forest;
use crate::recognize::Chart;
use crate::row::{Row, WideRow};
use crate::tables::BinaryGrammar;
use crate::weighted::Weighted;

type NarrowChart = Chart<u64>;
type WideChart = Chart<WideRow>;

/// A CYK parser. Prepare it once, and use it from any thread.
#[derive(Debug)]
pub struct Parser {
    grammar: Grammar,
    tables: BinaryGrammar,
    weighted: Weighted,
    arch: Arch,
}

impl Parser {
    /// Prepares a grammar, in time linear in its size.
    ///
    /// # Errors
    /// It never fails at present. The `Result` allows a limit on preparation to be added later.
    pub fn new(grammar: &Grammar) -> Result<Self, GrammarError> {
        Ok(Self::infallible(grammar))
    }

    /// Like `new`, for `auto`, which prepares engines lazily. It is hidden so that preparation may become fallible.
    #[doc(hidden)]
    pub fn infallible(grammar: &Grammar) -> Self {
        let _span = tracing::debug_span!("prepare", engine = "cyk").entered();
        let tables = BinaryGrammar::new(grammar.plain());
        Self {
            grammar: grammar.clone(),
            tables,
            weighted: Weighted::default(),
            arch: Arch::new(),
        }
    }

    /// Fills the chart, and returns it if the input is a sentence.
    fn accepting_chart<R: Row>(
        &self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Chart<R>, ParseError> {
        if input.first_unknown_token().is_some() {
            return Err(Rejection::new(input).into());
        }
        let chart = Chart::fill(&self.tables, input, self.arch, meter)?;
        let start = self.tables.start;
        let is_sentence = if input.is_empty() {
            self.tables.is_nullable[start.index()]
        } else {
            chart.holds(start, 0, input.len())
        };
        if is_sentence {
            Ok(chart)
        } else {
            Err(Rejection::new(input).into())
        }
    }
}

impl Engine for Parser {
    fn name(&self) -> &str {
        "cyk"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, meter: &mut Meter) -> Result<(), ParseError> {
        if input.len() < NarrowChart::SIDE {
            self.accepting_chart(input, meter).map(|_: NarrowChart| ())
        } else {
            self.accepting_chart(input, meter).map(|_: WideChart| ())
        }
    }

    fn run_parse(&self, input: &Input, meter: &mut Meter) -> Result<Forest, ParseError> {
        Ok(if input.len() < NarrowChart::SIDE {
            let chart: NarrowChart = self.accepting_chart(input, meter)?;
            forest::build(&self.tables, &chart, input, meter)?
        } else {
            let chart: WideChart = self.accepting_chart(input, meter)?;
            forest::build(&self.tables, &chart, input, meter)?
        })
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        let on_chart = self.weighted.best(&self.tables, input, self.arch, meter)?;
        on_chart.map_or_else(|| self.run_parse(input, meter)?.best(), Ok)
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        let on_chart = self
            .weighted
            .inside(&self.tables, input, self.arch, meter)?;
        on_chart.map_or_else(|| self.run_parse(input, meter)?.inside(), Ok)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns a parser for the portable code, and one for each instruction set that this processor has.
    fn parsers(grammar: &str) -> impl Iterator<Item = Parser> {
        let grammar: Grammar = grammar.parse().unwrap();
        let mut all = vec![Arch::Scalar, Arch::new()];
        #[cfg(target_arch = "x86_64")]
        all.extend(pulp::x86::V3::try_new().map(Arch::V3));
        all.into_iter().map(move |arch| Parser {
            arch,
            ..Parser::new(&grammar).unwrap()
        })
    }

    #[test]
    fn every_instruction_set_agrees_with_a_depth_counter_across_tile_edges() {
        for parser in parsers("S -> '(' S ')' S |") {
            for pairs in [31, 32, 33, 255, 256, 257, 600] {
                let depth = pairs / 3;
                let balanced = "(".repeat(depth) + &"()".repeat(pairs - depth) + &")".repeat(depth);
                assert_eq!(
                    parser.count(&balanced).unwrap(),
                    1,
                    "{:?}, {pairs} pairs",
                    parser.arch
                );
                assert!(!parser.recognize(&balanced[1..]).unwrap());
                assert!(!parser.recognize(&format!("{balanced})(")).unwrap());
            }
        }
    }

    #[test]
    fn every_instruction_set_gives_the_closed_form_of_catalan_weights() {
        for parser in parsers("S -> S S [0.4] | 'a' [0.001]") {
            // The longer input leaves the range of plain numbers.
            for leaves in [11, 70] {
                let text = "a".repeat(leaves);
                let inner = leaves as f64 - 1.0;
                let one_tree = inner * 0.4f64.ln() + leaves as f64 * 0.001f64.ln();
                let ln_catalan: f64 = (2..leaves)
                    .map(|k| ((inner + k as f64) / k as f64).ln())
                    .sum();
                assert!((parser.best(&text).unwrap().ln_weight() - one_tree).abs() < 1e-9);
                assert!((parser.inside(&text).unwrap() - one_tree - ln_catalan).abs() < 1e-9);
            }
        }
    }
}
