//! Runs tasks in worker processes, so that a hang, a crash or a blow-up costs only its own task.
//!
//! A worker is a fork of this process, and so starts with every lowered library in its memory. It
//! takes task after task, and is replaced only when one goes wrong or leaves it bloated.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, Signal, getpid, kill_process};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::process::{self, memory};

const TICK: Timespec = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
/// How long a task may overrun, beside a quarter of its time, to give its own answer.
const GRACE: Duration = Duration::from_millis(250);
/// A tick this long means that the scan was suspended.
const PAUSE: Duration = Duration::from_secs(2);

/// What one task may use.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub time: Duration,
    pub bytes: u64,
}

/// Why a task has no result.
#[derive(Debug, PartialEq, Eq)]
pub enum Loss {
    Time,
    Memory,
    Crash,
    /// By someone else, such as a kernel that is out of memory.
    Killed,
}

pub struct Pool {
    pub jobs: usize,
    pub budget: Budget,
    /// Tasks that are not done by then are never reported, nor are any once the process must wind up.
    pub deadline: Option<Instant>,
}

/// How many workers fit beside this process in `bytes`, if each is as large as this process and
/// then uses up its budget.
pub fn workers_within(bytes: u64, budget: Budget) -> usize {
    let resident = memory(getpid()).resident;
    (bytes.saturating_sub(resident) / (resident + budget.bytes).max(1)).max(1) as usize
}

impl Pool {
    /// Does `work` for each task below `count`. No other thread may hold a lock meanwhile.
    pub fn run<T: Serialize + DeserializeOwned + Send>(
        &self,
        count: usize,
        work: &(dyn Fn(usize) -> T + Sync),
        mut done: impl FnMut(usize, Result<T, Loss>),
    ) -> io::Result<()> {
        let mut waiting: VecDeque<usize> = (0..count).collect();
        let (mut idle, mut busy) = (Vec::<Worker>::new(), Vec::<Running>::new());
        let mut last_tick = Instant::now();
        while !process::must_wind_up() && self.deadline.is_none_or(|end| Instant::now() < end) {
            while busy.len() < self.jobs
                && let Some(task) = waiting.pop_front()
            {
                let worker = idle.pop().map_or_else(|| Worker::fork(work), Ok)?;
                // A worker that has died shows as the end of its answer.
                _ = (&worker.line).write_all(&task.to_le_bytes());
                busy.push(Running { worker, task, since: Instant::now(), answer: Vec::new() });
            }
            if busy.is_empty() {
                break;
            }
            let mut lines: Vec<_> =
                busy.iter().map(|it| PollFd::new(&it.worker.line, PollFlags::IN)).collect();
            // If a signal interrupts the wait, the round just comes early.
            _ = poll(&mut lines, Some(&TICK));
            if std::mem::replace(&mut last_tick, Instant::now()).elapsed() > PAUSE {
                // The clock ran while the tasks did not, so they start again.
                waiting.extend(busy.drain(..).map(|running| running.task));
            }
            for mut running in std::mem::take(&mut busy) {
                let Some(result) = running.check(self.budget) else {
                    busy.push(running);
                    continue;
                };
                // What a worker still holds would count against its next task.
                if result.is_ok() && running.worker.growth() < self.budget.bytes / 4 {
                    idle.push(running.worker);
                }
                done(running.task, result);
            }
        }
        Ok(())
    }
}

struct Running {
    worker: Worker,
    task: usize,
    since: Instant,
    answer: Vec<u8>,
}

impl Running {
    /// `None` while the task may go on.
    fn check<T: DeserializeOwned>(&mut self, budget: Budget) -> Option<Result<T, Loss>> {
        let read = self.worker.line.read_to_end(&mut self.answer);
        let is_open = read.is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock);
        if self.answer.ends_with(b"\n") {
            Some(serde_json::from_slice(&self.answer).map_err(|_| Loss::Crash))
        } else if !is_open {
            Some(Err(self.worker.cause_of_death()))
        } else if self.worker.growth() > budget.bytes {
            Some(Err(Loss::Memory))
        } else {
            (self.since.elapsed() > budget.time * 5 / 4 + GRACE).then_some(Err(Loss::Time))
        }
    }
}

/// Dropping it ends the process.
struct Worker {
    /// `None` once the process has been waited for.
    pid: Option<Pid>,
    line: UnixStream,
    inherited_bytes: u64,
}

impl Worker {
    fn fork<T: Serialize + Send>(work: &(dyn Fn(usize) -> T + Sync)) -> io::Result<Worker> {
        let (line, other_end) = UnixStream::pair()?;
        line.set_nonblocking(true)?;
        let inherited_bytes = memory(getpid()).own;
        // It serves until this process goes away.
        let pid = process::fork(|| _ = serve(other_end, work))?;
        Ok(Worker { pid: Some(pid), line, inherited_bytes })
    }

    fn growth(&self) -> u64 {
        self.pid.map_or(0, |pid| memory(pid).own).saturating_sub(self.inherited_bytes)
    }

    fn cause_of_death(&mut self) -> Loss {
        let ended = self.pid.take().and_then(process::wait);
        if ended == Some(Signal::KILL.as_raw()) { Loss::Killed } else { Loss::Crash }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some(pid) = self.pid {
            _ = kill_process(pid, Signal::KILL);
            process::wait(pid);
        }
    }
}

fn serve<T: Serialize + Send>(
    mut line: UnixStream,
    work: &(dyn Fn(usize) -> T + Sync),
) -> io::Result<()> {
    loop {
        let mut task = [0; size_of::<usize>()];
        line.read_exact(&mut task)?;
        // On a thread of its own, a task finds no thread-local state of the tasks before it.
        let result = crate::on_large_stack(|| {
            let result = work(usize::from_le_bytes(task));
            crate::smt::release_terms();
            result
        });
        line.write_all((serde_json::to_string(&result)? + "\n").as_bytes())?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn results(time: Duration, count: usize, work: fn(usize) -> u32) -> Vec<Result<u32, Loss>> {
        let pool = Pool { jobs: 1, budget: Budget { time, bytes: 50 << 20 }, deadline: None };
        let mut results = Vec::new();
        pool.run(count, &work, |_, result| results.push(result)).unwrap();
        results
    }

    fn hang() -> u32 {
        loop {
            std::thread::park();
        }
    }

    #[test]
    fn one_worker_takes_many_tasks() {
        let workers = results(Duration::from_secs(60), 3, |_| std::process::id());
        assert!(workers.len() == 3 && workers.iter().all(|worker| *worker == workers[0]));
        assert!(workers[0].as_ref().is_ok_and(|&id| id != std::process::id()));
    }

    #[test]
    fn a_task_that_goes_wrong_costs_only_itself() {
        let results = results(Duration::from_secs(60), 4, |task| match task {
            0 => std::panic::resume_unwind(Box::new(())),
            1 => {
                let _ballast = std::hint::black_box(vec![1_u8; 100 << 20]);
                hang()
            }
            2 => kill_process(getpid(), Signal::KILL).map_or(0, |()| hang()),
            _ => 7,
        });
        assert_eq!(results, [Err(Loss::Crash), Err(Loss::Memory), Err(Loss::Killed), Ok(7)]);
    }

    #[test]
    fn a_task_that_hangs_is_ended() {
        assert_eq!(results(Duration::ZERO, 2, |_| hang()), [Err(Loss::Time), Err(Loss::Time)]);
    }
}
