//! Seeded damage to the files of a project that are read with no compiler.

use std::path::Path;

use super::build::database;
use super::{Cache, Config, Error, Filter};
use crate::testing::{Scratch, damage, seeds};

const DATABASE: &str = r#"[
  {"directory": ".", "file": "a.c", "command": "ccache gcc-12 -DA=\"b c\" @flags -x c -o a.o -c a.c"},
  {"directory": ".", "file": "b.cpp", "arguments": ["arm-none-eabi-g++", "--target", "arm", "-I", "."]}
]"#;
const FLAGS: &str = "-I 'my include' -Wp,-DB,-MD,a.d -Xclang -include -Xclang \"p.h\" @more";
const CONFIG: &str = r#"version = 1
include = ["src/**/*.{c,h}"]
functions = ["list_[a-z]*"]
function-timeout = 2.5
function-memory = 300
baseline = "known.json"
compiler-args = ["-I", "include", "-x", "c", "-Wp,-DA"]
"#;

/// Gives damaged copies of `original` to `read`, which must take some and refuse some.
fn survives(path: &Path, original: &str, read: impl Fn() -> Result<(), String>) {
    std::fs::write(path, original).unwrap();
    assert_eq!(read(), Ok(()));
    let is_taken = |seed| {
        std::fs::write(path, damage(original.as_bytes(), seed)).unwrap();
        read().is_ok()
    };
    let outcomes: Vec<bool> = seeds(100).map(is_taken).collect();
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn damaged_databases_and_response_files() {
    for (name, original) in [("db.json", DATABASE), ("flags", FLAGS)] {
        let scratch = Scratch::new();
        let path = scratch.write("db.json", DATABASE);
        scratch.write("flags", FLAGS);
        scratch.write("more", "-std=c99");
        survives(&scratch.path(name), original, || {
            let database = database::read(&path).map_err(|error| error.to_string())?;
            let mut args = database.units.iter().flat_map(|unit| &unit.args);
            assert!(!args.any(|arg| arg.starts_with('@')), "clang would read a response file");
            database.failures.first().map_or(Ok(()), |failure| Err(failure.to_string()))
        });
    }
}

#[test]
fn damaged_configurations() {
    let scratch = Scratch::new();
    let path = scratch.path("s2td.toml");
    let read = || -> Result<Filter, Error> {
        let config = Config::read(&path)?;
        Filter::new(&config.include, &config.exclude, &config.functions)
    };
    survives(&path, CONFIG, || read().map(drop).map_err(|error| error.to_string()));
}

#[test]
fn a_damaged_entry_of_the_cache_is_a_miss() {
    let scratch = Scratch::new();
    let (cache, key) = (Cache::open(&scratch.path("")), [7; 32]);
    cache.put(&key, CONFIG.as_bytes());
    let entries = scratch.path("scan-v1").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let path = entries.max_by_key(|path| path.metadata().unwrap().len()).unwrap();
    let original = std::fs::read(&path).unwrap();
    assert_eq!(cache.get(&key).unwrap(), CONFIG.as_bytes());
    for seed in seeds(100) {
        let damaged = damage(&original, seed);
        std::fs::write(&path, &damaged).unwrap();
        assert_eq!(cache.get(&key).is_some(), damaged == original, "seed {seed}");
    }
}
