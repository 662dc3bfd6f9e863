//! One file, as it is written.

use cfg_core::{Diagnostic, Position};

use super::literal::Pattern;
use crate::report::Report;

/// Expressions are walked by recursion, so their brackets may nest only this deep.
const DEEPEST: usize = 100;

/// Where something is written, and in how many characters.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub position: Option<Position>,
    width: usize,
}

impl Place {
    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        let error = Diagnostic::error(message).at(self.position);
        error.with_width(self.width.max(1))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub text: String,
    /// It is written in capitals. An import may put any letters before those.
    pub is_terminal: bool,
    /// It is written with an underscore first, whatever an import makes of it.
    pub has_underscore: bool,
    pub place: Place,
}

/// Lark numbers anonymous terminals by their depth in its own syntax tree, so this one has the same levels, even where
/// a choice or a sequence has only one part.
#[derive(Clone, Debug)]
pub(super) enum Expr {
    Choice(Vec<Expr>),
    Alias(Box<Expr>, Name),
    Sequence(Vec<Expr>),
    Repeat(Box<Expr>, Operator),
    /// `[…]`
    Maybe(Box<Expr>),
    Name(Name),
    Literal(Pattern, Place),
    /// A template with its arguments.
    Use(Name, Vec<Expr>),
    /// A terminal within a terminal, once its name is resolved: an index among the bodies of terminals.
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
    /// Each name there, and what it is called here.
    pub names: Vec<(String, String)>,
    pub place: Place,
}

#[derive(Debug)]
pub(super) enum Statement {
    Define(Head, Expr),
    Override(Head, Expr),
    Extend(Head, Expr),
    Ignore(Expr, Place),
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

    /// Visits every expression in it, each before its parts.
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
    /// The text from the next word or line end on.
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

    fn place(&self, start: usize, end: usize) -> Place {
        let written = self.report.text[start..end].chars();
        Place {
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
            (self.place(self.at, self.at)).error(format!("expected {what}, and found {found}"));
        match self.rest().starts_with(['\'', '“', '‘']) {
            true => error.with_help("a string stands in straight double quotes"),
            false => error,
        }
    }

    fn statement(&mut self) -> Result<Statement, Diagnostic> {
        let start = self.at;
        if self.eat("%ignore") {
            let place = self.place(start, self.at);
            Ok(Statement::Ignore(self.choice()?, place))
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
                .place(start, self.at)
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
        let place = self.place(start, self.at);
        let names = if self.eat("(") {
            let names = self.list(",", Self::name)?.into_iter();
            self.expect(")")?;
            names.map(|name| (name.text.clone(), name.text)).collect()
        } else {
            let name = path.pop().filter(|_| !path.is_empty()).ok_or_else(|| {
                (place.error("this imports nothing"))
                    .with_help("name a grammar and a symbol, as in common.WS")
            })?;
            let alias = self.eat("->").then(|| self.name()).transpose()?;
            vec![(name.clone(), alias.map_or(name, |alias| alias.text))]
        };
        Ok(Import {
            is_relative,
            path,
            names,
            place,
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
                .place
                .error("only a rule can have `?` or `!` before it"));
        }
        if name.has_underscore && is_collapsible {
            let message = format!("`{}` is always inlined, so it can have no `?`", name.text);
            return Err(name.place.error(message));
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
            (self.place(self.at - length, self.at))
                .error(format!("this is out of range for {what}"))
        })
    }

    fn try_name(&mut self) -> Option<Name> {
        let rest = self.rest();
        let letters = rest.strip_prefix('_').unwrap_or(rest);
        let first = letters.chars().next().filter(char::is_ascii_alphabetic)?;
        let is_terminal = first.is_ascii_uppercase();
        let goes_on = |c: char| match c {
            '_' | '0'..='9' => true,
            _ => c.is_ascii_alphabetic() && c.is_ascii_uppercase() == is_terminal,
        };
        let length = rest.len() - letters.trim_start_matches(goes_on).len();
        self.at += length;
        Some(Name {
            text: rest[..length].to_owned(),
            is_terminal,
            has_underscore: rest.starts_with('_'),
            place: self.place(self.at - length, self.at),
        })
    }

    fn name(&mut self) -> Result<Name, Diagnostic> {
        self.try_name().ok_or_else(|| self.expected("a name"))
    }

    fn rule_name(&mut self) -> Result<Name, Diagnostic> {
        let name = self.name()?;
        match name.is_terminal {
            true => Err(name.place.error("this name must be in small letters")),
            false => Ok(name),
        }
    }

    /// A bar, which may stand at the start of a later line.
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
        let least: u32 = self.number("a count")?;
        let most: Option<u32> = self.eat("..").then(|| self.number("a count")).transpose()?;
        if most.is_some_and(|most| most < least) {
            return Err(self
                .place(start, self.at)
                .error("this range of counts runs backwards"));
        }
        Ok(Some(Operator::Times(least.into(), most.map(u64::from))))
    }

    /// What stands between a bracket that has been read and `close`.
    fn enclosed<T>(
        &mut self,
        close: &str,
        inside: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        if self.depth == DEEPEST {
            let message = format!("the brackets nest more than {DEEPEST} deep");
            return Err(self.place(self.at - 1, self.at).error(message));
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
            Pattern::of_regex(inside, flags)
        } else if self.rest().starts_with('"') {
            let (inside, flags) = self.delimited('"', "i")?;
            let end = self.at;
            if !self.eat("..") {
                self.at = end;
                Pattern::of_string(inside, flags)
            } else if self.rest().starts_with('"') {
                Pattern::of_range(inside, self.delimited('"', "")?.0)
            } else {
                return Err(self.expected("the string that ends the range"));
            }
        } else {
            return Ok(None);
        };
        let place = self.place(start, self.at);
        let pattern = pattern.map_err(|cause| place.error(cause))?;
        Ok(Some(Expr::Literal(pattern, place)))
    }

    /// The inside of a string or a regular expression, and the flags after it.
    fn delimited(&mut self, mark: char, letters: &str) -> Result<(&'t str, &'t str), Diagnostic> {
        let after_mark = &self.rest()[1..];
        let mut characters = after_mark.char_indices();
        let length = loop {
            match characters.next() {
                Some((offset, found)) if found == mark => break offset,
                Some((_, '\\')) => _ = characters.next(),
                Some((_, other)) if other != '\n' || mark == '/' => {}
                _ => {
                    let place = self.place(self.at, self.at + 1);
                    return Err(place.error(format!("this `{mark}` is never closed")));
                }
            }
        };
        let after = &after_mark[length + 1..];
        let flags = after.len() - after.trim_start_matches(|c| letters.contains(c)).len();
        let flags = if mark == '"' { flags.min(1) } else { flags };
        self.at += length + 2 + flags;
        Ok((&after_mark[..length], &after[..flags]))
    }
}
