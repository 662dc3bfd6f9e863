//! What can follow the start of a sentence.

use cfg_core::Terminal;

/// The ways in which a prefix can go on. [`Language::expected`](crate::Language::expected) finds them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expected {
    terminals: Vec<Terminal>,
    can_end: bool,
}

impl Expected {
    pub(super) fn new(terminals: Vec<Terminal>, can_end: bool) -> Self {
        Self { terminals, can_end }
    }

    /// The terminals of the [plain](cfg_core::Grammar::plain) grammar that can come next, sorted.
    pub fn terminals(&self) -> &[Terminal] {
        &self.terminals
    }

    /// Whether the prefix is a sentence as it stands.
    pub fn can_end(&self) -> bool {
        self.can_end
    }
}
