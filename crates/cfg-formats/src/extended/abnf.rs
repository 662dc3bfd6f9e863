//! ABNF, as in RFC 5234 and RFC 7405.

use std::collections::{HashMap, HashSet};

use cfg_core::{GrammarError, Limits};

use super::comments;
use super::directives::Directives;
use super::parser::parse;
use super::syntax::{Definition, Expr, Syntax, class_of};
use super::token::{Bracket, Cursor, Kind, Token, scan};
use crate::report::{Report, SpanMessage};

/// The rules that every ABNF grammar may use without defining them.
const CORE_RULES: &str = "
    ALPHA = %x41-5A / %x61-7A
    BIT = %x30-31
    CHAR = %x01-7F
    CR = %x0D
    CRLF = CR LF
    CTL = %x00-1F / %x7F
    DIGIT = %x30-39
    DQUOTE = %x22
    HEXDIG = DIGIT / %x41-46 / %x61-66
    HTAB = %x09
    LF = %x0A
    LWSP = *(WSP / CRLF WSP)
    OCTET = %x00-FF
    SP = %x20
    VCHAR = %x21-7E
    WSP = SP / HTAB
";

pub(crate) fn read(text: &str, directives: &Directives, report: &mut Report<'_>) -> Syntax {
    let (tokens, comment_spans) = comments::take(scan(text, report, |cursor, _| next(cursor)));
    let mut tokens = comments::read_as_bodies(tokens, &comment_spans, report);
    let mut core = scan(CORE_RULES, report, |cursor, _| next(cursor));
    let mut spellings = first_spellings(&tokens, &core);
    spellings.extend(
        directives
            .tokens
            .keys()
            .map(|name| (name.to_ascii_lowercase(), name.clone())),
    );
    for token in tokens.iter_mut().chain(&mut core) {
        if let Kind::Name(name) = &mut token.kind {
            name.clone_from(&spellings[&name.to_ascii_lowercase()]);
        }
    }
    let mut defined = check_definitions(&tokens, report);
    defined.extend(directives.tokens.keys().map(String::as_str));
    let mut syntax = parse(&tokens, report);
    // The core rules are not in the user's text, so they get no position.
    core.iter_mut().for_each(|token| token.at = 0..0);
    add_core_rules(&mut syntax, parse(&core, report).definitions, &defined);
    syntax
}

/// Whether a text is one rule with no error.
pub(super) fn is_rule(text: &str, limits: &Limits) -> bool {
    let mut report = Report::new(text, limits);
    let (tokens, comment_spans) = comments::take(scan(text, &mut report, |cursor, _| next(cursor)));
    let tokens = comments::read_as_bodies(tokens, &comment_spans, &mut report);
    let syntax = parse(&tokens, &mut report);
    // An exceeded limit will be exceeded again when all the rules are read, and is reported then.
    syntax.definitions.len() == 1 && !matches!(report.check(), Err(GrammarError::Invalid(_)))
}

fn definitions(tokens: &[Token]) -> impl Iterator<Item = (&String, &[Token])> {
    tokens
        .windows(2)
        .filter_map(|pair| match (&pair[0].kind, &pair[1].kind) {
            (Kind::Name(name), Kind::Define | Kind::DefineMore) => Some((name, pair)),
            _ => None,
        })
}

/// Maps each name in lower case to the spelling of its definition, or else of its first use. ABNF's names ignore case.
fn first_spellings(tokens: &[Token], core: &[Token]) -> HashMap<String, String> {
    let defined = definitions(tokens)
        .chain(definitions(core))
        .map(|(name, _)| name);
    let used = tokens.iter().filter_map(|token| match &token.kind {
        Kind::Name(name) => Some(name),
        _ => None,
    });
    let mut spellings = HashMap::new();
    for name in defined.chain(used) {
        spellings
            .entry(name.to_ascii_lowercase())
            .or_insert_with(|| name.clone());
    }
    spellings
}

/// Returns the names that `=` defines, and warns of any that it defines twice.
fn check_definitions<'t>(tokens: &'t [Token], report: &mut Report<'_>) -> HashSet<&'t str> {
    let mut defined = HashSet::new();
    for (name, pair) in definitions(tokens) {
        if matches!(pair[1].kind, Kind::Define) && !defined.insert(name.as_str()) {
            let message = format!("`{name}` is defined again; both definitions count");
            report
                .warn(SpanMessage::new(pair[0].at.clone(), message).help("`=/` adds alternatives"));
        }
    }
    defined
}

/// Adds the core rules that the grammar uses, directly or through another core rule, and does not define itself.
fn add_core_rules(syntax: &mut Syntax, mut core: Vec<Definition>, defined: &HashSet<&str>) {
    core.retain(|rule| !defined.contains(rule.name.as_str()));
    let mut next = 0;
    while let Some(definition) = syntax.definitions.get(next) {
        let mut needed = Vec::new();
        let mut need = |name: &str| needed.extend(core.extract_if(.., |rule| rule.name == name));
        need(&definition.name);
        for alternative in &definition.alternatives {
            alternative.body.names(&mut need);
        }
        syntax.definitions.append(&mut needed);
        next += 1;
    }
}

