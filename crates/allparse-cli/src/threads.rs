//! Starts rayon's thread pool, even if the system refuses some or all of its threads.

use std::io;
use std::sync::mpsc;

use rayon::{ThreadBuilder, ThreadPoolBuildError, ThreadPoolBuilder};

/// Builds rayon's global pool with as many threads as can be spawned, up to `wanted`, or else with this thread alone.
///
/// rayon allows one attempt to build that pool, and fails if a single thread cannot be spawned. So the threads are
/// spawned first, and each then receives its worker through a channel.
pub fn start(wanted: usize) -> Result<(), ThreadPoolBuildError> {
    let start_one = |_| {
        let (sender, receiver) = mpsc::channel::<ThreadBuilder>();
        let thread =
            std::thread::Builder::new().spawn(move || receiver.recv().map(ThreadBuilder::run));
        thread.ok().map(|_| sender)
    };
    let waiting: Vec<_> = (0..wanted)
        .filter(|_| wanted > 1)
        .map_while(start_one)
        .collect();
    if waiting.len() <= 1 {
        return ThreadPoolBuilder::new()
            .num_threads(1)
            .use_current_thread()
            .build_global();
    }
    ThreadPoolBuilder::new()
        .num_threads(waiting.len())
        .spawn_handler(|worker| {
            let sent = waiting[worker.index()].send(worker);
            sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
        })
        .build_global()
}
