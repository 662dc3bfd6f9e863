//! The trees of a forest that Yacc's parser could build.
//!
//! A tree is one sequence of shifts and reductions. Whether those below a node are allowed depends on three things
//! beside the subtree itself: the parser's state before the node, the terminal that comes after it, and, where a token
//! matches several terminals, which of them it starts with. A node with those three is a [`Setting`].
//!
//! The settings are explored from the root down, each with the edges whose own actions are allowed. Those that have a
//! finite tree of such edges are *alive*, and they become the nodes of the new forest.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::store::{Edge, NodeId};
use super::{Forest, ForestBuilder};
use crate::grammar::analysis::TerminalSets;
use crate::grammar::lalr::LalrState;
use crate::grammar::lower::token_width;
use crate::grammar::yacc::{Actions, Settled};
use crate::tree::terminal_matches;
use crate::{Grammar, LimitExceeded, Lists, Meter, Nonterminal, Rule, RuleId, Symbol, Terminal};

/// What a setting and an edge cost, with their places in the maps and in the new forest.
const BYTES_PER_SETTING: usize = 160;
const BYTES_PER_EDGE: usize = 96;
const STEPS_PER_SYMBOL: u64 = 20;

/// The terminal that a tree has at some place of the input.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Look {
    Terminal(Terminal),
    End,
    /// No reduction looks at that place.
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Setting {
    node: NodeId,
    state: LalrState,
    first: Look,
    next: Look,
    /// For a prefix node: the user's rule, and how many of its symbols the node stands for.
    prefix_of: Option<(RuleId, usize)>,
}

/// The index of a [`Setting`] among those that are explored.
type SettingIndex = u32;

/// One edge of a setting's node, with a setting for each child.
#[derive(Clone, Copy)]
struct Way<'f> {
    parent: SettingIndex,
    /// Its place among the edges of the node.
    number: usize,
    edge: Edge<'f>,
}

/// The settings of some last children of an edge, from the right, and the terminal at the start of them.
type Suffix = (Look, SmallVec<[Setting; 3]>);

struct Search<'f> {
    forest: &'f Forest,
    grammar: &'f Grammar,
    actions: &'f Actions,
    settled: Settled,
    first_sets: TerminalSets,
    /// The literals that cover several tokens.
    wide: Vec<Terminal>,
    settings: Vec<Setting>,
    indexes: FxHashMap<Setting, SettingIndex>,
    /// In the order of their parents. Each has its list in `children`.
    ways: Vec<Way<'f>>,
    children: Lists<SettingIndex>,
}

impl Forest {
    /// The forest of the trees whose actions are all allowed. Nothing, if there is no such tree.
    pub(super) fn by_yacc(&self, settled: Settled) -> Result<Option<Self>, LimitExceeded> {
        let grammar = self.grammar();
        let actions = grammar.yacc_actions(&mut self.input().meter()?)?;
        let _span = tracing::debug_span!("keep Yacc's trees").entered();
        let mut search = Search {
            forest: self,
            grammar,
            actions,
            settled,
            first_sets: grammar.first_sets()?,
            wide: grammar
                .terminals()
                .filter(|&one| token_width(grammar, one) > 1)
                .collect(),
            settings: Vec::new(),
            indexes: FxHashMap::default(),
            ways: Vec::new(),
            children: Lists::default(),
        };
        search.explore(&mut self.input().meter()?)?;
        let is_alive = search.find_alive();
        Ok(is_alive[0].then(|| search.build(&is_alive)))
    }
}

impl<'f> Search<'f> {
    fn index_of(&mut self, setting: Setting) -> SettingIndex {
        *self.indexes.entry(setting).or_insert_with(|| {
            self.settings.push(setting);
            self.settings.len() as SettingIndex - 1
        })
    }

    fn explore(&mut self, meter: &mut Meter) -> Result<(), LimitExceeded> {
        let forest = self.forest;
        let root = Setting {
            node: forest.0.root,
            state: LalrState::START,
            first: Look::Any,
            next: Look::End,
            prefix_of: None,
        };
        self.index_of(root);
        let mut parent = 0;
        while let Some(&setting) = self.settings.get(parent as usize) {
            for (number, edge) in forest.store().edges(setting.node).enumerate() {
                for (_, children) in self.expand(setting, edge, meter)? {
                    let indexes: SmallVec<[_; 3]> = children
                        .iter()
                        .rev()
                        .map(|&one| self.index_of(one))
                        .collect();
                    self.children.push(indexes);
                    self.ways.push(Way {
                        parent,
                        number,
                        edge,
                    });
                }
                meter.fits(
                    (self.settings.len() * BYTES_PER_SETTING + self.ways.len() * BYTES_PER_EDGE)
                        as u64,
                )?;
            }
            parent += 1;
        }
        Ok(())
    }

