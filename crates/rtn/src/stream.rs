//! Parsing token by token.

use std::sync::atomic::{AtomicU64, Ordering};

use cfg_chart::Lookaheads;
use cfg_core::internal::CompactSort;
use cfg_core::{Input, LimitExceeded, Limits, Meter, ParseError, Rejection, Resource, Terminal};

use crate::history::{Item, SetId};
use crate::parser::Parser;
use crate::recognize::Recognizer;

/// A prefix of an input, which grows token by token. It is always a viable prefix: one that starts some sentence.
///
/// Terminals are those of the [plain](cfg_core::Grammar::plain) grammar: by character, one character each.
///
/// ```
/// use rtn::{Grammar, Limits, Parser};
///
/// let grammar: Grammar = "S -> 'go' 'home' | 'go' 'out' | 'stop'".parse()?;
/// let parser = Parser::new(&grammar)?;
/// let mut stream = parser.stream(&Limits::default());
/// let empty = stream.checkpoint();
/// stream.feed_text("go")?;
/// let next: Vec<_> = stream.expected()?.into_iter().map(|t| grammar.definition(t).to_string()).collect();
/// assert_eq!(next, ["home", "out"]);
/// assert!(stream.feed_text("stop").is_err());
/// stream.rewind(empty)?;
/// stream.feed_text("stop")?;
/// assert!(stream.is_sentence()?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Stream<'p> {
    parser: &'p Parser,
    recognizer: Recognizer<'p, false>,
    lookaheads: Lookaheads<'p>,
    meter: Meter,
    /// The items that read each token, concatenated.
    scanned: Vec<Item>,
    /// One for each length from 0 to the present one.
    marks: Vec<Mark>,
}

/// What a [`Stream`] keeps of one prefix, to go back to it.
#[derive(Clone, Copy, Debug)]
struct Mark {
    /// Unique among all streams, so that a stale checkpoint is detected.
    serial: u64,
    /// Where the items that read the prefix's last token start in [`Stream::scanned`].
    first_item: usize,
}

/// A length that a [`Stream`] can go back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint {
    length: usize,
    serial: u64,
}

/// The checkpoint is of another stream, or of tokens that were taken back since.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the checkpoint is not on this stream's present path")]
#[non_exhaustive]
pub struct StaleCheckpoint;

fn next_serial() -> u64 {
    static SERIALS: AtomicU64 = AtomicU64::new(0);
    SERIALS.fetch_add(1, Ordering::Relaxed)
}

impl Parser {
    /// Starts an input that comes token by token. `limits` hold for the whole stream.
    pub fn stream(&self, limits: &Limits) -> Stream<'_> {
        Stream::new(self, limits)
    }
}

impl<'p> Stream<'p> {
    fn new(parser: &'p Parser, limits: &Limits) -> Self {
        // A stream may go back to any position, so it keeps a set for each.
        let mut recognizer = Recognizer::new(&parser.tables, 0);
        recognizer.pinned = SetId::NONE;
        Self {
            parser,
            recognizer,
            lookaheads: Lookaheads::new(&parser.tables.trie),
            meter: limits.meter(),
            scanned: Vec::new(),
            marks: vec![Mark {
                serial: next_serial(),
                first_item: 0,
            }],
        }
    }

    /// Returns the number of tokens fed.
    pub fn len(&self) -> usize {
        self.marks.len() - 1
    }

    /// Whether no token is fed.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Feeds one token that matches all of `terminals`, and returns whether it was accepted. A token with which no
    /// sentence continues is rejected, and leaves the stream unchanged.
    ///
    /// # Errors
    /// [`ParseError::Limit`] past the stream's limit on length, work or memory. The token is then not taken.
    pub fn feed(&mut self, terminals: &[Terminal]) -> Result<bool, ParseError> {
        let mut terminals = terminals.to_vec();
        terminals.compact_sort();
        terminals.dedup();
        if terminals
            .last()
            .is_some_and(|last| last.index() >= self.parser.grammar.plain().terminal_count())
        {
            return Ok(false);
        }
        self.meter
            .limits()
            .check(Resource::InputLength, self.len() as u64 + 1)?;
        self.meter
            .fits(2 * (size_of_val(&self.scanned[..]) + size_of_val(&self.marks[..])) as u64)?;
        let is_taken = self.recognizer.read(
            &terminals,
            self.lookaheads.of_terminals(&terminals),
            &mut self.meter,
        )?;
        if is_taken {
            self.marks.push(Mark {
                serial: next_serial(),
                first_item: self.scanned.len(),
            });
            self.scanned.extend_from_slice(&self.recognizer.scanned);
        }
        Ok(is_taken)
    }

