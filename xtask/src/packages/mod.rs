//! `cargo xtask packages`: packs, installs and extends the last commit as a new user would, outside the checkout.

mod wheel;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::{Context, Result, ensure};

use crate::manual;

#[derive(clap::Args)]
pub struct Args {
    /// Also run the tests that the packages hold
    #[arg(long)]
    tests: bool,
}

/// It is packaged as a wheel, and not as a crate.
const PYTHON_CRATE: &str = "allparse-python";

const KNOWN_WARNINGS: [&str; 3] = [
    // The command leaves out its `tests` folder, which needs the workspace's fixtures.
    "ignoring test `",
    // These two are about where the project is published, which no file here decides.
    "manifest has no documentation, homepage or repository",
    "is yanked in registry",
];

pub fn run(args: Args) -> Result<ExitCode> {
    let scratch = tempfile::tempdir()?;
    let user = User {
        home: scratch.path().to_owned(),
    };
    let (clone, unpacked) = (user.home.join("clone"), user.home.join("unpacked"));
    crate::tools::succeed(
        Command::new("git")
            .arg("clone")
            .arg(crate::root())
            .arg(&clone),
    )?;

    let log = user.run(
        &clone,
        &format!("cargo package --workspace --exclude xtask --exclude allparse-tests --exclude {PYTHON_CRATE} --locked"),
    )?;
    let is_new = |line: &&str| {
        line.starts_with("warning") && !KNOWN_WARNINGS.iter().any(|known| line.contains(known))
    };
    let warnings: Vec<_> = log.lines().filter(is_new).collect();
    ensure!(
        warnings.is_empty(),
        "packaging warns:\n{}",
        warnings.join("\n")
    );
    user.unpack(&unpacked)?;
    user.run(&unpacked, "cargo install --debug --path allparse-cli")?;
    user.try_and_remove_the_command()?;
    if args.tests {
        user.run(
            &unpacked,
            "CARGO_PROFILE_DEV_OPT_LEVEL=1 cargo test --workspace",
        )?;
    }

    user.run(
        &user.home,
        "cargo install --debug --locked --git \"file://$PWD/clone\" allparse-cli",
    )?;
    user.try_and_remove_the_command()?;

    user.try_the_libraries(&clone)?;

    for command in commands_that_ci_leaves_out(&clone)? {
        user.run(&clone, &command)?;
    }
    user.try_and_remove_the_command()?;

    wheel::install_in_each_way()?;
    Ok(ExitCode::SUCCESS)
}

/// The lines of the `sh` blocks in the README and the manual, but for those that `.ci/run` has too.
fn commands_that_ci_leaves_out(root: &Path) -> Result<Vec<String>> {
    let mut pages = Vec::new();
    for folder in ["docs", "docs/contributing"] {
        for entry in std::fs::read_dir(root.join(folder))? {
            pages.push(entry?.path());
        }
    }
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(root.join("README.md"));
    pages.sort();
    let (ci, mut commands) = (std::fs::read_to_string(root.join(".ci/run"))?, Vec::new());
    for page in pages {
        for line in manual::blocks(&page, "sh")?.concat().lines() {
            let command = line.split_once(" # ").map_or(line, |parts| parts.0).trim();
            if !ci.lines().any(|line| line.trim() == command) {
                commands.push(command.to_owned());
            }
        }
    }
    Ok(commands)
}

/// Someone who builds and installs in a folder of their own.
struct User {
    home: PathBuf,
}

impl User {
    /// Runs a shell command, and returns all that it printed. Nothing is optimised, since nothing here is timed.
    fn run(&self, folder: &Path, command: &str) -> Result<String> {
        println!("$ {command}");
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1; {command}")])
            .current_dir(folder)
            .env("CARGO_TARGET_DIR", self.home.join("target"))
            .env("CARGO_INSTALL_ROOT", &self.home)
            .env("CARGO_TERM_COLOR", "never")
            .envs([
                ("CARGO_PROFILE_DEV_OPT_LEVEL", "0"),
                ("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0"),
            ])
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .output()?;
        let printed = String::from_utf8_lossy(&output.stdout).into_owned();
        ensure!(output.status.success(), "`{command}` failed:\n{printed}");
        Ok(printed)
    }

    /// Makes a workspace of the `.crate` files, in which they stand in for the registry's.
    fn unpack(&self, folder: &Path) -> Result<()> {
        let mut manifest =
            String::from("[workspace]\nresolver = \"3\"\nmembers = [\"*\"]\n\n[patch.crates-io]\n");
        for entry in std::fs::read_dir(self.home.join("clone/crates"))? {
            let name = entry?
                .file_name()
                .into_string()
                .ok()
                .context("a crate's name is not UTF-8")?;
            if name == PYTHON_CRATE {
                continue;
            }
            let package = folder.join(&name);
            std::fs::create_dir_all(&package)?;
            let archive = self.home.join(format!(
                "target/package/{name}-{}.crate",
                env!("CARGO_PKG_VERSION")
            ));
            let mut tar = Command::new("tar");
            crate::tools::succeed(
                tar.arg("-xzf")
                    .arg(archive)
                    .arg("--strip-components=1")
                    .current_dir(&package),
            )?;
            for (file, words) in [
                ("LICENSE", "Permission is hereby granted"),
                ("README.md", &format!("# {name}\n")),
            ] {
                let text = std::fs::read_to_string(package.join(file)).unwrap_or_default();
                ensure!(
                    text.contains(words),
                    "the package {name} lacks its own {file}"
                );
            }
            manifest += &format!("{name} = {{ path = \"{name}\" }}\n");
        }
        std::fs::copy(
            self.home.join("clone/Cargo.lock"),
            folder.join("Cargo.lock"),
        )?;
        Ok(std::fs::write(folder.join("Cargo.toml"), manifest)?)
    }

    /// Runs the first program of a page in a new project, which depends on a crate as `docs/install.md` says.
    fn run_program_of(&self, page: &Path, dependency: &str) -> Result<String> {
        self.run(&self.home, &format!("cargo new uses-{dependency}"))?;
        let project = self.home.join(format!("uses-{dependency}"));
        let programs = manual::blocks(page, "rust")?;
        let program = programs.first().context("the page has no program")?;
        std::fs::write(project.join("src/main.rs"), program)?;
        let url = format!("file://{}/clone", self.home.display());
        self.run(&project, &format!("cargo add {dependency} --git '{url}'"))?;
        self.run(&project, "cargo add serde --features derive")?;
        self.run(&project, "cargo run --quiet")
    }

    fn try_the_libraries(&self, clone: &Path) -> Result<()> {
        let printed = self.run_program_of(&clone.join("README.md"), "allparse")?;
        ensure!(
            printed.contains("Mul(Number(2.0), Add("),
            "the README's program prints {printed}"
        );
        // This one asserts its own answer.
        self.run_program_of(&clone.join("crates/cyk/README.md"), "cyk")
            .map(drop)
    }

    fn try_and_remove_the_command(&self) -> Result<()> {
        std::fs::write(self.home.join("pairs.cfg"), "S -> S S | 'a'\n")?;
        let count = self.run(
            &self.home,
            "bin/allparse parse pairs.cfg 'a a a a a' --output count",
        )?;
        ensure!(
            count == "14\n",
            "five tokens pair up in 14 ways, but the installed command says {count}"
        );
        self.run(&self.home, "cargo uninstall allparse-cli")
            .map(drop)
    }
}
