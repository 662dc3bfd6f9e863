//! The LALR(1) automaton of a grammar, with its conflicts unresolved.
//!
//! It serves to reproduce what other tools do: Yacc's precedence, and Lark's parser and contextual lexer. The two
//! build slightly different automata, and [`LalrOptions`] lists the differences. (The `pda` engine has an automaton of
//! its own, whose items are states of a rule trie.)

mod lookaheads;
mod lr0;

pub use lr0::LalrState;
use lr0::Lr0;

use crate::base::bits::BitMatrix;
use crate::{Grammar, LimitExceeded, Meter, Nonterminal, Rule, RuleId, Symbol, Terminal};

/// Which variant of the automaton to build.
#[derive(Clone, Copy, Debug)]
pub struct LalrOptions<'a> {
    /// The start symbols. Each gets a start state, whose index is the symbol's index here.
    pub starts: &'a [Nonterminal],
    /// Whether to keep the rules that are not [useful](Grammar::is_useful). Lark does, and Yacc does not.
    pub keeps_useless_rules: bool,
    /// Whether to compute Lark's larger lookahead sets. Where a state has a transition on a nonterminal, Lark lets the
    /// tokens that follow the transition also follow the items of that nonterminal in the state's kernel.
    pub traces_kernel_items: bool,
    /// The steps that the caller will spend on each state. They are charged as the states are built, so that an
    /// exponential automaton is refused early.
    pub steps_per_state: u64,
    /// The bytes that the caller will need for each state, which are charged in the same way.
    pub bytes_per_state: u64,
}

impl LalrOptions<'_> {
    /// Returns the rules of `lhs` that the automaton uses.
    fn rules_of<'g>(
        &self,
        grammar: &'g Grammar,
        lhs: Nonterminal,
    ) -> impl Iterator<Item = Rule<'g>> {
        grammar
            .rules_of(lhs)
            .filter(move |rule| self.keeps_useless_rules || grammar.is_useful(rule.id()))
    }
}

/// A rule that is complete in some state.
#[derive(Clone, Copy, Debug)]
pub struct LalrReduction {
    /// The rule.
    pub rule: RuleId,
    /// Its index among the reductions of all states.
    index: usize,
}

/// The LR(0) states of a grammar, with the LALR(1) lookahead set of each reduction.
///
/// ```
/// use cfg_core::internal::{Lalr, LalrOptions, LalrState};
/// use cfg_core::{Grammar, Limits};
///
/// let grammar: Grammar = "S -> A 'b'\nA -> 'a'".parse()?;
/// let options = LalrOptions {
///     starts: &[grammar.start()],
///     keeps_useless_rules: false,
///     traces_kernel_items: false,
///     steps_per_state: 0,
///     bytes_per_state: 0,
/// };
/// let lalr = Lalr::build(&grammar, &options, &mut Limits::default().meter())?;
/// let (a, b) = (grammar.find_literal("a").unwrap(), grammar.find_literal("b").unwrap());
/// let after_a = lalr.target(LalrState::START, a.into()).unwrap();
/// let reduction = lalr.reductions(after_a).next().unwrap();
/// assert!(lalr.lookaheads(reduction).eq([Some(b)]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Lalr {
    lr0: Lr0,
    /// A row for each reduction, and a column for each terminal.
    lookaheads: BitMatrix,
    /// The column after the terminals, which stands for the end of the input.
    end_column: usize,
}

impl Lalr {
    /// Builds the automaton. States are numbered breadth first, after the start states.
    ///
    /// # Errors
    /// Returns an error if it takes more work or memory than the meter allows. The number of states can be exponential.
    pub fn build(
        grammar: &Grammar,
        options: &LalrOptions<'_>,
        meter: &mut Meter,
    ) -> Result<Self, LimitExceeded> {
        let (lr0, kernels) = Lr0::build(grammar, options, meter)?;
        Ok(Self {
            lookaheads: lookaheads::compute(grammar, options, &lr0, &kernels, meter)?,
            lr0,
            end_column: grammar.terminal_count(),
        })
    }

    /// Returns all states, in order.
    pub fn states(&self) -> impl ExactSizeIterator<Item = LalrState> + use<> {
        self.lr0.states()
    }

    /// Returns the transitions of a state, sorted by symbol.
    pub fn transitions(&self, state: LalrState) -> &[(Symbol, LalrState)] {
        self.lr0.transitions(state)
    }

    /// Returns the target of the transition on `symbol`, or `None` if the state has none.
    pub fn target(&self, state: LalrState, symbol: Symbol) -> Option<LalrState> {
        self.lr0.target(state, symbol)
    }

    /// Returns the reductions of a state, in the order of their rules in the grammar's file.
    pub fn reductions(&self, state: LalrState) -> impl Iterator<Item = LalrReduction> {
        self.lr0.reductions(state)
    }

    /// Returns whether `token` is in the lookahead set of a reduction. `None` is the end of the input.
    pub fn has_lookahead(&self, reduction: LalrReduction, token: Option<Terminal>) -> bool {
        let column = token.map_or(self.end_column, Terminal::index);
        self.lookaheads.contains(reduction.index, column)
    }

    /// Returns the lookahead set of a reduction: its terminals in order, and then `None` for the end of the input.
    pub fn lookaheads(&self, reduction: LalrReduction) -> impl Iterator<Item = Option<Terminal>> {
        let columns = self.lookaheads.members(reduction.index);
        columns.map(|column| (column != self.end_column).then_some(Terminal::from_index(column)))
    }
}
