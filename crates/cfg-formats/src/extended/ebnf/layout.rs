//! Decisions that need the whole file: whether dots end rules, whether a leading `|` is only layout, and whether the
//! file is EBNF at all.

use crate::detect::Sign;
use crate::extended::syntax::{Expr, class_of};
use crate::extended::token::{Kind, Token, defined_names, ends_body};
use crate::report::{Report, SpanMessage};

/// The name given to REx's rule `. ::= …`, which defines what "any character" means.
const ALPHABET: &str = ".";

/// Returns an error that names the notation, if it only looks like EBNF and would be misread.
pub(super) fn unsupported_notation(text: &str, sign: Sign) -> Option<SpanMessage> {
    let span_of = |line: &str| {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        start..start + line.len()
    };
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    if sign == Sign::LeftArrow {
        let line = lines
            .iter()
            .find(|line| line.contains("<-") || line.contains('←'))?;
        let diagnostic = SpanMessage::new(
            span_of(line),
            "this looks like a parsing expression grammar, which is not read",
        );
        return Some(diagnostic.help("its choice is ordered and its repetition greedy, so the same rules in EBNF may have another language"));
    }
    if sign != Sign::Colon {
        return None;
    }
    // Look for a `name:` line followed by several lines of alternatives that no `|` joins.
    let is_bare_head = |line: &str| {
        line.trim_end_matches("one of").trim_end().ends_with(':') && !line.starts_with(['#', '/'])
    };
    let is_body =
        |line: &str| !line.is_empty() && !line.starts_with(['#', '/', ';']) && !is_bare_head(line);
    let is_joined =
        |line: &&str| line.len() > 1 && (line.starts_with("| ") || line.ends_with(" |"));
    let by_line = lines.windows(3).find(|three| {
        is_bare_head(three[0]) && is_body(three[1]) && is_body(three[2]) && !three[2].contains(':')
    });
    let line = (lines.iter().find(|line| line.ends_with(": one of"))).or(by_line
        .filter(|_| !lines.iter().any(is_joined))
        .map(|three| &three[2]))?;
    let message = "this grammar gives each alternative a line, as the standards of C and Java do, which is not read";
    Some(
        SpanMessage::new(span_of(line), message)
            .help("put | between the alternatives, and quotes around the terminals"),
    )
}

/// Resolves each dot: it ends its rule in a file where most rules end with one, and otherwise matches any character.
pub(super) fn read_dots(tokens: &mut [Token], sign: Sign, is_rex: bool, report: &mut Report<'_>) {
    let dots: Vec<usize> = (0..tokens.len())
        .filter(|&index| matches!(tokens[index].kind, Kind::Dot))
        .collect();
    let last_dots = dots
        .iter()
        .filter(|&&index| ends_body(&tokens[index + 1..]));
    let are_ends = sign == Sign::Colon || 2 * last_dots.count() > defined_names(tokens).count();
    let is_head = |&index: &usize| matches!(tokens.get(index + 1), Some(next) if matches!(next.kind, Kind::Define));
    let has_alphabet = dots.iter().any(is_head);
    for index in dots {
        tokens[index].kind = if has_alphabet {
            Kind::Name(ALPHABET.into())
        } else if are_ends && !is_rex {
            Kind::End
        } else {
            if !is_rex && ends_body(&tokens[index + 1..]) {
                let diagnostic = SpanMessage::new(
                    tokens[index].at.clone(),
                    "this dot is read as any character, not as the end of its rule",
                );
                report.warn(
                    diagnostic
                        .help("a dot ends a rule only in a file where most rules end with one"),
                );
            }
            Kind::Atom(Expr::Set(class_of([]).complement()))
        };
    }
}

/// Warns of `/` as a choice. In ISO 14977 it means `|`, but elsewhere it usually means an ordered choice.
pub(super) fn warn_of_slashes(tokens: &[Token], sign: Sign, report: &mut Report<'_>) {
    let text = report.text;
    let find = |spelled: &str| {
        (tokens.iter())
            .find(|token| matches!(token.kind, Kind::Bar) && text[token.at.clone()] == *spelled)
    };
    if let Some(slash) = find("/").filter(|_| sign != Sign::Equals || find("|").is_some()) {
        let diagnostic = SpanMessage::new(slash.at.clone(), "`/` is read as `|`");
        report.warn(
            diagnostic.help("no alternative is preferred to another; write '/' for the terminal"),
        );
    }
}

/// In a file with no quoted terminals, warns that the `+` of `sum + term` is read as an operator. It is more likely
/// meant as a terminal.
pub(super) fn warn_of_bare_signs(tokens: &[Token], report: &mut Report<'_>) {
    if tokens
        .iter()
        .any(|token| matches!(token.kind, Kind::Atom(_)))
    {
        return;
    }
    let is_set_off = |three: &&[Token]| {
        matches!(three[1].kind, Kind::Postfix(_))
            && three[0].at.end < three[1].at.start
            && three[2].name().is_some()
            && &report.text[three[1].at.end..three[2].at.start] == " "
    };
    if let Some(three) = tokens.windows(3).find(is_set_off) {
        let diagnostic = SpanMessage::new(
            three[1].at.clone(),
            "this sign is read as an operator on what comes before it, not as a terminal",
        );
        report.warn(diagnostic.help("put quotes around the terminals, brackets too"));
    }
}

/// Resolves each `|` that starts both a line and a rule's body. It either follows an empty alternative, or is only
/// layout.
pub(super) fn read_leading_bars(tokens: &mut Vec<Token>, sign: Sign, report: &mut Report<'_>) {
    let text = report.text;
    let (mut leading, mut choices, mut has_bar) = (Vec::new(), 0, false);
    for pair in tokens.windows(2) {
        has_bar &= !matches!(pair[0].kind, Kind::Define);
        if matches!(pair[1].kind, Kind::Bar) && !std::mem::replace(&mut has_bar, true) {
            choices += 1;
            if matches!(pair[0].kind, Kind::Define)
                && text[pair[0].at.end..pair[1].at.start].contains('\n')
            {
                leading.push(pair[1].at.clone());
            }
        }
    }
    let Some(first) = leading.first().cloned() else {
        return;
    };
    if sign == Sign::Colon || (leading.len() > 1 && 2 * leading.len() > choices) {
        let diagnostic = SpanMessage::new(
            first,
            "a bar at the start of a body is read as layout, with no empty alternative before it",
        );
        report.warn(diagnostic.help("write \"\" for an empty alternative"));
        tokens.retain(|token| {
            leading
                .binary_search_by_key(&token.at.start, |at| at.start)
                .is_err()
        });
    } else {
        let diagnostic = SpanMessage::new(
            first,
            "a bar at the start of a body is read as following an empty alternative",
        );
        report
            .warn(diagnostic.help("remove the bar if it is only layout, or write \"\" before it"));
    }
}
