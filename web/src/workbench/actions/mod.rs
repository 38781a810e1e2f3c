//! The handlers of the workbench's forms and uploads, in one file for each subject.
//!
//! A form's handler makes a change or starts a job, and then redirects to a page, which shows how it went. `outcome`
//! has that shared last step. The fields of each form's struct are named as in the template's HTML.

mod clearing;
mod columns;
mod files;
mod outcome;
mod overruling;
mod publishing;
mod site;
mod tables;

pub use clearing::{answer_clearance, require_clearance};
pub use columns::map_column;
pub use files::{add_folder, remove, upload};
pub use overruling::{decide_marking, overrule, take_back_exception};
pub use publishing::{publish, roll_back, withdraw};
pub use site::{save_site_details, set_audience, upload_logo};
pub use tables::{set_label, set_templates};
