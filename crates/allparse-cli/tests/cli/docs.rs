//! Runs each `$` line of the `console` blocks in the README and the manual, and compares what it prints.
//! A line of `...` stands for any lines.

use std::path::Path;
use std::process::Command;

fn matches_pattern(expected: &[&str], printed: &[&str]) -> bool {
    match expected.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches_pattern(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && matches_pattern(rest, &printed[1..]),
    }
}

fn lines(text: &str) -> Vec<&str> {
    text.trim_end().lines().map(str::trim_end).collect()
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap() {
        let entry = entry.unwrap();
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
        } else {
            std::fs::copy(entry.path(), copy).unwrap();
        }
    }
}

#[cfg(unix)]
#[test]
fn every_command_in_the_docs_prints_what_they_show() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = crate::run::workspace_root();
    let binaries = Path::new(env!("CARGO_BIN_EXE_allparse")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let pages = ["docs", "docs/contributing"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(root.join(folder)).unwrap())
        .map(|entry| entry.unwrap().path())
        .chain([root.join("README.md"), package.join("README.md")]);
    let (mut commands, mut failures) = (0, Vec::new());
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        let (text, folder) = (
            std::fs::read_to_string(&page).unwrap(),
            tempfile::tempdir().unwrap(),
        );
        copy_folder(&root.join("fixtures"), &folder.path().join("fixtures"));
        let blocks = text
            .split("```console")
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
            let script = format!(
                "exec 2>&1; {}",
                command.replace("cargo run --release --", "allparse")
            );
            let output = Command::new("sh")
                .args(["-c", &script])
                .env("PATH", &path)
                .current_dir(&folder)
                .output()
                .unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            if !matches_pattern(&lines(expected), &lines(&printed)) {
                failures.push(format!("{}: $ {command}\n{printed}", page.display()));
            }
            commands += 1;
        }
    }
    assert!(
        failures.is_empty() && commands > 20,
        "{commands} commands; these differ:\n{}",
        failures.join("\n")
    );
}
