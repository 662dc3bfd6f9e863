//! The worked examples of the texts, sizes, weights and the way back. The cross-check covers generated grammars.

mod glennie;
mod lecture;
mod printed;
mod sizes;
mod way_back;
mod weights;
