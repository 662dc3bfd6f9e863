//! Runs the automaton over an input, and builds the steps that it lacks.

use cfg_core::{Input, LimitExceeded, Meter, TokenKind};

use super::automaton::{
    Action, ActionId, ActionKey, Automaton, Cell, EdgeId, Move, Query, Segment, StateRow,
};
use super::explore::Cursor;
use super::log::Log;
use super::stacks::PreparedGrammar;
use super::step::build_step;

/// The meter is charged once for this many tokens.
const TOKENS_PER_REPORT: usize = 4096;
/// A cached step may look at this many segments without being charged.
const FREE_SEGMENTS: usize = 4;
const WORK_PER_SEGMENT: u64 = 4;
/// This share of the credit can be spent from the start, and the rest as the input is read. A run that needs more so
/// early would only spend it all and then give up.
const EARLY_SHARE: f64 = 0.35;
/// An automaton of this size is no longer worth extending or keeping.
pub(super) const MAX_BYTES: usize = 64 << 20;

pub(super) enum Outcome {
    Accepted { is_order_unknown: bool },
    Rejected,
    GaveUp,
}

/// One run of the automaton over an input. It keeps a log only with `LOG`.
pub(super) struct Run<'a, const LOG: bool> {
    rules: &'a PreparedGrammar,
    automaton: &'a mut Automaton,
    input: &'a Input,
    /// The work that it may spend on making steps and on probes, and how much of that it has spent.
    credit: u64,
    spent: u64,
    row: StateRow,
    position: usize,
    segments: Vec<Segment>,
    log: &'a mut Log,
    /// For each token kind that the input adds to the grammar's, its id in the automaton.
    added_kinds: Vec<u32>,
}

impl<'a, const LOG: bool> Run<'a, LOG> {
    pub(super) fn new(
        rules: &'a PreparedGrammar,
        automaton: &'a mut Automaton,
        log: &'a mut Log,
        input: &'a Input,
        credit: u64,
    ) -> Self {
        let added = (rules.grammar.kind_count()..input.kind_count()).map(TokenKind::from_index);
        let name_of = |kind| automaton.added_kinds.intern(input.terminals_of_kind(kind)) as u32;
        Self {
            added_kinds: added.map(name_of).collect(),
            rules,
            automaton,
            input,
            credit,
            spent: 0,
            row: Automaton::START,
            position: 0,
            segments: Vec::new(),
            log,
        }
    }

    /// Runs to the end of the input. [`scan`](Self::scan) takes the simple steps, and this loop all the others.
    pub(super) fn finish(mut self, meter: &mut Meter) -> Result<Outcome, LimitExceeded> {
        let kinds = self.input.kinds();
        let mut stop = 0;
        loop {
            if self.position == stop && stop < kinds.len() {
                stop = kinds.len().min(stop + TOKENS_PER_REPORT);
                meter.work((stop - self.position) as u64)?;
                meter.fits(self.log.bytes() + size_of_val(&self.segments[..]) as u64)?;
            }
            self.scan(&kinds[self.position..stop]);
            if self.position == stop && stop < kinds.len() {
                continue;
            }
            let key = self.key();
            match self.find_action(key, meter)? {
                None if self.build_step(key, meter)? => {}
                None | Some(Action::GiveUp | Action::Ask(_)) => return Ok(Outcome::GaveUp),
                Some(Action::Reject) => return Ok(Outcome::Rejected),
                Some(Action::Move(step)) => self.take(step),
                Some(Action::Accept {
                    edge,
                    is_order_unknown,
                }) => {
                    self.log.push(edge);
                    return Ok(Outcome::Accepted { is_order_unknown });
                }
            }
        }
    }

    /// The hot loop: takes the steps that are cached and simple, up to the first that is not.
    #[inline(never)]
    fn scan(&mut self, kinds: &[TokenKind]) {
        let (automaton, segments) = (&*self.automaton, &mut self.segments);
        let (cells, last_column) = (&automaton.cells[..], automaton.columns - 1);
        let mut writer = self.log.writer(if LOG { kinds.len() } else { 0 });
        let mut row = self.row;
        let mut unread = kinds;
        while let [kind, rest @ ..] = unread {
            let Cell { target, detail } = cells[row.index() + kind.index().min(last_column)];
            let edge = if target != StateRow::NONE {
                row = target;
                EdgeId::from_index(detail as usize)
            } else if let Some(step) = simple_move(automaton, detail, segments) {
                automaton.apply(step, segments);
                row = step.target;
                step.edge
            } else {
                break;
            };
            if LOG {
                writer.push(edge);
            }
            unread = rest;
        }
        writer.finish();
        self.row = row;
        self.position += kinds.len() - unread.len();
    }

