//! Rows of bits, one register wide.

/// A bit for each position along one side of a tile. Every method is inlined, so that it compiles to the
/// instructions of its caller.
pub(crate) trait Row: Copy + Send + Sync + std::fmt::Debug {
    const WORDS: usize;
    const EMPTY: Self;

    fn words(&self) -> &[u64];
    fn words_mut(&mut self) -> &mut [u64];

    #[inline(always)]
    fn with(mut self, other: &Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        for word in 0..Self::WORDS {
            self.words_mut()[word] = combine(self.words()[word], other.words()[word]);
        }
        self
    }

    #[inline(always)]
    fn or(self, other: &Self) -> Self {
        self.with(other, |a, b| a | b)
    }

    #[inline(always)]
    fn without(self, other: &Self) -> Self {
        self.with(other, |a, b| a & !b)
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.words().iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    fn and_bit(mut self, bit: usize) -> Self {
        self.words_mut()[bit / 64] |= 1 << (bit % 64);
        self
    }
}

/// For a sentence.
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

/// For anything longer: one line of the cache, and the widest SIMD register.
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
