//! Extracts the code blocks of the README and the manual, for the tasks that run them.

use std::path::Path;

use anyhow::{Context, Result};

/// Returns the text of each block in one language, in a page such as `docs/limits.md`.
pub fn blocks(page: &Path, language: &str) -> Result<Vec<String>> {
    let text =
        std::fs::read_to_string(page).with_context(|| format!("cannot read {}", page.display()))?;
    let fenced = text.split("```").skip(1).step_by(2);
    Ok(fenced
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .map(str::to_owned)
        .collect())
}
