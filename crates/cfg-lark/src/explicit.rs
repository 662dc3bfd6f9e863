//! Builds Lark's `ambiguity="explicit"` tree: all derivations of a text, with an `_ambig` node wherever they differ.

use std::rc::Rc;

use cfg_core::{LimitExceeded, Meter, RuleId};
use rustc_hash::FxHashMap;

use crate::parser::Parser;
use crate::sppf::{Child, FamilyId, NodeId, Sppf};
use crate::token::Token;

const STEPS_PER_VALUE: u64 = 200;
/// The approximate size of one child in a Python tree.
const BYTES_PER_VALUE: u64 = 100;

/// Builds the values of a tree.
pub trait TreeBuilder {
    /// A node or a token. Derivations share values, so a clone should be cheap.
    type Value: Clone;
    /// The error for a value that cannot be built.
    type Error: From<LimitExceeded>;

    /// Builds the value of a token.
    ///
    /// # Errors
    /// As the builder sees fit.
    fn token(&mut self, token: Token) -> Result<Self::Value, Self::Error>;

    /// Builds the value of a rule, from one value for each of its symbols.
    ///
    /// # Errors
    /// As the builder sees fit.
    fn node(
        &mut self,
        rule: RuleId,
        children: Vec<Self::Value>,
    ) -> Result<Self::Value, Self::Error>;

    /// Builds an `_ambig` node.
    ///
    /// # Errors
    /// As the builder sees fit.
    fn ambiguity(&mut self, alternatives: Vec<Self::Value>) -> Result<Self::Value, Self::Error>;

    /// Returns the children of an `_ambig` node, or `None` for any other value.
    fn alternatives(&mut self, value: &Self::Value) -> Option<Vec<Self::Value>>;
}

/// The derivations of a node or a family, each as a sequence with one value per symbol. A symbol node has a single
/// sequence of one value, which may be an `_ambig` node.
type Derivations<V> = Rc<Vec<Vec<V>>>;

/// A node on the stack of the depth-first walk.
struct Frame<V> {
    node: NodeId,
    /// The families that remain, with the next one last.
    families: Vec<FamilyId>,
    /// The derivations of the children of the next family that are done so far.
    children: Vec<Derivations<V>>,
    /// The derivations of the families that are done.
    derivations: Vec<Vec<V>>,
    /// A family was skipped because it led to an ancestor. The node may have more derivations under other ancestors,
    /// so its result is not memoized.
    has_skipped_family: bool,
}

/// The builder, and the memoized results of the walk.
struct ExplicitWalk<'a, B: TreeBuilder> {
    parser: &'a Parser,
    builder: &'a mut B,
    meter: &'a mut Meter,
    node_memo: FxHashMap<NodeId, Derivations<B::Value>>,
    family_memo: FxHashMap<FamilyId, Derivations<B::Value>>,
}

impl Sppf {
    /// Builds the tree of all derivations that have no cycle.
    ///
    /// # Errors
    /// If the builder fails, or past a limit.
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
            derivations: Vec::new(),
            has_skipped_family: false,
        };
        let mut walk = ExplicitWalk {
            parser,
            builder,
            meter,
            node_memo: FxHashMap::default(),
            family_memo: FxHashMap::default(),
        };
        let mut is_ancestor = vec![false; self.node_count()];
        let mut frames = vec![frame_of(self.root)];
        loop {
            walk.meter.work(STEPS_PER_VALUE)?;
            let frame = frames.last_mut().expect("the root returns");
            is_ancestor[frame.node as usize] = true;
            if let Some(&family) = frame.families.last() {
                let deeper = walk.step(self, frame, family, &is_ancestor)?;
                frames.extend(deeper.map(frame_of));
                continue;
            }
            // All families are done, so pass the node's derivations to its parent.
            is_ancestor[frame.node as usize] = false;
            let derivations = walk.finish_node(self, frame)?;
            frames.pop();
            match (frames.last_mut(), derivations) {
                (Some(parent), Some(derivations)) => parent.children.push(derivations),
                (Some(parent), None) => parent.skip_family(),
                (None, derivations) => {
                    return Ok(
                        derivations.expect("the root has a derivation with no cycle")[0][0].clone(),
                    );
                }
            }
        }
    }
}

impl<V> Frame<V> {
    /// Abandons the current family, which leads to a cycle.
    fn skip_family(&mut self) {
        self.families.pop();
        self.children.clear();
        self.has_skipped_family = true;
    }
}

