//! The ids of nonterminals, terminals, rules and token kinds.

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Creates the id with this index. A grammar's ids are dense and count from 0. Its methods panic on an id
            /// that it lacks, as indexing a slice does.
            #[inline]
            pub const fn from_index(index: usize) -> Self {
                Self(index as u32)
            }

            /// Returns the index, from 0.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A nonterminal of one grammar.
    Nonterminal
}
id! {
    /// A terminal of one grammar.
    Terminal
}
id! {
    /// A rule of one grammar.
    RuleId
}
id! {
    /// A set of terminals that one token matches. Kinds below the number of terminals match the terminal with that
    /// index, and no other.
    TokenKind
}

impl RuleId {
    /// Returns the rule's number as people count: from 1, in the order written.
    pub const fn number(self) -> usize {
        self.0 as usize + 1
    }
}
