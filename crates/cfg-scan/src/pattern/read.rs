//! Parses a regular expression into an [`Expr`].
//!
//! The structure comes from the unsimplified syntax tree, because simplifying could change which match Perl's semantics
//! prefer. Only the leaves go through the translator of `regex-syntax`, which knows the Unicode classes.

use regex_syntax::ast::{self, Ast, Flag, GroupKind, RepetitionKind, RepetitionRange};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, HirKind};
use rustc_hash::FxHashMap;

use super::expr::{AtomicKind, Expr};
use super::extensions::{self, Extension, Extensions};

/// Reads all the patterns of one grammar.
#[derive(Debug)]
pub struct PatternReader<'g> {
    fragments: FxHashMap<&'g str, usize>,
    /// The number of capture groups kept for back-references, over all patterns read so far.
    pub groups: usize,
}

impl<'g> PatternReader<'g> {
    pub fn new(fragment_names: impl Iterator<Item = &'g str>) -> Self {
        Self {
            fragments: fragment_names.zip(0..).collect(),
            groups: 0,
        }
    }

    /// Parses one pattern. The error is the cause, to be quoted in a message.
    pub fn read(&mut self, pattern: &str) -> Result<Expr, String> {
        let parse = |text: &str| {
            let tree = ast::parse::Parser::new().parse(text);
            tree.map_err(|error| error.kind().to_string())
        };
        // A pattern is rewritten only if `regex-syntax` rejects it.
        let (tree, text, extensions) = match parse(pattern) {
            Ok(tree) => (tree, pattern.to_owned(), Extensions::default()),
            Err(_) => {
                let (text, extensions) = extensions::rewrite(pattern);
                let tree = parse(&text)?;
                (tree, text, extensions)
            }
        };
        let mut converter = Converter {
            fragments: &self.fragments,
            first_group: self.groups,
            keeps_groups: (extensions.values())
                .any(|extension| matches!(extension, Extension::BackReference(_))),
            group_names: Vec::new(),
            text: &text,
            extensions,
            flags: Flags::default(),
            is_behind: false,
        };
        let expr = converter.expr(&tree)?;
        self.groups += converter.group_names.len();
        Ok(expr)
    }
}

#[derive(Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    is_multi_line: bool,
    dot_matches_newline: bool,
    swaps_greed: bool,
    is_ascii: bool,
    is_crlf: bool,
}

impl Flags {
    fn apply(&mut self, written: &ast::Flags) {
        let state = |flag, before| written.flag_state(flag).unwrap_or(before);
        *self = Self {
            ignores_case: state(Flag::CaseInsensitive, self.ignores_case),
            is_multi_line: state(Flag::MultiLine, self.is_multi_line),
            dot_matches_newline: state(Flag::DotMatchesNewLine, self.dot_matches_newline),
            swaps_greed: state(Flag::SwapGreed, self.swaps_greed),
            is_ascii: !state(Flag::Unicode, !self.is_ascii),
            is_crlf: state(Flag::CRLF, self.is_crlf),
        };
    }
}

/// Converts one pattern's syntax tree, from left to right.
struct Converter<'a> {
    fragments: &'a FxHashMap<&'a str, usize>,
    text: &'a str,
    extensions: Extensions<'a>,
    /// Only a pattern with a back-reference keeps its groups.
    keeps_groups: bool,
    first_group: usize,
    /// The name, if any, of each capture group opened so far.
    group_names: Vec<Option<String>>,
    flags: Flags,
    /// Whether the current node is inside a look-behind.
    is_behind: bool,
}

