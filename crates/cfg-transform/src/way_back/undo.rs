//! Undoes one stage: from derivations in the rules after it to those that they stand for in the rules before it.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use cfg_core::LimitExceeded;

use super::graph::{Alternative, Child, Children, Graph, NodeIndex};
use crate::draft::{Name, Origin, Production, RuleIndex, Stage, Sym, Undo, UnitRules};

pub(super) struct Pass<'a, 'm> {
    rules: &'a [Production],
    stage: &'a Stage,
    old: &'a Graph<'m>,
    new: Graph<'m>,
    /// The new node for each old one that has been met.
    images: Vec<Option<NodeIndex>>,
    pending: Vec<(NodeIndex, NodeIndex)>,
    /// The node for all the empty derivations of a nonterminal at a position.
    empty: HashMap<(Name, usize), NodeIndex>,
}

type Outcome<T = ()> = Result<T, LimitExceeded>;

impl<'a, 'm> Pass<'a, 'm> {
    pub(super) fn run(
        rules: &'a [Production],
        stage: &'a Stage,
        old: &'a Graph<'m>,
    ) -> Outcome<Graph<'m>> {
        let (new, images) = (old.successor(), vec![None; old.nodes.len()]);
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

    fn image(&mut self, from: NodeIndex) -> Outcome<NodeIndex> {
        if let Some(image) = self.images[from] {
            return Ok(image);
        }
        let node = &self.old.nodes[from];
        let image = self.new.node(node.name, node.start, node.end)?;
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

    /// Whether a remainder is derived by the empty rule that ends a right recursion. No turn is empty, so it then has
    /// no other alternative.
    fn ends_climb(&self, remainder: NodeIndex) -> bool {
        let first = self.old.nodes[remainder].alternatives.first();
        first.is_some_and(|first| matches!(self.origins(first.rule).next(), Some(Origin::Part)))
    }

    /// A rule older than the stage stands for itself.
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

    fn fill(&mut self, from: NodeIndex, to: NodeIndex) -> Outcome {
        match &self.stage.undo {
            Undo::Splice { first_helper } => self.splice(from, to, *first_helper),
            Undo::Erase { empty_rules } => self.put_back_empty_parts(from, to, empty_rules),
            Undo::Unit { units } => self.put_back_unit_chains(from, to, units),
            Undo::Inline => self.nest_handles(from, to),
            Undo::LeftCorner => self.climb_left_edge(from, to),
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

    /// Replaces helpers by their children, in every way. Of the pieces of an old rule, exactly one knows which it is.
    fn splice(&mut self, from: NodeIndex, to: NodeIndex, first_helper: Name) -> Outcome {
        let old = self.old;
        // What remains to be read is a list with shared tails: a child, and the index of the rest.
        let mut cells: Vec<(Child, Option<usize>)> = Vec::new();
        let mut flat = Children::new();
        let mut choices: Vec<(&Alternative, Option<usize>, usize, Option<RuleIndex>)> = old.nodes
            [from]
            .alternatives
            .iter()
            .map(|alternative| (alternative, None, 0, None))
            .collect();
        'choices: while let Some((alternative, mut rest, length, mut rule)) = choices.pop() {
            self.new.charge(alternative.children.len())?;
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
                    Child::Node(node) if old.nodes[node].name >= first_helper => {
                        let parts = old.nodes[node].alternatives.iter();
                        choices.extend(parts.map(|part| (part, rest, flat.len(), rule)));
                        continue 'choices;
                    }
                    _ => flat.push(child),
                }
            }
            let children = self.images_of(&flat)?;
            self.new.add(
                to,
                rule.expect("one piece of a split rule names it"),
                children,
            )?;
        }
        Ok(())
    }

