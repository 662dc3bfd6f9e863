//! Decides whether a grammar is LL(1), LR(0), SLR(1), LALR(1) or LR(1).

mod canonical;
mod ll;
mod lookaheads;
mod lr;

use std::fmt;

pub(crate) use canonical::is_lr1;
use cfg_core::internal::CompactSort;
use cfg_core::{Grammar, LimitExceeded, Limits, Meter, Resource, RuleId, Symbol, Terminal};
pub(crate) use lookaheads::{FirstSets, Lookaheads};
pub(crate) use lr::{ShortestPaths, automaton, is_deterministic};

use crate::language::{Letter, LetterGrammar, Spelling, budget};
use crate::{InspectError, Sentence};

/// The work allowed for one table: about two seconds.
const TABLE_STEPS: u64 = 1_000_000_000;
/// A table with more conflicts than this is not finished.
const MAX_COUNTED: usize = 50_000;
const MAX_LISTED: usize = 2_000;
/// The tokens that all the examples of one class may have.
const MAX_EXAMPLE_TOKENS: usize = 500_000;

/// A class of grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Class {
    /// Top-down, with one token of lookahead.
    Ll1,
    /// Bottom-up, with no lookahead and no end marker: accepting counts as a reduction.
    Lr0,
    /// The LR(0) states, with FOLLOW as lookahead.
    Slr1,
    /// The LR(0) states, each with its own lookaheads, as Yacc and Bison have them.
    Lalr1,
    /// Knuth's canonical states.
    Lr1,
}

impl Class {
    /// All classes.
    pub const ALL: &[Self] = &[Self::Ll1, Self::Lr0, Self::Slr1, Self::Lalr1, Self::Lr1];

    /// A name for programs, such as `lalr1`. It displays as `LALR(1)`.
    pub fn name(self) -> &'static str {
        ["ll1", "lr0", "slr1", "lalr1", "lr1"][self as usize]
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["LL(1)", "LR(0)", "SLR(1)", "LALR(1)", "LR(1)"][*self as usize])
    }
}

/// A cell of a parser's table with more than one action.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    prefix: Option<Sentence>,
    lookahead: Option<String>,
    rules: Vec<RuleId>,
    shifts: Vec<RuleId>,
    accepts: bool,
}

impl Conflict {
    /// Tokens that lead the parser to the conflict, or `None` if they are too many to give.
    pub fn prefix(&self) -> Option<&Sentence> {
        self.prefix.as_ref()
    }

    /// The next token. There is none at the end of the input, or where LR(0) has only reductions.
    pub fn lookahead(&self) -> Option<&str> {
        self.lookahead.as_deref()
    }

    /// The rules that an LL parser could expand, or an LR parser reduce.
    pub fn rules(&self) -> &[RuleId] {
        &self.rules
    }

    /// The rules in which an LR parser could shift the next token.
    pub fn shift_rules(&self) -> &[RuleId] {
        &self.shifts
    }

    /// Whether an LR parser could also accept.
    pub fn accepts(&self) -> bool {
        self.accepts
    }
}

/// Whether a grammar is in one class, and if not, why.
#[derive(Clone, Debug, Default)]
pub struct Membership {
    conflicts: Vec<Conflict>,
    count: usize,
    states: Option<usize>,
    stopped: Option<LimitExceeded>,
    /// Whether the grammar is known to be outside the class, although this table has recorded no conflict.
    is_excluded: bool,
    example_tokens: usize,
}

impl Membership {
    /// Whether the grammar is in the class. Returns `None` if the table hit a limit before it had any conflict.
    pub fn is_member(&self) -> Option<bool> {
        if self.count > 0 || self.is_excluded {
            Some(false)
        } else {
            self.stopped.is_none().then_some(true)
        }
    }

    /// The first conflicts, up to 2,000.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    /// The number of conflicts found, counted as Bison does: in each state and for each lookahead, one for a shift
    /// beside a reduction, and one for each reduction after the first. LR(0) counts states, and LL(1) cells.
    pub fn conflict_count(&self) -> usize {
        self.count
    }

    /// The number of LR states, if all were built. Bison has one more, after its end marker.
    pub fn state_count(&self) -> Option<usize> {
        self.states
    }

    /// The limit that stopped the construction of the table, if one did.
    pub fn limit_exceeded(&self) -> Option<LimitExceeded> {
        self.stopped
    }

    /// Adds `count` conflicts for one cell, and keeps the cell's description if there is still room for examples.
    fn record(
        &mut self,
        language: &LetterGrammar,
        count: usize,
        cell: impl FnOnce() -> ConflictCell,
    ) {
        self.count += count;
        if self.conflicts.len() == MAX_LISTED || self.example_tokens > MAX_EXAMPLE_TOKENS {
            return;
        }
        let cell = cell();
        self.example_tokens +=
            cell.prefix.as_ref().map_or(MAX_EXAMPLE_TOKENS, Vec::len) + cell.shifts.len();
        let originals = |rules: &[RuleId]| {
            let mut rules: Vec<_> = rules
                .iter()
                .map(|rule| language.origins[rule.index()])
                .collect();
            rules.compact_sort();
            rules.dedup();
            rules
        };
        self.conflicts.push(Conflict {
            prefix: cell.prefix.ok().map(|letters| language.sentence(&letters)),
            lookahead: cell
                .lookahead
                .map(|terminal| language.vocabulary.text(terminal.index() as Letter).into()),
            rules: originals(&cell.rules),
            shifts: originals(&cell.shifts),
            accepts: cell.accepts,
        });
    }

