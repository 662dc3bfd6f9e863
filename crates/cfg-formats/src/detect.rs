//! Detects a file's notation from its name and its text.

use crate::Notation;

pub(crate) fn detect(file_name: &str, text: &str) -> Notation {
    let extension = file_name
        .rsplit_once('.')
        .map_or("", |parts| parts.1)
        .to_ascii_lowercase();
    let heads = || RuleHeadCounts::count(text);
    match extension.as_str() {
        "cfg" | "pcfg" => Notation::Cfg,
        "abnf" => Notation::Abnf,
        "gbnf" => Notation::Gbnf,
        "y" | "yy" | "ypp" | "yxx" | "yacc" | "bison" | "jison" | "lemon" => Notation::Yacc,
        "jff" | "jflap" => Notation::Jflap,
        "json" => Notation::Json,
        "lark" => Notation::Lark,
        "g4" => Notation::Antlr,
        // These extensions are often used for each other's notation, and for others too.
        "ebnf" | "isoebnf" if heads().are_angled() => Notation::Bnf,
        "ebnf" | "isoebnf" => Notation::Ebnf,
        "bnf" => match by_content(text) {
            Notation::Cfg if heads().colons > 0 && has_quotes(text) => Notation::Ebnf,
            notation => notation,
        },
        // These tools' files would look like EBNF with colons, but the rest of their syntax means something else.
        "pegjs" | "peggy" if defining_sign(text) == Sign::Colon => Notation::Cfg,
        _ if crate::antlr::has_heading(text) => Notation::Antlr,
        _ if is_rfc(text) && heads().equals > 0 => Notation::Abnf,
        _ => by_content(text),
    }
}

/// The operator that separates a rule's name from its body in most rules of an EBNF file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sign {
    /// The W3C's `::=`.
    Colons,
    /// ISO's and Wirth's.
    Equals,
    Colon,
    Arrow,
    /// That of a parsing expression grammar.
    LeftArrow,
}

impl Sign {
    pub fn spellings(self) -> &'static [&'static str] {
        match self {
            Self::Colons => &["::="],
            Self::Equals => &["=", ":="],
            Self::Colon => &[":"],
            Self::Arrow => &["->", "→"],
            Self::LeftArrow => &["<-", "←"],
        }
    }
}

/// Returns the operator that defines most of the rules of an EBNF text.
pub(crate) fn defining_sign(text: &str) -> Sign {
    let heads = RuleHeadCounts::count(&without_comments(text));
    let usual = heads.colons.max(heads.equals);
    let others = [
        (heads.single_colons, Sign::Colon),
        (heads.arrows, Sign::Arrow),
        (heads.left_arrows, Sign::LeftArrow),
    ];
    match others.into_iter().max_by_key(|other| other.0) {
        Some((count, sign)) if count > usual && !text.contains("<?TOKENS?>") => sign,
        _ if heads.colons > heads.equals => Sign::Colons,
        _ if text.contains("<?") && text.contains("::=") => Sign::Colons,
        _ if heads.colons == heads.equals && text.contains("::=") => Sign::Colons,
        _ => Sign::Equals,
    }
}

/// Removes the block comments that start a line, so that a heading such as `Author: …` in one is not counted as a rule.
fn without_comments(text: &str) -> String {
    let (mut code, mut closer) = (String::new(), None);
    for line in lines(text) {
        let pairs = [("/*", "*/"), ("(*", "*)")];
        closer = closer.or(pairs
            .iter()
            .find(|pair| line.starts_with(pair.0))
            .map(|pair| pair.1));
        let visible = match closer {
            Some(close) => line.split_once(close).map(|parts| parts.1),
            None => Some(line),
        };
        if let Some(visible) = visible {
            closer = None;
            code.extend([visible, "\n"]);
        }
    }
    code
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.trim_start_matches('\u{feff}')
        .split(['\n', '\r'])
        .map(str::trim)
}

fn has_quotes(text: &str) -> bool {
    text.split_whitespace().any(|word| {
        word.trim_start_matches(['(', '[', '{'])
            .starts_with(['\'', '"', '‘', '“'])
    })
}

/// Counts of a file's lines, by how they start a rule.
#[derive(Default)]
struct RuleHeadCounts {
    /// `name ->`
    arrows: usize,
    /// `<name>`, followed by any defining operator.
    angled: usize,
    /// `name ::=`
    colons: usize,
    /// `name =` or `name :=`
    equals: usize,
    /// `name:`
    single_colons: usize,
    /// `name <-`
    left_arrows: usize,
    /// Lines that end as ISO's and Wirth's rules do.
    terminated: usize,
    /// Whether there is a rule `root ::=`, as in GBNF.
    has_root: bool,
}

