//! Running an engine on trial.
//!
//! `auto` cannot always tell beforehand which engine suits an input. So it runs the likeliest on *trial*: the engine
//! earns a budget of steps for each token that it reads, and is stopped as soon as it has spent far more than it has
//! earned. Steps are counted and not timed, so the outcome of a trial is deterministic.

use crate::{LimitExceeded, Meter, Resource};

/// The unread share of the input counts as at least this. So near the end an engine may spend four times its budget.
const MIN_SHARE_LEFT: f64 = 0.25;

/// What an engine on trial may spend.
#[derive(Clone, Copy, Debug)]
pub struct TrialBudget {
    /// The length of the input.
    pub tokens: usize,
    /// The steps by which it may exceed what it has earned.
    pub slack: u64,
    /// The steps that it earns with each token that it reads.
    pub per_token: u64,
    /// The steps that it earns with each [discounted](TrialMeter::discounted_work) step.
    pub per_discounted_step: u64,
}

/// The state of the current trial.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trial {
    /// `None` outside a trial.
    budget: Option<TrialBudget>,
    /// The meter's steps when the trial began.
    spent_before: u64,
    discounted_steps: u64,
    is_stopped: bool,
}

impl Trial {
    /// Returns the steps that the engine has earned by reading `tokens_read` tokens.
    fn earned(&self, budget: TrialBudget, tokens_read: usize) -> u64 {
        budget
            .per_token
            .saturating_mul(tokens_read as u64)
            .saturating_add(budget.per_discounted_step * self.discounted_steps)
    }
}

/// How a job on trial ended.
#[derive(Debug)]
pub struct TrialResult<T> {
    /// What the job returned, or `None` if it was stopped.
    pub outcome: Option<T>,
    /// Whether it ran to its end and spent no more than it earned.
    pub within_budget: bool,
}

/// Trials on a [`Meter`]: `auto` runs them, and the engines report to them.
pub trait TrialMeter {
    /// Charges steps that would have cost any other engine several times as much.
    ///
    /// # Errors
    /// Fails as [`Meter::work`] does.
    fn discounted_work(&mut self, steps: u64) -> Result<(), LimitExceeded>;

    /// Reports how many tokens have been read.
    ///
    /// # Errors
    /// Returns an error if the work so far predicts that the whole input is far over the limit. In a trial, it also
    /// does if the engine is too far over its budget.
    fn report_progress(&mut self, tokens_read: usize) -> Result<(), LimitExceeded>;

    /// Runs a job on trial. Its steps remain charged to this meter whether or not it is stopped, and the memory that
    /// it holds does not.
    fn run_trial<T>(
        &mut self,
        budget: TrialBudget,
        job: impl FnOnce(&mut Meter) -> T,
    ) -> TrialResult<T>;
}

impl TrialMeter for Meter {
    #[inline]
    fn discounted_work(&mut self, steps: u64) -> Result<(), LimitExceeded> {
        self.trial.discounted_steps += steps;
        self.work(steps)
    }

    fn report_progress(&mut self, tokens_read: usize) -> Result<(), LimitExceeded> {
        let (spent, limit) = (self.spent(), self.limits().get(Resource::Work));
        if let Some(forecast) = &mut self.forecast
            && forecast.predicts_excess(tokens_read, spent, limit)
        {
            self.trial.is_stopped = true;
            return Err(LimitExceeded::new(Resource::Work, limit));
        }
        let Some(budget) = self.trial.budget else {
            return Ok(());
        };
        // The further the engine has come, the less is gained by restarting with another, so the more it may overspend.
        let share_read = tokens_read as f64 / budget.tokens.max(1) as f64;
        let share_left = (1.0 - share_read).max(MIN_SHARE_LEFT);
        let earned = self.trial.earned(budget, tokens_read);
        let allowed = budget.slack.saturating_add(earned);
        let spent = self.spent() - self.trial.spent_before;
        self.trial.is_stopped = spent as f64 * share_left > allowed as f64;
        if self.trial.is_stopped {
            return Err(LimitExceeded::new(Resource::Work, allowed));
        }
        Ok(())
    }

    fn run_trial<T>(
        &mut self,
        budget: TrialBudget,
        job: impl FnOnce(&mut Meter) -> T,
    ) -> TrialResult<T> {
        let held_before = self.held;
        let fresh = Trial {
            budget: Some(budget),
            spent_before: self.spent(),
            ..Trial::default()
        };
        let outer = std::mem::replace(&mut self.trial, fresh);
        let outcome = job(self);
        let trial = std::mem::replace(&mut self.trial, outer);
        self.held = held_before;
        let spent = self.spent();
        if let Some(forecast) = &mut self.forecast {
            forecast.restart(spent);
        }
        let spent = spent - trial.spent_before;
        TrialResult {
            outcome: (!trial.is_stopped).then_some(outcome),
            within_budget: !trial.is_stopped && spent <= trial.earned(budget, budget.tokens),
        }
    }
}
