//! FIRST and FOLLOW sets, which tell whether a state can continue with the next token without an edit.

use cfg_core::internal::{BitMatrix, BitSet, Lists, words_for};
use cfg_core::{LimitExceeded, Meter, Symbol, Terminal};

use crate::tables::{RuleTables, State};

/// The FIRST and FOLLOW sets of [`RuleTables`]. For rules read backwards, they hold the last and the preceding
/// terminals.
#[derive(Debug)]
pub(crate) struct Lookahead {
    first: BitMatrix,
    follow: BitMatrix,
    /// The column that stands for the end of the input.
    end: usize,
}

impl Lookahead {
    pub(crate) fn new(tables: &RuleTables, meter: &mut Meter) -> Result<Self, LimitExceeded> {
        let (rows, end) = (tables.rules.len(), tables.terminal_uses.len());
        meter.hold(BitMatrix::bytes_for(2 * rows + 1, end + 1))?;
        // Each symbol of each rule costs at most one union for FIRST, and three for FOLLOW.
        meter.work(4 * (tables.dotted_rules.count() * (1 + words_for(end + 1) / 8)) as u64)?;
        let first = first_sets(tables, end);
        let follow = follow_sets(tables, &first, end);
        Ok(Self { first, follow, end })
    }

    /// Returns `false` only if a state cannot continue with the next token. `token` is the terminals that the token
    /// matches, or `None` at the end of the input.
    #[inline(always)]
    pub(crate) fn allows(
        &self,
        tables: &RuleTables,
        state: State,
        token: Option<&[Terminal]>,
    ) -> bool {
        let dotted_rule = tables.dotted_rule(state);
        let has_token = |sets: &BitMatrix, row| match token {
            Some(terminals) => terminals
                .iter()
                .any(|terminal| sets.contains(row, terminal.index())),
            None => sets.contains(row, self.end),
        };
        match dotted_rule.next {
            Some(Symbol::Terminal(terminal)) => {
                token.is_some_and(|terminals| terminals.contains(&terminal))
            }
            Some(Symbol::Nonterminal(child)) => {
                has_token(&self.first, child.index()) || tables.insertion_cost(child.into()) == 0
            }
            None => has_token(&self.follow, dotted_rule.lhs.index()),
        }
    }
}

fn first_sets(tables: &RuleTables, end: usize) -> BitMatrix {
    let mut sets = BitMatrix::new(tables.rules.len(), end + 1);
    let mut includes = Vec::new();
    for (lhs, rules) in tables.rules.iter().enumerate() {
        for &(first_state, _) in rules {
            for symbol in tables.rest(first_state) {
                match symbol {
                    Symbol::Terminal(terminal) => sets.insert(lhs, terminal.index()),
                    Symbol::Nonterminal(child) => includes.push((lhs, child.index() as u32)),
                }
                if tables.insertion_cost(symbol) > 0 {
                    break;
                }
            }
        }
    }
    sets.close_over(&Lists::grouped(tables.rules.len(), includes));
    sets
}

fn follow_sets(tables: &RuleTables, first: &BitMatrix, end: usize) -> BitMatrix {
    let mut sets = BitMatrix::new(tables.rules.len(), end + 1);
    sets.insert(tables.goal as usize, end);
    let mut includes = Vec::new();
    // Each rule is read from its end. These hold FIRST of the symbols read so far, and whether those are nullable.
    let mut first_of_rest = BitSet::new(end + 1);
    let mut is_rest_nullable = true;
    for dotted_rule in tables.dotted_rules.as_slice().iter().rev() {
        let Some(symbol) = dotted_rule.next else {
            first_of_rest.clear();
            is_rest_nullable = true;
            continue;
        };
        if let Symbol::Nonterminal(child) = symbol {
            sets.row_mut(child.index()).union_with(&first_of_rest);
            if is_rest_nullable {
                includes.push((child.index(), dotted_rule.lhs.index() as u32));
            }
        }
        if tables.insertion_cost(symbol) > 0 {
            first_of_rest.clear();
            is_rest_nullable = false;
        }
        match symbol {
            Symbol::Terminal(terminal) => first_of_rest.insert(terminal.index()),
            Symbol::Nonterminal(child) => first_of_rest.union_with(&first.row(child.index())),
        };
    }
    sets.close_over(&Lists::grouped(tables.rules.len(), includes));
    sets
}
