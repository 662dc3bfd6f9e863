//! Simplifies each `A - B` that needs no automaton: where `A` matches only single characters, or `B` is the empty
//! string.

use std::collections::HashMap;

use cfg_core::CharClass;

use super::syntax::{Bounds, Expr, Syntax};

/// Exactly which strings of length 0 and 1 an expression matches, and whether it may match longer ones.
#[derive(Clone, Default)]
struct ShortStrings {
    empty: bool,
    singles: CharClass,
    longer: bool,
}

impl ShortStrings {
    fn union(parts: &[Self]) -> Self {
        Self {
            empty: parts.iter().any(|short| short.empty),
            singles: CharClass::new(parts.iter().flat_map(|short| short.singles.ranges())),
            longer: parts.iter().any(|short| short.longer),
        }
    }

    fn sequence(parts: &[Self]) -> Self {
        // A sequence matches one character only if one part does, and all the other parts can be empty.
        let mut non_nullable = parts.iter().filter(|short| !short.empty);
        let whole = Self::union(parts);
        let (empty, singles) = match (non_nullable.next(), non_nullable.next()) {
            (None, _) => (true, whole.singles),
            (Some(only), None) => (false, only.singles.clone()),
            _ => (false, CharClass::default()),
        };
        Self {
            empty,
            singles,
            longer: whole.longer || parts.iter().filter(|s| !s.singles.is_empty()).count() > 1,
        }
    }

    fn from_text(text: &str, caseless: bool) -> Self {
        let Ok(only) = text.parse::<char>() else {
            return Self {
                longer: true,
                ..Self::default()
            };
        };
        let cases = if caseless {
            [only.to_ascii_lowercase(), only.to_ascii_uppercase()]
        } else {
            [only; 2]
        };
        Self {
            singles: CharClass::new(cases.map(|c| c..=c)),
            ..Self::default()
        }
    }
}

/// Simplifies the differences in place. `order` is [`Syntax::dependency_order`]. Nothing is known of a recursive rule.
pub(super) fn simplify(syntax: &mut Syntax, order: &[Vec<usize>]) {
    let mut known = HashMap::new();
    for group in order {
        let mut parts = Vec::new();
        for &index in group {
            let alternatives = syntax.definitions[index].alternatives.iter_mut();
            parts.extend(
                alternatives.map(|alternative| simplify_expr(&mut alternative.body, &known)),
            );
        }
        if let Some(parts) = parts.into_iter().collect::<Option<Vec<_>>>() {
            known.insert(
                syntax.definitions[group[0]].name.clone(),
                ShortStrings::union(&parts),
            );
        }
    }
    // The remaining rules may still contain differences between known operands.
    let rest = syntax
        .definitions
        .iter_mut()
        .filter(|definition| !known.contains_key(&definition.name));
    for alternative in rest
        .flat_map(|definition| &mut definition.alternatives)
        .chain(&mut syntax.pass)
    {
        simplify_expr(&mut alternative.body, &known);
    }
}

/// Simplifies the differences inside an expression. Returns its short strings, or `None` if they are unknown.
fn simplify_expr(expr: &mut Expr, known: &HashMap<String, ShortStrings>) -> Option<ShortStrings> {
    let all = |items: &mut [Expr]| {
        let parts: Vec<_> = items
            .iter_mut()
            .map(|item| simplify_expr(item, known))
            .collect();
        parts.into_iter().collect::<Option<Vec<_>>>()
    };
    match expr {
        Expr::Name(name) => known.get(name).cloned(),
        Expr::Text { text, caseless } => Some(ShortStrings::from_text(text, *caseless)),
        Expr::Set(class) => Some(ShortStrings {
            singles: class.clone(),
            ..ShortStrings::default()
        }),
        Expr::Sequence(items) => Some(ShortStrings::sequence(&all(items)?)),
        Expr::Choice(items) => Some(ShortStrings::union(&all(items)?)),
        Expr::Repeat(item, bounds) => simplify_expr(item, known).map(|once| ShortStrings {
            empty: once.empty || bounds.min == 0,
            longer: once.longer || bounds.max != Some(1),
            singles: if once.empty || bounds.min <= 1 {
                once.singles
            } else {
                CharClass::default()
            },
        }),
        Expr::Minus(kept, removed, _) => {
            // `{x}-` is how ISO says "one or more".
            if let (Expr::Repeat(_, bounds @ Bounds::ANY), Expr::Sequence(items)) =
                (&mut **kept, &**removed)
                && items.is_empty()
            {
                *bounds = Bounds::SOME;
                *expr = std::mem::replace(kept, Expr::EMPTY);
                return simplify_expr(expr, known);
            }
            let (kept, removed) = simplify_expr(kept, known).zip(simplify_expr(removed, known))?;
            let singles = kept.singles.difference(&removed.singles);
            let short = ShortStrings {
                empty: kept.empty && !removed.empty,
                singles,
                longer: kept.longer,
            };
            if !short.longer {
                let set = Expr::Set(short.singles.clone());
                *expr = if short.empty {
                    set.repeated(Bounds::OPTIONAL)
                } else {
                    set
                };
            }
            Some(short)
        }
        Expr::Prose(..) | Expr::Predicate(_) | Expr::End => None,
    }
}
