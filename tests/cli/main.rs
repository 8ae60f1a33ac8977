//! Tests of the `s2td` command as its users meet it.

mod capture;
mod cargo;
mod clients;
#[path = "../common/mod.rs"]
mod common;
mod differential;
mod evidence;
mod findings;
mod frontend;
mod fuzz;
mod harness;
mod inputs;
mod limits;
mod preconditions;
mod printed;
mod proofs;
mod reports;
mod scan;
mod scan_reports;
#[path = "../common/seeded.rs"]
mod seeded;
mod tasks;
mod unchecked;
mod unknown;
mod usage;

use common::{Finished, Scratch};
use seeded::setting;

/// Uses a block after it is freed if the input is 42.
const BUGGY: &str = "\
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
struct node { struct node *next; int value; };

int main(void) {
  struct node *n = malloc(sizeof *n);
  n->value = __VERIFIER_nondet_int();
  if (n->value == 42)
    free(n);
  n->next = NULL;
  free(n);
}
";

const SAFE: &str = "\
#include <stdlib.h>
int __VERIFIER_nondet_int(void);
struct node { struct node *next; };

int main(void) {
  struct node *list = NULL;
  while (__VERIFIER_nondet_int()) {
    struct node *n = malloc(sizeof *n);
    n->next = list;
    list = n;
  }
  while (list) {
    struct node *n = list;
    list = n->next;
    free(n);
  }
}
";

/// A tool of the LLVM that s2td was built with.
fn llvm_tool(name: &str) -> std::path::PathBuf {
    std::path::Path::new(env!("S2TD_LLVM_BINDIR")).join(name)
}

impl Scratch {
    fn with(name: &str, contents: impl AsRef<[u8]>) -> Scratch {
        let scratch = Scratch::new();
        scratch.write(name, contents);
        scratch
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Runs `s2td` with arguments that are split as a shell would.
    fn run(&self, args: &str) -> Finished {
        Finished::of(self.s2td().args(shlex::split(args).unwrap()))
    }
}

impl Finished {
    /// Asserts bad usage or input, with `cause` in the message.
    #[track_caller]
    fn is_refused(&self, cause: &str) {
        assert_eq!(self.code, Some(2), "{self:#?}");
        assert!(self.stderr.contains(cause) && self.stdout.is_empty(), "{self:#?}");
    }
}
