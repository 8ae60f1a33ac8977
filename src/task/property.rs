//! SV-COMP property files: lines of the form `CHECK( init(main()), LTL(G valid-free) )`.

use crate::property::Checks;

/// What one or more property files ask.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    pub entry: String,
    pub checks: Checks,
    pub error_function: Option<String>,
    /// The lines, as witnesses quote them.
    pub text: String,
}

impl Property {
    pub fn parse(text: &str) -> Result<Property, String> {
        let mut property = Property {
            entry: String::new(),
            checks: Checks::NONE,
            error_function: None,
            text: String::new(),
        };
        let mut memory_halves = (false, false);
        for (line, number) in text.lines().map(str::trim).zip(1..) {
            if line.is_empty() || line.starts_with("//") || line.starts_with('#') {
                continue;
            }
            property
                .add(line, &mut memory_halves)
                .map_err(|why| format!("line {number}: {why}"))?;
        }
        if memory_halves.0 != memory_halves.1 {
            return Err("valid-deref and valid-free can only be checked together".into());
        }
        if property.text.is_empty() {
            return Err("it states no property".into());
        }
        Ok(property)
    }

    fn add(&mut self, line: &str, memory_halves: &mut (bool, bool)) -> Result<(), String> {
        let packed: String = line.split_whitespace().collect();
        let (entry, formula) = between(&packed, "CHECK(init(", "))")
            .and_then(|inner| inner.split_once("()),LTL("))
            .filter(|(entry, _)| is_name(entry))
            .ok_or("expected CHECK( init(FUNCTION()), LTL(FORMULA) )")?;
        if !self.entry.is_empty() && self.entry != entry {
            return Err(format!("the entry is both `{}` and `{entry}`", self.entry));
        }
        match (formula, between(formula, "G!call(", "())").filter(|name| is_name(name))) {
            ("Gvalid-deref", _) => (self.checks.memory, memory_halves.0) = (true, true),
            ("Gvalid-free", _) => (self.checks.memory, memory_halves.1) = (true, true),
            ("Gvalid-memtrack", _) => self.checks.leaks = true,
            ("Gvalid-memcleanup", _) => self.checks.cleanup = true,
            ("G!overflow", _) => self.checks.overflow = true,
            (_, Some(name)) if self.error_function.as_deref().is_none_or(|known| known == name) => {
                self.checks.assertions = true;
                self.error_function = Some(name.into());
            }
            (_, Some(_)) => return Err("only one error function can be named".into()),
            (_, None) => {
                return Err("the property is not one of unreach-call, valid-memsafety, \
                            valid-memcleanup and no-overflow"
                    .into());
            }
        }
        self.entry = entry.into();
        self.text += if self.text.is_empty() { "" } else { "\n" };
        self.text += line;
        Ok(())
    }
}

fn between<'a>(text: &'a str, prefix: &str, suffix: &str) -> Option<&'a str> {
    text.strip_prefix(prefix)?.strip_suffix(suffix)
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "_$:".contains(c))
}
