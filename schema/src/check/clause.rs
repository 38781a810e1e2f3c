//! Names the standard and the clause that a finding cites.

use crate::profile::Profile;

/// A clause of the profile's standard in full, such as `GB/T 20163 7.2.1.3`. `None` if there is no such clause.
pub(super) fn cited(profile: Profile, clause: &str) -> Option<String> {
    let standard = match profile {
        Profile::Archives => "GB/T 20163",
        Profile::Geoscience => "DD 2019-13",
        Profile::Standards => "GB/T 22373",
        _ => return None,
    };
    (!clause.is_empty()).then(|| format!("{standard} {clause}"))
}
