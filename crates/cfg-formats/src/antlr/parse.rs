//! A recursive-descent parser from the text of a `.g4` file to its [syntax tree](super::syntax).

use cfg_core::{GrammarError, Limits, Resource};

use super::scan::{Kind, Scanner, Token};
use super::syntax::{
    Alternative, Atom, Command, DEFAULT_MODE, Element, File, FileKind, Location, Name, Options,
    Quantifier, Rule, Suffix, is_token_name,
};

type Parsed<T> = Result<T, GrammarError>;

/// Parses a file. `number` is the file number for its positions.
pub(super) fn parse(text: &str, number: usize, limits: &Limits) -> Parsed<File> {
    let mut scanner = Scanner::new(text, number);
    let mut parser = Parser {
        token: scanner.next().map_err(|error| *error)?,
        scanner,
        limits,
        depth: 0,
        first_action: None,
    };
    let mut file = parser.heading()?;
    let mut mode = DEFAULT_MODE.to_owned();
    while parser.token.kind != Kind::End {
        parser.declaration(&mut file, &mut mode)?;
    }
    file.first_action = parser.first_action;
    Ok(file)
}

struct Parser<'t> {
    /// The scanner is positioned after `token`.
    scanner: Scanner<'t>,
    token: Token<'t>,
    limits: &'t Limits,
    /// How many groups and negations are open.
    depth: u64,
    first_action: Option<Location>,
}

/// Tokens.
impl<'t> Parser<'t> {
    fn advance(&mut self) -> Parsed<Token<'t>> {
        let next = self.scanner.next().map_err(|error| *error)?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    /// Returns whether the token after the current one is any of `signs`.
    fn is_followed_by(&self, signs: &[&str]) -> bool {
        (self.scanner.clone().next()).is_ok_and(|next| signs.contains(&next.text))
    }

    fn eat(&mut self, text: &str) -> Parsed<bool> {
        let is_there = self.token.text == text;
        if is_there {
            self.advance()?;
        }
        Ok(is_there)
    }

    fn unexpected(&self, wanted: &str) -> GrammarError {
        let found = match self.token.kind {
            Kind::End => "the end of the file".to_owned(),
            Kind::Code => "code".to_owned(),
            _ => format!("`{}`", self.token.text.lines().next().unwrap_or_default()),
        };
        let error = (self.token.at).error(format!("expected {wanted}, and found {found}"));
        match self.token.text {
            ":" => error.with_help("the rule before may lack its `;`").into(),
            _ => error.into(),
        }
    }

    fn expect(&mut self, sign: &str) -> Parsed<()> {
        match self.eat(sign)? {
            true => Ok(()),
            false => Err(self.unexpected(&format!("`{sign}`"))),
        }
    }

    fn take(&mut self, kind: Kind, wanted: &str) -> Parsed<Token<'t>> {
        match self.token.kind == kind {
            true => self.advance(),
            false => Err(self.unexpected(wanted)),
        }
    }

    fn name(&mut self) -> Parsed<Name> {
        let Token { text, at, .. } = self.take(Kind::Word, "a name")?;
        let text = text.to_owned();
        Ok(Name { text, at })
    }

    /// Skips the arguments in brackets, if there are any.
    fn skip_brackets(&mut self) -> Parsed<()> {
        if self.token.kind == Kind::Brackets && !self.scanner.is_in_lexer_rule {
            self.advance()?;
        }
        Ok(())
    }

    fn record_action(&mut self, code: Token<'_>) {
        if !code.inside().trim().is_empty() {
            self.first_action.get_or_insert(code.at);
        }
    }

    fn skip_action(&mut self) -> Parsed<()> {
        let code = self.take(Kind::Code, "code in braces")?;
        self.record_action(code);
        Ok(())
    }
}

