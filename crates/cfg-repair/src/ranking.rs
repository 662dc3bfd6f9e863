//! From the chart's cheapest derivations to the best few distinct sentences.
//!
//! Each part of a derivation keeps its best few scripts that differ in their terminals. That loses nothing: a script
//! that misses its part's list is beaten, in any context, by each of those on the list.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use cfg_core::{Input, LimitExceeded, Meter, Nonterminal, Symbol, Terminal};
use hashbrown::{HashMap, HashSet};

use crate::chart::{Chart, Move};
use crate::repairs::Change;
use crate::scripts::{Fingerprint, Score, Script, Scripts};
use crate::tables::{State, Tables};

/// Making a way or a script takes about as long as this many steps of an engine.
const STEPS_PER_SCRIPT: u64 = 20;
/// Clearing a set takes as long as it is large, so one that has grown past this is shrunk again.
const SMALL_SET: usize = 64;

/// Something that has scripts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Part {
    Item(u32),
    /// The shortest sentences of a nonterminal, inserted.
    Shortest(u32),
    /// Those of the rest of a rule.
    Rest(State),
    Keep {
        token: usize,
    },
    Edit {
        deletes: bool,
        inserts: Option<Terminal>,
    },
    Nothing,
}

/// One way to make a part: two others in a row, by their indexes.
#[derive(Clone, Copy, Debug)]
struct Way {
    halves: [usize; 2],
    bonus: Score,
}

/// A score, with its way and the rank of a script of each half. Of equal scores the earlier way is the greater.
type Candidate = (Score, Reverse<(usize, [usize; 2])>);

#[derive(Debug)]
struct Entry {
    part: Part,
    visit: Visit,
    /// Its stretches of the ranking's `ways`, and of its `listed` scripts, where the best is first.
    ways: Range<usize>,
    listed: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    Due,
    Open,
    Closed,
}

#[derive(Debug)]
pub(crate) struct Ranking<'a> {
    chart: &'a Chart<'a>,
    tables: &'a Tables,
    most_scripts: usize,
    scripts: Scripts,
    entries: Vec<Entry>,
    indexes: HashMap<Part, usize>,
    ways: Vec<Way>,
    listed: Vec<Script>,
    /// Room that each part uses in its turn.
    frontier: BinaryHeap<Candidate>,
    seen: HashSet<Fingerprint>,
}

impl<'a> Ranking<'a> {
    pub(crate) fn new(
        chart: &'a Chart<'a>,
        tables: &'a Tables,
        input: &Input,
        most_scripts: usize,
    ) -> Self {
        Self {
            chart,
            tables,
            most_scripts,
            scripts: Scripts::new(input),
            entries: Vec::new(),
            indexes: HashMap::new(),
            ways: Vec::new(),
            listed: Vec::new(),
            frontier: BinaryHeap::new(),
            seen: HashSet::new(),
        }
    }

    /// The changes of the best repairs of a sentence's item, the best first.
    pub(crate) fn best(
        mut self,
        sentence: u32,
        meter: &mut Meter,
    ) -> Result<Vec<Vec<Change>>, LimitExceeded> {
        let root = self.index_of(Part::Item(sentence));
        let (order, back_edges) = self.bottom_up(root, meter)?;
        // A cyclic grammar needs more passes. Going round a cycle adds no terminal, so the ways that matter take each
        // back edge at most once.
        for _ in 0..=back_edges {
            let mut has_changed = false;
            for &index in &order {
                has_changed |= self.rank(index, meter)?;
            }
            if !has_changed {
                break;
            }
        }
        let best = self.list(root);
        let edits = u64::from(self.chart.item(sentence).own_cost);
        meter.fits((best.len() * size_of::<Change>()) as u64 * edits)?;
        Ok(best
            .iter()
            .map(|&script| self.scripts.changes(script))
            .collect())
    }

