//! The syntax tree of a `.g4` file, without its embedded code.

use cfg_core::{Diagnostic, Position};

/// A position in a file, and a width in characters.
#[derive(Clone, Copy, Debug)]
pub(super) struct Location {
    pub position: Position,
    pub width: usize,
}

impl Location {
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        let error = Diagnostic::error(message);
        error.at(self.position).with_width(self.width)
    }

    pub fn warning(self, message: impl Into<String>) -> Diagnostic {
        let warning = Diagnostic::warning(message);
        warning.at(self.position).with_width(self.width)
    }
}

/// An error in a file. It is boxed to keep results small.
pub(super) type BoxedError = Box<Diagnostic>;

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    pub at: Location,
}

/// Whether a name is that of a token, and not of a parser rule.
pub(super) fn is_token_name(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FileKind {
    Combined,
    Lexer,
    Parser,
}

/// The mode in which ANTLR's lexer starts.
pub(super) const DEFAULT_MODE: &str = "DEFAULT_MODE";

#[derive(Debug)]
pub(super) struct File {
    pub kind: FileKind,
    pub name: Name,
    pub options: Options,
    pub imports: Vec<Name>,
    /// The names in `tokens { … }`.
    pub declared_tokens: Vec<Name>,
    /// The names after `mode`, in order.
    pub modes: Vec<String>,
    pub parser_rules: Vec<Rule>,
    pub lexer_rules: Vec<Rule>,
    /// The first non-empty action. Predicates do not count.
    pub first_action: Option<Location>,
}

/// The names and values of `options { … }`, or of `<…>`.
#[derive(Debug, Default)]
pub(super) struct Options(pub Vec<(String, Name)>);

impl Options {
    pub fn get(&self, option: &str) -> Option<&Name> {
        let found = self.0.iter().rfind(|(name, _)| name == option);
        found.map(|(_, value)| value)
    }

    pub fn ignores_case(&self) -> Option<bool> {
        self.get("caseInsensitive")
            .map(|value| value.text == "true")
    }
}

#[derive(Debug)]
pub(super) struct Rule {
    pub name: Name,
    pub is_fragment: bool,
    pub mode: String,
    pub options: Options,
    pub alternatives: Vec<Alternative>,
}

#[derive(Debug)]
pub(super) struct Alternative {
    pub at: Location,
    pub elements: Vec<Element>,
    pub label: Option<String>,
    pub is_right_associative: bool,
    pub commands: Vec<Command>,
}

/// What follows `->` in a lexer rule.
#[derive(Debug)]
pub(super) struct Command {
    pub name: Name,
    pub argument: Option<Name>,
}

#[derive(Debug)]
pub(super) struct Element {
    pub at: Location,
    /// The label before `=` or `+=`.
    pub name: Option<String>,
    pub atom: Atom,
    pub suffix: Option<Suffix>,
}

#[derive(Debug)]
pub(super) enum Atom {
    /// A rule or a token, `EOF` among them.
    Reference(String),
    /// The source text, with its quotes and escapes.
    Literal(String),
    /// `'a'..'z'`, each with its quotes.
    Range(String, String),
    /// The text between the brackets of `[a-z]`.
    Set(String),
    Wildcard,
    Not(Box<Element>),
    Group(Vec<Alternative>),
    /// `{…}?`
    Predicate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantifier {
    /// `?`
    Optional,
    /// `*`
    Any,
    /// `+`
    Some,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Suffix {
    pub count: Quantifier,
    pub is_greedy: bool,
}

impl Suffix {
    pub fn spelling(self) -> &'static str {
        let lazy = match self.count {
            Quantifier::Optional => "??",
            Quantifier::Any => "*?",
            Quantifier::Some => "+?",
        };
        if self.is_greedy { &lazy[..1] } else { lazy }
    }
}

impl Element {
    /// Returns whether the element is just this name, with no suffix.
    pub fn is_reference_to(&self, name: &str) -> bool {
        self.suffix.is_none() && matches!(&self.atom, Atom::Reference(own) if own == name)
    }

    /// Returns the single characters, sets or tokens that this element excludes when it follows a `~`.
    pub fn members(&self) -> Result<Vec<&Self>, BoxedError> {
        let (mut members, mut pending) = (Vec::new(), vec![self]);
        while let Some(element) = pending.pop() {
            let not_single = || {
                let error = element
                    .at
                    .error("`~` takes only single characters or tokens");
                Box::new(error.with_help("write them as ~(A | B)"))
            };
            match &element.atom {
                _ if element.suffix.is_some() => return Err(not_single()),
                Atom::Group(alternatives) => {
                    for alternative in alternatives {
                        let [only] = &alternative.elements[..] else {
                            return Err(not_single());
                        };
                        pending.push(only);
                    }
                }
                Atom::Wildcard | Atom::Not(_) | Atom::Predicate => return Err(not_single()),
                _ => members.push(element),
            }
        }
        Ok(members)
    }
}

/// Returns every element of some alternatives, at any depth, in source order.
pub(super) fn all_elements(alternatives: &[Alternative]) -> impl Iterator<Item = &Element> {
    fn backward(alternatives: &[Alternative]) -> impl Iterator<Item = &Element> {
        alternatives
            .iter()
            .flat_map(|alternative| &alternative.elements)
            .rev()
    }
    let mut pending: Vec<&Element> = backward(alternatives).collect();
    std::iter::from_fn(move || {
        let element = pending.pop()?;
        match &element.atom {
            Atom::Not(inner) => pending.push(inner),
            Atom::Group(inner) => pending.extend(backward(inner)),
            _ => {}
        }
        Some(element)
    })
}
