//! The coefficients of terms: none for recognition, back pointers for a forest, or values in a semiring.

use cfg_chart::StateId;
use cfg_core::chart::{Phrase, Step, Trail};
use cfg_core::{Meter, Nonterminal, ParseError, RuleId};

/// The coefficient of the plain nonterminal that cancels a barred one.
#[derive(Clone, Copy)]
pub(crate) enum Factor<Plain> {
    /// The nonterminal covers one or more tokens.
    Found(Plain),
    /// The nonterminal derives the empty string.
    Empty(Nonterminal),
}

/// A store of coefficients. They are named by handles, because a sum may still grow after it has been used in a
/// product.
pub(crate) trait Coefficients {
    /// The handle for a term that has barred symbols left.
    type Barred: Copy + Default;
    /// The handle for a term that has cancelled to one nonterminal.
    type Plain: Copy + Default;

    /// Returns the coefficient of a state whose symbols all derive the empty string.
    fn empty_prefix(&self, state: StateId) -> Self::Barred;
    /// Adds `left` times `right` to `sum`, or starts a new sum if that is `None`. Returns the sum.
    fn add_product(
        &mut self,
        sum: Option<Self::Barred>,
        left: Self::Barred,
        right: Factor<Self::Plain>,
    ) -> Self::Barred;
    /// Adds `rule`, whose right side has cancelled with the coefficient `body`, to `sum`, or starts a new sum if that
    /// is `None`. Returns the sum.
    fn add_rule(
        &mut self,
        sum: Option<Self::Plain>,
        origin: u32,
        rule: RuleId,
        body: Self::Barred,
    ) -> Self::Plain;
    /// Called at the end of a position, when no existing sum will grow any more.
    fn finish_position(&mut self, _: &mut Meter) -> Result<(), ParseError> {
        Ok(())
    }
    /// Returns the memory in use.
    fn bytes(&mut self) -> u64;
}

/// Boolean coefficients, which need no storage: a term is present or not.
impl Coefficients for () {
    type Barred = ();
    type Plain = ();

    fn empty_prefix(&self, _: StateId) {}
    fn add_product(&mut self, _: Option<()>, (): (), _: Factor<()>) {}
    fn add_rule(&mut self, _: Option<()>, _: u32, _: RuleId, (): ()) {}
    fn bytes(&mut self) -> u64 {
        0
    }
}

/// The paper's sequences of rule indexes, shared as back pointers.
impl Coefficients for Trail {
    type Barred = Step;
    type Plain = Phrase;

    fn empty_prefix(&self, _: StateId) -> Step {
        Step::START
    }

    #[inline]
    fn add_product(&mut self, sum: Option<Step>, left: Step, right: Factor<Phrase>) -> Step {
        let right = if let Factor::Found(phrase) = right {
            phrase
        } else {
            Phrase::EMPTY
        };
        let Some(step) = sum else {
            return self.step(left, right);
        };
        self.add_to_step(step, left, right);
        step
    }

    #[inline]
    fn add_rule(&mut self, sum: Option<Phrase>, origin: u32, rule: RuleId, body: Step) -> Phrase {
        let Some(phrase) = sum else {
            return self.phrase(origin, rule, body);
        };
        self.add_to_phrase(phrase, rule, body);
        phrase
    }

    fn bytes(&mut self) -> u64 {
        Trail::bytes(self)
    }
}