    /// The parts below the root, each after its halves unless they are on a cycle, and how many halves came late.
    fn bottom_up(
        &mut self,
        root: usize,
        meter: &mut Meter,
    ) -> Result<(Vec<usize>, usize), LimitExceeded> {
        let (mut order, mut back_edges) = (Vec::new(), 0);
        let mut path = vec![(root, 0)];
        self.open(root, meter)?;
        while let Some((index, visited)) = path.pop() {
            let Some(way) = self.ways[self.entries[index].ways.clone()].get(visited / 2) else {
                self.entries[index].visit = Visit::Closed;
                order.push(index);
                continue;
            };
            let half = way.halves[visited % 2];
            path.push((index, visited + 1));
            match self.entries[half].visit {
                Visit::Due => {
                    self.open(half, meter)?;
                    path.push((half, 0));
                }
                Visit::Open => back_edges += 1,
                Visit::Closed => {}
            }
        }
        Ok((order, back_edges))
    }

    fn index_of(&mut self, part: Part) -> usize {
        *self.indexes.entry(part).or_insert_with(|| {
            self.entries.push(Entry {
                part,
                visit: Visit::Due,
                ways: 0..0,
                listed: 0..0,
            });
            self.entries.len() - 1
        })
    }

    fn list(&self, index: usize) -> &[Script] {
        &self.listed[self.entries[index].listed.clone()]
    }

    /// Finds a part's ways, or else its one script.
    fn open(&mut self, index: usize, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let (part, first_way) = (self.entries[index].part, self.ways.len());
        self.add_ways_of(part);
        let ways = first_way..self.ways.len();
        if ways.is_empty() {
            self.entries[index].listed = self.listed.len()..self.listed.len() + 1;
            self.listed.push(match part {
                Part::Item(item) => self.scripts.keep(self.chart.span(item)),
                Part::Keep { token } => self.scripts.keep(token..token + 1),
                Part::Edit { deletes, inserts } => self.scripts.edit(deletes, inserts),
                Part::Shortest(_) | Part::Rest(_) | Part::Nothing => self.scripts.keep(0..0),
            });
        }
        meter.work(STEPS_PER_SCRIPT * (1 + ways.len() as u64))?;
        self.entries[index].ways = ways;
        self.entries[index].visit = Visit::Open;
        meter.fits(self.bytes())
    }

    /// All that grows counts twice, as in the chart.
    fn bytes(&self) -> u64 {
        let entries = self.entries.len() * (size_of::<Entry>() + size_of::<(Part, usize)>());
        let lists = size_of_val(&self.ways[..]) + size_of_val(&self.listed[..]);
        2 * ((entries + lists) as u64 + self.scripts.bytes()) + self.chart.bytes()
    }

    fn add_ways_of(&mut self, part: Part) {
        let (chart, tables) = (self.chart, self.tables);
        match part {
            Part::Item(item) => {
                for (from, by) in chart.links_to(item) {
                    let (last, bonus) = self.last_half_of_link(item, from, by);
                    self.add_way(Part::Item(from), last, bonus);
                }
            }
            Part::Shortest(nonterminal) => {
                let symbol = Nonterminal::from_index(nonterminal as usize).into();
                let shortest = u64::from(tables.insertion_cost(symbol));
                for &(state, weight) in &tables.rules[nonterminal as usize] {
                    let lengths = tables
                        .rest(state)
                        .map(|symbol| u64::from(tables.insertion_cost(symbol)));
                    if lengths.sum::<u64>() == shortest {
                        self.add_way(
                            Part::Rest(state),
                            Part::Nothing,
                            Score {
                                weight,
                                ..Score::default()
                            },
                        );
                    }
                }
            }
            Part::Rest(state) if state > tables.goal => {
                let step = tables.step(state);
                self.add_way(
                    inserted(step.next),
                    Part::Rest(step.extra.after),
                    Score::default(),
                );
            }
            _ => {}
        }
    }

    fn add_way(&mut self, left: Part, right: Part, bonus: Score) {
        let halves = [self.index_of(left), self.index_of(right)];
        self.ways.push(Way { halves, bonus });
    }

