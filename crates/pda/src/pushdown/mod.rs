//! Pushdown automata that always halt.
//!
//! One type covers the usual definitions: the stack starts with any symbols or none, and a move reads a token or
//! nothing, pops a string and pushes a string. Stacks are written with the top first.
//!
//! ```
//! use pda::pushdown::Pushdown;
//!
//! let automaton: Pushdown = "%accept empty-stack\n%stack S\n q a S -> q S B\n q ε S -> q ε\n q b B -> q ε".parse()?;
//! assert!(automaton.accepts("aabb")?);
//! assert!(!automaton.accepts("aab")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod acceptance;
mod computation;
mod from_grammar;
mod run;
mod stored;
mod text;
mod to_grammar;

use cfg_automata::Names;
use cfg_core::internal::Lists;
use cfg_core::{Grammar, GrammarError, Limits, Resource, Split, Terminal, TerminalDef};
pub use computation::{Computation, Configuration};
pub use from_grammar::Construction;

/// A state of a [`Pushdown`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct State(u32);

impl State {
    /// Returns its index among the automaton's states.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A symbol of a [`Pushdown`]'s stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StackSymbol(u32);

impl StackSymbol {
    /// Returns its index among the automaton's stack symbols.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What must hold once the whole input is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Acceptance {
    /// The state is final, whatever the stack holds.
    FinalState,
    /// The stack is empty, whatever the state.
    EmptyStack,
}

/// One move of a [`Pushdown`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The state that it leaves.
    pub from: State,
    /// The terminal of the [alphabet](Pushdown::alphabet) that it reads, if any.
    pub read: Option<Terminal>,
    /// What it pops, the top first.
    pub pop: Vec<StackSymbol>,
    /// The state that it enters.
    pub to: State,
    /// What it pushes, the new top first.
    pub push: Vec<StackSymbol>,
}

/// A pushdown automaton. It prints as the `.pda` file that it is read from.
#[derive(Clone, Debug)]
pub struct Pushdown {
    states: Names,
    symbols: Names,
    is_final: Vec<bool>,
    /// For each stack symbol, whether anything puts it on the stack.
    is_pushed: Vec<bool>,
    initial_stack: Vec<StackSymbol>,
    acceptance: Acceptance,
    moves: Vec<Move>,
    /// The indices of each state's moves, in order.
    outgoing: Lists<usize>,
    alphabet: Grammar,
}

impl Pushdown {
    /// Returns the start state.
    pub fn start(&self) -> State {
        State(0)
    }

    /// Returns the states, beginning with the start state.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + Clone + use<> {
        (0..self.is_final.len() as u32).map(State)
    }

    /// Returns the stack symbols.
    pub fn stack_symbols(&self) -> impl ExactSizeIterator<Item = StackSymbol> + Clone + use<> {
        (0..self.symbols.list().len() as u32).map(StackSymbol)
    }

    /// Returns a state's name.
    pub fn name(&self, state: State) -> &str {
        &self.states.list()[state.index()]
    }

    /// Returns a stack symbol's name.
    pub fn symbol_name(&self, symbol: StackSymbol) -> &str {
        &self.symbols.list()[symbol.index()]
    }

    /// Whether a state is final. That matters only under [`Acceptance::FinalState`].
    pub fn is_final(&self, state: State) -> bool {
        self.is_final[state.index()]
    }

    /// Returns the initial stack, the top first.
    pub fn initial_stack(&self) -> &[StackSymbol] {
        &self.initial_stack
    }

    /// Returns the acceptance condition.
    pub fn acceptance(&self) -> Acceptance {
        self.acceptance
    }

    /// Returns the moves, in the order written.
    pub fn moves(&self) -> &[Move] {
        &self.moves
    }

    pub(crate) fn moves_from(&self, state: State) -> impl Iterator<Item = &Move> {
        self.outgoing[state.index()]
            .iter()
            .map(|&index| &self.moves[index])
    }

    pub(crate) fn is_accepting(&self, state: State, is_stack_empty: bool) -> bool {
        if self.acceptance == Acceptance::FinalState {
            self.is_final(state)
        } else {
            is_stack_empty
        }
    }

    /// Returns the grammar to make an [`Input`](cfg_core::Input) with. Only its terminals are meaningful.
    pub fn alphabet(&self) -> &Grammar {
        &self.alphabet
    }

    /// Returns what a terminal of a move matches.
    pub fn definition(&self, terminal: Terminal) -> &TerminalDef {
        self.alphabet.plain().definition(terminal)
    }

    /// Returns the pairs of moves that are both possible in some configuration. It is deterministic if there is none.
    pub fn clashes(&self) -> impl Iterator<Item = (&Move, &Move)> {
        let pairs = self.states().flat_map(move |state| {
            let moves = self.moves_from(state).enumerate();
            moves.flat_map(move |(at, first)| {
                self.moves_from(state)
                    .skip(at + 1)
                    .map(move |second| (first, second))
            })
        });
        pairs.filter(|(first, second)| {
            let stacks_agree = first.pop.iter().zip(&second.pop).all(|(a, b)| a == b);
            stacks_agree
                && first != second
                && first
                    .read
                    .zip(second.read)
                    .is_none_or(|(a, b)| cfg_automata::overlap(&self.alphabet, a, b))
        })
    }
}

