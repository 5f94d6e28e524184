//! `planb methods`.

use std::process::ExitCode;

use serde_json::{Value, json};

use crate::failure::Failure;
use crate::families::{self, MethodEntry};
use crate::output;

pub(crate) fn list(as_json: bool) -> Result<ExitCode, Failure> {
    let families = families::methods().into_iter();
    let text = if as_json {
        let entry = |method: &MethodEntry| json!({"name": method.name, "exact": method.is_exact, "description": method.description});
        families
            .map(|(family, methods)| (family, methods.iter().map(entry).collect::<Value>()))
            .collect::<Value>()
            .to_string()
    } else {
        let line = |method: &MethodEntry| {
            format!("  {:<24}{}{}\n", method.name, method.description, if method.is_exact { "" } else { " (no proof)" })
        };
        families
            .map(|(family, methods)| format!("{family}\n{}\n", methods.iter().map(line).collect::<String>()))
            .collect()
    };
    output::print(&text).map(|()| ExitCode::SUCCESS)
}
