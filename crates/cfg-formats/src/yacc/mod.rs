//! Yacc and Bison files: their tokens, precedence and rules.
//!
//! `dialect` rejects the files of other tools, `scan` tokenizes and skips `code`, `declarations` and `rules` read the
//! two sections, and `build` makes the grammar.

mod build;
mod code;
mod declarations;
mod dialect;
mod rules;
mod scan;

use cfg_core::{Diagnostic, Grammar, GrammarError, Limits};

use crate::extended::Directives;
use crate::report::Report;
use declarations::Declarations;
use scan::Kind;

pub(crate) fn read(text: &str, limits: &Limits) -> Result<Grammar, GrammarError> {
    dialect::reject_other_tools(text)?;
    let (text, directives) = Directives::take(text, false, limits)?;
    if let Some(keyword) = directives.keyword_beside(&["%leaf", "%hide", "%start"]) {
        let error = Diagnostic::error(format!("`{keyword}` cannot be a comment of a Yacc file"));
        let help = "such a comment holds `%leaf`, `%hide` or `%start`; `allparse convert --to cfg` gives a file that takes them all";
        return Err(error.with_help(help).into());
    }
    let mut report = Report::new(&text, limits);
    let scanned = scan::scan(&text, &mut report);
    report.check()?;
    let tokens = &scanned.tokens;
    let Some(separator) = tokens.iter().position(|token| token.kind == Kind::Sections) else {
        let error = Diagnostic::error("the file has no `%%`, so it has no rule");
        return Err(error
            .with_help("in Yacc a line `%%` comes between the declarations and the rules")
            .into());
    };
    let mut declarations = Declarations::new(scanned.is_grmtools);
    for declaration in
        tokens[..separator].chunk_by(|_, next| !matches!(next.kind, Kind::Directive(_)))
    {
        declarations.read(declaration, &mut report);
    }
    let rules = rules::read(&tokens[separator + 1..], &mut declarations, &mut report);
    let builder = build::build(&declarations, &rules, &directives, &mut report);
    report.build(builder)
}
