//! The notices that tell a reader whether a standard is in force, and why.

use lantai_schema::message::Message;
use lantai_schema::status::{End, Validity, status_day};
use lantai_schema::{Entry, Kind, PartialDate, Relation, Status, say};

use super::{Frame, Link};

/// Some sentences, and then the standards that the last of them introduces.
pub(super) struct Notice {
    pub text: String,
    pub standards: Vec<Link>,
}

/// `links` has the page's link for each of the entry's links, in the same order.
pub(super) fn notices(entry: &Entry, links: &[Link], frame: &Frame) -> Vec<Notice> {
    let successors = |is_partial: bool| {
        let pairs = entry.links.iter().zip(links);
        let wanted = pairs.filter(|(link, _)| {
            link.relation == Relation::ReplacedBy && link.partial == is_partial
        });
        Vec::from_iter(wanted.map(|(_, shown)| shown.clone()))
    };
    if entry.kind != Kind::Standard {
        return Vec::new();
    }
    let validity = entry.validity.as_deref().cloned().unwrap_or_default();
    let is_withdrawn = entry.status == Some(Status::Withdrawn);
    let mut text = reasons(entry.status, &validity, frame);
    let standards = successors(false);
    if !standards.is_empty() {
        text += match is_withdrawn || validity.end().is_some() {
            true => frame.say("代替它的是：", "It is replaced by "),
            false => frame.say(
                "本目录不能确定代替它的标准是否已经实施，使用前请核实：",
                "This catalogue cannot tell whether its successor is in force yet, so check before you rely on it: ",
            ),
        };
    }
    let mut notices = vec![Notice { text, standards }];
    let standards = successors(true);
    if !standards.is_empty() && !is_withdrawn {
        let text = frame.say(
            "按著录，本标准只有部分内容被代替，且自下列标准实施之日起才被代替：",
            "As catalogued, only a part of this standard is replaced, and only once this is in force: ",
        );
        let text = text.into();
        notices.push(Notice { text, standards });
    }
    notices.retain(|notice| !notice.text.is_empty());
    notices
}

/// The sentences that account for the status. There are none for a standard that is in force as its record says, and
/// has no end in sight.
fn reasons(status: Option<Status>, validity: &Validity, frame: &Frame) -> String {
    let is_withdrawn = status == Some(Status::Withdrawn);
    let overruled = validity.stated.filter(|&stated| Some(stated) != status);
    let mut sentences = Vec::new();
    if is_withdrawn {
        sentences.push(say!("本标准已废止。", "This standard is withdrawn. "));
    }
    if let Some(date) = validity.effective.map(|date| frame.single_date(date)) {
        if status == Some(Status::Upcoming) {
            sentences.push(say!(
                "本标准将于{date}实施。",
                "It takes effect on {date}. "
            ));
        } else if overruled == Some(Status::Upcoming) && !is_withdrawn {
            sentences.push(say!("本标准已于{date}实施。", "It took effect on {date}. "));
        }
    }
    // A date that is still ahead does not explain why the record says "withdrawn" now.
    let end = validity
        .end()
        .filter(|end| !is_withdrawn || end.day() <= status_day());
    sentences.extend(end.map(|end| sentence_about(end, is_withdrawn, frame)));
    if let Some(stated) = overruled.map(Status::label) {
        sentences.push(say!(
            "原始记录仍著录为“{stated}”，本页以上述情况为准。",
            "The record itself says “{stated}”, which these facts overrule. ",
            stated
        ));
    }
    sentences
        .iter()
        .map(|sentence| sentence.get(frame.lang))
        .collect()
}

fn sentence_about(end: End, is_past: bool, frame: &Frame) -> Message {
    let (End::Withdrawal(date) | End::Expiry(date) | End::Replacement(date)) = end;
    let is_unknown = date == PartialDate::EARLIEST;
    let date = frame.single_date(date);
    match end {
        End::Withdrawal(_) if is_past => {
            say!("废止日期为{date}。", "Its date of withdrawal is {date}. ")
        }
        End::Withdrawal(_) => say!("本标准将于{date}废止。", "It will be withdrawn on {date}. "),
        End::Expiry(_) => say!("有效期至{date}止。", "Its last day of validity is {date}. "),
        End::Replacement(_) if is_unknown => {
            say!("后继标准已经实施。", "Its successor has taken effect. ")
        }
        End::Replacement(_) if is_past => say!(
            "后继标准已于{date}实施。",
            "Its successor took effect on {date}. "
        ),
        End::Replacement(_) => say!(
            "后继标准将于{date}实施，本标准届时废止。",
            "It will be withdrawn on {date}, when its successor takes effect. "
        ),
    }
}
