//! The facts of the libraries: their paths, items, members and trait implementations.

use anyhow::{Result, bail};
use rustdoc_types::{
    Attribute, Enum, Generics, Id, Impl, Item, ItemEnum, StructKind, Trait, VariantKind,
};

use super::facts::Facts;
use super::names::Names;
use super::rustdoc::{ItemKey, Libraries, OWN_CRATE};
use super::syntax::{HIDDEN, Writer};

/// Traits that the compiler implements, and that no stable program can name.
const UNSTABLE_TRAITS: [&str; 4] = [
    "Freeze",
    "StructuralPartialEq",
    "TrivialClone",
    "UnsafeUnpin",
];

/// Lists the facts. `released` gives the items their names; it is `None` when the release itself is being recorded.
pub fn facts(libraries: &Libraries, released: Option<&Facts>) -> Result<Facts> {
    let names = Names::new(libraries, released);
    let mut facts = Facts::default();
    for fact in &names.path_facts {
        facts.add(fact.clone());
    }
    let writer = |library| Writer {
        libraries,
        names: &names,
        library,
        own_type: None,
        names_lifetimes: true,
    };
    for (key, name) in names.iter() {
        let mut lister = Lister {
            writer: writer(key.library),
            facts: &mut facts,
        };
        if let Some(item) = lister.visible(key.id) {
            lister.item(name, item, None)?;
        }
    }
    // An `impl` has no path, and need not be in the crate of its type.
    for (library, json) in libraries.crates.iter().enumerate() {
        let mut lister = Lister {
            writer: writer(library),
            facts: &mut facts,
        };
        for &id in json.index.keys() {
            let own = lister.visible(id).filter(|item| item.crate_id == OWN_CRATE);
            if let Some(ItemEnum::Impl(block)) = own.map(|item| &item.inner) {
                lister.implementation(block)?;
            }
        }
    }
    Ok(facts)
}

/// Lists the items of one crate.
struct Lister<'a, 'f> {
    writer: Writer<'a>,
    facts: &'f mut Facts,
}

/// The fields of a struct or a variant.
enum Fields<'a> {
    Unit,
    /// A private field is `None`.
    Tuple(&'a [Option<Id>]),
    Named {
        ids: &'a [Id],
        has_private: bool,
    },
}

fn name_of(item: &Item) -> &str {
    item.name.as_deref().unwrap_or_default()
}

fn is_exhaustive(item: &Item) -> bool {
    !item.attrs.contains(&Attribute::NonExhaustive)
}

