//! Error recovery: the repairs of a rejected text, and the tree of the repaired text.

use cfg_core::{Diagnostic, Engine, Forest, Input, ParseError, Rejection, Report, Source, Tree};
use cfg_repair::{Options, RepairError, Repairs};

use super::plan::OneTree;
use super::{Language, Outcome, Pick, require_one, source_of};
use crate::error::{Error, ErrorKind};
use crate::explain::errors_of;

/// A text that was parsed in spite of any errors.
#[derive(Clone, Debug)]
pub struct Recovered {
    forest: Forest,
    pick: Option<Pick>,
    errors: Option<Report>,
}

impl Recovered {
    /// Returns each error with its line and the edit that repairs it, or `None` if the text is a sentence.
    pub fn errors(&self) -> Option<&Report> {
        self.errors.as_ref()
    }

    /// The tree of the repaired text. It marks what is [missing](cfg_core::Leaf::is_missing) and what was
    /// [skipped](Tree::skipped_tokens), and if there is any, `deserialize` refuses it
    /// [unless asked](cfg_core::Subtree::deserialize_repaired).
    ///
    /// # Errors
    ///
    /// As for [`Language::tree`], if the repaired text is ambiguous, or its tree is over a limit or depends on a
    /// predicate.
    pub fn tree(&self) -> Result<Tree, Error> {
        let source = source_of(self.forest.input());
        let found = OneTree::from_forest(self.forest.clone(), self.pick);
        require_one(
            found.map_err(|error| Error::in_input(error, &source))?,
            &source,
        )
    }

    /// All derivations of the repaired text.
    pub fn forest(&self) -> &Forest {
        &self.forest
    }
}

impl Language {
    /// Parses a text, and repairs it if it is rejected. A text with no error costs no more than a
    /// [`parse`](Self::parse).
    ///
    /// ```
    /// use allparse::Language;
    ///
    /// let language: Language = "%token N /[0-9]+/\nList -> '[' N ',' N ']'".parse()?;
    /// let recovered = language.recover("[1 2")?;
    /// assert_eq!(recovered.errors().map(|errors| errors.diagnostics().len()), Some(2));
    /// assert_eq!(recovered.tree()?.to_string(), "(List [ 1 (MISSING ,) 2 (MISSING ]))");
    /// # Ok::<(), allparse::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the language is empty, or the text goes over a limit or depends on what a context-free grammar cannot say.
    pub fn recover<'t>(&self, text: impl Into<Source<'t>>) -> Result<Recovered, Error> {
        let source = text.into();
        let outcome = self.query_with_recovery(&source, |input| self.parse_input(input));
        Ok(Recovered {
            errors: outcome.repairs().map(|repairs| errors_of(repairs.best())),
            forest: outcome.into_result()?,
            pick: self.pick,
        })
    }

    /// As [`query`](Self::query), but if the text is rejected, the query runs again on its best repair.
    ///
    /// ```
    /// use allparse::{Language, Pick};
    ///
    /// let language: Language = "S -> '(' 'a' ')'".parse()?;
    /// let outcome = language.query_with_recovery("( a", |input| language.pick_input(input, Pick::First));
    /// assert_eq!(outcome.repairs().map(|repairs| repairs.edits()), Some(1));
    /// assert_eq!(outcome.into_result()?.to_string(), "(S -LRB- a (MISSING -RRB-))");
    /// # Ok::<(), allparse::Error>(())
    /// ```
    pub fn query_with_recovery<'a, T>(
        &'a self,
        text: impl Into<Source<'a>>,
        query: impl Fn(&Input) -> Result<T, ParseError>,
    ) -> Outcome<'a, T> {
        self.query(text, &query).recover(&query)
    }

    /// Returns the repairs of a text with the fewest edits, the best first. Those of a sentence have no edit.
    ///
    /// # Errors
    ///
    /// As for [`recover`](Self::recover). If it takes more edits than the options allow, the text is rejected.
    pub fn repair<'t>(
        &self,
        text: impl Into<Source<'t>>,
        options: Options,
    ) -> Result<Repairs, Error> {
        let source = text.into();
        let input = self
            .tokenize(source.text(), &self.limits)
            .map_err(|error| Error::in_input(error, &source))?;
        self.repair_input(&input.named_after(&source), options)
    }

    /// As [`repair`](Self::repair), for tokens.
    ///
    /// # Errors
    ///
    /// As for [`repair`](Self::repair).
    pub fn repair_input(&self, input: &Input, options: Options) -> Result<Repairs, Error> {
        let source = source_of(input);
        // The search leaves out what is approximate, and would propose edits where the input may be right.
        if self.grammar().is_approximate() {
            self.recognize_input(input)
                .map_err(|error| self.explain(error, input, &source))?;
        }
        let repairs = self
            .explainer
            .repairer()
            .and_then(|repairer| repairer.repair(&self.explainer.with_end_token(input), options));
        repairs.map_err(|error| match error {
            RepairError::Limit(limit) => Error::in_input(limit.into(), &source),
            RepairError::OtherGrammar => ParseError::OtherGrammar.into(),
            RepairError::TooManyEdits { .. } => {
                let rejection = self.plan.locate(Rejection::new(input), input);
                let cause = Diagnostic::error(error.to_string())
                    .at(rejection.position())
                    .with_help("the parser stops here; --max-edits allows more");
                Error::new(ErrorKind::Rejected(rejection), cause, Some(&source))
            }
            _ => Error::new(
                ErrorKind::Grammar,
                Diagnostic::error(error.to_string()),
                None,
            ),
        })
    }
}
