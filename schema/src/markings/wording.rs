//! Interprets a wording such as 原为机密，已解密 ("formerly secret, declassified") as open, closed, doubtful or
//! unmarked.
//!
//! [`interpret`] takes the dates out of the text and has `lexicon` cut the rest into clauses of words. Each word has a
//! kind, its [`Part`]; read that type first, since every rule here is written in its terms. Each word is then looked at
//! with its neighbours ([`WordInClause`]). They may negate it, as in 不控制 ("not controlled"), or show that it is part
//! of an ordinary noun, as in 质量控制 ("quality control"). A word that counts makes a [`Statement`], and the
//! statements together give the verdict.

use super::days::{OpeningDay, without_dates};
use super::lexicon::{Part, Word, clauses, clauses_with_compounds_split, parts_of};
use crate::verdict::Verdict;

/// Where a wording stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    /// In a note or a heading, which is mostly about other things than access.
    Prose,
    /// Under a header that speaks of access. A word there is taken as a marking even where a note's would not be.
    Access,
}

/// What one word, with its neighbours, states about the record.
#[derive(Clone, Copy, PartialEq)]
enum Statement {
    /// The record is open, or is not secret: 已开放 ("opened"), 非涉密 ("not classified").
    Open,
    /// The secrecy is lifted: 解密 ("declassify"). Without a word such as 已 ("already"), which sets `is_done`, that
    /// may be only a plan.
    Lifted {
        is_done: bool,
    },
    /// The record is secret: 机密. That closes it, unless the text also says that the secrecy is lifted.
    Secret,
    /// Use of the record must wait: 方可阅览 ("only then may it be read"). That closes the record if the text names a
    /// future day.
    Postponed,
    /// The text gives an earlier status: 原为机密 ("formerly secret"). That is a doubt, unless the text also says that
    /// the record is open.
    Former,
    Doubtful,
    Closed,
}

/// The last characters of the names of offices, places and batches. After such a name a heading starts a new phrase. So
/// in 某县档案馆控制档案目录 ("X County Archives: list of controlled records") the name does not qualify 控制, as
/// "quality" does in "quality control".
const NAME_ENDINGS: &str = "馆局室委厅处部科会院所司厂校队府办心站社省市县区镇乡村宗批类";

/// The verdict on a whole text.
pub(super) fn interpret(text: &str, context: Context) -> Verdict {
    let as_written = clauses(text);
    let is_inert = |word: &Word| matches!(word.part, Part::Other(_) | Part::Number);
    // Most notes have no word that a marking could use. Return before the slower search for dates.
    if as_written.iter().flatten().all(is_inert) {
        return Verdict::Unmarked;
    }
    let (text, day) = without_dates(&without_unticked(text));
    let verdict = verdict_of_clauses(&clauses(&text), day, context);
    // Try again with compounds split. In 不予信息公开 ("information disclosure is refused"), the ordinary compound
    // 信息公开 hides the refusal. This second try can only make the verdict stricter, and never opens a record.
    match verdict_of_clauses(&clauses_with_compounds_split(&text), day, context) {
        refusal if refusal.withholds() => verdict.max(refusal),
        _ => verdict,
    }
}

/// Drops the choices that a form leaves unticked, such as the second in ☑开放 □不开放 ("☑ open □ not open"). The text
/// stays whole if no box is ticked, or if the boxes follow their choices, as in 开放□不开放☑.
fn without_unticked(text: &str) -> String {
    const TICKED: [char; 2] = ['☑', '■'];
    const EMPTY: [char; 2] = ['□', '☐'];
    // The text without its closing punctuation, to see whether it ends in a box.
    let last = text.trim_end_matches(|c: char| {
        !c.is_alphanumeric() && !TICKED.contains(&c) && !EMPTY.contains(&c)
    });
    let boxes_follow_their_choices = last.ends_with(TICKED) || last.ends_with(EMPTY);
    if !text.contains(TICKED) || boxes_follow_their_choices {
        return text.into();
    }
    let mut pieces = text.split(EMPTY);
    let first = pieces.next();
    let after_choices = pieces.map(|piece| piece.trim_start_matches(char::is_alphanumeric));
    Vec::from_iter(first.into_iter().chain(after_choices)).join(" ")
}

