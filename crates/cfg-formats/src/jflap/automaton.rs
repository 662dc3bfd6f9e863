//! An automaton as JFLAP stores it.

use cfg_core::Diagnostic;

use crate::WriteError;

/// What the stack of a JFLAP pushdown automaton holds at the start, unless a file of version 8 says otherwise.
pub const INITIAL_STACK: char = 'Z';

/// The kind of an [`Automaton`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// It has no stack.
    Finite,
    /// Its stack starts as [`Automaton::initial_stack`].
    Pushdown,
}

/// States and transitions. A state is known by its index in [`states`](Self::states).
#[derive(Clone, Debug, PartialEq)]
pub struct Automaton {
    pub(super) kind: Kind,
    pub(super) initial: usize,
    pub(super) initial_stack: char,
    pub(super) states: Vec<State>,
    pub(super) transitions: Vec<Transition>,
    pub(super) warnings: Vec<Diagnostic>,
}

/// A state of an [`Automaton`].
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub(super) name: String,
    pub(super) is_final: bool,
    /// Where JFLAP draws it.
    pub(super) coordinates: Option<(f64, f64)>,
}

/// A transition of an [`Automaton`]. Each character of its strings is one symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) read: String,
    pub(super) pop: String,
    pub(super) push: String,
}

impl Automaton {
    /// An automaton with only its start state.
    pub fn new(kind: Kind, start: impl Into<String>) -> Self {
        let mut automaton = Self::without_states(kind);
        automaton.add_state(start);
        automaton
    }

    /// Creates an automaton with no states. The caller must add the start state.
    pub(super) fn without_states(kind: Kind) -> Self {
        Self {
            kind,
            initial: 0,
            initial_stack: INITIAL_STACK,
            states: Vec::new(),
            transitions: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Adds a state that is not final, and returns its index.
    pub fn add_state(&mut self, name: impl Into<String>) -> usize {
        self.states.push(State {
            name: name.into(),
            is_final: false,
            coordinates: None,
        });
        self.states.len() - 1
    }

    /// Makes a state final.
    ///
    /// # Panics
    /// If no state has this index.
    pub fn set_final(&mut self, state: usize) {
        self.states[state].is_final = true;
    }

    /// Adds a transition that leaves the stack alone, unless [`Transition::set_stack`] follows.
    pub fn add_transition(
        &mut self,
        from: usize,
        to: usize,
        read: impl Into<String>,
    ) -> &mut Transition {
        let index = self.transitions.len();
        self.transitions.push(Transition {
            from,
            to,
            read: read.into(),
            pop: String::new(),
            push: String::new(),
        });
        &mut self.transitions[index]
    }

    /// Finite or pushdown.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The index of the start state.
    pub fn start(&self) -> usize {
        self.initial
    }

    /// The symbol that a pushdown automaton's stack starts with.
    pub fn initial_stack(&self) -> char {
        self.initial_stack
    }

    /// The states.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The transitions. A range such as `[a-z]` in a finite automaton is one for each character.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// Whether it accepts by empty stack. The file does not say, so that is assumed of a pushdown automaton with no
    /// final state.
    pub fn accepts_by_empty_stack(&self) -> bool {
        self.kind == Kind::Pushdown && !self.states.iter().any(State::is_final)
    }

    /// The warnings from reading the file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Returns the text of a `.jff` file. There the stack starts as [`INITIAL_STACK`], so another initial symbol swaps
    /// names with it.
    ///
    /// # Errors
    /// [`WriteError::CannotSay`] if JFLAP would read a label as something else, XML cannot hold a character, a
    /// transition names no state, or a finite automaton uses the stack.
    pub fn to_jff(&self) -> Result<String, WriteError> {
        super::write::automaton(self)
    }
}

impl State {
    /// Its name, which need not be unique.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is final.
    pub fn is_final(&self) -> bool {
        self.is_final
    }
}

impl Transition {
    /// Sets what it pops and pushes, each with the top of the stack on the left.
    pub fn set_stack(&mut self, pop: impl Into<String>, push: impl Into<String>) {
        (self.pop, self.push) = (pop.into(), push.into());
    }

    /// The index of the state that it leaves.
    pub fn from(&self) -> usize {
        self.from
    }

    /// The index of the state that it enters.
    pub fn to(&self) -> usize {
        self.to
    }

    /// The characters that it reads, one after another.
    pub fn read(&self) -> &str {
        &self.read
    }

    /// The symbols that it pops, the top first.
    pub fn pop(&self) -> &str {
        &self.pop
    }

    /// The symbols that it pushes, the new top first.
    pub fn push(&self) -> &str {
        &self.push
    }
}
