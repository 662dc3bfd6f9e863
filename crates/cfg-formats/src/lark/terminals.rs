//! The pattern and the name of every terminal, including the anonymous ones that are written inside rules.

use std::cmp::Reverse;
use std::collections::HashMap;

use cfg_core::Diagnostic;
use cfg_core::internal::CompactSort;

use super::definitions::Definitions;
use super::literal::Pattern;
use super::options::LarkOptions;
use super::regex::{Translated, translate};
use super::syntax::{Expr, Location, Operator};

/// Each terminal can be twice as long as the one before, so a few lines could make a pattern of any length.
const MAX_PATTERN_BYTES: usize = 1 << 20;
/// A terminal holds a copy of each terminal that it uses, so many short lines could take any amount of memory.
const MAX_COPIED_BYTES: usize = 16 << 20;
/// The limit on the depth of an expression, including the terminals that it uses.
const MAX_DEPTH: usize = 400;

/// Lark's names for the anonymous terminals of these punctuation characters, as pairs of character and name.
const SIGNS: &str = ". DOT , COMMA : COLON ; SEMICOLON + PLUS - MINUS * STAR / SLASH \\ BACKSLASH | VBAR ? QMARK \
                     ! BANG @ AT # HASH $ DOLLAR % PERCENT ^ CIRCUMFLEX & AMPERSAND _ UNDERSCORE < LESSTHAN \
                     > MORETHAN = EQUAL \" DBLQUOTE ' QUOTE ` BACKQUOTE ~ TILDE ( LPAR ) RPAR { LBRACE } RBRACE \
                     [ LSQB ] RSQB";
const BLANKS: [(&str, &str); 4] = [
    ("\n", "NEWLINE"),
    ("\r\n", "CRLF"),
    ("\t", "TAB"),
    (" ", "SPACE"),
];

#[derive(Debug)]
pub(super) struct Terminal {
    pub name: String,
    pub pattern: Pattern,
    pub priority: i32,
    pub is_anonymous: bool,
    pub is_ignored: bool,
    pub location: Location,
}

#[derive(Debug, Default)]
pub(super) struct Terminals {
    /// The terminals that have a pattern.
    pub all: Vec<Terminal>,
    by_name: HashMap<String, usize>,
    by_pattern: HashMap<Pattern, usize>,
    /// The number of terminals named `__ANON_n` so far.
    numbered: usize,
}

impl Terminals {
    /// Builds the patterns of the named terminals.
    pub fn new(definitions: &Definitions, options: &LarkOptions) -> Result<Self, Diagnostic> {
        let mut terminals = Self::default();
        let mut joiner = Joiner {
            bodies: &definitions.bodies,
            known: HashMap::new(),
            copied_bytes: 0,
            options,
            location: Location::default(),
        };
        for definition in definitions
            .all
            .iter()
            .filter(|definition| definition.head.name.is_terminal)
        {
            let Some(body) = definition.body else {
                continue;
            };
            let name = &definition.head.name;
            joiner.location = name.location;
            terminals.add(Terminal {
                name: name.text.clone(),
                pattern: joiner.body(body, 0)?,
                priority: options.priority(definition.head.priority).unwrap_or(0),
                is_anonymous: false,
                is_ignored: false,
                location: name.location,
            });
        }
        for name in &definitions.ignored {
            let index = terminals
                .by_name
                .get(&name.text)
                .ok_or_else(|| definitions.undefined(name))?;
            terminals.all[*index].is_ignored = true;
        }
        Ok(terminals)
    }

    fn add(&mut self, terminal: Terminal) {
        self.by_name.insert(terminal.name.clone(), self.all.len());
        self.by_pattern
            .insert(terminal.pattern.clone(), self.all.len());
        self.all.push(terminal);
    }

    /// Returns the terminal name for a literal in a rule: that of a terminal with the same pattern, or else a new one.
    pub fn name_of(&mut self, pattern: &Pattern, location: Location) -> String {
        if let Some(&index) = self.by_pattern.get(pattern) {
            return self.all[index].name.clone();
        }
        let readable = readable_name(pattern).filter(|name| !self.by_name.contains_key(name));
        let name = readable.unwrap_or_else(|| {
            self.numbered += 1;
            format!("__ANON_{}", self.numbered - 1)
        });
        self.add(Terminal {
            name: name.clone(),
            pattern: pattern.clone(),
            priority: 0,
            is_anonymous: true,
            is_ignored: false,
            location,
        });
        name
    }
}

/// Returns the readable name that Lark gives to an anonymous string, such as `PLUS` or `IF`, if it has one.
fn readable_name(pattern: &Pattern) -> Option<String> {
    let text = Some(pattern.value.as_str()).filter(|_| pattern.is_string)?;
    let mut words = SIGNS.split(' ');
    let mut named = std::iter::from_fn(|| words.next().zip(words.next())).chain(BLANKS);
    if let Some((_, name)) = named.find(|(sign, _)| *sign == text) {
        return Some(name.to_owned());
    }
    let is_letter = |c: char| c == '_' || c.is_alphabetic();
    let is_word =
        text.starts_with(is_letter) && text.chars().all(|c| is_letter(c) || c.is_numeric());
    is_word.then(|| text.to_uppercase())
}

