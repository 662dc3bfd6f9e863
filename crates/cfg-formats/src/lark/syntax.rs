//! The syntax tree of one Lark file, and its recursive-descent parser.

use cfg_core::{Diagnostic, Position};

use super::literal::Pattern;
use crate::report::Report;

/// Expressions are walked recursively, so their brackets may nest only this deep.
const MAX_DEPTH: usize = 100;

/// A position in a file, and a width in characters.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Location {
    pub position: Option<Position>,
    width: usize,
}

impl Location {
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        let error = Diagnostic::error(message).at(self.position);
        error.with_width(self.width.max(1))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    /// Whether it is written in capitals. The text cannot tell, since an import may add any prefix.
    pub is_terminal: bool,
    /// Whether it is written with a leading underscore, whatever an import renames it to.
    pub has_underscore: bool,
    pub location: Location,
}

/// An expression. Lark numbers anonymous terminals by their depth in its own syntax tree, so this tree has the same
/// depths, even where a choice or a sequence has only one part.
#[derive(Clone, Debug)]
pub(super) enum Expr {
    Choice(Vec<Expr>),
    Alias(Box<Expr>, Name),
    Sequence(Vec<Expr>),
    Repeat(Box<Expr>, Operator),
    /// `[…]`
    Maybe(Box<Expr>),
    Name(Name),
    Literal(Pattern, Location),
    /// A template with its arguments.
    Use(Name, Vec<Expr>),
    /// A resolved use of a terminal inside another terminal, as an index into the bodies of the definitions.
    Body(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Optional,
    Star,
    Plus,
    /// `~n`, or `~n..m`.
    Times(u64, Option<u64>),
}

#[derive(Clone, Debug)]
pub(super) struct Head {
    pub name: Name,
    pub parameters: Vec<String>,
    pub priority: Option<i32>,
    /// `?rule`
    pub is_collapsible: bool,
    /// `!rule`
    pub keeps_all_tokens: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Import {
    pub is_relative: bool,
    pub path: Vec<String>,
    /// Each name in the imported file, with its name in the importer.
    pub names: Vec<(String, String)>,
    pub location: Location,
}

#[derive(Debug)]
pub(super) enum Statement {
    Define(Head, Expr),
    Override(Head, Expr),
    Extend(Head, Expr),
    Ignore(Expr, Location),
    Declare(Vec<Name>),
    Import(Import),
}

impl Head {
    pub fn plain(name: Name) -> Self {
        Self {
            name,
            parameters: Vec::new(),
            priority: None,
            is_collapsible: false,
            keeps_all_tokens: false,
        }
    }
}

impl Expr {
    pub fn parts_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Choice(parts) | Self::Sequence(parts) | Self::Use(_, parts) => parts,
            Self::Alias(part, _) | Self::Repeat(part, _) | Self::Maybe(part) => {
                std::slice::from_mut(part)
            }
            Self::Name(_) | Self::Literal(..) | Self::Body(_) => &mut [],
        }
    }

    /// Visits this expression and all its subexpressions, in preorder.
    pub fn visit(&mut self, visitor: &mut impl FnMut(&mut Expr)) {
        visitor(self);
        for part in self.parts_mut() {
            part.visit(visitor);
        }
    }
}

pub(super) fn parse(report: &Report<'_>) -> Result<Vec<Statement>, Diagnostic> {
    let mut parser = Parser {
        report,
        at: 0,
        depth: 0,
    };
    let mut statements = Vec::new();
    loop {
        while parser.eat("\n") {}
        if parser.rest().is_empty() {
            return Ok(statements);
        }
        statements.push(parser.statement()?);
        if !parser.eat("\n") && !parser.rest().is_empty() {
            return Err(parser.expected("`|` or the end of the line"));
        }
    }
}

struct Parser<'r, 't> {
    report: &'r Report<'t>,
    at: usize,
    depth: usize,
}

