//! The worked examples of the texts, sizes, weights and the inverse mapping. The cross-check covers generated grammars.

mod glennie;
mod inverse;
mod lecture;
mod printed;
mod sizes;
mod weights;