/// Declarations.
impl Parser<'_> {
    fn heading(&mut self) -> Parsed<File> {
        let kind = match self.token.text {
            "lexer" => FileKind::Lexer,
            "parser" => FileKind::Parser,
            _ => FileKind::Combined,
        };
        if kind != FileKind::Combined {
            self.advance()?;
        }
        if !self.eat("grammar")? {
            return Err(self.unexpected("`grammar NAME;`, with which an ANTLR file starts"));
        }
        let name = self.name()?;
        self.expect(";")?;
        Ok(File {
            kind,
            name,
            options: Options::default(),
            imports: Vec::new(),
            declared_tokens: Vec::new(),
            modes: Vec::new(),
            parser_rules: Vec::new(),
            lexer_rules: Vec::new(),
            first_action: None,
        })
    }

    fn declaration(&mut self, file: &mut File, mode: &mut String) -> Parsed<()> {
        match self.token.text {
            "options" if self.is_followed_by(&["{"]) => self.options(&mut file.options)?,
            "tokens" if self.is_followed_by(&["{"]) => file.declared_tokens.extend(self.names()?),
            "channels" if self.is_followed_by(&["{"]) => drop(self.names()?),
            "@" => self.named_action()?,
            "import" if !self.is_followed_by(&[":"]) => self.imports(&mut file.imports)?,
            "mode" if !self.is_followed_by(&[":"]) => {
                self.advance()?;
                *mode = self.name()?.text;
                file.modes.push(mode.clone());
                self.expect(";")?;
            }
            _ => {
                let rule = self.rule(mode)?;
                match is_token_name(&rule.name.text) {
                    true => file.lexer_rules.push(rule),
                    false => file.parser_rules.push(rule),
                }
            }
        }
        Ok(())
    }

    fn imports(&mut self, imports: &mut Vec<Name>) -> Parsed<()> {
        while self.advance()?.text != ";" {
            let name = self.name()?;
            imports.push(if self.eat("=")? { self.name()? } else { name });
            if !matches!(self.token.text, "," | ";") {
                return Err(self.unexpected("`,` or `;`"));
            }
        }
        Ok(())
    }

    /// Parses a keyword followed by names in braces, as in `tokens { A, B }`.
    fn names(&mut self) -> Parsed<Vec<Name>> {
        self.advance()?;
        self.expect("{")?;
        let mut names = Vec::new();
        while !self.eat("}")? {
            names.push(self.name()?);
            if self.token.text != "}" {
                self.expect(",")?;
            }
        }
        Ok(names)
    }

    fn options(&mut self, options: &mut Options) -> Parsed<()> {
        self.advance()?;
        self.expect("{")?;
        while !self.eat("}")? {
            let name = self.name()?;
            self.expect("=")?;
            options.0.push((name.text, self.option_value()?));
            self.expect(";")?;
        }
        Ok(())
    }

    fn option_value(&mut self) -> Parsed<Name> {
        if matches!(self.token.kind, Kind::Literal | Kind::Code) {
            let token = self.advance()?;
            let text = token.inside().to_owned();
            return Ok(Name { text, at: token.at });
        }
        let mut value = self.name()?;
        while self.eat(".")? {
            value.text.extend([".", &self.name()?.text]);
        }
        Ok(value)
    }

    /// Parses `<a=b, c>`, if that comes next.
    fn element_options(&mut self) -> Parsed<Options> {
        let mut options = Options::default();
        if self.eat("<")? {
            while !self.eat(">")? {
                let name = self.option_value()?;
                if self.eat("=")? {
                    options.0.push((name.text, self.option_value()?));
                }
                if self.token.text != ">" {
                    self.expect(",")?;
                }
            }
        }
        Ok(options)
    }

    /// Skips `@name {…}` or `@scope::name {…}`.
    fn named_action(&mut self) -> Parsed<()> {
        self.advance()?;
        let mut name = self.name()?;
        if self.eat("::")? {
            name = self.name()?;
        }
        // A header holds only a package name and imports, which cannot change a result.
        match name.text == "header" {
            true => self.take(Kind::Code, "code in braces").map(drop),
            false => self.skip_action(),
        }
    }

    fn rule(&mut self, mode: &str) -> Parsed<Rule> {
        let mut is_fragment = false;
        while matches!(
            self.token.text,
            "fragment" | "public" | "private" | "protected"
        ) && !self.is_followed_by(&[":"])
        {
            is_fragment |= self.advance()?.text == "fragment";
        }
        if self.token.kind != Kind::Word {
            return Err(self.unexpected("a rule"));
        }
        self.scanner.is_in_lexer_rule = is_token_name(self.token.text);
        let name = self.name()?;
        let options = self.rule_heading()?;
        self.expect(":")?;
        let alternatives = self.alternatives()?;
        self.scanner.is_in_lexer_rule = false;
        self.expect(";")?;
        while matches!(self.token.text, "catch" | "finally") {
            self.advance()?;
            self.skip_brackets()?;
            self.skip_action()?;
        }
        Ok(Rule {
            name,
            is_fragment,
            mode: mode.to_owned(),
            options,
            alternatives,
        })
    }

    /// Parses what is between a rule's name and its colon. Everything but the options is code, and is skipped.
    fn rule_heading(&mut self) -> Parsed<Options> {
        let mut options = Options::default();
        loop {
            self.skip_brackets()?;
            match self.token.text {
                "returns" | "locals" => drop(self.advance()?),
                "throws" | "," => {
                    self.advance()?;
                    self.option_value()?;
                }
                "options" => self.options(&mut options)?,
                "@" => self.named_action()?,
                _ => return Ok(options),
            }
        }
    }
}

