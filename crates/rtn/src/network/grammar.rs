//! Networks from grammars, and grammars from networks.

use std::collections::{HashMap, HashSet};

use cfg_automata::{Names, convertible};
use cfg_core::{
    Diagnostic, Grammar, GrammarBuilder, GrammarError, Limits, Nonterminal, Resource, Symbol,
};

use super::{Label, Network, NetworkBuilder, State};

/// An arc that the search in [`Network::to_grammar`] has yet to follow.
struct PendingArc {
    /// The number of symbols on the path before it.
    length: usize,
    label: Label,
    to: State,
    /// Whether it is the dummy arc into the state where the search starts.
    is_head: bool,
}

impl Network {
    /// Builds one network for each nonterminal, with the states `A/1`, `A/2` and so on. Rules share their prefixes.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] if the grammar needs a lexer, has a part that is not context-free, or has a terminal
    /// that one move cannot read. [`GrammarError::Limit`] if the network passes `limits`.
    pub fn from_grammar(grammar: &Grammar, limits: &Limits) -> Result<Self, GrammarError> {
        let plain = convertible(grammar)?;
        let name = |nonterminal, number: usize| format!("{}/{number}", plain.name(nonterminal));
        let mut builder = NetworkBuilder::new(&name(plain.start(), 1), grammar.split());
        let mut latest = vec![1; plain.nonterminal_count()];
        let mut arcs = HashMap::new();
        for rule in plain.rules() {
            let lhs = rule.lhs();
            let mut current = 1;
            for &symbol in rule.rhs() {
                current = *arcs.entry((lhs, current, symbol)).or_insert_with(|| {
                    latest[lhs.index()] += 1;
                    let from = name(lhs, current);
                    let to = name(lhs, latest[lhs.index()]);
                    match symbol {
                        Symbol::Terminal(terminal) => {
                            builder.arc(Some(plain.definition(terminal).clone()), &from, &to)
                        }
                        Symbol::Nonterminal(called) => builder.call(&name(called, 1), &from, &to),
                    };
                    latest[lhs.index()]
                });
            }
            builder.state(&name(lhs, current), true);
        }
        builder.build_within(limits)
    }

    /// Builds the finite automaton of a right-linear or left-linear grammar: one whose rules all have a nonterminal
    /// only at the end, or all only at the start.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] if the rules have neither form, and else as [`from_grammar`](Self::from_grammar).
    pub fn from_regular_grammar(grammar: &Grammar, limits: &Limits) -> Result<Self, GrammarError> {
        let plain = convertible(grammar)?;
        let has_nonterminal =
            |symbols: &[Symbol]| symbols.iter().any(|symbol| symbol.nonterminal().is_some());
        let not_right_linear = plain.useful_rules().find(|rule| {
            rule.rhs()
                .split_last()
                .is_some_and(|end| has_nonterminal(end.1))
        });
        let not_left_linear = plain.useful_rules().find(|rule| {
            rule.rhs()
                .split_first()
                .is_some_and(|end| has_nonterminal(end.1))
        });
        if let Some((rule, _)) = not_right_linear.zip(not_left_linear) {
            let error = Diagnostic::error(format!(
                "the grammar is not regular in form, because of `{rule}`"
            ));
            let help = "a finite automaton needs the nonterminal last in every rule, or first in every rule";
            return Err(error.at(rule.position()).with_help(help).into());
        }
        let mut names = Names::default();
        for nonterminal in plain.nonterminals() {
            names.intern(plain.name(nonterminal));
        }
        let is_left_linear = not_right_linear.is_some();
        let start = plain.name(plain.start());
        let extra = names.fresh(if is_left_linear { "begin" } else { "end" });
        let mut builder =
            NetworkBuilder::new(if is_left_linear { &extra } else { start }, grammar.split());
        for rule in plain.useful_rules() {
            let other = rule
                .rhs()
                .iter()
                .find_map(|symbol| symbol.nonterminal())
                .map_or(&*extra, |n| plain.name(n));
            let own = plain.name(rule.lhs());
            let (from, to) = if is_left_linear {
                (other, own)
            } else {
                (own, other)
            };
            let mut reads: Vec<_> = rule
                .rhs()
                .iter()
                .filter_map(|s| Some(plain.definition(s.terminal()?)))
                .collect();
            let last = reads.pop();
            let mut from = from.to_owned();
            for read in reads {
                let next = names.fresh(own);
                builder.arc(Some(read.clone()), &from, &next);
                from = next;
            }
            builder.arc(last.cloned(), &from, to);
        }
        builder.state(if is_left_linear { start } else { &extra }, true);
        builder.build_within(limits)
    }

    fn grammar_builder(&self) -> GrammarBuilder {
        let mut builder = GrammarBuilder::new();
        builder.split(self.alphabet.split());
        builder
    }

