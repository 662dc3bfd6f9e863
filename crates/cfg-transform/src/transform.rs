//! The transforms by name, and how a chain of them is applied.

use std::fmt;
use std::str::FromStr;

use cfg_core::{Diagnostic, Grammar, GrammarError, Limits};

use crate::draft::Draft;
use crate::error::TransformError;
use crate::left_factor::{self, Prefix};
use crate::options::Options;
use crate::transformed::Transformed;
use crate::{
    back_up, epsilon, forms, left_recursion, normal_forms, right_recursion, unit, weights,
};

/// A rewrite that keeps a grammar's language and each sentence's summed weight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Transform {
    /// Leaves only the rules that the derivation of some sentence uses.
    Useless,
    /// Leaves no empty rule, except one of a start symbol that is on no right side.
    Epsilon,
    /// Leaves no rule whose right side is one nonterminal.
    Unit,
    /// `Epsilon`, `Unit` and `Useless` together.
    Proper,
    /// Chomsky normal form: two nonterminals or one terminal in each rule, and a start symbol that is on no right
    /// side and may have an empty rule.
    Cnf,
    /// Greibach normal form: a terminal and then only nonterminals in each rule. The empty word is as for `Epsilon`.
    Gnf,
    /// Leaves no nonterminal that can begin with itself.
    LeftRecursion,
    /// Leaves no two rules of a nonterminal with the same first symbol.
    LeftFactor,
    /// Leaves no left recursion, and no two rules of a nonterminal that can begin with the same symbol at any depth.
    /// It may [give up](TransformError::GaveUp).
    BackUp,
    /// As `LeftRecursion`, in the form of the compiler books: `A -> A α | β` becomes `A -> β R` and `R -> α R | ε`.
    /// Indirect recursion is first made direct, which can take exponentially many rules.
    RightRecursion,
}

impl Transform {
    /// Every transform.
    pub const ALL: &[Self] = {
        use Transform::*;
        &[
            Useless,
            Epsilon,
            Unit,
            Proper,
            Cnf,
            Gnf,
            LeftRecursion,
            LeftFactor,
            BackUp,
            RightRecursion,
        ]
    };

