//! Limits on work and memory. Work is counted in steps and not timed, so that results are reproducible.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::forecast::Forecast;
use crate::base::trial::Trial;

/// Limits on what one grammar or one input may cost.
///
/// ```
/// use cfg_core::{Limits, Resource};
///
/// let mut meter = Limits::default().with_work(1_000).meter();
/// assert_eq!(meter.work(2_000).unwrap_err().resource(), Resource::Work);
/// ```
#[derive(Clone, Debug)]
pub struct Limits {
    work: u64,
    memory: u64,
    input_length: u64,
    grammar_size: u64,
    nesting: u64,
    cancel: Option<Cancel>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            work: 30_000_000_000,
            memory: 2 << 30,
            input_length: 50_000_000,
            grammar_size: 5_000_000,
            nesting: 500,
            cancel: None,
        }
    }
}

impl Limits {
    /// Tokens, symbols and rules have 32-bit ids, whose top bits are kept free for tags.
    const MAX_ID: u64 = 1 << 29;

    /// Sets the steps that one input may take. A step is about two nanoseconds; the default is about a minute.
    #[must_use]
    pub fn with_work(self, steps: u64) -> Self {
        Self {
            work: steps,
            ..self
        }
    }

    /// Sets the bytes that one input may take. The default is 2 GiB.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self {
            memory: bytes,
            ..self
        }
    }

    /// Sets the maximum number of tokens in an input: 50 million by default, and never above 2²⁹.
    #[must_use]
    pub fn with_input_length(self, tokens: u64) -> Self {
        Self {
            input_length: tokens.min(Self::MAX_ID),
            ..self
        }
    }

    /// Sets the maximum size of a grammar, counted as its rules plus their right-side symbols: 5 million by default,
    /// and never above 2²⁹.
    #[must_use]
    pub fn with_grammar_size(self, size: u64) -> Self {
        Self {
            grammar_size: size.min(Self::MAX_ID),
            ..self
        }
    }

    /// Sets how deeply groups may nest in a grammar file. The default is 500.
    #[must_use]
    pub fn with_nesting(self, depth: u64) -> Self {
        Self {
            nesting: depth,
            ..self
        }
    }

    /// Lets another thread stop the work.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self {
            cancel: Some(cancel),
            ..self
        }
    }

    /// Returns the limit on a resource.
    pub fn get(&self, resource: Resource) -> u64 {
        match resource {
            Resource::Work => self.work,
            Resource::Memory => self.memory,
            Resource::InputLength => self.input_length,
            Resource::GrammarSize => self.grammar_size,
            Resource::Nesting => self.nesting,
            Resource::Cancelled => u64::MAX,
        }
    }

    /// Checks an amount of a resource.
    ///
    /// # Errors
    ///
    /// Returns an error if the amount is over its limit.
    pub fn check(&self, resource: Resource, amount: u64) -> Result<(), LimitExceeded> {
        let limit = self.get(resource);
        if amount > limit {
            Err(LimitExceeded { resource, limit })
        } else {
            Ok(())
        }
    }

    /// Creates a meter that counts work and memory against these limits, starting from zero.
    pub fn meter(&self) -> Meter {
        Meter {
            limits: self.clone(),
            spent: 0,
            next_check: 0,
            held: 0,
            trial: Trial::default(),
            forecast: None,
        }
    }
}

/// A cancellation flag, which stops every parse whose [`Limits`] hold a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    is_set: Arc<AtomicBool>,
    poll: Option<fn() -> bool>,
}

impl Cancel {
    /// Creates a flag that is not set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the flag. It cannot be cleared again.
    pub fn cancel(&self) {
        self.is_set.store(true, Ordering::Relaxed);
    }

    /// Returns whether the flag is set.
    pub fn is_cancelled(&self) -> bool {
        self.is_set.load(Ordering::Relaxed) || self.poll.is_some_and(|poll| poll())
    }

