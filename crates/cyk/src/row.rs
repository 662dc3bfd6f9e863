//! Rows of bits, one register wide.
//!
//! A row is a set of positions within one block: bit `i` stands for the block's position `i`. The operations are plain
//! loops over its words. Each is inlined into a caller that is compiled for one instruction set, and there the compiler
//! makes it one or two SIMD instructions. So this file has no intrinsics and no `unsafe`.

/// The bits in one word of a row.
pub(crate) const WORD_BITS: usize = u64::BITS as usize;

/// A bit for each position along one side of a tile.
pub(crate) trait Row: Copy + Send + Sync + std::fmt::Debug {
    const WORDS: usize;
    const BITS: usize = WORD_BITS * Self::WORDS;
    const EMPTY: Self;

    /// Returns the words of the row, with the lowest positions first.
    fn words(&self) -> &[u64];
    fn words_mut(&mut self) -> &mut [u64];

    #[inline(always)]
    fn combine(mut self, other: &Self, of_words: impl Fn(u64, u64) -> u64) -> Self {
        for word in 0..Self::WORDS {
            self.words_mut()[word] = of_words(self.words()[word], other.words()[word]);
        }
        self
    }

    #[inline(always)]
    fn or(self, other: &Self) -> Self {
        self.combine(other, |a, b| a | b)
    }

    #[inline(always)]
    fn and(self, other: &Self) -> Self {
        self.combine(other, |a, b| a & b)
    }

    #[inline(always)]
    fn without(self, other: &Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }

    /// This reads every word, since stopping at the first nonzero one would keep the compiler from using SIMD.
    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.words().iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    fn with_bit(mut self, bit: usize) -> Self {
        self.words_mut()[bit / WORD_BITS] |= 1 << (bit % WORD_BITS);
        self
    }
}

/// For an input of up to 63 tokens, such as a sentence of a natural language.
impl Row for u64 {
    const WORDS: usize = 1;
    const EMPTY: Self = 0;

    #[inline(always)]
    fn words(&self) -> &[u64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn words_mut(&mut self) -> &mut [u64] {
        std::slice::from_mut(self)
    }
}

/// The row for longer inputs. It has the size of a cache line, and of the widest SIMD register.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct WideRow([u64; 8]);

impl Row for WideRow {
    const WORDS: usize = 8;
    const EMPTY: Self = Self([0; 8]);

    #[inline(always)]
    fn words(&self) -> &[u64] {
        &self.0
    }

    #[inline(always)]
    fn words_mut(&mut self) -> &mut [u64] {
        &mut self.0
    }
}
