//! Writes a generated grammar as a person would in each dialect. This shares nothing with the product's writers.

use super::spec::{Expr, GrammarSpec};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    W3c,
    /// The W3C's, with a number before each rule and its sign on the next line.
    Numbered,
    Rex,
    /// `::=` with `[ ]` and `{ }`.
    Manual,
    Colon,
    Iso,
    Wirth,
    Abnf,
    Bnf,
    Gbnf,
}

impl Dialect {
    pub const ALL: [Self; 10] = [
        Self::W3c,
        Self::Numbered,
        Self::Rex,
        Self::Manual,
        Self::Colon,
        Self::Iso,
        Self::Wirth,
        Self::Abnf,
        Self::Bnf,
        Self::Gbnf,
    ];

    pub fn file_name(self) -> &'static str {
        match self {
            Self::Abnf => "generated.abnf",
            Self::Bnf => "generated.bnf",
            Self::Gbnf => "generated.gbnf",
            _ => "generated.ebnf",
        }
    }

    pub fn write(self, spec: &GrammarSpec) -> String {
        let rules = spec.rules.iter().enumerate().map(|(index, (_, body))| {
            let (name, body) = (self.name(spec, index), self.expression(spec, body));
            match self {
                Self::Numbered => {
                    format!("[{index}a] {name}\n    ::= {body} /* it's rule {index} */\n")
                }
                Self::Colon => format!("{name}: {body}\n"),
                Self::Iso => format!("{name} = {body} ; (* it's rule {index} *)\n"),
                Self::Wirth => format!("{name} = {body} .\n"),
                Self::Abnf => format!("{name} = {body} ; it's rule {index}\n"),
                _ => format!("{name} ::= {body}\n"),
            }
        });
        let text: String = rules.collect();
        match self {
            Self::Rex => format!("<?java int[] unused; ?>\n{text}<?ENCORE?>\n"),
            // A BNF file shows that its terminals are quoted by having one.
            Self::Bnf => text + "<unused> ::= \"z\"\n",
            _ => text,
        }
    }

    fn name(self, spec: &GrammarSpec, rule: usize) -> String {
        let name = spec.rules[rule].0;
        match self {
            Self::Bnf => format!("<{name}>"),
            Self::Iso => name.replace('-', " "),
            _ => name.into(),
        }
    }

    fn expression(self, spec: &GrammarSpec, expr: &Expr) -> String {
        let inner = |item: &Expr| self.expression(spec, item);
        let list = |items: &[Expr], between| {
            format!(
                "( {} )",
                Vec::from_iter(items.iter().map(inner)).join(between)
            )
        };
        let has_postfixes = matches!(self, Self::W3c | Self::Numbered | Self::Rex | Self::Gbnf);
        let next_to = if self == Self::Iso { ", " } else { " " };
        match expr {
            Expr::Rule(index) => self.name(spec, *index),
            Expr::Text(text) if text.is_empty() => "\"\"".into(),
            Expr::Text(text) => {
                Vec::from_iter(text.chars().map(|character| self.character(character)))
                    .join(next_to)
            }
            Expr::Range(low, high) => self.range(*low, *high),
            Expr::Sequence(items) => list(items, next_to),
            Expr::Choice(items) => list(items, if self == Self::Abnf { " / " } else { " | " }),
            Expr::Optional(item) if has_postfixes => format!("( {} )?", inner(item)),
            Expr::Optional(item) => format!("[ {} ]", inner(item)),
            Expr::Star(item) if self == Self::Abnf => format!("*( {} )", inner(item)),
            Expr::Star(item) if has_postfixes || self == Self::Colon => {
                format!("( {} )*", inner(item))
            }
            Expr::Star(item) => format!("{{ {} }}", inner(item)),
        }
    }

    fn character(self, character: char) -> String {
        let code = u32::from(character);
        match (self, character) {
            (Self::Gbnf, '"' | '\\' | '\t' | '\n') => format!("\"\\x{code:02X}\""),
            (Self::Abnf, 'a'..='z' | 'A'..='Z') => format!("%s\"{character}\""),
            (Self::Abnf, '"' | '\u{80}'..) | (Self::Abnf | Self::Bnf, '\t' | '\n') => {
                format!("%x{code:02X}")
            }
            (_, '\t' | '\n') => format!("#x{code:X}"),
            (_, '"') => "'\"'".into(),
            _ => format!("\"{character}\""),
        }
    }

    fn range(self, low: char, high: char) -> String {
        let (from, to) = (u32::from(low), u32::from(high));
        match self {
            Self::W3c | Self::Numbered | Self::Rex => format!("[#x{from:X}-#x{to:X}]"),
            Self::Abnf | Self::Bnf => format!("%x{from:X}-{to:X}"),
            Self::Gbnf => format!("[\\u{from:04X}-\\u{to:04X}]"),
            _ => format!("{} ... {}", self.character(low), self.character(high)),
        }
    }
}
