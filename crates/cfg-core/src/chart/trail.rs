//! A cheap record of how a parser's items were derived.
//!
//! A chart parser makes many items that lead nowhere, and a forest node for each would cost more than the parse. So it
//! only leaves back pointers, as Earley's parser does, in two flat arrays: the *trail*. Once the input is accepted,
//! [`into_forest`](super::into_forest) follows them from the root, and builds the forest of what it reaches.
//!
//! | here | in the literature | stands for |
//! |---|---|---|
//! | *phrase* | a completed item; a symbol node of a packed forest | a nonterminal over some tokens |
//! | *step* | an item with its dot after a nonterminal; an intermediate node | a rule's first symbols over some tokens |
//! | *link* | a back pointer; a packed node | one alternative of a phrase or a step |
//!
//! A link of a step is the step before it and a phrase. A link of a phrase is a rule and that rule's last step.
//! For `S -> A '+' B` over `a + b`:
//!
//! ```text
//! phrase S --(its rule)--> step "A + B" --before--> step "A" --before--> Step::START
//!                              |                       |
//!                           phrase B                phrase A
//! ```
//!
//! Whatever can be recomputed is left out. Terminals are not recorded, since the rule says where they are. Nor are
//! ends: the root ends where the input does, and each symbol ends where the one after it starts. Nor are empty
//! derivations, which depend on the grammar alone.
//!
//! Invariants:
//!
//! - A step or a phrase is identified by the index of its first link. Its other links are chained from that one, so it
//!   can gain links after others have pointed to it. That is also how a cycle is recorded.
//! - A recorded phrase covers at least one token. [`Phrase::EMPTY`] stands for every other.
//! - Nothing is ever removed, so an id is valid for as long as the trail exists.

use crate::RuleId;
use crate::base::huge_pages::HugePages;

/// With more links of one kind than this, the trail is full. An index must stay below [`Step::UNRECORDED`], and the
/// margin is for the links that a parser adds between two checks of the limits.
const MAX_LINKS: usize = 3 << 29;
/// The size that a full trail reports. It is over any limit, and small enough that the caller's sums do not overflow.
const BYTES_WHEN_FULL: u64 = u64::MAX / 4;

/// A programming language's chains of unit rules make a dozen phrases for each token. Unused capacity costs nothing.
const LIKELY_PHRASES_PER_TOKEN: usize = 16;
const LIKELY_STEPS_PER_TOKEN: usize = 2;
const MAX_RESERVED_LINKS: usize = 1 << 21;

/// All derivations of a rule's first symbols, up to and including a nonterminal, over some tokens.
/// Terminals are not recorded: an item keeps its step as it passes over them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step(u32);

impl Step {
    /// The step of an item in which no nonterminal has covered a token yet.
    pub const START: Self = Self(u32::MAX);

    /// Marks a step that has no record on the trail. Its only link is [`START`](Self::START) and then the phrase in its
    /// other bits. `START` is itself such a step, with the empty phrase: going back from it, every nonterminal is
    /// empty.
    const UNRECORDED: u32 = 1 << 31;

    /// Returns the index of its first link. For a step with no record, that is past the end of every trail.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    /// Returns the only link of a step that has no record.
    #[inline]
    fn unrecorded_link(self) -> StepLink {
        debug_assert!(self.0 & Self::UNRECORDED != 0, "a step of another trail");
        let phrase = match self {
            Self::START => Phrase::EMPTY,
            _ => Phrase(self.0 & !Self::UNRECORDED),
        };
        StepLink {
            before: Self::START,
            phrase,
            next: NextLink::NONE,
        }
    }
}

/// All derivations of a nonterminal over one or more tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Phrase(u32);

impl Phrase {
    /// All empty derivations of a nullable nonterminal.
    pub const EMPTY: Self = Self(u32::MAX);

    /// Returns the index of its first link. For the empty phrase, that is past the end of every trail.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The index of the next link of the same step or phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct NextLink(u32);

impl NextLink {
    /// The end of a chain. It is past the end of every trail.
    const NONE: Self = Self(u32::MAX);

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// One alternative of a step: `before`, then any terminals, then `phrase`.
#[derive(Clone, Copy, Debug)]
pub(super) struct StepLink {
    pub(super) before: Step,
    pub(super) phrase: Phrase,
    next: NextLink,
}

impl StepLink {
    /// Returns whether the step has no other link, given that this is its first.
    #[inline]
    pub(super) fn is_only(self) -> bool {
        self.next == NextLink::NONE
    }
}

/// One alternative of a phrase: `rule`, whose last nonterminal made `step`.
#[derive(Clone, Copy, Debug)]
pub(super) struct PhraseLink {
    /// The phrase's first token.
    pub(super) start: u32,
    pub(super) rule: RuleId,
    pub(super) step: Step,
    next: NextLink,
}

impl PhraseLink {
    /// As the rule of a first link, this marks a placeholder for a phrase that was
    /// [deferred](TrailTuning::defer_phrase).
    const PLACEHOLDER: RuleId = RuleId(u32::MAX);

