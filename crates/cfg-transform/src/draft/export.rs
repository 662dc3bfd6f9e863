//! Converts a draft into a [`Grammar`]: at the end, and after each stage if steps are recorded.

use cfg_core::internal::CompactSort;
use cfg_core::{Diagnostic, Grammar, GrammarBuilder, GrammarError, Symbol};

use super::{Draft, NonterminalIndex, Origin, Production, RuleIndex, Stage, Sym};
use crate::error::TransformError;
use crate::step::Step;

/// The new grammar, and the parts of the draft that the inverse mapping needs.
pub(crate) struct Finished {
    pub(crate) grammar: Grammar,
    /// For each rule of `grammar`, its index in `rules`.
    pub(crate) rule_indices: Vec<RuleIndex>,
    /// Every rule that the draft ever had.
    pub(crate) rules: Vec<Production>,
    /// The stages that made rules, in their order.
    pub(crate) stages: Vec<Stage>,
    pub(crate) steps: Vec<Step>,
}

/// Removes the rounding error from a weight that is within a few bits of a short decimal, such as 0.1 + 0.2.
fn round_weight(weight: f64) -> f64 {
    let short = format!("{weight:.11e}").parse().unwrap_or(weight);
    if (short - weight).abs() <= weight * 8.0 * f64::EPSILON {
        short
    } else {
        weight
    }
}

impl Draft {
    /// Builds a grammar from the live rules that `shown` accepts. Also returns the draft's index of each of its rules.
    fn export(
        &self,
        start: NonterminalIndex,
        shown: impl Fn(&Production) -> bool,
    ) -> Result<(Grammar, Vec<RuleIndex>), TransformError> {
        // Every terminal keeps its id, so that an input of the old grammar is valid for the new one.
        let mut builder = GrammarBuilder::new();
        for terminal in self.source.terminals() {
            builder.terminal(self.source.definition(terminal).clone());
        }
        builder.split(self.source.split());
        builder.copy_lexer(&self.source, |terminal| {
            self.source.definition(terminal).clone()
        });
        self.source
            .skip_patterns()
            .iter()
            .for_each(|pattern| builder.skip(pattern));
        for description in self
            .source
            .nonterminals()
            .filter_map(|nonterminal| self.source.approximation(nonterminal))
        {
            let message = format!(
                "{description} is not context-free, so the new grammar may derive more than was meant"
            );
            builder.warn(Diagnostic::warning(message));
        }

        let mut built = vec![None; self.nonterminal_count()];
        let mut declare = |builder: &mut GrammarBuilder, nonterminal: NonterminalIndex| {
            *built[nonterminal].get_or_insert_with(|| builder.nonterminal(self.name(nonterminal)))
        };
        let start = declare(&mut builder, start);
        builder.start(start);
        let mut indices = Vec::new();
        for nonterminal in self.defined_nonterminals() {
            if self.rules_of(nonterminal).any(&shown) {
                declare(&mut builder, nonterminal);
                indices.extend(
                    self.live[nonterminal]
                        .iter()
                        .filter(|&&index| shown(&self.rules[index])),
                );
            }
        }
        // If no rule has changed, the rules keep their original order, and so their numbers.
        let given = |index: RuleIndex| match self.rules[index].origins.first() {
            Some(&Origin::Original(rule)) => Some(rule),
            _ => None,
        };
        if indices.iter().all(|&index| given(index).is_some()) {
            indices.compact_sort_by_key(|&index| given(index));
        }
        let mut rhs: Vec<Symbol> = Vec::new();
        for &index in &indices {
            let rule: &Production = &self.rules[index];
            if self.is_weighted() && !rule.weight.is_finite() {
                return Err(TransformError::Diverges {
                    nonterminal: self.name(self.owner(rule.lhs)).to_owned(),
                });
            }
            rhs.extend(rule.rhs.iter().map(|&symbol| match symbol {
                Sym::Nonterminal(nonterminal) => {
                    Symbol::from(declare(&mut builder, nonterminal as NonterminalIndex))
                }
                Sym::Terminal(terminal) => terminal.into(),
            }));
            let lhs = declare(&mut builder, rule.lhs);
            builder
                .rule(lhs, rhs.drain(..))
                .weight(self.is_weighted().then(|| round_weight(rule.weight)));
        }
        match builder.build_within(self.meter.limits()) {
            Ok(grammar) => Ok((grammar, indices)),
            Err(GrammarError::Limit(exceeded)) => Err(exceeded.into()),
            Err(error) => {
                unreachable!("a draft has a start symbol, and its weights were checked: {error}")
            }
        }
    }

    pub(crate) fn finish(mut self) -> Result<Finished, TransformError> {
        let (grammar, rule_indices) = self.export(self.start, |_| true)?;
        self.stages
            .pop_if(|stage| stage.first_rule == self.rules.len());
        Ok(Finished {
            grammar,
            rule_indices,
            rules: self.rules,
            stages: self.stages,
            steps: self.steps.unwrap_or_default(),
        })
    }

    /// Takes the steps recorded so far, to report them with an error.
    pub(crate) fn take_steps(&mut self) -> Vec<Step> {
        self.steps.take().unwrap_or_default()
    }

    pub(crate) fn records_steps(&self) -> bool {
        self.steps.is_some()
    }

    /// Records the grammar as a step, if steps are recorded and it has changed since the last one.
    pub(crate) fn record_step(&mut self, title: &str) -> Result<(), TransformError> {
        self.record_partial_step(title, self.start, |_| true)
    }

    /// Like [`record_step`](Self::record_step), but with the start symbol `start` and only the rules that `shown`
    /// accepts.
    pub(crate) fn record_partial_step(
        &mut self,
        title: &str,
        start: NonterminalIndex,
        shown: impl Fn(&Production) -> bool,
    ) -> Result<(), TransformError> {
        if !self.records_steps() || !std::mem::take(&mut self.changed_since_step) {
            return Ok(());
        }
        let (grammar, _) = self.export(start, shown)?;
        self.meter
            .hold(40 * (grammar.size() + grammar.terminal_count()) as u64)?;
        let step = Step {
            title: title.to_owned(),
            sets: Vec::new(),
            grammar: Some(grammar),
        };
        self.steps.get_or_insert_default().push(step);
        Ok(())
    }

    /// Records named sets of nonterminals as a step.
    pub(crate) fn record_sets(
        &mut self,
        title: &str,
        sets: impl FnOnce(&Self) -> Vec<(String, Vec<NonterminalIndex>)>,
    ) {
        if !self.records_steps() {
            return;
        }
        let spell = |nonterminals: Vec<NonterminalIndex>| {
            nonterminals
                .into_iter()
                .map(|nonterminal| self.name(nonterminal).to_owned())
                .collect()
        };
        let sets = sets(self)
            .into_iter()
            .map(|(label, nonterminals)| (label, spell(nonterminals)))
            .collect();
        self.steps.get_or_insert_default().push(Step {
            title: title.to_owned(),
            sets,
            grammar: None,
        });
    }
}
