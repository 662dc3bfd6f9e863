//! Runs Lark's Earley parser, which builds a packed forest as in Scott (2008).
//!
//! Where neither priorities nor the order of alternatives separate two derivations, Lark takes the one that it found
//! first. So the order of work here is part of the result: a column's items are taken from a stack, a prediction adds
//! rules breadth first, and waiting items are advanced in the order in which they were added.

use std::collections::BTreeMap;
use std::ops::Range;

use cfg_core::internal::DottedRuleId;
use cfg_core::{LimitExceeded, Meter, Nonterminal, RuleId, Symbol, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::earley_rules::EarleyRules;
use crate::parser::Parser;
use crate::sppf::{Child, Family, NodeId, Sppf};
use crate::token::{Failure, Token, TokenType};
use cfg_scan::matching::Scanner;
use cfg_scan::table::{LexerRuleId, ModeId};

const STEPS_PER_ITEM: u64 = 30;

#[derive(Clone, Copy, Debug)]
struct Item {
    dot: DottedRuleId,
    /// The column where its rule started. Only positions that some item reaches have a column.
    origin: u32,
    /// The forest node for the symbols before the dot, or `None` if there are none.
    node: Option<NodeId>,
}

/// The Earley sets, which Lark calls columns, and the forest that is being built.
struct Chart<'a> {
    rules: &'a EarleyRules,
    start: Nonterminal,
    meter: &'a mut Meter,
    sppf: Sppf,
    /// The items of the earlier columns that wait for a nonterminal, column by column and sorted by it.
    waiting: Vec<(Nonterminal, Item)>,
    /// For each earlier column, its range in `waiting`.
    columns: Vec<Range<usize>>,
    /// The current column's items that expect a terminal.
    to_scan: Vec<(Terminal, Item)>,
    /// The current column's other items.
    items: Vec<Item>,
    /// The indexes of the items that have not been processed yet.
    agenda: Vec<usize>,
    /// The dots and origins of the current column's items, except the predicted ones.
    seen: FxHashSet<(u32, u32)>,
    /// The nodes that end in this column, by origin and label. An intermediate node's label is its dotted rule, and a
    /// symbol node's is its nonterminal, numbered after all dotted rules.
    nodes: FxHashMap<(u32, u32), NodeId>,
    /// The non-empty symbol nodes of this column whose waiting items have been advanced.
    completed: FxHashSet<NodeId>,
    /// For each nonterminal, the last column that predicted it.
    predicted_in: Vec<Option<u32>>,
    /// For each nonterminal, the last column in which it derived the empty string, and the node of that derivation.
    empty_in: Vec<Option<(u32, NodeId)>>,
}

impl<'a> Chart<'a> {
    fn new(parser: &'a Parser, start: Nonterminal, meter: &'a mut Meter) -> Self {
        let count = parser.grammar.nonterminal_count();
        let mut chart = Self {
            rules: &parser.rules,
            start,
            meter,
            sppf: Sppf::default(),
            waiting: Vec::new(),
            columns: Vec::new(),
            to_scan: Vec::new(),
            items: Vec::new(),
            agenda: Vec::new(),
            seen: FxHashSet::default(),
            nodes: FxHashMap::default(),
            completed: FxHashSet::default(),
            predicted_in: vec![None; count],
            empty_in: vec![None; count],
        };
        chart.predict(start);
        chart
    }

    fn column(&self) -> u32 {
        self.columns.len() as u32
    }

    fn next_symbol(&self, item: Item) -> Option<Symbol> {
        self.rules.dotted[item.dot].next
    }

    fn rule(&self, item: Item) -> RuleId {
        self.rules.dotted[item.dot].extra
    }

    fn lhs(&self, item: Item) -> Nonterminal {
        self.rules.dotted[item.dot].lhs
    }

    /// Adds an item to the current column, without checking for a duplicate.
    fn push(&mut self, item: Item) {
        if let Some(Symbol::Terminal(terminal)) = self.next_symbol(item) {
            self.to_scan.push((terminal, item));
        } else {
            self.agenda.push(self.items.len());
            self.items.push(item);
        }
    }

    /// Adds an item unless the column has one with the same dot and origin.
    fn add(&mut self, item: Item) {
        if self.seen.insert((item.dot, item.origin)) {
            self.push(item);
        }
    }

