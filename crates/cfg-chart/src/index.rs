//! Typed indices, so that a state is never mistaken for a position.

use cfg_core::Nonterminal;

/// Half of a key of a [`PairMap`](crate::PairMap).
pub trait Key: Copy {
    /// Returns a number that no other value of the type has.
    fn bits(self) -> u32;
}

impl Key for u32 {
    #[inline]
    fn bits(self) -> u32 {
        self
    }
}

/// For a map that needs only one half of its keys.
impl Key for () {
    #[inline]
    fn bits(self) -> u32 {
        0
    }
}

impl Key for Nonterminal {
    #[inline]
    fn bits(self) -> u32 {
        self.index() as u32
    }
}

/// Declares a 32-bit index into some array, which is also a [`Key`].
///
/// Its constant `NONE` is past the end of every array, so `array.get(index.index())` tests for it and checks the
/// bounds with one comparison. It is also greater than every other index.
///
/// ```
/// cfg_chart::index_type! {
///     /// A link of a chain.
///     struct Link;
/// }
/// let next = [Link::from_index(1), Link::NONE];
/// assert_eq!(next.get(next[0].index()), Some(&Link::NONE));
/// assert_eq!(next.get(next[1].index()), None);
/// ```
#[macro_export]
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        #[allow(dead_code, reason = "not every index has a use for `NONE`")]
        impl $name {
            /// A sentinel that is not a valid index.
            $visibility const NONE: Self = Self(u32::MAX);

            /// Wraps an index into the array.
            #[inline]
            $visibility const fn from_index(index: usize) -> Self {
                debug_assert!(index < u32::MAX as usize);
                Self(index as u32)
            }

            /// Returns the index into the array.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl $crate::Key for $name {
            #[inline]
            fn bits(self) -> u32 {
                self.0
            }
        }
    };
}
