//! All readings of a text in one tree, with an `_ambig` node wherever they part: Lark's `ambiguity="explicit"`.

use std::rc::Rc;

use cfg_core::{LimitExceeded, Meter, RuleId};
use rustc_hash::FxHashMap;

use crate::parser::Parser;
use crate::sppf::{Child, FamilyId, NodeId, Sppf};
use crate::token::Token;

const STEPS_PER_VALUE: u64 = 200;
/// About what a child takes in a tree of Python's.
const BYTES_PER_VALUE: u64 = 100;

/// Makes the values of a tree.
pub trait TreeBuilder {
    /// A node or a token. Readings share them, so a clone should be cheap.
    type Value: Clone;
    /// Why none is made.
    type Error: From<LimitExceeded>;

    /// The value of a token.
    ///
    /// # Errors
    /// As the builder sees fit.
    fn token(&mut self, token: Token) -> Result<Self::Value, Self::Error>;

    /// The value of a rule, from one for each of its symbols.
    ///
    /// # Errors
    /// As the builder sees fit.
    fn node(
        &mut self,
        rule: RuleId,
        children: Vec<Self::Value>,
    ) -> Result<Self::Value, Self::Error>;

    /// An `_ambig` node.
    ///
    /// # Errors
    /// As the builder sees fit.
    fn ambiguity(&mut self, readings: Vec<Self::Value>) -> Result<Self::Value, Self::Error>;

    /// The children of a value, if it is an `_ambig` node.
    fn readings(&mut self, value: &Self::Value) -> Option<Vec<Self::Value>>;
}

/// The ways to derive a node or a family, each with a value for each symbol. A nonterminal has one way, of one value.
type Ways<V> = Rc<Vec<Vec<V>>>;

/// A node whose families are being gone through.
struct Frame<V> {
    node: NodeId,
    /// The next one last.
    families: Vec<FamilyId>,
    /// Those of the children so far of the next family.
    children: Vec<Ways<V>>,
    /// Those of the families that are done.
    ways: Vec<Vec<V>>,
    /// Some family led back to a node above it, and so the node may have more ways elsewhere.
    is_cut_short: bool,
}

struct Walk<'a, B: TreeBuilder> {
    parser: &'a Parser,
    builder: &'a mut B,
    meter: &'a mut Meter,
    of_nodes: FxHashMap<NodeId, Ways<B::Value>>,
    of_families: FxHashMap<FamilyId, Ways<B::Value>>,
}

impl Sppf {
    /// The tree of all derivations that have no cycle.
    ///
    /// # Errors
    /// The builder's, and past a limit.
    pub fn explicit<B: TreeBuilder>(
        &self,
        parser: &Parser,
        builder: &mut B,
        meter: &mut Meter,
    ) -> Result<B::Value, B::Error> {
        let weights = self.weights(parser, meter)?;
        let frame_of = |node| Frame {
            node,
            families: self.ranked(node, &weights),
            children: Vec::new(),
            ways: Vec::new(),
            is_cut_short: false,
        };
        let mut walk = Walk {
            parser,
            builder,
            meter,
            of_nodes: FxHashMap::default(),
            of_families: FxHashMap::default(),
        };
        let mut is_above = vec![false; self.node_count()];
        let mut frames = vec![frame_of(self.root)];
        loop {
            walk.meter.work(STEPS_PER_VALUE)?;
            let frame = frames.last_mut().expect("the root returns");
            is_above[frame.node as usize] = true;
            if let Some(&family) = frame.families.last() {
                let deeper = walk.step(self, frame, family, &is_above)?;
                frames.extend(deeper.map(frame_of));
                continue;
            }
            is_above[frame.node as usize] = false;
            let ways = walk.ways_of(self, frame)?;
            frames.pop();
            match (frames.last_mut(), ways) {
                (Some(parent), Some(ways)) => parent.children.push(ways),
                (Some(parent), None) => parent.give_up_family(),
                (None, ways) => {
                    return Ok(ways.expect("the root has a derivation with no cycle")[0][0].clone());
                }
            }
        }
    }
}

impl<V> Frame<V> {
    fn give_up_family(&mut self) {
        self.families.pop();
        self.children.clear();
        self.is_cut_short = true;
    }
}

