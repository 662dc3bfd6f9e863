//! The automata of a grammar.

use cfg_automata::{Names, convertible, spell_terminal};
use cfg_core::{Grammar, GrammarError, Limits, Symbol};
use cfg_transform::Transform;

use super::{Acceptance, Pushdown, PushdownBuilder};

/// A construction of an automaton from a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Construction {
    /// Carvalho's theorem 2.1: a move for each rule, in order, and then one for each terminal. It has one state, and
    /// accepts by empty stack.
    TopDown,
    /// The same for the Greibach normal form, so that a rule's move reads its terminal: Steels' §2.3.
    Greibach,
    /// A move that reduces for each rule, in order, and then one that shifts for each terminal. It accepts by final
    /// state.
    ShiftReduce,
    /// The lecture's form of [`TopDown`](Self::TopDown), which starts with an empty stack and accepts by final state.
    /// `q0` pushes the start symbol on a mark, `q` expands and reads, and `qf` is entered by popping the mark.
    ThreeState,
}

impl Pushdown {
    /// Builds an automaton with the language of a grammar.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] if the grammar needs a lexer, has a part that is not context-free, or has a terminal
    /// that one move cannot read. [`GrammarError::Limit`] if the automaton passes `limits`, or a normal form that it
    /// needs passes the default ones.
    pub fn from_grammar(
        grammar: &Grammar,
        construction: Construction,
        limits: &Limits,
    ) -> Result<Self, GrammarError> {
        let mut plain = convertible(grammar)?.clone();
        if construction == Construction::Greibach {
            plain = Transform::Gnf.prepare(grammar)?.grammar().plain().clone();
        }
        let mut names = Names::default();
        let nonterminals: Vec<_> = plain
            .nonterminals()
            .map(|symbol| names.fresh(plain.name(symbol)))
            .collect();
        let texts = plain.terminals().map(|terminal| plain.definition(terminal));
        let terminals: Vec<_> = texts
            .map(|symbol| {
                names.fresh(
                    &symbol
                        .text()
                        .map_or_else(|| spell_terminal(symbol, false), String::from),
                )
            })
            .collect();
        let name = |symbol: &Symbol| match symbol {
            Symbol::Nonterminal(nonterminal) => &*nonterminals[nonterminal.index()],
            Symbol::Terminal(terminal) => &*terminals[terminal.index()],
        };
        let is_shift_reduce = construction == Construction::ShiftReduce;
        let (first_state, acceptance) = match construction {
            Construction::TopDown | Construction::Greibach => ("q", Acceptance::EmptyStack),
            Construction::ShiftReduce => ("q", Acceptance::FinalState),
            Construction::ThreeState => ("q0", Acceptance::FinalState),
        };
        let mut builder = PushdownBuilder::new(first_state, acceptance, grammar.split());
        let start = name(&plain.start().into());
        let mark = (construction == Construction::ThreeState).then(|| names.fresh("#"));
        if let Some(mark) = &mark {
            builder
                .initial_stack(&[])
                .add("q0", None, &[], "q", &[start, mark]);
        }
        let mut is_stacked = vec![false; terminals.len()];
        for rule in plain.rules() {
            let (read, rest) = match (rule.rhs(), construction) {
                ([Symbol::Terminal(first), rest @ ..], Construction::Greibach) => {
                    (Some(plain.definition(*first)), rest)
                }
                (all, _) => (None, all),
            };
            for terminal in rest.iter().filter_map(|symbol| symbol.terminal()) {
                is_stacked[terminal.index()] = true;
            }
            let lhs = [name(&rule.lhs().into())];
            let mut rhs = rest.iter().map(name).collect::<Vec<_>>();
            if is_shift_reduce {
                rhs.reverse();
                builder.add("q", None, &rhs, "q", &lhs);
            } else {
                builder.add("q", read.cloned(), &lhs, "q", &rhs);
            }
        }
        for terminal in plain
            .terminals()
            .filter(|terminal| is_stacked[terminal.index()])
        {
            let own = [name(&terminal.into())];
            let (pop, push): (&[&str], &[&str]) = if is_shift_reduce {
                (&[], &own)
            } else {
                (&own, &[])
            };
            builder.add(
                "q",
                Some(plain.definition(terminal).clone()),
                pop,
                "q",
                push,
            );
        }
        if let Some(mark) = &mark {
            builder.add("q", None, &[mark], "qf", &[]).state("qf", true);
        } else if is_shift_reduce {
            let bottom = names.fresh("⊥");
            builder
                .initial_stack(&[&bottom])
                .add("q", None, &[start, &bottom], "accept", &[])
                .state("accept", true);
        } else {
            builder.initial_stack(&[start]);
        }
        builder.build_within(limits)
    }
}