impl<B: TreeBuilder> ExplicitWalk<'_, B> {
    /// Makes one step of progress on a family. Returns a child node if that must be built first.
    fn step(
        &mut self,
        sppf: &Sppf,
        frame: &mut Frame<B::Value>,
        id: FamilyId,
        is_ancestor: &[bool],
    ) -> Result<Option<NodeId>, B::Error> {
        if let Some(derivations) = self.family_memo.get(&id) {
            // This also ends a family that the previous call finished, in the last arm below.
            frame.derivations.extend(derivations.iter().cloned());
            frame.families.pop();
            return Ok(None);
        }
        let family = sppf.family(id);
        match family.children().nth(frame.children.len()) {
            Some(Child::Token(token)) => {
                let value = self.builder.token(sppf.token(token))?;
                frame.children.push(Rc::new(vec![vec![value]]));
            }
            Some(Child::Node(node)) if is_ancestor[node as usize] => frame.skip_family(),
            Some(Child::Node(node)) => match self.node_memo.get(&node) {
                Some(derivations) => frame.children.push(derivations.clone()),
                None => return Ok(Some(node)),
            },
            None => {
                let mut derivations = self.product(&std::mem::take(&mut frame.children))?;
                if sppf.is_symbol_node(frame.node) {
                    derivations = self
                        .family_values(family.rule, derivations)?
                        .into_iter()
                        .map(|value| vec![value])
                        .collect();
                }
                self.family_memo.insert(id, Rc::new(derivations));
            }
        }
        Ok(None)
    }

    /// Returns the derivations of a node whose families are all done, or `None` if every family was skipped.
    fn finish_node(
        &mut self,
        sppf: &Sppf,
        frame: &mut Frame<B::Value>,
    ) -> Result<Option<Derivations<B::Value>>, B::Error> {
        let mut derivations = std::mem::take(&mut frame.derivations);
        if derivations.is_empty() {
            return Ok(None);
        }
        if sppf.is_symbol_node(frame.node) {
            derivations = vec![vec![self.one_of(derivations.concat())?]];
        }
        let derivations = Rc::new(derivations);
        if !frame.has_skipped_family {
            self.node_memo.insert(frame.node, derivations.clone());
        }
        Ok(Some(derivations))
    }

    /// Returns the Cartesian product of the parts: every concatenation of one sequence from each.
    fn product(
        &mut self,
        parts: &[Derivations<B::Value>],
    ) -> Result<Vec<Vec<B::Value>>, LimitExceeded> {
        let mut derivations = vec![Vec::new()];
        for part in parts {
            debug_assert!(!part.is_empty());
            let values = (derivations.len() * part.len()) as u64
                * (derivations[0].len() + part[0].len()) as u64;
            self.meter.work(STEPS_PER_VALUE * values)?;
            self.meter
                .hold(BYTES_PER_VALUE * (derivations.len() * part.len()) as u64)?;
            let joined = derivations
                .iter()
                .flat_map(|start| part.iter().map(move |end| [&start[..], end].concat()));
            derivations = joined.collect();
        }
        Ok(derivations)
    }

    /// Returns the only value, or else an `_ambig` node of them all.
    fn one_of(&mut self, mut values: Vec<B::Value>) -> Result<B::Value, B::Error> {
        match values.len() {
            1 => Ok(values.remove(0)),
            _ => self.builder.ambiguity(values),
        }
    }

    /// Builds the values that one family contributes to its symbol node. A lone `_ambig` node gives its children.
    fn family_values(
        &mut self,
        rule: RuleId,
        derivations: Vec<Vec<B::Value>>,
    ) -> Result<Vec<B::Value>, B::Error> {
        let values = derivations
            .into_iter()
            .map(|children| self.node(rule, children));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        Ok(match &values[..] {
            [only] => self.builder.alternatives(only).unwrap_or(values),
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
            let alternatives = self
                .builder
                .alternatives(&child)
                .map(|values| self.flattened(values));
            parts.push(Rc::new(match alternatives {
                Some(values) if expands => values.into_iter().map(|value| vec![value]).collect(),
                Some(values) => vec![vec![self.builder.ambiguity(values)?]],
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

    /// Replaces each `_ambig` node among the values by its children.
    fn flattened(&mut self, values: Vec<B::Value>) -> Vec<B::Value> {
        let inner = |value: B::Value| {
            self.builder
                .alternatives(&value)
                .unwrap_or_else(|| vec![value])
        };
        values.into_iter().flat_map(inner).collect()
    }
}
