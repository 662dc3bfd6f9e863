//! From forms to helpers with plain rules.
//!
//! | form | rules of its helper `H` |
//! |---|---|
//! | `(a \| b c)` | `H -> a \| b c` |
//! | `x?` | `H -> ε \| x` |
//! | `x*` | `H -> ε \| H x` |
//! | `x+` | `H -> x \| H x` |
//! | `x ++ s` | `H -> x \| H s x` |
//! | `x ** s` | `H -> (no items) \| (x ++ s)` |
//!
//! Lists recur on the left, which every engine parses in linear time.
//!
//! These rules would add an ambiguity where `x` can itself match with no symbol: `('a'?)*` could go round any number
//! of times on nothing. So a form can have three helpers, one for each [`Variant`], and a list or an option uses the
//! one that is sure to match something. Each way to match then has one derivation.

use std::borrow::Cow;
use std::collections::VecDeque;

use hashbrown::HashMap;

use super::forms::{FormId, Forms, Item, Sequence, Shape};
use crate::notation::words::Word;
use crate::{Form, GrammarBuilder, LimitExceeded, Limits, Nonterminal, Resource, Symbol};

/// Which of a form's matches a helper derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Variant {
    All,
    /// Those with at least one symbol.
    Solid,
    /// The one with no symbol.
    Empty,
    /// For `x ** s`, those with at least one item, whether or not that has a symbol.
    Items,
}