/// Returns whether a line is the header or footer of a page of an RFC. Neither can be ABNF, where a number must be
/// followed by an element.
pub(super) fn is_page_margin(line: &str) -> bool {
    let is_number = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let Some((before, last)) = line
        .trim_end()
        .rsplit_once(' ')
        .filter(|_| !line.contains([';', '=']))
    else {
        return false;
    };
    let is_footer = before.ends_with(" [Page") && last.strip_suffix(']').is_some_and(is_number);
    is_footer
        || (is_number(last) && (line.starts_with("RFC ") || line.starts_with("Internet-Draft ")))
}

fn next(cursor: &mut Cursor<'_>) -> Result<Option<Kind>, SpanMessage> {
    let start = cursor.at;
    if cursor.is_first_on_line() && is_page_margin(cursor.clone().take_line()) {
        cursor.take_line();
        return Ok(None);
    }
    let kind = match cursor.peek().unwrap_or(' ') {
        ';' => {
            cursor.take_line();
            Kind::Comment
        }
        'a'..='z' | 'A'..='Z' => Kind::Name(
            cursor
                .take_while(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
                .into(),
        ),
        '0'..='9' | '*' => {
            let min = cursor.number(10)?;
            let max = if cursor.eat("*") {
                cursor.number(10)?
            } else {
                min
            };
            Kind::Prefix(cursor.bounds(start, min.unwrap_or(0), max)?)
        }
        '"' | '“' => Kind::Atom(string(cursor, true)?),
        '%' => Kind::Atom(percent_value(cursor)?),
        '<' => {
            cursor.bump();
            cursor.take_closed('>', "prose value")?;
            Kind::Atom(Expr::Prose("prose value", start..cursor.at))
        }
        '\'' => {
            return Err(cursor
                .unexpected("ABNF")
                .help("a string stands in double quotes"));
        }
        '#' => {
            cursor.bump();
            let diagnostic =
                cursor.message_since(start, "`#` lists belong to HTTP's notation, not to ABNF");
            return Err(diagnostic.help("write `1#x` as `x *( OWS \",\" OWS x )`"));
        }
        _ if cursor.eat("=/") => Kind::DefineMore,
        _ if cursor.eat("=") => Kind::Define,
        // RFC 2616 and its like write `|`.
        _ if cursor.eat_any(&["/", "|"]) => Kind::Bar,
        _ if cursor.eat("(") => Kind::Open(Bracket::Group),
        _ if cursor.eat(")") => Kind::Close(Bracket::Group),
        _ if cursor.eat("[") => Kind::Open(Bracket::Option),
        _ if cursor.eat("]") => Kind::Close(Bracket::Option),
        _ => return Err(cursor.unexpected("ABNF")),
    };
    Ok(Some(kind))
}

fn string(cursor: &mut Cursor<'_>, any_case: bool) -> Result<Expr, SpanMessage> {
    let start = cursor.at;
    let close = match cursor.bump() {
        Some('"') => '"',
        Some('“') => '”',
        _ => return Err(cursor.message_since(start, "a string in double quotes must come here")),
    };
    let text = cursor.take_closed(close, "string")?;
    if any_case && text.contains(|c: char| c.is_ascii_alphabetic()) {
        return Ok(Expr::Text {
            text: text.into(),
            caseless: true,
        });
    }
    Ok(Expr::text(text))
}

/// Parses `%x41`, `%d13.10`, `%b0-1`, `%s"Text"` or `%i"text"`.
pub(super) fn percent_value(cursor: &mut Cursor<'_>) -> Result<Expr, SpanMessage> {
    let start = cursor.at;
    cursor.bump();
    let radix = match cursor.bump().map(|letter| letter.to_ascii_lowercase()) {
        Some('s') => return string(cursor, false),
        Some('i') => return string(cursor, true),
        Some('x') => 16,
        Some('d') => 10,
        Some('b') => 2,
        _ => return Err(cursor.message_since(start, "`%` must be followed by x, d, b, s or i")),
    };
    let code = |cursor: &mut Cursor<'_>| {
        let digits = cursor.number(radix)?;
        let runs_on = cursor.peek().is_some_and(|c| c.is_ascii_alphanumeric());
        let message = || format!("a number in base {radix} must come here");
        digits
            .filter(|_| !runs_on)
            .ok_or_else(|| cursor.message_since(start, message()))
    };
    let first = code(cursor)?;
    if cursor.eat("-") {
        let last = code(cursor)?;
        return Ok(Expr::Set(class_of([cursor.range(start, first, last)?])));
    }
    let mut text = String::from(cursor.character(start, first)?);
    while cursor.eat(".") {
        let next = code(cursor)?;
        text.push(cursor.character(start, next)?);
    }
    Ok(Expr::text(text))
}
