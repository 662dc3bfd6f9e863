//! Parses the arguments, and adds advice for common mistakes that `clap` cannot explain.

use std::ffi::OsString;

use clap::error::{ContextKind, ContextValue, Error, ErrorKind};
use clap::{Command, CommandFactory, FromArgMatches};

/// Each row has an option, invalid values that users try with it, and the advice to give.
const WRONG_VALUES: [(&str, &str, &str); 9] = [
    (
        "--engine",
        "earley chart",
        "Earley's algorithm is `--engine rtn`",
    ),
    (
        "--engine",
        "glr lr lalr",
        "generalised LR is `--engine pda`",
    ),
    ("--engine", "gll ll", "generalised LL is `--engine glennie`"),
    (
        "--engine",
        "viterbi",
        "`--output best` gives the heaviest tree, with any engine",
    ),
    (
        "--output",
        "svg dot latex forest",
        "`allparse draw` makes pictures",
    ),
    (
        "--to",
        "cnf chomsky",
        "Chomsky normal form is `allparse transform --to cnf`",
    ),
    (
        "--to",
        "gnf greibach",
        "Greibach normal form is `allparse transform --to gnf`",
    ),
    (
        "--to",
        "dfa nfa",
        "use `allparse convert --to fa`; `--make minimal` makes it deterministic",
    ),
    (
        "--to",
        "cfg abnf ebnf bnf json jff fa rtn pda",
        "`allparse convert` writes other notations, and automata",
    ),
];

/// Parses the arguments of the process, or exits with the help or an error.
pub fn parse<T: CommandFactory + FromArgMatches>() -> T {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    let parsed = T::command()
        .try_get_matches_from(&arguments)
        .and_then(|matches| T::from_arg_matches(&matches));
    parsed.unwrap_or_else(|error| {
        with_advice(misspelled_option(T::command(), &arguments, &error).unwrap_or(error)).exit()
    })
}

fn context(error: &Error, kind: ContextKind) -> &str {
    match error.get(kind) {
        Some(ContextValue::String(text)) => text,
        _ => "",
    }
}

/// Returns a better error if `error` was caused by a misspelled option. An input may start with hyphens, so such an
/// option is taken as the input, and the next argument is reported instead. Parsing again without that rule finds it.
fn misspelled_option(command: Command, arguments: &[OsString], error: &Error) -> Option<Error> {
    let strict = command.mut_subcommands(|command| {
        command.mut_args(|argument| argument.allow_hyphen_values(false))
    });
    strict
        .try_get_matches_from(arguments)
        .err()
        .filter(|other| {
            let is_option = context(other, ContextKind::InvalidArg).starts_with("--");
            error.use_stderr() && other.kind() == ErrorKind::UnknownArgument && is_option
        })
}

/// Adds a tip to `error` if it is one of the known mistakes.
fn with_advice(mut error: Error) -> Error {
    let (argument, value) = (
        context(&error, ContextKind::InvalidArg),
        context(&error, ContextKind::InvalidValue),
    );
    let option = argument.split(' ').next().unwrap_or_default();
    let is_tried = |values: &str| {
        values
            .split(' ')
            .any(|tried| tried.eq_ignore_ascii_case(value))
    };
    let advice = match error.kind() {
        ErrorKind::UnknownArgument if !argument.starts_with('-') => {
            Some("a text or a path that has spaces needs quotes around it")
                .filter(|_| !argument.contains(' '))
        }
        ErrorKind::InvalidValue if option == "--output" && value.contains(['.', '/']) => {
            Some("--output says what to print; `-o PATH` writes it to a file")
        }
        ErrorKind::InvalidValue => WRONG_VALUES
            .iter()
            .find(|(name, values, _)| *name == option && is_tried(values))
            .map(|&(_, _, advice)| advice),
        _ => None,
    };
    if let Some(advice) = advice {
        error.remove(ContextKind::SuggestedValue);
        error.insert(
            ContextKind::Suggested,
            ContextValue::StyledStrs(vec![advice.into()]),
        );
    }
    error
}