/// Makes a [`Pushdown`]. A state or a stack symbol exists once it is named.
#[derive(Clone, Debug)]
pub struct PushdownBuilder {
    states: Names,
    symbols: Names,
    finals: Vec<State>,
    initial_stack: Vec<StackSymbol>,
    acceptance: Acceptance,
    /// What each reads is in `reads` until there is an alphabet.
    moves: Vec<Move>,
    reads: Vec<Option<TerminalDef>>,
    split: Split,
}

impl PushdownBuilder {
    /// Starts an automaton that has only its start state and an empty stack. `split` says how its input is tokenized.
    pub fn new(start: &str, acceptance: Acceptance, split: Split) -> Self {
        let mut states = Names::default();
        let symbols = Names::default();
        states.intern(start);
        Self {
            states,
            symbols,
            finals: vec![],
            initial_stack: vec![],
            acceptance,
            moves: vec![],
            reads: vec![],
            split,
        }
    }

    fn intern_state(&mut self, name: &str) -> State {
        State(self.states.intern(name) as u32)
    }

    fn intern_symbols(&mut self, names: &[&str]) -> Vec<StackSymbol> {
        names
            .iter()
            .map(|name| StackSymbol(self.symbols.intern(name) as u32))
            .collect()
    }

    /// Adds a state, and says whether it is final. One that was final stays so.
    pub fn state(&mut self, name: &str, is_final: bool) -> &mut Self {
        let state = self.intern_state(name);
        if is_final {
            self.finals.push(state);
        }
        self
    }

    /// Sets the stack at the start, the top first.
    pub fn initial_stack(&mut self, symbols: &[&str]) -> &mut Self {
        self.initial_stack = self.intern_symbols(symbols);
        self
    }

    /// Adds a move. `pop` and `push` have the top first.
    pub fn add(
        &mut self,
        from: &str,
        read: Option<TerminalDef>,
        pop: &[&str],
        to: &str,
        push: &[&str],
    ) -> &mut Self {
        let from = self.intern_state(from);
        let to = self.intern_state(to);
        let pop = self.intern_symbols(pop);
        let push = self.intern_symbols(push);
        self.moves.push(Move {
            from,
            read: None,
            pop,
            to,
            push,
        });
        self.reads.push(read);
        self
    }

    /// Checks and freezes the automaton, under the default limits.
    ///
    /// # Errors
    /// As [`build_within`](Self::build_within).
    pub fn build(self) -> Result<Pushdown, GrammarError> {
        self.build_within(&Limits::default())
    }

    /// Checks and freezes the automaton.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] if an input symbol is not one token, and [`GrammarError::Limit`] if the whole is
    /// larger than `limits` allow a grammar.
    pub fn build_within(self, limits: &Limits) -> Result<Pushdown, GrammarError> {
        let Self {
            states,
            symbols,
            finals,
            initial_stack,
            acceptance,
            mut moves,
            reads,
            split,
        } = self;
        let size: usize = moves
            .iter()
            .map(|step| 1 + step.pop.len() + step.push.len())
            .sum();
        limits.check(
            Resource::GrammarSize,
            (size + states.list().len() + initial_stack.len()) as u64,
        )?;
        let (alphabet, terminals) =
            cfg_automata::alphabet(&reads.iter().flatten().collect::<Vec<_>>(), split, limits)?;
        for ((step, _), terminal) in moves
            .iter_mut()
            .zip(&reads)
            .filter(|pair| pair.1.is_some())
            .zip(terminals)
        {
            step.read = Some(terminal);
        }
        let mut is_final = vec![false; states.list().len()];
        for state in &finals {
            is_final[state.index()] = true;
        }
        let outgoing = Lists::grouped(
            is_final.len(),
            moves
                .iter()
                .enumerate()
                .map(|(at, step)| (step.from.index(), at)),
        );
        let mut is_pushed = vec![false; symbols.list().len()];
        for symbol in moves
            .iter()
            .flat_map(|step| &step.push)
            .chain(&initial_stack)
        {
            is_pushed[symbol.index()] = true;
        }
        Ok(Pushdown {
            states,
            symbols,
            is_final,
            is_pushed,
            initial_stack,
            acceptance,
            moves,
            outgoing,
            alphabet,
        })
    }
}
