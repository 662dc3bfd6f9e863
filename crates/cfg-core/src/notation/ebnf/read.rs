//! Reading the EBNF operators of a right side. Open groups are kept on a stack, so nothing recurses.

use std::borrow::Cow;

use super::forms::{Forms, Item, Sequence, Shape};
use crate::notation::source::Source;
use crate::notation::words::{Cursor, EMPTY_SIGNS, SyntaxError, Word, normal_name, syntax_error};

/// The operators, which end a name that has no backticks.
const OPERATORS: [char; 6] = ['(', ')', '?', '*', '+', ':'];

/// Consumes a name that has no backticks. The name is empty if an operator comes next.
pub(in crate::notation) fn name<'t>(line: &mut Cursor<'t>) -> &'t str {
    // A whole line may have no white space between its names and operators, so the search stops at the first operator.
    let mut characters = line.rest.char_indices();
    let end = characters.find(|&(at, character)| {
        let is_label = character == '=' && line.rest[at..].starts_with("=>");
        is_label || OPERATORS.contains(&character) || character.is_whitespace()
    });
    let end = end.map_or(line.rest.len(), |(at, _)| at);
    let name = Cursor::new(&line.rest[..end]).name();
    // A quote that is closed after the operator, as in `Expr')'`, starts a literal and is not a prime.
    let has_quote_after_operator =
        end < line.rest.len() && line.rest[end..].chars().nth(1) == Some('\'');
    let is_quote = has_quote_after_operator
        && name.len() == end
        && name.ends_with('\'')
        && !line.rest[end..].starts_with(char::is_whitespace);
    line.take(name.len() - usize::from(is_quote && name.len() > 1))
}

/// Returns whether a name that needs no backticks elsewhere needs none among forms either.
pub(in crate::notation) fn is_name(text: &str) -> bool {
    !text.contains(OPERATORS) && !text.contains("=>") && !text.ends_with('\'')
}

/// A `**` or `++` whose separator has not been read yet.
struct OpenList<'t> {
    sign: &'t str,
    item: Item<'t>,
}

/// One level of nesting: the rule itself or an open group, with the alternative that is being read.
#[derive(Default)]
struct NestingLevel<'t> {
    /// The `(` of a group.
    bracket: &'t str,
    /// The group's earlier alternatives.
    earlier: Vec<Sequence<'t>>,
    current: Sequence<'t>,
    /// A `name:` whose symbol has not been read yet, and the text that spells it.
    name: Option<(Cow<'t, str>, &'t str)>,
    list: Option<OpenList<'t>>,
}

/// The reader of one right side under `%ebnf`.
#[derive(Default)]
pub(in crate::notation) struct RightSide<'t> {
    innermost: NestingLevel<'t>,
    /// The enclosing levels, from the rule itself inward.
    outer: Vec<NestingLevel<'t>>,
    /// The deepest nesting of forms so far.
    pub(in crate::notation) depth: usize,
}

impl<'t> RightSide<'t> {
    /// Returns whether a group is open. If so, a `|` belongs to the group, and the rule continues on the next line.
    pub(in crate::notation) fn is_in_group(&self) -> bool {
        !self.outer.is_empty()
    }

