//! Seeded damage to task and property files.

use super::{Property, Task};
use crate::testing::{Scratch, damage, seeds};

const TASK: &[u8] = include_bytes!("../../tests/cli/task/task.yml");
const MEMORY_SAFETY: &[u8] = include_bytes!("../../tests/cli/task/memory.prp");

#[test]
fn damaged_files_are_read_or_refused_by_name() {
    let scratch = Scratch::new();
    let (mut accepted, mut refused) = (0, 0);
    for seed in seeds(100) {
        scratch.write("task.yml", damage(TASK, seed));
        scratch.write("memory.prp", damage(MEMORY_SAFETY, seed));
        let results = [
            Task::read(&scratch.path("task.yml")).map(drop),
            Property::read(&scratch.path("memory.prp")).map(drop),
        ];
        for (result, name) in results.into_iter().zip(["task.yml: ", "memory.prp: "]) {
            match result {
                Ok(()) => accepted += 1,
                Err(error) => {
                    assert!(error.to_string().contains(name), "seed {seed}: {error}");
                    refused += 1;
                }
            }
        }
    }
    assert!(accepted > 0 && refused > 0);
}
