use super::Probe;
use crate::frontend::{self, Request, Unit};
use crate::ir::Program;
use crate::property::{Checks, Kind};

fn load(text: &str) -> Program {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.c");
    let headers = "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>\n";
    std::fs::write(&path, format!("{headers}{text}")).unwrap();
    frontend::load(&Request { units: vec![Unit::new(path)], ..Request::default() }).unwrap().program
}

/// Fails after six commands in the right order, and ends at any other.
const LOCK: &str = r#"int main(void) {
  for (int state = 0, key; scanf("%d", &key) == 1; state++) {
    if (state == 0 && key == 7) continue;
    if (state == 1 && key == 3) continue;
    if (state == 2 && key == 12) continue;
    if (state == 3 && key == 3) continue;
    if (state == 4 && key == 9) continue;
    assert(state != 5 || key != 1);
    break;
  }
}"#;

#[test]
fn variants_get_through_one_test_after_another() {
    let program = load(LOCK);
    let bug = Probe::new(&program, Checks::default()).run(20_000_000);
    assert_eq!(bug.map(|bug| bug.kind), Some(Kind::Assertion));
}

#[test]
fn variants_combine_options_and_their_operands() {
    let program = load(
        r#"int main(int argc, char **argv) {
          int verbose = 0, width = 1; char *name = "x";
          for (int i = 1; i + 1 < argc && argv[i][0] == '-'; i++)
            switch (argv[i][1]) {
            case 'v': verbose = 1; break;
            case 'w': width = atoi(argv[++i]); break;
            case 'n': name = argv[++i]; break;
            default: return 2;
            }
          if (verbose) if (width > 80) assert(*name);
        }"#,
    );
    let bug = Probe::new(&program, Checks::default()).run(20_000_000);
    assert_eq!(bug.map(|bug| bug.kind), Some(Kind::Assertion));
}

#[test]
fn the_series_does_not_depend_on_how_the_budget_is_handed_out() {
    let program = load(LOCK);
    let [whole, sliced] = [u64::MAX, 777].map(|slice| {
        let mut probe = Probe::new(&program, Checks::default());
        (0..30_000).find_map(|_| probe.run(slice.min(20_000_000))).unwrap();
        (probe.spent(), probe.extent())
    });
    assert_eq!(whole, sliced);
}

#[test]
fn what_comes_before_the_first_input_is_not_repeated() {
    let program = load("int main(void) { for (int i = 0; i < 30000; i++) {} return getchar(); }");
    let mut probe = Probe::new(&program, Checks::default());
    assert!(probe.run(1_000_000).is_none());
    let (runs, longest) = probe.extent();
    assert!(runs > 100 && longest > 90_000, "{runs} runs of up to {longest} steps");
}

#[test]
fn variants_spell_what_a_parser_asks_for_and_end_there() {
    let program = load(
        r#"int LLVMFuzzerTestOneInput(const char *data, size_t size) {
          size_t at = 0;
          if (at == size || data[at++] != '{') return 0;
          if (at == size || data[at++] != '"') return 0;
          while (at < size && data[at] != '"') at++;
          if (++at >= size || data[at++] != ':') return 0;
          if (at == size || data[at++] != '[') return 0;
          if (at == size || data[at++] != ',') return 0;
          return data[at];
        }"#,
    );
    let bug = Probe::new(&program, Checks::default()).run(5_000_000);
    assert_eq!(bug.map(|bug| bug.kind), Some(Kind::OutOfBounds));
}