    /// The state before each of the first symbols of a rule, and after the last. Nothing, if a shift is not allowed.
    fn states_along(
        &self,
        start: LalrState,
        symbols: &[Symbol],
    ) -> Option<SmallVec<[LalrState; 8]>> {
        let mut states: SmallVec<[LalrState; 8]> = smallvec![start];
        let mut state = start;
        for &symbol in symbols {
            if symbol
                .terminal()
                .is_some_and(|token| !self.actions.may_shift(self.grammar, state, token))
            {
                return None;
            }
            state = self.actions.after(state, symbol)?;
            states.push(state);
        }
        Some(states)
    }

    /// The ways to give settings to the children of an edge. There are several only where a token matches several
    /// terminals, and none if one of the edge's own actions is not allowed.
    fn expand(
        &self,
        setting: Setting,
        edge: Edge<'f>,
        meter: &mut Meter,
    ) -> Result<SmallVec<[Suffix; 1]>, LimitExceeded> {
        let (rule, length): (Rule<'_>, _) = match (edge.rule(), setting.prefix_of) {
            (Some(plain), _) => (
                self.forest.original(plain),
                self.forest.original(plain).rhs().len(),
            ),
            (None, Some((rule, length))) => (self.grammar.rule(rule), length),
            (None, None) => unreachable!("a prefix node is reached only from a rule"),
        };
        let symbols = &rule.rhs()[..length];
        meter.work(STEPS_PER_SYMBOL * (1 + length as u64))?;
        let Some(states) = self.states_along(setting.state, symbols) else {
            return Ok(SmallVec::new());
        };
        let token = match setting.next {
            Look::Terminal(terminal) => Some(terminal),
            Look::End | Look::Any => None,
        };
        if edge.rule().is_some()
            && !self.actions.may_reduce(
                self.grammar,
                (states[length], token),
                rule.id(),
                self.settled,
            )
        {
            return Ok(SmallVec::new());
        }

        let store = self.forest.store();
        let prefix = edge
            .children
            .first()
            .copied()
            .filter(|&first| store.first_rule(first).is_none());
        let mut nodes = edge.children[usize::from(prefix.is_some())..].iter().rev();
        let mut suffixes: SmallVec<[Suffix; 1]> = smallvec![(setting.next, SmallVec::new())];
        let mut rest = length;
        while let Some(place) = rest.checked_sub(1) {
            match symbols[place] {
                Symbol::Terminal(terminal) => {
                    for (look, _) in &mut suffixes {
                        *look = Look::Terminal(terminal);
                    }
                }
                Symbol::Nonterminal(nonterminal) => {
                    let Some(&node) = nodes.next() else { break };
                    let firsts = match symbols[..place].last() {
                        _ if store.node(node).start == store.node(node).end => None,
                        None => Some(smallvec![setting.first]),
                        Some(Symbol::Terminal(_)) => Some(smallvec![Look::Any]),
                        Some(Symbol::Nonterminal(_)) => Some(self.firsts(nonterminal, node)),
                    };
                    suffixes = with_child(suffixes, node, states[place], firsts);
                    meter.work(STEPS_PER_SYMBOL * suffixes.len() as u64)?;
                    meter.fits((suffixes.len() * length * size_of::<Setting>()) as u64)?;
                }
            }
            rest = place;
        }
        match prefix {
            Some(node) => {
                for (next, children) in &mut suffixes {
                    children.push(Setting {
                        node,
                        next: *next,
                        prefix_of: Some((rule.id(), rest)),
                        ..setting
                    });
                }
            }
            None => {
                suffixes.retain(|(look, _)| setting.first == Look::Any || *look == setting.first)
            }
        }
        Ok(suffixes)
    }

    /// The terminals that a node which covers some tokens may start with.
    fn firsts(&self, nonterminal: Nonterminal, node: NodeId) -> SmallVec<[Look; 2]> {
        let (grammar, input) = (self.grammar, self.forest.input());
        let at = self.forest.store().node(node).start as usize;
        let narrow = input
            .terminals_at(at)
            .iter()
            .filter(|one| one.index() < grammar.terminal_count());
        let wide = self
            .wide
            .iter()
            .filter(|&&one| terminal_matches(grammar, input, one, at));
        let possible = narrow
            .chain(wide)
            .filter(|&&one| self.first_sets.contains(nonterminal, one));
        possible.map(|&terminal| Look::Terminal(terminal)).collect()
    }

