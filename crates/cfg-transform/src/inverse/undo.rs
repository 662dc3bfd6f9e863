//! Undoes one stage: converts derivations in the rules after it to those that they stand for in the rules before it.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use cfg_core::LimitExceeded;

use super::graph::{Alternative, Child, Children, Graph, NodeIndex};
use crate::draft::{NonterminalIndex, Origin, Production, RuleIndex, Stage, Sym, Undo, UnitRules};

/// The state of undoing one stage. It reads the graph `old` from the root down, and builds the graph `new`.
pub(super) struct Pass<'a, 'm> {
    rules: &'a [Production],
    stage: &'a Stage,
    old: &'a Graph<'m>,
    new: Graph<'m>,
    /// For each old node that has been reached, its *image*: the corresponding new node.
    images: Vec<Option<NodeIndex>>,
    /// Old nodes and their images, where the image has no alternatives yet.
    pending: Vec<(NodeIndex, NodeIndex)>,
    /// The node for all the empty derivations of a nonterminal at a position.
    empty: HashMap<(NonterminalIndex, usize), NodeIndex>,
}

/// A choice point of the depth-first search in [`Pass::splice`].
struct SpliceChoice<'a> {
    /// The alternative to expand next.
    alternative: &'a Alternative,
    /// The list of the children that follow it.
    rest: Option<usize>,
    /// The number of children that come before it.
    length: usize,
    /// The old rule, once a fragment has identified it.
    rule: Option<RuleIndex>,
}

type Outcome<T = ()> = Result<T, LimitExceeded>;