impl Converter<'_> {
    fn expr(&mut self, tree: &Ast) -> Result<Expr, String> {
        match tree {
            Ast::Flags(set) => {
                self.flags.apply(&set.flags);
                Ok(Expr::Sequence(Vec::new()))
            }
            Ast::Concat(concat) => self.all(&concat.asts).map(Expr::Sequence),
            Ast::Alternation(alternation) => self.all(&alternation.asts).map(Expr::Alternation),
            Ast::Repetition(repetition) => self.repetition(repetition),
            Ast::Group(group) => {
                let outside = (self.flags, self.is_behind);
                let expr = self.group(group);
                (self.flags, self.is_behind) = outside;
                expr
            }
            leaf => self.leaf(leaf),
        }
    }

    fn all(&mut self, trees: &[Ast]) -> Result<Vec<Expr>, String> {
        trees.iter().map(|tree| self.expr(tree)).collect()
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Result<Expr, String> {
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        Ok(Expr::Repeat {
            body: Box::new(self.expr(&repetition.ast)?),
            min,
            max,
            is_greedy: repetition.greedy != self.flags.swaps_greed,
        })
    }

    fn group(&mut self, group: &ast::Group) -> Result<Expr, String> {
        let extension = self.extensions.get(&group.span.start.offset).copied();
        let name = match (extension, &group.kind) {
            (Some(Extension::Atomic(kind)), _) => {
                self.is_behind |= matches!(kind, AtomicKind::Behind { .. });
                return Ok(Expr::Atomic(kind, Box::new(self.expr(&group.ast)?)));
            }
            (Some(_), _) if self.is_behind => {
                return Err("a look-behind can hold no call and no back-reference".into());
            }
            (Some(Extension::BackReference(group)), _) => return self.back_reference(group),
            (Some(Extension::Call(name)), _) => {
                let fragment = self.fragments.get(name).copied().map(Expr::Call);
                return fragment.ok_or_else(|| format!("there is no `%fragment {name}`"));
            }
            (None, GroupKind::NonCapturing(flags)) => {
                self.flags.apply(flags);
                return self.expr(&group.ast);
            }
            (None, _) if !self.keeps_groups => return self.expr(&group.ast),
            (None, GroupKind::CaptureName { name, .. }) => Some(name.name.clone()),
            (None, GroupKind::CaptureIndex(_)) => None,
        };
        let number = self.first_group + self.group_names.len();
        self.group_names.push(name);
        Ok(Expr::Group(number, Box::new(self.expr(&group.ast)?)))
    }

    fn back_reference(&self, group: &str) -> Result<Expr, String> {
        let index = match group.parse::<usize>() {
            Ok(number) => (number.checked_sub(1)).filter(|&index| index < self.group_names.len()),
            Err(_) => (self.group_names.iter()).position(|name| name.as_deref() == Some(group)),
        };
        let index = index.ok_or_else(|| format!("no group {group} comes before its use"))?;
        Ok(Expr::BackReference {
            group: self.first_group + index,
            ignores_case: self.flags.ignores_case,
        })
    }

    fn leaf(&self, leaf: &Ast) -> Result<Expr, String> {
        let mut translator = TranslatorBuilder::new()
            .case_insensitive(self.flags.ignores_case)
            .multi_line(self.flags.is_multi_line)
            .dot_matches_new_line(self.flags.dot_matches_newline)
            .unicode(!self.flags.is_ascii)
            .crlf(self.flags.is_crlf)
            .build();
        let translated = translator.translate(self.text, leaf);
        let translated = translated.map_err(|error| error.kind().to_string())?;
        Ok(match translated.kind() {
            HirKind::Look(look) => Expr::Assert(*look),
            HirKind::Literal(literal) => {
                let text = String::from_utf8_lossy(&literal.0);
                Expr::Sequence(
                    text.chars()
                        .map(|character| Expr::set([(character, character)]))
                        .collect(),
                )
            }
            HirKind::Class(Class::Unicode(class)) => {
                Expr::set(class.iter().map(|range| (range.start(), range.end())))
            }
            // The translator rejects a class with a non-ASCII byte, so each byte is a character.
            HirKind::Class(Class::Bytes(class)) => {
                Expr::set((class.iter()).map(|range| (range.start().into(), range.end().into())))
            }
            HirKind::Empty => Expr::Sequence(Vec::new()),
            other => unreachable!("a leaf is translated to a leaf, not to {other:?}"),
        })
    }
}
