//! Running an engine on trial.
//!
//! `auto` cannot always tell beforehand which engine suits an input. So it runs the likeliest on *trial*: the engine
//! earns steps of work for each token that it reads, and is stopped as soon as it has spent far more than it has
//! earned. The rate at which it earns is its *pace*. Steps are counted, so a trial always ends the same way.

use crate::{LimitExceeded, Meter, Resource};

/// Near the end of the input, an engine may spend up to the inverse of this times what its pace allows.
const LEAST_SHARE_LEFT: f64 = 0.25;

/// What an engine on trial may spend.
#[derive(Clone, Copy, Debug)]
pub struct TrialBudget {
    /// The length of the input.
    pub tokens: usize,
    /// The steps by which it may fall behind.
    pub slack: u64,
    /// The steps that it earns with each token that it reads.
    pub per_token: u64,
    /// The steps that it earns with each [easy](TrialMeter::discounted_work) one.
    pub per_discounted_step: u64,
}

/// What a meter knows of the trial that is under way.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trial {
    /// Nothing outside a trial.
    pace: Option<TrialBudget>,
    /// The meter's steps when the trial began.
    spent_before: u64,
    easy_steps: u64,
    is_stopped: bool,
}

impl Trial {
    fn earned(&self, pace: TrialBudget, tokens_read: usize) -> u64 {
        pace.per_token
            .saturating_mul(tokens_read as u64)
            .saturating_add(pace.per_discounted_step * self.easy_steps)
    }
}

/// Trials on a [`Meter`]: `auto` holds them, and the engines report to them.
pub trait TrialMeter {
    /// Spends steps that would have cost any other engine several times as much.
    ///
    /// # Errors
    /// As [`Meter::work`].
    fn discounted_work(&mut self, steps: u64) -> Result<(), LimitExceeded>;

    /// Says how many tokens are read.
    ///
    /// # Errors
    /// If the work so far foretells that the whole input is far over the limit; and in a trial, if the engine is too
    /// far behind its pace.
    fn report_progress(&mut self, tokens_read: usize) -> Result<(), LimitExceeded>;

    /// Runs a job on trial. Returns its outcome unless it was stopped, and whether it earned all that it spent. Its
    /// steps count here either way, and the memory that it holds does not.
    fn run_trial<T>(
        &mut self,
        pace: TrialBudget,
        job: impl FnOnce(&mut Meter) -> T,
    ) -> (Option<T>, bool);
}

impl TrialMeter for Meter {
    #[inline]
    fn discounted_work(&mut self, steps: u64) -> Result<(), LimitExceeded> {
        self.trial.easy_steps += steps;
        self.work(steps)
    }

    fn report_progress(&mut self, tokens_read: usize) -> Result<(), LimitExceeded> {
        let (spent, limit) = (self.spent(), self.limits().get(Resource::Work));
        if let Some(forecast) = &mut self.forecast
            && forecast.is_hopeless(tokens_read, spent, limit)
        {
            self.trial.is_stopped = true;
            return Err(LimitExceeded::new(Resource::Work, limit));
        }
        let Some(pace) = self.trial.pace else {
            return Ok(());
        };
        // The further it has come, the less another engine gains by starting again.
        let share_read = tokens_read as f64 / pace.tokens.max(1) as f64;
        let share_left = (1.0 - share_read).max(LEAST_SHARE_LEFT);
        let earned = self.trial.earned(pace, tokens_read);
        let allowed = pace.slack.saturating_add(earned);
        let spent = self.spent() - self.trial.spent_before;
        self.trial.is_stopped = spent as f64 * share_left > allowed as f64;
        if self.trial.is_stopped {
            return Err(LimitExceeded::new(Resource::Work, allowed));
        }
        Ok(())
    }

    fn run_trial<T>(
        &mut self,
        pace: TrialBudget,
        job: impl FnOnce(&mut Meter) -> T,
    ) -> (Option<T>, bool) {
        let held_before = self.held;
        let fresh = Trial {
            pace: Some(pace),
            spent_before: self.spent(),
            ..Trial::default()
        };
        let outer = std::mem::replace(&mut self.trial, fresh);
        let outcome = job(self);
        let trial = std::mem::replace(&mut self.trial, outer);
        self.held = held_before;
        let spent = self.spent();
        if let Some(forecast) = &mut self.forecast {
            forecast.start_again(spent);
        }
        if trial.is_stopped {
            return (None, false);
        }
        let spent = spent - trial.spent_before;
        (Some(outcome), spent <= trial.earned(pace, pace.tokens))
    }
}