impl<B: TreeBuilder> Walk<'_, B> {
    /// Goes on with a family, and returns a node that must be done first.
    fn step(
        &mut self,
        sppf: &Sppf,
        frame: &mut Frame<B::Value>,
        id: FamilyId,
        is_above: &[bool],
    ) -> Result<Option<NodeId>, B::Error> {
        if let Some(ways) = self.of_families.get(&id) {
            frame.ways.extend(ways.iter().cloned());
            frame.families.pop();
            return Ok(None);
        }
        let family = sppf.family(id);
        match family.children().nth(frame.children.len()) {
            Some(Child::Token(token)) => {
                let value = self.builder.token(sppf.token(token))?;
                frame.children.push(Rc::new(vec![vec![value]]));
            }
            Some(Child::Node(node)) if is_above[node as usize] => frame.give_up_family(),
            Some(Child::Node(node)) => match self.of_nodes.get(&node) {
                Some(ways) => frame.children.push(ways.clone()),
                None => return Ok(Some(node)),
            },
            None => {
                let mut ways = self.product(&std::mem::take(&mut frame.children))?;
                if sppf.is_whole(frame.node) {
                    ways = self
                        .readings_of(family.rule, ways)?
                        .into_iter()
                        .map(|one| vec![one])
                        .collect();
                }
                self.of_families.insert(id, Rc::new(ways));
            }
        }
        Ok(None)
    }

    /// Nothing, if every family was given up.
    fn ways_of(
        &mut self,
        sppf: &Sppf,
        frame: &mut Frame<B::Value>,
    ) -> Result<Option<Ways<B::Value>>, B::Error> {
        let mut ways = std::mem::take(&mut frame.ways);
        if ways.is_empty() {
            return Ok(None);
        }
        if sppf.is_whole(frame.node) {
            ways = vec![vec![self.one_of(ways.concat())?]];
        }
        let ways = Rc::new(ways);
        if !frame.is_cut_short {
            self.of_nodes.insert(frame.node, ways.clone());
        }
        Ok(Some(ways))
    }

    /// Each way of the first part, followed by each of the second, and so on.
    fn product(&mut self, parts: &[Ways<B::Value>]) -> Result<Vec<Vec<B::Value>>, LimitExceeded> {
        let mut ways = vec![Vec::new()];
        for part in parts {
            let values = (ways.len() * part.len()) as u64 * (ways[0].len() + part[0].len()) as u64;
            self.meter.work(STEPS_PER_VALUE * values)?;
            self.meter
                .hold(BYTES_PER_VALUE * (ways.len() * part.len()) as u64)?;
            let joined = ways
                .iter()
                .flat_map(|start| part.iter().map(move |end| [&start[..], end].concat()));
            ways = joined.collect();
        }
        Ok(ways)
    }

    fn one_of(&mut self, mut readings: Vec<B::Value>) -> Result<B::Value, B::Error> {
        match readings.len() {
            1 => Ok(readings.remove(0)),
            _ => self.builder.ambiguity(readings),
        }
    }

    /// What a family adds to the readings of its node.
    fn readings_of(
        &mut self,
        rule: RuleId,
        ways: Vec<Vec<B::Value>>,
    ) -> Result<Vec<B::Value>, B::Error> {
        let values = ways.into_iter().map(|children| self.node(rule, children));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        Ok(match &values[..] {
            [only] => self.builder.readings(only).unwrap_or(values),
            _ => values,
        })
    }

    /// Builds the node of a rule: once, or once for each derivation of the children whose ambiguity it expands.
    fn node(&mut self, rule: RuleId, children: Vec<B::Value>) -> Result<B::Value, B::Error> {
        let shape = self.parser.shape(rule).0;
        let symbol_slots = shape.slots.iter().filter(|slot| slot.is_symbol());
        let expands = symbol_slots.map(|&slot| shape.expands_ambiguity(slot));
        if !expands.clone().any(|expands| expands) {
            return self.builder.node(rule, children);
        }
        let mut parts = Vec::new();
        for (expands, child) in expands.zip(children) {
            let readings = self
                .builder
                .readings(&child)
                .map(|readings| self.flattened(readings));
            parts.push(Rc::new(match readings {
                Some(readings) if expands => readings.into_iter().map(|one| vec![one]).collect(),
                Some(readings) => vec![vec![self.builder.ambiguity(readings)?]],
                None => vec![vec![child]],
            }));
        }
        let values = self
            .product(&parts)?
            .into_iter()
            .map(|children| self.builder.node(rule, children));
        let values = values.collect::<Result<_, _>>()?;
        self.one_of(values)
    }

    fn flattened(&mut self, readings: Vec<B::Value>) -> Vec<B::Value> {
        let inner = |one: B::Value| self.builder.readings(&one).unwrap_or_else(|| vec![one]);
        readings.into_iter().flat_map(inner).collect()
    }
}
