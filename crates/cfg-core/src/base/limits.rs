//! Bounds on work and memory, in counted units so that results repeat.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::base::forecast::Forecast;
use crate::base::trial::Trial;

/// What one grammar or one input may cost.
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
    /// Tokens, symbols and rules have 32-bit ids, with room left for marks.
    const LARGEST_ID: u64 = 1 << 29;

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

    /// Sets the most tokens in an input: 50 million by default, and never above 2²⁹.
    #[must_use]
    pub fn with_input_length(self, tokens: u64) -> Self {
        Self {
            input_length: tokens.min(Self::LARGEST_ID),
            ..self
        }
    }

    /// Sets the largest grammar, as its rules plus their right-side symbols: 5 million by default, never above 2²⁹.
    #[must_use]
    pub fn with_grammar_size(self, size: u64) -> Self {
        Self {
            grammar_size: size.min(Self::LARGEST_ID),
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

    /// The limit on a resource.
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
    /// If the amount is over its limit.
    pub fn check(&self, resource: Resource, amount: u64) -> Result<(), LimitExceeded> {
        let limit = self.get(resource);
        if amount > limit {
            Err(LimitExceeded { resource, limit })
        } else {
            Ok(())
        }
    }

    /// A fresh count of work and memory against these limits.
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

/// A switch that stops every parse whose [`Limits`] hold a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    is_thrown: Arc<AtomicBool>,
    poll: Option<fn() -> bool>,
}

impl Cancel {
    /// A switch that is not thrown.
    pub fn new() -> Self {
        Self::default()
    }

    /// Throws the switch, for good.
    pub fn cancel(&self) {
        self.is_thrown.store(true, Ordering::Relaxed);
    }

    /// Whether it is thrown.
    pub fn is_cancelled(&self) -> bool {
        self.is_thrown.load(Ordering::Relaxed) || self.poll.is_some_and(|poll| poll())
    }

    /// A switch that also counts as thrown while `poll` says so. A job asks now and then, on its own threads. Like
    /// [`internal`](crate::internal), it is for allparse's own crates.
    #[doc(hidden)]
    pub fn polling(poll: fn() -> bool) -> Self {
        Self {
            poll: Some(poll),
            ..Self::default()
        }
    }
}

/// Counts what one job spends. Engines report to it as they go.
#[derive(Clone, Debug)]
pub struct Meter {
    limits: Limits,
    spent: u64,
    next_check: u64,
    pub(crate) held: u64,
    pub(crate) trial: Trial,
    /// Only an engine that parses an input has one.
    pub(crate) forecast: Option<Forecast>,
}

impl Meter {
    const STEPS_BETWEEN_CHECKS: u64 = 1 << 16;

    /// Spends steps.
    ///
    /// # Errors
    ///
    /// Past the work limit, or soon after a cancellation.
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

    /// Takes bytes for the rest of the job. Call it before allocating them.
    ///
    /// # Errors
    ///
    /// If all the bytes that are held go over the memory limit.
    #[inline]
    pub fn hold(&mut self, bytes: u64) -> Result<(), LimitExceeded> {
        self.held = self.held.saturating_add(bytes);
        self.fits(0)
    }

    /// Checks that `bytes`, the present size of whatever grows, fit beside those held.
    ///
    /// # Errors
    ///
    /// If they do not.
    #[inline]
    pub fn fits(&self, bytes: u64) -> Result<(), LimitExceeded> {
        self.limits
            .check(Resource::Memory, self.held.saturating_add(bytes))
    }

    /// The steps spent so far.
    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The limits that it counts against.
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
    /// The caller's patience: a [`Cancel`] was thrown.
    Cancelled,
}

/// The job was given up. This says nothing about whether the input is in the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LimitExceeded {
    resource: Resource,
    limit: u64,
}

impl LimitExceeded {
    /// The error for going past `limit` units of a resource.
    pub fn new(resource: Resource, limit: u64) -> Self {
        Self { resource, limit }
    }

    /// What ran out.
    pub fn resource(&self) -> Resource {
        self.resource
    }

    /// The limit that was passed.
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