impl RuleHeadCounts {
    fn count(text: &str) -> Self {
        let mut heads = Self::default();
        for line in lines(text) {
            let code = line.split("(*").next().unwrap_or(line).trim_end();
            let is_comment = line.starts_with(';') && line.len() > 1;
            heads.terminated +=
                usize::from(!is_comment && (code.ends_with(';') || ends_as_wirth(code)));
            // Skip a rule number such as `[4a]`, and split the line after what could be a name.
            let line = line
                .strip_prefix('[')
                .and_then(|rest| rest.split_once(']'))
                .map_or(line, |parts| parts.1);
            let line = without_number(line);
            let is_name =
                |c: char| c.is_alphanumeric() || c.is_whitespace() || "_-.'<>⟨⟩".contains(c);
            let (name, rest) = line.split_at(line.find(|c| !is_name(c)).unwrap_or(line.len()));
            let has_arrow = name.contains("->") || rest.starts_with('→');
            if name.trim_start().starts_with(['<', '⟨'])
                && (has_arrow || rest.starts_with([':', '=']))
            {
                heads.angled += 1;
            } else if !name.starts_with("<-") && (name.contains("<-") || rest.starts_with('←')) {
                heads.left_arrows += 1;
            } else if has_arrow {
                heads.arrows += 1;
            } else if rest.starts_with("::=") {
                heads.colons += 1;
                heads.has_root |= name.trim() == "root";
            } else if rest.starts_with('=') || rest.starts_with(":=") {
                heads.equals += 1;
            } else if rest.starts_with(':') && name.split_whitespace().count() <= 1 {
                heads.single_colons += 1;
            }
        }
        heads
    }

    fn are_angled(&self) -> bool {
        self.angled > self.arrows.max(self.colons).max(self.equals)
    }
}

/// One of these starts a line in the heading of an RFC or a draft. No ABNF line can, because of the colon.
const HEADINGS: [&str; 3] = ["request for comments:", "intended status:", "expires:"];
const MAX_HEADING_LINES: usize = 12;

/// Returns whether a text is a whole RFC or Internet-Draft.
pub(crate) fn is_rfc(text: &str) -> bool {
    let lines = text
        .split(['\n', '\r'])
        .filter(|line| !line.trim().is_empty());
    lines.take(MAX_HEADING_LINES).any(|line| {
        let starts = |heading: &&str| {
            (line.get(..heading.len())).is_some_and(|start| start.eq_ignore_ascii_case(heading))
        };
        HEADINGS.iter().any(starts)
    })
}

/// Strips a rule number such as `4.` or `(4)` from the start of a line.
fn without_number(line: &str) -> &str {
    let inside = line.strip_prefix('(').unwrap_or(line);
    let after = inside.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = after
        .strip_prefix(['.', ')'])
        .filter(|_| after.len() < inside.len());
    rest.unwrap_or(line)
}

/// Returns whether a line ends with a dot, as Wirth's rules do, and that dot is not in an ABNF comment.
fn ends_as_wirth(line: &str) -> bool {
    line.ends_with('.') && !line.split('"').step_by(2).any(|code| code.contains(';'))
}

/// Detects the notation from the text alone.
fn by_content(text: &str) -> Notation {
    let first = lines(text)
        .find(|line| !line.is_empty())
        .unwrap_or_default();
    if ["<?xml", "<structure", "<!--", "<!DOCTYPE"]
        .iter()
        .any(|opening| first.starts_with(opening))
    {
        return Notation::Jflap;
    }
    if first.starts_with('{') {
        return Notation::Json;
    }
    if lines(text).any(|line| line.starts_with("%%")) {
        return Notation::Yacc;
    }
    let heads = RuleHeadCounts::count(text);
    if heads.are_angled() {
        Notation::Bnf
    } else if heads.left_arrows.max(heads.single_colons)
        > heads.arrows.max(heads.colons).max(heads.equals)
        && has_quotes(text)
    {
        Notation::Ebnf
    } else if heads.arrows >= heads.colons.max(heads.equals) {
        Notation::Cfg
    } else if heads.colons < heads.equals {
        let is_iso = heads.terminated * 2 >= heads.equals
            || has_outside_quotes(text, ';', &[',', '{', '\'']);
        if is_iso {
            Notation::Ebnf
        } else {
            Notation::Abnf
        }
    } else if heads.has_root {
        Notation::Gbnf
    } else if uses_ebnf_operators(text) {
        Notation::Ebnf
    } else {
        Notation::Cfg
    }
}

/// `::=` is an arrow of the `.cfg` notation too, so only an operator marks a file as EBNF.
fn uses_ebnf_operators(text: &str) -> bool {
    let has_class = text
        .split('[')
        .skip(1)
        .any(|rest| rest.split(']').next().is_some_and(|c| c.contains('-')));
    ["@terminals", "<?TOKENS?>", "#x", "/*", "allparse: %"]
        .iter()
        .any(|mark| text.contains(mark))
        || has_class
        || (has_quotes(text) && has_outside_quotes(text, '#', &['(', '*', '+', '?', '{']))
}

/// Returns whether any of the `wanted` characters occurs outside strings, `<names>`, comments and directives.
fn has_outside_quotes(text: &str, comment: char, wanted: &[char]) -> bool {
    lines(text)
        .filter(|line| !line.starts_with('%'))
        .any(|line| {
            let mut closer = None;
            for character in line.chars() {
                match closer {
                    Some(close) => closer = (character != close).then_some(close),
                    None if character == comment => return false,
                    None if wanted.contains(&character) => return true,
                    None if character == '<' => closer = Some('>'),
                    None => closer = matches!(character, '"' | '\'').then_some(character),
                }
            }
            false
        })
}
