//! Converts automata to the graphs that `cfg-draw` draws.

use cfg_core::internal::{Components, Lists, printable};
use cfg_core::{Grammar, GrammarBuilder, GrammarError, Limits, Symbol, TerminalDef};
use cfg_draw::Graph;
use pda::pushdown::StackSymbol;
use pda::pushdown::{Acceptance, Pushdown};
use rtn::network::Label;
use rtn::network::Network;

/// Builds the transition networks of the rules as they are written. A network has no lexer, so a token pattern is
/// shown as `<NAME>`, and white space in a literal as `␣`.
pub(super) fn from_grammar(grammar: &Grammar, limits: &Limits) -> Result<Vec<Graph>, GrammarError> {
    let mut builder = GrammarBuilder::new();
    for nonterminal in grammar.nonterminals() {
        builder.nonterminal(grammar.name(nonterminal));
    }
    let terminals = grammar
        .terminals()
        .map(|terminal| match grammar.definition(terminal) {
            TerminalDef::Token { name, .. } => builder.literal(&format!("<{name}>")),
            other
                if other
                    .text()
                    .is_some_and(|text| text.contains(char::is_whitespace)) =>
            {
                let visible =
                    printable(other.to_string().chars()).replace(char::is_whitespace, "␣");
                builder.literal(&visible)
            }
            other => builder.terminal(other.clone()),
        });
    let terminals: Vec<Symbol> = terminals.map(Symbol::from).collect();
    for rule in grammar.rules() {
        builder.rule(
            rule.lhs(),
            rule.rhs()
                .iter()
                .map(|&symbol| symbol.terminal().map_or(symbol, |t| terminals[t.index()])),
        );
    }
    builder.start(grammar.start());
    Ok(from_network(
        &Network::from_grammar(&builder.build_within(limits)?, limits)?,
        true,
    ))
}

/// Builds the graphs of a network. With `by_component`, each connected component gets a graph of its own, and terminals
/// are quoted to distinguish them from calls.
pub(super) fn from_network(network: &Network, by_component: bool) -> Vec<Graph> {
    let count = network.states().len();
    let links = network.arcs().flat_map(|arc| {
        [
            (arc.from.index(), arc.to.index() as u32),
            (arc.to.index(), arc.from.index() as u32),
        ]
    });
    let components = Components::new(&Lists::grouped(count, links));
    let mut is_start = vec![false; count];
    is_start[network.start().index()] = true;
    for arc in network.arcs() {
        if let Label::Call(called) = arc.label {
            is_start[called.index()] = true;
        }
    }
    // `nodes` has, for each state, the index of its graph and its id in that graph.
    let (mut graphs, mut graph_of_component, mut nodes) =
        (Vec::new(), vec![None; count], Vec::new());
    for state in network.states() {
        let component = if by_component {
            components.component_of(state.index())
        } else {
            0
        };
        let graph = *graph_of_component[component].get_or_insert_with(|| {
            graphs.push(Graph::new(""));
            graphs.len() - 1
        });
        nodes.push((
            graph,
            graphs[graph].add_state(
                network.name(state),
                is_start[state.index()],
                network.is_final(state),
            ),
        ));
    }
    for arc in network.arcs() {
        let label = match arc.label {
            Label::Empty => "ε".into(),
            Label::Read(terminal) => match network.definition(terminal).text() {
                Some(text) if by_component || text == "ε" => format!("'{text}'"),
                _ => network.definition(terminal).to_string(),
            },
            Label::Call(called) => network.name(called).into(),
        };
        let ((graph, from), (_, to)) = (nodes[arc.from.index()], nodes[arc.to.index()]);
        graphs[graph].add_arrow(from, to, &label);
    }
    graphs
}

/// Builds the graph of a pushdown automaton. A move is labelled `read, pop → push`.
pub(super) fn from_pushdown(pushdown: &Pushdown) -> Graph {
    let format_symbols = |symbols: &[StackSymbol]| match symbols {
        [] => "ε".into(),
        _ => symbols
            .iter()
            .map(|&symbol| pushdown.symbol_name(symbol))
            .collect::<Vec<_>>()
            .join(" "),
    };
    let by_state = pushdown.acceptance() == Acceptance::FinalState;
    let how = if by_state {
        "final state"
    } else {
        "empty stack"
    };
    let mut graph = Graph::new(&format!(
        "by {how}, from the stack {}",
        format_symbols(pushdown.initial_stack())
    ));
    let add = |state| {
        graph.add_state(
            pushdown.name(state),
            state == pushdown.start(),
            by_state && pushdown.is_final(state),
        )
    };
    let states: Vec<_> = pushdown.states().map(add).collect();
    for step in pushdown.moves() {
        let read = step.read.map_or("ε".into(), |terminal| {
            pushdown.definition(terminal).to_string()
        });
        let label = format!(
            "{read}, {} → {}",
            format_symbols(&step.pop),
            format_symbols(&step.push)
        );
        graph.add_arrow(states[step.from.index()], states[step.to.index()], &label);
    }
    graph
}
