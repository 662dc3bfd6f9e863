//! `A - B` between regular languages, as a minimal deterministic automaton.
//!
//! Both operands go into one [NFA](nfa), with the rules that they name expanded. The subset construction then runs them
//! in parallel, and a subset accepts if it contains the final state of `A` and not that of `B`.

mod expression;
mod minimal;
mod nfa;

use std::collections::HashMap;
use std::rc::Rc;

use cfg_core::{CharClass, Limits, Resource};
use nfa::Nfa;

use super::syntax::{Expr, Span, Syntax};

/// The work that all differences of a file may take, for each unit of the limit on a grammar's size.
const WORK_PER_SIZE: u64 = 4;
/// Nested differences are evaluated recursively, to this depth.
const MAX_DEPTH: usize = 32;

/// A minimal automaton with no dead state. The first state is the start; with no state, the language is empty.
#[derive(Debug)]
pub(super) struct Automaton {
    pub states: Vec<State>,
}

#[derive(Debug)]
pub(super) struct State {
    pub accepts: bool,
    /// The transitions, at most one for each target state.
    pub moves: Vec<(CharClass, usize)>,
}

/// Why a difference has no automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DifferenceError {
    /// An operand is not recognisably regular, or contains something that is not context-free.
    Irregular,
    TooLarge,
}

/// The work that is left.
struct Budget(u64);

impl Budget {
    fn spend(&mut self, work: usize) -> Result<(), DifferenceError> {
        self.0 = self.0.saturating_sub(work as u64);
        if self.0 == 0 {
            return Err(DifferenceError::TooLarge);
        }
        Ok(())
    }
}

/// Evaluates and caches the differences of one file.
pub(super) struct Differences<'s> {
    alternatives: HashMap<&'s str, Vec<&'s Expr>>,
    /// The literals seen so far, if each literal is one token. In an automaton, a literal is represented by the
    /// character whose code is its index here.
    words: Option<Vec<String>>,
    /// The two operands of each difference, by its span in the file.
    operands: HashMap<Span, (&'s Expr, &'s Expr)>,
    /// The results, by span. A difference is marked irregular while it is evaluated, since meeting it again is
    /// recursion.
    known: HashMap<Span, Result<Rc<Automaton>, DifferenceError>>,
    depth: usize,
    budget: Budget,
}

impl<'s> Differences<'s> {
    /// Collects the differences of a file. The grammar reads characters, or with `by_words` whole literals.
    pub fn new(syntax: &'s Syntax, by_words: bool, limits: &Limits) -> Self {
        let mut alternatives: HashMap<&str, Vec<&Expr>> = HashMap::new();
        for definition in &syntax.definitions {
            let bodies = definition
                .alternatives
                .iter()
                .map(|alternative| &alternative.body);
            alternatives
                .entry(&definition.name)
                .or_default()
                .extend(bodies);
        }
        let mut operands = HashMap::new();
        let mut pending: Vec<&Expr> = alternatives.values().flatten().copied().collect();
        pending.extend(syntax.pass.iter().map(|pass| &pass.body));
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Sequence(items) | Expr::Choice(items) => pending.extend(items),
                Expr::Repeat(item, _) => pending.push(item),
                Expr::Minus(kept, removed, at) => {
                    operands.insert(at.clone(), (&**kept, &**removed));
                    pending.extend([&**kept, &**removed]);
                }
                _ => {}
            }
        }
        Self {
            operands,
            alternatives,
            words: by_words.then(Vec::new),
            known: HashMap::new(),
            depth: 0,
            budget: Budget(WORK_PER_SIZE.saturating_mul(limits.get(Resource::GrammarSize))),
        }
    }

    /// Excludes a name that is a token, since its rules do not describe it as a sequence of other tokens.
    pub fn forget(&mut self, name: &str) {
        self.alternatives.remove(name);
    }

    /// Returns the automaton of the difference with this span.
    pub fn automaton(&mut self, at: &Span) -> Result<Rc<Automaton>, DifferenceError> {
        if let Some(known) = self.known.get(at) {
            return known.clone();
        }
        if self.depth == MAX_DEPTH {
            return Err(DifferenceError::TooLarge);
        }
        let (kept, removed) = self.operands[at];
        self.known
            .insert(at.clone(), Err(DifferenceError::Irregular));
        self.depth += 1;
        let nfa = Nfa::build(self, kept, removed);
        self.depth -= 1;
        let automaton = nfa.and_then(|nfa| minimal::automaton(&nfa, &mut self.budget));
        let automaton = automaton.map(Rc::new);
        self.known.insert(at.clone(), automaton.clone());
        automaton
    }

    /// Returns the terminals, as expressions, that a transition's class stands for.
    pub fn terminals(&self, class: &CharClass) -> Vec<Expr> {
        let Some(words) = &self.words else {
            return vec![Expr::Set(class.clone())];
        };
        let indexes = class.ranges().flatten();
        indexes
            .map(|index| Expr::text(&words[index as usize]))
            .collect()
    }
}
