//! The path `-`, which means standard input or standard output.

use std::path::Path;

pub fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

/// Returns the name that messages use for an input file.
pub fn name_of(path: &Path) -> String {
    if is_dash(path) {
        "<stdin>".into()
    } else {
        path.display().to_string()
    }
}