    /// Predicts a nonterminal and, breadth first, the nonterminals that its rules start with.
    fn predict(&mut self, nonterminal: Nonterminal) {
        let (origin, rules) = (self.column(), self.rules);
        let is_new = |chart: &mut Self, predicted: Nonterminal| {
            chart.predicted_in[predicted.index()].replace(origin) != Some(origin)
        };
        if !is_new(self, nonterminal) {
            return;
        }
        let mut queue = std::collections::VecDeque::from([nonterminal]);
        while let Some(predicted) = queue.pop_front() {
            for &dot in &rules.initial[predicted.index()] {
                self.push(Item {
                    dot,
                    origin,
                    node: None,
                });
                let first = rules.dotted[dot].next.and_then(Symbol::nonterminal);
                queue.extend(first.filter(|&first| is_new(self, first)));
            }
        }
    }

    /// Returns the node of an item that ends in this column, creating it if needed. A complete item has a symbol node.
    fn node_of(&mut self, item: Item) -> NodeId {
        let is_symbol_node = self.next_symbol(item).is_none();
        let label = match is_symbol_node {
            true => (self.rules.dotted.count() + self.lhs(item).index()) as u32,
            false => item.dot,
        };
        *self
            .nodes
            .entry((item.origin, label))
            .or_insert_with(|| self.sppf.add_node(is_symbol_node))
    }

    /// Moves an item's dot over a child, and adds the family to the forest. Only an empty child can reach the same item
    /// twice, so only then is the family checked for being a duplicate.
    fn advance(&mut self, item: Item, child: Child, is_empty: bool) {
        debug_assert!(self.next_symbol(item).is_some());
        let mut next = Item {
            dot: item.dot + 1,
            ..item
        };
        let node = self.node_of(next);
        let family = Family {
            rule: self.rule(item),
            left: item.node,
            right: Some(child),
        };
        if !(is_empty && self.sppf.has_family(node, family)) {
            self.sppf.add_family(node, family);
        }
        next.node = Some(node);
        self.add(next);
    }

    /// Earley's completion step, for the complete item at `index`.
    fn complete(&mut self, index: usize) -> Result<(), LimitExceeded> {
        let item = self.items[index];
        // The item of an empty rule has no node yet.
        let node = item.node.unwrap_or_else(|| {
            let (node, rule) = (self.node_of(item), self.rule(item));
            self.sppf.add_family(
                node,
                Family {
                    rule,
                    left: None,
                    right: None,
                },
            );
            node
        });
        self.items[index].node = Some(node);
        let lhs = self.lhs(item);
        if item.origin == self.column() {
            // The waiting items are in this column. Those that are added later find the node in `empty_in`.
            self.empty_in[lhs.index()] = Some((item.origin, node));
            self.meter.work(self.items.len() as u64)?;
            for index in 0..self.items.len() {
                if self.next_symbol(self.items[index]) == Some(lhs.into()) {
                    self.advance(self.items[index], Child::Node(node), true);
                }
            }
        } else if self.completed.insert(node) {
            // Another rule of the same nonterminal and span shares the node, so the waiting items advance only once.
            let column = self.columns[item.origin as usize].clone();
            let before = |is_before: &dyn Fn(Nonterminal) -> bool| {
                column.start
                    + self.waiting[column.clone()]
                        .partition_point(|&(awaited, _)| is_before(awaited))
            };
            let waiting = before(&|awaited| awaited < lhs)..before(&|awaited| awaited <= lhs);
            self.meter.work(STEPS_PER_ITEM * waiting.len() as u64)?;
            for index in waiting {
                self.advance(self.waiting[index].1, Child::Node(node), false);
            }
        }
        Ok(())
    }

    /// Closes the current column under prediction and completion.
    fn close(&mut self) -> Result<(), LimitExceeded> {
        while let Some(index) = self.agenda.pop() {
            let item = self.items[index];
            let Some(Symbol::Nonterminal(next)) = self.next_symbol(item) else {
                self.complete(index)?;
                continue;
            };
            self.predict(next);
            if let Some((_, node)) =
                self.empty_in[next.index()].filter(|empty| empty.0 == self.column())
            {
                self.advance(item, Child::Node(node), true);
            }
        }
        self.meter
            .work(STEPS_PER_ITEM * (self.items.len() + self.to_scan.len()) as u64)?;
        self.fits(0)
    }

