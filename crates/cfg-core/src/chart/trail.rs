//! A cheap record of how a parser's items were made.
//!
//! A chart parser makes many items that lead nowhere, and a node of the forest for each would cost more than the parse.
//! So it only leaves back pointers, as Earley's parser does, in two flat arrays: the *trail*. Once the input is
//! accepted, [`harvest`](super::harvest) follows them from the root, and builds the forest of what it reaches.
//!
//! | here | in the literature | stands for |
//! |---|---|---|
//! | *phrase* | a completed item; a symbol node of a packed forest | a nonterminal over some tokens |
//! | *step* | an item with its dot after a nonterminal; an intermediate node | a rule's first symbols over some tokens |
//! | *way* | a back pointer; a packed node | one way to make a phrase or a step |
//!
//! A way to make a step is the step before it and a phrase. A way to make a phrase is a rule and that rule's last step.
//! For `S -> A '+' B` over `a + b`:
//!
//! ```text
//! phrase S --(its rule)--> step "A + B" --before--> step "A" --before--> Step::START
//!                              |                       |
//!                           phrase B                phrase A
//! ```
//!
//! What the harvest can work out is left out. Terminals are not recorded, since the rule says where they are. Nor are
//! ends: the root ends where the input does, and each symbol ends where the one after it starts. Nor is how a
//! nonterminal derives nothing, which depends on the grammar alone.
//!
//! What always holds:
//!
//! - A step or a phrase is named by the index of its first way. Its other ways are chained from that one, so it can
//!   gain ways after others have pointed to it. That is also how a cycle is recorded.
//! - A recorded phrase covers at least one token. [`Phrase::EMPTY`] stands for every other.
//! - Nothing is ever removed, so a name is good for as long as the trail is.

use crate::RuleId;
use crate::base::huge_pages::HugePages;

/// With more ways of one sort than this the trail is full: an index must stay below [`Step::UNRECORDED`], and the
/// parser asks only every so often.
const MOST_WAYS: usize = 3 << 29;
/// The size that a full trail claims: over any limit, with room for the caller's sums.
const BYTES_WHEN_FULL: u64 = u64::MAX / 4;

/// A programming language's chains of unit rules make a dozen phrases a token. Room that is not used is free.
const LIKELY_PHRASES_PER_TOKEN: usize = 16;
const LIKELY_STEPS_PER_TOKEN: usize = 2;
const MOST_RESERVED_WAYS: usize = 1 << 21;

/// All the ways in which a rule's first symbols, up to and with a nonterminal, cover some tokens.
/// Terminals are not recorded: an item keeps its step as it passes over them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Step(u32);

impl Step {
    /// No nonterminal so far covers a token.
    pub const START: Self = Self(u32::MAX);

    /// Marks a step that has no record on the trail. Its one way is [`START`](Self::START) and then the phrase in its
    /// other bits. `START` is itself such a step, with the empty phrase: going back from it, every nonterminal is empty.
    const UNRECORDED: u32 = 1 << 31;

    /// Where its first way is. For a step with no record, that is past the end of every trail.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    /// The one way of a step that has no record.
    #[inline]
    fn unrecorded_way(self) -> StepWay {
        debug_assert!(self.0 & Self::UNRECORDED != 0, "a step of another trail");
        let phrase = match self {
            Self::START => Phrase::EMPTY,
            _ => Phrase(self.0 & !Self::UNRECORDED),
        };
        StepWay {
            before: Self::START,
            phrase,
            next: NextWay::NONE,
        }
    }
}

/// All the ways in which a nonterminal covers one or more tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Phrase(u32);

impl Phrase {
    /// A nullable nonterminal covers nothing, in any way that it can.
    pub const EMPTY: Self = Self(u32::MAX);

    /// Where its first way is. For the empty phrase, that is past the end of every trail.
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where the next way of the same step or phrase is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct NextWay(u32);

impl NextWay {
    /// The end of a chain. It is past the end of every trail.
    const NONE: Self = Self(u32::MAX);

