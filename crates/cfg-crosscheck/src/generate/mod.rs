//! Seeded grammars and inputs. Each case depends only on the seed and its number, so any one can be run alone.

mod grammars;
mod inputs;

use fastrand::Rng;
pub(crate) use inputs::inputs;

use crate::spec::GrammarSpec;

/// The kind of grammar and input that a case stresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Small,
    /// A small character-level grammar, as in specifications: adjacent repetitions, and a little nesting.
    Scannerless,
    /// Some inputs have at least this many tokens.
    LongInput(usize),
    /// The grammar has more nonterminals, and more terminals, than this.
    ManySymbols(usize),
}

/// Large cases cost a thousand times what small ones do, so they are rare, and come at fixed numbers to be sure that
/// a short run has them. The sizes are just past one machine word and one AVX-512 register.
pub(crate) fn scale(number: u64) -> Scale {
    match (number % 1000, number % 50) {
        (99, _) => Scale::LongInput(513),
        (98, _) => Scale::ManySymbols(513),
        (_, 49) => Scale::LongInput(65),
        (_, 48) => Scale::ManySymbols(65),
        (_, 40..48) => Scale::Scannerless,
        _ => Scale::Small,
    }
}

/// Returns the random number generator of the case with this number.
pub(crate) fn random_for(seed: u64, number: u64) -> Rng {
    let scrambled = Rng::with_seed(seed).u64(..);
    Rng::with_seed(Rng::with_seed(scrambled ^ number).u64(..))
}

pub(crate) fn grammar(random: &mut Rng, scale: Scale) -> GrammarSpec {
    match scale {
        Scale::Small => grammars::small(random),
        Scale::Scannerless => grammars::scannerless(random),
        Scale::LongInput(_) => grammars::for_long_inputs(random),
        Scale::ManySymbols(count) => grammars::wide(random, count),
    }
}

/// Returns a random sequence of two to four of `links`.
pub(crate) fn chain<T: Copy>(random: &mut Rng, links: &[T]) -> Vec<T> {
    (0..2 + below(random, 3))
        .map(|_| *pick(random, links))
        .collect()
}

/// Draws a number below `bound`. It uses `u64`, because `usize` ranges draw differently on 32-bit machines.
fn below(random: &mut Rng, bound: usize) -> usize {
    random.u64(..bound as u64) as usize
}

fn pick<'a, T>(random: &mut Rng, items: &'a [T]) -> &'a T {
    &items[below(random, items.len())]
}

fn one_in(random: &mut Rng, times: usize) -> bool {
    below(random, times) == 0
}