    /// Creates a flag that also counts as set while `poll` returns `true`. A job calls `poll` periodically, on its own
    /// threads. This suits a host such as Python, whose signal handlers run only when they are asked for.
    pub fn polling(poll: fn() -> bool) -> Self {
        Self {
            poll: Some(poll),
            ..Self::default()
        }
    }
}

/// Counts the work and memory of one job against its [`Limits`]. Engines report to it as they go.
#[derive(Clone, Debug)]
pub struct Meter {
    limits: Limits,
    spent: u64,
    /// The value of `spent` at which the work limit and the cancellation flag are next checked.
    next_check: u64,
    /// The bytes that are reserved for the rest of the job.
    pub(crate) held: u64,
    pub(crate) trial: Trial,
    /// Set only while an engine parses an input.
    pub(crate) forecast: Option<Forecast>,
}

impl Meter {
    const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;

    /// Charges steps of work.
    ///
    /// # Errors
    ///
    /// Returns an error past the work limit, or soon after a cancellation.
    #[inline]
    pub fn work(&mut self, steps: u64) -> Result<(), LimitExceeded> {
        self.spent = self.spent.saturating_add(steps);
        if self.spent < self.next_check {
            Ok(())
        } else {
            self.check()
        }
    }

    #[cold]
    fn check(&mut self) -> Result<(), LimitExceeded> {
        if self
            .limits
            .cancel
            .as_ref()
            .is_some_and(Cancel::is_cancelled)
        {
            return Err(LimitExceeded {
                resource: Resource::Cancelled,
                limit: 0,
            });
        }
        self.limits.check(Resource::Work, self.spent)?;
        self.next_check = self
            .spent
            .saturating_add(Self::STEPS_BETWEEN_CHECKS)
            .min(self.limits.work.saturating_add(1));
        Ok(())
    }

    /// Charges bytes for the rest of the job. Call it before allocating them.
    ///
    /// # Errors
    ///
    /// Returns an error if the total of the bytes charged so far is over the memory limit.
    #[inline]
    pub fn hold(&mut self, bytes: u64) -> Result<(), LimitExceeded> {
        self.held = self.held.saturating_add(bytes);
        self.fits(0)
    }

    /// Checks that `bytes`, the current size of the structures that still grow, fit the memory limit together with the
    /// bytes that [`hold`](Self::hold) has charged. It charges nothing.
    ///
    /// # Errors
    ///
    /// Returns an error if they do not fit.
    #[inline]
    pub fn fits(&self, bytes: u64) -> Result<(), LimitExceeded> {
        self.limits
            .check(Resource::Memory, self.held.saturating_add(bytes))
    }

    /// Returns the steps spent so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Returns the limits that it counts against.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }
}

/// What a limit is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Resource {
    /// Steps of work.
    Work,
    /// Bytes of memory.
    Memory,
    /// Tokens in an input.
    InputLength,
    /// Rules plus right-side symbols in a grammar.
    GrammarSize,
    /// Depth of groups in a grammar file.
    Nesting,
    /// The job was stopped through a [`Cancel`].
    Cancelled,
}

/// A job was abandoned at a limit. This says nothing about whether the input is in the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LimitExceeded {
    resource: Resource,
    limit: u64,
}

impl LimitExceeded {
    /// Creates the error for exceeding `limit` units of a resource.
    pub fn new(resource: Resource, limit: u64) -> Self {
        Self { resource, limit }
    }

    /// Returns the resource that ran out.
    pub fn resource(&self) -> Resource {
        self.resource
    }

    /// Returns the limit that was exceeded.
    pub fn limit(&self) -> u64 {
        self.limit
    }
}

impl fmt::Display for LimitExceeded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = self.limit;
        match self.resource {
            Resource::Work => write!(f, "over the work limit of {limit} steps"),
            Resource::Memory => write!(f, "over the memory limit of {limit} bytes"),
            Resource::InputLength => write!(f, "over the input length limit of {limit} tokens"),
            Resource::GrammarSize => write!(
                f,
                "over the grammar size limit of {limit} rules and symbols"
            ),
            Resource::Nesting => write!(f, "over the nesting limit of {limit} levels"),
            Resource::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl std::error::Error for LimitExceeded {}
