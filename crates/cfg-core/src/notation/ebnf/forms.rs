//! Groups, options and lists, as they are written.

use std::borrow::Cow;

use hashbrown::HashMap;

use crate::Position;
use crate::notation::spelling;
use crate::notation::words::Word;

/// One of the [`Forms`] of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::notation) struct FormId(usize);

/// A symbol or a form, with its name if it has one.
#[derive(Clone, Debug)]
pub(in crate::notation) struct Item<'t> {
    pub(in crate::notation) name: Option<Cow<'t, str>>,
    pub(in crate::notation) word: Word<'t>,
    /// The text that spells the symbol, or the operator of the form.
    pub(in crate::notation) spelled: &'t str,
}

/// One alternative of a group.
#[derive(Clone, Debug, Default)]
pub(in crate::notation) struct Sequence<'t> {
    pub(in crate::notation) items: Vec<Item<'t>>,
    pub(in crate::notation) label: Option<Cow<'t, str>>,
}

/// What kind of form it is, and what it contains.
#[derive(Clone, Debug)]
pub(super) enum Shape<'t> {
    Group(Vec<Sequence<'t>>),
    Option(Word<'t>),
    List {
        item: Word<'t>,
        separator: Option<Word<'t>>,
        may_be_empty: bool,
    },
}

/// One form, with the facts that lowering needs.
#[derive(Debug)]
pub(super) struct WrittenForm<'t> {
    pub(super) shape: Shape<'t>,
    /// The form as a grammar prints it. Forms with the same spelling are the same form.
    pub(super) spelling: String,
    pub(super) position: Position,
    /// Whether it can match an empty sequence of symbols, as `'a'?` can. A nonterminal counts as a symbol, whatever it
    /// derives.
    pub(super) can_match_empty: bool,
    /// Whether it can match at least one symbol, as `()` cannot.
    pub(super) can_match_symbol: bool,
    /// How deeply forms nest in it, counting itself.
    pub(super) depth: usize,
}

/// The distinct forms of a file. Each comes after the forms inside it.
#[derive(Debug, Default)]
pub(in crate::notation) struct Forms<'t> {
    all: Vec<WrittenForm<'t>>,
    ids: HashMap<String, FormId>,
    /// The total bytes of all spellings. The spelling of a form includes those of the forms inside it.
    pub(in crate::notation) size: usize,
}

impl<'t> Forms<'t> {
    pub(super) fn get(&self, id: FormId) -> &WrittenForm<'t> {
        &self.all[id.0]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &WrittenForm<'t>> {
        self.all.iter()
    }

    pub(super) fn index(id: FormId) -> usize {
        id.0
    }

    fn of_word(&self, word: &Word<'_>) -> Option<&WrittenForm<'t>> {
        match word {
            Word::Form(id) => Some(self.get(*id)),
            _ => None,
        }
    }

    /// Returns whether an item is `''` or `()`, with no name.
    pub(in crate::notation) fn is_empty_group(&self, item: &Item<'_>) -> bool {
        item.name.is_none()
            && self
                .of_word(&item.word)
                .is_some_and(|form| form.spelling == "()")
    }

    pub(super) fn can_match_empty(&self, word: &Word<'_>) -> bool {
        self.of_word(word).is_some_and(|form| form.can_match_empty)
    }

    pub(super) fn can_match_symbol(&self, word: &Word<'_>) -> bool {
        self.of_word(word).is_none_or(|form| form.can_match_symbol)
    }

    pub(super) fn depth(&self, word: &Word<'_>) -> usize {
        self.of_word(word).map_or(0, |form| form.depth)
    }

    /// Returns the word for a form, and adds the form unless an equal one was written before.
    pub(super) fn add(&mut self, shape: Shape<'t>, position: Position) -> Word<'t> {
        let spelling = self.spell(&shape);
        if let Some(&id) = self.ids.get(&spelling) {
            return Word::Form(id);
        }
        let can_match_empty = match &shape {
            Shape::Group(sequences) => sequences
                .iter()
                .any(|sequence| self.all_match_empty(&sequence.items)),
            Shape::Option(_) => true,
            Shape::List {
                item, may_be_empty, ..
            } => *may_be_empty || self.can_match_empty(item),
        };
        let can_match_symbol = shape.words().any(|word| self.can_match_symbol(word));
        let depth = 1 + shape
            .words()
            .map(|word| self.depth(word))
            .max()
            .unwrap_or(0);
        let id = FormId(self.all.len());
        self.size += spelling.len();
        self.ids.insert(spelling.clone(), id);
        self.all.push(WrittenForm {
            shape,
            spelling,
            position,
            can_match_empty,
            can_match_symbol,
            depth,
        });
        Word::Form(id)
    }

    /// Returns whether all the items can match an empty sequence of symbols.
    pub(super) fn all_match_empty(&self, items: &[Item<'_>]) -> bool {
        items.iter().all(|item| self.can_match_empty(&item.word))
    }

    /// Returns the canonical spelling of a form.
    fn spell(&self, shape: &Shape<'_>) -> String {
        match shape {
            Shape::Group(sequences) => {
                let alternatives = sequences
                    .iter()
                    .map(|sequence| self.spell_sequence(sequence));
                format!("({})", alternatives.collect::<Vec<_>>().join(" | "))
            }
            Shape::Option(item) => format!("{}?", self.spell_operand(item)),
            Shape::List {
                item,
                separator,
                may_be_empty,
            } => {
                let (item, sign) = (
                    self.spell_operand(item),
                    if *may_be_empty { '*' } else { '+' },
                );
                match separator.as_ref().map(|word| self.spell_operand(word)) {
                    Some(separator) => format!("({item} {sign}{sign} {separator})"),
                    None => format!("{item}{sign}"),
                }
            }
        }
    }

    fn spell_sequence(&self, sequence: &Sequence<'_>) -> String {
        let mut parts = Vec::new();
        for item in &sequence.items {
            let word = self.spell_word(&item.word);
            parts.push(match &item.name {
                Some(name) => format!("{}:{word}", spelling::name_among_forms(name)),
                None => word,
            });
        }
        if let Some(label) = &sequence.label {
            parts.push(format!("=> {}", spelling::name_among_forms(label)));
        }
        parts.join(" ")
    }

    /// Spells a word, in parentheses if it ends with an operator as `x*` does: two operators in a row could be read as
    /// one.
    fn spell_operand(&self, word: &Word<'_>) -> String {
        let spelled = self.spell_word(word);
        if matches!(word, Word::Form(_)) && !spelled.ends_with(')') {
            format!("({spelled})")
        } else {
            spelled
        }
    }

    fn spell_word(&self, word: &Word<'_>) -> String {
        match word {
            Word::Bare(name) | Word::Name(name) => spelling::name_among_forms(name),
            Word::Literal(text) => spelling::literal(text, true),
            Word::Caseless(text) => spelling::literal(text, true) + "i",
            Word::Class(class) => spelling::class(class),
            Word::Form(id) => self.get(*id).spelling.clone(),
        }
    }
}

impl<'t> Shape<'t> {
    /// Returns the symbols and forms directly inside it.
    pub(super) fn words(&self) -> impl Iterator<Item = &Word<'t>> {
        let (sequences, item, separator) = match self {
            Self::Group(sequences) => (&sequences[..], None, None),
            Self::Option(item) => (&[][..], Some(item), None),
            Self::List {
                item, separator, ..
            } => (&[][..], Some(item), separator.as_ref()),
        };
        let items = sequences.iter().flat_map(|sequence| &sequence.items);
        items.map(|item| &item.word).chain(item).chain(separator)
    }
}