    fn last_half_of_link(&self, item: u32, from: u32, by: Move) -> (Part, Score) {
        let state = self.chart.item(from).state;
        let next = self.tables.step(state).next;
        let token = self.chart.span(from).end;
        let edits = i64::from(self.chart.item(item).own_cost - self.chart.item(from).own_cost);
        let mut bonus = Score {
            weight: self.tables.closing_weight[state as usize],
            lateness: edits * token as i64,
            ..Score::default()
        };
        let last = match (by, next) {
            (Move::Keep, _) => Part::Keep { token },
            (Move::Insert, _) => inserted(next),
            (Move::Replace, Some(Symbol::Terminal(terminal))) => Part::Edit {
                deletes: true,
                inserts: Some(terminal),
            },
            (Move::Delete | Move::Replace, _) => {
                bonus.weight = 0;
                Part::Edit {
                    deletes: true,
                    inserts: None,
                }
            }
            (Move::Complete(child), _) => {
                bonus.lateness = 0;
                Part::Item(child)
            }
        };
        (last, bonus)
    }

    /// Lists a part's best scripts by merging the sorted lists of its halves. Says whether the list changed.
    fn rank(&mut self, index: usize, meter: &mut Meter) -> Result<bool, LimitExceeded> {
        let ways = self.entries[index].ways.clone();
        if ways.is_empty() {
            return Ok(false);
        }
        if let Some(list) = self.inherited_list(ways.clone()) {
            return Ok(std::mem::replace(&mut self.entries[index].listed, list.clone()) != list);
        }
        let first = self.listed.len();
        self.frontier.clear();
        self.seen.clear();
        self.seen.shrink_to(SMALL_SET);
        ways.for_each(|way| self.propose(way, [0, 0]));
        while self.listed.len() - first < self.most_scripts
            && let Some((score, Reverse((way, ranks)))) = self.frontier.pop()
        {
            meter.work(STEPS_PER_SCRIPT)?;
            let [left, right] =
                [0, 1].map(|half| self.list(self.ways[way].halves[half])[ranks[half]]);
            let script = self.scripts.join(left, right, score);
            if self.seen.insert(script.terminals) {
                self.listed.push(script);
            }
            meter.fits(self.bytes())?;
            self.propose(way, [ranks[0], ranks[1] + 1]);
            if ranks[1] == 0 {
                self.propose(way, [ranks[0] + 1, 0]);
            }
        }
        let summary = |script: &Script| (script.score, script.terminals);
        let has_changed = !self.listed[first..]
            .iter()
            .map(summary)
            .eq(self.list(index).iter().map(summary));
        self.entries[index].listed = first..self.listed.len();
        Ok(has_changed)
    }

    /// Most parts only wrap another, as the rules of a chain do. Such a part shares the other's list.
    fn inherited_list(&self, ways: Range<usize>) -> Option<Range<usize>> {
        let [
            Way {
                halves: [left, right],
                bonus,
            },
        ] = self.ways[ways]
        else {
            return None;
        };
        let is_nothing =
            |half: usize| matches!(self.list(half), [only] if self.scripts.is_nothing(only));
        let inner = [(left, right), (right, left)]
            .into_iter()
            .find(|&(_, other)| is_nothing(other))?
            .0;
        (bonus == Score::default()).then(|| self.entries[inner].listed.clone())
    }

    /// Puts a pair of scripts on the frontier, if the way's halves have that many.
    #[inline]
    fn propose(&mut self, way: usize, ranks: [usize; 2]) {
        let Way { halves, bonus } = self.ways[way];
        if let [Some(left), Some(right)] =
            [0, 1].map(|half| self.list(halves[half]).get(ranks[half]))
        {
            self.frontier
                .push((left.score + right.score + bonus, Reverse((way, ranks))));
        }
    }
}

fn inserted(next: Option<Symbol>) -> Part {
    match next {
        Some(Symbol::Terminal(terminal)) => Part::Edit {
            deletes: false,
            inserts: Some(terminal),
        },
        Some(Symbol::Nonterminal(nonterminal)) => Part::Shortest(nonterminal.index() as u32),
        None => Part::Nothing,
    }
}
