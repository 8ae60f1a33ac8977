//! How time and memory grow when a program is ten times as large. `cargo bench -- loops` runs the
//! families whose name contains `loops`.

use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use s2td::{Request, Unit, Verdict};
use serde::{Deserialize, Serialize};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const SCALE: usize = 10;
const ALLOWED_GROWTH: f64 = 15.0;
const RUNS: usize = 3;
const TIMEOUT: Duration = Duration::from_secs(60);
/// Less than this cannot be told from the allocator's rounding.
const LEAST_MEGABYTES: f64 = 4.0;

/// Safe programs of any size.
struct Family {
    name: &'static str,
    size: usize,
    source: fn(usize) -> String,
}

const FAMILIES: [Family; 4] = [
    Family { name: "functions", size: 200, source: functions },
    Family { name: "branches", size: 100, source: branches },
    Family { name: "loops", size: 30, source: loops },
    Family { name: "rounds", size: 20_000, source: rounds },
];

const PRELUDE: &str = "#include <s2td.h>\n#include <stdlib.h>
struct node { struct node *next; int value; };\n";

/// Each function passes its argument through the heap.
fn functions(count: usize) -> String {
    let function = |i| {
        format!(
            "int f{i}(int x) {{ int *p = malloc(sizeof *p); *p = x; x = *p; free(p); return x; }}\n"
        )
    };
    let definitions: String = (0..count).map(function).collect();
    let calls: String = (0..count).map(|i| format!("s2td_assert(f{i}(x) == x);\n")).collect();
    format!("{definitions}int main(void) {{ int x = s2td_any_int();\n{calls}}}")
}

/// The paths double with each branch.
fn branches(count: usize) -> String {
    let body = "if (s2td_any_bool()) n->value++;\n".repeat(count);
    format!(
        "int main(void) {{ struct node *n = malloc(sizeof *n); n->value = 0;
        {body} s2td_assert(n->value <= {count}); free(n); }}"
    )
}

/// Loops take turns to build a list of any length and to free it.
fn loops(count: usize) -> String {
    let body = "while (s2td_any_bool()) { n = malloc(sizeof *n); n->next = list; list = n; }
        while (list) { n = list; list = n->next; free(n); }\n";
    format!("int main(void) {{ struct node *list = NULL, *n;\n{}}}", body.repeat(count / 2))
}

/// No invariant gives the result, so every round must be run.
fn rounds(count: usize) -> String {
    let result = (0..count).fold(1u32, |x, _| x.wrapping_mul(1_664_525).wrapping_add(12_345));
    format!(
        "int main(void) {{ unsigned x = 1;
        for (int i = 0; i < {count}; i++) x = x * 1664525 + 12345;
        s2td_assert(x == {result}u); }}"
    )
}

#[derive(Serialize, Deserialize)]
struct Cost {
    is_proved: bool,
    encode_ms: f64,
    solve_ms: f64,
    check_ms: f64,
    /// With the compiler and the front end.
    total_ms: f64,
    /// The peak of resident memory, above that for an empty program and without the compiler's.
    megabytes: f64,
}

fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("this needs Linux's /proc");
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<f64>().unwrap() / 1024.0
}

fn verify(path: &Path) -> s2td::Report {
    let mut request = Request::default();
    request.units.push(Unit::new(path));
    request.deadline = Some(Instant::now() + TIMEOUT);
    s2td::verify(&request).unwrap()
}

/// Runs in a process of its own, since a peak never falls.
fn measure_here(folder: &Path) -> Cost {
    verify(&folder.join("empty.c"));
    let (floor, start) = (peak_megabytes(), Instant::now());
    let report = verify(&folder.join("program.c"));
    let milliseconds = |names: &[&str]| {
        let phases = report.stats.phases.iter().filter(|phase| names.contains(&phase.0));
        phases.map(|phase| phase.1).sum::<Duration>().as_secs_f64() * 1000.0
    };
    Cost {
        is_proved: matches!(report.verdict, Verdict::Safe),
        encode_ms: milliseconds(&["encode"]),
        solve_ms: milliseconds(&["probe", "exact search", "prover"]),
        check_ms: milliseconds(&["check"]),
        total_ms: start.elapsed().as_secs_f64() * 1000.0,
        megabytes: peak_megabytes() - floor,
    }
}

/// Prints and gives the fastest of a few runs.
fn measure(family: &Family, size: usize) -> Cost {
    let folder = tempfile::tempdir().unwrap();
    for (name, source) in
        [("empty.c", "int main(void) {}".into()), ("program.c", (family.source)(size))]
    {
        std::fs::write(folder.path().join(name), format!("{PRELUDE}{source}\n")).unwrap();
    }
    let run = || {
        let mut child = Command::new(std::env::current_exe().unwrap());
        let output = child.arg("--measure").arg(folder.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice::<Cost>(&output.stdout).unwrap()
    };
    let first = run();
    let more = (1..RUNS).take_while(|_| first.is_proved).map(|_| run()).collect::<Vec<_>>();
    let cost = more.into_iter().fold(first, |a, b| if b.total_ms < a.total_ms { b } else { a });
    let Cost { encode_ms, solve_ms, check_ms, total_ms, megabytes, .. } = cost;
    let columns = [encode_ms, solve_ms, check_ms, total_ms, megabytes].map(|x| format!("{x:10.1}"));
    let remark = if cost.is_proved { "" } else { "  not proved" };
    println!("{:10}{size:8}{}{remark}", family.name, columns.concat());
    cost
}

fn grows_as_allowed(family: &Family) -> bool {
    let (small, large) = (measure(family, family.size), measure(family, SCALE * family.size));
    let growth = |part: fn(&Cost) -> f64| part(&large) / part(&small);
    let ratios = [
        growth(|cost| cost.encode_ms),
        growth(|cost| cost.solve_ms),
        growth(|cost| cost.check_ms),
        growth(|cost| cost.total_ms),
        growth(|cost| cost.megabytes.max(LEAST_MEGABYTES)),
    ];
    let [.., time, memory] = ratios;
    let is_allowed = small.is_proved && large.is_proved && time.max(memory) <= ALLOWED_GROWTH;
    let remark = if is_allowed { "" } else { "  too much" };
    println!("{:>18}{}{remark}", "growth", ratios.map(|ratio| format!("{ratio:9.1}x")).concat());
    is_allowed
}

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    if let [flag, folder] = args.as_slice()
        && flag == "--measure"
    {
        println!("{}", serde_json::to_string(&measure_here(Path::new(folder))).unwrap());
        return ExitCode::SUCCESS;
    }
    let titles = ["encode ms", "solve ms", "check ms", "total ms", "MB"];
    println!("{:>18}{}", "size", titles.map(|title| format!("{title:>10}")).concat());
    let chosen = FAMILIES.iter().filter(|family| args.iter().all(|arg| family.name.contains(arg)));
    match chosen.filter(|family| !grows_as_allowed(family)).count() {
        0 => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}
