//! Holds the limits from outside.
//!
//! The work runs in a forked process that leads a process group and sends its [`Output`] through
//! a pipe. Whether it finishes, hangs in Z3 or clang, runs out of memory or crashes, this process
//! ends the whole group, removes its temporary files and is still there to answer.

use std::io::{self, BufRead, BufReader, PipeWriter, Write};
use std::mem::ManuallyDrop;
use std::num::NonZeroU64;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use rustix::process::{
    Pid, Signal, WaitOptions, getpid, kill_process_group, set_child_subreaper, setpgid, waitpgid,
};
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::low_level::{emulate_default_handler, signal_name};

use super::Error;
use super::output::Output;
use crate::engine::Reason;
use crate::process::{self, MEGABYTE};

/// How long after its deadline the work may take to give its own, more detailed answer.
const GRACE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(10);
/// These reach only this process, which passes their effect on to the group.
const SIGNALS: [i32; 5] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP];

#[derive(Serialize, Deserialize)]
enum Message {
    InputsRead,
    Done(Output),
}

/// The work's line to its supervisor.
pub struct Worker(PipeWriter);

impl Worker {
    /// From here on, a crash is not the fault of a damaged input.
    pub fn inputs_read(&self) {
        self.send(&Message::InputsRead);
    }

    fn send(&self, message: &Message) {
        let line = serde_json::to_string(message).expect("a message is plain data") + "\n";
        // Without a supervisor nobody waits for the answer.
        _ = (&self.0).write_all(line.as_bytes());
    }
}

/// The output of `work`, or of `cut_short` if it gives none. No other thread may be running.
pub fn supervise(
    deadline: Option<Instant>,
    megabytes: Option<NonZeroU64>,
    work: impl FnOnce(&Worker) -> Result<Output, Error> + Send,
    cut_short: impl FnOnce(&Reason) -> Output,
) -> Result<Output, Error> {
    let signal = Arc::new(AtomicUsize::new(0));
    let signals: Vec<_> = SIGNALS.into_iter().filter(|&number| !process::ignores(number)).collect();
    for &number in &signals {
        signal_hook::flag::register_usize(number, signal.clone(), number as usize)?;
    }
    let scratch = tempfile::Builder::new().prefix("s2td").tempdir()?;
    let (reader, writer) = io::pipe()?;
    // A compiler whose parent is killed becomes our child, so that we can wait for its end.
    _ = set_child_subreaper(Some(getpid()));
    let child = process::fork(|| {
        _ = setpgid(None, None);
        _ = tempfile::env::override_temp_dir(scratch.path());
        // If a panic closed the pipe, the kill below could come first and look like the kernel's.
        let worker = ManuallyDrop::new(Worker(writer));
        let output = crate::on_large_stack(|| work(&worker));
        worker.send(&Message::Done(output.unwrap_or_else(Output::from)));
    })?;
    // Both processes do this, so that the group exists whichever runs first.
    _ = setpgid(Some(child), Some(child));
    let (sender, messages) = mpsc::channel();
    std::thread::spawn(move || {
        let lines = BufReader::new(reader).lines().map_while(Result::ok);
        lines.map_while(|line| serde_json::from_str(&line).ok()).try_for_each(|m| sender.send(m))
    });
    let end = watch(child, &messages, &signal, deadline, megabytes);
    _ = kill_process_group(child, Signal::KILL);
    let cause = process::wait(child);
    while waitpgid(child, WaitOptions::empty()).is_ok() {}
    drop(scratch);
    // Nothing is left to clean up, so signals may act at once again.
    for number in signals {
        signal_hook::flag::register_conditional_default(number, Arc::new(true.into()))?;
    }
    match end {
        End::Done(output) => Ok(output),
        End::Limit(reason) => Ok(cut_short(&reason)),
        End::Interrupted(number) => {
            emulate_default_handler(number)?;
            Err(Error::Usage("interrupted".into()))
        }
        // The kernel's answer to a machine or a control group that is out of memory.
        End::Died { .. } if cause == Some(SIGKILL) => Ok(cut_short(&Reason::MemoryLimit)),
        End::Died { inputs_read: true } => Ok(cut_short(&Reason::Crashed(describe(cause)))),
        End::Died { inputs_read: false } => Err(Error::Unreadable(describe(cause))),
    }
}

enum End {
    Done(Output),
    Limit(Reason),
    Interrupted(i32),
    Died { inputs_read: bool },
}

fn watch(
    group: Pid,
    messages: &mpsc::Receiver<Message>,
    signal: &AtomicUsize,
    deadline: Option<Instant>,
    megabytes: Option<NonZeroU64>,
) -> End {
    let mut inputs_read = false;
    loop {
        let message = messages.recv_timeout(TICK);
        match signal.swap(0, Ordering::Relaxed) as i32 {
            0 => {}
            SIGTSTP => {
                _ = kill_process_group(group, Signal::STOP);
                _ = emulate_default_handler(SIGTSTP);
                _ = kill_process_group(group, Signal::CONT);
            }
            number => return End::Interrupted(number),
        }
        match message {
            Ok(Message::InputsRead) => inputs_read = true,
            Ok(Message::Done(output)) => return End::Done(output),
            Err(RecvTimeoutError::Disconnected) => return End::Died { inputs_read },
            Err(RecvTimeoutError::Timeout) => {}
        }
        if deadline.is_some_and(|deadline| Instant::now() > deadline + GRACE) {
            return End::Limit(Reason::Timeout);
        }
        let resident = || process::group(group).map(|it| process::memory(it).resident).sum::<u64>();
        if megabytes.is_some_and(|limit| resident() / MEGABYTE >= limit.get()) {
            return End::Limit(Reason::MemoryLimit);
        }
    }
}

fn describe(signal: Option<i32>) -> String {
    match signal.and_then(signal_name) {
        Some(name) => format!("its worker process was ended by {name}"),
        None => "its worker process ended with an internal error".into(),
    }
}
