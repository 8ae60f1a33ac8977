//! Turns what is known of the calls into findings, and into statuses of functions and types.

use std::collections::{BTreeMap, BTreeSet};

use super::driver::Part;
use super::generics::ELEMENTS;
use super::phrase::plain;
use super::plan::{Call, Role};
use super::run::{Proof, Results, Run, describe};
use super::sighting::{Sighting, is_readable};
use crate::project::read_text;
use crate::report::Place;
use crate::report::scan::{Found, Function, Package, Report, Status, Type, UNFINISHED};
use crate::text::some_of;

const ASSUMPTIONS: [&str; 4] = [
    "in Rust, a result is only dropped unless it is of the crate's types, a reference, a box, a vector, a string, an option, a tuple, an array or an iterator",
    "in Rust, allocation never fails",
    "in Rust, the arguments of a call share no memory",
    "in Rust, a value is only dropped after a call on it has panicked",
];
/// How many constructors a precondition names.
const CONSTRUCTORS: usize = 6;

impl Run<'_> {
    pub fn tell(&self, results: Results, report: &mut Report) {
        let plan = &self.client.plan;
        let tested = results.tested.values().flatten().flat_map(|tested| &tested.sightings);
        let refuted = results.proofs.values().filter_map(|proof| match proof {
            Proof::Fails(sighting) => Some(&**sighting),
            Proof::Holds { .. } | Proof::Open(_) => None,
        });
        let mut sightings: Vec<_> = tested.chain(refuted).collect();
        sightings.sort_by_key(|it| (it.begun.len(), it.calls.concat().len()));
        let (mut statuses, mut seen) = (BTreeMap::new(), BTreeSet::new());
        for sighting in sightings {
            let Some(function) =
                plan.blamed(&sighting.begun).and_then(|it| plan.calls[it].function)
            else {
                continue;
            };
            // With another type for its parameters, one fault may show as another kind.
            let at = &sighting.finding.location;
            if self.takes(function) && seen.insert((function, &at.file, at.line)) {
                report.findings.push(self.found(sighting, function));
                statuses.insert(function, Status::Bug);
            }
        }
        let has_unsafe = self.client.library.has_unsafe;
        for function in (0..plan.functions.len()).filter(|&it| has_unsafe && self.takes(it)) {
            if let Some(status) = self.status(function, &results) {
                statuses.entry(function).or_insert(status);
            }
        }
        report.types.extend(self.types(&statuses, &results));
        let package = self.client.library.package.as_ref();
        for (function, status) in statuses {
            let Place { file, line, .. } = self.place(function);
            report.functions.push(Function {
                name: plan.functions[function].name.clone(),
                file,
                line,
                package: package.map(|it| it.name.clone()),
                package_version: package.map(|it| it.version.clone()),
                called_from_rust: false,
                status,
            });
        }
        if let Some(Package { name, .. }) = package.filter(|_| report.functions.is_empty()) {
            report.warnings.push(format!(
                "no public function of {name} reaches unsafe code of its own and passes the filters"
            ));
        }
        report.assumptions.extend(ASSUMPTIONS.map(String::from));
        report.complete &= results.is_complete;
    }

    fn place(&self, function: usize) -> Place {
        let (function, library) = (&self.client.plan.functions[function], &self.client.library);
        let text = read_text(&library.workspace.join(&function.file)).unwrap_or_default();
        Place {
            file: library.shown(function.file.as_ref()),
            line: function.line,
            column: 0,
            function: Some(function.name.clone()),
            source: text.lines().nth((function.line as usize).wrapping_sub(1)).map(String::from),
        }
    }

    fn found(&self, sighting: &Sighting, function: usize) -> Found {
        let (plan, mut finding) = (&self.client.plan, sighting.finding.clone());
        if !is_readable(&finding.location) {
            finding.location = self.place(function);
            finding.message += ", when safe code uses what the call has left";
        }
        let name = &plan.functions[function].name;
        let mut found = Found::new(finding, false, name, self.client.library.package.as_ref());
        found.reproducer = self.settings.reproducers.as_ref().map(|folder| {
            let method = name.rsplit("::").next().unwrap_or(name);
            let stem = format!("{method}_{:.8}", found.fingerprint);
            (folder.join(format!("{stem}.rs")), sighting.reproducer(plan, &stem))
        });
        (found.calls, found.pictures) = (sighting.calls.clone(), sighting.pictures.clone());
        found
    }

    /// `None` for a function that reaches no unsafe code.
    fn status(&self, function: usize, results: &Results) -> Option<Status> {
        let plan = &self.client.plan;
        let undecided = |reason| Some(Status::Undecided { reason, location: self.place(function) });
        let is_own = |call: &Call| call.function == Some(function);
        let calls: Vec<_> = plan.accepted().filter(|(_, call)| is_own(call)).collect();
        if calls.is_empty() {
            let refusal =
                plan.calls.iter().filter(|it| is_own(it)).find_map(|it| it.refusal.as_deref());
            return match (&plan.functions[function], refusal) {
                (it, _) if it.is_derived => None,
                (it, _) if it.is_unsafe => undecided(
                    "skipped: it is an `unsafe fn`, which is scanned only through its safe callers"
                        .into(),
                ),
                (_, Some(why)) if why.contains("Make") => {
                    undecided("skipped: no value could be made for one of its parameters".into())
                }
                _ => undecided(
                    "skipped: no types were found that fit its parameters and bounds".into(),
                ),
            };
        }
        let (mut assumptions, mut elements, mut makers) =
            (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        let mut is_scanned = false;
        for (index, call) in calls {
            let Some(homes) = results.homes.get(&index) else { continue };
            let tested = match results.tested.get(&index) {
                None => return undecided(UNFINISHED.into()),
                Some(Err(loss)) => return undecided(describe(loss)),
                Some(Ok(tested)) => tested,
            };
            if let Some(what) = &tested.stuck {
                return undecided(format!("it reaches something that is not modelled: {what}"));
            }
            // A proof says nothing of a call that is never made.
            if tested.runs == 0 {
                continue;
            }
            for home in homes {
                match results.proofs.get(home) {
                    None => return undecided(UNFINISHED.into()),
                    Some(Proof::Open(reason)) => return undecided(reason.clone()),
                    Some(Proof::Fails(_)) => {
                        return undecided("another call on its values has a bug".into());
                    }
                    Some(Proof::Holds { assumptions: more }) => {
                        assumptions.extend(more.iter().cloned())
                    }
                }
            }
            is_scanned = true;
            elements.extend(call.element);
            if let Role::Changes(instance) | Role::Ends(instance) = call.role {
                makers.insert(self.origin(instance));
                assumptions
                    .extend(self.uncalled(instance).map(|it| format!("`{it}` is not called")));
            }
        }
        if !is_scanned {
            let is_chosen = results.homes.keys().any(|&it| is_own(&plan.calls[it]));
            return undecided("skipped: no public calls were found that make its arguments".into())
                .filter(|_| is_chosen);
        }
        let elements: Vec<_> = ELEMENTS
            .iter()
            .filter(|it| elements.contains(*it))
            .map(|it| format!("`{it}`"))
            .collect();
        assumptions.extend((!elements.is_empty()).then(|| {
            format!("its generic parameters are as chosen for {}", elements.join(" or "))
        }));
        let precondition =
            if makers.is_empty() { "nothing".into() } else { Vec::from_iter(makers).join("; or ") };
        Some(Status::Proved { precondition, assumptions: Vec::from_iter(assumptions) })
    }

    /// Where the values of an instance come from.
    fn origin(&self, instance: usize) -> String {
        let plan = &self.client.plan;
        let name = |call: usize| match plan.calls[call].function {
            Some(function) => {
                plan.functions[function].name.rsplit("::").next().unwrap_or("").to_owned()
            }
            None => "a literal".into(),
        };
        let names = Vec::from_iter(
            plan.with_role(Role::Makes(instance)).map(name).collect::<BTreeSet<_>>(),
        );
        let source =
            if names.is_empty() { "another call".into() } else { some_of(&names, CONSTRUCTORS) };
        let ty = plain(&format!("::{}", plan.instances[instance].name));
        format!("a {ty} that comes from {source}, after any safe calls on it")
    }

    /// The safe functions on the type of an instance that the driver lacks for it.
    fn uncalled(&self, instance: usize) -> impl Iterator<Item = &str> {
        let plan = &self.client.plan;
        let on_it = move |call: &Call| call.role.instance() == Some(instance);
        let refused = plan.calls.iter().filter(move |it| on_it(it) && it.refusal.is_some());
        // What its bounds exclude, no client can call either.
        let refused =
            refused.filter(|it| it.refusal.as_ref().is_some_and(|why| why.contains("Make")));
        let unwritten = (0..plan.functions.len()).filter(move |&index| {
            plan.functions[index].mentions.contains(&plan.instances[instance].item)
                && plan.accepted().all(|(_, call)| call.function != Some(index))
        });
        let functions =
            refused.filter_map(|call| call.function).chain(unwritten).map(|it| &plan.functions[it]);
        functions.filter(|it| !it.is_unsafe && !it.is_derived).map(|it| it.name.as_str())
    }

    /// A type that has constructors is closed once all that mentions it is proved.
    fn types(&self, statuses: &BTreeMap<usize, Status>, results: &Results) -> Vec<Type> {
        let (plan, mut types) = (&self.client.plan, BTreeMap::<_, Type>::new());
        let lives = results.homes.values().flatten().filter_map(|part| match part {
            Part::Life(instance) => Some(*instance),
            Part::Call(_) => None,
        });
        for index in lives.collect::<BTreeSet<_>>() {
            let instance = &plan.instances[index];
            let on_it = (0..)
                .zip(&plan.functions)
                .filter(|(_, it)| !it.is_unsafe && it.mentions.contains(&instance.item));
            let open = on_it.filter_map(|(function, it)| match statuses.get(&function) {
                Some(Status::Bug) => Some((0, format!("`{}` has a bug", it.name))),
                Some(Status::Undecided { .. }) => Some((1, format!("`{}` is undecided", it.name))),
                _ if results.unfollowed.contains(&(function, instance.item)) => {
                    Some((1, format!("`{}` gives one in a form that is not followed", it.name)))
                }
                None if !self.takes(function) => Some((1, format!("`{}` is left out", it.name))),
                Some(Status::Proved { .. }) | None => None,
            });
            let open: Vec<_> =
                open.collect::<BTreeSet<_>>().into_iter().map(|(_, text)| text).collect();
            let is_proved =
                matches!(results.proofs.get(&Part::Life(index)), Some(Proof::Holds { .. }));
            let (name, invariant) = (instance.name.clone(), self.origin(index));
            types
                .entry(instance.item)
                .or_insert(Type { name, invariant, closed: open.is_empty(), open })
                .closed &= is_proved;
        }
        types.into_values().collect()
    }
}

pub fn is_skipped(status: &Status) -> bool {
    matches!(status, Status::Undecided { reason, .. } if reason.starts_with("skipped"))
}
