//! The memory layout of a forest.
//!
//! A forest is a shared packed parse forest (SPPF), as in Tomita's parser and those after it:
//!
//! | here | in the literature | stands for |
//! |---|---|---|
//! | *node* | symbol node | a nonterminal over a span |
//! | *edge* | packed node, or hyperedge | one alternative of a node: a plain rule, and the nodes of its nonterminals |
//! | *prefix node* | intermediate node | all derivations of a rule's first symbols over a span |
//!
//! Terminals have no nodes, since the rule says where they are. A prefix node's edges have no rule, and it can only be
//! the first child of an edge. The number of an edge's children is its *arity*.
//!
//! There are two flat arrays: the nodes, of 16 bytes each, and the *words*, of 4 bytes each. Nearly every node of a
//! long input has one edge, so that case stores only the children. A node's [`Tag`] says which [`Representation`] it
//! has:
//!
//! ```text
//! one edge, one child    node: start end tag child
//! one edge               node: start end tag ----> words: child child …
//! packed                 node: start end tag ----> words: label arity count next | children of `count` edges
//!                                                                            +---> the node's next run
//! ```
//!
//! A *run* is a header followed by the children of some edges that have the same rule and arity. So a node with
//! hundreds of splits for one rule takes 8 bytes for each.

use crate::RuleId;

/// A node of a forest that is being built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// An id that no node has, to initialize an engine's tables.
    pub const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Most words are children. The few that are numbers have the same type, so that children can be borrowed as a slice.
pub(super) type Word = NodeId;

/// An index into the words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Offset(u32);

impl Offset {
    /// Marks the end of a chain of runs.
    pub(super) const NONE: Self = Self(u32::MAX);

    #[inline]
    pub(super) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(super) fn from_word(word: Word) -> Self {
        Self(word.0)
    }

    #[inline]
    pub(super) fn to_word(self) -> Word {
        NodeId(self.0)
    }
}

/// The rule of an edge, or none for the edge of a prefix node. It is an `Option<RuleId>` in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Label(u32);

impl Label {
    /// The limit on a grammar's size keeps every rule's index below this.
    pub(super) const PREFIX: Self = Self(1 << 30);

    #[inline]
    pub(super) fn new(rule: Option<RuleId>) -> Self {
        rule.map_or(Self::PREFIX, |rule| Self(rule.0))
    }

    #[inline]
    pub(super) fn rule(self) -> Option<RuleId> {
        (self != Self::PREFIX).then_some(RuleId(self.0))
    }
}

/// How a node stores its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Representation {
    /// It has none yet.
    NoEdges,
    /// It has one edge, whose children are all the nonterminals of this rule. The grammar knows the arity.
    Rule(RuleId),
    /// It is a prefix node with one edge.
    Prefix { arity: usize },
    /// It has a chain of runs. The last one is where new edges go.
    Packed { last_run: Offset },
}

/// A [`Representation`] in one word. The two highest bits tell the cases apart, and the rest hold the case's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Tag(u32);

impl Tag {
    pub(super) const NO_EDGES: Self = Self(u32::MAX);
    const FIRST_PREFIX: u32 = 1 << 30;
    const FIRST_PACKED: u32 = 1 << 31;

    /// The maximum number of words, and of nodes, in a forest. A tag has 31 bits for an offset, and a quarter of that
    /// range is kept for what an engine adds between two checks of the limits.
    pub(super) const MAX_WORDS: usize = (Self::FIRST_PACKED / 4 * 3) as usize;

    #[inline]
    pub(super) fn new(representation: Representation) -> Self {
        let tag = match representation {
            Representation::NoEdges => Self::NO_EDGES,
            Representation::Rule(rule) => Self(rule.0),
            Representation::Prefix { arity } => Self(Self::FIRST_PREFIX | arity as u32),
            Representation::Packed { last_run } => Self(Self::FIRST_PACKED | last_run.0),
        };
        debug_assert_eq!(
            tag.representation(),
            representation,
            "a number is too large for a tag"
        );
        tag
    }

    #[inline]
    pub(super) fn representation(self) -> Representation {
        match self.0 {
            ..Self::FIRST_PREFIX => Representation::Rule(RuleId(self.0)),
            Self::FIRST_PREFIX..Self::FIRST_PACKED => Representation::Prefix {
                arity: (self.0 - Self::FIRST_PREFIX) as usize,
            },
            u32::MAX => Representation::NoEdges,
            Self::FIRST_PACKED.. => Representation::Packed {
                last_run: self.last_run(),
            },
        }
    }

    /// Returns whether it is one of the two representations that have one edge and no run.
    #[inline]
    pub(super) fn is_one_edge(self) -> bool {
        self.0 < Self::FIRST_PACKED
    }

    /// Returns the offset of the last run. The tag must be that of a packed node.
    #[inline]
    pub(super) fn last_run(self) -> Offset {
        debug_assert!(self.0 >= Self::FIRST_PACKED && self != Self::NO_EDGES);
        Offset(self.0 - Self::FIRST_PACKED)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NodeData {
    /// The node covers the tokens `start..end`.
    pub(super) start: u32,
    pub(super) end: u32,
    pub(super) tag: Tag,
    /// The child, if the node has one edge with one child. Otherwise, the offset of the children or of the first run.
    pub(super) first: Word,
}

/// The number of words in the header of a run. The next four constants are the indexes of its fields.
pub(super) const HEADER_WORDS: usize = 4;
const LABEL: usize = 0;
const ARITY: usize = 1;
const COUNT: usize = 2;
const NEXT: usize = 3;

/// Consecutive edges with the same rule and arity. A node's only edge is presented as a run too.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run<'f> {
    pub(super) label: Label,
    pub(super) arity: usize,
    /// The number of edges. It does not follow from the children, since the arity can be 0.
    pub(super) count: usize,
    /// The children of all its edges, end to end.
    pub(super) children: &'f [NodeId],
    pub(super) next: Offset,
}

impl<'f> Run<'f> {
    /// The edges of a node that has none.
    pub(super) const EMPTY: Self = Self {
        label: Label::PREFIX,
        arity: 0,
        count: 0,
        children: &[],
        next: Offset::NONE,
    };

    /// Returns the header of a last run with no edges.
    #[inline]
    pub(super) fn new_header(label: Label, arity: usize) -> [Word; HEADER_WORDS] {
        let mut header = [NodeId(0); HEADER_WORDS];
        header[LABEL] = NodeId(label.0);
        header[ARITY] = NodeId(arity as u32);
        header[NEXT] = Offset::NONE.to_word();
        header
    }

    /// Reads the run at the start of `words`.
    #[inline]
    pub(super) fn read(words: &'f [Word]) -> Self {
        let (header, rest) = words.split_at(HEADER_WORDS);
        let arity = header[ARITY].index();
        let count = header[COUNT].index();
        Self {
            label: Label(header[LABEL].0),
            arity,
            count,
            children: &rest[..arity * count],
            next: Offset::from_word(header[NEXT]),
        }
    }
}

/// Mutable access to the header of the run at `offset`.
pub(super) struct RunMut<'f> {
    pub(super) words: &'f mut [Word],
    pub(super) offset: Offset,
}

impl RunMut<'_> {
    /// Adds to the count of edges. Their children must be appended to the words next.
    #[inline]
    pub(super) fn count_edges(self, more: usize) {
        self.words[self.offset.index() + COUNT].0 += more as u32;
    }

    #[inline]
    pub(super) fn set_next(self, next: Offset) {
        self.words[self.offset.index() + NEXT] = next.to_word();
    }
}
