//! The grammar analyses that the rewrites need. Each takes time linear in the size of the draft.

use cfg_core::internal::{CompactSort, Lists};

use crate::draft::{Draft, NonterminalIndex, Production, Sym};

/// The strongly connected components of a relation on nonterminals.
pub(crate) struct Components {
    /// The members of each component, in reverse topological order: a component follows all those that it points to.
    pub(crate) members: Vec<Vec<NonterminalIndex>>,
    /// The index in `members` of each nonterminal's component.
    pub(crate) component_of: Vec<usize>,
    /// Whether each nonterminal lies on a cycle.
    pub(crate) cyclic: Vec<bool>,
}

impl Components {
    pub(crate) fn new(
        count: usize,
        edges: impl IntoIterator<Item = (NonterminalIndex, NonterminalIndex)>,
    ) -> Self {
        let edges: Vec<(NonterminalIndex, u32)> = edges
            .into_iter()
            .map(|(from, to)| (from, to as u32))
            .collect();
        let found =
            cfg_core::internal::Components::new(&Lists::grouped(count, edges.iter().copied()));
        let sorted_members = |component: usize| {
            let mut members: Vec<NonterminalIndex> = found
                .members(component)
                .iter()
                .map(|&nonterminal| nonterminal as NonterminalIndex)
                .collect();
            members.compact_sort();
            members
        };
        let component_of: Vec<usize> = (0..count)
            .map(|nonterminal| found.component_of(nonterminal))
            .collect();
        let cyclic = component_of
            .iter()
            .map(|&component| found.is_cyclic(component))
            .collect();
        Self {
            members: (0..found.count()).map(sorted_members).collect(),
            component_of,
            cyclic,
        }
    }

    pub(crate) fn in_same_component(&self, a: NonterminalIndex, b: NonterminalIndex) -> bool {
        self.component_of[a] == self.component_of[b]
    }

    pub(crate) fn has_cycle(&self) -> bool {
        self.cyclic.contains(&true)
    }
}

/// Returns the prefix of `rhs` up to and including its first non-nullable symbol. Any of these can derive the first
/// token.
pub(crate) fn left_corners<'a>(rhs: &'a [Sym], nullable: &[bool]) -> &'a [Sym] {
    match rhs.iter().position(|symbol| !symbol.is_in(nullable)) {
        Some(non_nullable) => &rhs[..=non_nullable],
        None => rhs,
    }
}

impl Draft {
    pub(crate) fn nullable(&self) -> Vec<bool> {
        self.mark_deriving(false)
    }

    /// Marks the nonterminals that derive some string of terminals or, if `with_terminals` is false, the empty string.
    ///
    /// Each rule counts its nonterminals that are not marked yet, and marks its left side when the count reaches zero.
    fn mark_deriving(&self, with_terminals: bool) -> Vec<bool> {
        let mut found = vec![false; self.nonterminal_count()];
        let mut rules_using = vec![Vec::new(); self.nonterminal_count()];
        let mut missing = Vec::new();
        let mut ready = Vec::new();
        for rule in self.live_rules() {
            let count = rule.nonterminals().count();
            if rule.rhs.iter().any(|&symbol| {
                symbol.nonterminal().is_none() && !(with_terminals && self.can_match(symbol))
            }) {
                continue;
            }
            for nonterminal in rule.nonterminals() {
                rules_using[nonterminal].push(missing.len());
            }
            missing.push((count, rule.lhs));
            if count == 0 {
                ready.push(rule.lhs);
            }
        }
        while let Some(nonterminal) = ready.pop() {
            if std::mem::replace(&mut found[nonterminal], true) {
                continue;
            }
            for &waiting_rule in &rules_using[nonterminal] {
                let (count, lhs) = &mut missing[waiting_rule];
                *count -= 1;
                if *count == 0 {
                    ready.push(*lhs);
                }
            }
        }
        found
    }

    /// Marks the nonterminals that occur in the derivation of some sentence.
    pub(crate) fn useful(&self) -> Vec<bool> {
        let productive = self.mark_deriving(true);
        let mut useful = vec![false; self.nonterminal_count()];
        let mut pending = vec![self.start];
        while let Some(nonterminal) = pending.pop() {
            if !productive[nonterminal] || std::mem::replace(&mut useful[nonterminal], true) {
                continue;
            }
            for rule in self.rules_of(nonterminal) {
                if self.is_useful(rule, &productive) {
                    pending.extend(rule.nonterminals());
                }
            }
        }
        useful
    }

    /// Whether a rule has only nonterminals that are `useful`, and terminals that can match.
    pub(crate) fn is_useful(&self, rule: &Production, useful: &[bool]) -> bool {
        useful[rule.lhs]
            && rule
                .rhs
                .iter()
                .all(|&symbol| symbol.is_in(useful) || self.can_match(symbol))
    }

    /// Extends `nullable` to the helpers added since it was computed. The old entries stay valid as long as the
    /// rewrites preserve the language of each nonterminal.
    pub(crate) fn extend_nullable(&self, nullable: &mut Vec<bool>) {
        let known = nullable.len();
        nullable.resize(self.nonterminal_count(), false);
        let mut grew = true;
        while std::mem::take(&mut grew) {
            // A helper mostly uses later helpers, so this order converges sooner.
            for nonterminal in (known..self.nonterminal_count()).rev() {
                if !nullable[nonterminal]
                    && self
                        .rules_of(nonterminal)
                        .any(|rule| rule.rhs.iter().all(|s| s.is_in(nullable)))
                {
                    (nullable[nonterminal], grew) = (true, true);
                }
            }
        }
    }

    pub(crate) fn start_is_on_a_right_side(&self) -> bool {
        self.live_rules().any(|rule| {
            rule.nonterminals()
                .any(|nonterminal| nonterminal == self.start)
        })
    }

    /// Returns the components of the relation "A can begin with B", which skips nullable symbols.
    pub(crate) fn left_corner_components(&self, nullable: &[bool]) -> Components {
        let edges = self.live_rules().flat_map(|rule| {
            let nonterminals = left_corners(&rule.rhs, nullable)
                .iter()
                .filter_map(|symbol| symbol.nonterminal());
            nonterminals.map(|nonterminal| (rule.lhs, nonterminal))
        });
        Components::new(self.nonterminal_count(), edges)
    }

    /// Returns the components of the relation "A has a rule with B in which all other symbols are nullable".
    pub(crate) fn cycle_components(&self, nullable: &[bool]) -> Components {
        let mut edges = Vec::new();
        for rule in self.live_rules() {
            let mut non_nullable = rule.rhs.iter().filter(|symbol| !symbol.is_in(nullable));
            match (non_nullable.next(), non_nullable.next()) {
                (None, _) => edges.extend(
                    rule.nonterminals()
                        .map(|nonterminal| (rule.lhs, nonterminal)),
                ),
                (Some(only), None) => edges.extend(
                    only.nonterminal()
                        .map(|nonterminal| (rule.lhs, nonterminal)),
                ),
                _ => {}
            }
        }
        Components::new(self.nonterminal_count(), edges)
    }
}
