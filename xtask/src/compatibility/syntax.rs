//! Writes types and signatures in a canonical form, which does not depend on how the source spells them.
//!
//! Items have their [names](super::names), parameters have none, and all bounds stand in one sorted `where` clause.

use rustdoc_types::{
    AssocItemConstraint, AssocItemConstraintKind, Function, FunctionSignature, GenericArg,
    GenericArgs, GenericBound, GenericParamDefKind, Generics, Path, PreciseCapturingArg, Term,
    TraitBoundModifier, Type, WherePredicate,
};

use super::names::Names;
use super::rustdoc::{Definition, ItemKey, Libraries};

/// Stands for any item of the workspace that no public path leads to.
pub const HIDDEN: &str = "{hidden}";

/// Writes what one crate's JSON says.
#[derive(Clone, Copy)]
pub struct Writer<'a> {
    pub libraries: &'a Libraries,
    pub names: &'a Names,
    pub library: usize,
    /// The type that is written `Self`.
    pub own_type: Option<&'a Type>,
    /// Whether lifetimes are told apart. In the head of an `impl`, `'_` and a name mean the same.
    pub names_lifetimes: bool,
}

fn joined<T>(items: &[T], separator: &str, write: impl Fn(&T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(separator)
}

fn in_angle_brackets(parts: &[String]) -> String {
    if parts.is_empty() {
        return String::new();
    }
    format!("<{}>", parts.join(", "))
}

impl Writer<'_> {
    pub fn type_text(&self, ty: &Type) -> String {
        match ty {
            Type::ResolvedPath(path) => {
                let text = self.path(path);
                // The arguments of the own type must not be compared with it in turn, which would never end.
                let plain = Self {
                    own_type: None,
                    ..*self
                };
                match self.own_type {
                    Some(Type::ResolvedPath(own)) if plain.path(own) == text => "Self".to_owned(),
                    _ => text,
                }
            }
            Type::DynTrait(object) => {
                let traits = object.traits.iter().map(|part| self.path(&part.trait_));
                let mut parts: Vec<_> = traits.collect();
                parts.sort();
                parts.extend(object.lifetime.as_deref().map(|name| self.lifetime(name)));
                format!("dyn {}", parts.join(" + "))
            }
            Type::Generic(name) | Type::Primitive(name) => name.clone(),
            Type::FunctionPointer(pointer) => format!("fn{}", self.signature(&pointer.sig)),
            Type::Tuple(parts) if parts.len() == 1 => format!("({},)", self.types(parts)),
            Type::Tuple(parts) => format!("({})", self.types(parts)),
            Type::Slice(element) => format!("[{}]", self.type_text(element)),
            Type::Array { type_, len } => format!("[{}; {len}]", self.type_text(type_)),
            Type::Pat { type_, .. } => self.type_text(type_),
            Type::ImplTrait(bounds) => format!("impl {}", self.bounds(bounds)),
            Type::Infer => "_".to_owned(),
            Type::RawPointer { is_mutable, type_ } => {
                let access = if *is_mutable { "mut" } else { "const" };
                format!("*{access} {}", self.type_text(type_))
            }
            Type::BorrowedRef {
                lifetime,
                is_mutable,
                type_,
            } => {
                let lifetime = match lifetime.as_deref().map(|name| self.lifetime(name)) {
                    Some(name) if name != "'_" => name + " ",
                    _ => String::new(),
                };
                let access = if *is_mutable { "mut " } else { "" };
                format!("&{lifetime}{access}{}", self.type_text(type_))
            }
            Type::QualifiedPath {
                name,
                args,
                self_type,
                ..
            } => {
                let arguments = self.arguments(args.as_deref());
                format!("{}::{name}{arguments}", self.type_text(self_type))
            }
        }
    }

    fn types(&self, types: &[Type]) -> String {
        joined(types, ", ", |part| self.type_text(part))
    }

    pub fn path(&self, path: &Path) -> String {
        let mention = ItemKey {
            library: self.library,
            id: path.id,
        };
        let name = match self.libraries.definition(mention) {
            Definition::Workspace(key) => self.names.get(key).unwrap_or(HIDDEN).to_owned(),
            Definition::Foreign(name) => name,
        };
        name + &self.arguments(path.args.as_deref())
    }

    fn lifetime(&self, name: &str) -> String {
        let is_named = self.names_lifetimes || name == "'static";
        if is_named { name } else { "'_" }.to_owned()
    }

    fn arguments(&self, arguments: Option<&GenericArgs>) -> String {
        match arguments {
            None => String::new(),
            Some(GenericArgs::AngleBracketed { args, constraints }) => {
                let arguments = args.iter().map(|argument| match argument {
                    GenericArg::Lifetime(name) => self.lifetime(name),
                    GenericArg::Type(ty) => self.type_text(ty),
                    GenericArg::Const(constant) => constant.expr.clone(),
                    GenericArg::Infer => "_".to_owned(),
                });
                let constraints = constraints.iter().map(|part| self.constraint(part));
                in_angle_brackets(&arguments.chain(constraints).collect::<Vec<_>>())
            }
            Some(GenericArgs::Parenthesized { inputs, output }) => {
                format!("({}){}", self.types(inputs), self.result(output.as_ref()))
            }
            Some(GenericArgs::ReturnTypeNotation) => "(..)".to_owned(),
        }
    }

    fn constraint(&self, constraint: &AssocItemConstraint) -> String {
        let name = &constraint.name;
        match &constraint.binding {
            AssocItemConstraintKind::Equality(term) => format!("{name} = {}", self.term(term)),
            AssocItemConstraintKind::Constraint(bounds) => {
                format!("{name}: {}", self.bounds(bounds))
            }
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Type(ty) => self.type_text(ty),
            Term::Constant(constant) => constant.expr.clone(),
        }
    }

    pub fn bounds(&self, bounds: &[GenericBound]) -> String {
        let mut parts: Vec<_> = bounds.iter().map(|bound| self.bound(bound)).collect();
        parts.sort();
        parts.join(" + ")
    }

    fn bound(&self, bound: &GenericBound) -> String {
        match bound {
            GenericBound::TraitBound {
                trait_,
                modifier: TraitBoundModifier::Maybe,
                ..
            } => format!("?{}", self.path(trait_)),
            GenericBound::TraitBound { trait_, .. } => self.path(trait_),
            GenericBound::Outlives(name) => self.lifetime(name),
            GenericBound::Use(captured) => {
                let names = joined(captured, ", ", |part| match part {
                    PreciseCapturingArg::Lifetime(name) => self.lifetime(name),
                    PreciseCapturingArg::Param(name) => name.clone(),
                });
                format!("use<{names}>")
            }
        }
    }

    /// The parameters that a user can give arguments for, such as `<'a, T = u32>`.
    pub fn parameters(&self, generics: &Generics) -> String {
        let mut parts = Vec::new();
        for parameter in &generics.params {
            let name = &parameter.name;
            match &parameter.kind {
                GenericParamDefKind::Lifetime { .. } => parts.push(self.lifetime(name)),
                // It stands for an `impl Trait` among the arguments, and is written there.
                GenericParamDefKind::Type { is_synthetic, .. } if *is_synthetic => {}
                GenericParamDefKind::Type { default, .. } => parts.push(match default {
                    Some(default) => format!("{name} = {}", self.type_text(default)),
                    None => name.clone(),
                }),
                GenericParamDefKind::Const { type_, .. } => {
                    parts.push(format!("const {name}: {}", self.type_text(type_)));
                }
            }
        }
        in_angle_brackets(&parts)
    }

    /// The bounds of some nested items, such as an `impl` and its method, wherever the source has them.
    pub fn where_clause(&self, scopes: &[&Generics]) -> String {
        let mut parts: Vec<_> = scopes
            .iter()
            .flat_map(|generics| self.predicates(generics))
            .collect();
        if parts.is_empty() {
            return String::new();
        }
        parts.sort();
        format!(" where {}", parts.join(", "))
    }

    fn predicates(&self, generics: &Generics) -> Vec<String> {
        let bounded = |subject: &str, bounds: &[GenericBound]| -> Vec<String> {
            let part = |bound| format!("{subject}: {}", self.bound(bound));
            bounds.iter().map(part).collect()
        };
        let outliving = |subject: &str, shorter: &[String]| -> Vec<String> {
            let part = |name| format!("{subject}: {name}");
            shorter.iter().map(part).collect()
        };
        let mut parts = Vec::new();
        for parameter in &generics.params {
            parts.extend(match &parameter.kind {
                GenericParamDefKind::Lifetime { outlives } => outliving(&parameter.name, outlives),
                GenericParamDefKind::Type {
                    bounds,
                    is_synthetic: false,
                    ..
                } => bounded(&parameter.name, bounds),
                _ => Vec::new(),
            });
        }
        for predicate in &generics.where_predicates {
            parts.extend(match predicate {
                WherePredicate::BoundPredicate { type_, bounds, .. } => {
                    bounded(&self.type_text(type_), bounds)
                }
                WherePredicate::LifetimePredicate { lifetime, outlives } => {
                    outliving(lifetime, outlives)
                }
                WherePredicate::EqPredicate { lhs, rhs } => {
                    vec![format!("{} = {}", self.type_text(lhs), self.term(rhs))]
                }
            });
        }
        parts
    }

    /// Writes everything that follows a function's name. `outer` has the generics of the enclosing `impl`.
    pub fn function(&self, function: &Function, outer: Option<&Generics>) -> String {
        let scopes: Vec<_> = outer.into_iter().chain([&function.generics]).collect();
        let mut text = self.parameters(&function.generics);
        text += &self.signature(&function.sig);
        text += &self.where_clause(&scopes);
        if function.header.is_unsafe {
            text += " unsafe";
        }
        if function.header.is_async {
            text += " async";
        }
        text
    }

    fn signature(&self, signature: &FunctionSignature) -> String {
        let inputs = joined(&signature.inputs, ", ", |(name, ty)| match name.as_str() {
            "self" => format!("self: {}", self.type_text(ty)),
            _ => self.type_text(ty),
        });
        format!("({inputs}){}", self.result(signature.output.as_ref()))
    }

    fn result(&self, output: Option<&Type>) -> String {
        output.map_or_else(String::new, |ty| format!(" -> {}", self.type_text(ty)))
    }
}