    /// For each setting, whether it has a finite tree.
    fn find_alive(&self) -> Vec<bool> {
        let ways = 0..self.ways.len();
        let uses = ways.clone().flat_map(|way| {
            self.children[way]
                .iter()
                .map(move |&child| (child as usize, way))
        });
        let users = Lists::grouped(self.settings.len(), uses);
        let mut waiting: Vec<usize> = ways.clone().map(|way| self.children[way].len()).collect();
        let mut ready: Vec<usize> = ways.filter(|&way| waiting[way] == 0).collect();
        let mut is_alive = vec![false; self.settings.len()];
        while let Some(way) = ready.pop() {
            let parent = self.ways[way].parent as usize;
            if std::mem::replace(&mut is_alive[parent], true) {
                continue;
            }
            for &user in &users[parent] {
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    ready.push(user);
                }
            }
        }
        is_alive
    }

    fn build(&self, is_alive: &[bool]) -> Forest {
        let is_whole = |&way: &usize| {
            self.children[way]
                .iter()
                .all(|&child| is_alive[child as usize])
        };
        let whole = (0..self.ways.len()).filter(is_whole);
        let ways_of = Lists::grouped(
            self.settings.len(),
            whole.map(|way| (self.ways[way].parent as usize, way)),
        );
        let mut copies = Copies {
            search: self,
            builder: ForestBuilder::new(self.forest.input()),
            made: FxHashMap::default(),
            pending: Vec::new(),
        };
        let root = copies.of(Original::Setting(0));
        while let Some((original, copy)) = copies.pending.pop() {
            match original {
                Original::Node(node) => {
                    for edge in self.forest.store().edges(node) {
                        copies.add(
                            copy,
                            edge,
                            edge.children.iter().copied().map(Original::Node),
                        );
                    }
                }
                Original::Setting(index) => {
                    let is_same_edge = |&one: &usize, &other: &usize| {
                        self.ways[one].number == self.ways[other].number
                    };
                    for ways in ways_of[index as usize].chunk_by(is_same_edge) {
                        let edge = self.ways[ways[0]].edge;
                        match ways {
                            [only] => copies.add(
                                copy,
                                edge,
                                self.children[*only].iter().copied().map(Original::Setting),
                            ),
                            // A token that can be read as either of two terminals is nothing that Yacc knows.
                            _ => copies.add(
                                copy,
                                edge,
                                edge.children.iter().copied().map(Original::Node),
                            ),
                        }
                    }
                }
            }
        }
        copies.builder.build(root)
    }
}

/// Puts one more child before each suffix. `firsts` are the terminals that it may start with; nothing if it is empty.
fn with_child(
    suffixes: SmallVec<[Suffix; 1]>,
    node: NodeId,
    state: LalrState,
    firsts: Option<SmallVec<[Look; 2]>>,
) -> SmallVec<[Suffix; 1]> {
    let mut longer = SmallVec::new();
    for (next, children) in suffixes {
        for &first in firsts.as_deref().unwrap_or(&[Look::Any]) {
            let mut children = children.clone();
            children.push(Setting {
                node,
                state,
                first,
                next,
                prefix_of: None,
            });
            longer.push((if firsts.is_some() { first } else { next }, children));
        }
    }
    longer
}

/// What a node of the new forest is a copy of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Original {
    Setting(SettingIndex),
    /// A node with all its trees.
    Node(NodeId),
}

struct Copies<'s, 'f> {
    search: &'s Search<'f>,
    builder: ForestBuilder,
    made: FxHashMap<Original, NodeId>,
    /// The copies that have no edges yet.
    pending: Vec<(Original, NodeId)>,
}

impl Copies<'_, '_> {
    fn of(&mut self, original: Original) -> NodeId {
        *self.made.entry(original).or_insert_with(|| {
            let node = match original {
                Original::Setting(index) => self.search.settings[index as usize].node,
                Original::Node(node) => node,
            };
            let data = self.search.forest.store().node(node);
            let copy = self.builder.node(data.start as usize..data.end as usize);
            self.pending.push((original, copy));
            copy
        })
    }

    fn add(&mut self, parent: NodeId, edge: Edge<'_>, children: impl Iterator<Item = Original>) {
        let children: SmallVec<[NodeId; 4]> = children.map(|child| self.of(child)).collect();
        self.builder.add(parent, edge.rule(), &children);
    }
}