    /// Returns whether the phrase has no other link, given that this is its first.
    #[inline]
    pub(super) fn is_only(self) -> bool {
        self.next == NextLink::NONE
    }

    #[inline]
    pub(super) fn is_placeholder(self) -> bool {
        self.rule == Self::PLACEHOLDER
    }
}

/// Back pointers that a left-to-right parser leaves. Most of them lead nowhere, so the forest is built afterwards,
/// from the root down.
///
/// Each item of the parser carries a [`Step`], at first [`Step::START`]. When it moves over a nonterminal, it gets a
/// new [`step`](Self::step); when its rule is complete, it makes a [`phrase`](Self::phrase). If the chart already has
/// that item or that phrase, the parser adds an alternative to it instead.
///
/// ```
/// use cfg_core::chart::{Step, Trail};
/// use cfg_core::{Grammar, Input, Limits, RuleId};
///
/// let grammar: Grammar = "S -> S '+' S | 'n'".parse()?;
/// let input = Input::from_text(&grammar, "n + n", &Limits::default())?;
/// let [sum, number] = [0, 1].map(RuleId::from_index);
///
/// let mut trail = Trail::default();
/// let left = trail.phrase(0, number, Step::START);
/// let after_left = trail.step(Step::START, left);
/// let right = trail.phrase(2, number, Step::START);
/// let after_right = trail.step(after_left, right);
/// let root = trail.phrase(0, sum, after_right);
///
/// let forest = trail.into_forest(&input, root, &mut input.meter()?)?;
/// assert_eq!(forest.first_tree()?.to_string(), "(S (S n) + (S n))");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Trail {
    step_links: Vec<StepLink>,
    phrase_links: Vec<PhraseLink>,
    /// Whether some step or phrase has several links, or may get them later. If not, the root reaches just a tree.
    has_choice: bool,
    step_pages: HugePages,
    phrase_pages: HugePages,
}

impl Trail {
    /// Records a new step: `before`, then any terminals, then `phrase`.
    #[inline]
    pub fn step(&mut self, before: Step, phrase: Phrase) -> Step {
        debug_assert!(self.knows_phrase(phrase));
        let step = self.next_step();
        self.step_links.push(StepLink {
            before,
            phrase,
            next: NextLink::NONE,
        });
        step
    }

    /// Adds an alternative to a step.
    ///
    /// # Panics
    /// Panics if `step` is not one that [`step`](Self::step) gave on this trail.
    #[inline]
    pub fn add_to_step(&mut self, step: Step, before: Step, phrase: Phrase) {
        debug_assert!(self.knows_phrase(phrase));
        let new_link = NextLink(self.step_links.len() as u32);
        let first = &mut self.step_links[step.index()];
        let next = std::mem::replace(&mut first.next, new_link);
        self.step_links.push(StepLink {
            before,
            phrase,
            next,
        });
        self.has_choice = true;
    }

    /// Records a new phrase from token `start`, by a plain rule whose last nonterminal made `step`.
    #[inline]
    pub fn phrase(&mut self, start: u32, rule: RuleId, step: Step) -> Phrase {
        let phrase = self.next_phrase();
        self.phrase_links.push(PhraseLink {
            start,
            rule,
            step,
            next: NextLink::NONE,
        });
        phrase
    }

    /// Adds an alternative to a phrase.
    ///
    /// # Panics
    /// Panics if `phrase` is not one that [`phrase`](Self::phrase) gave on this trail.
    #[inline]
    pub fn add_to_phrase(&mut self, phrase: Phrase, rule: RuleId, step: Step) {
        let new_link = NextLink(self.phrase_links.len() as u32);
        let first = &mut self.phrase_links[phrase.index()];
        let start = first.start;
        let next = std::mem::replace(&mut first.next, new_link);
        self.phrase_links.push(PhraseLink {
            start,
            rule,
            step,
            next,
        });
        self.has_choice = true;
    }

