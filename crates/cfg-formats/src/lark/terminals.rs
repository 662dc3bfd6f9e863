//! The pattern and the name of every terminal, also of those that are written within rules.

use std::cmp::Reverse;
use std::collections::HashMap;

use cfg_core::Diagnostic;

use super::definitions::Definitions;
use super::literal::Pattern;
use super::options::LarkOptions;
use super::regex::{Translated, translate};
use super::syntax::{Expr, Operator, Place};

/// Each terminal may double the one before, so a few lines could ask for any length.
const LONGEST_PATTERN: usize = 1 << 20;
/// A terminal holds a copy of each terminal in it, so many short lines could ask for any amount of memory.
const MOST_COPIED_BYTES: usize = 16 << 20;
/// The levels of an expression, with those of the terminals in it.
const DEEPEST: usize = 400;

/// Lark's names for the anonymous terminals of these signs.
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
    pub place: Place,
}

#[derive(Debug, Default)]
pub(super) struct Terminals {
    /// Those that have a pattern.
    pub all: Vec<Terminal>,
    by_name: HashMap<String, usize>,
    by_pattern: HashMap<Pattern, usize>,
    numbered: usize,
}

impl Terminals {
    pub fn of(definitions: &Definitions, options: &LarkOptions) -> Result<Self, Diagnostic> {
        let mut terminals = Self::default();
        let mut joiner = Joiner {
            bodies: &definitions.bodies,
            known: HashMap::new(),
            copied_bytes: 0,
            options,
            place: Place::default(),
        };
        for definition in definitions
            .all
            .iter()
            .filter(|one| one.head.name.is_terminal)
        {
            let Some(body) = definition.body else {
                continue;
            };
            let name = &definition.head.name;
            joiner.place = name.place;
            terminals.add(Terminal {
                name: name.text.clone(),
                pattern: joiner.body(body, 0)?,
                priority: options.priority(definition.head.priority).unwrap_or(0),
                is_anonymous: false,
                is_ignored: false,
                place: name.place,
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

    /// The name of a literal in a rule: that of a terminal with the same pattern, or else a new one.
    pub fn name_of(&mut self, pattern: &Pattern, place: Place) -> String {
        if let Some(&index) = self.by_pattern.get(pattern) {
            return self.all[index].name.clone();
        }
        let telling = telling_name(pattern).filter(|name| !self.by_name.contains_key(name));
        let name = telling.unwrap_or_else(|| {
            self.numbered += 1;
            format!("__ANON_{}", self.numbered - 1)
        });
        self.add(Terminal {
            name: name.clone(),
            pattern: pattern.clone(),
            priority: 0,
            is_anonymous: true,
            is_ignored: false,
            place,
        });
        name
    }
}

fn telling_name(pattern: &Pattern) -> Option<String> {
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

/// A pattern in the lexer's syntax, or why it is none.
pub(super) fn translated(
    pattern: &Pattern,
    owner: &str,
    place: Place,
    options: &LarkOptions,
) -> Result<Translated, Diagnostic> {
    translate(
        &pattern.to_regex(),
        owner,
        &options.global_flags,
        options.uses_regex_module,
    )
    .map_err(|cause| place.error(format!("this is not a regular expression: {cause}")))
}

/// Joins the parts of terminals into patterns.
struct Joiner<'a> {
    bodies: &'a [Expr],
    /// By body. Nothing, while it is being joined.
    known: HashMap<usize, Option<Pattern>>,
    copied_bytes: usize,
    options: &'a LarkOptions,
    /// That of the terminal in hand.
    place: Place,
}

impl Joiner<'_> {
    fn pattern(&mut self, expr: &Expr, depth: usize) -> Result<Pattern, Diagnostic> {
        if depth > DEEPEST {
            return Err(self.place.error("this terminal's parts nest too deep"));
        }
        match expr {
            Expr::Literal(pattern, _) => Ok(pattern.clone()),
            Expr::Body(body) => {
                let pattern = self.body(*body, depth)?;
                self.copied_bytes += pattern.value.len();
                if self.copied_bytes > MOST_COPIED_BYTES {
                    return Err(self.place.error(format!(
                        "the terminals within terminals are over {MOST_COPIED_BYTES} bytes long in all"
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
                Err(name.place.error("a terminal cannot hold this"))
            }
        }
    }

    fn body(&mut self, body: usize, depth: usize) -> Result<Pattern, Diagnostic> {
        if let Some(known) = self.known.get(&body) {
            let error = || {
                self.place
                    .error("this terminal holds one that holds itself")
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
            if length > LONGEST_PATTERN {
                let message =
                    format!("this terminal's pattern is over {LONGEST_PATTERN} bytes long");
                return Err(self.place.error(message));
            }
            patterns.push(pattern);
        }
        Ok(patterns)
    }

    /// Python takes the first alternative that matches, so Lark puts the widest first.
    fn widest_first(&self, parts: Vec<Pattern>) -> Result<Vec<Pattern>, Diagnostic> {
        let mut keyed = Vec::new();
        for part in parts {
            let width = translated(&part, "", self.place, self.options)?.width;
            keyed.push((Reverse((width.most, width.least, part.length())), part));
        }
        keyed.sort_by_key(|one| one.0);
        Ok(keyed.into_iter().map(|one| one.1).collect())
    }
}

/// Lark joins the texts as they are, so a bar within a part reaches over a whole sequence.
fn joined(parts: &[Pattern], [before, between, after]: [&str; 3]) -> Pattern {
    let regexes: Vec<String> = parts.iter().map(Pattern::to_regex).collect();
    let excess = parts.iter().map(|part| part.excess).sum();
    Pattern::regex(format!("{before}{}{after}", regexes.join(between)), excess)
}

fn repeated(part: Pattern, operator: Operator) -> Pattern {
    let sign = match operator {
        Operator::Optional => "?".into(),
        Operator::Star => "*".into(),
        Operator::Plus => "+".into(),
        Operator::Times(count, None) => format!("{{{count}}}"),
        Operator::Times(least, Some(most)) => format!("{{{least},{most}}}"),
    };
    Pattern {
        value: format!("(?:{}){sign}", part.to_regex()),
        is_string: false,
        ..part
    }
}