    /// Converts a finite automaton into rules `A -> a B` and `A -> a`, and an empty rule for the start if it needs one.
    ///
    /// # Errors
    /// [`GrammarError::Invalid`] if the network has calls, and [`GrammarError::Limit`] if the result, or the work of
    /// making it, passes `limits`.
    pub fn to_regular_grammar(&self, limits: &Limits) -> Result<Grammar, GrammarError> {
        self.require_finite()?;
        let mut builder = self.grammar_builder();
        let mut meter = limits.meter();
        let own: Vec<_> = self
            .states()
            .map(|state| builder.fresh_nonterminal(or_unnamed(self.name(state))))
            .collect();
        builder.start(own[0]);
        // A state that only empty arcs enter gets no rule, so it needs no closure.
        let mut closures = vec![Vec::new(); own.len()];
        for state in self
            .arcs()
            .filter(|arc| arc.label != Label::Empty)
            .map(|arc| arc.to)
            .chain([self.start()])
        {
            if closures[state.index()].is_empty() {
                closures[state.index()] = self.closure(vec![state], &mut meter)?;
                meter.hold(4 * closures[state.index()].len() as u64)?;
            }
        }
        let can_end: Vec<_> = closures
            .iter()
            .map(|set| set.iter().any(|&state| self.is_final(state)))
            .collect();
        let arcs_of = |state: State| {
            closures[state.index()]
                .iter()
                .flat_map(|&member| self.arcs_from(member))
        };
        let can_read: Vec<_> = self
            .states()
            .map(|state| arcs_of(state).any(|arc| arc.label != Label::Empty))
            .collect();
        let mut order = vec![self.start()];
        let mut reached = HashSet::from([self.start()]);
        let mut next = 0;
        while let Some(&state) = order.get(next) {
            let mut written = HashSet::new();
            for arc in arcs_of(state) {
                let Label::Read(terminal) = arc.label else {
                    continue;
                };
                let read = Symbol::from(builder.terminal(self.definition(terminal).clone()));
                let to = arc.to.index();
                if can_read[to] && written.insert((terminal, Some(to))) {
                    builder.rule(own[state.index()], [read, own[to].into()]);
                    if reached.insert(arc.to) {
                        order.push(arc.to);
                    }
                }
                // An empty rule of the start would give the same word a second derivation.
                if can_end[to] && !(to == 0 && can_read[0]) && written.insert((terminal, None)) {
                    builder.rule(own[state.index()], [read]);
                }
                limits.check(Resource::GrammarSize, builder.size() as u64)?;
            }
            next += 1;
        }
        if can_end[0] {
            builder.rule(own[0], []);
        }
        builder.build_within(limits)
    }

    /// Returns a grammar with a nonterminal for each called network, and a rule for each path through it. A state where
    /// paths join or loop becomes a helper, so that trees show only the networks.
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the result, or the work of making it, passes `limits`.
    pub fn to_grammar(&self, limits: &Limits) -> Result<Grammar, GrammarError> {
        let mut builder = self.grammar_builder();
        let mut arcs_in = vec![0; self.graph.node_count()];
        for arc in self.arcs() {
            arcs_in[arc.to.index()] += 1;
        }
        let called = self.arcs().filter_map(|arc| {
            if let Label::Call(state) = arc.label {
                Some(state)
            } else {
                None
            }
        });
        let mut networks = HashMap::new();
        let mut heads = Vec::new();
        for entry in [self.start()].into_iter().chain(called) {
            networks.entry(entry).or_insert_with(|| {
                let name = self.name(entry);
                let nonterminal =
                    builder.fresh_nonterminal(or_unnamed(name.strip_suffix("/1").unwrap_or(name)));
                heads.push((entry, nonterminal));
                nonterminal
            });
        }
        builder.start(heads[0].1);
        let mut helpers: HashMap<State, Nonterminal> = HashMap::new();
        let mut next = 0;
        while let Some(&(head, lhs)) = heads.get(next) {
            // A depth-first search, which writes a rule for each path that ends in a final state or at a join.
            let mut path = Vec::<Symbol>::new();
            let mut pending = vec![PendingArc {
                length: 0,
                label: Label::Empty,
                to: head,
                is_head: true,
            }];
            let mut written = HashSet::new();
            while let Some(arc) = pending.pop() {
                let PendingArc {
                    length,
                    label,
                    to: state,
                    is_head,
                } = arc;
                path.truncate(length);
                path.extend(match label {
                    Label::Empty => None,
                    Label::Read(terminal) => Some(Symbol::from(
                        builder.terminal(self.definition(terminal).clone()),
                    )),
                    Label::Call(called) => Some(networks[&called].into()),
                });
                let is_join =
                    !is_head && (arcs_in[state.index()] > 1 || networks.contains_key(&state));
                let mut rhs = None;
                if is_join && !self.outgoing[state.index()].is_empty() {
                    let helper = *helpers.entry(state).or_insert_with(|| {
                        let helper = builder.fresh_nonterminal(or_unnamed(self.name(state)));
                        builder.mark_helper(helper);
                        heads.push((state, helper));
                        helper
                    });
                    rhs = Some(
                        path.iter()
                            .copied()
                            .chain([helper.into()])
                            .collect::<Vec<_>>(),
                    );
                } else {
                    if self.is_final(state) {
                        rhs = Some(path.clone());
                    }
                    let arcs = self.outgoing[state.index()]
                        .iter()
                        .rev()
                        .map(|&index| self.arc(index));
                    pending.extend(arcs.map(|arc| PendingArc {
                        length: path.len(),
                        label: arc.label,
                        to: arc.to,
                        is_head: false,
                    }));
                }
                if let Some(rhs) = rhs.filter(|rhs| written.insert(rhs.clone())) {
                    builder.rule(lhs, rhs);
                    limits.check(Resource::GrammarSize, builder.size() as u64)?;
                }
            }
            next += 1;
        }
        builder.build_within(limits)
    }
}

fn or_unnamed(name: &str) -> &str {
    if name.is_empty() { "state" } else { name }
}
