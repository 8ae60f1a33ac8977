//! Runs a tool to its end or to the deadline.

use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Instant;

use super::Error;

/// A command for a tool that is given no input.
pub fn tool(path: PathBuf) -> Command {
    let mut command = Command::new(path);
    command.stdin(Stdio::null());
    command
}

/// Collects a tool's output. At the deadline the tool is killed.
pub fn run(command: &mut Command, deadline: Option<Instant>) -> Result<Output, Error> {
    let tool = PathBuf::from(command.get_program());
    let failed = |cause| Error::Tool { tool: tool.clone(), cause };
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(failed)?;
    let pipes = [drain(child.stdout.take()), drain(child.stderr.take())];
    let [Some(stdout), Some(stderr)] = pipes.map(|pipe| match deadline {
        Some(end) => pipe.recv_timeout(end.saturating_duration_since(Instant::now())).ok(),
        None => pipe.recv().ok(),
    }) else {
        child.kill().and_then(|()| child.wait()).map_err(failed)?;
        return Err(Error::Timeout);
    };
    let status = child.wait().map_err(failed)?;
    Ok(Output { status, stdout: stdout.map_err(failed)?, stderr: stderr.map_err(failed)? })
}

fn drain(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        let read = pipe.map_or(Ok(0), |mut pipe| pipe.read_to_end(&mut bytes));
        // Nobody listens after a time-out.
        sender.send(read.map(|_| bytes)).ok();
    });
    receiver
}
