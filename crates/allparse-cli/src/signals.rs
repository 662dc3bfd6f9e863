//! Handles Ctrl-C and other termination signals.

#![cfg_attr(
    unix,
    expect(unsafe_code, reason = "this call to the C library has no safe form")
)]

/// The shell's status for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// How the process terminates.
#[derive(Clone, Copy)]
pub enum Termination {
    Status(i32),
    /// By re-raising SIGINT. A shell continues its loop after a command that merely exits.
    #[cfg(unix)]
    Interrupt,
}

impl Termination {
    /// Terminates the process.
    pub fn now(self) -> ! {
        match self {
            Self::Status(status) => std::process::exit(status),
            #[cfg(unix)]
            Self::Interrupt => {
                let _ = signal_hook::low_level::emulate_default_handler(libc::SIGINT);
                std::process::exit(INTERRUPTED)
            }
        }
    }
}

/// Calls `handler` on SIGINT, SIGTERM and SIGHUP. A signal that is ignored, as under `nohup`, stays ignored. If the
/// thread that waits for signals cannot be spawned, none is caught, and a signal kills the process without cleanup.
#[cfg(unix)]
pub fn on_interrupt(mut handler: impl FnMut(Termination) + Send + 'static) {
    use signal_hook::iterator::Signals;

    let (sender, receiver) = std::sync::mpsc::channel::<Signals>();
    let wait = move || {
        for mut signals in receiver {
            for signal in signals.forever() {
                handler(match signal {
                    libc::SIGINT => Termination::Interrupt,
                    _ => Termination::Status(INTERRUPTED),
                });
            }
        }
    };
    let caught = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];
    if std::thread::Builder::new().spawn(wait).is_ok()
        && let Ok(signals) = Signals::new(caught.into_iter().filter(|&signal| !is_ignored(signal)))
    {
        let _ = sender.send(signals);
    }
}

#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only writes the present one there.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Calls `handler` on Ctrl-C and on termination requests.
#[cfg(not(unix))]
pub fn on_interrupt(mut handler: impl FnMut(Termination) + Send + 'static) {
    // Without a handler, the process is killed without cleanup.
    let _ = ctrlc::set_handler(move || handler(Termination::Status(INTERRUPTED)));
}