    /// Feeds all tokens of an input, or none of them if one is rejected. The rejection's position refers to `input`.
    ///
    /// # Errors
    /// [`ParseError::Rejected`] at the first token with which no sentence goes on, [`ParseError::OtherGrammar`] if the
    /// input was made for another grammar, and else as [`feed`](Self::feed).
    pub fn feed_input(&mut self, input: &Input) -> Result<(), ParseError> {
        if *input.grammar() != self.parser.grammar {
            return Err(ParseError::OtherGrammar);
        }
        let length = self.len();
        let outcome = (0..input.len()).try_for_each(|token| {
            if self.feed(input.terminals_at(token))? {
                return Ok(());
            }
            Err(Rejection::expecting(input, token, self.expected()?, self.is_sentence()?).into())
        });
        outcome.inspect_err(|_| self.truncate(length))
    }

    /// As [`feed_input`](Self::feed_input), for the tokens of a text.
    ///
    /// # Errors
    /// As [`Input::from_text`] and [`feed_input`](Self::feed_input).
    pub fn feed_text(&mut self, text: &str) -> Result<(), ParseError> {
        self.feed_input(&Input::from_text(
            &self.parser.grammar,
            text,
            self.meter.limits(),
        )?)
    }

    /// Whether the tokens so far start some sentence. Rejected tokens are not kept, so this is false only for an empty
    /// language.
    pub fn is_viable(&self) -> bool {
        let plain = self.parser.grammar.plain();
        plain.is_productive(plain.start())
    }

    /// Whether the tokens so far are a sentence.
    ///
    /// # Errors
    /// If the stream passes its limit on work or memory, or is cancelled.
    pub fn is_sentence(&mut self) -> Result<bool, LimitExceeded> {
        self.recognizer
            .end(self.lookaheads.end(), &mut self.meter)?;
        Ok(self.recognizer.sentence.is_some())
    }

    /// Returns exactly the terminals with which some sentence continues, in the order of their ids.
    ///
    /// # Errors
    /// If the stream passes its limit on work or memory, or is cancelled.
    pub fn expected(&mut self) -> Result<Vec<Terminal>, LimitExceeded> {
        self.recognizer
            .expected(self.lookaheads.any(), &mut self.meter)
    }

    /// Returns a checkpoint for [`rewind`](Self::rewind), in constant time.
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            length: self.len(),
            serial: self.marks[self.len()].serial,
        }
    }

    /// Takes back the tokens fed since a checkpoint. It parses nothing again.
    ///
    /// # Errors
    /// If the checkpoint is of another stream, or of tokens that were taken back since.
    pub fn rewind(&mut self, checkpoint: Checkpoint) -> Result<(), StaleCheckpoint> {
        self.marks
            .get(checkpoint.length)
            .filter(|mark| mark.serial == checkpoint.serial)
            .ok_or(StaleCheckpoint)?;
        self.truncate(checkpoint.length);
        Ok(())
    }

    fn truncate(&mut self, length: usize) {
        if let Some(first_dropped) = self.marks.get(length + 1) {
            self.scanned.truncate(first_dropped.first_item);
            self.marks.truncate(length + 1);
            self.recognizer
                .history
                .forget_from(SetId::from_index(length));
            self.recognizer.position = length as u32;
            self.recognizer.scanned.clear();
            self.recognizer
                .scanned
                .extend_from_slice(&self.scanned[self.marks[length].first_item..]);
        }
    }
}
