//! Helper nonterminals for groups and repetitions. They add no ambiguity: each number of iterations has one derivation.

use std::collections::{HashMap, HashSet};

use cfg_core::{Form, GrammarBuilder, Position, Symbol};

use super::syntax::Bounds;

/// Counts up to this are expanded in full, which parses deterministically. Larger ones are built from powers of two.
const SMALL_COUNT: u32 = 32;

pub(super) type Rhs = Vec<Symbol>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum HelperKind {
    Group,
    /// A part of a large count. It is not a group that the user wrote, so it gets no form.
    Part,
    Star,
    Plus,
}

/// A builder that shares equal helpers, so that `DIGIT*` in two rules is no conflict for a parser.
#[derive(Default)]
pub(super) struct Helpers {
    pub builder: GrammarBuilder,
    /// The name and the position of the rule being lowered, which new helpers take.
    pub owner: (String, Option<Position>),
    cache: HashMap<(HelperKind, Vec<Rhs>), Symbol>,
}

impl Helpers {
    /// Returns a new helper, named after the rule being lowered.
    pub fn fresh(&mut self, suffix: &str) -> cfg_core::Nonterminal {
        let helper = self
            .builder
            .fresh_nonterminal(&format!("{}_{suffix}", self.owner.0));
        self.builder.mark_helper(helper);
        helper
    }

    /// Returns the helper of this kind for these right sides, and creates it if it is new.
    fn make(&mut self, kind: HelperKind, mut right_sides: Vec<Rhs>) -> Symbol {
        let mut seen = HashSet::new();
        right_sides.retain(|rhs| seen.insert(rhs.clone()));
        let key = (kind, right_sides);
        if let Some(&helper) = self.cache.get(&key) {
            return helper;
        }
        let (suffix, form) = match kind {
            HelperKind::Group | HelperKind::Part if key.1.contains(&Rhs::new()) => {
                ("option", Form::Option)
            }
            HelperKind::Group | HelperKind::Part => ("group", Form::Group),
            HelperKind::Star | HelperKind::Plus => ("list", Form::List),
        };
        let helper = self.fresh(suffix);
        if kind != HelperKind::Part {
            self.builder.mark_form(helper, form);
        }
        // First the non-recursive rules, and then for a repetition the left-recursive ones.
        let empty = [Rhs::new()];
        for rhs in if kind == HelperKind::Star {
            &empty[..]
        } else {
            &key.1
        } {
            self.builder
                .rule(helper, rhs.iter().copied())
                .at(self.owner.1);
        }
        for rhs in key
            .1
            .iter()
            .filter(|_| matches!(kind, HelperKind::Star | HelperKind::Plus))
        {
            self.builder
                .rule(
                    helper,
                    [helper.into()].into_iter().chain(rhs.iter().copied()),
                )
                .at(self.owner.1);
        }
        self.cache.insert(key, helper.into());
        helper.into()
    }

    /// Returns one symbol for a choice among right sides.
    pub fn group(&mut self, right_sides: Vec<Rhs>) -> Symbol {
        match &right_sides[..] {
            [only] if only.len() == 1 => only[0],
            _ => self.make(HelperKind::Group, right_sides),
        }
    }

    pub fn optional(&mut self, right_sides: Vec<Rhs>) -> Symbol {
        self.make(
            HelperKind::Group,
            [Rhs::new()].into_iter().chain(right_sides).collect(),
        )
    }

    /// Returns the symbols for repeating a choice among `right_sides` within `bounds`. No right side may be empty.
    pub fn repeat(&mut self, right_sides: Vec<Rhs>, bounds: Bounds) -> Rhs {
        debug_assert!(bounds.max.is_none_or(|max| bounds.min <= max));
        let (mut rhs, rest) = match bounds {
            Bounds::OPTIONAL => return vec![self.optional(right_sides)],
            Bounds::ANY => return vec![self.make(HelperKind::Star, right_sides)],
            Bounds::SOME => return vec![self.make(HelperKind::Plus, right_sides)],
            Bounds { min, max } => {
                let item = self.group(right_sides.clone());
                (self.exactly(item, min), max.map(|max| (item, max - min)))
            }
        };
        match rest {
            Some((item, max_extra)) => rhs.extend(self.at_most(item, max_extra)),
            None => rhs.push(self.make(HelperKind::Star, right_sides)),
        }
        rhs
    }

    /// Returns a symbol for `item` repeated 2^`exponent` times.
    fn power(&mut self, item: Symbol, exponent: u32) -> Symbol {
        (0..exponent).fold(item, |half, _| {
            self.make(HelperKind::Part, vec![vec![half, half]])
        })
    }

    fn exactly(&mut self, item: Symbol, count: u32) -> Rhs {
        if count <= SMALL_COUNT {
            return vec![item; count as usize];
        }
        (0..u32::BITS)
            .rev()
            .filter(|bit| count >> bit & 1 == 1)
            .map(|bit| self.power(item, bit))
            .collect()
    }

    /// Returns a symbol for 0 to `count` repetitions of `item`, or `None` if `count` is 0.
    fn at_most(&mut self, item: Symbol, count: u32) -> Option<Symbol> {
        if count <= SMALL_COUNT {
            let longer = |rest: Option<Symbol>, _| {
                Some(self.optional(vec![[item].into_iter().chain(rest).collect()]))
            };
            return (0..count).fold(None, longer);
        }
        // At the start of the iteration for `bit`, `power` derives exactly 2^bit items, `below_power` any smaller
        // number, and `low_bits` any number up to `count % 2^bit`. A number is either below the power, or the power
        // plus a rest.
        let (mut below_power, mut low_bits) = (None, None);
        let mut power = item;
        for bit in 0..=count.ilog2() {
            let mut either = |rest: Option<Symbol>| {
                Some(self.make(
                    HelperKind::Part,
                    vec![
                        below_power.into_iter().collect(),
                        [power].into_iter().chain(rest).collect(),
                    ],
                ))
            };
            if count >> bit & 1 == 1 {
                low_bits = either(low_bits);
            }
            if bit < count.ilog2() {
                below_power = either(below_power);
                power = self.power(power, 1);
            }
        }
        low_bits
    }
}