/// Combines the statements of all the words. `day` tells whether the latest date in the text has come.
fn verdict_of_clauses(clauses: &[Vec<Word>], day: Option<OpeningDay>, context: Context) -> Verdict {
    let mut statements = Vec::new();
    for clause in clauses {
        let words = (0..clause.len()).map(|at| WordInClause { clause, at });
        statements.extend(words.filter_map(|word| word.statement(context)));
    }
    let has = |statement| statements.contains(&statement);
    let is_lifted = has(Statement::Lifted { is_done: true });
    let is_open = is_lifted || has(Statement::Open) || has(Statement::Lifted { is_done: false });
    let is_secret = has(Statement::Secret) && !is_lifted;
    // A lifting that may be only a plan, as in 机密，1990年解密 ("secret, declassify in 1990"), reduces the secrecy
    // from a closure to a doubt.
    let is_still_secret = is_secret && !has(Statement::Lifted { is_done: false });
    let waits_for_its_day =
        (is_open || has(Statement::Postponed)) && day == Some(OpeningDay::Coming);
    if has(Statement::Closed) || is_still_secret || waits_for_its_day {
        Verdict::Closed
    } else if is_secret || has(Statement::Doubtful) || (has(Statement::Former) && !is_open) {
        Verdict::Doubtful
    } else if is_open {
        Verdict::Open
    } else {
        Verdict::Unmarked
    }
}

/// Whether every word of a text belongs to the vocabulary of markings.
pub(super) fn is_all_known(text: &str) -> bool {
    let is_known = |word: &Word| !matches!(word.part, Part::Other(_) | Part::Describes);
    clauses(text).iter().flatten().all(is_known)
}

/// Whether a short text closes a record and could mean nothing else: 机密 ("secret") or 不开放 ("not open"), but not
/// 控制 ("control"), which is an everyday word too.
pub(crate) fn is_marking(text: &str) -> bool {
    /// About 13 Chinese characters.
    const MAX_BYTES: usize = 40;
    if text.len() > MAX_BYTES {
        return false;
    }
    let is_weak = parts_of(text) == [Part::Control];
    !is_weak && is_all_known(text) && interpret(text, Context::Prose) == Verdict::Closed
}

/// The word at index `at` of a clause. The methods ask about its neighbours.
#[derive(Clone, Copy)]
struct WordInClause<'a> {
    clause: &'a [Word],
    at: usize,
}

/// Whether a word can be skipped in looking for another word's neighbour.
fn is_glue(part: Part) -> bool {
    matches!(part, Part::Glue | Part::Done | Part::Yes | Part::Number)
}

