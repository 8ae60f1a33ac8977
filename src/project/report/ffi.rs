//! Brings the C that Rust calls to the front of a report.

use std::collections::BTreeSet;

use super::Report;
use crate::project::Project;

impl Report {
    pub fn lead_with_calls_from_rust(&mut self, project: &Project) {
        for library in &project.libraries {
            let package = library.package.as_ref().map(|it| (&it.name, &it.version));
            for function in &mut self.functions {
                let own = function.package.as_ref().zip(function.package_version.as_ref());
                function.called_from_rust |=
                    own == package && library.called.contains(&function.name);
            }
        }
        self.put_calls_from_rust_first();
    }

    pub(super) fn put_calls_from_rust_first(&mut self) {
        self.functions.sort_by_key(|function| !function.called_from_rust);
        let called = self.functions.iter().take_while(|function| function.called_from_rust);
        let called: BTreeSet<_> = called.map(|function| &function.name).collect();
        self.findings.sort_by_key(|found| !found.reached_from.iter().any(|it| called.contains(it)));
    }
}
