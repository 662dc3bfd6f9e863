//! The lowest layer: ids, containers, limits and messages. Nothing here depends on a grammar.

pub(crate) mod bits;
pub(crate) mod components;
pub(crate) mod count;
pub(crate) mod diagnostic;
pub(crate) mod forecast;
pub(crate) mod huge_pages;
pub(crate) mod ids;
pub(crate) mod kinds;
pub(crate) mod limits;
pub(crate) mod lists;
pub(crate) mod report;
pub(crate) mod sort;
pub(crate) mod trial;
pub(crate) mod version;
