//! Builds one NFA for both operands of a difference.
//!
//! Each use of a name gets a copy of its rules. A name inside its own copy becomes a loop if it is first or last there,
//! as in `digits ::= digits digit | digit`. Any other recursion is treated as irregular.

use cfg_core::CharClass;

use super::{DifferenceError, Differences};
use crate::extended::syntax::{Bounds, Expr};

const WORK_PER_TASK: usize = 16;
const MAX_WORDS_IN_CLASS: usize = 256;

#[derive(Default)]
pub(super) struct Node {
    /// The targets of its epsilon transitions.
    pub epsilons: Vec<usize>,
    pub moves: Vec<(CharClass, usize)>,
}

pub(super) struct Nfa {
    pub nodes: Vec<Node>,
}

/// One use of a name, whose rules are expanded between two nodes of its own.
struct NameUse<'s> {
    name: &'s str,
    /// The use inside which this one occurs.
    outer: Option<usize>,
    from: usize,
    to: usize,
    /// Where the name occurs in the outer use.
    position: RulePosition,
    /// Whether a left-recursive or a right-recursive loop returns to this use, or passes through it.
    loops: RulePosition,
    /// Whether such a loop of an outer use passes through it.
    passed: RulePosition,
}

/// Whether something is at the start of a rule, and whether it is at the end.
#[derive(Clone, Copy, Default)]
struct RulePosition {
    is_first: bool,
    is_last: bool,
}

impl RulePosition {
    const WHOLE: Self = Self {
        is_first: true,
        is_last: true,
    };

    fn and(self, is_first: bool, is_last: bool) -> Self {
        Self {
            is_first: self.is_first && is_first,
            is_last: self.is_last && is_last,
        }
    }

    fn add(&mut self, other: Self) {
        self.is_first |= other.is_first;
        self.is_last |= other.is_last;
    }
}

/// An expression waiting to be built between two nodes. It must add no transition into `from`, and none out of `to`.
#[derive(Clone, Copy)]
struct Task<'s> {
    expr: &'s Expr,
    from: usize,
    to: usize,
    within: Option<usize>,
    position: RulePosition,
}

struct NfaBuilder<'d, 's> {
    differences: &'d mut Differences<'s>,
    nodes: Vec<Node>,
    uses: Vec<NameUse<'s>>,
    tasks: Vec<Task<'s>>,
}

impl Nfa {
    pub const START: usize = 0;
    pub const END_OF_KEPT: usize = 1;
    pub const END_OF_REMOVED: usize = 2;

    pub fn build<'s>(
        differences: &mut Differences<'s>,
        kept: &'s Expr,
        removed: &'s Expr,
    ) -> Result<Self, DifferenceError> {
        let operand_task = |(expr, to)| Task {
            expr,
            from: Self::START,
            to,
            within: None,
            position: RulePosition::WHOLE,
        };
        let operands = [(kept, Self::END_OF_KEPT), (removed, Self::END_OF_REMOVED)];
        let mut builder = NfaBuilder {
            differences,
            nodes: (0..=Self::END_OF_REMOVED)
                .map(|_| Node::default())
                .collect(),
            uses: Vec::new(),
            tasks: operands.map(operand_task).into(),
        };
        while let Some(task) = builder.tasks.pop() {
            builder.differences.budget.spend(WORK_PER_TASK)?;
            builder.write(task)?;
        }
        // If an outer loop passes through a use at one end, it bypasses that use's own loop at the other end. The
        // language is then not the one that the NFA accepts.
        let is_crossed = |name_use: &NameUse<'_>| {
            (name_use.passed.is_last && name_use.loops.is_first)
                || (name_use.passed.is_first && name_use.loops.is_last)
        };
        if builder.uses.iter().any(is_crossed) {
            return Err(DifferenceError::Irregular);
        }
        Ok(Self {
            nodes: builder.nodes,
        })
    }
}

