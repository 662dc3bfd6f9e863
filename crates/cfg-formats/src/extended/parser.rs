//! A recursive-descent parser from any notation's tokens to definitions. A name followed by its defining operator
//! starts the next definition, so neither indentation nor terminators matter.

use cfg_core::Resource;

use super::syntax::{Alternative, Bounds, Definition, Expr, Span, Syntax, class_of};
use super::token::{Bracket, Kind, Token, starts_item};
use crate::report::{Report, SpanMessage};

pub(crate) fn parse(tokens: &[Token], report: &mut Report<'_>) -> Syntax {
    let mut syntax = Syntax::default();
    let mut rest = tokens;
    while let Some(first) = rest.first() {
        // Each definition is parsed separately, so an error in one does not hide those in the others.
        let length = (1..rest.len())
            .find(|&i| starts_item(&rest[i..]))
            .unwrap_or(rest.len());
        let (item, after) = rest.split_at(length);
        rest = after;
        if item.iter().any(|token| matches!(token.kind, Kind::Invalid)) {
            continue;
        }
        let read =
            match &first.kind {
                Kind::Terminals => {
                    syntax.has_terminals_section = true;
                    item.get(1)
                        .map_or(Ok(()), |stray| Err(no_rule_starts(stray)))
                }
                Kind::Pass => Parser::new(item, 1, report)
                    .rule_body()
                    .map(|alternatives| {
                        let body = Expr::Choice(
                            alternatives
                                .into_iter()
                                .map(|alternative| alternative.body)
                                .collect(),
                        );
                        syntax.pass = Some(Alternative {
                            body,
                            at: first.at.clone(),
                        });
                    }),
                Kind::Name(name) if starts_item(item) => Parser::new(item, 2, report)
                    .rule_body()
                    .map(|alternatives| {
                        let (name, at) = (name.clone(), first.at.clone());
                        let lexical = syntax.has_terminals_section;
                        syntax.definitions.push(Definition {
                            name,
                            at,
                            alternatives,
                            lexical,
                        });
                    }),
                _ => Err(no_rule_starts(first)),
            };
        read.unwrap_or_else(|diagnostic| report.error(diagnostic));
    }
    syntax
}

fn no_rule_starts(token: &Token) -> SpanMessage {
    SpanMessage::new(token.at.clone(), "a rule must start here")
        .help("a rule is a name, then `::=` or `=` as the notation has it, then its alternatives")
}

/// An expression and the depth of its tree of operators and brackets.
type ExprWithDepth = (Expr, usize);

struct Parser<'t, 'r> {
    report: &'t mut Report<'r>,
    tokens: &'t [Token],
    next: usize,
    /// The number of open brackets.
    open: usize,
}

impl<'t, 'r> Parser<'t, 'r> {
    fn new(tokens: &'t [Token], next: usize, report: &'t mut Report<'r>) -> Self {
        Self {
            report,
            tokens,
            next,
            open: 0,
        }
    }

