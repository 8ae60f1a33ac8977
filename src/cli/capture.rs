//! `s2td capture`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::output::{Output, Status, check_destinations};
use super::{Error, pretty};
use crate::project;

#[derive(Args)]
pub struct Capture {
    /// The database to write, or to bring up to date
    #[arg(long, short, value_name = "FILE", default_value = "compile_commands.json")]
    output: PathBuf,
    /// The build, such as `make -j8`
    #[arg(required = true, trailing_var_arg = true, value_hint = ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

pub fn run(args: &Capture) -> Result<Output, Error> {
    check_destinations(&[&args.output], &[])?;
    let captured = project::capture(&args.command, &args.output)?;
    let (mut output, path) = (Output::default(), args.output.display());
    let (compiled, all) = (captured.compiled, captured.entries.len());
    if compiled > 0 {
        output.add_file(&args.output, pretty(&captured.entries));
        output.tell(
            "note",
            &format!("commands in {path}: {all}, of which this build ran {compiled}"),
        );
    } else if captured.status.success() {
        let why = "the build compiled no C or C++: clean it first if it is up to date, and have it \
                   name its compiler without a folder or through `CC`";
        output.tell(if all == 0 { "error" } else { "warning" }, why);
    }
    if !captured.status.success() {
        output.tell("error", &format!("the build failed ({})", captured.status));
    }
    if !captured.status.success() || all == 0 {
        output.status = Status::BadInput;
    }
    Ok(output)
}
