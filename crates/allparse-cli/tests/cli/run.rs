//! Running the binary from the top of the workspace, where `fixtures` is.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// The exit status and output of one run.
#[derive(Debug)]
pub struct RunOutput {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn workspace_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_allparse"));
    command.args(arguments).current_dir(workspace_root());
    command
        .env_remove("CLICOLOR_FORCE")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn allparse(arguments: &[&str]) -> RunOutput {
    allparse_with(arguments, "")
}

/// Runs the command with these bytes on its standard input.
pub fn allparse_with(arguments: &[&str], stdin: impl Into<Vec<u8>>) -> RunOutput {
    finish(&mut command(arguments), stdin)
}

/// Runs a [`command`] to its end. One that a signal ends has the status -1.
pub fn finish(command: &mut Command, stdin: impl Into<Vec<u8>>) -> RunOutput {
    let mut child = command.spawn().unwrap();
    let (mut pipe, bytes) = (child.stdin.take().unwrap(), stdin.into());
    std::thread::spawn(move || pipe.write_all(&bytes));
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    RunOutput {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

impl RunOutput {
    #[track_caller]
    pub fn prints(&self, status: i32, stdout: &str) {
        assert_eq!(
            (self.status, self.stdout.as_str()),
            (status, stdout),
            "{}",
            self.stderr
        );
    }

    /// Checks the status, and that one of the two streams holds `part`.
    #[track_caller]
    pub fn says(&self, status: i32, part: &str) {
        assert!(
            self.status == status && (self.stdout.contains(part) || self.stderr.contains(part)),
            "{self:#?}"
        );
    }
}

/// A folder that is removed when the test ends.
pub struct Scratch(pub TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Writes a file, and returns its path.
    pub fn file(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        std::fs::write(&path, content).unwrap();
        path.to_str().unwrap().into()
    }
}
