//! Building the entries of a tree from a rightmost derivation: the mirror image of
//! [`from_leftmost`](super::from_leftmost).
//!
//! It runs each rule's steps from the last to the first, and writes an entry after all the entries below it. That is
//! preorder reversed, so one final reversal gives the tree. A list needs no stack here, since its left-recursive symbol
//! is the last step that its rule runs.

use super::Tree;
use super::entry::{Entry, EntryKind, EntryName};
use super::rightmost::{Derivation, SegmentRun};
use crate::base::huge_pages::HugePages;
use crate::grammar::tree_layout::{ChildRole, Layout, NameContext, TreeStep};
use crate::{Grammar, Input, LimitExceeded, Meter, RuleId};

/// How skipping a segment changes the number of nonterminals that still need a rule, and the position in the input.
#[derive(Clone, Copy, Default)]
struct SkipEffect {
    change: i32,
    /// The minimum of 0 and the change after each of its rules.
    lowest: i32,
    width: u32,
}

/// A segment of the derivation, with the effect of skipping it.
struct Segment<'a> {
    rules: &'a [RuleId],
    effect: SkipEffect,
}

/// The rules of a derivation that are still to be applied.
struct RuleReader<'a> {
    segments: &'a [Segment<'a>],
    /// The rest of the segment that is being read.
    rules: std::slice::Iter<'a, RuleId>,
    /// That segment, and how many more times it is repeated.
    segment: &'a Segment<'a>,
    times: u32,
    runs: std::slice::Iter<'a, SegmentRun>,
    layout: &'a Layout,
    arities: &'a [u32],
}

fn segments_of<'a>(derivation: &'a Derivation, grammar: &Grammar) -> Vec<Segment<'a>> {
    let segment_at = |index: usize| {
        let (rules, mut effect) = (&derivation.segments[index], SkipEffect::default());
        for rule in rules {
            effect.change += grammar.0.arities[rule.index()] as i32 - 1;
            effect.lowest = effect.lowest.min(effect.change);
            effect.width += grammar.layout().rules[rule.index()].width;
        }
        Segment { rules, effect }
    };
    (0..derivation.segments.len()).map(segment_at).collect()
}

impl RuleReader<'_> {
    #[inline(always)]
    fn next_run(&mut self) {
        let run = self.runs.next().expect("the derivation is whole");
        (self.segment, self.times) = (&self.segments[run.segment()], run.times());
    }

    #[inline(always)]
    fn next_rule(&mut self) -> RuleId {
        loop {
            if let Some(&rule) = self.rules.next() {
                return rule;
            }
            if self.times == 0 {
                self.next_run();
            }
            self.times -= 1;
            self.rules = self.segment.rules.iter();
        }
    }

    /// Skips the whole derivation of the next nonterminal, and returns the number of its tokens. A run that lies wholly
    /// inside it is skipped in constant time.
    #[inline(always)]
    fn skip_nonterminal(&mut self) -> u32 {
        let (mut open, mut width) = (1i64, 0);
        loop {
            for rule in &mut self.rules {
                open += i64::from(self.arities[rule.index()]) - 1;
                width += self.layout.rules[rule.index()].width;
                if open == 0 {
                    return width;
                }
            }
            loop {
                let effect = self.segment.effect;
                if self.times > 0 {
                    let change = i64::from(effect.change);
                    // `open` is lowest during the first repetition or during the last. If it reaches 0, the nonterminal
                    // ends inside this run.
                    let before_last = change * i64::from(self.times - 1);
                    if open + before_last.min(0) + i64::from(effect.lowest) <= 0 {
                        break;
                    }
                    open += before_last + change;
                    width += effect.width * self.times;
                }
                self.next_run();
            }
            self.times -= 1;
            self.rules = self.segment.rules.iter();
        }
    }
}

/// A rule, or an item of one, whose steps are being run.
#[derive(Clone, Copy)]
struct Frame {
    /// One past the step that comes next.
    steps_left: u32,
    context: NameContext,
    /// Whether the last of the [open entries](Output::open) is its own.
    has_entry: bool,
}

/// The entries written so far. `NAMED` says whether the grammar names any child; if not, `names` stays empty.
struct Output<const NAMED: bool> {
    entries: Vec<Entry>,
    names: Vec<EntryName>,
    /// The entries that have begun and are not written yet. Each has its end. Its start field holds the number of
    /// entries that were written before it began.
    open: Vec<(Entry, EntryName)>,
    /// The length of the input.
    tokens: u32,
    meter: Meter,
    pages: HugePages,
}

/// Builds the entries of the tree of a derivation of an input, and their names. The start symbol must not be a leaf.
pub(super) fn build_entries(
    input: &Input,
    derivation: &Derivation,
) -> Result<(Vec<Entry>, Vec<EntryName>), LimitExceeded> {
    let grammar = input.grammar();
    let segments = segments_of(derivation, grammar);
    let reader = RuleReader {
        segments: &segments,
        rules: [].iter(),
        segment: &segments[0],
        times: 0,
        runs: derivation.runs.iter(),
        layout: grammar.layout(),
        arities: &grammar.0.arities,
    };
    let mut meter = input.meter()?;
    meter.hold(size_of_val(&derivation.runs[..]) as u64)?;
    let tokens = input.len() as u32;
    if grammar.layout().names.is_empty() {
        walk(reader, Output::<false>::new(tokens, meter))
    } else {
        walk(reader, Output::<true>::new(tokens, meter))
    }
}

impl<const NAMED: bool> Output<NAMED> {
    fn new(tokens: u32, meter: Meter) -> Self {
        Self {
            entries: Vec::new(),
            names: Vec::new(),
            open: Vec::new(),
            tokens,
            meter,
            pages: HugePages::default(),
        }
    }

