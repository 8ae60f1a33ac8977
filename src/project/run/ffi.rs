//! Brings the C that Rust calls to the front of a report.

use crate::project::Project;
use crate::report::scan::Report;

impl Project {
    pub fn lead_with_calls_from_rust(&self, report: &mut Report) {
        for library in &self.libraries {
            let package = library.package.as_ref().map(|it| (&it.name, &it.version));
            for function in &mut report.functions {
                let own = function.package.as_ref().zip(function.package_version.as_ref());
                function.called_from_rust |=
                    own == package && library.called.contains(&function.name);
            }
        }
        report.put_calls_from_rust_first();
    }
}