    fn put_back_empty_parts(
        &mut self,
        from: NodeIndex,
        to: NodeIndex,
        empty_rules: &HashMap<Name, Vec<RuleIndex>>,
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
            let (name, position) = (self.new.nodes[empty].name, self.new.nodes[empty].start);
            for &rule in &empty_rules[&name] {
                let symbols = self.rules[rule].rhs.iter();
                let children =
                    symbols.map(|&symbol| self.empty_node(symbol, position, &mut unfilled));
                let children = children.collect::<Outcome<Children>>()?;
                self.new.add(empty, rule, children)?;
            }
        }
        Ok(())
    }

    fn empty_node(
        &mut self,
        symbol: Sym,
        position: usize,
        unfilled: &mut Vec<NodeIndex>,
    ) -> Outcome<Child> {
        let name = symbol.name().expect("only a nonterminal is nullable");
        Ok(Child::Node(match self.empty.entry((name, position)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                let node = self.new.node(name, position, position)?;
                unfilled.push(node);
                *place.insert(node)
            }
        }))
    }

    /// Puts in every chain of unit rules from the node down to the rules that it took over.
    fn put_back_unit_chains(
        &mut self,
        from: NodeIndex,
        to: NodeIndex,
        units: &UnitRules,
    ) -> Outcome {
        let node = &self.old.nodes[from];
        let mut links = HashMap::from([(node.name, to)]);
        let mut link = |graph: &mut Graph, name: Name| match links.entry(name) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(place) => graph
                .node(name, node.start, node.end)
                .map(|link| *place.insert(link)),
        };
        let mut on_a_chain = Vec::new();
        for alternative in &node.alternatives {
            let children = self.images_of(&alternative.children)?;
            for origin in self.origins(alternative.rule) {
                let (Origin::Same(rule) | Origin::Shortcut(rule)) = origin else {
                    unreachable!("this stage only copies rules")
                };
                let end = link(&mut self.new, self.rules[rule].lhs)?;
                self.new.add(end, rule, children.clone())?;
                on_a_chain.push(self.rules[rule].lhs);
            }
        }
        let mut leading_to: HashMap<Name, Vec<RuleIndex>> =
            HashMap::from([(node.name, Vec::new())]);
        let mut unvisited = vec![node.name];
        while let Some(above) = unvisited.pop() {
            for &(rule, below) in units.get(&above).into_iter().flatten() {
                self.new.charge(1)?;
                if !leading_to.contains_key(&below) {
                    unvisited.push(below);
                }
                leading_to.entry(below).or_default().push(rule);
            }
        }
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

    /// Gives a substituted handle its own node again. Either of the two rules may come from a substitution itself.
    fn nest_handles(&mut self, from: NodeIndex, to: NodeIndex) -> Outcome {
        let node = &self.old.nodes[from];
        let mut unfolded = Vec::new();
        for alternative in &node.alternatives {
            unfolded.push((to, alternative.rule, self.images_of(&alternative.children)?));
        }
        let mut handles = HashMap::new();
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
                let handle = match handles.entry((inner, Children::from_slice(front))) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(place) => {
                        let end = front
                            .last()
                            .map_or(node.start, |&child| self.new.end_of(child));
                        let handle = self.new.node(self.rules[inner].lhs, node.start, end)?;
                        unfolded.push((handle, inner, Children::from_slice(front)));
                        *place.insert(handle)
                    }
                };
                let children = std::iter::once(Child::Node(handle))
                    .chain(back.iter().copied())
                    .collect();
                unfolded.push((parent, outer, children));
            }
        }
        Ok(())
    }

    /// Follows the chain of remainders under a node, and builds beside each the part that was read before it.
    fn climb_left_edge(&mut self, from: NodeIndex, to: NodeIndex) -> Outcome {
        let old = self.old;
        let mut read_before: HashMap<NodeIndex, NodeIndex> = HashMap::new();
        let mut unvisited = vec![from];
        while let Some(step) = unvisited.pop() {
            for alternative in &old.nodes[step].alternatives {
                for origin in self.origins(alternative.rule) {
                    let (rule, carries, continues) = match origin {
                        Origin::Climb {
                            rule,
                            carries,
                            continues,
                        } => (rule, carries, continues),
                        Origin::Same(rule) => (rule, false, false),
                        _ => unreachable!("this stage only climbs"),
                    };
                    let (own, remainder) = alternative
                        .children
                        .split_at(alternative.children.len() - usize::from(continues));
                    let mut children = self.images_of(own)?;
                    if carries {
                        children.insert(0, Child::Node(read_before[&step]));
                    }
                    let parent = match *remainder {
                        [Child::Node(next)] if !self.ends_climb(next) => match read_before
                            .entry(next)
                        {
                            Entry::Occupied(known) => *known.get(),
                            Entry::Vacant(place) => {
                                unvisited.push(next);
                                let (start, end) = (old.nodes[from].start, old.nodes[next].start);
                                *place.insert(self.new.node(self.rules[rule].lhs, start, end)?)
                            }
                        },
                        _ => to,
                    };
                    self.new.add(parent, rule, children)?;
                }
            }
        }
        Ok(())
    }
}
