//! The search through the top-down automaton's computations.

use cfg_core::{Input, LimitExceeded, Meter, Nonterminal, RuleId, Symbol};

use super::Matrices;

/// What the algorithm does in a configuration. The last four end a branch, as Carvalho's "?" does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// Replaces the nonterminal on top by the right side of a rule.
    Expand(RuleId),
    /// Pops the terminal on top, and reads it.
    Match,
    /// The stack and the input are both exhausted.
    Accept,
    /// Skips a rule that would make the stack longer than the rest of the input (lemma 2.2).
    TooLong(RuleId),
    /// By matrix C, the nonterminal on top cannot begin with the next token.
    CannotBegin,
    /// The terminal on top is not the next token.
    Mismatch,
    /// The stack is empty before the input is.
    InputLeft,
}

/// A configuration, and what was done in it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// How many tokens have been read.
    pub position: usize,
    /// The stack, the top last, as Carvalho writes it.
    pub stack: Vec<Symbol>,
    /// What was done.
    pub event: Event,
}

/// A stack entry. Stacks share their lower cells, so backtracking costs nothing. A stack is the index of its top cell.
#[derive(Clone, Copy)]
struct Cell {
    symbol: Symbol,
    below: Option<usize>,
    height: usize,
}

/// A stack, which is `None` if empty, and a position in the input.
#[derive(Clone, Copy)]
struct Configuration {
    top: Option<usize>,
    position: usize,
}

/// A row of the algorithm's own matrix B: a nonterminal that is being expanded, and how far its rules are tried.
struct ChoicePoint {
    nonterminal: Nonterminal,
    top: usize,
    position: usize,
    tried: usize,
    cells: usize,
}

pub(super) struct Search<'m> {
    pub matrices: &'m Matrices,
    pub input: Input,
    cells: Vec<Cell>,
    choices: Vec<ChoicePoint>,
    /// Where the branch goes on, unless it has ended.
    next: Option<Configuration>,
    /// Where the last event happened.
    last: Configuration,
}

impl<'m> Search<'m> {
    pub fn new(matrices: &'m Matrices, input: Input) -> Self {
        let cells = vec![Cell {
            symbol: matrices.grammar().start().into(),
            below: None,
            height: 1,
        }];
        let last = Configuration {
            top: Some(0),
            position: 0,
        };
        Self {
            matrices,
            input,
            cells,
            choices: Vec::new(),
            next: Some(last),
            last,
        }
    }

    /// Takes one step, and returns what happened, or `None` once the search is over.
    pub fn next(&mut self, meter: &mut Meter) -> Result<Option<Event>, LimitExceeded> {
        meter.work(15)?;
        meter.fits(2 * (size_of_val(&self.cells[..]) + size_of_val(&self.choices[..])) as u64)?;
        let Some(configuration @ Configuration { top, position }) = self.next.take() else {
            return self.next_rule(meter);
        };
        self.last = configuration;
        let Some(top) = top else {
            return Ok(Some(if position == self.input.len() {
                Event::Accept
            } else {
                Event::InputLeft
            }));
        };
        match self.cells[top].symbol {
            Symbol::Terminal(terminal) if self.input.matches(position, terminal) => {
                self.next = Some(Configuration {
                    top: self.cells[top].below,
                    position: position + 1,
                });
                Ok(Some(Event::Match))
            }
            Symbol::Terminal(_) => Ok(Some(Event::Mismatch)),
            Symbol::Nonterminal(nonterminal) => {
                // Only the start symbol may have an empty rule, and C says nothing about that.
                let can_begin = self
                    .input
                    .terminals_at(position)
                    .iter()
                    .any(|&next| self.matrices.c(nonterminal, next));
                if !can_begin && !self.input.is_empty() {
                    return Ok(Some(Event::CannotBegin));
                }
                self.choices.push(ChoicePoint {
                    nonterminal,
                    top,
                    position,
                    tried: 0,
                    cells: self.cells.len(),
                });
                self.next_rule(meter)
            }
        }
    }

    /// Tries the next rule of the latest choice that has one left.
    fn next_rule(&mut self, meter: &mut Meter) -> Result<Option<Event>, LimitExceeded> {
        while let Some(choice) = self.choices.last_mut() {
            let Some(rule) = self
                .matrices
                .grammar()
                .rules_of(choice.nonterminal)
                .nth(choice.tried)
            else {
                self.choices.pop();
                continue;
            };
            choice.tried += 1;
            meter.work((choice.tried + 3 * rule.rhs().len()) as u64)?;
            self.cells.truncate(choice.cells);
            self.last = Configuration {
                top: Some(choice.top),
                position: choice.position,
            };
            let Cell {
                mut below, height, ..
            } = self.cells[choice.top];
            if height - 1 + rule.rhs().len() > self.input.len() - choice.position {
                return Ok(Some(Event::TooLong(rule.id())));
            }
            for (height, &symbol) in (height..).zip(rule.rhs().iter().rev()) {
                self.cells.push(Cell {
                    symbol,
                    below,
                    height,
                });
                below = Some(self.cells.len() - 1);
            }
            self.next = Some(Configuration {
                top: below,
                position: choice.position,
            });
            return Ok(Some(Event::Expand(rule.id())));
        }
        Ok(None)
    }

    /// Returns the rules on the present branch.
    pub fn derivation(&self) -> Vec<RuleId> {
        let rule = |choice: &ChoicePoint| {
            self.matrices
                .grammar()
                .rules_of(choice.nonterminal)
                .nth(choice.tried - 1)
        };
        self.choices
            .iter()
            .filter_map(rule)
            .map(|rule| rule.id())
            .collect()
    }

    /// Returns the last event, with its configuration.
    pub fn step(&self, event: Event, meter: &mut Meter) -> Result<Step, LimitExceeded> {
        let cells = std::iter::successors(self.last.top, |&cell| self.cells[cell].below);
        let mut stack: Vec<_> = cells.map(|cell| self.cells[cell].symbol).collect();
        stack.reverse();
        meter.work(5 * stack.len() as u64)?;
        meter.hold(2 * (size_of::<Step>() + size_of_val(&stack[..])) as u64)?;
        Ok(Step {
            position: self.last.position,
            stack,
            event,
        })
    }
}