    /// Returns the memory that it takes, or a huge number once its 32-bit ids are about to run out. Call it
    /// periodically: it also requests huge pages.
    #[inline]
    pub fn bytes(&mut self) -> u64 {
        self.step_pages.advise(&self.step_links);
        self.phrase_pages.advise(&self.phrase_links);
        if self.step_links.len().max(self.phrase_links.len()) > MAX_LINKS {
            return BYTES_WHEN_FULL;
        }
        (size_of_val(&self.step_links[..]) + size_of_val(&self.phrase_links[..])) as u64
    }

    fn knows_phrase(&self, phrase: Phrase) -> bool {
        phrase == Phrase::EMPTY || phrase.index() < self.phrase_links.len()
    }
}

/// Reading the trail, to build the forest.
impl Trail {
    #[inline]
    pub(super) fn has_choice(&self) -> bool {
        self.has_choice
    }

    /// Returns a bound on the indexes of the recorded steps.
    #[inline]
    pub(super) fn step_bound(&self) -> usize {
        self.step_links.len()
    }

    /// Returns a bound on the indexes of the recorded phrases.
    #[inline]
    pub(super) fn phrase_bound(&self) -> usize {
        self.phrase_links.len()
    }

    #[inline]
    pub(super) fn first_link_of_step(&self, step: Step) -> StepLink {
        match self.step_links.get(step.index()) {
            Some(&link) => link,
            None => step.unrecorded_link(),
        }
    }

    #[inline]
    pub(super) fn has_several_links(&self, step: Step) -> bool {
        self.has_choice
            && self
                .step_links
                .get(step.index())
                .is_some_and(|link| !link.is_only())
    }

    /// Returns the links of a recorded step, in no particular order.
    #[inline]
    pub(super) fn links_of_step(&self, step: Step) -> impl Iterator<Item = StepLink> {
        let mut next = step.index();
        std::iter::from_fn(move || {
            let link = *self.step_links.get(next)?;
            next = link.next.index();
            Some(link)
        })
    }

    /// Returns the first link of a phrase, which must not be empty.
    #[inline]
    pub(super) fn first_link_of_phrase(&self, phrase: Phrase) -> PhraseLink {
        self.phrase_links[phrase.index()]
    }

    /// Returns the links of a phrase that is not empty, in no particular order.
    #[inline]
    pub(super) fn links_of_phrase(&self, phrase: Phrase) -> impl Iterator<Item = PhraseLink> {
        let after = |link: &PhraseLink| self.phrase_links.get(link.next.index()).copied();
        let chain = std::iter::successors(Some(self.first_link_of_phrase(phrase)), after);
        chain.filter(|link| !link.is_placeholder())
    }

    /// Returns the first token of a phrase, or `None` for the empty phrase.
    #[inline]
    pub(super) fn start_of(&self, phrase: Phrase) -> Option<u32> {
        Some(self.phrase_links.get(phrase.index())?.start)
    }
}

/// Faster methods to fill a [`Trail`], for allparse's own engines.
pub trait TrailTuning {
    /// Creates a trail with room for a typical input of this many tokens, up to a few million.
    fn for_length(tokens: usize) -> Self;

    /// Returns the step that [`Trail::step`] will return next.
    fn next_step(&self) -> Step;

    /// Returns the phrase that [`Trail::phrase`] will return next.
    fn next_phrase(&self) -> Phrase;

    /// Returns the step over a rule's first nonterminal. It cannot have another alternative, so it needs no record.
    fn first_step(phrase: Phrase) -> Step;

    /// Declares that a phrase will get more alternatives [while the forest is
    /// built](crate::internal::forest_from_trail). If `phrase` is `None`, it creates one from `start` that has no
    /// alternative yet.
    fn defer_phrase(&mut self, phrase: Option<Phrase>, start: u32) -> Phrase;
}

impl TrailTuning for Trail {
    fn for_length(tokens: usize) -> Self {
        let room = |per_token: usize| (per_token * tokens).min(MAX_RESERVED_LINKS);
        Self {
            step_links: Vec::with_capacity(room(LIKELY_STEPS_PER_TOKEN)),
            phrase_links: Vec::with_capacity(room(LIKELY_PHRASES_PER_TOKEN)),
            ..Self::default()
        }
    }

    #[inline]
    fn next_step(&self) -> Step {
        Step(self.step_links.len() as u32)
    }

    #[inline]
    fn next_phrase(&self) -> Phrase {
        Phrase(self.phrase_links.len() as u32)
    }

    #[inline]
    fn first_step(phrase: Phrase) -> Step {
        Step(Step::UNRECORDED | phrase.0)
    }

    fn defer_phrase(&mut self, phrase: Option<Phrase>, start: u32) -> Phrase {
        self.has_choice = true;
        phrase.unwrap_or_else(|| self.phrase(start, PhraseLink::PLACEHOLDER, Step::START))
    }
}
