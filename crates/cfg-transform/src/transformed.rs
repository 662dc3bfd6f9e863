//! The result of a transform.

use std::fmt;

use cfg_core::internal::disambiguate;
use cfg_core::{Forest, Grammar, Input, ParseError, RuleId, Tree};

use crate::draft::Finished;
use crate::inverse::InverseMapping;
use crate::step::Step;

/// A new grammar, and the inverse mapping from its derivations to those of the original.
pub struct Transformed {
    inverse: InverseMapping,
    steps: Vec<Step>,
}

impl Transformed {
    pub(crate) fn new(original: &Grammar, finished: Finished) -> Self {
        let inverse = InverseMapping {
            original: original.clone(),
            grammar: finished.grammar,
            rule_indices: finished.rule_indices,
            rules: finished.rules,
            stages: finished.stages,
        };
        Self {
            inverse,
            steps: finished.steps,
        }
    }

    /// Returns the new grammar. Its rules are plain, it has no helper symbols, and its terminals have the ids that they
    /// have in the original's [plain](Grammar::plain) grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.inverse.grammar
    }

    /// Returns the grammar that was transformed.
    pub fn original(&self) -> &Grammar {
        &self.inverse.original
    }

    /// Whether the new grammar has other rules than the original's plain one.
    pub fn is_changed(&self) -> bool {
        !self.inverse.stages.is_empty()
            || self.grammar().rule_count() != self.original().plain().rule_count()
    }

    /// Returns the recorded steps. There are none unless [`Options::with_steps`](crate::Options::with_steps) was set.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Converts an input of the original grammar into an input of the new one, with the same tokens.
    pub fn input(&self, original: &Input) -> Input {
        original.for_grammar(self.grammar())
    }

    /// Turns all derivations of an input in the new grammar into all its derivations in the original.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the forest is not of the new grammar, and [`ParseError::Limit`] if the work
    /// passes the limits of its input.
    pub fn restore(&self, forest: &Forest) -> Result<Forest, ParseError> {
        let input = forest.input().for_grammar(self.original());
        Ok(disambiguate(self.inverse.restore_forest(forest, &input)?)?)
    }

    /// As [`restore`](Self::restore), for a machine that finds its derivations one by one. `input` is the original's,
    /// and `derivations` are all its leftmost derivations in the new grammar. An empty list means rejection.
    ///
    /// ```
    /// use cfg_core::{Input, Limits, RuleId};
    /// use cfg_core::Grammar;
    /// use cfg_transform::Transform;
    ///
    /// let grammar: Grammar = "S -> S 'b' | 'a'".parse()?;
    /// let new = Transform::LeftRecursion.apply(&grammar)?;
    /// assert_eq!(new.grammar().rule_count(), 4); // S -> 'a' S_rest | 'a'    S_rest -> 'b' S_rest | 'b'
    ///
    /// let input = Input::from_text(&grammar, "a b b", &Limits::default())?;
    /// let forest = new.restore_derivations(&input, [[0, 2, 3].map(RuleId::from_index)])?;
    /// assert_eq!(forest.first_tree()?.to_string(), "(S (S (S a) b) b)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if `input` is not of the original, [`ParseError::Limit`] if the work passes the
    /// limits of `input`, and the errors of [`Forest::from_derivations`], such as the rejection.
    pub fn restore_derivations<D: AsRef<[RuleId]>>(
        &self,
        input: &Input,
        derivations: impl IntoIterator<Item = D>,
    ) -> Result<Forest, ParseError> {
        if input.grammar() != self.original() {
            return Err(ParseError::OtherGrammar);
        }
        self.inverse.restore_forest(
            &Forest::from_derivations(&self.input(input), derivations)?,
            input,
        )
    }

    /// Returns the forest of exactly those derivations of the original that one tree of the new grammar stands for.
    ///
    /// If the original has a cycle and the tree goes through it, the forest has a separate node for each pass.
    ///
    /// # Errors
    /// [`ParseError::OtherGrammar`] if the tree is not of the new grammar, and [`ParseError::Limit`] if the work
    /// passes the limits of its input.
    pub fn restore_tree(&self, tree: &Tree) -> Result<Forest, ParseError> {
        Ok(disambiguate(self.inverse.restore_tree(tree)?)?)
    }
}

impl fmt::Debug for Transformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Transformed");
        fields
            .field("original", self.original())
            .field("grammar", self.grammar())
            .finish_non_exhaustive()
    }
}
