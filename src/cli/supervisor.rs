//! Holds the limits from outside.
//!
//! The work runs in a forked process that leads a process group and sends its [`Output`] through
//! a pipe. Whether it finishes, hangs in Z3 or clang, runs out of memory or crashes, this process
//! ends the whole group, removes its temporary files and is still there to answer. Work that has
//! results to lose is first asked to wind up.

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
use super::progress::Ticker;
use crate::engine::Reason;
use crate::process::{self, MEGABYTE, WindUp};
use crate::project::Stage;

/// How long after its deadline the work may take to give its own, more detailed answer.
const GRACE: Duration = Duration::from_millis(400);
/// How long it may take to report what it has, once it is asked to.
const WINDING_UP: Duration = Duration::from_secs(5);
const TICK: Duration = Duration::from_millis(10);
/// These reach only this process, which passes their effect on to the group.
const SIGNALS: [i32; 5] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP];

#[derive(Serialize, Deserialize)]
enum Message {
    InputsRead,
    CanWindUp,
    Done(Output),
}

/// The work's line to its supervisor.
pub struct Worker(PipeWriter);

impl Worker {
    /// From here on, a crash is not the fault of a damaged input.
    pub fn inputs_read(&self) {
        self.send(&Message::InputsRead);
    }

    /// From here on, the work heeds [`process::must_wind_up`].
    pub fn can_wind_up(&self) {
        if WindUp::listen().is_ok() {
            self.send(&Message::CanWindUp);
        }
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
    ticker: Option<Ticker>,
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
    let end = Watch { group: child, messages, signal, deadline, megabytes }.until_the_end(ticker);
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
        End::Interrupted(number, output) => {
            output.map(Output::deliver);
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
    Interrupted(i32, Option<Output>),
    Died { inputs_read: bool },
}

struct Watch {
    group: Pid,
    messages: mpsc::Receiver<Message>,
    signal: Arc<AtomicUsize>,
    deadline: Option<Instant>,
    megabytes: Option<NonZeroU64>,
}

impl Watch {
    fn until_the_end(&self, mut ticker: Option<Ticker>) -> End {
        let (mut inputs_read, mut can_wind_up) = (false, false);
        loop {
            let message = self.messages.recv_timeout(TICK);
            let interrupt = self.interrupt();
            match (message, interrupt) {
                (Ok(Message::InputsRead), _) => inputs_read = true,
                (Ok(Message::CanWindUp), _) => can_wind_up = true,
                (Ok(Message::Done(output)), None) => return End::Done(output),
                (Ok(Message::Done(output)), Some(number)) => {
                    return End::Interrupted(number, Some(output));
                }
                (Err(RecvTimeoutError::Disconnected), None) => return End::Died { inputs_read },
                (Err(RecvTimeoutError::Disconnected), Some(_))
                | (Err(RecvTimeoutError::Timeout), _) => {}
            }
            if let Some(ticker) = &mut ticker {
                let stage = if inputs_read { Stage::Analysing } else { Stage::Compiling };
                ticker.tick(stage, || self.resident());
            }
            let last_words = |why| can_wind_up.then(|| self.wind_up(why)).flatten();
            if let Some(number) = interrupt {
                return End::Interrupted(number, last_words(WindUp::Interrupt));
            }
            if let Some(reason) = self.limit_reached() {
                return last_words(WindUp::Limit).map_or(End::Limit(reason), End::Done);
            }
        }
    }

    /// The output of work that is asked to end. A signal, or memory that goes on growing, ends the
    /// wait for it.
    fn wind_up(&self, why: WindUp) -> Option<Output> {
        why.ask(self.group);
        let since = Instant::now();
        let ceiling = self.megabytes.map(|limit| limit.get().max(self.resident()) / 2 * 3);
        while since.elapsed() < WINDING_UP
            && self.interrupt().is_none()
            && ceiling.is_none_or(|ceiling| self.resident() <= ceiling)
        {
            match self.messages.recv_timeout(TICK) {
                Ok(Message::Done(output)) => return Some(output),
                Err(RecvTimeoutError::Disconnected) => break,
                Ok(Message::InputsRead | Message::CanWindUp) | Err(RecvTimeoutError::Timeout) => {}
            }
        }
        None
    }

    /// The signal that has come to end the command. One that suspends it is passed on.
    fn interrupt(&self) -> Option<i32> {
        match self.signal.swap(0, Ordering::Relaxed) as i32 {
            0 => None,
            SIGTSTP => {
                _ = kill_process_group(self.group, Signal::STOP);
                _ = emulate_default_handler(SIGTSTP);
                _ = kill_process_group(self.group, Signal::CONT);
                None
            }
            number => Some(number),
        }
    }

    fn limit_reached(&self) -> Option<Reason> {
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline + GRACE) {
            return Some(Reason::Timeout);
        }
        let is_full = self.megabytes.is_some_and(|limit| self.resident() >= limit.get());
        is_full.then_some(Reason::MemoryLimit)
    }

    /// In megabytes.
    fn resident(&self) -> u64 {
        process::group(self.group).map(|it| process::memory(it).resident).sum::<u64>() / MEGABYTE
    }
}

fn describe(signal: Option<i32>) -> String {
    match signal.and_then(signal_name) {
        Some(name) => format!("its worker process was ended by {name}"),
        None => "its worker process ended with an internal error".into(),
    }
}
