//! What the workbench's forms do. Each leads back to a page, which tells how it went.

mod clearing;
mod files;
mod outcome;
mod overruling;
mod publishing;
mod reading;
mod site;

pub use clearing::{answer, require_clearance};
pub use files::{add_folder, remove, upload};
pub use overruling::{overrule, take_back_exception};
pub use publishing::{publish, roll_back, withdraw};
pub use reading::{map_column, settle};
pub use site::{describe_site, serve, upload_logo};
