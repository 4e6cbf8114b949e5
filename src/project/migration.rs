//! Brings a project that an earlier release saved up to the present format.
//!
//! A new key whose default means "as before" needs no step here. A key whose default changes a result does.

use serde_json::{Value, json};

/// The format that is written, and the newest that can be read.
pub const VERSION: u64 = 3;

/// Rewrites the JSON of a project in format `version` so that it means the same in the present one.
pub fn upgrade(project: &mut Value, version: u64) {
    if version < 2 {
        // Version 1 kept stray impacts in the extracted signal, and its figures must come out as they did.
        if let Some(settings) = project.get_mut("settings").and_then(Value::as_object_mut) {
            settings.insert("stray".into(), json!(false));
        }
    }
    if version < 3 {
        // Version 2 did not refine, neither the result nor the one that was pinned.
        for place in ["/settings", "/view/pinned"] {
            if let Some(settings) = project.pointer_mut(place).and_then(Value::as_object_mut) {
                settings.insert("refine".into(), json!(false));
            }
        }
    }
}
