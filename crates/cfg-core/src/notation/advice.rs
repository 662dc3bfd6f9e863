//! Advice for files with quotes: on the names that have no rule, and on brackets that are not meant as a class.

use hashbrown::{HashMap, HashSet};

use super::directives::Directives;
use super::rules::WrittenRules;
use super::source::Source;
use super::words::normal_name;
use crate::base::sort::CompactSort;
use crate::{Diagnostic, GrammarBuilder};

/// Advice is given for at most this many names. Each costs a search among all names, and a user sees only the first
/// few.
const MAX_ADVISED_NAMES: usize = 20;
/// A grammar with more alternatives gets no advice. It is seldom typed by hand, and the searches would take longer than
/// reading it.
const MAX_ALTERNATIVES: usize = 2_000;

/// Gives the builder a warning with specific advice for each undefined name, at the name's first use.
pub(super) fn advise_on_undefined<'t>(
    written: &WrittenRules<'t>,
    directives: &Directives<'t>,
    source: &mut Source<'t>,
    builder: &mut GrammarBuilder,
) {
    if written.alternatives.len() > MAX_ALTERNATIVES {
        return;
    }
    let mut undefined: HashMap<_, _> = (builder.undefined().into_iter())
        .map(|nonterminal| (builder.name(nonterminal).to_owned(), nonterminal))
        .collect();
    for spelled in written.spellings() {
        if undefined.is_empty() || builder.undefined_warnings.len() == MAX_ADVISED_NAMES {
            return;
        }
        if let Some((name, nonterminal)) = undefined.remove_entry(&*normal_name(spelled)) {
            let warning = crate::grammar::undefined_warning(nonterminal, &name)
                .at(source.position(spelled))
                .with_width(spelled.chars().count())
                .with_help(advice(&name, written, directives));
            builder.undefined_warnings.insert(nonterminal, warning);
        }
    }
}

/// Returns the help text for an undefined name.
fn advice(name: &str, written: &WrittenRules<'_>, directives: &Directives<'_>) -> String {
    let is_form = name.contains(['*', '+', '?', '(', ')', ':']) || name == "=>";
    let first = match name {
        ";" | "." => "a rule ends with its line; or".into(),
        "{" | "}" => "a repetition is `x*` or `(x y)*`, under a line `%ebnf`; or".into(),
        _ if is_form && !directives.ebnf => {
            "repetitions, groups, names and labels need a line `%ebnf`; or".into()
        }
        _ => similar_name(name, written, directives).map_or("give it a rule, or".into(), |near| {
            format!("did you mean `{near}`? Or")
        }),
    };
    format!("{first} write '{name}' to make it a terminal")
}

/// Returns the name of a rule or token of which `name` may be a misspelling.
#[cfg(feature = "messages")]
fn similar_name<'w>(
    name: &str,
    written: &'w WrittenRules<'_>,
    directives: &'w Directives<'_>,
) -> Option<&'w str> {
    let definitions = (written.alternatives).chunk_by(|left, right| left.lhs == right.lhs);
    let mut tokens: Vec<&str> = directives.lexer.patterns.keys().map(|key| &**key).collect();
    tokens.compact_sort();
    crate::base::report::nearest(name, definitions.map(|rules| &*rules[0].lhs).chain(tokens))
}

#[cfg(not(feature = "messages"))]
fn similar_name<'w>(_: &str, _: &'w WrittenRules<'_>, _: &'w Directives<'_>) -> Option<&'w str> {
    None
}

/// Warns of classes that look like options: in other EBNFs, `[Expr]` and `['else' Block]` are optional parts.
pub(super) fn warn_of_options_in_brackets<'t>(
    written: &WrittenRules<'t>,
    directives: &Directives<'t>,
    source: &mut Source<'t>,
) {
    let left_sides: HashSet<&str> = written
        .alternatives
        .iter()
        .map(|alternative| &*alternative.lhs)
        .collect();
    let is_name =
        |word: &str| left_sides.contains(word) || directives.lexer.patterns.contains_key(word);
    for spelled in written.spellings() {
        let Some(inside) = (spelled.strip_prefix('[')).and_then(|rest| rest.strip_suffix(']'))
        else {
            continue;
        };
        // A single letter is as likely to be a character as a name. Two quotes around a word are never meant as members
        // of a class.
        let is_symbol = |word: &str| {
            let is_literal = word.len() > 2 && word.starts_with('\'') && word.ends_with('\'');
            is_literal || (word.chars().nth(1).is_some() && is_name(word))
        };
        if inside.split_whitespace().any(is_symbol) {
            let warning = Diagnostic::warning("this is read as a class of characters");
            let help = format!("an option is written `({})?`", inside.trim());
            source.report(spelled, warning.with_help(help));
        }
    }
}
