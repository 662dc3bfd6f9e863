//! The numbers that specifications put before their rules: `[4a]`, `(4)` or `4.`

use crate::extended::token::{Cursor, Kind, is_space};
use crate::report::{Report, SpanMessage};

const MAX_LABEL_BYTES: usize = 12;
/// A name is sought within this many characters, so that a line full of labels takes linear time.
const MAX_NAME_CHARS: usize = 200;

/// Distinguishes a rule's number from a class such as `[01]` at the end of the previous rule.
pub(super) struct RuleNumbers {
    defining_signs: &'static [&'static str],
    /// Whether any token has been seen.
    has_begun: bool,
    /// Whether the file has had a rule number.
    has_numbers: bool,
    /// Whether the last token was one that an expression must follow.
    expects_operand: bool,
}

impl RuleNumbers {
    pub fn new(defining_signs: &'static [&'static str]) -> Self {
        Self {
            defining_signs,
            has_begun: false,
            has_numbers: false,
            expects_operand: false,
        }
    }

    /// For a notation in which a label could be terminals. There a label is a number only on the line of its rule's
    /// name.
    pub fn only_beside_names(defining_signs: &'static [&'static str]) -> Self {
        Self {
            has_begun: true,
            expects_operand: true,
            ..Self::new(defining_signs)
        }
    }

    /// Updates the state for a token that is not a rule number.
    pub fn note(&mut self, kind: &Kind) {
        if !matches!(kind, Kind::Comment) {
            self.has_begun = true;
            self.expects_operand = matches!(kind, Kind::Define | Kind::Bar | Kind::Minus);
        }
    }

    /// Skips a rule's number if one comes next, and returns whether it did.
    pub fn skip(&mut self, cursor: &mut Cursor<'_>, report: &mut Report<'_>) -> bool {
        let Some((after, is_numeral)) = after_label(cursor) else {
            return false;
        };
        let Some(shares_line) = self.head_follows(after.clone()) else {
            return false;
        };
        let (is_first, is_square) = (cursor.is_first_on_line(), cursor.peek() == Some('['));
        let is_sure = (is_first && shares_line) || !self.has_begun;
        if !is_sure {
            // An uncertain label must be a numeral in square brackets, positioned as a number would be.
            let is_at_margin = cursor.previous() == Some('\n');
            let is_in_place = if self.has_numbers {
                is_first || shares_line
            } else {
                is_at_margin
            };
            if !(is_square && is_numeral && is_in_place) || self.expects_operand {
                return false;
            }
            if !self.has_numbers {
                let diagnostic = SpanMessage::new(
                    cursor.at..after.at,
                    "this is read as the number of the next rule",
                );
                report.warn(diagnostic.help("indent it if it is a class of the rule before"));
            }
        }
        self.has_numbers = true;
        *cursor = after;
        true
    }

    /// If a name and its defining operator come next, returns whether the name is on the current line.
    fn head_follows(&self, mut ahead: Cursor<'_>) -> Option<bool> {
        let shares_line = !ahead.take_while(is_space).contains('\n');
        let start = ahead.at;
        for _ in 0..MAX_NAME_CHARS {
            if ahead
                .peek()
                .is_some_and(|c| c.is_alphanumeric() || "_-.<>⟨⟩ ".contains(c))
            {
                ahead.bump();
            }
        }
        let name = &ahead.text[start..ahead.at];
        // The hyphen and the bracket of an arrow look like a part of the name.
        let has_arrow = self.defining_signs.contains(&"->") && name.contains("->");
        ahead.take_while(is_space);
        (!name.is_empty() && (has_arrow || ahead.eat_any(self.defining_signs)))
            .then_some(shares_line)
    }
}

/// If a possible label comes next, returns the cursor after it, and whether it is a numeral such as `4` or `4a`.
fn after_label<'t>(cursor: &Cursor<'t>) -> Option<(Cursor<'t>, bool)> {
    let mut ahead = cursor.clone();
    let first = ahead.bump()?;
    if first.is_ascii_digit() {
        ahead.take_while(|c| c.is_ascii_digit());
        let is_closed = ahead.eat_any(&[".", ")"]) && ahead.peek().is_some_and(is_space);
        return is_closed.then_some((ahead, true));
    }
    let close = [('[', "]"), ('(', ")")]
        .into_iter()
        .find(|pair| pair.0 == first)?
        .1;
    let label = ahead
        .take_while(|c| c.is_alphanumeric() || " .-_*".contains(c))
        .trim();
    let is_numeral = label.len() <= MAX_LABEL_BYTES
        && label.contains(|c: char| c.is_ascii_digit())
        && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '.');
    (ahead.eat(close) && (is_numeral || first == '[')).then_some((ahead, is_numeral))
}
