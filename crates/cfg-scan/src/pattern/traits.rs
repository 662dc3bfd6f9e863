//! What a pattern needs of a matcher, with the fragments that it calls.

use regex_syntax::hir::{Look, LookSet};

use super::expr::{Enclosure, Expr};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traits {
    /// It may match the empty string, if its assertions let it.
    pub is_nullable: bool,
    /// It has look-around, an atomic group or a back-reference.
    pub needs_backtracking: bool,
    pub has_assertion: bool,
    /// It has an assertion other than `\z`, which depends on the characters around a place.
    pub tests_neighbours: bool,
    /// It has a lazy repetition or a Unicode word boundary, so by default it matches as in Perl.
    pub asks_for_perl: bool,
    /// It repeats without bound something nullable. Only backtracking leaves such a loop just as Perl does.
    pub has_empty_loop: bool,
}

impl Traits {
    /// The needs of both, and the nullability that is given.
    fn with(self, other: Self, is_nullable: bool) -> Self {
        Self {
            is_nullable,
            needs_backtracking: self.needs_backtracking || other.needs_backtracking,
            has_assertion: self.has_assertion || other.has_assertion,
            tests_neighbours: self.tests_neighbours || other.tests_neighbours,
            asks_for_perl: self.asks_for_perl || other.asks_for_perl,
            has_empty_loop: self.has_empty_loop || other.has_empty_loop,
        }
    }

    /// Whether what lies around a text can decide if it matches.
    pub fn looks_around(self) -> bool {
        self.needs_backtracking || self.has_assertion
    }
}

/// The traits of each fragment.
#[derive(Debug)]
pub struct Fragments(Vec<Traits>);

impl Fragments {
    /// Fails with a fragment that can call itself before it has read anything, and so would never return.
    pub fn new(exprs: &[Expr]) -> Result<Self, usize> {
        let mut fragments = Self(vec![Traits::default(); exprs.len()]);
        let callers = fragments.callers(exprs, false);
        // Traits only ever turn true, so each fragment changes a few times at most.
        let mut pending: Vec<usize> = (0..exprs.len()).collect();
        while let Some(index) = pending.pop() {
            let traits = fragments.traits_of(&exprs[index]);
            if std::mem::replace(&mut fragments.0[index], traits) != traits {
                pending.extend(&callers[index]);
            }
        }
        fragments.left_recursive(exprs).map_or(Ok(fragments), Err)
    }

    pub fn traits_of(&self, expr: &Expr) -> Traits {
        let nothing = Traits {
            is_nullable: true,
            ..Traits::default()
        };
        let backtracking = Traits {
            needs_backtracking: true,
            ..nothing
        };
        match expr {
            Expr::Set(_) => Traits::default(),
            Expr::Sequence(parts) => (parts.iter().map(|part| self.traits_of(part)))
                .fold(nothing, |all, one| {
                    all.with(one, all.is_nullable && one.is_nullable)
                }),
            Expr::Either(ways) => (ways.iter().map(|way| self.traits_of(way)))
                .fold(Traits::default(), |all, one| {
                    all.with(one, all.is_nullable || one.is_nullable)
                }),
            &Expr::Repeat {
                ref body,
                least,
                most,
                is_greedy,
            } => {
                let body = self.traits_of(body);
                let is_trivial = least <= 1 && most == Some(least);
                let own = Traits {
                    asks_for_perl: !is_greedy && !is_trivial,
                    has_empty_loop: body.is_nullable && most.is_none(),
                    ..nothing
                };
                own.with(body, body.is_nullable || least == 0)
            }
            Expr::Assert(look) => Traits {
                has_assertion: true,
                tests_neighbours: *look != Look::End,
                asks_for_perl: LookSet::singleton(*look).contains_word_unicode(),
                ..nothing
            },
            Expr::Group(_, body) => self.traits_of(body),
            Expr::Enclosed(kind, body) => {
                let body = self.traits_of(body);
                backtracking.with(body, *kind != Enclosure::Atomic || body.is_nullable)
            }
            Expr::BackReference { .. } => backtracking,
            Expr::Call(fragment) => self.0[*fragment],
        }
    }

    /// For each fragment, those that call it; or only those that may do so before they have read anything.
    fn callers(&self, exprs: &[Expr], only_at_start: bool) -> Vec<Vec<usize>> {
        let mut callers = vec![Vec::new(); exprs.len()];
        for (caller, expr) in exprs.iter().enumerate() {
            let mut pending = vec![expr];
            while let Some(expr) = pending.pop() {
                match expr {
                    Expr::Sequence(parts) => {
                        let stops = |part| only_at_start && !self.traits_of(part).is_nullable;
                        let count = parts
                            .iter()
                            .position(stops)
                            .map_or(parts.len(), |at| at + 1);
                        pending.extend(&parts[..count]);
                    }
                    Expr::Either(ways) => pending.extend(ways),
                    Expr::Repeat { body, .. } | Expr::Group(_, body) | Expr::Enclosed(_, body) => {
                        pending.push(body);
                    }
                    Expr::Call(called) => callers[*called].push(caller),
                    Expr::Set(_) | Expr::Assert(_) | Expr::BackReference { .. } => {}
                }
            }
        }
        callers
    }

    /// Strikes out the fragments whose first calls are all struck out. Any that is left leads to a circle.
    fn left_recursive(&self, exprs: &[Expr]) -> Option<usize> {
        let callers = self.callers(exprs, true);
        let mut calls_left = vec![0usize; exprs.len()];
        for &caller in callers.iter().flatten() {
            calls_left[caller] += 1;
        }
        let mut struck: Vec<usize> = (0..exprs.len())
            .filter(|&one| calls_left[one] == 0)
            .collect();
        while let Some(called) = struck.pop() {
            for &caller in &callers[called] {
                calls_left[caller] -= 1;
                if calls_left[caller] == 0 {
                    struck.push(caller);
                }
            }
        }
        (0..exprs.len()).find(|&one| calls_left[one] > 0 && !callers[one].is_empty())
    }
}