    /// Fails once there are too many conflicts to be worth counting.
    fn check_count(&self, meter: &Meter) -> Result<(), LimitExceeded> {
        if self.count > MAX_COUNTED {
            Err(LimitExceeded::new(Resource::Work, meter.spent()))
        } else {
            Ok(())
        }
    }

    /// Returns the conflicts that `fill` records, with the limit that stopped it, if any.
    fn filled(fill: impl FnOnce(&mut Self) -> Result<(), LimitExceeded>) -> Self {
        let mut membership = Self::default();
        membership.stopped = fill(&mut membership).err();
        membership
    }
}

/// A [`Conflict`] in terms of the letters and rules of a [`LetterGrammar`].
struct ConflictCell {
    prefix: Result<Vec<Letter>, LimitExceeded>,
    lookahead: Option<Terminal>,
    rules: Vec<RuleId>,
    shifts: Vec<RuleId>,
    accepts: bool,
}

/// The classes of a grammar's useful rules, before precedence is applied. A grammar with no sentence is in none.
#[derive(Clone, Debug)]
pub struct Classes {
    memberships: [Membership; 5],
    is_regular: bool,
    with_precedence: Option<bool>,
}

impl Classes {
    /// Builds the tables. Each may take about two seconds and 256 MiB, or what `limits` allow if that is less.
    ///
    /// # Errors
    /// [`InspectError::Grammar`] if a token pattern is wrong, and [`InspectError::Limit`] if the grammar itself is
    /// over a limit. A table that is too large is no error: see [`Membership::limit_exceeded`].
    pub fn of(grammar: &Grammar, limits: &Limits) -> Result<Self, InspectError> {
        let _span = tracing::debug_span!("classes").entered();
        if !grammar.is_productive(grammar.start()) {
            let memberships = std::array::from_fn(|_| Membership {
                is_excluded: true,
                ..Membership::default()
            });
            return Ok(Self {
                memberships,
                is_regular: false,
                with_precedence: None,
            });
        }
        let has_precedence = !grammar.precedence_levels().is_empty();
        let written = if has_precedence {
            grammar.without_precedence()?
        } else {
            grammar.clone()
        };
        let language = LetterGrammar::from_grammar(&written, Spelling::Representatives, limits)?;
        let table = &budget(limits, TABLE_STEPS);
        let ([mut lr0, mut slr1, mut lalr1], mut lr1) = rayon::join(
            || lr::memberships(&language, table),
            || canonical::membership(&language, table, false),
        );
        // The classes are nested, so an LR(1) conflict decides a smaller class whose table was not finished.
        for smaller in [&mut lr0, &mut slr1, &mut lalr1] {
            if smaller.is_member().is_none() && lr1.count > 0 {
                (smaller.conflicts, smaller.count) = (lr1.conflicts[..1].to_vec(), 1);
            }
        }
        // Merging LR(1) states never creates a shift/reduce conflict, so one in LALR(1) is in LR(1) too.
        lr1.is_excluded = lalr1
            .conflicts
            .iter()
            .any(|conflict| !conflict.shifts.is_empty());
        if lalr1.is_member() == Some(true) {
            lr1.stopped = None;
        }
        let mut with_precedence = None;
        if has_precedence {
            let language = LetterGrammar::from_grammar(grammar, Spelling::Representatives, limits)?;
            with_precedence = automaton(&language, table)
                .ok()
                .as_ref()
                .map(is_deterministic);
        }
        let memberships = [ll::membership(&language, table), lr0, slr1, lalr1, lr1];
        Ok(Self {
            memberships,
            is_regular: is_linear(grammar),
            with_precedence,
        })
    }

    /// Returns the result for one class.
    pub fn get(&self, class: Class) -> &Membership {
        &self.memberships[class as usize]
    }

    /// Whether the rules are all right-linear or all left-linear. Other grammars may have a regular language too.
    pub fn is_regular(&self) -> bool {
        self.is_regular
    }

    /// Whether the rules are LALR(1) once precedence is rewritten into them. Returns `None` if the grammar has no
    /// precedence, or that table is too large.
    pub fn is_lalr1_with_precedence(&self) -> Option<bool> {
        self.with_precedence
    }
}

/// Returns whether the useful rules are all left-linear or all right-linear.
fn is_linear(grammar: &Grammar) -> bool {
    let are_terminals =
        |symbols: &[Symbol]| symbols.iter().all(|symbol| symbol.terminal().is_some());
    let sides = grammar
        .useful_rules()
        .map(|rule| rule.rhs())
        .filter(|rhs| !rhs.is_empty());
    sides.clone().all(|rhs| are_terminals(&rhs[1..]))
        || sides
            .clone()
            .all(|rhs| are_terminals(&rhs[..rhs.len() - 1]))
}
