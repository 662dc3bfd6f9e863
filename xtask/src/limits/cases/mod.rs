//! The huge grammars and inputs.

mod antlr;
mod forms;
mod lark;
mod lexer;
mod plain;
mod repairs;
mod trees;

const SIZE: usize = 100_000;
const LINE_BYTES: usize = 100_000_000;

/// A grammar or an automaton, and an input. That is one of its sentences, unless it is to be repaired.
pub struct Case {
    pub file: &'static str,
    pub runs: Runs,
    /// Whether its sentence has infinitely many trees.
    pub is_cyclic: bool,
    pub description: fn() -> String,
    pub sentence: fn() -> String,
    /// The names and texts of the files that it imports.
    pub imports: fn() -> Vec<(String, String)>,
    /// Flags for each of its runs, unless they are `All` or a part of those.
    pub options: &'static str,
    /// Words of the expected error, if the case exceeds a fixed bound or is invalid.
    pub error: Option<&'static str>,
}

/// Which commands are run on a case.
#[derive(Clone, Copy, PartialEq)]
pub enum Runs {
    All,
    /// The grammar is small.
    WithInput,
    /// Reading is the hard part, and no option changes it.
    OnePerCommand,
    /// The grammar is hard for its notation's reader.
    Reading,
    /// The input is hard for the lexer.
    Tokenizing,
    /// The input's native tree is hard to find or to print.
    Trees,
    /// The input is not a sentence.
    Repairs,
    /// The input's tree fills a type.
    Values,
}

pub fn all() -> impl Iterator<Item = &'static Case> {
    let groups = [
        plain::CASES,
        forms::CASES,
        antlr::CASES,
        lark::CASES,
        lexer::CASES,
        trees::CASES,
        repairs::CASES,
    ];
    groups.into_iter().flatten()
}

const fn case(
    file: &'static str,
    runs: Runs,
    description: fn() -> String,
    sentence: fn() -> String,
) -> Case {
    Case {
        file,
        runs,
        is_cyclic: false,
        description,
        sentence,
        imports: Vec::new,
        options: "",
        error: None,
    }
}

/// A hard grammar that has the sentence `a`.
const fn grammar(file: &'static str, description: fn() -> String) -> Case {
    case(file, Runs::Reading, description, one)
}

impl Case {
    const fn on(self, sentence: fn() -> String) -> Self {
        Self { sentence, ..self }
    }

    const fn importing(self, imports: fn() -> Vec<(String, String)>) -> Self {
        Self { imports, ..self }
    }

    const fn with(self, options: &'static str) -> Self {
        Self { options, ..self }
    }

    const fn refused_with(self, words: &'static str) -> Self {
        let error = Some(words);
        Self { error, ..self }
    }
}

fn one() -> String {
    "a".into()
}

fn many() -> String {
    "a ".repeat(SIZE)
}

fn line_of(word: &str) -> String {
    word.repeat(LINE_BYTES / word.len())
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|n| line(n) + "\n").collect()
}

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(part)).join(separator)
}

fn nested(depth: usize, open: &str, middle: &str, close: &str) -> String {
    open.repeat(depth) + middle + &close.repeat(depth)
}