impl<'s> NfaBuilder<'_, 's> {
    fn node(&mut self) -> usize {
        self.nodes.push(Node::default());
        self.nodes.len() - 1
    }

    fn add_epsilon(&mut self, from: usize, to: usize) {
        self.nodes[from].epsilons.push(to);
    }

    fn add_transition(
        &mut self,
        from: usize,
        class: CharClass,
        to: usize,
    ) -> Result<(), DifferenceError> {
        self.differences.budget.spend(1 + class.ranges().len())?;
        self.nodes[from].moves.push((class, to));
        Ok(())
    }

    /// Builds one expression, and queues its subexpressions as further tasks.
    fn write(&mut self, task: Task<'s>) -> Result<(), DifferenceError> {
        debug_assert!(task.from.max(task.to) < self.nodes.len());
        match task.expr {
            Expr::Name(name) => self.write_name(name, task)?,
            Expr::Text { text, caseless } => self.write_text(text, *caseless, task)?,
            // When literals are tokens, a class stands for a one-letter literal for each of its characters.
            Expr::Set(class) if self.differences.words.is_some() => {
                if class.ranges().flatten().nth(MAX_WORDS_IN_CLASS).is_some() {
                    return Err(DifferenceError::Irregular);
                }
                for letter in class.ranges().flatten() {
                    self.write_text(&letter.to_string(), false, task)?;
                }
            }
            Expr::Set(class) => self.add_transition(task.from, class.clone(), task.to)?,
            Expr::Sequence(items) => {
                let mut from = task.from;
                for (index, expr) in items.iter().enumerate() {
                    let position = task.position.and(index == 0, index + 1 == items.len());
                    from = self.append(
                        from,
                        Task {
                            expr,
                            position,
                            ..task
                        },
                    );
                }
                self.add_epsilon(from, task.to);
            }
            Expr::Choice(items) => self
                .tasks
                .extend(items.iter().map(|expr| Task { expr, ..task })),
            Expr::Repeat(expr, bounds) => self.write_repeat(*bounds, Task { expr, ..task })?,
            Expr::Minus(.., at) => {
                let automaton = self.differences.automaton(at)?;
                let nodes: Vec<usize> = automaton.states.iter().map(|_| self.node()).collect();
                self.nodes[task.from].epsilons.extend(nodes.first());
                for (state, &node) in automaton.states.iter().zip(&nodes) {
                    if state.accepts {
                        self.add_epsilon(node, task.to);
                    }
                    for (class, target) in &state.moves {
                        self.add_transition(node, class.clone(), nodes[*target])?;
                    }
                }
            }
            Expr::Prose(..) | Expr::Predicate(_) | Expr::End => {
                return Err(DifferenceError::Irregular);
            }
        }
        Ok(())
    }

    /// Queues a task's expression to start at `from`, and returns the new node at which it ends.
    fn append(&mut self, from: usize, task: Task<'s>) -> usize {
        let to = self.node();
        self.tasks.push(Task { from, to, ..task });
        to
    }

    fn write_text(
        &mut self,
        text: &str,
        caseless: bool,
        task: Task<'s>,
    ) -> Result<(), DifferenceError> {
        if let Some(words) = &mut self.differences.words {
            self.differences.budget.spend(words.len() / WORK_PER_TASK)?;
            let index = words
                .iter()
                .position(|word| word == text)
                .unwrap_or_else(|| {
                    words.push(text.to_owned());
                    words.len() - 1
                });
            let letter = char::from_u32(index as u32).ok_or(DifferenceError::TooLarge)?;
            if caseless {
                return Err(DifferenceError::Irregular);
            }
            return self.add_transition(task.from, CharClass::new([letter..=letter]), task.to);
        }
        let mut from = task.from;
        for letter in text.chars() {
            let cases = if caseless {
                [letter.to_ascii_lowercase(), letter.to_ascii_uppercase()]
            } else {
                [letter; 2]
            };
            let to = self.node();
            self.add_transition(from, CharClass::new(cases.map(|case| case..=case)), to)?;
            from = to;
        }
        self.add_epsilon(from, task.to);
        Ok(())
    }

    fn write_repeat(&mut self, bounds: Bounds, mut item: Task<'s>) -> Result<(), DifferenceError> {
        // Another iteration may come before or after, so the body is neither first nor last in its rule.
        if bounds.max != Some(1) {
            item.position = RulePosition::default();
        }
        let mut from = item.from;
        for copy in 0..bounds.max.unwrap_or(bounds.min) {
            self.differences.budget.spend(WORK_PER_TASK)?;
            if copy >= bounds.min {
                self.add_epsilon(from, item.to);
            }
            from = self.append(from, item);
        }
        if bounds.max.is_none() {
            let again = self.node();
            self.add_epsilon(from, again);
            let after = self.append(again, item);
            self.add_epsilon(after, again);
            from = again;
        }
        self.add_epsilon(from, item.to);
        Ok(())
    }

    /// Expands a name's rules, or makes a loop if the name is already being expanded.
    fn write_name(&mut self, name: &'s str, task: Task<'s>) -> Result<(), DifferenceError> {
        let outer = |&inner: &usize| self.uses[inner].outer;
        let around: Vec<usize> = std::iter::successors(task.within, outer).collect();
        self.differences.budget.spend(around.len())?;
        if let Some(depth) = around
            .iter()
            .position(|&name_use| self.uses[name_use].name == name)
        {
            return self.write_loop(around[depth], &around[..depth], task);
        }
        let (from, to) = (self.node(), self.node());
        self.add_epsilon(task.from, from);
        self.add_epsilon(to, task.to);
        let alternatives = self.differences.alternatives.get(name);
        let alternatives = alternatives.ok_or(DifferenceError::Irregular)?;
        self.tasks.extend(alternatives.iter().map(|&expr| Task {
            expr,
            from,
            to,
            within: Some(self.uses.len()),
            position: RulePosition::WHOLE,
        }));
        self.uses.push(NameUse {
            name,
            outer: task.within,
            from,
            to,
            position: task.position,
            loops: RulePosition::default(),
            passed: RulePosition::default(),
        });
        Ok(())
    }

    /// Makes a loop for a name that recurs inside its own use `again`. `between` are the uses nested between the two.
    fn write_loop(
        &mut self,
        again: usize,
        between: &[usize],
        task: Task<'s>,
    ) -> Result<(), DifferenceError> {
        let positions = between.iter().map(|&index| self.uses[index].position);
        let mut position = positions.fold(task.position, |all, outer| {
            all.and(outer.is_first, outer.is_last)
        });
        // Right recursion jumps back to the start of the use. Left recursion continues from its end.
        if position.is_last {
            position.is_first = false;
            self.add_epsilon(task.from, self.uses[again].from);
        } else if position.is_first {
            self.add_epsilon(self.uses[again].to, task.to);
        } else {
            return Err(DifferenceError::Irregular);
        }
        self.uses[again].loops.add(position);
        for &name_use in between {
            self.uses[name_use].loops.add(position);
            self.uses[name_use].passed.add(position);
        }
        Ok(())
    }
}