    /// Reserves room for more entries. Once there are enough entries to go by, it extrapolates from the tokens after
    /// `at`, which are done, to the whole input.
    #[cold]
    fn grow(&mut self, at: u32) -> Result<(), LimitExceeded> {
        const MIN_GROWTH: usize = 64;
        const MIN_ENTRIES_TO_EXTRAPOLATE: usize = 4096;
        /// A cap on the extrapolation. Unused capacity is never touched, but it still takes address space.
        const MAX_ENTRIES_PER_TOKEN: u64 = 8;
        let length = self.entries.len();
        let mut more = length / 2 + MIN_GROWTH;
        Tree::check_entries(length + more, &self.meter)?;
        if length >= MIN_ENTRIES_TO_EXTRAPOLATE {
            let predicted = length as u64 * u64::from(at) / u64::from(self.tokens - at).max(1);
            let predicted = predicted.min(MAX_ENTRIES_PER_TOKEN * u64::from(at)) as usize;
            let wanted = more.max(predicted + predicted / 4);
            if Tree::check_entries(length + wanted, &self.meter).is_ok() {
                more = wanted;
            }
        }
        self.entries.reserve_exact(more);
        self.pages.advise(&self.entries);
        Ok(())
    }

    #[inline(always)]
    fn write(&mut self, entry: Entry, name: EntryName) -> Result<(), LimitExceeded> {
        if self.entries.len() == self.entries.capacity() {
            self.grow(entry.span().start as u32)?;
        }
        self.entries.push(entry);
        if NAMED {
            self.names.push(name);
        }
        Ok(())
    }

    /// Begins an entry that ends at token `end`.
    #[inline(always)]
    fn begin(
        &mut self,
        kind: EntryKind,
        rule: RuleId,
        end: u32,
        (name, is_value): (EntryName, bool),
    ) {
        let before = self.entries.len() as u32;
        self.open
            .push((Entry::new(kind, rule.0, before..end, is_value), name));
    }

    /// Writes the innermost open entry, which starts at token `start`.
    #[inline(always)]
    fn finish(&mut self, start: u32) -> Result<(), LimitExceeded> {
        let (mut entry, name) = self.open.pop().expect("the frame has an entry");
        entry.open(start, (self.entries.len() - entry.span().start) as u32);
        self.write(entry, name)
    }
}

/// Runs the whole derivation, and returns the entries and their names in preorder.
fn walk<const NAMED: bool>(
    mut reader: RuleReader<'_>,
    mut output: Output<NAMED>,
) -> Result<(Vec<Entry>, Vec<EntryName>), LimitExceeded> {
    let (rules, steps) = (&reader.layout.rules[..], &reader.layout.steps[..]);
    // The number of tokens that are still to the left.
    let mut at = output.tokens;
    let mut callers: Vec<Frame> = Vec::new();
    let mut frame = Frame {
        steps_left: 0,
        context: NameContext::EMPTY,
        has_entry: false,
    };
    let mut step = &TreeStep::Call {
        role: ChildRole::ROOT,
    };
    loop {
        let mut begun = None;
        match *step {
            TreeStep::Token {
                terminal,
                width,
                role,
            } => {
                let (name, is_value) = frame.context.resolve(role);
                at -= width;
                output.write(
                    Entry::new(EntryKind::Token, terminal, at..at + width, is_value),
                    name,
                )?;
            }
            TreeStep::HiddenToken { width } => at -= width,
            TreeStep::Phrase { nonterminal, role } => {
                let ((name, is_value), end) = (frame.context.resolve(role), at);
                at -= reader.skip_nonterminal();
                output.write(
                    Entry::new(EntryKind::Phrase, nonterminal, at..end, is_value),
                    name,
                )?;
            }
            TreeStep::Hidden => at -= reader.skip_nonterminal(),
            TreeStep::Call { role } => {
                let (name, is_value) = frame.context.resolve(role);
                let rule = reader.next_rule();
                let layout = &rules[rule.index()];
                if let Some(kind) = layout.kind {
                    output.begin(kind, rule, at, (name, is_value));
                }
                callers.push(frame);
                frame.context = NameContext::inside_rule(
                    *layout,
                    name,
                    is_value,
                    frame.context.passes_value_to(role),
                );
                frame.has_entry = layout.kind.is_some();
                begun = Some((rule, layout));
            }
            TreeStep::EarlierItems => {
                let rule = reader.next_rule();
                begun = Some((rule, &rules[rule.index()]));
            }
            TreeStep::Item { .. } | TreeStep::Return => {
                if frame.has_entry {
                    output.finish(at)?;
                }
                match callers.pop() {
                    Some(caller) => frame = caller,
                    None => break,
                }
            }
        }
        if let Some((rule, layout)) = begun {
            // An item is at the end of its rule, so it comes first.
            if let Some(steps_left) = layout.item_step {
                callers.push(Frame {
                    steps_left,
                    ..frame
                });
                output.begin(EntryKind::Group, rule, at, (frame.context.name(), true));
                (frame.context, frame.has_entry) = (frame.context.inside_item(), true);
            }
            frame.steps_left = layout.last_step;
        }
        // The step before a rule's first is the last step of the previous rule, which is a return. So no bound is
        // needed.
        frame.steps_left = frame.steps_left.wrapping_sub(1);
        step = steps
            .get(frame.steps_left as usize)
            .unwrap_or(&TreeStep::Return);
    }
    output.entries.reverse();
    output.names.reverse();
    Ok((output.entries, output.names))
}
