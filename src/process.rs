//! Forks of this process, and what the system says about them.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use rustix::process::{self, Pid, Signal, WaitOptions};

/// The unit of the memory limits.
pub const MEGABYTE: u64 = 1_000_000;

/// Does `work` in a copy of this process, which ends with it or with the calling thread. No other
/// thread may hold a lock meanwhile.
pub fn fork(work: impl FnOnce()) -> io::Result<Pid> {
    match fork::fork()? {
        fork::Fork::Parent(pid) => Pid::from_raw(pid).ok_or_else(io::Error::last_os_error),
        fork::Fork::Child => {
            _ = process::set_parent_process_death_signal(Some(Signal::KILL));
            // A panic must not unwind into the frames that belong to the parent.
            let panicked = catch_unwind(AssertUnwindSafe(work)).is_err();
            signal_hook::low_level::exit(panicked.into())
        }
    }
}

/// Why work is asked to end early, and to report what it has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WindUp {
    Limit = 1,
    Interrupt = 2,
}

static WIND_UP: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

impl WindUp {
    const ALL: [WindUp; 2] = [WindUp::Limit, WindUp::Interrupt];

    /// Has this process take such requests. Until then, one would end it.
    pub fn listen() -> io::Result<()> {
        WindUp::ALL.into_iter().try_for_each(|why| {
            let number = why.signal().as_raw();
            signal_hook::flag::register_usize(number, WIND_UP.clone(), why as usize).map(drop)
        })
    }

    pub fn ask(self, pid: Pid) {
        _ = process::kill_process(pid, self.signal());
    }

    /// The request that this process has had, if any.
    pub fn asked() -> Option<WindUp> {
        WindUp::ALL.into_iter().find(|&why| WIND_UP.load(Ordering::Relaxed) == why as usize)
    }

    fn signal(self) -> Signal {
        match self {
            WindUp::Limit => Signal::USR1,
            WindUp::Interrupt => Signal::USR2,
        }
    }
}

pub fn must_wind_up() -> bool {
    WindUp::asked().is_some()
}

/// Waits for a child to end, and gives the signal that ended it, if one did.
pub fn wait(child: Pid) -> Option<i32> {
    process::waitpid(Some(child), WaitOptions::empty()).ok()??.1.terminating_signal()
}

/// The resident memory of a process, in bytes. One that has ended has none.
pub struct Memory {
    pub resident: u64,
    /// The part that no file backs.
    pub own: u64,
}

pub fn memory(pid: Pid) -> Memory {
    let sizes = describe(pid, "statm").unwrap_or_default();
    let pages = |field| sizes.split(' ').nth(field)?.parse::<u64>().ok();
    let bytes = |field| pages(field).unwrap_or(0) * rustix::param::page_size() as u64;
    Memory { resident: bytes(1), own: bytes(1).saturating_sub(bytes(2)) }
}

/// The processes of the group that `leader` leads.
pub fn group(leader: Pid) -> impl Iterator<Item = Pid> {
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let all = entries.filter_map(|entry| Pid::from_raw(entry.file_name().to_str()?.parse().ok()?));
    // The group is the third field after the name. A kernel thread's is 0, which no `Pid` is.
    let group_of = |pid| {
        let status = describe(pid, "stat")?;
        Pid::from_raw(status.rsplit_once(") ")?.1.split(' ').nth(2)?.parse().ok()?)
    };
    all.filter(move |&pid| group_of(pid) == Some(leader))
}

/// Whether this process ignores `signal`, as it does SIGHUP under `nohup`.
pub fn ignores(signal: i32) -> bool {
    let status = describe(process::getpid(), "status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|digits| u128::from_str_radix(digits.trim(), 16).ok());
    mask.is_some_and(|mask| (mask >> (signal - 1)) & 1 == 1)
}

fn describe(pid: Pid, file: &str) -> Option<String> {
    std::fs::read_to_string(format!("/proc/{}/{file}", pid.as_raw_nonzero())).ok()
}
