//! The second pass of building a rule trie: branches and guards, from the leaves up.
//!
//! A state's *continuations* are the guards of all that can come next in it: FIRST of each call, the terminal of each
//! scan, the guard beyond each nullable call, and FOLLOW of the left side if a rule ends there. The state's own guard
//! is their union. The two textbook equations for FIRST and FOLLOW become edges of the graph of guards:
//!
//! - what a state whose symbols are all nullable can call or scan is in FIRST of its left side;
//! - the continuations of a state that is reached over a nonterminal are in FOLLOW of that nonterminal.

use cfg_core::internal::{Lists, ListsBuilder};
use cfg_core::{Grammar, Nonterminal, Symbol, Terminal};

use crate::guard::{Guard, GuardTable, Implications, SymbolGuards};
use crate::skeleton::{ParentEdge, Skeleton};
use crate::state::{Branch, StateId};

/// What this pass adds to the states.
pub(crate) struct Links {
    pub(crate) calls: Lists<Branch<Nonterminal>>,
    pub(crate) scans: Lists<Branch<Terminal>>,
    pub(crate) guards: GuardTable,
}

/// Sets each state's guard. The states are taken from last to first, so each has all its branches when its turn comes.
pub(crate) fn link_states(plain: &Grammar, skeleton: &mut Skeleton) -> Links {
    let (mut calls, mut scans) = allocate_branches(skeleton);
    let symbols = SymbolGuards::new(plain);
    let roots = plain.nonterminal_count();
    let mut implications = Implications::new(symbols, 2 * skeleton.states.len());
    let mut continuations = Vec::new();
    for (index, state) in skeleton.states.iter_mut().enumerate().rev() {
        let own_calls = calls.full(index);
        let own_scans = scans.full(index);
        continuations.clear();
        continuations.extend(own_calls.iter().map(|call| symbols.starts(call.symbol)));
        continuations.extend(own_scans.iter().map(|scan| symbols.matches(scan.symbol)));
        if state.is_nullable {
            implications.add(&continuations, symbols.starts(state.lhs));
        }
        let nullable_calls = own_calls.iter().filter(|call| call.is_nullable);
        continuations.extend(nullable_calls.map(|call| call.guard));
        if state.rule.is_some() {
            continuations.push(symbols.follows(state.lhs));
        }
        debug_assert!(!continuations.contains(&Guard::UNSET));

        let is_root = index < roots;
        state.guard = if is_root && !skeleton.is_nullable[state.lhs.index()] {
            // The union is FIRST of the nonterminal, which has a guard already.
            symbols.starts(state.lhs)
        } else {
            implications.any_of(&continuations)
        };
        if is_root {
            continue;
        }

        let ParentEdge { parent, symbol } = skeleton.parent_edges[index - roots];
        debug_assert!(
            parent.index() < index,
            "a parent is linked after all its children"
        );
        let target = StateId::from_index(index);
        match symbol {
            Symbol::Nonterminal(called) => {
                // Link the continuations themselves and not their union, so that most unions imply nothing and need no
                // visit.
                implications.add(&continuations, symbols.follows(called));
                let call = Branch {
                    symbol: called,
                    target,
                    guard: state.guard,
                    is_nullable: skeleton.is_nullable[called.index()],
                };
                calls.prepend(parent.index(), call);
            }
            Symbol::Terminal(read) => {
                let scan = Branch {
                    symbol: read,
                    target,
                    guard: state.guard,
                    is_nullable: false,
                };
                scans.prepend(parent.index(), scan);
            }
        }
    }
    Links {
        calls: calls.finish(),
        scans: scans.finish(),
        guards: GuardTable::new(plain, &implications),
    }
}

/// Allocates, for each state, a list for its calls and one for its scans.
fn allocate_branches(
    skeleton: &Skeleton,
) -> (
    ListsBuilder<Branch<Nonterminal>>,
    ListsBuilder<Branch<Terminal>>,
) {
    let mut calls = vec![0; skeleton.states.len()];
    let mut scans = vec![0; skeleton.states.len()];
    for edge in &skeleton.parent_edges {
        match edge.symbol {
            Symbol::Nonterminal(_) => calls[edge.parent.index()] += 1,
            Symbol::Terminal(_) => scans[edge.parent.index()] += 1,
        }
    }
    (
        ListsBuilder::new(calls, placeholder(Nonterminal::from_index(0))),
        ListsBuilder::new(scans, placeholder(Terminal::from_index(0))),
    )
}

fn placeholder<S>(symbol: S) -> Branch<S> {
    Branch {
        symbol,
        target: StateId::NONE,
        guard: Guard::UNSET,
        is_nullable: false,
    }
}