    /// Reads an operator, a `name:` or a label, and returns whether one came next.
    pub(in crate::notation) fn sign(
        &mut self,
        line: &mut Cursor<'t>,
        forms: &mut Forms<'t>,
        source: &mut Source<'t>,
    ) -> Result<bool, SyntaxError<'t>> {
        let start = line.rest;
        if line.eat("=>") {
            self.label(line, start)?;
        } else if line.eat("(") {
            let inner = NestingLevel {
                bracket: line.since(start),
                ..NestingLevel::default()
            };
            self.outer
                .push(std::mem::replace(&mut self.innermost, inner));
            self.depth = self.depth.max(self.outer.len());
        } else if line.eat(")") {
            self.close_group(line.since(start), forms, source)?;
        } else if self.is_in_group() && line.eat("|") {
            let sequence = self.innermost.end_sequence()?;
            self.innermost.earlier.push(sequence);
        } else if line.eat("**") || line.eat("++") {
            let sign = line.since(start);
            let item = self.innermost.operand(sign)?;
            self.innermost.list = Some(OpenList { sign, item });
        } else if line.eat("?") || line.eat("*") || line.eat("+") {
            self.repeat(line.since(start), forms, source)?;
        } else {
            return self.child_name(line);
        }
        Ok(true)
    }

    /// Reads a `name:`, and returns whether one came next.
    fn child_name(&mut self, line: &mut Cursor<'t>) -> Result<bool, SyntaxError<'t>> {
        let (start, mut ahead) = (line.rest, *line);
        let name = identifier(&mut ahead)?;
        ahead.skip_space();
        if ahead.rest.starts_with("::=") || !ahead.eat(":") {
            return Ok(false);
        }
        let spelled = ahead.since(start);
        if name.is_empty() {
            let help = "write `name:x` to name a child, or ':' for the terminal";
            return Err(syntax_error(
                spelled,
                "a name must come before this `:`",
                help,
            ));
        }
        self.innermost.require_nothing_open()?;
        self.innermost.name = Some((name, spelled));
        *line = ahead;
        Ok(true)
    }

    /// Reads the label after a `=>` that began at `start`.
    fn label(&mut self, line: &mut Cursor<'t>, start: &'t str) -> Result<(), SyntaxError<'t>> {
        let arrow = line.since(start);
        self.innermost.require_nothing_open()?;
        line.skip_space();
        let label = identifier(line)?;
        if label.is_empty() {
            let help = "write `=> Label` to name the alternative, or '=>' for the terminal";
            return Err(syntax_error(arrow, "a label must follow `=>`", help));
        }
        if self.innermost.current.label.replace(label).is_some() {
            let message = "this alternative has a label already";
            return Err(syntax_error(
                line.since(start),
                message,
                "is a `|` missing?",
            ));
        }
        Ok(())
    }

    /// Applies `?`, `*` or `+` to the last item.
    fn repeat(
        &mut self,
        sign: &'t str,
        forms: &mut Forms<'t>,
        source: &mut Source<'t>,
    ) -> Result<(), SyntaxError<'t>> {
        let item = self.innermost.operand(sign)?;
        let shape = match sign {
            "?" => Shape::Option(item.word),
            _ => Shape::List {
                item: item.word,
                separator: None,
                may_be_empty: sign == "*",
            },
        };
        let word = forms.add(shape, source.position(sign));
        self.append(Item { word, ..item }, forms);
        Ok(())
    }

    /// Ends the innermost group. A group of one unnamed item is just that item.
    fn close_group(
        &mut self,
        bracket: &'t str,
        forms: &mut Forms<'t>,
        source: &mut Source<'t>,
    ) -> Result<(), SyntaxError<'t>> {
        let Some(outer) = self.outer.pop() else {
            let help = "remove it, or write ')' for the terminal";
            return Err(syntax_error(bracket, "no group is open here", help));
        };
        let mut group = std::mem::replace(&mut self.innermost, outer);
        let last = group.end_sequence()?;
        let is_plain = group.earlier.is_empty() && last.label.is_none();
        let word = match &last.items[..] {
            [only] if is_plain && only.name.is_none() => only.word.clone(),
            _ => {
                group.earlier.push(last);
                forms.add(Shape::Group(group.earlier), source.position(bracket))
            }
        };
        self.push(word, bracket, forms, source)
    }

    /// Adds a symbol, or a group that has just been closed, to the current alternative.
    pub(in crate::notation) fn push(
        &mut self,
        mut word: Word<'t>,
        spelled: &'t str,
        forms: &mut Forms<'t>,
        source: &mut Source<'t>,
    ) -> Result<(), SyntaxError<'t>> {
        if self.innermost.current.label.is_some() {
            let help = "the label ends its alternative; is a `|` missing?";
            return Err(syntax_error(spelled, "this comes after the label", help));
        }
        if matches!(&word, Word::Literal(text) | Word::Caseless(text) if text.is_empty()) {
            word = forms.add(
                Shape::Group(vec![Sequence::default()]),
                source.position(spelled),
            );
        }
        let item = match self.innermost.list.take() {
            None => {
                let name = self.innermost.name.take().map(|(name, _)| name);
                Item {
                    name,
                    word,
                    spelled,
                }
            }
            Some(OpenList { sign, item }) => {
                if forms.can_match_empty(&item.word) && forms.can_match_empty(&word) {
                    let message = "both the item and the separator of this list can be left out";
                    return Err(syntax_error(
                        sign,
                        message,
                        "so it has no end; require one of the two",
                    ));
                }
                let shape = Shape::List {
                    item: item.word,
                    separator: Some(word),
                    may_be_empty: sign == "**",
                };
                Item {
                    word: forms.add(shape, source.position(spelled)),
                    ..item
                }
            }
        };
        self.append(item, forms);
        Ok(())
    }

    fn append(&mut self, item: Item<'t>, forms: &Forms<'t>) {
        self.depth = self.depth.max(forms.depth(&item.word));
        self.innermost.current.items.push(item);
    }

    /// Ends the right side, and returns its items and its label. The reader is then ready for the next one.
    pub(in crate::notation) fn finish(&mut self) -> Result<Sequence<'t>, SyntaxError<'t>> {
        let mut level = std::mem::take(&mut self.innermost);
        if !std::mem::take(&mut self.outer).is_empty() {
            let help = "close it with `)`, or write '(' for the terminal";
            return Err(syntax_error(
                level.bracket,
                "this group is never closed",
                help,
            ));
        }
        level.end_sequence()
    }
}

