//! The format version of a serialized value.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

/// A version from 1 to `NEWEST`. It is the first field of a serialized value, so that a value from a newer release is
/// refused for its version and not for a changed field. A value is written in the oldest version that can hold it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Version<const NEWEST: u32 = 1>(u32);

impl<const NEWEST: u32> Version<NEWEST> {
    /// The version of the first release.
    pub const FIRST: Self = Self(1);
    /// The newest version that this release reads and writes.
    pub const CURRENT: Self = Self(NEWEST);
}

impl<'de, const NEWEST: u32> Deserialize<'de> for Version<NEWEST> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let version = u32::deserialize(deserializer)?;
        if (1..=NEWEST).contains(&version) {
            return Ok(Self(version));
        }
        let known = match NEWEST {
            1 => "version 1".into(),
            _ => format!("versions 1 to {NEWEST}"),
        };
        Err(D::Error::custom(format!(
            "this is stored in format version {version}, and this release reads {known}"
        )))
    }
}
