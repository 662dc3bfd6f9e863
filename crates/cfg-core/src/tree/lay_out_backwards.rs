//! From a rightmost derivation to the entries of its tree: the mirror image of [`lay_out`](super::lay_out).
//!
//! It takes each rule's steps from the last to the first, and writes an entry when all below it are written. That is
//! preorder, backwards. A list is a loop here, as its earlier items are the last thing that its rule comes to.

use super::Tree;
use super::entry::{Entry, Kind, Name};
use super::rightmost::{Derivation, SegmentRun};
use crate::base::huge_pages::HugePages;
use crate::grammar::tree_layout::{Context, Layout, Role, Step};
use crate::{Grammar, Input, LimitExceeded, Meter, RuleId};

/// What passing a piece does to the number of nonterminals that wait for their rule, and to the place in the input.
#[derive(Clone, Copy, Default)]
struct Effect {
    change: i32,
    /// The lowest that the change is after any of its rules, or 0.
    lowest: i32,
    width: u32,
}

struct Piece<'a> {
    rules: &'a [RuleId],
    effect: Effect,
}

/// The rules of a derivation that are still to be applied.
struct Reader<'a> {
    pieces: &'a [Piece<'a>],
    /// The rest of the piece that is being read.
    rules: std::slice::Iter<'a, RuleId>,
    /// That piece, and how many more times it comes.
    piece: &'a Piece<'a>,
    times: u32,
    runs: std::slice::Iter<'a, SegmentRun>,
    layout: &'a Layout,
    arities: &'a [u32],
}

fn pieces_of<'a>(derivation: &'a Derivation, grammar: &Grammar) -> Vec<Piece<'a>> {
    let piece_at = |index: usize| {
        let (rules, mut effect) = (&derivation.segments[index], Effect::default());
        for rule in rules {
            effect.change += grammar.0.arities[rule.index()] as i32 - 1;
            effect.lowest = effect.lowest.min(effect.change);
            effect.width += grammar.layout().rules[rule.index()].width;
        }
        Piece { rules, effect }
    };
    (0..derivation.segments.len()).map(piece_at).collect()
}

impl Reader<'_> {
    #[inline(always)]
    fn next_run(&mut self) {
        let run = self.runs.next().expect("the derivation is whole");
        (self.piece, self.times) = (&self.pieces[run.segment()], run.times());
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
            self.rules = self.piece.rules.iter();
        }
    }

    /// Passes the whole derivation of the next nonterminal, and returns the number of its tokens. Runs that lie wholly
    /// inside it are passed in one move each.
    #[inline(always)]
    fn pass_phrase(&mut self) -> u32 {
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
                let effect = self.piece.effect;
                if self.times > 0 {
                    let change = i64::from(effect.change);
                    // `open` is lowest during the first time or during the last.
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
            self.rules = self.piece.rules.iter();
        }
    }
}

/// A rule, or an item of one, whose steps are being followed.
#[derive(Clone, Copy)]
struct Frame {
    /// One past the step that comes next.
    steps_left: u32,
    context: Context,
    /// Whether the last of the [open entries](Output::open) is its own.
    has_entry: bool,
}

/// The entries so far. Only with `NAMED` does the grammar name a child, and are there names.
struct Output<const NAMED: bool> {
    entries: Vec<Entry>,
    names: Vec<Name>,
    /// The entries that have begun and are not written yet. Each has its end, and in place of its start the number of
    /// entries that were written before it began.
    open: Vec<(Entry, Name)>,
    /// The length of the input.
    tokens: u32,
    meter: Meter,
    pages: HugePages,
}

