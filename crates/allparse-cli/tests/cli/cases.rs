//! Runs the cases of `fixtures/cases/*.json`, whose format is in the README beside them.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::Deserialize;

use crate::run::{RunOutput, Scratch, command, finish, workspace_root};

/// The status of a bad grammar or bad usage.
const REFUSED: i32 = 2;

#[derive(Deserialize)]
struct Case {
    name: String,
    files: BTreeMap<String, String>,
    steps: Vec<CaseStep>,
}

/// A misspelt key would be an expectation that nothing checks, so it is an error.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CaseStep {
    run: Vec<String>,
    #[serde(default)]
    stdin: String,
    #[serde(default)]
    status: i32,
    stdout: Option<String>,
    #[serde(default)]
    stdout_has: Vec<String>,
    #[serde(default)]
    stderr_has: Vec<String>,
    #[serde(default)]
    says: Vec<String>,
    or_refused: Option<String>,
    save: Option<String>,
}

impl CaseStep {
    /// Lists the differences between a run and what is expected.
    fn mismatches(&self, outcome: &RunOutput) -> Vec<String> {
        let stderr = outcome.stderr.to_lowercase();
        let is_in_stderr = |part: &String| stderr.contains(&part.to_lowercase());
        if outcome.status == REFUSED && self.or_refused.as_ref().is_some_and(is_in_stderr) {
            return Vec::new();
        }
        let mut mismatches = Vec::new();
        if outcome.status != self.status {
            mismatches.push(format!("the status is not {}", self.status));
        }
        if let Some(expected) = &self.stdout
            && outcome.stdout.strip_suffix('\n').unwrap_or(&outcome.stdout) != expected
        {
            mismatches.push(format!("stdout is not {expected:?}"));
        }
        for part in &self.stdout_has {
            if !outcome.stdout.contains(part) {
                mismatches.push(format!("stdout lacks {part:?}"));
            }
        }
        for part in &self.stderr_has {
            if !is_in_stderr(part) {
                mismatches.push(format!("stderr lacks {part:?}"));
            }
        }
        for part in &self.says {
            if !outcome.stdout.contains(part) && !is_in_stderr(part) {
                mismatches.push(format!("neither stream has {part:?}"));
            }
        }
        mismatches
    }
}

impl Case {
    /// Stops at the first step that fails, since later ones may need what it saves.
    fn run(&self) -> Result<(), String> {
        if self.steps.is_empty() {
            return Err("it has no steps".to_owned());
        }
        let scratch = Scratch::new();
        for (name, content) in &self.files {
            let path = scratch.0.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        for (number, step) in (1..).zip(&self.steps) {
            let arguments: Vec<_> = step.run.iter().map(String::as_str).collect();
            let outcome = finish(command(&arguments).current_dir(&scratch.0), &*step.stdin);
            let mismatches = step.mismatches(&outcome);
            if !mismatches.is_empty() {
                let mismatches = mismatches.join("; ");
                return Err(format!(
                    "step {number}, {arguments:?}: {mismatches}\n  {outcome:?}"
                ));
            }
            if let Some(name) = &step.save {
                scratch.file(name, &outcome.stdout);
            }
        }
        Ok(())
    }
}

fn failures_in(file: &Path) -> Vec<String> {
    let name = file.file_name().unwrap().display();
    let cases: Vec<Case> = match serde_json::from_slice(&fs::read(file).unwrap()) {
        Ok(cases) => cases,
        Err(error) => return vec![format!("{name}: {error}")],
    };
    assert!(!cases.is_empty(), "{name} has no cases");
    let failure = |case: &Case| Some(format!("{name}: {}: {}", case.name, case.run().err()?));
    cases.iter().filter_map(failure).collect()
}

#[test]
fn every_case_in_the_fixtures_passes() {
    let folder = fs::read_dir(workspace_root().join("fixtures/cases")).unwrap();
    let mut files: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|it| it == "json"));
    files.sort();
    assert!(!files.is_empty());
    let failures: Vec<_> = files.iter().flat_map(|file| failures_in(file)).collect();
    assert!(
        failures.is_empty(),
        "{} cases fail:\n{}",
        failures.len(),
        failures.join("\n")
    );
}

#[test]
fn each_kind_of_expectation_can_fail() {
    let expectations = [
        r#""status": 1"#,
        r#""stdout": "ye""#,
        r#""stdout_has": ["no"]"#,
        r#""stderr_has": ["yes"]"#,
        r#""says": ["no"]"#,
        r#""status": 1, "or_refused": """#,
    ];
    let case = |expectation| {
        format!(
            r#"{{"name": "wrong", "files": {{"g.cfg": "S -> 'a'"}},
                "steps": [{{"run": ["parse", "g.cfg", "a", "--output", "accept"], {expectation}}}]}}"#
        )
    };
    let scratch = Scratch::new();
    let file = scratch.file(
        "cases.json",
        format!("[{}]", expectations.map(case).join(",")),
    );
    assert_eq!(failures_in(Path::new(&file)).len(), expectations.len());
}
