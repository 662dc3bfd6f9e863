//! The files that make up one grammar: its own, those that it imports, and its lexer's.

use std::collections::HashSet;

use cfg_core::{GrammarError, Limits, Resource};

use super::parse::parse;
use super::syntax::{File, FileKind, Name, Rule};
use crate::nesting::with_stack_for;
use crate::report::clean_file;
use crate::{ImportError, Imported, Imports};

pub(super) struct Files<'a> {
    imports: &'a mut dyn Imports,
    limits: &'a Limits,
    /// The number of brackets and negations in all texts so far, which bounds their nesting depth.
    pub openers: usize,
}

impl<'a> Files<'a> {
    pub fn new(imports: &'a mut dyn Imports, limits: &'a Limits) -> Self {
        Self {
            imports,
            limits,
            openers: 0,
        }
    }

    /// Parses a file, and merges in the rules of everything that it imports. As in ANTLR, imports are visited depth
    /// first, the first rule of a name wins, and the options of an imported file are ignored.
    pub fn with_imports(&mut self, text: &str, number: usize) -> Result<File, GrammarError> {
        let mut root = self.parse(text, number)?;
        let mut seen = HashSet::from([number]);
        let mut defined = rule_names(&root).collect();
        // The stack of files whose imports are being read: each file's number, its name, and its remaining imports.
        let own_imports = std::mem::take(&mut root.imports).into_iter();
        let mut open = vec![(number, root.name.text.clone(), own_imports)];
        while let Some((importer, _, names)) = open.last_mut() {
            let Some(name) = names.next() else {
                open.pop();
                continue;
            };
            let importer = *importer;
            let imported = (self.open(importer, &name.text))
                .map_err(|cause| name.at.error(format!("cannot import: {cause}")))?;
            if let Some(first) = open.iter().position(|file| file.0 == imported.number()) {
                let cycle: Vec<&str> = open[first..].iter().map(|file| &*file.1).collect();
                let cycle = format!("{} imports {}", cycle.join(" imports "), name.text);
                let error = name.at.error("these imports form a cycle");
                return Err(error.with_note(cycle).into());
            }
            if seen.insert(imported.number()) {
                self.limits.check(Resource::Nesting, open.len() as u64)?;
                let mut file = self.parse(imported.text(), imported.number())?;
                let names = std::mem::take(&mut file.imports).into_iter();
                open.push((imported.number(), name.text, names));
                inherit(&mut root, &mut defined, file);
            }
        }
        Ok(root)
    }

    /// Loads the separate lexer of a grammar that has no lexer rules, if it has a `tokenVocab` or is a parser grammar.
    pub fn lexer_of(&mut self, parser: &File) -> Result<Option<File>, GrammarError> {
        let wanted = match parser.options.get("tokenVocab") {
            _ if !parser.lexer_rules.is_empty() => return Ok(None),
            Some(named) => named.clone(),
            None if parser.kind == FileKind::Parser => Name {
                text: format!("{}Lexer", parser.name.text.trim_end_matches("Parser")),
                at: parser.name.at,
            },
            None => return Ok(None),
        };
        // `FooLexer` may also be the lexer of the combined grammar `Foo`.
        let opened = self.open(0, &wanted.text).or_else(|missing| {
            let combined = wanted.text.strip_suffix("Lexer");
            let combined = combined.and_then(|name| self.open(0, name).ok());
            combined.filter(|file| file.number() != 0).ok_or(missing)
        });
        let opened = opened.map_err(|cause| {
            let error = wanted.at.error(format!("cannot find the lexer: {cause}"));
            error.with_help("`options { tokenVocab = NAME; }` names a .g4 file beside this one")
        })?;
        let lexer = self.with_imports(opened.text(), opened.number())?;
        if lexer.kind == FileKind::Parser {
            let error = format!("`{}` is a parser grammar, and no lexer", wanted.text);
            return Err(wanted.at.error(error).into());
        }
        Ok(Some(lexer))
    }

    fn open(&mut self, importer: usize, name: &str) -> Result<Imported, ImportError> {
        self.imports.open(importer, &format!("{name}.g4"))
    }

    fn parse(&mut self, text: &str, number: usize) -> Result<File, GrammarError> {
        let text = clean_file(text, number)?;
        let openers = text.bytes().filter(|byte| b"(~".contains(byte)).count();
        self.openers += openers;
        with_stack_for(openers, self.limits, |limits| parse(&text, number, limits))
    }
}

fn rule_names(file: &File) -> impl Iterator<Item = String> {
    let rules = file.parser_rules.iter().chain(&file.lexer_rules);
    rules.map(|rule| rule.name.text.clone())
}

/// Adds an imported file's rules to `root`, except those whose names are in `names`, and updates `names`.
fn inherit(root: &mut File, names: &mut HashSet<String>, mut imported: File) {
    let is_new = |rule: &Rule| !names.contains(&rule.name.text);
    imported.parser_rules.retain(is_new);
    imported.lexer_rules.retain(is_new);
    names.extend(rule_names(&imported));
    root.parser_rules.extend(imported.parser_rules);
    root.lexer_rules.extend(imported.lexer_rules);
    root.declared_tokens.extend(imported.declared_tokens);
    root.modes.extend(imported.modes);
    root.first_action = root.first_action.or(imported.first_action);
}
