//! The one tree of an input, found with no forest where that can be done.

use cfg_core::internal::direct_tree;
use cfg_core::internal::lark::known_native_tree;
use cfg_core::{Engine, Forest, Input, ParseError, Source, Tree};

use super::{Language, Pick, source_of};
use crate::error::{Error, ErrorKind};
use crate::explain::diagnose_ambiguity;

/// What a sentence has.
enum Readings {
    /// Its only tree, or the one that is picked.
    One(Tree),
    /// Several trees, and nothing says which to take.
    Several(Forest),
}

impl Readings {
    fn of(forest: Forest, pick: Option<Pick>) -> Result<Self, ParseError> {
        Ok(match pick {
            None if forest.is_ambiguous() => Self::Several(forest),
            _ => Self::One(pick.unwrap_or(Pick::First).tree_of(&forest)?),
        })
    }

    fn into_tree(self, source: &Source<'_>) -> Result<Tree, Error> {
        match self {
            Self::One(tree) => Ok(tree),
            Self::Several(forest) => {
                let cause = diagnose_ambiguity(&forest);
                Err(Error::new(
                    ErrorKind::Ambiguous(forest),
                    cause,
                    Some(source),
                ))
            }
        }
    }
}

impl Language {
    /// The tree of a text. Give it a [`Source`], and errors name the file.
    ///
    /// # Errors
    ///
    /// As for [`parse`](Self::parse). It never chooses in silence: unless a [pick](super::LanguageBuilder::pick) is set,
    /// an ambiguous text is an error that shows where its readings part.
    pub fn tree<'t>(&self, text: impl Into<Source<'t>>) -> Result<Tree, Error> {
        let source = text.into();
        let (input, readings) = self.cut_for(&source, |input| self.readings(input))?;
        let readings = readings.map_err(|error| self.explain(error, &input, &source))?;
        readings.into_tree(&source)
    }

    /// [`tree`](Self::tree) for an [`Input`], such as a list of words.
    ///
    /// # Errors
    ///
    /// As for [`tree`](Self::tree), or if the input was made for another grammar.
    pub fn tree_input(&self, input: &Input) -> Result<Tree, Error> {
        let source = source_of(input);
        let readings = self.readings(input);
        let readings = readings.map_err(|error| self.explain(error, input, &source))?;
        readings.into_tree(&source)
    }

    /// One pick's tree of an input, whatever the language's own pick. It serves the command, and may change.
    ///
    /// # Errors
    ///
    /// As for [`Engine::parse_input`].
    #[doc(hidden)]
    pub fn picked_tree(&self, pick: Pick, input: &Input) -> Result<Tree, ParseError> {
        match self.tree_without_forest(Some(pick), input)? {
            Some(tree) => Ok(tree),
            None => Ok(pick.tree_of(&self.parse_input(input)?)?),
        }
    }

    fn readings(&self, input: &Input) -> Result<Readings, ParseError> {
        match self.tree_without_forest(self.pick, input)? {
            Some(tree) => Ok(Readings::One(tree)),
            None => Readings::of(self.parse_input(input)?, self.pick),
        }
    }

    fn tree_without_forest(
        &self,
        pick: Option<Pick>,
        input: &Input,
    ) -> Result<Option<Tree>, ParseError> {
        if pick == Some(Pick::Native)
            && let Some(tree) = self.tree_without_engine(input)?
        {
            return Ok(Some(tree));
        }
        // Only the first tree can be told without looking at the others.
        direct_tree(self, input, pick != Some(Pick::First))
    }

    /// The native tree as the tool itself finds it: Lark's comes with the tokens, and ANTLR's by descent. An engine
    /// that was asked for by name does the parsing itself.
    fn tree_without_engine(&self, input: &Input) -> Result<Option<Tree>, ParseError> {
        if self.name() != self.auto.name() || input.grammar() != self.grammar() {
            return Ok(None);
        }
        match self.descent() {
            Some(descent) => descent.tree(input),
            None => Ok(known_native_tree(input).transpose()?),
        }
    }
}

/// What [`Language::tree`] makes of a forest.
pub(super) fn only_tree(forest: &Forest, pick: Option<Pick>) -> Result<Tree, Error> {
    let source = source_of(forest.input());
    let readings = Readings::of(forest.clone(), pick);
    let readings = readings.map_err(|error| Error::in_input(error, &source))?;
    readings.into_tree(&source)
}
