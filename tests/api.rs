//! The library's public items, used as a client of release 0.1.0 uses them.

use std::time::{Duration, Instant};

use s2td::{Checks, DataModel, Kind, Report, Request, SvComp, Unit, Verdict};

fn verify(source: &str, adjust: impl FnOnce(&mut Request)) -> Result<Report, s2td::Error> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("client.c"), source).unwrap();
    let mut unit = Unit::new("client.c");
    unit.directory = Some(folder.path().into());
    unit.args.push("-includestdlib.h".into());
    let mut request = Request::default();
    request.units.push(unit);
    request.deadline = Some(Instant::now() + Duration::from_secs(60));
    adjust(&mut request);
    s2td::verify(&request)
}

fn kind(source: &str, adjust: impl FnOnce(&mut Request)) -> Option<Kind> {
    match verify(source, adjust).unwrap().verdict {
        Verdict::Safe => None,
        Verdict::Unsafe { violation, .. } => Some(violation.kind),
        Verdict::Unknown { reason, .. } => panic!("{reason}"),
    }
}

#[test]
fn checks_choose_what_is_a_violation() {
    let leak = "int main(void) { char *lost = malloc(1); lost = 0; }";
    assert_eq!(kind(leak, |_| {}).map(Kind::property), Some("valid-memtrack"));
    let only_memory = |request: &mut Request| {
        request.checks = Checks::NONE;
        request.checks.memory = true;
    };
    assert_eq!(kind(leak, only_memory), None);
}

#[test]
fn options_reach_the_compiler_and_the_models() {
    let source = "void start(void) { long *cell = malloc(BYTES); *cell = 1; free(cell); }";
    let with = |model, may_fail| {
        kind(source, |request| {
            request.entry = "start".into();
            request.compiler_args.push("-DBYTES=4".into());
            request.data_model = Some(model);
            request.malloc_may_fail = may_fail;
        })
    };
    assert_eq!(with(DataModel::Ilp32, false), None);
    assert_eq!(with(DataModel::Lp64, false), Some(Kind::OutOfBounds));
    assert_eq!(with(DataModel::Ilp32, true), Some(Kind::NullDereference));
}

#[test]
fn a_report_lists_what_it_assumes() {
    let source = "void touch(int *); int main(void) { int n; touch(&n); }";
    let report = verify(source, |request| request.assume_externs_pure = true).unwrap();
    assert!(matches!(report.verdict, Verdict::Safe));
    assert!(report.assumptions.iter().any(|it| it.contains("touch")), "{:?}", report.assumptions);
}

#[test]
fn a_competition_names_its_error_function() {
    let rules = |request: &mut Request| {
        let mut rules = SvComp::default();
        rules.error_function = Some("fail".into());
        request.sv_comp = Some(rules);
    };
    assert!(kind("void fail(void) {} int main(void) { fail(); }", rules).is_some());
}

#[test]
fn bad_input_is_an_error_that_names_its_cause() {
    let error = verify("int main(void) { return missing; }", |_| {}).unwrap_err();
    assert!(error.to_string().contains("missing"), "{error}");
}
