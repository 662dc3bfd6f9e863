//! Lowering forms to helpers with plain rules.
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
//! Lists are left-recursive, which every engine parses in linear time.
//!
//! These rules would add an ambiguity if `x` can itself match an empty sequence of symbols: `('a'?)*` could repeat any
//! number of times on nothing. So a form can have several helpers, one for each [`Variant`], and a list or an option
//! uses the one that matches at least one symbol. Each match then has exactly one derivation.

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
    NonEmpty,
    /// The one with no symbol.
    Empty,
    /// For `x ** s`, those with at least one item, whether or not that has a symbol.
    Items,
}

/// Resolves the words of a file to symbols.
pub(in crate::notation) trait Symbols {
    fn builder(&mut self) -> &mut GrammarBuilder;
    /// Returns the symbol of a word that is not a form.
    fn symbol_of(&mut self, word: &Word<'_>) -> Symbol;
    /// Returns whether the file gives this name to a symbol of its own.
    fn is_taken(&self, name: &str) -> bool;
    /// Returns whether a word is listed in a precedence level.
    fn has_precedence(&self, word: &Word<'_>) -> bool;
}

/// A symbol of a [`DraftRule`].
#[derive(Clone)]
enum DraftSymbol<'f, 't> {
    Word(&'f Word<'t>, Variant),
    Form(FormId, Variant),
}

/// A rule that has not been added yet. Its symbols get their ids only when it is added, so that they get them in the
/// order in which a printed grammar names them.
#[derive(Clone, Default)]
struct DraftRule<'f, 't> {
    parts: Vec<(DraftSymbol<'f, 't>, Option<&'f str>)>,
    label: Option<&'f str>,
}

impl<'f, 't> DraftRule<'f, 't> {
    fn new(parts: impl IntoIterator<Item = DraftSymbol<'f, 't>>) -> Self {
        Self {
            parts: parts.into_iter().map(|part| (part, None)).collect(),
            label: None,
        }
    }
}

/// Creates the helpers of forms on demand, and then their rules.
pub(in crate::notation) struct Lowering<'f, 't> {
    forms: &'f Forms<'t>,
    /// For each form, whether it has a label or a symbol that carries a value.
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
            let is_labelled = matches!(&form.shape, Shape::Group(all) if all.iter().any(|sequence| sequence.label.is_some()));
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

    /// Returns the symbol for a word of one of the user's rules.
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

    /// If `word` is a group of operators with a precedence, such as `('+' | '-')`, returns its items. Each gets a rule
    /// of its own, because precedence applies to whole rules and could not tell the operators of one rule apart.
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
        let has_precedence = items.iter().any(|item| symbols.has_precedence(&item.word));
        has_precedence.then_some(items)
    }

    /// Returns the helper for a variant of a form. A new helper is queued to get its rules later.
    fn helper(&mut self, id: FormId, variant: Variant, symbols: &mut impl Symbols) -> Nonterminal {
        let form = self.forms.get(id);
        // Variants that have the same matches share one helper.
        let variant = match (&form.shape, variant) {
            (
                Shape::List {
                    item,
                    separator: Some(_),
                    may_be_empty: true,
                },
                Variant::NonEmpty,
            ) if !self.forms.can_match_empty(item) => Variant::Items,
            (
                Shape::List {
                    may_be_empty: false,
                    ..
                },
                Variant::Items,
            ) => Variant::All,
            (_, Variant::NonEmpty) if !form.can_match_empty => Variant::All,
            _ => variant,
        };
        if let Some(&helper) = self.helpers.get(&(id, variant)) {
            return helper;
        }
        let mut name: Cow<'_, str> = match variant {
            Variant::All => form.spelling.as_str().into(),
            Variant::NonEmpty => format!("{} but not empty", form.spelling).into(),
            Variant::Empty => format!("{} when empty", form.spelling).into(),
            Variant::Items => format!("items of {}", form.spelling).into(),
        };
        while symbols.is_taken(&name) {
            name.to_mut().push('\'');
        }
        let helper = symbols.builder().nonterminal(&name);
        let helper_form = match &form.shape {
            // With a form it would count as a value, although the form's other matches do not.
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
        match helper_form {
            Some(helper_form) => symbols.builder().mark_form(helper, helper_form),
            None => symbols.builder().mark_helper(helper),
        }
        self.helpers.insert((id, variant), helper);
        self.pending.push_back((id, variant, helper));
        helper
    }

    /// Gives each queued helper its rules. That queues the helpers of the forms inside it.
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
        draft: &DraftRule<'f, 't>,
        symbols: &mut impl Symbols,
    ) {
        let mut rhs = Vec::new();
        let mut names = Vec::new();
        for &(ref part, name) in &draft.parts {
            let symbol = match *part {
                DraftSymbol::Word(&Word::Form(inner), variant)
                | DraftSymbol::Form(inner, variant) => self.helper(inner, variant, symbols).into(),
                DraftSymbol::Word(word, _) => symbols.symbol_of(word),
            };
            if let Some(name) = name {
                names.push((rhs.len(), name));
            }
            rhs.push(symbol);
        }
        let rule = symbols.builder().rule(lhs, rhs);
        rule.at(self.forms.get(id).position);
        for (position, name) in names {
            rule.name_child(position, name);
        }
        if let Some(label) = draft.label {
            rule.label(label);
        }
    }

    /// Returns the rules for a variant of a form.
    fn drafts(
        &self,
        id: FormId,
        variant: Variant,
        limits: &Limits,
    ) -> Result<Vec<DraftRule<'f, 't>>, LimitExceeded> {
        let forms = self.forms;
        let non_empty = |word| {
            forms
                .can_match_symbol(word)
                .then_some(DraftSymbol::Word(word, Variant::NonEmpty))
        };
        let empty = Some(DraftRule::default());
        let drafts = match (&forms.get(id).shape, variant) {
            (Shape::Group(sequences), _) => return self.group(sequences, variant, limits),
            (_, Variant::Empty) => [empty, None],
            (Shape::Option(item), _) => {
                let present = non_empty(item).map(|item| DraftRule::new([item]));
                [empty.filter(|_| variant == Variant::All), present]
            }
            (
                Shape::List {
                    item,
                    separator: None,
                    ..
                },
                _,
            ) => {
                let first = if variant == Variant::All && forms.get(id).can_match_empty {
                    empty
                } else {
                    non_empty(item).map(|item| DraftRule::new([item]))
                };
                let more = non_empty(item)
                    .map(|item| DraftRule::new([DraftSymbol::Form(id, variant), item]));
                [first, more]
            }
            (
                Shape::List {
                    may_be_empty: true, ..
                },
                Variant::All,
            ) => {
                let some = DraftRule::new([DraftSymbol::Form(id, Variant::NonEmpty)]);
                [
                    Some(DraftRule::new([DraftSymbol::Form(id, Variant::Empty)])),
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
                let any = |word| DraftSymbol::Word(word, Variant::All);
                let first = match variant {
                    Variant::NonEmpty => non_empty(item),
                    _ => Some(any(item)),
                };
                // With a separator after it, the first item may be empty.
                let more = DraftRule::new([
                    DraftSymbol::Form(id, Variant::Items),
                    any(separator),
                    any(item),
                ]);
                [first.map(|item| DraftRule::new([item])), Some(more)]
            }
        };
        Ok(drafts.into_iter().flatten().collect())
    }

    /// Returns the rules for a variant of a group.
    fn group(
        &self,
        sequences: &'f [Sequence<'t>],
        variant: Variant,
        limits: &Limits,
    ) -> Result<Vec<DraftRule<'f, 't>>, LimitExceeded> {
        let draft = |sequence: &'f Sequence<'t>, variant_at: &dyn Fn(usize) -> Variant| {
            let part = |(position, item): (usize, &'f Item<'t>)| {
                (
                    DraftSymbol::Word(&item.word, variant_at(position)),
                    item.name.as_deref(),
                )
            };
            DraftRule {
                parts: sequence.items.iter().enumerate().map(part).collect(),
                label: sequence.label.as_deref(),
            }
        };
        let mut drafts = Vec::new();
        let mut size = 0;
        // Of the alternatives that can match nothing, only the first keeps its empty match.
        let mut may_match_empty = variant != Variant::NonEmpty;
        for sequence in sequences {
            let can_match_empty = self.forms.all_match_empty(&sequence.items);
            if variant == Variant::Empty {
                if can_match_empty {
                    return Ok(vec![draft(sequence, &|_| Variant::Empty)]);
                }
            } else if !can_match_empty || std::mem::take(&mut may_match_empty) {
                drafts.push(draft(sequence, &|_| Variant::All));
            } else {
                // Make one rule for each item that can be the first to match a symbol.
                for (first, item) in sequence.items.iter().enumerate() {
                    if self.forms.can_match_symbol(&item.word) {
                        size += sequence.items.len() as u64;
                        limits.check(Resource::GrammarSize, size)?;
                        drafts.push(draft(sequence, &|position| match position.cmp(&first) {
                            std::cmp::Ordering::Less => Variant::Empty,
                            std::cmp::Ordering::Equal => Variant::NonEmpty,
                            std::cmp::Ordering::Greater => Variant::All,
                        }));
                    }
                }
            }
        }
        Ok(drafts)
    }
}
