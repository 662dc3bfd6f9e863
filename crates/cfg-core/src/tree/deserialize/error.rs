//! Why a tree does not fill a type.

use std::fmt;
use std::ops::Range;

use crate::tree::entry::EntryKind;
use crate::tree::syntax::Syntax;
use crate::{Diagnostic, LimitExceeded, Report, RuleId};

/// A message quotes at most this many characters of a rule.
const MAX_RULE_CHARS: usize = 200;

/// What went wrong in `deserialize`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeserializeErrorKind {
    /// The type does not fit the tree.
    Mismatch,
    /// A number does not fit its type.
    OutOfRange,
    /// The values lie too deep inside each other.
    Limit(LimitExceeded),
    /// The tree is of a repaired input, and [that was not asked for](crate::Subtree::deserialize_repaired).
    Repaired,
}

/// An error on its way up through serde. It records the innermost entry and field that it passes.
#[derive(Debug)]
pub(super) struct PendingError(Box<Cause>);

#[derive(Debug)]
struct Cause {
    kind: DeserializeErrorKind,
    message: String,
    entry: Option<usize>,
    field: Option<String>,
}

impl PendingError {
    #[cold]
    pub(super) fn new(kind: DeserializeErrorKind, message: String) -> Self {
        Self(Box::new(Cause {
            kind,
            message,
            entry: None,
            field: None,
        }))
    }

    #[cold]
    pub(super) fn mismatch(message: String) -> Self {
        Self::new(DeserializeErrorKind::Mismatch, message)
    }

    /// Sets the entry that the error is about, unless it has one.
    #[cold]
    pub(super) fn at(mut self, entry: usize) -> Self {
        self.0.entry.get_or_insert(entry);
        self
    }

    /// Sets the field that the error is about, unless it has one.
    #[cold]
    pub(super) fn in_field(mut self, field: &str) -> Self {
        self.0.field.get_or_insert_with(|| field.to_owned());
        self
    }
}

impl fmt::Display for PendingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for PendingError {}

impl serde::de::Error for PendingError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::mismatch(message.to_string())
    }

    fn missing_field(field: &'static str) -> Self {
        Self::mismatch(format!("no child fills the field `{field}`"))
    }
}

/// A tree does not fit a type. `Display` and `Debug` both show the line of the text, the rule and the field.
#[derive(Clone, PartialEq, Eq)]
pub struct DeserializeError(Box<Located>);

#[derive(Clone, PartialEq, Eq)]
struct Located {
    kind: DeserializeErrorKind,
    byte_span: Option<Range<usize>>,
    rule: RuleId,
    field: Option<String>,
    report: Report,
}

impl DeserializeError {
    /// Adds the position, the rule and the excerpt to an error that has reached the top.
    pub(super) fn new(error: PendingError, tree: &Syntax) -> Self {
        let Cause {
            kind,
            message,
            entry,
            field,
        } = *error.0;
        let (entry, input) = (entry.unwrap_or(0), &tree.input);
        let contains_entry = |&node: &usize| {
            tree.entries[node].kind() == EntryKind::Node && entry < tree.end_of(node)
        };
        let node = (0..=entry).rev().find(contains_entry).unwrap_or(0);
        let rule = RuleId(tree.entries[node].id());

        let spelled = input.grammar().rule(rule).to_string();
        let spelled: String = spelled.chars().take(MAX_RULE_CHARS).collect();
        let mut note = format!("in rule {}: {spelled}", rule.number());
        if let Some(field) = &field {
            note += &format!("\nfor the field `{field}`");
        }
        let span = tree.entries[entry].span();
        let width = tree.text_of(entry).map_or(1, |text| text.chars().count());
        let mut diagnostic = Diagnostic::error(message)
            .at(input.position(span.start))
            .with_width(width)
            .with_note(note);
        if matches!(kind, DeserializeErrorKind::Limit(_)) {
            let help = "raise the nesting limit and run on a stack to match, or use `try_fold`, which does not recurse";
            diagnostic = diagnostic.with_help(help);
        }
        Self(Box::new(Located {
            kind,
            byte_span: input.byte_span(span),
            rule,
            field,
            report: Report::new(&[diagnostic], input.source().as_ref()),
        }))
    }

    /// Creates the error that refuses the tree of a repaired input, at the token of the first edit.
    pub(super) fn of_repair(tree: &Syntax, token: usize) -> Self {
        let input = &tree.input;
        let diagnostic =
            Diagnostic::error("the input was repaired here, so its values would be a guess")
                .at(input.position(token))
                .with_help("`tree.root().deserialize_repaired()` takes it all the same");
        Self(Box::new(Located {
            kind: DeserializeErrorKind::Repaired,
            byte_span: input.byte_span(token..token),
            rule: RuleId(tree.entries[0].id()),
            field: None,
            report: Report::new(&[diagnostic], input.source().as_ref()),
        }))
    }

    /// Returns what went wrong.
    pub fn kind(&self) -> DeserializeErrorKind {
        self.0.kind
    }

    /// Returns the bytes of the text that do not fit.
    pub fn byte_span(&self) -> Option<Range<usize>> {
        self.0.byte_span.clone()
    }

    /// Returns the rule of the innermost node that holds them.
    pub fn rule(&self) -> RuleId {
        self.0.rule
    }

    /// Returns the innermost field of a struct that was being filled.
    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    /// Returns the message as a report, which can also be shown in colour.
    pub fn report(&self) -> &Report {
        &self.0.report
    }
}

impl fmt::Display for DeserializeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self.report(), f)
    }
}

impl fmt::Debug for DeserializeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for DeserializeError {}