/// Right sides.
impl Parser<'_> {
    fn alternatives(&mut self) -> Parsed<Vec<Alternative>> {
        let mut alternatives = vec![self.alternative()?];
        while self.eat("|")? {
            alternatives.push(self.alternative()?);
        }
        Ok(alternatives)
    }

    fn alternative(&mut self) -> Parsed<Alternative> {
        let at = self.token.at;
        let options = self.element_options()?;
        let mut elements = Vec::new();
        while !matches!(self.token.text, "|" | ")" | ";" | "#" | "->" | ":" | "") {
            elements.extend(self.element()?);
        }
        let mut commands = Vec::new();
        if self.token.text == "->" {
            if !self.scanner.is_in_lexer_rule || self.depth > 0 {
                let error = (self.token.at).error("a command can only end a lexer rule");
                return Err(error.into());
            }
            self.advance()?;
            commands.push(self.command()?);
            while self.eat(",")? {
                commands.push(self.command()?);
            }
        }
        let label = match self.eat("#")? {
            true => Some(self.name()?.text),
            false => None,
        };
        Ok(Alternative {
            at,
            elements,
            label,
            is_right_associative: options
                .get("assoc")
                .is_some_and(|assoc| assoc.text == "right"),
            commands,
        })
    }

    fn command(&mut self) -> Parsed<Command> {
        let name = self.name()?;
        let mut argument = None;
        if self.eat("(")? {
            argument = Some(self.name()?);
            self.expect(")")?;
        }
        Ok(Command { name, argument })
    }

    /// Parses one element, or skips an action and returns `None`.
    fn element(&mut self) -> Parsed<Option<Element>> {
        let mut name = None;
        if self.token.kind == Kind::Word && self.is_followed_by(&["=", "+="]) {
            name = Some(self.name()?.text);
            self.advance()?;
        }
        let at = self.token.at;
        let (atom, suffix) = if self.token.kind == Kind::Code {
            let code = self.advance()?;
            if !self.eat("?")? {
                self.record_action(code);
                self.element_options()?;
                return Ok(None);
            }
            self.element_options()?;
            (Atom::Predicate, None)
        } else {
            (self.atom()?, self.suffix()?)
        };
        Ok(Some(Element {
            at,
            name,
            atom,
            suffix,
        }))
    }

    fn suffix(&mut self) -> Parsed<Option<Suffix>> {
        let count = match self.token.text {
            "?" => Quantifier::Optional,
            "*" => Quantifier::Any,
            "+" => Quantifier::Some,
            _ => return Ok(None),
        };
        self.advance()?;
        let is_greedy = !self.eat("?")?;
        Ok(Some(Suffix { count, is_greedy }))
    }

    fn atom(&mut self) -> Parsed<Atom> {
        let atom = match (self.token.kind, self.token.text) {
            (Kind::Word, _) => {
                let name = self.name()?.text;
                if !is_token_name(&name) {
                    self.skip_brackets()?;
                }
                Atom::Reference(name)
            }
            (Kind::Literal, _) => {
                let first = self.advance()?.text.to_owned();
                match self.eat("..")? {
                    true => Atom::Range(first, self.take(Kind::Literal, "a literal")?.text.into()),
                    false => Atom::Literal(first),
                }
            }
            (Kind::Brackets, _) => Atom::Set(self.advance()?.inside().to_owned()),
            (_, ".") => self.advance().map(|_| Atom::Wildcard)?,
            (_, "~" | "(") => return self.nested(),
            _ => return Err(self.unexpected("a name, a literal, `|` or `;`")),
        };
        self.element_options()?;
        Ok(atom)
    }

    /// Parses a group or a negation.
    fn nested(&mut self) -> Parsed<Atom> {
        debug_assert!(matches!(self.token.text, "~" | "("));
        self.depth += 1;
        self.limits.check(Resource::Nesting, self.depth)?;
        let atom = if self.advance()?.text == "~" {
            Atom::Not(Box::new(Element {
                at: self.token.at,
                name: None,
                atom: self.atom()?,
                suffix: None,
            }))
        } else {
            if matches!(self.token.text, "@" | ":")
                || (self.token.text == "options" && self.is_followed_by(&["{"]))
            {
                self.rule_heading()?;
                self.expect(":")?;
            }
            let alternatives = self.alternatives()?;
            self.expect(")")?;
            Atom::Group(alternatives)
        };
        self.depth -= 1;
        Ok(atom)
    }
}