impl WordInClause<'_> {
    /// The words before this word, nearest first.
    fn earlier(self) -> impl Iterator<Item = Word> {
        self.clause[..self.at].iter().rev().copied()
    }

    /// The nearest earlier word that may govern this word, as 不 ("not") governs 开放 ("open") in 不对外开放 ("not open
    /// to outsiders"). A negation that stands further back does not apply.
    fn before(self) -> Option<Part> {
        // A word for a use, such as 对外 ("to outsiders") above, may stand between the two. So may the name of the
        // grade, as in 原密级为绝密 ("the former grade is top secret").
        let is_skipped = |part| is_glue(part) || matches!(part, Part::Use | Part::Label);
        let mut parts = self.earlier().map(|word| word.part);
        parts.find(|&part| !is_skipped(part))
    }

    /// The next word, skipping glue and 的.
    fn after(self) -> Option<Part> {
        let mut parts = self.clause[self.at + 1..].iter().map(|word| word.part);
        parts.find(|&part| !is_glue(part) && part != Part::Of)
    }

    /// Whether the word ends its phrase. 控制 in 控制阀 ("control valve") does not, since it only qualifies the next
    /// noun. A following word of the vocabulary, as in 控制档案 ("controlled records"), does not count as such a noun.
    fn ends_phrase(self) -> bool {
        !matches!(self.after(), Some(Part::Other(_) | Part::Describes))
    }

    /// Whether the word starts its phrase. 控制 in 质量控制 ("quality control") does not, since another noun qualifies
    /// it.
    fn starts_phrase(self) -> bool {
        // Glue of one character is skipped, because it may be the end of a noun: 为 in 行为控制 ("behaviour control").
        let before = self
            .earlier()
            .find(|word| !(is_glue(word.part) && word.is_one_character));
        match before.map(|word| word.part) {
            Some(Part::Other(last)) => NAME_ENDINGS.contains(last) && self.after().is_some(),
            // In 加粗的为控制档案 ("the bold ones are controlled records"), the 为 ("are") after 的 starts a new
            // phrase. In 水库的控制 ("the reservoir's control") nothing does.
            Some(Part::Of) => self
                .earlier()
                .next()
                .is_some_and(|word| word.part == Part::Glue),
            Some(Part::Describes) => false,
            _ => true,
        }
    }

    /// Whether 的 ("'s") stands shortly before the word, as in 宇宙的秘密 ("the universe's secrets") and 宇宙的核心秘密
    /// ("the universe's core secrets").
    fn is_possessed(self) -> bool {
        /// Each unlisted character counts as a word, so this allows for one adjective such as 核心 ("core").
        const MAX_QUALIFIER_WORDS: usize = 2;
        let mut earlier = self
            .earlier()
            .map(|word| word.part)
            .take(MAX_QUALIFIER_WORDS + 1);
        earlier.find(|part| !matches!(part, Part::Other(_))) == Some(Part::Of)
    }

    /// Whether the word is about records that the list leaves out, as in 本表不含涉密文件 ("this list has no classified
    /// documents") and 涉密文件除外 ("classified documents excepted").
    fn is_about_other_records(self) -> bool {
        let later = &self.clause[self.at..];
        self.before() == Some(Part::Without) || later.iter().any(|word| word.part == Part::Absent)
    }

    /// What the word states about the record, if anything.
    fn statement(self, context: Context) -> Option<Statement> {
        let statement = match self.clause[self.at].part {
            part @ (Part::Grade | Part::Secret | Part::Control | Part::Sensitive) => {
                self.of_closing_word(part, context)
            }
            part @ (Part::Open | Part::Publish | Part::Use) => self.of_opening_word(part, context),
            Part::Lift => self.of_lift(),
            Part::Ban => self.is_bare_refusal().then_some(Statement::Doubtful),
            Part::Later => self.awaits_review().then_some(Statement::Doubtful),
            // 无密级 ("no grade of secrecy").
            Part::Label => (self.before() == Some(Part::Not)).then_some(Statement::Open),
            Part::Plain => (context == Context::Access).then_some(Statement::Open),
            _ => None,
        };
        statement.filter(|_| !self.is_about_other_records())
    }

    /// The statement of a word such as 机密 ("secret"), 控制 ("controlled") or 隐私 ("privacy").
    fn of_closing_word(self, part: Part, context: Context) -> Option<Statement> {
        // As in 控制使用 ("controlled use").
        let is_limited_use = matches!(self.after(), Some(Part::Open | Part::Use | Part::Handle));
        // The more everyday senses a kind of word has, the more its neighbours must show that it is a marking. The last
        // arm is for `Part::Control`, which has the most.
        let counts = match part {
            Part::Grade => true,
            _ if context == Context::Access => self.starts_phrase() || part != Part::Control,
            Part::Secret => self.ends_phrase() && !self.is_possessed(),
            Part::Sensitive => self.ends_phrase(),
            _ => is_limited_use || (self.ends_phrase() && self.starts_phrase()),
        };
        if !counts {
            return None;
        }
        Some(match (self.before(), part) {
            // One negation opens, as in 不控制 ("not controlled"). Two are a doubt.
            (Some(Part::Not | Part::Ban), _) if self.is_doubly_negated() => Statement::Doubtful,
            (Some(Part::Not | Part::Ban), _) => Statement::Open,
            // In 解除控制 ("lift the control"), 控制 is only what is lifted. In 解密继续控制 ("declassified, still
            // controlled") it is a statement of its own.
            (Some(Part::Lift), _) if !self.follows_long_glue() => return None,
            (Some(Part::Past), _) => Statement::Former,
            (_, Part::Sensitive) => Statement::Doubtful,
            (_, Part::Control) => Statement::Closed,
            _ if self.ends_phrase() => Statement::Secret,
            // The word qualifies a noun, as in 机密图样 ("secret drawings"), which may or may not be this record.
            _ => Statement::Doubtful,
        })
    }

    /// Whether the use is limited to some people, as in 仅限本单位人员查阅 ("only our own staff may consult it").
    fn is_only_for_some(self) -> bool {
        self.ends_phrase() && self.earlier().any(|word| word.part == Part::Only)
    }

    /// Whether the clause is only about the paper originals, as 原件破损不再调阅 ("the original is damaged and no
    /// longer fetched") and 不得查阅原件 ("do not consult the original") are. Such a clause does not withhold the
    /// description. 原件及副本 ("the original and copies") and 原件内容 ("the original's content") speak of more than
    /// the paper, so they do not count.
    fn is_about_originals(self) -> bool {
        let is_the_subject = matches!(self.clause, [first, second, ..]
            if first.part == Part::Originals && !matches!(second.part, Part::Glue | Part::Holdings));
        let is_the_object =
            matches!(self.clause[self.at + 1..], [last] if last.part == Part::Originals);
        is_the_subject || is_the_object
    }

    /// Whether the opening awaits a decision, as in 开放暂缓 ("opening postponed") and 开放待审 ("opening awaits
    /// review"). That is not so in 开放后 ("after opening") or 开放申请表 ("application form for opening"), although 后
    /// and 申请 are words of the kind `Later` too.
    fn is_undecided(self) -> bool {
        let later = self.clause[self.at + 1..].iter();
        let later: Vec<&Word> = later.skip_while(|word| is_glue(word.part)).collect();
        match later[..] {
            [only] => only.part == Part::Later && !only.is_one_character,
            [first, last] => {
                first.part == Part::Later && matches!(last.part, Part::Other(_) | Part::About)
            }
            _ => false,
        }
    }

    /// Whether the clause ends in a formal refusal such as 不予提供 ("shall not be provided"). It names no object, so
    /// it can only mean the record. An everyday 不 ("not"), of one character, is not formal enough.
    fn is_bare_refusal(self) -> bool {
        matches!(self.clause[self.at..], [ban, verb]
            if !ban.is_one_character && !verb.is_one_character && verb.part == Part::Glue)
            && !self.is_about_originals()
    }

    /// Whether the clause is only 待鉴定 ("awaiting appraisal") or the like.
    fn awaits_review(self) -> bool {
        matches!(self.clause, [first, second] if first.is_one_character && second.part == Part::About)
    }

    /// Whether the word directly follows a glue word of several characters, such as 继续 ("continues to be").
    fn follows_long_glue(self) -> bool {
        let nearest = self.earlier().next();
        nearest.is_some_and(|word| is_glue(word.part) && !word.is_one_character)
    }

    /// Whether two negations govern the word, as in 并非不涉密 ("it is not that it is not classified").
    fn is_doubly_negated(self) -> bool {
        let parts = self.earlier().map(|word| word.part);
        let governing =
            parts.take_while(|&part| is_glue(part) || matches!(part, Part::Not | Part::Ban));
        governing.filter(|&part| !is_glue(part)).count() > 1
    }

    /// The statement of a word such as 开放 ("open"), 发布 ("publish") or 查阅 ("consult"), which closes the record if
    /// it is negated or limited.
    fn of_opening_word(self, part: Part, context: Context) -> Option<Statement> {
        /// How many words back a 不 ("not") may stand and still be meant for this word across unknown words, as in
        /// 不太适合开放 ("not very suitable for opening").
        const MAX_BAN_DISTANCE: usize = 4;
        // In a note, words for publishing and use count only where they are forbidden, postponed or limited.
        let is_marking = part == Part::Open || context == Context::Access;
        match self.before() {
            _ if !is_marking && part == Part::Use && self.is_about_originals() => None,
            Some(Part::Ban) if self.ends_phrase() => Some(Statement::Closed),
            Some(Part::Later) if !is_marking => Some(Statement::Postponed),
            Some(Part::Other(_)) if self.is_only_for_some() => Some(Statement::Doubtful),
            _ if !is_marking => None,
            // 未开放 ("not yet open"), 暂缓开放 ("opening postponed"), 部分开放 ("partly open").
            Some(Part::Not | Part::Later | Part::Partly | Part::Only) if self.ends_phrase() => {
                Some(Statement::Closed)
            }
            // The refusal qualifies a noun, as in 未开放地区 ("areas not yet open"), and may not mean the record.
            Some(Part::Not | Part::Ban | Part::Later | Part::Partly | Part::Only) => {
                Some(Statement::Doubtful)
            }
            _ if self.is_undecided() => Some(Statement::Doubtful),
            _ if !self.ends_phrase() => None,
            Some(Part::Other(_) | Part::Holdings | Part::Originals)
                if self
                    .earlier()
                    .take(MAX_BAN_DISTANCE)
                    .any(|word| word.part == Part::Ban) =>
            {
                Some(Statement::Doubtful)
            }
            Some(Part::Past) => Some(Statement::Former),
            // The word must start its phrase, since 扩大开放 ("wider opening up") says nothing of the record.
            _ => self.starts_phrase().then_some(Statement::Open),
        }
    }

    /// The statement of a word such as 解密 ("declassify") or 解除 ("lift").
    fn of_lift(self) -> Option<Statement> {
        match self.before() {
            // In 解除合同 ("cancel a contract"), what is lifted is not secrecy.
            _ if !self.ends_phrase() => None,
            Some(Part::Not | Part::Ban | Part::Later) => Some(Statement::Closed),
            Some(Part::Partly | Part::Only) => Some(Statement::Doubtful),
            _ => Some(Statement::Lifted {
                is_done: self.earlier().any(|word| word.part == Part::Done),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::values::seeded;

    /// Asserts that each of the `texts`, which `|` separates, gets this verdict as a note.
    fn assert_verdicts(texts: &str, verdict: Verdict) {
        let found = texts
            .split('|')
            .map(|text| (text, interpret(text, Context::Prose)));
        assert_eq!(
            found
                .filter(|(_, found)| *found != verdict)
                .collect::<Vec<_>>(),
            []
        );
    }

    #[test]
    fn a_wording_is_read_by_its_parts() {
        assert_verdicts(
            "机密，未解密|機密★20年|机密，2130年解密|2130年开放|不对外开放|暂不予以公开|继续控制|仅限内部使用|永久/机密|\
             涉及国家秘密|已解密，继续控制|部分开放|经审批后开放|不得查阅|机 密|无锡市档案馆涉密档案目录|禁毒大队涉密档案目录|\
             某县档案馆控制档案目录|南非涉密档案|Top Secret|not for public release|non-public|Closed until 2150|\
             内部控制使用|不予信息公开|暂缓政务公开|非公开信息|是非公开档案|二一五〇年开放|自2150年1月1日起开放|\
             2150年后方可阅览|Restricted for 30 years from deposit|原件内容不得扩散|原件不开放|原件及副本不得查阅|\
             带星号的为控制档案|□公开 ☑不公开|开放□不开放☑|□开放 □不开放|☑开放 □控制，暂不上网",
            Verdict::Closed,
        );
        assert_verdicts(
            "原为机密|内有机密图样两张|涉及个人隐私|机密，1990年解密|不太适合开放|部分解密|并非不涉密|仅限本单位人员查阅|只供家属查询|\
             能否公开待议|开放需审批|待审核|依法不予提供",
            Verdict::Doubtful,
        );
        assert_verdicts(
            "非涉密|不涉密|无密级|已开放|原为机密，1990年已解密|机密（已解密）|已解除控制|不限制利用|澜江县保密局开放档案目录|\
             无锡市档案馆开放档案目录|unclassified and open|■公开□控制",
            Verdict::Open,
        );
        assert_verdicts(
            "附控制点坐标表|疾病预防控制中心|质量控制|行为控制|关于秘密会社|宇宙的核心秘密|内部出版 Internal|附《机密文件管理办法》|本表不含涉密文件|\
             涉密文件不得录入|未公开发表|停止使用|未利用地|密云县|改革开放|解除合同|The secret garden|unpublished thesis|1990年修复后方可阅览|\
             原件霉变停止阅览|仅供参考|不提供复印件|由家属提供|审批意见|水库的控制|不得查阅原件|电子版暂不提供",
            Verdict::Unmarked,
        );
    }

    proptest! {
        #![proptest_config(seeded(256))]

        #[test]
        fn no_other_clause_opens_a_refusal(other in "[非不无未已原解密开放控制涉机档案，。a-z0-9 ]{0,12}") {
            for text in [format!("{other}，不予开放"), format!("不予开放；{other}")] {
                prop_assert_eq!(interpret(&text, Context::Prose), Verdict::Closed);
            }
        }
    }
}