    #[inline]
    fn index(self) -> usize {
        self.0 as usize
    }
}

/// One way to make a step: `before`, then any terminals, then `phrase`.
#[derive(Clone, Copy, Debug)]
pub(super) struct StepWay {
    pub(super) before: Step,
    pub(super) phrase: Phrase,
    next: NextWay,
}

impl StepWay {
    /// Of a first way: whether the step has no other.
    #[inline]
    pub(super) fn is_only(self) -> bool {
        self.next == NextWay::NONE
    }
}

/// One way to make a phrase: by `rule`, whose last nonterminal made `step`.
#[derive(Clone, Copy, Debug)]
pub(super) struct PhraseWay {
    /// The phrase's first token.
    pub(super) start: u32,
    pub(super) rule: RuleId,
    pub(super) step: Step,
    next: NextWay,
}

impl PhraseWay {
    /// As the rule of a first way: this is no way at all, and only holds the place of a phrase that was
    /// [put off](TrailTuning::defer_phrase).
    const PLACEHOLDER: RuleId = RuleId(u32::MAX);

    /// Of a first way: whether the phrase has no other.
    #[inline]
    pub(super) fn is_only(self) -> bool {
        self.next == NextWay::NONE
    }

    #[inline]
    pub(super) fn is_placeholder(self) -> bool {
        self.rule == Self::PLACEHOLDER
    }
}

/// Back pointers that a left-to-right parser leaves. Most of them lead nowhere, so the forest is built afterwards,
/// from the root down.
///
/// Each item of the parser carries a [`Step`], at first [`Step::START`]. When it moves over a nonterminal, it gets a new
/// [`step`](Self::step); when its rule is complete, it makes a [`phrase`](Self::phrase). If the chart has that item or
/// that phrase already, the parser adds a way to it instead.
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
    step_ways: Vec<StepWay>,
    phrase_ways: Vec<PhraseWay>,
    /// Whether some step or phrase has several ways, or may get them later. If not, the root reaches just a tree.
    has_choice: bool,
    step_pages: HugePages,
    phrase_pages: HugePages,
}

impl Trail {
    /// A new step: `before`, then any terminals, then `phrase`.
    #[inline]
    pub fn step(&mut self, before: Step, phrase: Phrase) -> Step {
        debug_assert!(self.knows_phrase(phrase));
        let step = self.next_step();
        self.step_ways.push(StepWay {
            before,
            phrase,
            next: NextWay::NONE,
        });
        step
    }

    /// Another way to take a step.
    ///
    /// # Panics
    /// If `step` is not one that [`step`](Self::step) gave on this trail.
    #[inline]
    pub fn add_to_step(&mut self, step: Step, before: Step, phrase: Phrase) {
        debug_assert!(self.knows_phrase(phrase));
        let new_way = NextWay(self.step_ways.len() as u32);
        let first = &mut self.step_ways[step.index()];
        let next = std::mem::replace(&mut first.next, new_way);
        self.step_ways.push(StepWay {
            before,
            phrase,
            next,
        });
        self.has_choice = true;
    }

    /// A new phrase from token `start`, by a plain rule whose last nonterminal made `step`.
    #[inline]
    pub fn phrase(&mut self, start: u32, rule: RuleId, step: Step) -> Phrase {
        let phrase = self.next_phrase();
        self.phrase_ways.push(PhraseWay {
            start,
            rule,
            step,
            next: NextWay::NONE,
        });
        phrase
    }

    /// Another way to make a phrase.
    ///
    /// # Panics
    /// If `phrase` is not one that [`phrase`](Self::phrase) gave on this trail.
    #[inline]
    pub fn add_to_phrase(&mut self, phrase: Phrase, rule: RuleId, step: Step) {
        let new_way = NextWay(self.phrase_ways.len() as u32);
        let first = &mut self.phrase_ways[phrase.index()];
        let start = first.start;
        let next = std::mem::replace(&mut first.next, new_way);
        self.phrase_ways.push(PhraseWay {
            start,
            rule,
            step,
            next,
        });
        self.has_choice = true;
    }

    /// The memory that it takes; a huge number once its 32-bit ids are about to run out. Ask every so often: this is
    /// also when it asks for huge pages.
    #[inline]
    pub fn bytes(&mut self) -> u64 {
        self.step_pages.advise(&self.step_ways);
        self.phrase_pages.advise(&self.phrase_ways);
        if self.step_ways.len().max(self.phrase_ways.len()) > MOST_WAYS {
            return BYTES_WHEN_FULL;
        }
        (size_of_val(&self.step_ways[..]) + size_of_val(&self.phrase_ways[..])) as u64
    }