    /// Checks the memory limit, given the number of items that are queued for later columns.
    fn fits(&self, queued_count: usize) -> Result<(), LimitExceeded> {
        let waiting = self.waiting.capacity() * size_of::<(Nonterminal, Item)>();
        let queued = 2 * queued_count * size_of::<(Item, Option<Child>)>();
        self.meter
            .fits((waiting + queued + self.sppf.bytes()) as u64)
    }

    /// Starts a new, empty column. Returns the previous column's items that expect a terminal.
    fn open(&mut self) -> Vec<(Terminal, Item)> {
        debug_assert!(self.agenda.is_empty(), "the previous column is closed");
        let first = self.waiting.len();
        for item in self.items.drain(..) {
            let next = self.rules.dotted[item.dot]
                .next
                .and_then(Symbol::nonterminal);
            self.waiting.extend(next.map(|next| (next, item)));
        }
        // The sort is stable, because the order of the waiting items decides which derivation is found first.
        self.waiting[first..].sort_by_key(|&(awaited, _)| awaited);
        self.columns.push(first..self.waiting.len());
        self.seen.clear();
        self.nodes.clear();
        self.completed.clear();
        let empty = Vec::with_capacity(self.to_scan.len());
        std::mem::replace(&mut self.to_scan, empty)
    }

    /// Returns the complete items of the start symbol in the current column, whatever their origins.
    fn complete_starts(&self) -> impl Iterator<Item = Item> {
        let items = self.items.iter().copied();
        items.filter(|&item| self.next_symbol(item).is_none() && self.lhs(item) == self.start)
    }

    /// Returns the forest, if the current column completes the start symbol from the start of the text.
    fn finish(self) -> Result<Sppf, Failure> {
        let root = self
            .complete_starts()
            .find(|item| item.origin == 0)
            .and_then(|item| item.node);
        match root {
            Some(root) => Ok(self.sppf.rooted_at(root)),
            None => Err(Failure::End(kinds(&self.to_scan))),
        }
    }
}

/// Returns the token types that some items expect, each once, in order of appearance.
fn kinds(to_scan: &[(Terminal, Item)]) -> Vec<TokenType> {
    let mut seen = FxHashSet::default();
    let kinds = to_scan
        .iter()
        .map(|(terminal, _)| terminal.index() as TokenType);
    kinds.filter(|&kind| seen.insert(kind)).collect()
}

/// Parses the tokens of the basic lexer, or tokens that were made elsewhere. There is one column per token.
pub(crate) fn parse_tokens(
    parser: &Parser,
    start: Nonterminal,
    meter: &mut Meter,
    next_token: &mut dyn FnMut() -> Result<Option<Token>, Failure>,
) -> Result<Sppf, Failure> {
    let mut chart = Chart::new(parser, start, meter);
    chart.close()?;
    while let Some(token) = next_token()? {
        let (to_scan, child) = (chart.open(), chart.sppf.add_token(token, 0));
        for &(_, item) in to_scan
            .iter()
            .filter(|(terminal, _)| terminal.index() == token.kind as usize)
        {
            chart.advance(item, child, false);
        }
        if chart.seen.is_empty() {
            return Err(Failure::Token(token, kinds(&to_scan)));
        }
        chart.close()?;
    }
    chart.finish()
}

/// The rules' matches at one position. A mode is scanned when one of its rules is first asked for.
struct Matches<'s, 'a> {
    parser: &'s Parser,
    scanner: &'s mut Scanner<'a>,
    at: usize,
    scanned: Vec<ModeId>,
    /// The rule and the end offset of each match.
    found: Vec<(LexerRuleId, usize)>,
}

impl Matches<'_, '_> {
    fn move_to(&mut self, at: usize) {
        self.at = at;
        self.scanned.clear();
        self.found.clear();
    }

