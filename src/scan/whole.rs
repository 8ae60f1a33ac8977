//! `main`, and functions that take no pointer. They need no invented state, so they get the
//! searches of `verify`, from the variables' initial values.

use std::collections::BTreeMap;

use super::client::{Client, Item, Step, needs_failure, replay};
use super::code::Code;
use super::decide::{Decision, Effort, Goal, decide};
use super::numbers::{self, Trial};
use super::outside::{Outside, is_about_lifetime};
use super::subject::end_at_assertions;
use super::survey::api::Input;
use super::{Analysis, Claim, Sighting, Status, proof};
use crate::evidence::interpreter::Bug;
use crate::ir::arithmetic::{signed, truncate};
use crate::ir::{FunctionId, Operand, Origin, Program, Site, Type};
use crate::probe::presentable;
use crate::property::{Checks, Kind};

/// In percent of a function's effort: for each search for a bug in `main`, and in another function.
const IN_MAIN: u64 = 50;
const ELSEWHERE: u64 = 15;

/// `start` runs `main` in `slice`.
pub fn main(
    slice: &Program,
    main: FunctionId,
    start: FunctionId,
    checks: Checks,
    effort: Effort,
) -> Analysis {
    let mut program = Program { start, ..slice.clone() };
    end_at_assertions(&mut program);
    let status = match decide(&program, checks, effort, Goal::Program).0 {
        Decision::Safe(reach) => {
            let (precondition, assumptions) = ("true".into(), Vec::new());
            let (claim, reached) = (Claim::default(), reach.functions);
            let status = Status::Proved { precondition, assumptions, claim, reached };
            return status.into();
        }
        other => Status::at(proof::explain(other, slice.functions[main.index()].site), slice),
    };
    let outside = Outside::add_to(&mut program, false);
    let sighting = |(bug, checks): (Bug, Checks)| Sighting {
        is_certain: !outside.may_excuse(&bug),
        bug: presentable(&program, checks, bug),
        program: program.clone(),
        entry: main,
        client: None,
        callbacks: BTreeMap::new(),
    };
    let sightings = hunt(&program, checks, effort.percent(IN_MAIN)).map(sighting).collect();
    Analysis { status, candidate: None, sightings }
}

/// The bugs of a call of `function` on any numbers.
pub fn scalar(
    slice: &Program,
    function: FunctionId,
    params: &[Input],
    checks: Checks,
    effort: Effort,
) -> Vec<Sighting> {
    let mut program = slice.clone();
    end_at_assertions(&mut program);
    let outside = Outside::add_to(&mut program, false);
    let mut code =
        Code::new(&mut program, "<caller>", slice.functions[function.index()].site, Vec::new());
    let any = |param: &Input| code.input(Type::Int(bits(param)), "", is_signed(param));
    let (args, sites): (_, Vec<_>) = params.iter().map(any).unzip();
    code.start_with(function, args);
    let is_stateful = has_state(slice);
    let sighting = |(bug, checks): (Bug, Checks)| {
        let value =
            |site| bug.inputs.values.get(site).and_then(|all| all.first().copied()).unwrap_or(0);
        let args =
            params.iter().zip(&sites).map(|(param, site)| item(param, value(site))).collect();
        let client = Client {
            steps: vec![Step::Call { function, args, result: None }],
            ..Client::default()
        };
        let is_local = is_about_lifetime(bug.kind)
            || bug.kind == Kind::NullDereference && needs_failure(&program, checks, &bug);
        let mut numbers = params.iter().zip(&sites);
        // Variables may need another call first.
        let is_own = is_local
            || !is_stateful
                && !numbers
                    .any(|(param, site)| is_callers_duty(&program, checks, &bug, param, *site));
        let mut program = program.clone();
        let bug = client.run(&mut program, checks, &bug.inputs)?;
        let (is_certain, callbacks) = (is_own && !outside.may_excuse(&bug), BTreeMap::new());
        Some(Sighting {
            bug,
            program,
            entry: function,
            client: Some(client),
            callbacks,
            is_certain,
        })
    };
    hunt(&program, checks, effort.percent(ELSEWHERE)).filter_map(sighting).collect()
}

/// A leak, and a violation of any other kind: neither is to hide the other.
fn hunt(program: &Program, checks: Checks, effort: Effort) -> impl Iterator<Item = (Bug, Checks)> {
    [false, true].into_iter().filter_map(move |leaks| {
        let checks = Checks { leaks, ..checks };
        match decide(program, checks, effort, Goal::Bug).0 {
            Decision::Unsafe(bug) if leaks == (bug.kind == Kind::MemoryLeak) => Some((bug, checks)),
            Decision::Unsafe(_) | Decision::Safe(_) | Decision::Unknown(_) => None,
        }
    })
}

/// Whether the user's code names a variable that may change.
fn has_state(program: &Program) -> bool {
    let users = program.functions.iter().filter(|function| function.origin == Origin::User);
    let instructions = users.flat_map(|it| &it.blocks).flat_map(|block| &block.instructions);
    instructions.flat_map(|(instruction, _)| instruction.operands()).any(
        |operand| matches!(operand, Operand::Global(id, _) if !program.globals[id.index()].read_only),
    )
}

fn is_callers_duty(
    program: &Program,
    checks: Checks,
    bug: &Bug,
    param: &Input,
    site: Site,
) -> bool {
    let value = bug.inputs.values.get(&site).and_then(|all| all.first().copied()).unwrap_or(0);
    let number = if is_signed(param) { signed(value, bits(param)) } else { value as i128 };
    let mut trial = |number: i64| {
        let mut inputs = bug.inputs.clone();
        inputs.values.insert(site, vec![truncate(number as u128, bits(param))]);
        match replay(program, checks, &inputs) {
            None => Trial::Passes,
            // The message holds the offset.
            Some(other) if other.site == bug.site => {
                Trial::Fails(Some(if other.message == bug.message {
                    0
                } else {
                    i128::from(number) + 1
                }))
            }
            Some(_) => Trial::Unclear,
        }
    };
    let sizes_block = bug.block.as_ref().is_some_and(|block| block.on_heap);
    match (param, i32::try_from(number)) {
        (Input::Number { values, .. }, Ok(number)) if !values.is_empty() => {
            !values.contains(&number.into())
        }
        (Input::Number { .. }, Ok(number)) => numbers::is_callers_duty(
            number.into(),
            numbers::Role { sizes_block, is_last: true },
            &mut trial,
        ),
        _ => numbers::ORDINARY.into_iter().any(|number| trial(number) != Trial::Fails(Some(0))),
    }
}

fn bits(param: &Input) -> u32 {
    if let Input::Number { bits, .. } | Input::Float { bits } = param { *bits } else { 0 }
}

fn is_signed(param: &Input) -> bool {
    matches!(param, Input::Number { signed: true, .. })
}

fn item(param: &Input, value: u128) -> Item {
    match *param {
        Input::Float { bits: 32 } => {
            Item::Float { bits: 32, value: f32::from_bits(value as u32).into() }
        }
        Input::Float { bits } => Item::Float { bits, value: f64::from_bits(value as u64) },
        _ => Item::Int { bits: bits(param), value, signed: is_signed(param) },
    }
}
