//! Hands over the findings' client programs.

use std::path::PathBuf;

use super::Report;

impl Report {
    /// The path and the text of each. The report then names them.
    pub fn take_reproducers(&mut self) -> Vec<(PathBuf, String)> {
        let mut files = Vec::new();
        for found in &mut self.findings {
            let Some((path, text)) = found.reproducer.take() else {
                let (kind, at) = (found.finding.kind.name(), &found.finding.location);
                self.warnings.push(format!("no client could be written for the {kind} at {at}"));
                continue;
            };
            found.reproducer_file = Some(path.display().to_string());
            files.push((path, text));
        }
        files
    }
}