/// What the words of a file mean.
pub(in crate::notation) trait Symbols {
    fn builder(&mut self) -> &mut GrammarBuilder;
    /// The symbol of a word that is no form.
    fn symbol_of(&mut self, word: &Word<'_>) -> Symbol;
    /// Whether the file gives this name to a symbol of its own.
    fn is_taken(&self, name: &str) -> bool;
    /// Whether a word is listed in a level of precedence.
    fn is_ranked(&self, word: &Word<'_>) -> bool;
}

/// A symbol of a right side that is being put together.
#[derive(Clone)]
enum Part<'f, 't> {
    Word(&'f Word<'t>, Variant),
    Form(FormId, Variant),
}

/// A rule that is being put together. Its symbols get their ids only when it is added, so that they get them in the
/// order in which a printed grammar names them.
#[derive(Clone, Default)]
struct Draft<'f, 't> {
    parts: Vec<(Part<'f, 't>, Option<&'f str>)>,
    label: Option<&'f str>,
}

impl<'f, 't> Draft<'f, 't> {
    fn of(parts: impl IntoIterator<Item = Part<'f, 't>>) -> Self {
        Self {
            parts: parts.into_iter().map(|part| (part, None)).collect(),
            label: None,
        }
    }
}

pub(in crate::notation) struct Lowering<'f, 't> {
    forms: &'f Forms<'t>,
    /// For each form, whether it has a value of its own that is more than literals.
    has_value: Vec<bool>,
    helpers: HashMap<(FormId, Variant), Nonterminal>,
    /// The helpers that have no rules yet.
    pending: VecDeque<(FormId, Variant, Nonterminal)>,
}

impl<'f, 't> Lowering<'f, 't> {
    pub(in crate::notation) fn new(
        forms: &'f Forms<'t>,
        is_hidden: impl Fn(&Word<'_>) -> bool,
    ) -> Self {
        let mut has_value = Vec::new();
        for form in forms.iter() {
            let is_labelled = matches!(&form.shape, Shape::Group(all) if all.iter().any(|one| one.label.is_some()));
            let is_value = |word: &Word<'_>| match word {
                Word::Form(inner) => has_value[Forms::index(*inner)],
                Word::Literal(_) | Word::Caseless(_) => false,
                other => !is_hidden(other),
            };
            let carries = match &form.shape {
                Shape::List { item, .. } => is_value(item),
                other => is_labelled || other.words().any(is_value),
            };
            has_value.push(carries);
        }
        Self {
            forms,
            has_value,
            helpers: HashMap::new(),
            pending: VecDeque::new(),
        }
    }

    /// The symbol for a word of one of the user's rules.
    pub(in crate::notation) fn symbol(
        &mut self,
        word: &Word<'t>,
        symbols: &mut impl Symbols,
    ) -> Symbol {
        match word {
            Word::Form(id) => self.helper(*id, Variant::All, symbols).into(),
            other => symbols.symbol_of(other),
        }
    }

    /// For a group of operators such as `('+' | '-')`, the items that stand for it, each in a rule of its own.
    /// Precedence ranks whole rules, so it could not tell the operators of one rule apart.
    pub(in crate::notation) fn operators(
        &self,
        word: &Word<'t>,
        symbols: &impl Symbols,
    ) -> Option<Vec<&'f Item<'t>>> {
        let Word::Form(id) = word else { return None };
        let Shape::Group(sequences) = &self.forms.get(*id).shape else {
            return None;
        };
        let only_item = |sequence: &'f Sequence<'t>| match &sequence.items[..] {
            [only] if sequence.label.is_none() && !matches!(only.word, Word::Form(_)) => Some(only),
            _ => None,
        };
        let items: Vec<_> = sequences.iter().map(only_item).collect::<Option<_>>()?;
        let is_ranked = items.iter().any(|item| symbols.is_ranked(&item.word));
        is_ranked.then_some(items)
    }

    fn helper(&mut self, id: FormId, variant: Variant, symbols: &mut impl Symbols) -> Nonterminal {
        let form = self.forms.get(id);
        let variant = match (&form.shape, variant) {
            (
                Shape::List {
                    item,
                    separator: Some(_),
                    may_be_empty: true,
                },
                Variant::Solid,
            ) if !self.forms.can_vanish(item) => Variant::Items,
            (
                Shape::List {
                    may_be_empty: false,
                    ..
                },
                Variant::Items,
            ) => Variant::All,
            (_, Variant::Solid) if !form.can_vanish => Variant::All,
            _ => variant,
        };
        if let Some(&helper) = self.helpers.get(&(id, variant)) {
            return helper;
        }
        let mut name: Cow<'_, str> = match variant {
            Variant::All => form.spelling.as_str().into(),
            Variant::Solid => format!("{} but not empty", form.spelling).into(),
            Variant::Empty => format!("{} when empty", form.spelling).into(),
            Variant::Items => format!("items of {}", form.spelling).into(),
        };
        while symbols.is_taken(&name) {
            name.to_mut().push('\'');
        }
        let helper = symbols.builder().nonterminal(&name);
        let role = match &form.shape {
            // With a form it would count as a value, which the other matches of this one are not.
            _ if variant == Variant::Empty && !self.has_value[Forms::index(id)] => None,
            Shape::Group(_) => Some(Form::Group),
            Shape::Option(_) => Some(Form::Option),
            Shape::List {
                separator: None, ..
            } => Some(Form::List),
            // It only chooses between two lists.
            Shape::List {
                may_be_empty: true, ..
            } if variant == Variant::All => None,
            Shape::List { .. } => Some(Form::SeparatedList),
        };
        match role {
            Some(role) => symbols.builder().mark_form(helper, role),
            None => symbols.builder().mark_helper(helper),
        }
        self.helpers.insert((id, variant), helper);
        self.pending.push_back((id, variant, helper));
        helper
    }

    /// Gives each helper its rules, and so makes the helpers of the forms inside it.
    pub(in crate::notation) fn add_rules(
        &mut self,
        symbols: &mut impl Symbols,
        limits: &Limits,
    ) -> Result<(), LimitExceeded> {
        while let Some((id, variant, helper)) = self.pending.pop_front() {
            for draft in self.drafts(id, variant, limits)? {
                self.add_rule(id, helper, &draft, symbols);
                limits.check(Resource::GrammarSize, symbols.builder().size() as u64)?;
            }
        }
        Ok(())
    }

    fn add_rule(
        &mut self,
        id: FormId,
        lhs: Nonterminal,
        draft: &Draft<'f, 't>,
        symbols: &mut impl Symbols,
    ) {
        let mut rhs = Vec::new();
        let mut names = Vec::new();
        for &(ref part, name) in &draft.parts {
            let symbol = match *part {
                Part::Word(&Word::Form(inner), variant) | Part::Form(inner, variant) => {
                    self.helper(inner, variant, symbols).into()
                }
                Part::Word(word, _) => symbols.symbol_of(word),
            };
            names.extend(name.map(|name| (rhs.len(), name)));
            rhs.push(symbol);
        }
        let rule = symbols.builder().rule(lhs, rhs);
        rule.at(self.forms.get(id).position);
        for (place, name) in names {
            rule.name_child(place, name);
        }
        if let Some(label) = draft.label {
            rule.label(label);
        }
    }

    fn drafts(
        &self,
        id: FormId,
        variant: Variant,
        limits: &Limits,
    ) -> Result<Vec<Draft<'f, 't>>, LimitExceeded> {
        let forms = self.forms;
        let solid = |word| {
            forms
                .can_appear(word)
                .then_some(Part::Word(word, Variant::Solid))
        };
        let nothing = Some(Draft::default());
        let drafts = match (&forms.get(id).shape, variant) {
            (Shape::Group(sequences), _) => return self.group(sequences, variant, limits),
            (_, Variant::Empty) => [nothing, None],
            (Shape::Option(item), _) => {
                let present = solid(item).map(|item| Draft::of([item]));
                [nothing.filter(|_| variant == Variant::All), present]
            }
            (
                Shape::List {
                    item,
                    separator: None,
                    ..
                },
                _,
            ) => {
                let first = if variant == Variant::All && forms.get(id).can_vanish {
                    nothing
                } else {
                    solid(item).map(|item| Draft::of([item]))
                };
                let more = solid(item).map(|item| Draft::of([Part::Form(id, variant), item]));
                [first, more]
            }
            (
                Shape::List {
                    may_be_empty: true, ..
                },
                Variant::All,
            ) => {
                let some = Draft::of([Part::Form(id, Variant::Solid)]);
                [
                    Some(Draft::of([Part::Form(id, Variant::Empty)])),
                    Some(some),
                ]
            }
            (
                Shape::List {
                    item,
                    separator: Some(separator),
                    ..
                },
                _,
            ) => {
                let any = |word| Part::Word(word, Variant::All);
                let first = match variant {
                    Variant::Solid => solid(item),
                    _ => Some(any(item)),
                };
                // With a separator after it, the first item may be empty.
                let more = Draft::of([Part::Form(id, Variant::Items), any(separator), any(item)]);
                [first.map(|item| Draft::of([item])), Some(more)]
            }
        };
        Ok(drafts.into_iter().flatten().collect())
    }

    fn group(
        &self,
        sequences: &'f [Sequence<'t>],
        variant: Variant,
        limits: &Limits,
    ) -> Result<Vec<Draft<'f, 't>>, LimitExceeded> {
        let draft = |sequence: &'f Sequence<'t>, variant_at: &dyn Fn(usize) -> Variant| {
            let part = |(place, item): (usize, &'f Item<'t>)| {
                (
                    Part::Word(&item.word, variant_at(place)),
                    item.name.as_deref(),
                )
            };
            Draft {
                parts: sequence.items.iter().enumerate().map(part).collect(),
                label: sequence.label.as_deref(),
            }
        };
        let mut drafts = Vec::new();
        let mut size = 0;
        // Only the first alternative that can match nothing does so.
        let mut may_vanish = variant != Variant::Solid;
        for sequence in sequences {
            let can_vanish = self.forms.all_vanish(&sequence.items);
            if variant == Variant::Empty {
                if can_vanish {
                    return Ok(vec![draft(sequence, &|_| Variant::Empty)]);
                }
            } else if !can_vanish || std::mem::take(&mut may_vanish) {
                drafts.push(draft(sequence, &|_| Variant::All));
            } else {
                // One rule for each item that can be the first to match something.
                for (first, item) in sequence.items.iter().enumerate() {
                    if self.forms.can_appear(&item.word) {
                        size += sequence.items.len() as u64;
                        limits.check(Resource::GrammarSize, size)?;
                        drafts.push(draft(sequence, &|place| match place.cmp(&first) {
                            std::cmp::Ordering::Less => Variant::Empty,
                            std::cmp::Ordering::Equal => Variant::Solid,
                            std::cmp::Ordering::Greater => Variant::All,
                        }));
                    }
                }
            }
        }
        Ok(drafts)
    }
}