    /// Returns the transform's name on the command line, which [`str::parse`] accepts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Useless => "useless",
            Self::Epsilon => "epsilon",
            Self::Unit => "unit",
            Self::Proper => "proper",
            Self::Cnf => "cnf",
            Self::Gnf => "gnf",
            Self::LeftRecursion => "left-recursion",
            Self::LeftFactor => "left-factor",
            Self::BackUp => "back-up",
            Self::RightRecursion => "right-recursion",
        }
    }

    /// Applies this transform alone, with the default [`Options`].
    ///
    /// # Errors
    /// As for [`transform`].
    pub fn apply(self, grammar: &Grammar) -> Result<Transformed, TransformError> {
        transform(grammar, &[self], &Options::default())
    }

    /// Brings a grammar into this form for a parser that needs it: without weights, and unchanged if it has the form.
    /// The parser reads [`Transformed::input`], and answers with [`Transformed::restore_derivations`].
    ///
    /// # Errors
    /// [`GrammarError::Limit`] if the new grammar passes the default limits, and an error with a diagnostic if
    /// [`BackUp`](Self::BackUp) gives up.
    pub fn prepare(self, grammar: &Grammar) -> Result<Transformed, GrammarError> {
        let chain: &[Self] = if self.holds_for(grammar) {
            &[]
        } else {
            &[self]
        };
        transform(grammar, chain, &Options::default().with_weights(false)).map_err(|error| {
            match error {
                TransformError::Limit(exceeded) => exceeded.into(),
                other => Diagnostic::error(other.to_string()).into(),
            }
        })
    }

    /// Whether a grammar has the form that this transform promises. This is about its [plain](Grammar::plain) rules.
    ///
    /// ```
    /// use cfg_core::Grammar;
    /// use cfg_transform::Transform;
    ///
    /// let grammar: Grammar = "S -> 'a' S B | 'a' B\nB -> 'b'".parse()?;
    /// assert!(Transform::Gnf.holds_for(&grammar) && !Transform::LeftFactor.holds_for(&grammar));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn holds_for(self, grammar: &Grammar) -> bool {
        let options = Options::default().with_limits(Limits::default().with_work(u64::MAX));
        let draft = &mut Draft::new(grammar.plain(), &options);
        match self {
            Self::Useless => forms::is_reduced(draft),
            Self::Epsilon => epsilon::is_epsilon_free(draft),
            Self::Unit => forms::has_no_unit_rule(draft),
            Self::Proper => forms::is_proper(draft),
            Self::Cnf => forms::is_chomsky(draft),
            Self::Gnf => forms::is_greibach(draft),
            Self::LeftRecursion | Self::RightRecursion => forms::has_no_left_recursion(draft),
            Self::LeftFactor => forms::is_left_factored(draft),
            Self::BackUp => forms::needs_no_back_up(draft),
        }
    }

    fn rewrite(self, draft: &mut Draft, options: &Options) -> Result<(), TransformError> {
        let _span = tracing::debug_span!("transform", name = self.name()).entered();
        match self {
            Self::Useless => normal_forms::reduced(draft),
            Self::Epsilon => epsilon::remove(draft),
            Self::Unit => unit::remove(draft),
            Self::Proper => normal_forms::proper(draft),
            Self::Cnf => normal_forms::chomsky(draft),
            Self::Gnf => normal_forms::greibach(draft),
            Self::LeftRecursion => left_recursion::remove(draft),
            Self::LeftFactor => {
                let prefix = if options.textbook {
                    Prefix::OneSymbol
                } else {
                    Prefix::Longest
                };
                left_factor::factor(draft, 0..draft.nonterminal_count(), prefix)?;
                draft.record_step("Merge the common handles")
            }
            Self::RightRecursion => right_recursion::introduce(draft),
            Self::BackUp => back_up::prevent(draft, options.budget),
        }
    }
}

impl fmt::Display for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// A name that no [`Transform`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no transform is named `{0}`; there are {names}", names = all_names())]
pub struct UnknownTransform(String);

fn all_names() -> String {
    let names: Vec<_> = Transform::ALL
        .iter()
        .copied()
        .map(Transform::name)
        .collect();
    names.join(", ")
}

impl FromStr for Transform {
    type Err = UnknownTransform;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::ALL
            .iter()
            .copied()
            .find(|transform| transform.name() == name)
            .ok_or_else(|| UnknownTransform(name.to_owned()))
    }
}

/// Applies transforms one after another. The result has the form that the last one promises, and maps trees back
/// through all of them.
///
/// ```
/// use cfg_core::Grammar;
/// use cfg_transform::{Options, Transform, transform};
///
/// let grammar: Grammar = "S -> S 'b' | 'a'".parse()?;
/// let new = transform(&grammar, &[Transform::LeftRecursion, Transform::LeftFactor], &Options::default())?;
/// assert!(Transform::LeftRecursion.holds_for(new.grammar()) && Transform::LeftFactor.holds_for(new.grammar()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// [`TransformError::Limit`] if the new grammar or the work passes a limit, [`TransformError::Diverges`] if a new
/// rule would stand for weights with no finite sum, and [`TransformError::GaveUp`] if [`Transform::BackUp`] uses up
/// its budget.
pub fn transform(
    grammar: &Grammar,
    chain: &[Transform],
    options: &Options,
) -> Result<Transformed, TransformError> {
    let mut draft = Draft::new(grammar.plain(), options);
    let was_normalised = weights::are_normalised(&draft);
    for transform in chain {
        transform.rewrite(&mut draft, options)?;
    }
    if was_normalised && !weights::are_normalised(&draft) {
        weights::normalise(&mut draft);
        draft.record_step("Scale the weights of each nonterminal to sum to 1")?;
    }
    Ok(Transformed::new(grammar, draft.finish()?))
}
