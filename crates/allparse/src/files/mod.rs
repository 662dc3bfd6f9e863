//! Files as people save them: in any encoding, and holding a grammar in any notation or an automaton.
//!
//! [`Language::open`](crate::Language::open) is enough for a grammar, and [`TextReader`] reads an input.
//!
//! ```no_run
//! use allparse::Language;
//! use allparse::files::TextReader;
//!
//! let language = Language::open("json.abnf")?;
//! let data = TextReader::default().open("data.json")?;
//! println!("{}", language.parse(data.source())?.count());
//! # Ok::<(), allparse::Error>(())
//! ```

mod automaton;
mod code_page;
mod decoder;
mod description;
mod imports;
mod options;
mod text;

pub use code_page::{CodePage, UnknownCodePage};
pub use decoder::{Decoder, TextFile};
pub use description::Description;
pub(crate) use options::GrammarOptions;
pub use text::TextReader;
