//! Following Lark's Earley parser, which builds a packed forest as Scott (2008) does.
//!
//! Where neither priorities nor the order of alternatives tell two derivations apart, Lark takes the one that it found
//! first. So the order of work here is part of the result: a column's items are taken from a stack, a prediction adds
//! rules breadth first, and the items that wait for a nonterminal go on in the order in which they came.

use std::collections::BTreeMap;
use std::ops::Range;

use cfg_core::internal::{DottedRuleId, DottedRules};
use cfg_core::{Grammar, LimitExceeded, Meter, Nonterminal, RuleId, Symbol, Terminal};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::parser::Parser;
use crate::sppf::{Child, Family, NodeId, Sppf};
use crate::token::{Failure, Token, TokenType};
use cfg_scan::matching::Scanner;
use cfg_scan::table::{LexerRuleId, ModeId};

const STEPS_PER_ITEM: u64 = 30;

/// The dotted rules of all of a grammar's rules.
#[derive(Debug)]
pub(crate) struct Rules {
    dotted: DottedRules<RuleId>,
    /// For each nonterminal, its rules with the dot at the start.
    initial: Vec<Vec<DottedRuleId>>,
}

impl Rules {
    pub fn new(grammar: &Grammar) -> Self {
        let mut dotted = DottedRules::default();
        let mut initial = vec![Vec::new(); grammar.nonterminal_count()];
        for rule in grammar.rules() {
            let first = dotted.push_rule(rule.lhs(), rule.rhs(), |_| rule.id());
            initial[rule.lhs().index()].push(first);
        }
        Self { dotted, initial }
    }
}

#[derive(Clone, Copy, Debug)]
struct Item {
    dot: DottedRuleId,
    /// The column where its rule started. Only places that an item reaches have a column.
    origin: u32,
    /// What it has passed, unless that is nothing.
    node: Option<NodeId>,
}

