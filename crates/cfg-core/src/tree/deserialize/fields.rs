//! Which parts fill which fields of a struct.
//!
//! A named child fills the field of its name. That holds for a name inside an unnamed group, option or list too, so
//! `('where' filter:Expr)?` fills `filter`. The other values fill the other fields in order; where there are not as
//! many of the one as of the other, a value first looks for a field with the name of its own rule or token.

use smallvec::SmallVec;

use super::context::ChildName;
use super::error::Fault;
use super::part::{Part, are_alike, find};
use crate::Rule;
use crate::tree::entry::Kind;

/// What one field gets.
pub(super) enum Filling<'c, 't> {
    One(Part<'c, 't>),
    Several(Several<'c, 't>),
}

/// The children of a name that may stand any number of times, or not at all: a sequence of them, or an option, or
/// just the one if there is one.
pub(super) struct Several<'c, 't> {
    pub(super) parts: Vec<Part<'c, 't>>,
    /// The node that they are children of.
    pub(super) owner: Part<'c, 't>,
    /// The name stands in a repetition, so each part is one item.
    pub(super) is_repeated: bool,
    /// See [`ChildName::is_flag`].
    pub(super) is_flag: bool,
}

pub(super) type Fillings<'c, 't> = SmallVec<[(&'t str, Filling<'c, 't>); 4]>;
type Parts<'c, 't> = SmallVec<[Part<'c, 't>; 8]>;

/// The fields of a struct; nothing for a map, which takes every name.
type Fields = Option<&'static [&'static str]>;

fn key_of(fields: Fields, name: &str) -> Option<&str> {
    match fields {
        Some(fields) => find(fields, name).map(|index| fields[index]),
        None => Some(name),
    }
}

impl<'c, 't> Part<'c, 't> {
    /// The part whose values are the fields of a struct: this one, or one that it stands for.
    #[inline]
    pub(super) fn body(mut self, name: &str, fields: &'static [&'static str]) -> Self {
        while let Some(only) = self.only_value()
            && !only.is_leaf()
            && (self.kind() == Kind::Option || self.passes_fields_to(only, name, fields))
        {
            self = only;
        }
        self
    }

    fn passes_fields_to(self, only: Self, name: &str, fields: &'static [&'static str]) -> bool {
        let is_called = |part: Self| {
            let rule = part.rule().filter(|_| !part.kind().is_form());
            rule.is_some_and(|rule| {
                are_alike(self.context.grammar.name(rule.lhs()), name) || rule.label() == Some(name)
            })
        };
        let is_field = |name: Option<&str>| name.and_then(|name| find(fields, name)).is_some();
        if is_field(only.own_name()) || matches!(only.kind(), Kind::List | Kind::Option) {
            return false;
        }
        if is_called(self) {
            // Brackets around a phrase of the same kind are no phrase of their own.
            return only.symbol() == self.symbol()
                && self.rule().is_some_and(|rule| rule.label().is_none());
        }
        if only.own_name().is_none() && is_field(only.symbol_name()) && !is_called(only) {
            return false;
        }
        let has_field = |part: Self| part.values().any(|value| is_field(value.own_name()));
        fields.len() != 1 || only.chain().any(|part| is_called(part) || has_field(part))
    }

    /// The names that its rule, or another of the same nonterminal, gives to children.
    fn child_names(self) -> SmallVec<[ChildName<'t>; 8]> {
        match self.rule().filter(|_| !self.context.tree.names.is_empty()) {
            Some(rule) => self.context.contents(rule.lhs()).names[..].into(),
            None => SmallVec::new(),
        }
    }

    /// Whether it has children with names, which make it a map.
    pub(super) fn has_names(self) -> bool {
        let is_named = |value: Self| {
            value.own_name().is_some() || (value.kind() != Kind::List && value.gives_names_to(None))
        };
        self.kind() != Kind::List && self.values().any(is_named)
    }

    /// Whether it is an unnamed form whose names belong to the struct around it: some of them are fields, or there is
    /// only one. A form with several other names is a struct of its own.
    fn gives_names_to(self, fields: Fields) -> bool {
        if !self.kind().is_form() {
            return false;
        }
        let names = self.child_names();
        let is_one_child = |first: &ChildName<'_>| {
            let holds_no_other =
                |rule: Rule<'_>| self.context.contents(rule.lhs()).symbols.is_empty();
            names.iter().all(|name| name.text == first.text)
                && self.rule().is_some_and(holds_no_other)
        };
        names.iter().any(|name| key_of(fields, name.text).is_some())
            || names.first().is_some_and(is_one_child)
    }

    /// Sorts its values into those with a name, and the others.
    fn sort_values(self, fields: Fields) -> (SmallVec<[(&'t str, Self); 8]>, Parts<'c, 't>) {
        let (mut named, mut unnamed) = (SmallVec::new(), Parts::new());
        if self.is_leaf() {
            unnamed.push(self);
        }
        for value in self.values() {
            if let Some(name) = value.own_name() {
                named.push((name, value));
            } else if value.gives_names_to(fields) {
                value.find_named(&mut named);
            } else {
                unnamed.push(value);
            }
        }
        (named, unnamed)
    }

    /// Adds the named entries inside a form, and inside the unnamed forms in it.
    fn find_named(self, named: &mut SmallVec<[(&'t str, Self); 8]>) {
        let tree = self.context.tree;

        let mut index = self.index;
        while index < tree.end_of(self.index) {
            let part = Part::new(self.context, index);
            if part.own_name().is_none() && part.kind().is_form() {
                index += 1;
                continue;
            }
            if let Some(name) = part.own_name() {
                named.push((name, part));
            }
            index = tree.end_of(index);
        }
    }

    /// The key of each field that gets something, and what it gets.
    pub(super) fn fillings(self, fields: Fields) -> Result<Fillings<'c, 't>, Fault> {
        let (named, unnamed) = self.sort_values(fields);
        let declared = self.child_names();
        let mut fillings = Fillings::new();
        let several = |name: &str, parts| {
            let mut uses = declared.iter().filter(|other| other.text == name);
            let is_repeated = uses.clone().any(|one| one.is_repeated);
            Several {
                parts,
                owner: self,
                is_repeated,
                is_flag: uses.all(|one| one.is_flag),
            }
        };
        for &(name, part) in &named {
            let key = key_of(fields, name).unwrap_or(name);
            let is_single =
                |other: &ChildName<'_>| other.text != name || !(other.is_repeated || other.is_flag);
            match fillings.iter_mut().find(|filling| filling.0 == key) {
                Some((_, Filling::Several(earlier))) => earlier.parts.push(part),
                Some((_, filling @ Filling::One(_))) => {
                    if let Filling::One(first) = *filling {
                        *filling = Filling::Several(several(name, vec![first, part]));
                    }
                }
                None if declared.iter().all(is_single) => fillings.push((key, Filling::One(part))),
                None => fillings.push((key, Filling::Several(several(name, vec![part])))),
            }
        }
        let mut open: SmallVec<[&'t str; 8]> = fields.unwrap_or_default().into();
        open.retain(|field| fillings.iter().all(|filling| filling.0 != *field));
        // A name that is missing here, but stands in another alternative or in a form, keeps its field.
        let has_enough = open.len() == unnamed.len() && named.is_empty();
        for name in declared.iter().filter(|_| !has_enough) {
            let Some(key) = key_of(fields, name.text) else {
                continue;
            };
            open.retain(|field| *field != key);
            if name.has_empty_value && fillings.iter().all(|filling| filling.0 != key) {
                fillings.push((key, Filling::Several(several(name.text, Vec::new()))));
            }
        }
        if fields.is_some() {
            self.fill_unnamed(unnamed, open, &mut fillings)?;
        }
        Ok(fillings)
    }

    /// The name of its nonterminal or token; for a form, that of the only one which can stand in it.
    fn implied_name(self) -> Option<&'t str> {
        if !self.kind().is_form() {
            return self.symbol_name();
        }
        match self.context.contents(self.rule()?.lhs()).symbols[..] {
            [only] => Some(only),
            _ if self.kind() == Kind::List => None,
            _ => self.only_value()?.symbol_name(),
        }
    }

    fn fill_unnamed(
        self,
        mut values: Parts<'c, 't>,
        mut open: SmallVec<[&'t str; 8]>,
        fillings: &mut Fillings<'c, 't>,
    ) -> Result<(), Fault> {
        let field_of = |value: &Self| Some(open[find(&open, value.implied_name()?)?]);
        let is_even = values.len() == open.len();
        if !is_even || (values.len() > 1 && values.iter().all(|value| field_of(value).is_some())) {
            let wishes: SmallVec<[Option<&str>; 8]> = values.iter().map(field_of).collect();
            let is_alone =
                |wish: &&str| wishes.iter().filter(|other| **other == Some(*wish)).count() == 1;
            let mut granted = wishes.iter().map(|wish| wish.filter(is_alone));
            values.retain(|value| {
                let Some(field) = granted.next().flatten() else {
                    return true;
                };
                open.retain(|other| *other != field);
                fillings.push((field, Filling::One(*value)));
                false
            });
        }
        if values.len() < open.len()
            && let Some(rule) = self.rule()
        {
            // A field with the name of a rule that only another alternative has is not for these values.
            let contents = self.context.contents(rule.lhs());
            let is_here = |name: &str| {
                values
                    .iter()
                    .any(|value| value.implied_name() == Some(name))
            };
            let is_elsewhere = |field: &str| {
                contents
                    .symbols
                    .iter()
                    .any(|name| are_alike(name, field) && !is_here(name))
            };
            open.retain(|field| !is_elsewhere(field));
        }
        // A struct may take some values by their names and leave the rest, but not by counting.
        if values.len() > open.len() && (!open.is_empty() || fillings.is_empty()) {
            let complaint = format!(
                "has {} values without a name, and the struct has fields left for {}",
                values.len(),
                open.len()
            );
            return Err(self.mismatch(&complaint));
        }
        fillings.extend(open.into_iter().zip(values.into_iter().map(Filling::One)));
        Ok(())
    }
}