impl<'t> Parser<'_, 't> {
    /// Skips blanks, comments and line continuations, but not line ends. Returns the remaining text.
    fn rest(&mut self) -> &'t str {
        let text = self.report.text;
        loop {
            let rest = text[self.at..].trim_start_matches(|c: char| c.is_whitespace() && c != '\n');
            let continued = (rest.strip_prefix('\\'))
                .and_then(|after| after.trim_start_matches([' ', '\t']).strip_prefix('\n'));
            let after = match continued {
                None if rest.starts_with('#') || rest.starts_with("//") => {
                    &rest[rest.find('\n').unwrap_or(rest.len())..]
                }
                other => other.unwrap_or(rest),
            };
            self.at = text.len() - after.len();
            if after.len() == rest.len() {
                return rest;
            }
        }
    }

    fn eat(&mut self, sign: &str) -> bool {
        let is_there = self.rest().starts_with(sign);
        self.at += if is_there { sign.len() } else { 0 };
        is_there
    }

    fn expect(&mut self, sign: &str) -> Result<(), Diagnostic> {
        match self.eat(sign) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{sign}`"))),
        }
    }

    fn location(&self, start: usize, end: usize) -> Location {
        let written = self.report.text[start..end].chars();
        Location {
            position: self.report.position(&(start..end.max(1))),
            width: written.take_while(|&c| c != '\n').count(),
        }
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let found = match self.rest().chars().next() {
            None | Some('\n') => "the end of the line".into(),
            Some(character) => format!("`{}`", crate::report::shown(character)),
        };
        let error =
            (self.location(self.at, self.at)).error(format!("expected {what}, and found {found}"));
        match self.rest().starts_with(['\'', '“', '‘']) {
            true => error.with_help("a string stands in straight double quotes"),
            false => error,
        }
    }

    fn statement(&mut self) -> Result<Statement, Diagnostic> {
        let start = self.at;
        if self.eat("%ignore") {
            let location = self.location(start, self.at);
            Ok(Statement::Ignore(self.choice()?, location))
        } else if self.eat("%import") {
            self.import().map(Statement::Import)
        } else if self.eat("%declare") {
            let mut names = vec![self.name()?];
            names.extend(std::iter::from_fn(|| self.try_name()));
            Ok(Statement::Declare(names))
        } else if self.eat("%override") {
            Ok(Statement::Override(self.head()?, self.choice()?))
        } else if self.eat("%extend") {
            Ok(Statement::Extend(self.head()?, self.choice()?))
        } else if self.eat("%") {
            let error = self
                .location(start, self.at)
                .error("Lark has no such directive");
            Err(error.with_help("there are %ignore, %import, %declare, %override and %extend"))
        } else {
            Ok(Statement::Define(self.head()?, self.choice()?))
        }
    }

    fn import(&mut self) -> Result<Import, Diagnostic> {
        self.rest();
        let start = self.at;
        let is_relative = self.eat(".");
        let mut path = self.list(".", |parser| Ok(parser.name()?.text))?;
        let location = self.location(start, self.at);
        let names = if self.eat("(") {
            let names = self.list(",", Self::name)?.into_iter();
            self.expect(")")?;
            names.map(|name| (name.text.clone(), name.text)).collect()
        } else {
            let name = path.pop().filter(|_| !path.is_empty()).ok_or_else(|| {
                (location.error("this imports nothing"))
                    .with_help("name a grammar and a symbol, as in common.WS")
            })?;
            let alias = self.eat("->").then(|| self.name()).transpose()?;
            vec![(name.clone(), alias.map_or(name, |alias| alias.text))]
        };
        Ok(Import {
            is_relative,
            path,
            names,
            location,
        })
    }

    fn list<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn head(&mut self) -> Result<Head, Diagnostic> {
        let keeps_all_tokens = self.eat("!");
        let is_collapsible = self.eat("?");
        let mut head = Head {
            keeps_all_tokens: keeps_all_tokens || self.eat("!"),
            is_collapsible,
            ..Head::plain(self.name()?)
        };
        let name = &head.name;
        if name.is_terminal && (head.keeps_all_tokens || is_collapsible) {
            return Err(name
                .location
                .error("only a rule can have `?` or `!` before it"));
        }
        if name.has_underscore && is_collapsible {
            let message = format!("`{}` is always inlined, so it can have no `?`", name.text);
            return Err(name.location.error(message));
        }
        if !name.is_terminal && self.eat("{") {
            head.parameters = self.list(",", |parser| Ok(parser.rule_name()?.text))?;
            self.expect("}")?;
        }
        if self.eat(".") {
            head.priority = Some(self.number("a priority")?);
        }
        let help = "a rule's name is all in small letters, and a terminal's all in capitals";
        match self.expect(":") {
            Err(error) if self.try_name().is_some() => Err(error.with_help(help)),
            outcome => outcome.map(|()| head),
        }
    }

    fn number<T: std::str::FromStr>(&mut self, what: &str) -> Result<T, Diagnostic> {
        let rest = self.rest();
        let digits = rest.strip_prefix(['+', '-']).unwrap_or(rest);
        let length = rest.len()
            - digits
                .trim_start_matches(|c: char| c.is_ascii_digit())
                .len();
        if length == 0 {
            return Err(self.expected(what));
        }
        self.at += length;
        rest[..length].parse().map_err(|_| {
            (self.location(self.at - length, self.at))
                .error(format!("this is out of range for {what}"))
        })
    }

    fn try_name(&mut self) -> Option<Name> {
        let rest = self.rest();
        let letters = rest.strip_prefix('_').unwrap_or(rest);
        let first = letters.chars().next().filter(char::is_ascii_alphabetic)?;
        let is_terminal = first.is_ascii_uppercase();
        let continues_name = |c: char| match c {
            '_' | '0'..='9' => true,
            _ => c.is_ascii_alphabetic() && c.is_ascii_uppercase() == is_terminal,
        };
        let length = rest.len() - letters.trim_start_matches(continues_name).len();
        self.at += length;
        Some(Name {
            text: rest[..length].to_owned(),
            is_terminal,
            has_underscore: rest.starts_with('_'),
            location: self.location(self.at - length, self.at),
        })
    }

    fn name(&mut self) -> Result<Name, Diagnostic> {
        self.try_name().ok_or_else(|| self.expected("a name"))
    }

    fn rule_name(&mut self) -> Result<Name, Diagnostic> {
        let name = self.name()?;
        match name.is_terminal {
            true => Err(name.location.error("this name must be in small letters")),
            false => Ok(name),
        }
    }

    /// Consumes a `|`, which may be at the start of a later line.
    fn eat_bar(&mut self) -> bool {
        let before = self.at;
        while self.eat("\n") {}
        let is_there = self.eat("|");
        self.at = if is_there { self.at } else { before };
        is_there
    }

    fn choice(&mut self) -> Result<Expr, Diagnostic> {
        let mut alternatives = Vec::new();
        while alternatives.is_empty() || self.eat_bar() {
            let mut items = Vec::new();
            while let Some(atom) = self.atom()? {
                items.push(match self.operator()? {
                    Some(operator) => Expr::Repeat(Box::new(atom), operator),
                    None => atom,
                });
            }
            alternatives.push(match self.eat("->") {
                true => Expr::Alias(Box::new(Expr::Sequence(items)), self.rule_name()?),
                false => Expr::Sequence(items),
            });
        }
        Ok(Expr::Choice(alternatives))
    }

    fn operator(&mut self) -> Result<Option<Operator>, Diagnostic> {
        let signs = [
            ("?", Operator::Optional),
            ("*", Operator::Star),
            ("+", Operator::Plus),
        ];
        if let Some((_, operator)) = signs.into_iter().find(|(sign, _)| self.eat(sign)) {
            return Ok(Some(operator));
        }
        let start = self.at;
        if !self.eat("~") {
            return Ok(None);
        }
        let min: u32 = self.number("a count")?;
        let max: Option<u32> = self.eat("..").then(|| self.number("a count")).transpose()?;
        if max.is_some_and(|max| max < min) {
            return Err(self
                .location(start, self.at)
                .error("this range of counts runs backwards"));
        }
        Ok(Some(Operator::Times(min.into(), max.map(u64::from))))
    }

    /// Parses the inside of a bracket that has just been consumed, and then `close`.
    fn enclosed<T>(
        &mut self,
        close: &str,
        inside: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        if self.depth == MAX_DEPTH {
            let message = format!("the brackets nest more than {MAX_DEPTH} deep");
            return Err(self.location(self.at - 1, self.at).error(message));
        }
        self.depth += 1;
        let inner = inside(self)?;
        self.depth -= 1;
        self.expect(close).map(|()| inner)
    }

    fn atom(&mut self) -> Result<Option<Expr>, Diagnostic> {
        if self.eat("(") {
            self.enclosed(")", Self::choice).map(Some)
        } else if self.eat("[") {
            Ok(Some(Expr::Maybe(Box::new(
                self.enclosed("]", Self::choice)?,
            ))))
        } else {
            self.value()
        }
    }

    fn value(&mut self) -> Result<Option<Expr>, Diagnostic> {
        if let Some(name) = self.try_name() {
            if name.is_terminal || !self.eat("{") {
                return Ok(Some(Expr::Name(name)));
            }
            let argument = |parser: &mut Self| {
                parser
                    .value()?
                    .ok_or_else(|| parser.expected("an argument"))
            };
            let arguments = self.enclosed("}", |parser| parser.list(",", argument))?;
            return Ok(Some(Expr::Use(name, arguments)));
        }
        let start = self.at;
        let pattern = if self.rest().starts_with('/') {
            let (inside, flags) = self.delimited('/', "imslux")?;
            Pattern::from_regex(inside, flags)
        } else if self.rest().starts_with('"') {
            let (inside, flags) = self.delimited('"', "i")?;
            let end = self.at;
            if !self.eat("..") {
                self.at = end;
                Pattern::from_string(inside, flags)
            } else if self.rest().starts_with('"') {
                Pattern::from_range(inside, self.delimited('"', "")?.0)
            } else {
                return Err(self.expected("the string that ends the range"));
            }
        } else {
            return Ok(None);
        };
        let location = self.location(start, self.at);
        let pattern = pattern.map_err(|cause| location.error(cause))?;
        Ok(Some(Expr::Literal(pattern, location)))
    }

    /// Consumes a string or a regular expression. Returns the text between its delimiters, and the flags after it.
    fn delimited(
        &mut self,
        delimiter: char,
        letters: &str,
    ) -> Result<(&'t str, &'t str), Diagnostic> {
        debug_assert!(self.report.text[self.at..].starts_with(delimiter));
        let after_mark = &self.rest()[1..];
        let mut characters = after_mark.char_indices();
        let length = loop {
            match characters.next() {
                Some((offset, found)) if found == delimiter => break offset,
                Some((_, '\\')) => _ = characters.next(),
                Some((_, other)) if other != '\n' || delimiter == '/' => {}
                _ => {
                    let location = self.location(self.at, self.at + 1);
                    return Err(location.error(format!("this `{delimiter}` is never closed")));
                }
            }
        };
        let after = &after_mark[length + 1..];
        let flags = after.len() - after.trim_start_matches(|c| letters.contains(c)).len();
        let flags = if delimiter == '"' {
            flags.min(1)
        } else {
            flags
        };
        self.at += length + 2 + flags;
        Ok((&after_mark[..length], &after[..flags]))
    }
}
