//! Opens the files that a grammar imports, relative to the grammar's own file.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use cfg_core::{Diagnostic, Source};
use cfg_formats::{ImportError, Imported, Imports};

use super::decoder::TextFile;
use super::options::GrammarOptions;
use super::text::TextReader;

/// An import opens no other kind of file, so that a grammar cannot have one quoted in an error.
const EXTENSIONS: &[&str] = &["g4", "lark"];

fn is_named_as_grammar(path: &Path) -> bool {
    // Some file systems ignore case, and give a name back as it is stored.
    let extension = path.extension().unwrap_or_default();
    (EXTENSIONS.iter()).any(|known| extension.eq_ignore_ascii_case(known))
}

/// Opens each imported file once, and decodes it as the grammar's own was.
pub(super) struct FileImports {
    reader: TextReader,
    /// Why no file may be opened, if none may.
    refusal: Option<&'static str>,
    /// By number, so the grammar's own is the first.
    files: Vec<OpenedFile>,
    /// The number of each file, by its path with all links followed.
    numbers: HashMap<PathBuf, usize>,
    warnings: Vec<Diagnostic>,
}

struct OpenedFile {
    path: PathBuf,
    source: Source<'static>,
}

impl FileImports {
    pub(super) fn new(file: &TextFile, options: &GrammarOptions) -> Self {
        let limits = &options.limits;
        let refusal = match file.origin() {
            _ if options.forbids_imports => Some("imports are turned off"),
            None => Some("a grammar that is not read from a file has no files beside it"),
            Some(_) => None,
        };
        let own = file.origin().map(|origin| OpenedFile {
            path: origin.path.clone(),
            source: file.source().clone(),
        });
        let target = own.as_ref().and_then(|own| own.path.canonicalize().ok());
        Self {
            reader: TextReader::new(file.origin().and_then(|origin| origin.code_page), limits),
            refusal,
            files: Vec::from_iter(own),
            numbers: HashMap::from_iter(target.map(|target| (target, 0))),
            warnings: Vec::new(),
        }
    }

    /// The imported files in the order of their numbers, and the warnings about their encodings.
    pub(super) fn finish(self) -> (Vec<Source<'static>>, Vec<Diagnostic>) {
        let imported = self.files.into_iter().skip(1).map(|file| file.source);
        (imported.collect(), self.warnings)
    }

    /// Returns the number of the file at a path, and reads the file if it is new.
    fn number_of(&mut self, path: PathBuf) -> Result<usize, ImportError> {
        let name = path.display().to_string();
        let Ok(target) = path.canonicalize() else {
            return Err(ImportError::Missing(name));
        };
        if let Some(&known) = self.numbers.get(&target) {
            return Ok(known);
        }
        // A pipe or a device could keep the reader waiting for ever.
        if !target.is_file() {
            return Err(ImportError::Unreadable(
                name,
                "it is not a regular file".into(),
            ));
        }
        if !is_named_as_grammar(&target) {
            let reason = "it is a link to a file that is no grammar's";
            return Err(ImportError::Unreadable(name, reason.into()));
        }
        let file = self.reader.open(&path).map_err(|error| {
            let cause = error.report().diagnostics().next();
            let cause = cause.map_or("", Diagnostic::message);
            let reason = cause.trim_start_matches(&format!("cannot read {name}: "));
            ImportError::Unreadable(name, reason.to_owned())
        })?;
        let number = self.files.len();
        self.warnings.extend(file.grammar_warning().map(|warning| {
            let position = warning.position().map(|at| at.in_file(number));
            warning.at(position)
        }));
        let source = file.into_source();
        self.files.push(OpenedFile { path, source });
        self.numbers.insert(target, number);
        Ok(number)
    }
}

impl Imports for FileImports {
    fn open(&mut self, importer: usize, path: &str) -> Result<Imported, ImportError> {
        let refused = |reason: &str| ImportError::Unreadable(path.to_owned(), reason.to_owned());
        if let Some(reason) = self.refusal {
            return Err(refused(reason));
        }
        let relative = Path::new(path);
        let first = relative.components().next();
        let is_absolute = matches!(first, Some(Component::RootDir | Component::Prefix(_)));
        if is_absolute || !is_named_as_grammar(relative) {
            return Err(refused("an import is a relative path to a grammar's file"));
        }
        let folder = self.files[importer].path.parent().unwrap_or(Path::new(""));
        let number = self.number_of(folder.join(relative))?;
        Ok(Imported::new(number, self.files[number].source.text()))
    }
}
