//! The names of the profiles, which are the standards and common practices by which records are understood. The
//! `profiles` module has the rules of each.

use crate::message::Message;
use crate::message::coded;

coded! {
    /// A standard, or a common practice, by which records are read.
    Profile {
        Archives = "archives", "GB/T 20163 档案机读目录", "GB/T 20163 archives";
        Cnmarc = "cnmarc", "CNMARC / UNIMARC", "CNMARC / UNIMARC";
        Marc21 = "marc21", "MARC 21", "MARC 21";
        Geoscience = "geoscience", "DD 2019-13 地学文献目录", "DD 2019-13 geoscience tables";
        Standards = "standards", "GB/T 22373 标准文献元数据", "GB/T 22373 standards";
        ArchiveList = "archive-list", "档案目录表", "Archive list";
        Table = "table", "一般表格", "Any table";
    }
}

impl Profile {
    /// Reads a code, or another name by which the standard is known.
    pub fn from_name(name: &str) -> Result<Self, Message> {
        let plain: String = name.chars().filter(char::is_ascii_alphanumeric).collect();
        match plain.to_ascii_lowercase().as_str() {
            "archive" | "gbt20163" => Ok(Profile::Archives),
            "unimarc" | "cmarc" => Ok(Profile::Cnmarc),
            "marc21" | "usmarc" => Ok(Profile::Marc21),
            "dd" | "dd2019" | "dd201913" => Ok(Profile::Geoscience),
            "gbt22373" => Ok(Profile::Standards),
            _ => Profile::parse_code(&name.to_ascii_lowercase()),
        }
    }

    pub(crate) fn is_marc(self) -> bool {
        matches!(self, Profile::Archives | Profile::Cnmarc | Profile::Marc21)
    }
}