impl<'t> NestingLevel<'t> {
    /// Returns an error if a `name:` or a list operator still lacks its symbol.
    fn require_nothing_open(&self) -> Result<(), SyntaxError<'t>> {
        if let Some((_, spelled)) = self.name {
            let help = "write `name:x`, where x is a symbol or a group";
            return Err(syntax_error(
                spelled,
                "a symbol must follow this name",
                help,
            ));
        }
        if let Some(OpenList { sign, .. }) = self.list {
            let help = format!("write `x {sign} ','`; the separator is a symbol or a group");
            return Err(syntax_error(
                sign,
                format!("a separator must follow `{sign}`"),
                help,
            ));
        }
        Ok(())
    }

    /// Removes and returns the item that an operator applies to.
    fn operand(&mut self, sign: &'t str) -> Result<Item<'t>, SyntaxError<'t>> {
        self.require_nothing_open()?;
        let item = self.current.items.pop();
        item.filter(|_| self.current.label.is_none())
            .ok_or_else(|| {
                let help = format!(
                    "put a symbol or a group before it, or write '{sign}' for the terminal"
                );
                syntax_error(sign, format!("`{sign}` has nothing to apply to"), help)
            })
    }

    /// Ends the current alternative. An alternative that is just `ε` has no items.
    fn end_sequence(&mut self) -> Result<Sequence<'t>, SyntaxError<'t>> {
        self.require_nothing_open()?;
        let mut sequence = std::mem::take(&mut self.current);
        if let [
            Item {
                name: None,
                word: Word::Bare(word),
                ..
            },
        ] = &sequence.items[..]
            && EMPTY_SIGNS.contains(&&**word)
        {
            sequence.items.clear();
        }
        Ok(sequence)
    }
}

/// Consumes a label or the name of a child, bare or in backticks. The result is empty if something else comes next.
fn identifier<'t>(line: &mut Cursor<'t>) -> Result<Cow<'t, str>, SyntaxError<'t>> {
    if line.rest.starts_with('`')
        && let Some(Word::Name(name)) = line.quoted(true)?
    {
        return Ok(name);
    }
    if line
        .rest
        .starts_with(|first: char| first.is_alphanumeric() || first == '_')
    {
        Ok(normal_name(name(line)))
    } else {
        Ok("".into())
    }
}