impl<'a> Lister<'a, '_> {
    fn key(&self, id: Id) -> ItemKey {
        let library = self.writer.library;
        ItemKey { library, id }
    }

    fn visible(&self, id: Id) -> Option<&'a Item> {
        self.writer.libraries.visible(self.key(id))
    }

    fn visible_or_hidden(&self, ids: &[Id]) -> Vec<&'a Item> {
        let item = |&id| self.writer.libraries.item(self.key(id));
        ids.iter().filter_map(item).collect()
    }

    /// The parameters and bounds of a type or a trait.
    fn head(&self, generics: &Generics) -> String {
        let writer = Writer {
            names_lifetimes: false,
            ..self.writer
        };
        writer.parameters(generics) + &writer.where_clause(&[generics])
    }

    /// Adds the facts of one item. `outer` has the generics of the enclosing `impl`.
    fn item(&mut self, name: &str, item: &'a Item, outer: Option<&Generics>) -> Result<()> {
        let writer = self.writer;
        let declaration = match &item.inner {
            ItemEnum::Function(function) => {
                if function.header.is_const {
                    self.facts.add(format!("const-fn {name}"));
                }
                format!("fn {name}{}", writer.function(function, outer))
            }
            ItemEnum::Struct(definition) => {
                let fields = match &definition.kind {
                    StructKind::Unit => Fields::Unit,
                    StructKind::Tuple(ids) => Fields::Tuple(ids),
                    StructKind::Plain {
                        fields,
                        has_stripped_fields,
                    } => Fields::Named {
                        ids: fields,
                        has_private: *has_stripped_fields,
                    },
                };
                self.fields(name, item, &fields);
                format!("struct {name}{}", self.head(&definition.generics))
            }
            ItemEnum::Enum(definition) => {
                self.variants(name, item, definition)?;
                format!("enum {name}{}", self.head(&definition.generics))
            }
            ItemEnum::Variant(variant) => {
                let fields = match &variant.kind {
                    VariantKind::Plain => Fields::Unit,
                    VariantKind::Tuple(ids) => Fields::Tuple(ids),
                    VariantKind::Struct {
                        fields,
                        has_stripped_fields,
                    } => Fields::Named {
                        ids: fields,
                        has_private: *has_stripped_fields,
                    },
                };
                self.fields(name, item, &fields);
                format!("variant {name}")
            }
            ItemEnum::Trait(definition) => {
                self.trait_members(name, definition)?;
                let safety = if definition.is_unsafe { " unsafe" } else { "" };
                let (head, bounds) = (
                    self.head(&definition.generics),
                    writer.bounds(&definition.bounds),
                );
                format!("trait {name}{head}: [{bounds}]{safety}")
            }
            ItemEnum::TypeAlias(alias) => {
                let head = self.head(&alias.generics);
                format!("type {name}{head} = {}", writer.type_text(&alias.type_))
            }
            ItemEnum::AssocType {
                generics, bounds, ..
            } => {
                let head = self.head(generics);
                format!("type {name}{head}: [{}]", writer.bounds(bounds))
            }
            ItemEnum::Constant { type_, .. } | ItemEnum::AssocConst { type_, .. } => {
                format!("const {name}: {}", writer.type_text(type_))
            }
            ItemEnum::Static(definition) => format!(
                "const {name}: static {}",
                writer.type_text(&definition.type_)
            ),
            ItemEnum::Macro(_) | ItemEnum::ProcMacro(_) => format!("macro {name}"),
            other => bail!("{name} is a {:?}, which is not listed", other.item_kind()),
        };
        self.facts.add(declaration);
        Ok(())
    }

    /// Adds each public field, and the whole list if users can write a value or a pattern with all of them.
    fn fields(&mut self, name: &str, owner: &Item, fields: &Fields<'_>) {
        let (ids, has_private, [open, close]) = match *fields {
            Fields::Unit => (Vec::new(), false, ["", ""]),
            Fields::Tuple(ids) => {
                let public = ids.iter().flatten().copied().collect();
                (public, ids.contains(&None), ["(", ")"])
            }
            Fields::Named { ids, has_private } => (ids.to_vec(), has_private, [" { ", " }"]),
        };
        let mut public = Vec::new();
        for &id in &ids {
            if let Some(field) = self.visible(id)
                && let ItemEnum::StructField(definition) = &field.inner
            {
                let (field, definition) = (name_of(field), self.writer.type_text(definition));
                self.facts
                    .add(format!("field {name} {field}: {definition}"));
                public.push(field);
            }
        }
        if is_exhaustive(owner) && !has_private && public.len() == ids.len() {
            public.sort_unstable();
            let list = public.join(", ");
            self.facts.add(format!("literal {name}{open}{list}{close}"));
        }
    }

    fn variants(&mut self, name: &str, owner: &Item, definition: &Enum) -> Result<()> {
        self.members(name, &definition.variants, None)?;
        if is_exhaustive(owner) {
            // They stay in their order, which casts to numbers and derived comparisons depend on.
            let variants = self.visible_or_hidden(&definition.variants);
            let list: Vec<_> = variants.into_iter().map(name_of).collect();
            let list = list.join(", ");
            self.facts.add(format!("exhaustive {name} {{ {list} }}"));
        }
        Ok(())
    }

    fn trait_members(&mut self, name: &str, definition: &Trait) -> Result<()> {
        self.members(name, &definition.items, None)?;
        if definition.is_dyn_compatible {
            self.facts.add(format!("dyn {name}"));
        }
        for member in self.visible_or_hidden(&definition.items) {
            let has_default = match &member.inner {
                ItemEnum::Function(function) => function.has_body,
                ItemEnum::AssocConst { value, .. } => value.is_some(),
                _ => false,
            };
            if !has_default {
                self.facts.add_requirement(name, name_of(member));
            }
        }
        Ok(())
    }

    fn members(&mut self, owner: &str, ids: &[Id], outer: Option<&Generics>) -> Result<()> {
        for &id in ids {
            if let Some(member) = self.visible(id) {
                self.item(&format!("{owner}::{}", name_of(member)), member, outer)?;
            }
        }
        Ok(())
    }

    /// Adds the members of an inherent `impl`, or the fact that a trait is implemented.
    fn implementation(&mut self, block: &'a Impl) -> Result<()> {
        // Rustdoc copies each `impl<T> Trait for T` to the types that it covers. The original is listed if it is ours.
        if block.blanket_impl.is_some() || block.is_negative {
            return Ok(());
        }
        let writer = Writer {
            names_lifetimes: false,
            ..self.writer
        };
        let owner = writer.type_text(&block.for_);
        if owner.contains(HIDDEN) {
            return Ok(());
        }
        let Some(path) = &block.trait_ else {
            // The type's own fact has its lifetime, and without it each member has a plain path.
            let owner = owner.replace("<'_>", "");
            self.writer.own_type = Some(&block.for_);
            let outcome = self.members(&owner, &block.items, Some(&block.generics));
            self.writer.own_type = None;
            return outcome;
        };
        let implemented = writer.path(path);
        if implemented.contains(HIDDEN) || UNSTABLE_TRAITS.contains(&implemented.as_str()) {
            return Ok(());
        }
        let bounds = writer.where_clause(&[&block.generics]);
        let fact = format!("impl {owner}: {implemented}{bounds}");
        for member in self.visible_or_hidden(&block.items) {
            if let ItemEnum::AssocType {
                type_: Some(definition),
                ..
            } = &member.inner
            {
                let (member, definition) = (name_of(member), writer.type_text(definition));
                self.facts
                    .add(format!("{fact} {{ type {member} = {definition} }}"));
            }
        }
        self.facts.add(fact);
        Ok(())
    }
}
