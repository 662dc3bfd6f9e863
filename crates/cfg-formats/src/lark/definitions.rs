//! The definitions of a file and of all that it imports, with overrides and extensions applied.

use std::collections::{HashMap, HashSet};

use cfg_core::{Diagnostic, GrammarError, Limits};

use super::library;
use super::options::LarkOptions;
use super::syntax::{self, Expr, Head, Import, Location, Name, Statement};
use crate::report::{Report, clean_file};
use crate::{ImportError, Imported, Imports};

/// A file is read again for each file that imports it, so a few files could take any amount of work.
const MAX_IMPORTS: usize = 2_000;
const MAX_BYTES_READ_AGAIN: usize = 4 << 20;
const MAX_IMPORT_DEPTH: usize = 50;

#[derive(Debug)]
pub(super) struct Definition {
    pub head: Head,
    /// Its name in its own file.
    pub written_name: String,
    /// An index into [`Definitions::bodies`], or `None` if the symbol is only declared.
    pub body: Option<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Definitions {
    /// In Lark's order: those that are imported come first.
    pub all: Vec<Definition>,
    indexes: HashMap<String, usize>,
    /// A terminal's name inside another terminal is resolved to its body at the end of its own file. So an importer's
    /// `%extend` affects the terminals that use it, and an importer's `%override` does not.
    pub bodies: Vec<Expr>,
    /// The terminals that `%ignore` names, in order.
    pub ignored: Vec<Name>,
    /// For each body, the alternatives that `%extend` has added in the current file, in order.
    extensions: HashMap<usize, Vec<Expr>>,
}

impl Definitions {
    pub fn get(&self, name: &str) -> Option<&Definition> {
        Some(&self.all[*self.indexes.get(name)?])
    }

    /// Adds a definition, or replaces the one of the same name in its position.
    fn insert(&mut self, definition: Definition) {
        let name = definition.head.name.text.clone();
        match *self.indexes.entry(name).or_insert(self.all.len()) {
            index if index < self.all.len() => self.all[index] = definition,
            _ => self.all.push(definition),
        }
    }

    /// Returns the error for a name that has no definition.
    pub fn undefined(&self, name: &Name) -> Diagnostic {
        let kind = if name.is_terminal { "terminal" } else { "rule" };
        let error = (name.location).error(format!(
            "the {kind} `{}` is used but not defined",
            name.text
        ));
        match library::has_common(&name.text) {
            true => error.with_help(format!("add `%import common.{}`", name.text)),
            false => error,
        }
    }
}

/// Parses a grammar and, recursively, its imports.
pub(super) fn load(
    text: &str,
    options: &LarkOptions,
    limits: &Limits,
    imports: &mut dyn Imports,
) -> Result<Definitions, GrammarError> {
    let mut loader = Loader {
        options,
        limits,
        imports,
        bodies: Vec::new(),
        open_files: Vec::new(),
        renamings: Vec::new(),
        import_count: 0,
        read_files: HashSet::new(),
        bytes_read_again: 0,
    };
    let definitions = loader.file(&Imported::new(0, text))?;
    Ok(Definitions {
        bodies: loader.bodies,
        ..definitions
    })
}

/// How the names of an imported file are renamed in its importer.
struct Renaming {
    /// The prefix for each name that the import does not list.
    prefix: String,
    aliases: HashMap<String, String>,
}

struct Loader<'a> {
    options: &'a LarkOptions,
    limits: &'a Limits,
    imports: &'a mut dyn Imports,
    bodies: Vec<Expr>,
    /// The numbers of the files that are being read, the grammar's own first.
    open_files: Vec<usize>,
    /// One renaming for each import in progress, the outermost first.
    renamings: Vec<Renaming>,
    import_count: usize,
    read_files: HashSet<usize>,
    bytes_read_again: usize,
}

/// Returns the name in the final grammar for a name of the current file.
fn renamed(renamings: &[Renaming], name: &str) -> String {
    renamings
        .iter()
        .rev()
        .fold(name.to_owned(), |name, renaming| {
            let prefix = &renaming.prefix;
            match (renaming.aliases.get(&name), name.strip_prefix('_')) {
                (Some(alias), _) => alias.clone(),
                (None, Some(rest)) => format!("_{prefix}__{rest}"),
                (None, None) => format!("{prefix}__{name}"),
            }
        })
}

