//! The destination of results: standard output, or a file that is replaced atomically once they are complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};
use std::time::Duration;

use anstream::{AutoStream, ColorChoice};
use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use tempfile::TempPath;

use crate::dash::is_dash;
use crate::failure::Failure;
use crate::signals::Termination;

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

#[derive(Args, Clone, Debug)]
pub struct OutputArgs {
    /// Write the results to this file, which is replaced only once they are complete
    #[arg(short = 'o', long = "out", value_name = "PATH", value_parser = PathBufValueParser::new().try_map(reject_output_kind))]
    pub path: Option<PathBuf>,
}

/// Rejects a path that is a value of `--output`. In many programs `-o` is short for `--output`; here that mistake
/// would create a file and print nothing.
fn reject_output_kind(path: PathBuf) -> Result<PathBuf, String> {
    match path.to_str() {
        Some(
            kind @ ("accept" | "count" | "tree" | "tree-json" | "best" | "inside" | "json"
            | "tasks"),
        ) => Err(format!(
            "-o names a file; write `--output {kind}` to print that, or `-o ./{kind}` for such a file"
        )),
        _ => Ok(path),
    }
}

impl OutputArgs {
    pub fn open(&self) -> Result<Output, Failure> {
        Output::open(self.path.as_deref())
    }

    /// Writes a whole result at once.
    pub fn write(&self, text: &str) -> Result<(), Failure> {
        let output = self.open()?;
        output.write(text)?;
        output.finish()
    }
}

/// An open destination. A file keeps its old contents unless [`finish`](Self::finish) is called.
pub struct Output {
    sink: Arc<Mutex<Sink>>,
    is_stdout: bool,
}

struct Sink {
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The temporary file being written, and the path that it will replace.
    pending: Option<(TempPath, PathBuf)>,
}

fn lock(sink: &Mutex<Sink>) -> MutexGuard<'_, Sink> {
    sink.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The command's sink, so that a signal or an allocation failure can flush it.
static CURRENT_SINK: OnceLock<Weak<Mutex<Sink>>> = OnceLock::new();

/// Flushes, removes an unfinished file, and exits. Each write holds the lock, so the output ends after a whole line.
fn stop(mut sink: Option<MutexGuard<'_, Sink>>, termination: Termination) -> ! {
    if let Some(sink) = &mut sink {
        let _ = sink.writer.flush();
        sink.pending = None;
    }
    termination.now()
}

/// Like [`stop`], but waits at most a second for a write in progress.
pub fn stop_soon(termination: Termination) -> ! {
    let sink = CURRENT_SINK.get().and_then(Weak::upgrade);
    let attempt = |sink| {
        Mutex::try_lock(sink)
            .inspect_err(|_| std::thread::sleep(Duration::from_millis(1)))
            .ok()
    };
    stop(
        sink.as_deref()
            .and_then(|sink| (0..1000).find_map(|_| attempt(sink))),
        termination,
    )
}

impl Output {
    pub fn open(path: Option<&Path>) -> Result<Self, Failure> {
        let path = path.filter(|path| !is_dash(path));
        let (writer, pending): (Box<dyn Write + Send>, _) = match path {
            None => (Box::new(io::stdout()), None),
            Some(path) => {
                let failure =
                    |error| Failure::invalid(format!("cannot write {}: {error}", path.display()));
                create(path)
                    .map(|(file, pending)| (Box::new(file) as _, pending))
                    .map_err(failure)?
            }
        };
        let sink = Arc::new(Mutex::new(Sink {
            writer: BufWriter::with_capacity(1 << 16, writer),
            pending,
        }));
        CURRENT_SINK.get_or_init(|| Arc::downgrade(&sink));
        let mut is_repeated = false;
        crate::signals::on_interrupt(move |termination| {
            // A stalled reader can block the last write forever, so a second signal does not wait for it.
            let is_urgent = std::mem::replace(&mut is_repeated, true);
            let stop_after_write = move || {
                stop(
                    CURRENT_SINK
                        .get()
                        .and_then(Weak::upgrade)
                        .as_deref()
                        .map(lock),
                    termination,
                )
            };
            if is_urgent
                || std::thread::Builder::new()
                    .spawn::<_, ()>(stop_after_write)
                    .is_err()
            {
                stop_soon(termination);
            }
        });
        Ok(Self {
            sink,
            is_stdout: path.is_none(),
        })
    }

    /// Writes whole lines.
    pub fn write(&self, text: &str) -> io::Result<()> {
        lock(&self.sink).writer.write_all(text.as_bytes())
    }

    /// Whether the colours of a message can be shown.
    pub fn has_colour(&self) -> bool {
        self.is_stdout && AutoStream::choice(&io::stdout()) != ColorChoice::Never
    }

    pub fn is_terminal(&self) -> bool {
        self.is_stdout && io::IsTerminal::is_terminal(&io::stdout())
    }

    pub fn flush(&self) -> io::Result<()> {
        lock(&self.sink).writer.flush()
    }

    /// Flushes the output, and moves a temporary file into place.
    pub fn finish(self) -> Result<(), Failure> {
        let mut sink = lock(&self.sink);
        sink.writer.flush()?;
        if let Some((temporary, path)) = sink.pending.take() {
            File::options().write(true).open(&temporary)?.sync_all()?;
            temporary.persist(path).map_err(|error| error.error)?;
        }
        Ok(())
    }
}

/// Opens a file for the results. If it is a temporary file, also returns its path and the path that it will replace.
fn create(path: &Path) -> io::Result<(File, Option<(TempPath, PathBuf)>)> {
    let existing = fs::metadata(path).ok();
    // Replace the target of a symbolic link, not the link.
    let (path, is_descriptor) = follow_links(path)?;
    if is_descriptor && let Some(stream) = standard_stream(&path) {
        return Ok((stream?, None));
    }
    // A device or a pipe cannot be replaced, and neither can a file that the shell has opened.
    if is_descriptor
        || existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
    {
        return Ok((File::options().append(true).open(path)?, None));
    }
    let directory = path.parent().unwrap_or(&path);
    let new_file = |path: &Path| File::create_new(path);
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".allparse-")
        .make_in(directory, new_file)?
        .into_parts();
    if let Some(metadata) = existing {
        if metadata.permissions().readonly() {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        file.set_permissions(metadata.permissions())?;
    }
    Ok((file, Some((temporary, path))))
}

/// Resolves symbolic links. The flag says whether the result names an open descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> io::Result<(PathBuf, bool)> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let directory = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if directory == Path::new("/dev/fd")
            || (directory.starts_with("/proc") && directory.ends_with("fd"))
        {
            return Ok((directory.join(path.file_name().unwrap_or_default()), true));
        }
        match fs::read_link(&path) {
            Ok(target) => path = directory.join(target),
            Err(_) => return Ok((path, false)),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

/// Duplicates standard output or standard error, if `descriptor` names one of them. Reopening it would give it a
/// separate file offset, and the shell's next command would overwrite the results.
#[cfg(unix)]
fn standard_stream(descriptor: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;

    let own_directory = fs::canonicalize("/dev/fd").ok()?;
    let stream = match descriptor.strip_prefix(own_directory).ok()?.to_str()? {
        "1" => io::stdout().as_fd().try_clone_to_owned(),
        "2" => io::stderr().as_fd().try_clone_to_owned(),
        _ => return None,
    };
    Some(stream.map(File::from))
}

#[cfg(not(unix))]
fn standard_stream(_descriptor: &Path) -> Option<io::Result<File>> {
    None
}
