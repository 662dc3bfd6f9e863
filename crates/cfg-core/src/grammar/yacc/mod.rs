//! What Yacc's parser would do in each state: the meaning of precedence.
//!
//! Yacc builds the LALR(1) automaton of the rules. Where a state could both shift the next token and reduce by a rule,
//! it compares the precedence of the rule with that of the token, and removes the losing action. It resolves the
//! remaining conflicts by its defaults: a shift before a reduction, and an earlier rule before a later one.
//!
//! Nothing here reads an input. [`Actions`] only says whether an action is allowed, and `forest::by_yacc` keeps the
//! trees that are made of allowed actions.

mod precedence;

use std::cmp::Ordering;

use super::lalr::{Lalr, LalrOptions, LalrState};
pub(crate) use precedence::{Precedence, Precedences};
use smallvec::SmallVec;

use crate::{Associativity, Grammar, LimitExceeded, Meter, RuleId, Symbol, Terminal};

/// How conflicts are resolved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resolution {
    /// By precedence alone. The conflicts that Yacc would report keep all their actions.
    ByPrecedence,
    /// By Yacc's defaults too, which leaves one action.
    ByDefaults,
}

/// Yacc's action table. Its cells are computed on demand.
#[derive(Debug)]
pub(crate) struct Actions {
    automaton: Lalr,
    precedences: Precedences,
}

/// The actions of one state on one token.
struct Cell {
    shifts: bool,
    /// In the order of the file.
    reductions: SmallVec<[RuleId; 2]>,
}

impl Grammar {
    /// Returns Yacc's action table. It is built on first use, under the limits of the input that needs it.
    pub(crate) fn yacc_actions(&self, meter: &mut Meter) -> Result<&Actions, LimitExceeded> {
        if let Some(actions) = self.0.yacc_actions.get() {
            return Ok(actions);
        }
        let _span = tracing::debug_span!("build Yacc's automaton").entered();
        let options = LalrOptions {
            starts: &[self.start()],
            keeps_useless_rules: false,
            traces_kernel_items: false,
            steps_per_state: 0,
            bytes_per_state: 0,
        };
        let actions = Actions {
            automaton: Lalr::build(self, &options, meter)?,
            precedences: Precedences::new(self),
        };
        Ok(self.0.yacc_actions.get_or_init(|| actions))
    }
}

impl Actions {
    /// Returns the state after a symbol.
    pub(crate) fn after(&self, state: LalrState, symbol: Symbol) -> Option<LalrState> {
        self.automaton.target(state, symbol)
    }

    /// Returns whether the shift of `token` in a state survives precedence.
    pub(crate) fn may_shift(&self, grammar: &Grammar, state: LalrState, token: Terminal) -> bool {
        self.cell(grammar, state, Some(token)).shifts
    }

    /// Returns whether a state may reduce by `rule` before `token`, which is `None` at the end of the input.
    pub(crate) fn may_reduce(
        &self,
        grammar: &Grammar,
        (state, token): (LalrState, Option<Terminal>),
        rule: RuleId,
        resolution: Resolution,
    ) -> bool {
        let cell = self.cell(grammar, state, token);
        match resolution {
            Resolution::ByPrecedence => cell.reductions.contains(&rule),
            Resolution::ByDefaults => !cell.shifts && cell.reductions.first() == Some(&rule),
        }
    }

    /// Computes the actions of a state on a token, after precedence. Bison takes the reductions in order, so once one
    /// has removed the shift, the later ones are no longer in conflict with it.
    fn cell(&self, grammar: &Grammar, state: LalrState, token: Option<Terminal>) -> Cell {
        // To accept is to shift the end of the input.
        let shifts = match token {
            Some(terminal) => self.after(state, terminal.into()).is_some(),
            None => self.after(LalrState::START, grammar.start().into()) == Some(state),
        };
        let mut cell = Cell {
            shifts,
            reductions: SmallVec::new(),
        };
        let of_token = token.and_then(|terminal| self.precedences.of_terminal(terminal));
        for reduction in self.automaton.reductions(state) {
            if !self.automaton.has_lookahead(reduction, token) {
                continue;
            }
            let rule = reduction.rule;
            let conflict = self.precedences.of_rule(grammar.rule(rule)).zip(of_token);
            let Some((of_rule, of_token)) = conflict.filter(|_| cell.shifts) else {
                cell.reductions.push(rule);
                continue;
            };
            match (of_rule.level.cmp(&of_token.level), of_token.associativity) {
                (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => {}
                (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => {
                    cell.shifts = false;
                    cell.reductions.push(rule);
                }
                (Ordering::Equal, Associativity::Unspecified) => cell.reductions.push(rule),
                (Ordering::Equal, Associativity::NonAssociative) => {
                    return Cell {
                        shifts: false,
                        reductions: SmallVec::new(),
                    };
                }
            }
        }
        cell
    }
}
