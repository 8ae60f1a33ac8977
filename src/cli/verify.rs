//! `s2td verify`.

use std::mem::ManuallyDrop;
use std::path::Path;
use std::time::{Duration, Instant, SystemTime};

use super::args::{EvidenceArgs, Format, Verify};
use super::job::{Job, with_program};
use super::output::{Output, Status, check_destinations};
use super::{Error, pretty};
use crate::engine::{self, Outcome, Reason};
use crate::harness::Subject;
use crate::property::Checks;
use crate::report::human::{self, Style};
use crate::report::witness::Witness;
use crate::report::{Report, Sources, Verdict, dot, html, sarif};

pub fn run(args: &Verify, color: bool) -> Result<Output, Error> {
    let mut output = decide(args, color && args.output.is_none())?;
    if let Some(path) = args.output.as_ref().filter(|_| output.status != Status::BadInput) {
        output.redirect(path);
    }
    Ok(output)
}

fn decide(args: &Verify, color: bool) -> Result<Output, Error> {
    let (evidence, style) = (&args.evidence, Style { color, verbose: args.verbose });
    let start = Instant::now();
    let mut destinations = evidence.destinations()?;
    destinations.extend(args.output.as_deref());
    check_destinations(&destinations, &args.program.inputs)?;
    let cut_short = |reason: &Reason| {
        let report = Report::cut_short(reason, args.program.plain_checks());
        let mut output = render(&report, Checks::NONE, args.format, style);
        for path in destinations.iter().filter(|&&path| Some(path) != args.output.as_deref()) {
            output.tell("note", &format!("{} is not written: {reason}", path.display()));
        }
        output
    };
    with_program(&args.program, &args.limits, &cut_short, |job, loaded, limits| {
        let (program, checks, loading) = (&loaded.program, job.request.checks, start.elapsed());
        let mut inputs = job.files.clone();
        inputs.extend(program.source.files.iter().map(|file| file.path.clone()));
        check_destinations(&destinations, &inputs)?;
        let want_outline = args.verbose || evidence.html.is_some() || evidence.tree.is_some();
        let wanted = engine::Wanted {
            outline: want_outline,
            proof: evidence.proof.is_some(),
            proofs_only: args.proofs_only,
        };
        let subject = Subject { units: &job.units, request: &job.request, loaded, loading };
        let (outcome, mut report) = subject.decide(limits, wanted);
        let (outcome, sources) = (ManuallyDrop::new(outcome), Sources::new(program));
        let mut output = render(&report, checks, args.format, style);
        report.warnings[loaded.warnings.len()..].iter().for_each(|it| output.tell("warning", it));
        if let Some(outline) =
            outcome.outline.as_ref().filter(|_| args.verbose && args.format == Format::Human)
        {
            output.stdout.insert_str(0, &human::outline(&sources, outline));
        }
        let texts = evidence.texts(job, &sources, &outcome, &report).into_iter();
        let reproducer = evidence
            .reproducer
            .as_deref()
            .map(|path| (path, subject.reproducer(&outcome, args.program.cargo.as_ref(), path)));
        for (path, text) in texts.map(|it| (it.0, it.1.map(String::into_bytes))).chain(reproducer) {
            match text {
                Ok(text) => output.add_file(path, text),
                Err(why) => {
                    output.tell("note", &format!("{} is not written: {why}", path.display()))
                }
            }
        }
        if args.stats {
            report.stats.phases.insert(0, ("front end", loading));
            report.stats.phases.push(("total", start.elapsed()));
            output.stderr += &human::stats(&report.stats);
        }
        Ok(output)
    })
}

fn render(report: &Report, checks: Checks, format: Format, style: Style) -> Output {
    let status = match report.verdict {
        Verdict::Safe => Status::Success,
        Verdict::Unsafe { .. } => Status::Refuted,
        Verdict::Unknown { .. } => Status::Unknown,
    };
    let text = match format {
        Format::Human => human::report(report, checks, style),
        Format::Json => pretty(report),
        Format::Sarif => pretty(&sarif::of_report(report)),
    };
    Output::new(status, text)
}

fn is_graphml(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "graphml")
}

/// Now, unless SOURCE_DATE_EPOCH asks for reproducible output.
fn creation_time() -> SystemTime {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse::<u32>().ok());
    fixed.map_or_else(SystemTime::now, |seconds| {
        SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.into())
    })
}

impl EvidenceArgs {
    fn destinations(&self) -> Result<Vec<&Path>, Error> {
        let is_yaml = |path: &Path| path.extension().is_some_and(|e| e == "yml" || e == "yaml");
        if let Some(path) = self.witness.iter().find(|path| !is_graphml(path) && !is_yaml(path)) {
            return Err(Error::Usage(format!(
                "{}: a witness ends in .graphml or .yml",
                path.display()
            )));
        }
        let single = [&self.proof, &self.reproducer, &self.html, &self.tree].into_iter().flatten();
        Ok(single.chain(&self.witness).map(|path| path.as_path()).collect())
    }

    /// The text of each file that was asked for but the reproducer, or why there is none.
    fn texts(
        &self,
        job: &Job,
        sources: &Sources,
        outcome: &Outcome,
        report: &Report,
    ) -> Vec<(&Path, Result<String, String>)> {
        let (proof, bug) = match &outcome.verdict {
            engine::Verdict::Safe { proof } => (proof.as_ref(), None),
            engine::Verdict::Unsafe(bug) => (None, Some(bug)),
            engine::Verdict::Unknown(_) => (None, None),
        };
        let found = || bug.ok_or("no bug was found".to_owned());
        let outline = outcome.outline.as_ref();
        let mut texts = Vec::new();
        if let Some(path) = self.proof.as_deref() {
            texts.push((path, proof.cloned().ok_or("there is no proof".into())));
        }
        for path in &self.witness {
            let text = found().and_then(|bug| {
                let specification = job.specification.as_deref();
                let witness =
                    Witness::new(&job.request, sources, bug, specification, creation_time());
                let witness = witness.map_err(|error| error.to_string())?;
                if is_graphml(path) {
                    witness.graphml().map_err(|error| error.to_string())
                } else {
                    witness.yaml().map_err(str::to_owned)
                }
            });
            texts.push((path, text));
        }
        if let Some(path) = self.html.as_deref() {
            texts.push((path, Ok(html::page(sources, report, job.request.checks, bug, outline))));
        }
        if let Some(path) = self.tree.as_deref() {
            let text = outline.map(|outline| dot::tree(sources, outline));
            texts.push((path, text.ok_or("the verdict came before any tree was built".into())));
        }
        texts
    }
}