impl Loader<'_> {
    /// Loads one file. As in Lark, all its imports are processed before its other statements.
    fn file(&mut self, file: &Imported) -> Result<Definitions, GrammarError> {
        debug_assert_eq!(self.open_files.len(), self.renamings.len());
        let text = clean_file(file.text(), file.number())?;
        let statements = syntax::parse(&Report::for_file(file.number(), &text, self.limits))?;
        self.open_files.push(file.number());
        let mut definitions = Definitions::default();
        for import in joined_imports(&statements) {
            for definition in self.import(&import, file.number())? {
                let name = &definition.head.name.text;
                if definitions.get(name).is_some() {
                    return Err(import
                        .location
                        .error(format!("`{name}` is imported twice"))
                        .into());
                }
                definitions.insert(definition);
            }
        }
        for statement in statements {
            self.apply(statement, &mut definitions)?;
        }
        // The newest alternatives come first.
        for (body, more) in definitions.extensions.drain() {
            if let Expr::Choice(alternatives) = &mut self.bodies[body] {
                alternatives.splice(..0, more.into_iter().rev());
            }
        }
        self.resolve_terminal_names(&definitions)?;
        self.open_files.pop();
        Ok(definitions)
    }

    /// Returns the definitions that an import lists, with those that they depend on.
    fn import(
        &mut self,
        import: &Import,
        importer: usize,
    ) -> Result<Vec<Definition>, GrammarError> {
        self.import_count += 1;
        if self.import_count > MAX_IMPORTS || self.open_files.len() > MAX_IMPORT_DEPTH {
            let message = format!(
                "there are more than {MAX_IMPORTS} imports, or they nest more than {MAX_IMPORT_DEPTH} deep"
            );
            return Err(import.location.error(message).into());
        }
        self.renamings.push(Renaming {
            prefix: import.path.join("__"),
            aliases: import.names.iter().cloned().collect(),
        });
        let mut imported = self.open(import, importer)?;
        let wanted = import
            .names
            .iter()
            .map(|name| renamed(&self.renamings, &name.0));
        let needed = self.needed(&imported, wanted.collect());
        self.renamings.pop();
        imported
            .all
            .retain(|definition| needed.contains(&definition.head.name.text));
        Ok(imported.all)
    }

    /// Loads the file of an import, or else the library grammar of that name. `common` without a leading dot always
    /// means the library's, unless there is an import path.
    fn open(&mut self, import: &Import, importer: usize) -> Result<Definitions, GrammarError> {
        let name = import.path.join("/");
        let folder = if import.is_relative { "./" } else { "" };
        let file = match name.as_str() {
            "common" if !import.is_relative && !self.options.has_import_path => {
                Err(ImportError::Missing(name.clone()))
            }
            _ => self.imports.open(importer, &format!("{folder}{name}.lark")),
        };
        match (
            file,
            library::statements(&name, import.location, &self.options.global_flags),
        ) {
            (Ok(file), _) if self.open_files.contains(&file.number()) => {
                Err(import.location.error("these imports form a cycle").into())
            }
            (Ok(file), _) => {
                self.count_repeated_read(&file, import.location)?;
                self.file(&file)
            }
            (Err(_), Some(statements)) => {
                let mut definitions = Definitions::default();
                for statement in statements {
                    self.apply(statement, &mut definitions)?;
                }
                Ok(definitions)
            }
            (Err(error), None) => Err(import
                .location
                .error(format!("cannot import: {error}"))
                .into()),
        }
    }

    /// Counts a file that is read more than once against its limit.
    fn count_repeated_read(
        &mut self,
        file: &Imported,
        location: Location,
    ) -> Result<(), Diagnostic> {
        if !self.read_files.insert(file.number()) {
            self.bytes_read_again += file.text().len();
        }
        if self.bytes_read_again > MAX_BYTES_READ_AGAIN {
            return Err(location.error(format!(
                "files that are imported more than once come to over {MAX_BYTES_READ_AGAIN} bytes"
            )));
        }
        Ok(())
    }

    /// Returns the names in `pending`, and all the names that their rules reach.
    fn needed(&mut self, definitions: &Definitions, mut pending: Vec<String>) -> HashSet<String> {
        let mut needed = HashSet::new();
        while let Some(name) = pending.pop() {
            let body = definitions
                .get(&name)
                .and_then(|definition| definition.body);
            if let (true, Some(body)) = (needed.insert(name), body) {
                self.bodies[body].visit(&mut |expr| {
                    if let Expr::Name(used) | Expr::Use(used, _) = expr {
                        pending.push(used.text.clone());
                    }
                });
            }
        }
        needed
    }

    /// Applies the current renamings to a definition, and stores its body.
    fn definition(&mut self, mut head: Head, body: Option<Expr>) -> Definition {
        let written_name = head.name.text.clone();
        for name in head.parameters.iter_mut().chain([&mut head.name.text]) {
            *name = renamed(&self.renamings, name);
        }
        let body = body.map(|mut body| {
            body.visit(&mut |expr| {
                if let Expr::Name(name) | Expr::Use(name, _) | Expr::Alias(_, name) = expr {
                    name.text = renamed(&self.renamings, &name.text);
                }
            });
            self.bodies.push(body);
            self.bodies.len() - 1
        });
        Definition {
            head,
            written_name,
            body,
        }
    }

    fn apply(
        &mut self,
        statement: Statement,
        definitions: &mut Definitions,
    ) -> Result<(), Diagnostic> {
        match statement {
            Statement::Define(head, body) => {
                define(self.definition(head, Some(body)), definitions)?
            }
            Statement::Declare(names) => {
                for name in names {
                    define(self.definition(Head::plain(name), None), definitions)?;
                }
            }
            Statement::Override(head, body) => {
                let definition = self.definition(head, Some(body));
                earlier(&definition.head, definitions, "override")?;
                definitions.insert(definition);
            }
            Statement::Extend(head, body) => self.extend(head, body, definitions)?,
            // As in Lark, `%ignore` counts only in the grammar's own file.
            Statement::Ignore(body, location) if self.renamings.is_empty() => {
                self.ignore(body, location, definitions)
            }
            Statement::Ignore(..) | Statement::Import(_) => {}
        }
        Ok(())
    }

    fn extend(
        &mut self,
        head: Head,
        body: Expr,
        definitions: &mut Definitions,
    ) -> Result<(), Diagnostic> {
        let head = self.definition(head, Some(body)).head;
        let more = self.bodies.pop();
        let base = earlier(&head, definitions, "extend")?;
        let location = head.name.location;
        if base.head.parameters != head.parameters {
            return Err(location.error("an extension must have the parameters of its template"));
        }
        let Some(body) = base.body else {
            return Err(location.error("what is only declared cannot be extended"));
        };
        definitions.extensions.entry(body).or_default().extend(more);
        Ok(())
    }

    /// Handles `%ignore`. Anything but a single terminal name gets a new terminal.
    fn ignore(&mut self, mut body: Expr, location: Location, definitions: &mut Definitions) {
        let name = match body.parts_mut() {
            [Expr::Sequence(items)] => match &items[..] {
                [Expr::Name(name)] if name.is_terminal => Some(name.clone()),
                _ => None,
            },
            _ => None,
        };
        let name = name.unwrap_or_else(|| {
            let own = Name {
                text: format!("__IGNORE_{}", definitions.ignored.len()),
                is_terminal: true,
                has_underscore: true,
                location,
            };
            definitions.insert(self.definition(Head::plain(own.clone()), Some(body)));
            own
        });
        definitions.ignored.push(name);
    }

    /// Replaces each name inside a terminal with a reference to the body that it has now.
    fn resolve_terminal_names(&mut self, definitions: &Definitions) -> Result<(), GrammarError> {
        let mut errors = Vec::new();
        let terminals = definitions
            .all
            .iter()
            .filter(|definition| definition.head.name.is_terminal);
        for body in terminals.filter_map(|terminal| terminal.body) {
            self.bodies[body].visit(&mut |expr| match expr {
                Expr::Name(name) if name.is_terminal => match definitions.get(&name.text) {
                    Some(Definition {
                        body: Some(body), ..
                    }) => *expr = Expr::Body(*body),
                    Some(_) => errors.push(
                        name.location
                            .error(format!("`{}` has no pattern", name.text)),
                    ),
                    None => errors.push(definitions.undefined(name)),
                },
                Expr::Name(name) | Expr::Use(name, _) => {
                    errors.push(
                        name.location
                            .error(format!("a terminal cannot hold the rule `{}`", name.text)),
                    );
                }
                Expr::Alias(_, name) => {
                    errors.push(name.location.error("a terminal can have no alias"))
                }
                _ => {}
            });
        }
        match errors.is_empty() {
            true => Ok(()),
            false => Err(GrammarError::Invalid(errors)),
        }
    }
}

