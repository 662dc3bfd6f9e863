//! One type for every kind of automaton, with the conversions that involve the crates `rtn`, `pda` and `cfg-formats`.
//!
//! ```
//! use allparse::Limits;
//! use allparse::automata::{Automaton, Network};
//!
//! let limits = Limits::default();
//! let network = Network::from_grammar(&"S -> aSb | ab".parse()?, &limits)?;
//! let pushdown = Automaton::Network(network).to_pushdown(&limits)?;
//! assert!(pushdown.accepts("aabb")?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[cfg(feature = "draw")]
mod graphs;
mod jff;

use cfg_automata::Names;
use cfg_core::{Grammar, GrammarError, Input, Limits, ParseError};
pub use cfg_formats::jflap;
pub use pda::pushdown;
use pda::pushdown::PushdownBuilder;
pub use pda::pushdown::{Acceptance, Construction, Pushdown};
use rtn::network::Label;
pub use rtn::network::{self, Network};

/// A finite automaton, a recursive transition network or a pushdown automaton.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Automaton {
    /// A finite automaton or a recursive transition network.
    Network(Network),
    /// A pushdown automaton.
    Pushdown(Pushdown),
}

impl Automaton {
    /// Returns the grammar with which to create an [`Input`] for this automaton.
    pub fn alphabet(&self) -> &Grammar {
        match self {
            Self::Network(network) => network.alphabet(),
            Self::Pushdown(pushdown) => pushdown.alphabet(),
        }
    }

    /// Returns whether the automaton accepts a text. This always terminates.
    ///
    /// # Errors
    ///
    /// If the work goes over the default limits.
    pub fn accepts(&self, text: &str) -> Result<bool, ParseError> {
        self.accepts_input(&Input::from_text(
            self.alphabet(),
            text,
            &Limits::default(),
        )?)
    }

    /// Like [`accepts`](Self::accepts), for an input that was created with its [alphabet](Self::alphabet).
    ///
    /// # Errors
    ///
    /// If the input has another alphabet, or the work exceeds its limits.
    pub fn accepts_input(&self, input: &Input) -> Result<bool, ParseError> {
        match self {
            Self::Network(network) => network.accepts_input(input),
            Self::Pushdown(pushdown) => pushdown.accepts_input(input),
        }
    }

    /// Returns a picture of the states and transitions.
    #[cfg(feature = "draw")]
    pub fn picture(&self) -> cfg_draw::Picture {
        cfg_draw::Picture::of_graphs(&match self {
            Self::Network(network) => graphs::from_network(network, !network.is_finite()),
            Self::Pushdown(pushdown) => vec![graphs::from_pushdown(pushdown)],
        })
    }

    /// Converts to a grammar with the same language. The grammar of a finite automaton is regular.
    ///
    /// # Errors
    ///
    /// If the grammar would be over a limit.
    pub fn to_grammar(&self, limits: &Limits) -> Result<Grammar, GrammarError> {
        match self {
            Self::Network(network) if network.is_finite() => network.to_regular_grammar(limits),
            Self::Network(network) => network.to_grammar(limits),
            Self::Pushdown(pushdown) => pushdown.to_grammar(limits),
        }
    }

    /// Converts to a pushdown automaton with the same language. A network keeps its states, and each call pushes the
    /// state to return to.
    ///
    /// # Errors
    ///
    /// If the automaton would be over a limit.
    pub fn to_pushdown(&self, limits: &Limits) -> Result<Pushdown, GrammarError> {
        let network = match self {
            Self::Network(network) => network,
            Self::Pushdown(pushdown) => return Ok(pushdown.clone()),
        };
        let mut names = Names::default();
        for state in network.states() {
            names.intern(network.name(state));
        }
        // Every final state moves to the one state `return_state`. That pops a return address and continues there, or pops
        // the bottom marker and accepts.
        let [bottom, return_state, accept_state] =
            ["⊥", "return", "accept"].map(|stem| names.fresh(stem));
        let start = network.name(network.start());
        let mut builder =
            PushdownBuilder::new(start, Acceptance::FinalState, network.alphabet().split());
        let mut returns = std::collections::HashSet::new();
        for arc in network.arcs() {
            let (from, to) = (network.name(arc.from), network.name(arc.to));
            match arc.label {
                Label::Empty => builder.add(from, None, &[], to, &[]),
                Label::Read(terminal) => builder.add(
                    from,
                    Some(network.definition(terminal).clone()),
                    &[],
                    to,
                    &[],
                ),
                Label::Call(called) => {
                    if returns.insert(arc.to) {
                        builder.add(&return_state, None, &[to], to, &[]);
                    }
                    builder.add(from, None, &[], network.name(called), &[to])
                }
            };
        }
        for state in network.states().filter(|&state| network.is_final(state)) {
            builder.add(network.name(state), None, &[], &return_state, &[]);
        }
        builder
            .initial_stack(&[&bottom])
            .add(&return_state, None, &[&bottom], &accept_state, &[])
            .state(&accept_state, true);
        builder.build_within(limits)
    }
}

/// Returns a picture of a grammar's rules as transition networks.
///
/// # Errors
///
/// If the networks are over a limit.
#[cfg(feature = "draw")]
pub fn picture_of_rules(
    grammar: &Grammar,
    limits: &Limits,
) -> Result<cfg_draw::Picture, GrammarError> {
    Ok(cfg_draw::Picture::of_graphs(&graphs::from_grammar(
        grammar, limits,
    )?))
}
