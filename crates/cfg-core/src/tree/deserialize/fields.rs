//! Which parts fill which fields of a struct.
//!
//! A named child fills the field of its name. That holds for a name inside an unnamed group, option or list too, so
//! `('where' filter:Expr)?` fills `filter`. The unnamed values fill the remaining fields in order. If their numbers
//! differ, a value first looks for a field with the name of its own rule or token.

use smallvec::SmallVec;

use super::context::ChildName;
use super::error::PendingError;
use super::part::{Part, are_alike, find};
use crate::Rule;
use crate::tree::entry::EntryKind;

/// The source of one field's value.
pub(super) enum FieldSource<'c, 't> {
    One(Part<'c, 't>),
    NamedChildren(NamedChildren<'c, 't>),
}

/// The children of a name that may occur any number of times, or not at all. They can fill a sequence or an option, or
/// any other type if there is exactly one.
pub(super) struct NamedChildren<'c, 't> {
    pub(super) parts: Vec<Part<'c, 't>>,
    /// The node that they are children of.
    pub(super) owner: Part<'c, 't>,
    /// Whether the name is inside a repetition, so that each part is one item.
    pub(super) is_repeated: bool,
    /// See [`ChildName::is_flag`].
    pub(super) is_flag: bool,
}

pub(super) type FieldSources<'c, 't> = SmallVec<[(&'t str, FieldSource<'c, 't>); 4]>;
type Parts<'c, 't> = SmallVec<[Part<'c, 't>; 8]>;

/// The fields of a struct, or `None` for a map, which takes every name.
type Fields = Option<&'static [&'static str]>;

/// Returns the field that a child's name fills, or `None` if the struct has no such field.
fn key_of(fields: Fields, name: &str) -> Option<&str> {
    match fields {
        Some(fields) => find(fields, name).map(|index| fields[index]),
        None => Some(name),
    }
}

impl<'c, 't> Part<'c, 't> {
    /// Returns the part whose values are the fields of a struct: this one, or one that it stands for.
    #[inline]
    pub(super) fn struct_body(mut self, name: &str, fields: &'static [&'static str]) -> Self {
        while let Some(only) = self.only_value()
            && !only.is_leaf()
            && (self.kind() == EntryKind::Option || self.passes_fields_to(only, name, fields))
        {
            self = only;
        }
        self
    }

    /// Returns whether the fields of the struct `name` are inside `only`, its only value. Otherwise `only` fills a
    /// field itself.
    fn passes_fields_to(self, only: Self, name: &str, fields: &'static [&'static str]) -> bool {
        let has_struct_name = |part: Self| {
            let rule = part.rule().filter(|_| !part.kind().is_form());
            rule.is_some_and(|rule| {
                are_alike(self.context.grammar.name(rule.lhs()), name) || rule.label() == Some(name)
            })
        };
        let is_field = |name: Option<&str>| name.and_then(|name| find(fields, name)).is_some();
        if is_field(only.own_name()) || matches!(only.kind(), EntryKind::List | EntryKind::Option) {
            return false;
        }
        if has_struct_name(self) {
            // Brackets around a node of the same nonterminal are transparent.
            return only.symbol() == self.symbol()
                && self.rule().is_some_and(|rule| rule.label().is_none());
        }
        if only.own_name().is_none() && is_field(only.symbol_name()) && !has_struct_name(only) {
            return false;
        }
        let has_field = |part: Self| part.values().any(|value| is_field(value.own_name()));
        fields.len() != 1
            || only
                .chain()
                .any(|part| has_struct_name(part) || has_field(part))
    }

    /// Returns the names that its rule, or another of the same nonterminal, gives to children.
    fn child_names(self) -> SmallVec<[ChildName<'t>; 8]> {
        match self.rule().filter(|_| !self.context.tree.names.is_empty()) {
            Some(rule) => self.context.contents(rule.lhs()).names[..].into(),
            None => SmallVec::new(),
        }
    }

    /// Returns whether it has children with names, which make it a map.
    pub(super) fn has_names(self) -> bool {
        let is_named = |value: Self| {
            value.own_name().is_some()
                || (value.kind() != EntryKind::List && value.gives_names_to(None))
        };
        self.kind() != EntryKind::List && self.values().any(is_named)
    }

    /// Returns whether it is an unnamed form whose names belong to the struct around it: some of them are fields, or
    /// there is only one. A form with several other names is a struct of its own.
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

    /// Splits its values into those with a name, and the others.
    fn partition_values(self, fields: Fields) -> (SmallVec<[(&'t str, Self); 8]>, Parts<'c, 't>) {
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

    /// Assigns its children to fields. Returns the key and the source of each field that gets a value.
    pub(super) fn sources(self, fields: Fields) -> Result<FieldSources<'c, 't>, PendingError> {
        let (named, unnamed) = self.partition_values(fields);
        let declared = self.child_names();
        let mut sources = FieldSources::new();
        let children = |name: &str, parts| {
            let mut uses = declared.iter().filter(|other| other.text == name);
            let is_repeated = uses.clone().any(|child| child.is_repeated);
            NamedChildren {
                parts,
                owner: self,
                is_repeated,
                is_flag: uses.all(|child| child.is_flag),
            }
        };
        for &(name, part) in &named {
            let key = key_of(fields, name).unwrap_or(name);
            let is_single =
                |other: &ChildName<'_>| other.text != name || !(other.is_repeated || other.is_flag);
            match sources.iter_mut().find(|source| source.0 == key) {
                Some((_, FieldSource::NamedChildren(earlier))) => earlier.parts.push(part),
                Some((_, source @ FieldSource::One(_))) => {
                    if let FieldSource::One(first) = *source {
                        *source = FieldSource::NamedChildren(children(name, vec![first, part]));
                    }
                }
                None if declared.iter().all(is_single) => {
                    sources.push((key, FieldSource::One(part)))
                }
                None => sources.push((key, FieldSource::NamedChildren(children(name, vec![part])))),
            }
        }
        let mut open: SmallVec<[&'t str; 8]> = fields.unwrap_or_default().into();
        open.retain(|field| sources.iter().all(|source| source.0 != *field));
        // A name that is missing here, but occurs in another alternative or in a form, still reserves its field.
        let has_enough = open.len() == unnamed.len() && named.is_empty();
        for name in declared.iter().filter(|_| !has_enough) {
            let Some(key) = key_of(fields, name.text) else {
                continue;
            };
            open.retain(|field| *field != key);
            if name.has_empty_value && sources.iter().all(|source| source.0 != key) {
                sources.push((
                    key,
                    FieldSource::NamedChildren(children(name.text, Vec::new())),
                ));
            }
        }
        if fields.is_some() {
            self.fill_unnamed(unnamed, open, &mut sources)?;
        }
        Ok(sources)
    }

    /// Returns the name of its nonterminal or token. For a form, returns that of the only symbol which can occur in it.
    fn implied_name(self) -> Option<&'t str> {
        if !self.kind().is_form() {
            return self.symbol_name();
        }
        match self.context.contents(self.rule()?.lhs()).symbols[..] {
            [only] => Some(only),
            _ if self.kind() == EntryKind::List => None,
            _ => self.only_value()?.symbol_name(),
        }
    }

    /// Assigns unnamed values to the `open` fields: by the names of their symbols where needed, and then in order.
    fn fill_unnamed(
        self,
        mut values: Parts<'c, 't>,
        mut open: SmallVec<[&'t str; 8]>,
        sources: &mut FieldSources<'c, 't>,
    ) -> Result<(), PendingError> {
        let field_of = |value: &Self| Some(open[find(&open, value.implied_name()?)?]);
        let counts_agree = values.len() == open.len();
        if !counts_agree
            || (values.len() > 1 && values.iter().all(|value| field_of(value).is_some()))
        {
            // A value gets the field with its symbol's name, unless another value has the same name.
            let matches_by_name: SmallVec<[Option<&str>; 8]> =
                values.iter().map(field_of).collect();
            let is_unique = |field_name: &&str| {
                matches_by_name
                    .iter()
                    .filter(|other| **other == Some(*field_name))
                    .count()
                    == 1
            };
            let mut unique = matches_by_name
                .iter()
                .map(|field_name| field_name.filter(is_unique));
            values.retain(|value| {
                let Some(field) = unique.next().flatten() else {
                    return true;
                };
                open.retain(|other| *other != field);
                sources.push((field, FieldSource::One(*value)));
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
        // A struct may take some values by name and ignore the rest, but it may not ignore any when it is filled by
        // position.
        if values.len() > open.len() && (!open.is_empty() || sources.is_empty()) {
            let complaint = format!(
                "has {} values without a name, and the struct has fields left for {}",
                values.len(),
                open.len()
            );
            return Err(self.mismatch(&complaint));
        }
        sources.extend(
            open.into_iter()
                .zip(values.into_iter().map(FieldSource::One)),
        );
        Ok(())
    }
}