/// The entries of the tree of a derivation of an input, and their names. The start symbol is no leaf.
pub(super) fn lay_out(
    input: &Input,
    derivation: &Derivation,
) -> Result<(Vec<Entry>, Vec<Name>), LimitExceeded> {
    let grammar = input.grammar();
    let pieces = pieces_of(derivation, grammar);
    let reader = Reader {
        pieces: &pieces,
        rules: [].iter(),
        piece: &pieces[0],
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

    /// Makes room for more entries: for as many as the tokens after `at` foretell, where those are enough to go by.
    #[cold]
    fn grow(&mut self, at: u32) -> Result<(), LimitExceeded> {
        const LEAST_ROOM: usize = 64;
        const ENOUGH_TO_FORETELL: usize = 4096;
        /// The most that a forecast is believed: room that is never used is never touched, but it is address space.
        const MOST_PER_TOKEN: u64 = 8;
        let length = self.entries.len();
        let mut more = length / 2 + LEAST_ROOM;
        Tree::check_entries(length + more, &self.meter)?;
        if length >= ENOUGH_TO_FORETELL {
            let foretold = length as u64 * u64::from(at) / u64::from(self.tokens - at).max(1);
            let foretold = foretold.min(MOST_PER_TOKEN * u64::from(at)) as usize;
            let wanted = more.max(foretold + foretold / 4);
            if Tree::check_entries(length + wanted, &self.meter).is_ok() {
                more = wanted;
            }
        }
        self.entries.reserve_exact(more);
        self.pages.advise(&self.entries);
        Ok(())
    }

    #[inline(always)]
    fn write(&mut self, entry: Entry, name: Name) -> Result<(), LimitExceeded> {
        if self.entries.len() == self.entries.capacity() {
            self.grow(entry.span().start as u32)?;
        }
        self.entries.push(entry);
        if NAMED {
            self.names.push(name);
        }
        Ok(())
    }

    #[inline(always)]
    fn begin(&mut self, kind: Kind, rule: RuleId, end: u32, (name, is_value): (Name, bool)) {
        let before = self.entries.len() as u32;
        self.open
            .push((Entry::new(kind, rule.0, before..end, is_value), name));
    }

    #[inline(always)]
    fn finish(&mut self, start: u32) -> Result<(), LimitExceeded> {
        let (mut entry, name) = self.open.pop().expect("the frame has an entry");
        entry.open(start, (self.entries.len() - entry.span().start) as u32);
        self.write(entry, name)
    }
}

fn walk<const NAMED: bool>(
    mut reader: Reader<'_>,
    mut output: Output<NAMED>,
) -> Result<(Vec<Entry>, Vec<Name>), LimitExceeded> {
    let (rules, steps) = (&reader.layout.rules[..], &reader.layout.steps[..]);
    // The tokens that are not passed yet.
    let mut at = output.tokens;
    let mut callers: Vec<Frame> = Vec::new();
    let mut frame = Frame {
        steps_left: 0,
        context: Context::OUTSIDE,
        has_entry: false,
    };
    let mut step = &Step::Call { role: Role::ROOT };
    loop {
        let mut begun = None;
        match *step {
            Step::Token {
                terminal,
                width,
                role,
            } => {
                let (name, is_value) = frame.context.cast(role);
                at -= width;
                output.write(
                    Entry::new(Kind::Token, terminal, at..at + width, is_value),
                    name,
                )?;
            }
            Step::Pass { width } => at -= width,
            Step::Phrase { nonterminal, role } => {
                let ((name, is_value), end) = (frame.context.cast(role), at);
                at -= reader.pass_phrase();
                output.write(
                    Entry::new(Kind::Phrase, nonterminal, at..end, is_value),
                    name,
                )?;
            }
            Step::Hidden => at -= reader.pass_phrase(),
            Step::Call { role } => {
                let (name, is_value) = frame.context.cast(role);
                let rule = reader.next_rule();
                let layout = &rules[rule.index()];
                if let Some(kind) = layout.kind {
                    output.begin(kind, rule, at, (name, is_value));
                }
                callers.push(frame);
                frame.context =
                    Context::of_rule(*layout, name, is_value, frame.context.lends_to(role));
                frame.has_entry = layout.kind.is_some();
                begun = Some((rule, layout));
            }
            Step::Spine => {
                let rule = reader.next_rule();
                begun = Some((rule, &rules[rule.index()]));
            }
            Step::Item { .. } | Step::Return => {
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
                output.begin(Kind::Group, rule, at, (frame.context.name(), true));
                (frame.context, frame.has_entry) = (frame.context.of_item(), true);
            }
            frame.steps_left = layout.last_step;
        }
        // Before a rule's first step stands the last of the rule before it, which is a return.
        frame.steps_left = frame.steps_left.wrapping_sub(1);
        step = steps
            .get(frame.steps_left as usize)
            .unwrap_or(&Step::Return);
    }
    output.entries.reverse();
    output.names.reverse();
    Ok((output.entries, output.names))
}