    fn peek(&self) -> Option<&'t Kind> {
        self.tokens.get(self.next).map(|token| &token.kind)
    }

    fn eat(&mut self, wanted: impl Fn(&Kind) -> bool) -> bool {
        let found = self.peek().is_some_and(wanted);
        self.next += usize::from(found);
        found
    }

    /// Returns the span of the next token, or of the last if none is left.
    fn here(&self) -> Span {
        self.tokens[self.next.min(self.tokens.len() - 1)].at.clone()
    }

    /// Returns the span from token `first` through the last consumed token.
    fn since(&self, first: usize) -> Span {
        debug_assert!(self.next > 0, "the rule's head has been consumed");
        self.tokens[first.min(self.next - 1)].at.start..self.tokens[self.next - 1].at.end
    }

    /// Returns `depth + 1`, if that is within the nesting limit.
    fn deeper(&mut self, depth: usize) -> Result<usize, SpanMessage> {
        let allowed = self.report.allows(Resource::Nesting, depth + 1);
        allowed
            .then_some(depth + 1)
            .ok_or_else(|| SpanMessage::new(self.here(), "this nests too deeply"))
    }

    /// Parses all the remaining tokens as a rule's body.
    fn rule_body(mut self) -> Result<Vec<Alternative>, SpanMessage> {
        let (alternatives, _) = self.alternatives()?;
        let ended = self.eat(|kind| matches!(kind, Kind::End));
        match self.peek() {
            None => Ok(alternatives),
            Some(_) if ended => Err(no_rule_starts(&self.tokens[self.next])),
            Some(Kind::Close(_)) => {
                Err(SpanMessage::new(self.here(), "this bracket closes nothing"))
            }
            Some(Kind::Define | Kind::DefineMore) => Err(SpanMessage::new(
                self.here(),
                "the name of a rule must come before this",
            )),
            Some(_) => Err(SpanMessage::new(
                self.here(),
                "this operator has nothing to apply to",
            )),
        }
    }

    fn alternatives(&mut self) -> Result<(Vec<Alternative>, usize), SpanMessage> {
        let (mut alternatives, mut depth) = (Vec::<Alternative>::new(), 0);
        loop {
            let first = self.next;
            let (body, inner) = match (self.peek(), alternatives.last()) {
                (Some(Kind::Through), Some(before)) => (self.ellipsis(&before.body)?, 0),
                _ => self.sequence()?,
            };
            depth = depth.max(inner);
            alternatives.push(Alternative {
                body,
                at: self.since(first),
            });
            if !self.eat(|kind| matches!(kind, Kind::Bar)) {
                return Ok((alternatives, depth));
            }
        }
    }

    /// Parses the dots of `"a" | ... | "z"`, which stand for the characters between their neighbours.
    fn ellipsis(&mut self, before: &Expr) -> Result<Expr, SpanMessage> {
        let at = self.here();
        self.next += 1;
        let after = match self.tokens.get(self.next..self.next + 2) {
            Some(
                [
                    Token {
                        kind: Kind::Bar, ..
                    },
                    Token {
                        kind: Kind::Atom(after),
                        ..
                    },
                ],
            ) => after,
            _ => &Expr::EMPTY,
        };
        let (low, high) = ends_of_range(before, after, at)?;
        Ok(Expr::Set(class_of([(low + 1, high.saturating_sub(1))])))
    }

    fn sequence(&mut self) -> Result<ExprWithDepth, SpanMessage> {
        let (mut items, mut depth) = (Vec::new(), 0);
        loop {
            if let Some((item, inner)) = self.difference()? {
                items.push(item);
                depth = depth.max(inner);
            } else if !self.eat(|kind| matches!(kind, Kind::Comma)) {
                let body = if items.len() == 1 {
                    items.remove(0)
                } else {
                    Expr::Sequence(items)
                };
                return Ok((body, depth));
            }
        }
    }

    fn difference(&mut self) -> Result<Option<ExprWithDepth>, SpanMessage> {
        let first = self.next;
        let Some((mut kept, mut depth)) = self.repetition()? else {
            return Ok(None);
        };
        while self.eat(|kind| matches!(kind, Kind::Minus)) {
            let (removed, inner) = self.repetition()?.unwrap_or((Expr::EMPTY, 0));
            depth = self.deeper(depth.max(inner))?;
            kept = Expr::Minus(Box::new(kept), Box::new(removed), self.since(first));
        }
        Ok(Some((kept, depth)))
    }

    fn repetition(&mut self) -> Result<Option<ExprWithDepth>, SpanMessage> {
        let first = self.next;
        let prefix = self
            .peek()
            .filter(|kind| matches!(kind, Kind::Prefix(_) | Kind::Predicate));
        self.next += usize::from(prefix.is_some());
        let Some((mut item, mut depth)) = self.primary()? else {
            let at = self.since(first);
            return prefix.map_or(Ok(None), |_| {
                Err(SpanMessage::new(at, "something must follow this"))
            });
        };
        while let Some(&Kind::Postfix(bounds)) = self.peek() {
            (item, depth) = (item.repeated(bounds), self.deeper(depth)?);
            self.next += 1;
        }
        Ok(Some(match prefix {
            Some(&Kind::Prefix(bounds)) => (item.repeated(bounds), self.deeper(depth)?),
            Some(_) => (Expr::Predicate(self.since(first)), 0),
            None => (item, depth),
        }))
    }

    fn primary(&mut self) -> Result<Option<ExprWithDepth>, SpanMessage> {
        let item = match self.peek() {
            Some(Kind::Name(name)) => Expr::Name(name.clone()),
            Some(Kind::Atom(low)) => match self.tokens.get(self.next + 1..self.next + 3) {
                Some(
                    [
                        Token {
                            kind: Kind::Through,
                            at,
                        },
                        Token {
                            kind: Kind::Atom(high),
                            ..
                        },
                    ],
                ) => {
                    self.next += 2;
                    Expr::Set(class_of([ends_of_range(low, high, at.clone())?]))
                }
                _ => low.clone(),
            },
            Some(&Kind::Open(bracket)) => return self.bracketed(bracket).map(Some),
            _ => return Ok(None),
        };
        self.next += 1;
        Ok(Some((item, 0)))
    }

    fn bracketed(&mut self, bracket: Bracket) -> Result<ExprWithDepth, SpanMessage> {
        let opened = self.here();
        self.open = self.deeper(self.open)?;
        self.next += 1;
        let (alternatives, depth) = self.alternatives()?;
        self.open -= 1;
        if !self.eat(|kind| matches!(kind, Kind::Close(close) if *close == bracket)) {
            return Err(match self.peek() {
                None | Some(Kind::End | Kind::Close(_)) => {
                    SpanMessage::new(opened, "this bracket is never closed")
                }
                Some(_) => SpanMessage::new(self.here(), "this operator has nothing to apply to"),
            });
        }
        let mut bodies: Vec<Expr> = alternatives
            .into_iter()
            .map(|alternative| alternative.body)
            .collect();
        let inside = if bodies.len() == 1 {
            bodies.remove(0)
        } else {
            Expr::Choice(bodies)
        };
        let item = match bracket {
            Bracket::Group => inside,
            Bracket::Option => inside.repeated(Bounds::OPTIONAL),
            // Manuals write `{x}+` for one or more.
            Bracket::Repetition if matches!(self.peek(), Some(Kind::Postfix(Bounds::SOME))) => {
                inside
            }
            Bracket::Repetition => inside.repeated(Bounds::ANY),
        };
        Ok((item, self.deeper(depth)?))
    }
}

/// Returns the code points at the ends of a range, which must be single characters in order.
fn ends_of_range(low: &Expr, high: &Expr, at: Span) -> Result<(u32, u32), SpanMessage> {
    let code = |end: &Expr| match end {
        Expr::Text { text, .. } if text.chars().count() == 1 => text.chars().next().map(u32::from),
        _ => None,
    };
    (code(low).zip(code(high)).filter(|(low, high)| low <= high)).ok_or_else(|| {
        SpanMessage::new(
            at,
            "dots must stand between two single characters, in order",
        )
    })
}
