//! The properties of a pattern that decide which matcher it needs, including those of the fragments that it calls.

use regex_syntax::hir::{Look, LookSet};

use super::expr::{AtomicKind, Expr};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Properties {
    /// The pattern can match the empty string, if its assertions hold.
    pub is_nullable: bool,
    /// It has look-around, an atomic group or a back-reference.
    pub needs_backtracking: bool,
    pub has_assertion: bool,
    /// It has an assertion other than `\z`, which depends on the characters around a position.
    pub tests_neighbours: bool,
    /// It has a repetition such as `.*?`. By default such a pattern matches with Perl's semantics.
    pub has_lazy_repetition: bool,
    /// It has an assertion such as `\b`. By default such a pattern matches with Perl's semantics too.
    pub has_unicode_word_boundary: bool,
    /// It has an unbounded repetition of a nullable body. Only backtracking leaves such a loop exactly as Perl does.
    pub has_empty_loop: bool,
}

impl Properties {
    /// Returns the union of both sets of properties, but with the given nullability.
    fn union(self, other: Self, is_nullable: bool) -> Self {
        Self {
            is_nullable,
            needs_backtracking: self.needs_backtracking || other.needs_backtracking,
            has_assertion: self.has_assertion || other.has_assertion,
            tests_neighbours: self.tests_neighbours || other.tests_neighbours,
            has_lazy_repetition: self.has_lazy_repetition || other.has_lazy_repetition,
            has_unicode_word_boundary: self.has_unicode_word_boundary
                || other.has_unicode_word_boundary,
            has_empty_loop: self.has_empty_loop || other.has_empty_loop,
        }
    }

    /// Returns whether the surrounding text can decide if the pattern matches.
    pub fn looks_around(self) -> bool {
        self.needs_backtracking || self.has_assertion
    }
}

/// The properties of each fragment.
#[derive(Debug)]
pub struct FragmentProperties(Vec<Properties>);

impl FragmentProperties {
    /// Computes the properties as a least fixed point. The error is the index of a left-recursive fragment.
    pub fn new(exprs: &[Expr]) -> Result<Self, usize> {
        let mut fragments = Self(vec![Properties::default(); exprs.len()]);
        let callers = fragments.callers(exprs, false);
        // Properties only change from false to true, so each fragment is updated only a few times.
        let mut pending: Vec<usize> = (0..exprs.len()).collect();
        while let Some(index) = pending.pop() {
            let properties = fragments.properties_of(&exprs[index]);
            if std::mem::replace(&mut fragments.0[index], properties) != properties {
                pending.extend(&callers[index]);
            }
        }
        fragments.left_recursive(exprs).map_or(Ok(fragments), Err)
    }

    pub fn properties_of(&self, expr: &Expr) -> Properties {
        let empty = Properties {
            is_nullable: true,
            ..Properties::default()
        };
        let backtracking = Properties {
            needs_backtracking: true,
            ..empty
        };
        match expr {
            Expr::Set(_) => Properties::default(),
            Expr::Sequence(parts) => (parts.iter().map(|part| self.properties_of(part)))
                .fold(empty, |all, part| {
                    all.union(part, all.is_nullable && part.is_nullable)
                }),
            Expr::Alternation(alternatives) => (alternatives
                .iter()
                .map(|alternative| self.properties_of(alternative)))
            .fold(Properties::default(), |all, part| {
                all.union(part, all.is_nullable || part.is_nullable)
            }),
            &Expr::Repeat {
                ref body,
                min,
                max,
                is_greedy,
            } => {
                let body = self.properties_of(body);
                let is_trivial = min <= 1 && max == Some(min);
                let own = Properties {
                    has_lazy_repetition: !is_greedy && !is_trivial,
                    has_empty_loop: body.is_nullable && max.is_none(),
                    ..empty
                };
                own.union(body, body.is_nullable || min == 0)
            }
            Expr::Assert(look) => Properties {
                has_assertion: true,
                tests_neighbours: *look != Look::End,
                has_unicode_word_boundary: LookSet::singleton(*look).contains_word_unicode(),
                ..empty
            },
            Expr::Group(_, body) => self.properties_of(body),
            Expr::Atomic(kind, body) => {
                let body = self.properties_of(body);
                backtracking.union(body, *kind != AtomicKind::Atomic || body.is_nullable)
            }
            Expr::BackReference { .. } => backtracking,
            Expr::Call(fragment) => self.0[*fragment],
        }
    }

    /// Returns the callers of each fragment. With `only_at_start`, only calls that can come before any character count.
    fn callers(&self, exprs: &[Expr], only_at_start: bool) -> Vec<Vec<usize>> {
        let mut callers = vec![Vec::new(); exprs.len()];
        for (caller, expr) in exprs.iter().enumerate() {
            let mut pending = vec![expr];
            while let Some(expr) = pending.pop() {
                match expr {
                    Expr::Sequence(parts) => {
                        let stops = |part| only_at_start && !self.properties_of(part).is_nullable;
                        let count = parts
                            .iter()
                            .position(stops)
                            .map_or(parts.len(), |at| at + 1);
                        pending.extend(&parts[..count]);
                    }
                    Expr::Alternation(alternatives) => pending.extend(alternatives),
                    Expr::Repeat { body, .. } | Expr::Group(_, body) | Expr::Atomic(_, body) => {
                        pending.push(body);
                    }
                    Expr::Call(called) => callers[*called].push(caller),
                    Expr::Set(_) | Expr::Assert(_) | Expr::BackReference { .. } => {}
                }
            }
        }
        callers
    }

    /// Finds a left-recursive fragment by sorting the graph of leftmost calls topologically. Every fragment that the
    /// sort leaves over is on a cycle or leads to one.
    fn left_recursive(&self, exprs: &[Expr]) -> Option<usize> {
        let callers = self.callers(exprs, true);
        let mut calls_left = vec![0usize; exprs.len()];
        for &caller in callers.iter().flatten() {
            calls_left[caller] += 1;
        }
        let mut sorted: Vec<usize> = (0..exprs.len())
            .filter(|&index| calls_left[index] == 0)
            .collect();
        while let Some(called) = sorted.pop() {
            for &caller in &callers[called] {
                calls_left[caller] -= 1;
                if calls_left[caller] == 0 {
                    sorted.push(caller);
                }
            }
        }
        (0..exprs.len()).find(|&index| calls_left[index] > 0 && !callers[index].is_empty())
    }
}