    fn knows_phrase(&self, phrase: Phrase) -> bool {
        phrase == Phrase::EMPTY || phrase.index() < self.phrase_ways.len()
    }
}

/// Reading the trail, for the harvest.
impl Trail {
    #[inline]
    pub(super) fn has_choice(&self) -> bool {
        self.has_choice
    }

    /// Every recorded step has an index below this.
    #[inline]
    pub(super) fn step_bound(&self) -> usize {
        self.step_ways.len()
    }

    /// Every recorded phrase has an index below this.
    #[inline]
    pub(super) fn phrase_bound(&self) -> usize {
        self.phrase_ways.len()
    }

    #[inline]
    pub(super) fn first_way_of_step(&self, step: Step) -> StepWay {
        match self.step_ways.get(step.index()) {
            Some(&way) => way,
            None => step.unrecorded_way(),
        }
    }

    #[inline]
    pub(super) fn has_several_ways(&self, step: Step) -> bool {
        self.has_choice
            && self
                .step_ways
                .get(step.index())
                .is_some_and(|way| !way.is_only())
    }

    /// The ways of a recorded step, in no useful order.
    #[inline]
    pub(super) fn ways_of_step(&self, step: Step) -> impl Iterator<Item = StepWay> {
        let mut next = step.index();
        std::iter::from_fn(move || {
            let way = *self.step_ways.get(next)?;
            next = way.next.index();
            Some(way)
        })
    }

    /// Of a phrase that is not empty.
    #[inline]
    pub(super) fn first_way_of_phrase(&self, phrase: Phrase) -> PhraseWay {
        self.phrase_ways[phrase.index()]
    }

    /// The ways of a phrase that is not empty, in no useful order.
    #[inline]
    pub(super) fn ways_of_phrase(&self, phrase: Phrase) -> impl Iterator<Item = PhraseWay> {
        let after = |way: &PhraseWay| self.phrase_ways.get(way.next.index()).copied();
        let chain = std::iter::successors(Some(self.first_way_of_phrase(phrase)), after);
        chain.filter(|way| !way.is_placeholder())
    }

    /// The first token of a phrase; nothing for the empty one.
    #[inline]
    pub(super) fn start_of(&self, phrase: Phrase) -> Option<u32> {
        Some(self.phrase_ways.get(phrase.index())?.start)
    }
}

/// Quicker ways to fill a [`Trail`], for allparse's own engines.
pub trait TrailTuning {
    /// A trail with room for a typical input of this many tokens, up to a few million.
    fn for_length(tokens: usize) -> Self;

    /// The step that [`Trail::step`] will return next.
    fn next_step(&self) -> Step;

    /// The phrase that [`Trail::phrase`] will return next.
    fn next_phrase(&self) -> Phrase;

    /// The step over a rule's first nonterminal. It cannot have another way, so it takes no room on the trail.
    fn first_step(phrase: Phrase) -> Step;

    /// Says that a phrase will get more ways during the [harvest](crate::internal::forest_from_trail). With no phrase, it makes
    /// one from `start` that has no way yet.
    fn defer_phrase(&mut self, phrase: Option<Phrase>, start: u32) -> Phrase;
}

impl TrailTuning for Trail {
    fn for_length(tokens: usize) -> Self {
        let room = |per_token: usize| (per_token * tokens).min(MOST_RESERVED_WAYS);
        Self {
            step_ways: Vec::with_capacity(room(LIKELY_STEPS_PER_TOKEN)),
            phrase_ways: Vec::with_capacity(room(LIKELY_PHRASES_PER_TOKEN)),
            ..Self::default()
        }
    }

    #[inline]
    fn next_step(&self) -> Step {
        Step(self.step_ways.len() as u32)
    }

    #[inline]
    fn next_phrase(&self) -> Phrase {
        Phrase(self.phrase_ways.len() as u32)
    }

    #[inline]
    fn first_step(phrase: Phrase) -> Step {
        Step(Step::UNRECORDED | phrase.0)
    }

    fn defer_phrase(&mut self, phrase: Option<Phrase>, start: u32) -> Phrase {
        self.has_choice = true;
        phrase.unwrap_or_else(|| self.phrase(start, PhraseWay::PLACEHOLDER, Step::START))
    }
}