    /// Returns the key of the action for the present state and token.
    #[inline]
    fn key(&self) -> ActionKey {
        let Some(kind) = self.input.kinds().get(self.position) else {
            return ActionKey::End(self.row);
        };
        match kind.index().checked_sub(self.automaton.columns - 1) {
            None => ActionKey::Cell(self.row.index() + kind.index()),
            Some(added) => ActionKey::AddedKind(self.row, self.added_kinds[added]),
        }
    }

    /// Answers queries until it reaches another kind of action. Returns `None` if that action has not been built yet.
    #[inline]
    fn find_action(
        &mut self,
        mut key: ActionKey,
        meter: &mut Meter,
    ) -> Result<Option<Action>, LimitExceeded> {
        let mut unseen = self.segments.len();
        while let Some(id) = self.automaton.action_at(key) {
            let answer = match self.automaton.actions[id.index()] {
                Action::Ask(Query::Segment) => {
                    unseen -= 1;
                    self.segments[unseen].index() as u32
                }
                Action::Ask(Query::Probe(nonterminal)) => {
                    let cursor = Cursor {
                        input: self.input,
                        position: self.position,
                        segments: &[],
                    };
                    let Automaton { probes, lr, .. } = self.automaton;
                    let can_follow = probes.can_follow(self.rules, lr, nonterminal, cursor);
                    if !self.charge(0, meter)? {
                        return Ok(Some(Action::GiveUp));
                    }
                    can_follow.into()
                }
                action => {
                    // Looking deep into the stack without popping it can repeat at each token, so it is charged.
                    let seen = self.segments.len() - unseen;
                    let is_paid = seen <= FREE_SEGMENTS
                        || self.charge(WORK_PER_SEGMENT * seen as u64, meter)?;
                    return Ok(Some(if is_paid { action } else { Action::GiveUp }));
                }
            };
            key = ActionKey::Answer(id, answer);
        }
        Ok(None)
    }

    /// Makes a move, and logs its edge.
    #[inline]
    fn take(&mut self, step: Move) {
        self.automaton.apply(&step, &mut self.segments);
        self.row = step.target;
        self.position += usize::from(step.reads_token);
        if LOG {
            self.log.push(step.edge);
        }
    }

    /// Builds the missing step. Returns whether the run is still within its credit and its memory.
    #[cold]
    fn build_step(&mut self, key: ActionKey, meter: &mut Meter) -> Result<bool, LimitExceeded> {
        let cursor = Cursor {
            input: self.input,
            position: self.position,
            segments: &self.segments,
        };
        let work = build_step(self.rules, self.automaton, (self.row, key), cursor);
        Ok(self.charge(work, meter)? && self.automaton.bytes() < MAX_BYTES)
    }

    /// Charges `work`, and that of the probes since the last call. Returns whether the credit covers it.
    fn charge(&mut self, work: u64, meter: &mut Meter) -> Result<bool, LimitExceeded> {
        let work = work + std::mem::take(&mut self.automaton.probes.work);
        meter.work(work)?;
        self.spent += work;
        let share_read = self.position as f64 / self.input.len().max(1) as f64;
        let share = EARLY_SHARE + (1.0 - EARLY_SHARE) * share_read;
        let is_covered = self.spent as f64 <= share * self.credit as f64;
        if !is_covered {
            tracing::debug!(
                "dpda gives up at token {}: its states do not repeat enough",
                self.position
            );
        }
        Ok(is_covered)
    }
}

/// Returns the move of a cell with no target, if it reads the token and depends on no more than the top segment.
#[inline(always)]
fn simple_move<'a>(
    automaton: &'a Automaton,
    detail: u32,
    segments: &[Segment],
) -> Option<&'a Move> {
    let mut action = automaton.actions.get(detail as usize)?;
    if let Action::Ask(Query::Segment) = action {
        let answer = segments.last()?.index() as u32;
        let next = automaton.action_at(ActionKey::Answer(
            ActionId::from_index(detail as usize),
            answer,
        ))?;
        action = &automaton.actions[next.index()];
    }
    match action {
        Action::Move(step) if step.reads_token => Some(step),
        _ => None,
    }
}