struct Chart<'a> {
    rules: &'a Rules,
    start: Nonterminal,
    meter: &'a mut Meter,
    sppf: Sppf,
    /// The items of the earlier columns that wait for a nonterminal, column by column and sorted by it.
    waiting: Vec<(Nonterminal, Item)>,
    columns: Vec<Range<usize>>,
    /// The items of the present column: those before a terminal, and the others.
    to_scan: Vec<(Terminal, Item)>,
    items: Vec<Item>,
    /// The indexes of the items that are yet to be worked on.
    agenda: Vec<usize>,
    /// The dots and origins of the present column's items, but for those that it predicted.
    seen: FxHashSet<(u32, u32)>,
    /// The nodes that end here, by their origins and their dots; or by their nonterminals, which count on from the dots.
    nodes: FxHashMap<(u32, u32), NodeId>,
    /// The nodes that are not empty, and have been handed to the items that wait for them.
    handed_on: FxHashSet<NodeId>,
    /// For each nonterminal, the last column that predicted it; and the last in which it was empty, with its node.
    predicted_in: Vec<Option<u32>>,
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
            handed_on: FxHashSet::default(),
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

    fn push(&mut self, item: Item) {
        if let Some(Symbol::Terminal(terminal)) = self.next_symbol(item) {
            self.to_scan.push((terminal, item));
        } else {
            self.agenda.push(self.items.len());
            self.items.push(item);
        }
    }

    /// Of two items that differ only in their nodes, the first stays.
    fn add(&mut self, item: Item) {
        if self.seen.insert((item.dot, item.origin)) {
            self.push(item);
        }
    }

    fn predict(&mut self, nonterminal: Nonterminal) {
        let (origin, rules) = (self.column(), self.rules);
        let is_new = |chart: &mut Self, one: Nonterminal| {
            chart.predicted_in[one.index()].replace(origin) != Some(origin)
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

    /// The node that ends here of an item, or of its nonterminal if it is complete.
    fn node_of(&mut self, item: Item) -> NodeId {
        let is_whole = self.next_symbol(item).is_none();
        let label = match is_whole {
            true => (self.rules.dotted.count() + self.lhs(item).index()) as u32,
            false => item.dot,
        };
        *self
            .nodes
            .entry((item.origin, label))
            .or_insert_with(|| self.sppf.add_node(is_whole))
    }

    /// Moves an item over a child. Only an empty child can be offered to an item twice.
    fn advance(&mut self, item: Item, child: Child, is_empty: bool) {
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

    fn complete(&mut self, index: usize) -> Result<(), LimitExceeded> {
        let item = self.items[index];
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
            self.empty_in[lhs.index()] = Some((item.origin, node));
            self.meter.work(self.items.len() as u64)?;
            for index in 0..self.items.len() {
                if self.next_symbol(self.items[index]) == Some(lhs.into()) {
                    self.advance(self.items[index], Child::Node(node), true);
                }
            }
        } else if self.handed_on.insert(node) {
            let column = self.columns[item.origin as usize].clone();
            let before = |is_before: &dyn Fn(Nonterminal) -> bool| {
                column.start + self.waiting[column.clone()].partition_point(|one| is_before(one.0))
            };
            let waiting = before(&|one| one < lhs)..before(&|one| one <= lhs);
            self.meter.work(STEPS_PER_ITEM * waiting.len() as u64)?;
            for index in waiting {
                self.advance(self.waiting[index].1, Child::Node(node), false);
            }
        }
        Ok(())
    }

    /// Works through the present column.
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

    /// Checks the memory, with so many items on their way to later columns.
    fn fits(&self, on_the_way: usize) -> Result<(), LimitExceeded> {
        let waiting = self.waiting.capacity() * size_of::<(Nonterminal, Item)>();
        let arriving = 2 * on_the_way * size_of::<(Item, Option<Child>)>();
        self.meter
            .fits((waiting + arriving + self.sppf.bytes()) as u64)
    }

    /// Starts an empty column, and returns the items of the last that stand before a terminal.
    fn open(&mut self) -> Vec<(Terminal, Item)> {
        let first = self.waiting.len();
        for item in self.items.drain(..) {
            let next = self.rules.dotted[item.dot]
                .next
                .and_then(Symbol::nonterminal);
            self.waiting.extend(next.map(|next| (next, item)));
        }
        self.waiting[first..].sort_by_key(|one| one.0);
        self.columns.push(first..self.waiting.len());
        self.seen.clear();
        self.nodes.clear();
        self.handed_on.clear();
        let room = Vec::with_capacity(self.to_scan.len());
        std::mem::replace(&mut self.to_scan, room)
    }

    /// The complete items of the start symbol in the present column, wherever they started.
    fn sentences(&self) -> impl Iterator<Item = Item> {
        let items = self.items.iter().copied();
        items.filter(|&item| self.next_symbol(item).is_none() && self.lhs(item) == self.start)
    }

    fn finish(self) -> Result<Sppf, Failure> {
        let root = self
            .sentences()
            .find(|item| item.origin == 0)
            .and_then(|item| item.node);
        match root {
            Some(root) => Ok(self.sppf.rooted_at(root)),
            None => Err(Failure::End(kinds(&self.to_scan))),
        }
    }
}

fn kinds(to_scan: &[(Terminal, Item)]) -> Vec<TokenType> {
    let mut seen = FxHashSet::default();
    let kinds = to_scan.iter().map(|one| one.0.index() as TokenType);
    kinds.filter(|&kind| seen.insert(kind)).collect()
}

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
            .filter(|one| one.0.index() == token.kind as usize)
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

/// The matches at one place, which are found as they are asked for.
struct Matches<'s, 'a> {
    parser: &'s Parser,
    scanner: &'s mut Scanner<'a>,
    at: usize,
    scanned: Vec<ModeId>,
    found: Vec<(LexerRuleId, usize)>,
}

impl Matches<'_, '_> {
    fn move_to(&mut self, at: usize) {
        self.at = at;
        self.scanned.clear();
        self.found.clear();
    }

    /// Where the matches of a lexeme end.
    fn ends(&mut self, lexeme: LexerRuleId) -> Result<impl Iterator<Item = usize>, LimitExceeded> {
        let mode = self.parser.lexer.own_modes[lexeme as usize];
        if !self.scanned.contains(&mode) {
            self.scanned.push(mode);
            self.scanner.scan(mode, self.at)?;
            self.found.extend(
                self.scanner
                    .matches()
                    .iter()
                    .map(|one| (one.lexeme, one.end)),
            );
        }
        Ok(self
            .found
            .iter()
            .filter(move |one| one.0 == lexeme)
            .map(|one| one.1))
    }

    /// Where Lark says that a text fails whose last column is at `last`. It tries what is ignored at every character,
    /// even within a token, and reads on while any such match is open. Nothing, if that takes it to the end.
    fn place_of_failure(
        &mut self,
        last: usize,
        ignored: &[LexerRuleId],
    ) -> Result<Option<usize>, LimitExceeded> {
        let mut reach = 0;
        for (at, character) in self.scanner.text.char_indices() {
            self.move_to(at);
            for &lexeme in ignored {
                reach = self.ends(lexeme)?.fold(reach, usize::max);
            }
            if at >= last && reach <= at + character.len_utf8() {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }
}

/// The dynamic lexer: each item's terminal is matched where the item stands, and items are carried over what is ignored.
pub(crate) fn parse_text(
    parser: &Parser,
    start: Nonterminal,
    meter: &mut Meter,
    scanner: &mut Scanner<'_>,
) -> Result<Sppf, Failure> {
    let (lexer, length) = (&parser.lexer, scanner.text.len());
    let notes = &parser.lark().notes.tokens;
    let (ignored, found): (Vec<LexerRuleId>, Vec<LexerRuleId>) =
        (0..notes.len() as LexerRuleId).partition(|&one| lexer.is_ignored(one));
    let mut lexemes = vec![None; parser.end() as usize];
    for lexeme in found {
        lexemes[lexer.kind(lexeme) as usize] = Some(lexeme);
    }
    let mut matches = Matches {
        parser,
        scanner,
        at: 0,
        scanned: Vec::new(),
        found: Vec::new(),
    };
    // By where they arrive: items, each with the token that it passes unless it is only carried.
    let mut arriving: BTreeMap<usize, Vec<(Item, Option<Child>)>> = BTreeMap::new();
    let mut on_the_way = 0;
    let mut chart = Chart::new(parser, start, meter);
    chart.close()?;
    while matches.at < length {
        let (at, sentences) = (matches.at, chart.sentences().collect::<Vec<_>>());
        let to_scan = chart.open();
        for &(terminal, item) in &to_scan {
            let Some(lexeme) = lexemes[terminal.index()] else {
                continue;
            };
            for end in matches.ends(lexeme)? {
                let token = Token::new(lexer.kind(lexeme), at..end);
                let child = chart.sppf.add_token(token, notes[lexeme as usize].priority);
                arriving.entry(end).or_default().push((item, Some(child)));
                on_the_way += 1;
            }
            chart.fits(on_the_way)?;
        }
        let carried = to_scan
            .iter()
            .map(|one| one.1)
            .chain(sentences)
            .map(|item| (item, None));
        for &lexeme in ignored.iter().filter(|_| carried.clone().next().is_some()) {
            for end in matches.ends(lexeme)? {
                arriving.entry(end).or_default().extend(carried.clone());
                on_the_way += carried.clone().count();
            }
        }
        let Some((next, items)) = arriving.pop_first() else {
            let expected = |place| {
                if place == at {
                    kinds(&to_scan)
                } else {
                    Vec::new()
                }
            };
            return Err(match matches.place_of_failure(at, &ignored)? {
                Some(at) => Failure::Characters {
                    at,
                    allowed: expected(at),
                },
                None => Failure::End(Vec::new()),
            });
        };
        chart.fits(on_the_way)?;
        on_the_way -= items.len();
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
