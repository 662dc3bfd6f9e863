//! The tokens of the W3C's EBNF, of REx's, and of the manuals that define with `::=`, a colon or an arrow.

use super::brackets::{BracketContext, BracketKind};
use super::rex;
use super::signs::{self, name};
use crate::detect::Sign;
use crate::extended::comments;
use crate::extended::numbers::RuleNumbers;
use crate::extended::syntax::{Bounds, Expr};
use crate::extended::token::{Bracket, Cursor, Kind, Token, is_space, scan};
use crate::report::{Report, SpanMessage};

/// The notes that the W3C puts in brackets after a rule, such as `[ wfc: Unique Att Spec ]`.
const CONSTRAINTS: [&str; 3] = ["wfc", "vc", "nsc"];

/// Tokenizes a text. It is scanned twice, because the meaning of a square bracket depends on the rest of the file.
pub(super) fn tokens(text: &str, sign: Sign, is_rex: bool, report: &mut Report<'_>) -> Vec<Token> {
    let run = |context: &BracketContext, report: &mut Report<'_>| {
        let mut scanner = Scanner {
            sign,
            is_rex,
            backslashes_are_literal: is_rex || text.contains("#x"),
            context,
            numbers: RuleNumbers::new(sign.spellings()),
            position: RulePosition::BeforeRule,
        };
        scan(text, report, |cursor, report| scanner.next(cursor, report))
    };
    let (first, _) = comments::take(run(
        &BracketContext::default(),
        &mut Report::new(text, report.limits),
    ));
    run(&BracketContext::from_tokens(&first, text), report)
}

#[derive(Clone, Copy, PartialEq)]
enum RulePosition {
    BeforeRule,
    /// After a name that may be a left side.
    AfterHead,
    InBody,
}

struct Scanner<'s> {
    sign: Sign,
    is_rex: bool,
    backslashes_are_literal: bool,
    context: &'s BracketContext,
    numbers: RuleNumbers,
    position: RulePosition,
}

impl Scanner<'_> {
    fn next(
        &mut self,
        cursor: &mut Cursor<'_>,
        report: &mut Report<'_>,
    ) -> Result<Option<Kind>, SpanMessage> {
        if self.numbers.skip(cursor, report) {
            self.position = RulePosition::BeforeRule;
            return Ok(None);
        }
        if rex::skip_annotation(cursor, self.is_rex, report)? || skip_constraint(cursor) {
            return Ok(None);
        }
        let may_start_rule = self.position == RulePosition::BeforeRule || cursor.is_first_on_line();
        let kind = self.token(cursor, report)?;
        self.numbers.note(&kind);
        self.position = match kind {
            Kind::Comment => self.position,
            Kind::End | Kind::Dot => RulePosition::BeforeRule,
            Kind::Name(_) if may_start_rule => RulePosition::AfterHead,
            _ => RulePosition::InBody,
        };
        Ok(Some(kind))
    }

    fn token(&self, cursor: &mut Cursor<'_>, report: &mut Report<'_>) -> Result<Kind, SpanMessage> {
        if let Some(character) = signs::coded_character(cursor)? {
            return Ok(character);
        }
        let start = cursor.at;
        let first = cursor.peek().unwrap_or(' ');
        Ok(match first {
            _ if cursor.eat("::=") => Kind::Define,
            // A colon or an arrow further on in a line is a label or an action of some other tool.
            _ if self.position == RulePosition::AfterHead
                && cursor.eat_any(self.sign.spellings()) =>
            {
                Kind::Define
            }
            _ if self.is_rex && cursor.eat_any(&rex::RELATIONS) => Kind::Relation,
            _ if cursor.eat("[") => self.square_bracket(cursor, report)?,
            _ if first.is_alphanumeric() || first == '_' => Kind::Name(name(cursor, &['-', '.'])),
            '<' if !cursor.rest().starts_with("<?") => {
                cursor.bump();
                let inside = cursor.take_closed('>', "name")?;
                let is_head = cursor
                    .rest()
                    .trim_start()
                    .starts_with(self.sign.spellings()[0]);
                match inside.contains(' ') && !is_head && !self.context.defines(inside) {
                    true => Kind::Atom(Expr::Prose("description", start..cursor.at)),
                    false => Kind::Name(inside.into()),
                }
            }
            '?' if cursor.previous().is_none_or(is_space) && cursor.eat("?prose ") => {
                cursor.take_closed('?', "description")?;
                Kind::Atom(Expr::Prose("description", start..cursor.at))
            }
            _ if cursor.eat("?") => Kind::Postfix(Bounds::OPTIONAL),
            _ if cursor.eat("!") => Kind::Predicate,
            _ if cursor.eat("$") => Kind::Atom(Expr::End),
            _ if !cursor.rest().starts_with("..") && cursor.eat(".") => Kind::Dot,
            _ => signs::next(cursor, "W3C EBNF", self.backslashes_are_literal, report)?,
        })
    }

    fn square_bracket(
        &self,
        cursor: &mut Cursor<'_>,
        report: &mut Report<'_>,
    ) -> Result<Kind, SpanMessage> {
        let start = cursor.at - 1;
        let (meaning, is_sure) = match self.is_rex {
            true => (BracketKind::Class, true),
            false => self.context.classify(cursor.rest()),
        };
        if !is_sure {
            let mut ahead = cursor.clone();
            let inside = ahead.take_while(|c| c != ']');
            let (taken, help) = match meaning {
                BracketKind::Class => (
                    "a class of characters, not as an option",
                    format!("write ({inside})? for the option"),
                ),
                BracketKind::Option => (
                    "an option, not as a class of characters",
                    "write the characters in quotes, with | between them, for the class".into(),
                ),
            };
            let message = format!("`[{inside}]` is read as {taken}");
            report.warn_once(SpanMessage::new(start..ahead.at + 1, message).help(help));
        }
        match meaning {
            BracketKind::Class => signs::class(cursor, self.backslashes_are_literal, report),
            BracketKind::Option => Ok(Kind::Open(Bracket::Option)),
        }
    }
}

/// Skips a constraint note such as `[ wfc: … ]`, if one comes next, and returns whether it did.
fn skip_constraint(cursor: &mut Cursor<'_>) -> bool {
    let mut ahead = cursor.clone();
    if !ahead.eat("[") {
        return false;
    }
    ahead.skip_blanks();
    let label = ahead.take_while(|c| c.is_ascii_alphabetic());
    ahead.skip_blanks();
    if !(CONSTRAINTS
        .iter()
        .any(|known| known.eq_ignore_ascii_case(label))
        && ahead.eat(":"))
    {
        return false;
    }
    ahead.take_while(|c| c != ']');
    let is_closed = ahead.eat("]");
    if is_closed {
        *cursor = ahead;
    }
    is_closed
}