fn define(definition: Definition, definitions: &mut Definitions) -> Result<(), Diagnostic> {
    let name = &definition.head.name;
    if definitions.get(&name.text).is_some() {
        let error = name
            .location
            .error(format!("`{}` is defined more than once", name.text));
        return Err(error.with_help("use `%override` to replace it, or `%extend` to add to it"));
    }
    definitions.insert(definition);
    Ok(())
}

/// Returns the existing definition that an `%override` or an `%extend` refers to.
fn earlier<'d>(
    head: &Head,
    definitions: &'d Definitions,
    verb: &str,
) -> Result<&'d Definition, Diagnostic> {
    let name = &head.name;
    let message = || format!("there is no `{}` before this to {verb}", name.text);
    definitions
        .get(&name.text)
        .ok_or_else(|| name.location.error(message()))
}

/// Merges the imports of each file into one, with all their names.
fn joined_imports(statements: &[Statement]) -> Vec<Import> {
    let mut joined: Vec<Import> = Vec::new();
    let mut indexes = HashMap::new();
    for statement in statements {
        let Statement::Import(import) = statement else {
            continue;
        };
        let index = *indexes.entry(&import.path).or_insert(joined.len());
        match joined.get_mut(index) {
            Some(other) => other.names.extend(import.names.iter().cloned()),
            None => joined.push(import.clone()),
        }
    }
    joined
}
