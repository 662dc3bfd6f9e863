//! The format version of a serde form.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

/// Version 1. It comes first in a form, so that a newer form is refused by its version and not by a changed field.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct Version(u32);

impl Version {
    /// The version that this release reads and writes.
    pub const CURRENT: Self = Self(1);
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match u32::deserialize(deserializer)? {
            version if version == Self::CURRENT.0 => Ok(Self::CURRENT),
            other => Err(D::Error::custom(format!(
                "this is stored in format version {other}, and this release reads version {}",
                Self::CURRENT.0
            ))),
        }
    }
}
