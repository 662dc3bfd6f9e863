//! An engine that tries every rule on every span until nothing is new. A bug can be injected into it.

use std::collections::{BTreeMap, BTreeSet};

use cfg_core::internal::BuilderTuning;
use cfg_core::{
    Count, Engine, Forest, ForestBuilder, Grammar, Input, LimitExceeded, Meter, Nonterminal,
    ParseError, Rejection, Resource, RuleId, Symbol, WeightedTree,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bug {
    None,
    /// Keeps only one split of each rule at a node.
    Drops,
    /// Counts an ambiguous input's trees once too often.
    Doubles,
    /// Lets any token match the last terminal of a rule of three symbols or more.
    Invents,
    /// Claims that splits are in order when they are in the opposite one.
    Misorders,
    Panics,
    GivesUp,
    /// Takes only the first terminal that a token matches.
    MissesOverlaps,
    /// Gives the first tree as the best.
    IgnoresWeights,
    /// Gives the best weight as the summed one.
    MaximisesInside,
    /// Expects every terminal at the first token.
    ExpectsAnything,
}

pub struct Simple {
    pub grammar: Grammar,
    pub bug: Bug,
}

type Phrase = (Nonterminal, usize, usize);

impl Simple {
    fn matches(&self, input: &Input, at: usize, symbols: &[Symbol], index: usize) -> bool {
        let terminal = symbols[index].terminal().unwrap();
        match self.bug {
            Bug::Invents if index >= 2 && index + 1 == symbols.len() => at < input.len(),
            Bug::MissesOverlaps => input.terminals_at(at).first() == Some(&terminal),
            _ => input.matches(at, terminal),
        }
    }

    /// For each k, where the first k symbols can end.
    fn reach(
        &self,
        input: &Input,
        known: &BTreeSet<Phrase>,
        symbols: &[Symbol],
        start: usize,
    ) -> Vec<BTreeSet<usize>> {
        let mut reach = vec![BTreeSet::from([start])];
        for (index, symbol) in symbols.iter().enumerate() {
            let mut ends = BTreeSet::new();
            for &at in &reach[index] {
                match symbol.nonterminal() {
                    Some(name) => ends.extend(
                        known
                            .range((name, at, 0)..(name, at + 1, 0))
                            .map(|phrase| phrase.2),
                    ),
                    None if self.matches(input, at, symbols, index) => {
                        ends.insert(at + 1);
                    }
                    None => {}
                }
            }
            reach.push(ends);
        }
        reach
    }

    fn phrases(&self, input: &Input) -> Result<BTreeSet<Phrase>, ParseError> {
        let mut known = BTreeSet::new();
        for start in (0..=input.len()).rev() {
            let mut before = usize::MAX;
            while std::mem::replace(&mut before, known.len()) != known.len() {
                for rule in self.grammar.plain().rules() {
                    let ends = self.reach(input, &known, rule.rhs(), start).pop().unwrap();
                    known.extend(ends.into_iter().map(|end| (rule.lhs(), start, end)));
                }
            }
        }
        match self.bug {
            _ if known.contains(&(self.grammar.start(), 0, input.len())) => Ok(known),
            Bug::ExpectsAnything => {
                Err(
                    Rejection::expecting(input, 0, self.grammar.terminals().collect(), false)
                        .into(),
                )
            }
            _ => Err(Rejection::new(input).into()),
        }
    }

    /// Returns the children of each split of a phrase by a rule, with the last child starting as early as it can.
    fn splits(
        &self,
        input: &Input,
        known: &BTreeSet<Phrase>,
        rule: RuleId,
        phrase: Phrase,
    ) -> Vec<Vec<Phrase>> {
        let symbols = self.grammar.plain().rule(rule).rhs();
        let reach = self.reach(input, known, symbols, phrase.1);
        let mut splits = Vec::from_iter(
            reach[symbols.len()]
                .get(&phrase.2)
                .map(|&end| (end, Vec::new())),
        );
        for (index, symbol) in symbols.iter().enumerate().rev() {
            let step = |(end, children): (usize, Vec<Phrase>)| match symbol.nonterminal() {
                None => vec![(end - 1, children)],
                Some(name) => (reach[index]
                    .iter()
                    .filter(|&&start| known.contains(&(name, start, end))))
                .map(|&start| (start, [&[(name, start, end)], &children[..]].concat()))
                .collect(),
            };
            splits = splits.into_iter().flat_map(step).collect();
        }
        splits.into_iter().map(|(_, children)| children).collect()
    }
}

impl Engine for Simple {
    fn name(&self) -> &str {
        "simple"
    }

    fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    fn run_recognize(&self, input: &Input, _: &mut Meter) -> Result<(), ParseError> {
        self.phrases(input).map(drop)
    }

    fn run_parse(&self, input: &Input, _: &mut Meter) -> Result<Forest, ParseError> {
        let known = self.phrases(input)?;
        let mut builder = ForestBuilder::new(input);
        let nodes: BTreeMap<_, _> = known
            .iter()
            .map(|&phrase| (phrase, builder.node(phrase.1..phrase.2)))
            .collect();
        let root = (self.grammar.start(), 0, input.len());
        let (mut pending, mut seen) = (vec![root], BTreeSet::from([root]));
        while let Some(phrase) = pending.pop() {
            for rule in self.grammar.plain().rules_of(phrase.0) {
                let mut splits = self.splits(input, &known, rule.id(), phrase);
                pending.extend(splits.iter().flatten().filter(|&&child| seen.insert(child)));
                let is_proper = |split: &Vec<Phrase>| {
                    split
                        .iter()
                        .all(|child| child.2 - child.1 < phrase.2 - phrase.1)
                };
                match self.bug {
                    Bug::Drops if splits.iter().all(is_proper) => splits.truncate(1),
                    Bug::Panics => assert!(splits.len() < 2, "two splits"),
                    Bug::GivesUp if splits.len() > 1 => {
                        return Err(LimitExceeded::new(Resource::Work, 1).into());
                    }
                    _ => {}
                }
                let splits: Vec<Vec<_>> = splits
                    .iter()
                    .map(|split| split.iter().map(|child| nodes[child]).collect())
                    .collect();
                if self.bug == Bug::Misorders
                    && splits.first().is_some_and(|split| split.len() == 2)
                {
                    let pairs: Vec<_> = splits.iter().map(|split| [split[0], split[1]]).collect();
                    builder.add_splits(nodes[&phrase], Some(rule.id()), &pairs);
                } else {
                    splits
                        .iter()
                        .for_each(|split| builder.add(nodes[&phrase], Some(rule.id()), split));
                }
            }
        }
        Ok(builder.build(nodes[&root]))
    }

    fn run_count(&self, input: &Input, meter: &mut Meter) -> Result<Count, ParseError> {
        let count = self.run_parse(input, meter)?.count();
        Ok(match count.to_u64() {
            Some(count @ 2..) if self.bug == Bug::Doubles => (count + 1).into(),
            _ => count,
        })
    }

    fn run_best(&self, input: &Input, meter: &mut Meter) -> Result<WeightedTree, ParseError> {
        let forest = self.run_parse(input, meter)?;
        if self.bug == Bug::IgnoresWeights {
            Ok(forest.first_tree()?.into())
        } else {
            forest.best()
        }
    }

    fn run_inside(&self, input: &Input, meter: &mut Meter) -> Result<f64, ParseError> {
        let forest = self.run_parse(input, meter)?;
        if self.bug == Bug::MaximisesInside {
            Ok(forest.best()?.ln_weight())
        } else {
            forest.inside()
        }
    }
}

pub fn contender(bug: Bug) -> cfg_crosscheck::Contender {
    cfg_crosscheck::Contender::new("simple", move |grammar| {
        Ok(Simple {
            grammar: grammar.clone(),
            bug,
        })
    })
}