    /// Returns the end offsets of a rule's matches.
    fn ends(&mut self, rule: LexerRuleId) -> Result<impl Iterator<Item = usize>, LimitExceeded> {
        let mode = self.parser.lexer.dynamic_modes[rule as usize];
        if !self.scanned.contains(&mode) {
            self.scanned.push(mode);
            self.scanner.scan(mode, self.at)?;
            self.found.extend(
                self.scanner
                    .matches()
                    .iter()
                    .map(|found| (found.rule, found.end)),
            );
        }
        let of_rule = self
            .found
            .iter()
            .filter(move |&&(matched, _)| matched == rule);
        Ok(of_rule.map(|&(_, end)| end))
    }

    /// Returns the offset at which Lark reports an error, if the last column is at `last`. Lark tries the ignored rules
    /// at every character, even inside a token, and keeps reading while such a match extends further. Returns `None` if
    /// that takes it to the end of the text.
    fn error_offset(
        &mut self,
        last: usize,
        ignored: &[LexerRuleId],
    ) -> Result<Option<usize>, LimitExceeded> {
        let mut reach = 0;
        for (at, character) in self.scanner.text.char_indices() {
            self.move_to(at);
            for &rule in ignored {
                reach = self.ends(rule)?.fold(reach, usize::max);
            }
            if at >= last && reach <= at + character.len_utf8() {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }
}

/// Parses with a dynamic lexer. Each item's terminal is matched at the item's position, and items are carried over
/// ignored text.
pub(crate) fn parse_text(
    parser: &Parser,
    start: Nonterminal,
    meter: &mut Meter,
    scanner: &mut Scanner<'_>,
) -> Result<Sppf, Failure> {
    let (lexer, length) = (&parser.lexer, scanner.text.len());
    let notes = &parser.lark().notes.tokens;
    let (ignored, found): (Vec<LexerRuleId>, Vec<LexerRuleId>) =
        (0..notes.len() as LexerRuleId).partition(|&rule| lexer.is_ignored(rule));
    let mut rule_of_terminal = vec![None; parser.end() as usize];
    for rule in found {
        rule_of_terminal[lexer.kind(rule) as usize] = Some(rule);
    }
    let mut matches = Matches {
        parser,
        scanner,
        at: 0,
        scanned: Vec::new(),
        found: Vec::new(),
    };
    // The items for later columns, by offset. Each has the token that it scans, or `None` if it is only carried.
    let mut queued: BTreeMap<usize, Vec<(Item, Option<Child>)>> = BTreeMap::new();
    let mut queued_count = 0;
    let mut chart = Chart::new(parser, start, meter);
    chart.close()?;
    while matches.at < length {
        let (at, complete_starts) = (matches.at, chart.complete_starts().collect::<Vec<_>>());
        let to_scan = chart.open();
        // Scan: queue each item at the end of every match of its terminal.
        for &(terminal, item) in &to_scan {
            let Some(rule) = rule_of_terminal[terminal.index()] else {
                continue;
            };
            for end in matches.ends(rule)? {
                let token = Token::new(lexer.kind(rule), at..end);
                let child = chart.sppf.add_token(token, notes[rule as usize].priority);
                queued.entry(end).or_default().push((item, Some(child)));
                queued_count += 1;
            }
            chart.fits(queued_count)?;
        }
        // Carry the same items, and any complete sentence, over every match of an ignored rule.
        let carried = to_scan
            .iter()
            .map(|&(_, item)| item)
            .chain(complete_starts)
            .map(|item| (item, None));
        for &rule in ignored.iter().filter(|_| carried.clone().next().is_some()) {
            for end in matches.ends(rule)? {
                queued.entry(end).or_default().extend(carried.clone());
                queued_count += carried.clone().count();
            }
        }
        // The next column is at the nearest offset that an item reaches.
        let Some((next, items)) = queued.pop_first() else {
            let expected = |offset| {
                if offset == at {
                    kinds(&to_scan)
                } else {
                    Vec::new()
                }
            };
            return Err(match matches.error_offset(at, &ignored)? {
                Some(at) => Failure::Characters {
                    at,
                    allowed: expected(at),
                },
                None => Failure::End(Vec::new()),
            });
        };
        debug_assert!(next > at);
        chart.fits(queued_count)?;
        queued_count -= items.len();
        chart.meter.work(STEPS_PER_ITEM * items.len() as u64)?;
        for (item, child) in items {
            match child {
                Some(child) => chart.advance(item, child, false),
                None => chart.add(item),
            }
        }
        chart.close()?;
        matches.move_to(next);
    }
    chart.finish()
}