impl<'a, 'm> Pass<'a, 'm> {
    pub(super) fn run(
        rules: &'a [Production],
        stage: &'a Stage,
        old: &'a Graph<'m>,
    ) -> Outcome<Graph<'m>> {
        let (new, images) = (old.empty_like(), vec![None; old.nodes.len()]);
        let mut pass = Self {
            rules,
            stage,
            old,
            new,
            images,
            pending: Vec::new(),
            empty: HashMap::new(),
        };
        if let Undo::NewStart { old_start } = stage.undo {
            // The new start is on no right side, so only the root has it.
            let root = &old.nodes[old.root];
            pass.new.root = pass.new.node(old_start, root.start, root.end)?;
            for alternative in &root.alternatives {
                if let [Child::Node(below)] = alternative.children[..] {
                    pass.pending.push((below, pass.new.root));
                }
            }
        } else {
            pass.new.root = pass.image(old.root)?;
        }
        while let Some((from, to)) = pass.pending.pop() {
            pass.fill(from, to)?;
        }
        Ok(pass.new)
    }

    /// Returns the image of an old node. On the first call it is created, and queued to be filled.
    fn image(&mut self, from: NodeIndex) -> Outcome<NodeIndex> {
        if let Some(image) = self.images[from] {
            return Ok(image);
        }
        let node = &self.old.nodes[from];
        let image = self.new.node(node.nonterminal, node.start, node.end)?;
        self.images[from] = Some(image);
        self.pending.push((from, image));
        Ok(image)
    }

    fn images_of(&mut self, children: &[Child]) -> Outcome<Children> {
        let image = |child: &Child| match *child {
            Child::Node(node) => self.image(node).map(Child::Node),
            token @ Child::Token(_) => Ok(token),
        };
        children.iter().map(image).collect()
    }

    /// Whether `remainder` is derived by the empty rule that ends a right recursion. No iteration of the recursion is
    /// empty, so the node then has no other alternative.
    fn is_empty_remainder(&self, remainder: NodeIndex) -> bool {
        let first = self.old.nodes[remainder].alternatives.first();
        first.is_some_and(|first| matches!(self.origins(first.rule).next(), Some(Origin::Fragment)))
    }

    /// Returns the origins of a rule in this stage. A rule that is older than the stage stands for itself.
    fn origins(&self, rule: RuleIndex) -> impl Iterator<Item = Origin> + use<'a> {
        let is_older = rule < self.stage.first_rule;
        let made: &'a [Origin] = if is_older {
            &[]
        } else {
            &self.rules[rule].origins
        };
        made.iter()
            .cloned()
            .chain(is_older.then_some(Origin::Same(rule)))
    }

    /// Gives the new node `to` the alternatives that those of the old node `from` stand for.
    fn fill(&mut self, from: NodeIndex, to: NodeIndex) -> Outcome {
        match &self.stage.undo {
            Undo::Splice { first_helper } => self.splice(from, to, *first_helper),
            Undo::Erase { empty_rules } => self.restore_empty_parts(from, to, empty_rules),
            Undo::Unit { units } => self.restore_unit_chains(from, to, units),
            Undo::Inline => self.undo_substitutions(from, to),
            Undo::LeftCorner => self.undo_left_corners(from, to),
            Undo::NewStart { .. } => {
                self.old.nodes[from]
                    .alternatives
                    .iter()
                    .try_for_each(|alternative| {
                        let children = self.images_of(&alternative.children)?;
                        self.new.add(to, alternative.rule, children)
                    })
            }
        }
    }

    /// Replaces helpers by their children, in every combination of their alternatives. Exactly one fragment of an old
    /// rule has the origin that identifies it.
    fn splice(
        &mut self,
        from: NodeIndex,
        to: NodeIndex,
        first_helper: NonterminalIndex,
    ) -> Outcome {
        let old = self.old;
        // The children still to be read form linked lists with shared tails. A cell is a child and the index of the
        // rest.
        let mut cells: Vec<(Child, Option<usize>)> = Vec::new();
        let mut flat = Children::new();
        let mut choices: Vec<SpliceChoice<'_>> = old.nodes[from]
            .alternatives
            .iter()
            .map(|alternative| SpliceChoice {
                alternative,
                rest: None,
                length: 0,
                rule: None,
            })
            .collect();
        'choices: while let Some(choice) = choices.pop() {
            let SpliceChoice {
                alternative,
                mut rest,
                length,
                mut rule,
            } = choice;
            self.new.charge(alternative.children.len())?;
            // The search is depth first, so the children before this choice point are still at the front of `flat`.
            debug_assert!(length <= flat.len());
            flat.truncate(length);
            if let Some(Origin::Same(whole)) = self.origins(alternative.rule).next() {
                rule = Some(whole);
            }
            for &child in alternative.children.iter().rev() {
                cells.push((child, rest));
                rest = Some(cells.len() - 1);
            }
            while let Some(cell) = rest {
                let child;
                (child, rest) = cells[cell];
                match child {
                    Child::Node(node) if old.nodes[node].nonterminal >= first_helper => {
                        let parts = old.nodes[node].alternatives.iter();
                        choices.extend(parts.map(|alternative| SpliceChoice {
                            alternative,
                            rest,
                            length: flat.len(),
                            rule,
                        }));
                        continue 'choices;
                    }
                    _ => flat.push(child),
                }
            }
            let children = self.images_of(&flat)?;
            self.new.add(
                to,
                rule.expect("one fragment of a split rule identifies it"),
                children,
            )?;
        }
        Ok(())
    }

    /// Inserts a node for each nullable symbol that was left out, with all its empty derivations.
    fn restore_empty_parts(
        &mut self,
        from: NodeIndex,
        to: NodeIndex,
        empty_rules: &HashMap<NonterminalIndex, Vec<RuleIndex>>,
    ) -> Outcome {
        let node = &self.old.nodes[from];
        let mut unfilled = Vec::new();
        for alternative in &node.alternatives {
            let kept = self.images_of(&alternative.children)?;
            for origin in self.origins(alternative.rule) {
                let (rule, dropped) = match origin {
                    Origin::Same(rule) => (rule, Box::default()),
                    Origin::Erased { rule, dropped } => (rule, dropped),
                    _ => unreachable!("this stage only leaves symbols out"),
                };
                let mut children = kept.clone();
                for &at in &dropped {
                    let position = children[..at]
                        .last()
                        .map_or(node.start, |&child| self.new.end_of(child));
                    children.insert(
                        at,
                        self.empty_node(self.rules[rule].rhs[at], position, &mut unfilled)?,
                    );
                }
                self.new.add(to, rule, children)?;
            }
        }
        while let Some(empty) = unfilled.pop() {
            let (nonterminal, position) = (
                self.new.nodes[empty].nonterminal,
                self.new.nodes[empty].start,
            );
            for &rule in &empty_rules[&nonterminal] {
                let symbols = self.rules[rule].rhs.iter();
                let children =
                    symbols.map(|&symbol| self.empty_node(symbol, position, &mut unfilled));
                let children = children.collect::<Outcome<Children>>()?;
                self.new.add(empty, rule, children)?;
            }
        }
        Ok(())
    }

    /// Returns the node for the empty derivations of `symbol` at `position`. A new one is added to `unfilled`.
    fn empty_node(
        &mut self,
        symbol: Sym,
        position: usize,
        unfilled: &mut Vec<NodeIndex>,
    ) -> Outcome<Child> {
        let nonterminal = symbol
            .nonterminal()
            .expect("only a nonterminal is nullable");
        Ok(Child::Node(
            match self.empty.entry((nonterminal, position)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(vacant) => {
                    let node = self.new.node(nonterminal, position, position)?;
                    unfilled.push(node);
                    *vacant.insert(node)
                }
            },
        ))
    }

    /// Restores every chain of unit rules from the node down to the rules that its nonterminal took over.
    fn restore_unit_chains(
        &mut self,
        from: NodeIndex,
        to: NodeIndex,
        units: &UnitRules,
    ) -> Outcome {
        let node = &self.old.nodes[from];
        let mut links = HashMap::from([(node.nonterminal, to)]);
        let mut link =
            |graph: &mut Graph, nonterminal: NonterminalIndex| match links.entry(nonterminal) {
                Entry::Occupied(known) => Ok(*known.get()),
                Entry::Vacant(vacant) => graph
                    .node(nonterminal, node.start, node.end)
                    .map(|link| *vacant.insert(link)),
            };
        // Give each rule that was taken over to a node of its own left side.
        let mut on_a_chain = Vec::new();
        for alternative in &node.alternatives {
            let children = self.images_of(&alternative.children)?;
            for origin in self.origins(alternative.rule) {
                let (Origin::Same(rule) | Origin::UnitChain(rule)) = origin else {
                    unreachable!("this stage only copies rules")
                };
                let end = link(&mut self.new, self.rules[rule].lhs)?;
                self.new.add(end, rule, children.clone())?;
                on_a_chain.push(self.rules[rule].lhs);
            }
        }
        // Find the unit rules that can be reached from the top.
        let mut leading_to: HashMap<NonterminalIndex, Vec<RuleIndex>> =
            HashMap::from([(node.nonterminal, Vec::new())]);
        let mut unvisited = vec![node.nonterminal];
        while let Some(above) = unvisited.pop() {
            for &(rule, below) in units.get(&above).into_iter().flatten() {
                self.new.charge(1)?;
                if !leading_to.contains_key(&below) {
                    unvisited.push(below);
                }
                leading_to.entry(below).or_default().push(rule);
            }
        }
        // Follow them upwards from those left sides, so that only chains that end in a derivation are added.
        while let Some(below) = on_a_chain.pop() {
            for rule in leading_to.remove(&below).into_iter().flatten() {
                let above = self.rules[rule].lhs;
                let (parent, child) = (link(&mut self.new, above)?, link(&mut self.new, below)?);
                self.new
                    .add(parent, rule, Children::from_slice(&[Child::Node(child)]))?;
                on_a_chain.push(above);
            }
        }
        Ok(())
    }

    /// Gives a substituted first symbol its own node again. Either of the two rules may itself come from a
    /// substitution.
    fn undo_substitutions(&mut self, from: NodeIndex, to: NodeIndex) -> Outcome {
        let node = &self.old.nodes[from];
        let mut unfolded = Vec::new();
        for alternative in &node.alternatives {
            unfolded.push((to, alternative.rule, self.images_of(&alternative.children)?));
        }
        let mut first_children = HashMap::new();
        let mut seen = HashSet::new();
        while let Some((parent, rule, children)) = unfolded.pop() {
            if rule < self.stage.first_rule {
                self.new.add(parent, rule, children)?;
                continue;
            }
            if !seen.insert((parent, rule, children.clone())) {
                continue;
            }
            self.new.charge(children.len())?;
            for origin in self.origins(rule) {
                let (outer, inner) = match origin {
                    Origin::Inlined { outer, inner } => (outer, inner),
                    Origin::Same(rule) => {
                        unfolded.push((parent, rule, children.clone()));
                        continue;
                    }
                    _ => unreachable!("this stage only substitutes"),
                };
                let (front, back) = children.split_at(self.rules[inner].rhs.len());
                let first_child = match first_children.entry((inner, Children::from_slice(front))) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(vacant) => {
                        let end = front
                            .last()
                            .map_or(node.start, |&child| self.new.end_of(child));
                        let first_child = self.new.node(self.rules[inner].lhs, node.start, end)?;
                        unfolded.push((first_child, inner, Children::from_slice(front)));
                        *vacant.insert(first_child)
                    }
                };
                let children = std::iter::once(Child::Node(first_child))
                    .chain(back.iter().copied())
                    .collect();
                unfolded.push((parent, outer, children));
            }
        }
        Ok(())
    }

    /// Undoes the left-corner transform. Follows the chain of remainder helpers under a node, and for each builds the
    /// left corner: the subtree that spans the input before that remainder.
    fn undo_left_corners(&mut self, from: NodeIndex, to: NodeIndex) -> Outcome {
        let old = self.old;
        let mut left_corner_of: HashMap<NodeIndex, NodeIndex> = HashMap::new();
        let mut unvisited = vec![from];
        while let Some(current) = unvisited.pop() {
            for alternative in &old.nodes[current].alternatives {
                for origin in self.origins(alternative.rule) {
                    let (rule, omits_first, has_remainder) = match origin {
                        Origin::LeftCorner {
                            rule,
                            omits_first,
                            has_remainder,
                        } => (rule, omits_first, has_remainder),
                        Origin::Same(rule) => (rule, false, false),
                        _ => unreachable!("this stage only applies the left-corner transform"),
                    };
                    let (own, remainder) = alternative
                        .children
                        .split_at(alternative.children.len() - usize::from(has_remainder));
                    let mut children = self.images_of(own)?;
                    if omits_first {
                        children.insert(0, Child::Node(left_corner_of[&current]));
                    }
                    let parent = match *remainder {
                        [Child::Node(next)] if !self.is_empty_remainder(next) => {
                            match left_corner_of.entry(next) {
                                Entry::Occupied(known) => *known.get(),
                                Entry::Vacant(vacant) => {
                                    unvisited.push(next);
                                    let (start, end) =
                                        (old.nodes[from].start, old.nodes[next].start);
                                    *vacant.insert(self.new.node(
                                        self.rules[rule].lhs,
                                        start,
                                        end,
                                    )?)
                                }
                            }
                        }
                        _ => to,
                    };
                    self.new.add(parent, rule, children)?;
                }
            }
        }
        Ok(())
    }
}