/// Translates a pattern to the lexer's syntax. `owner` is the name of its terminal.
pub(super) fn translated(
    pattern: &Pattern,
    owner: &str,
    location: Location,
    options: &LarkOptions,
) -> Result<Translated, Diagnostic> {
    translate(
        &pattern.to_regex(),
        owner,
        &options.global_flags,
        options.uses_regex_module,
    )
    .map_err(|cause| location.error(format!("this is not a regular expression: {cause}")))
}

/// Joins the parts of terminals into patterns.
struct Joiner<'a> {
    bodies: &'a [Expr],
    /// The pattern of each body. It is `None` while that body is being joined, which detects recursion.
    known: HashMap<usize, Option<Pattern>>,
    copied_bytes: usize,
    options: &'a LarkOptions,
    /// The location of the terminal being joined, for errors.
    location: Location,
}

impl Joiner<'_> {
    fn pattern(&mut self, expr: &Expr, depth: usize) -> Result<Pattern, Diagnostic> {
        if depth > MAX_DEPTH {
            return Err(self.location.error("this terminal's parts nest too deep"));
        }
        match expr {
            Expr::Literal(pattern, _) => Ok(pattern.clone()),
            Expr::Body(body) => {
                let pattern = self.body(*body, depth)?;
                self.copied_bytes += pattern.value.len();
                if self.copied_bytes > MAX_COPIED_BYTES {
                    return Err(self.location.error(format!(
                        "the terminals within terminals are over {MAX_COPIED_BYTES} bytes long in all"
                    )));
                }
                Ok(pattern)
            }
            Expr::Choice(parts) | Expr::Sequence(parts) if parts.len() == 1 => {
                self.pattern(&parts[0], depth + 1)
            }
            Expr::Sequence(parts) => Ok(joined(&self.parts(parts, depth)?, ["", "", ""])),
            Expr::Choice(parts) => {
                let parts = self.parts(parts, depth)?;
                Ok(joined(&self.widest_first(parts)?, ["(?:", "|", ")"]))
            }
            Expr::Maybe(part) => Ok(repeated(self.pattern(part, depth + 1)?, Operator::Optional)),
            Expr::Repeat(part, operator) => Ok(repeated(self.pattern(part, depth + 1)?, *operator)),
            Expr::Name(name) | Expr::Use(name, _) | Expr::Alias(_, name) => {
                Err(name.location.error("a terminal cannot hold this"))
            }
        }
    }

    fn body(&mut self, body: usize, depth: usize) -> Result<Pattern, Diagnostic> {
        if let Some(known) = self.known.get(&body) {
            let error = || {
                self.location
                    .error("this terminal uses a terminal that is recursive")
            };
            return known
                .clone()
                .ok_or_else(|| error().with_help("only a rule may be recursive"));
        }
        self.known.insert(body, None);
        let pattern = self.pattern(&self.bodies[body], depth + 1)?;
        self.known.insert(body, Some(pattern.clone()));
        Ok(pattern)
    }

    fn parts(&mut self, parts: &[Expr], depth: usize) -> Result<Vec<Pattern>, Diagnostic> {
        let (mut patterns, mut length) = (Vec::new(), 0);
        for part in parts {
            let pattern = self.pattern(part, depth + 1)?;
            length += pattern.value.len();
            if length > MAX_PATTERN_BYTES {
                let message =
                    format!("this terminal's pattern is over {MAX_PATTERN_BYTES} bytes long");
                return Err(self.location.error(message));
            }
            patterns.push(pattern);
        }
        Ok(patterns)
    }

    /// Python takes the first alternative that matches, so Lark puts the widest first.
    fn widest_first(&self, parts: Vec<Pattern>) -> Result<Vec<Pattern>, Diagnostic> {
        let mut keyed = Vec::new();
        for part in parts {
            let width = translated(&part, "", self.location, self.options)?.width;
            keyed.push((Reverse((width.max, width.min, part.length())), part));
        }
        keyed.compact_sort_by_key(|&(key, _)| key);
        Ok(keyed.into_iter().map(|(_, part)| part).collect())
    }
}

/// Concatenates patterns as text, as Lark does. So a `|` inside one part splits the whole sequence.
fn joined(parts: &[Pattern], [before, between, after]: [&str; 3]) -> Pattern {
    let regexes: Vec<String> = parts.iter().map(Pattern::to_regex).collect();
    let extra_length = parts.iter().map(|part| part.extra_length).sum();
    Pattern::regex(
        format!("{before}{}{after}", regexes.join(between)),
        extra_length,
    )
}

fn repeated(part: Pattern, operator: Operator) -> Pattern {
    let sign = match operator {
        Operator::Optional => "?".into(),
        Operator::Star => "*".into(),
        Operator::Plus => "+".into(),
        Operator::Times(count, None) => format!("{{{count}}}"),
        Operator::Times(min, Some(max)) => format!("{{{min},{max}}}"),
    };
    Pattern {
        value: format!("(?:{}){sign}", part.to_regex()),
        is_string: false,
        ..part
    }
}
