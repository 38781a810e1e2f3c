//! One generation of a catalogue on a cluster, open for reading, as the engine sees it.
//!
//! Searches go to the `ClusterExecutor`, and lookups by key to its `ClusterDocuments`. The rest of this file lists
//! records without any text to search for: a record's children, the parts of a sitemap, and changes for a harvester.
//! Every call goes through the one `Searcher` in the documents, so giving it a request's deadline limits them all.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use serde_json::{Value, json};
use tantivy::DocAddress;

use super::boxes::has_any_box;
use super::catalogue::Cluster;
use super::compile::order;
use super::documents::{ClusterDocuments, whole_documents};
use super::dsl::{all_of, any_of, range, term, with_role};
use super::executor::{ClusterExecutor, GenerationFacts};
use super::lease::holder;
use super::mapping::{PAGE_SIZE, keyword};
use super::searcher::{Searcher, hits, total};
use crate::document::{FIELDS, RECORD, TOMBSTONE, shortened};
use crate::engine::answers::{Anchor, Generation, Siblings};
use crate::engine::backend::{Backend, Records, SharedValues};
use crate::engine::listing;
use crate::error::Result;
use crate::facet::Facet;
use crate::generations::{Documents, Manifest, Status};
use crate::query::{Executor, Plan, Query, Sort};

/// How many records an export fetches at a time.
const EXPORT_BATCH: usize = 1000;

#[derive(Clone)]
pub(crate) struct ClusterBackend {
    executor: ClusterExecutor,
    /// The time at which the generation's `Publication` was written, which tells it from any other.
    publication_id: Arc<str>,
    has_boxes: bool,
}

impl ClusterBackend {
    pub fn open(cluster: &Cluster) -> Result<Self> {
        let (index, publication) = cluster
            .publication(&cluster.name)?
            .ok_or_else(|| cluster.nothing_here())?;
        let publication_id = publication.written.as_str().into();
        let documents = ClusterDocuments::new(cluster, cluster.manifest(&index, publication)?);
        documents.verify()?;
        let has_boxes = documents.searcher.count(has_any_box())? > 0;
        let facts = GenerationFacts::fetch(&documents.searcher)?;
        Ok(ClusterBackend {
            executor: ClusterExecutor::new(documents, facts),
            publication_id,
            has_boxes,
        })
    }

    pub fn into_documents(self) -> Box<dyn Documents> {
        Box::new(self.executor.documents)
    }

    fn searcher(&self) -> &Searcher {
        &self.executor.documents.searcher
    }

    /// What `lantai status` shows. The size and the number of segments leave the replicas out.
    pub fn status(&self) -> Result<Status> {
        let cluster = &self.searcher().cluster;
        let manifest = self.documents().manifest();
        let path = format!("{}/_stats/store,segments", manifest.tantivy_dir);
        let stats = cluster.get(&path)?.unwrap_or_default();
        let stats = &stats["_all"]["primaries"];
        Ok(Status {
            bytes: stats["store"]["size_in_bytes"].as_u64().unwrap_or_default(),
            segments: stats["segments"]["count"].as_u64().unwrap_or_default() as usize,
            writer: holder(cluster)?,
            ..Status::of(
                manifest,
                cluster.manifest_at(&cluster.previous_alias())?.as_ref(),
            )
        })
    }
}

impl Backend for ClusterBackend {
    fn executor(&self) -> &dyn Executor {
        &self.executor
    }

    fn documents(&self) -> &dyn Documents {
        &self.executor.documents
    }

    fn until(self: Arc<Self>, deadline: Instant) -> Arc<dyn Backend> {
        let mut backend = Arc::unwrap_or_clone(self);
        let searcher = &mut backend.executor.documents.searcher;
        searcher.set_deadline(Some(deadline));
        Arc::new(backend)
    }

    fn generation(&self) -> Generation {
        Generation::of(self.documents().manifest(), &self.publication_id)
    }

    fn is_superseded(&self) -> bool {
        match self.searcher().cluster.publication_id() {
            Ok(live) => live.is_some_and(|live| *live != *self.publication_id),
            Err(_) => true,
        }
    }

    fn reopen(&self) -> Result<Arc<dyn Backend>> {
        Ok(Arc::new(ClusterBackend::open(&self.searcher().cluster)?))
    }

    fn is_quick(&self) -> bool {
        false
    }

    fn warm_up(&self) {
        self.executor.segmenter();
        self.executor.names();
    }

    fn all_hits(&self, query: &Query, plan: &Plan) -> Result<Records<'_>> {
        let request = self.executor.request(&query.first(EXPORT_BATCH), plan)?;
        let mut documents = self.executor.documents.clone();
        // An export may take far longer than its request's deadline.
        documents.searcher.set_deadline(None);
        let pages = documents.searcher.pages(request);
        let record = move |hit| {
            let address = documents.store_hit(&hit)?;
            listing::full_record(&documents, address, documents.record(address)?)
        };
        Ok(Box::new(pages.flat_map(move |page| match page {
            Ok(hits) => hits.into_iter().map(&record).collect(),
            Err(error) => vec![Err(error)],
        })))
    }

    fn children(&self, query: &Query, anchor: Anchor<'_>) -> Result<Siblings> {
        let documents = &self.executor.documents;
        let code_order = FIELDS.name(FIELDS.code_order);
        let parent = shortened(&query.filters[&Facet::Parent][0]);
        let is_child = term(FIELDS.facet(Facet::Parent), parent);
        // This query matches the children that come before the point where the page is anchored. With `After`, the
        // named child is among them. With `Start`, or a child that is not in the catalogue, there are none.
        let is_before = match (listing::sort_key_of(documents, anchor)?, anchor) {
            (Some(key), Anchor::After(_)) => range(code_order, json!({"lte": keyword(&key)})),
            (Some(key), _) => range(code_order, json!({"lt": keyword(&key)})),
            (None, Anchor::End) => json!({"match_all": {}}),
            (None, _) => json!({"match_none": {}}),
        };
        // Counts the children on one side of the anchor, and fetches the nearest of them, the very nearest first.
        // `occur` is `filter` for the side before the anchor, and `must_not` for the side after it.
        let side = |occur: &str, direction: &str, size: usize| {
            let on_side = json!({"bool": {"must": is_child, occur: is_before}});
            let mut request = whole_documents(on_side, size.min(PAGE_SIZE));
            request["sort"] = json!([{code_order: direction}]);
            request["track_total_hits"] = true.into();
            let reply = self.searcher().search(&request);
            reply.map(|reply| (total(&reply) as usize, hits(reply)))
        };
        let (total_before, earlier) = side("filter", "desc", anchor.wanted_before(query.size))?;
        let (total_after, later) = side("must_not", "asc", query.size - earlier.len())?;
        let records = earlier.iter().rev().chain(&later).map(|hit| {
            let record = documents.record(documents.store_hit(hit)?)?;
            Ok(listing::summary(documents, record))
        });
        Ok(Siblings {
            records: records.collect::<Result<_>>()?,
            skipped: total_before - earlier.len(),
            total: total_before + total_after,
        })
    }

    fn all_values(&self, facet: Facet) -> Result<SharedValues> {
        Ok(self.executor.facets.all_values(self.searcher(), facet)?)
    }

    fn values_including(&self, facet: Facet, value: &str) -> Result<SharedValues> {
        let keys = vec![facet.key(value).into()];
        let values = self.executor.facets.values(self.searcher(), facet, keys)?;
        Ok(Arc::new(values))
    }

    fn has_boxes(&self) -> bool {
        self.has_boxes
    }

    /// Each part of the sitemap is a range of `PAGE_SIZE` sequence numbers.
    fn parts(&self) -> usize {
        (self.documents().manifest().next_sequence() as usize).div_ceil(PAGE_SIZE)
    }

    fn ids_in_part(&self, part: usize) -> Result<Vec<String>> {
        let documents = &self.executor.documents;
        let start = part.min(self.parts()) * PAGE_SIZE;
        let sequences = json!({"gte": start, "lt": start + PAGE_SIZE});
        let in_part = range(FIELDS.name(FIELDS.sequence), sequences);
        let request = whole_documents(all_of([with_role(RECORD), in_part]), PAGE_SIZE);
        let id = |hit| Ok(documents.record(documents.store_hit(hit)?)?.id);
        let found = hits(self.searcher().search(&request)?);
        found.iter().map(id).collect()
    }

    fn changes(
        &self,
        query: &Query,
        times: RangeInclusive<u32>,
        cursor: &[u8],
    ) -> Result<Vec<DocAddress>> {
        let documents = &self.executor.documents;
        let records = self.executor.compiler().compile(query, &Plan::EVERYTHING)?;
        let after_cursor = json!({"gt": keyword(cursor)});
        let wanted = all_of([
            any_of([records, with_role(TOMBSTONE)]),
            range(FIELDS.name(FIELDS.code_order), after_cursor),
            changed_in(documents.manifest(), times),
        ]);
        let mut request = whole_documents(wanted, query.size);
        request["sort"] = order(Sort::Code);
        let found = hits(self.searcher().search(&request)?);
        found.iter().map(|hit| documents.store_hit(hit)).collect()
    }
}

/// Matches the documents for which [`Manifest::changed`] lies in `times`.
///
/// A document's field `changed` holds a time, or else 0, which stands for the time when its batch was published. A
/// *batch* is the range of sequence numbers that one build or update wrote.
fn changed_in(manifest: &Manifest, times: RangeInclusive<u32>) -> Value {
    let (mut first, last) = times.into_inner();
    // `restored` is the time of the last rollback, and no document counts as having changed before it. So if it is
    // after `times`, nothing matches. If it is within `times`, every earlier change matches too.
    if manifest.restored > last {
        return any_of([]);
    } else if manifest.restored >= first {
        first = 0;
    }
    // Batches are in order of time, so those that were published in `times` form one range of sequence numbers.
    let end_of_batches_before = |is_before: &dyn Fn(u32) -> bool| {
        let batches = manifest
            .batches
            .iter()
            .take_while(|batch| is_before(batch.published));
        batches.last().map_or(0, |batch| batch.end)
    };
    let sequences = json!({
        "gte": end_of_batches_before(&|published| published < first),
        "lt": end_of_batches_before(&|published| published <= last),
    });
    any_of([
        range(
            FIELDS.name(FIELDS.changed),
            json!({"gte": first.max(1), "lte": last}),
        ),
        all_of([
            term(FIELDS.changed, 0),
            range(FIELDS.name(FIELDS.sequence), sequences),
        ]),
    ])
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;
    use std::time::Duration;

    use lantai_schema::Lang;
    use lantai_schema::formats::Source;

    use super::*;
    use crate::engine::{ClusterSettings, Engine};
    use crate::error::ErrorKind;
    use crate::generations::{Folder, open_live};
    use crate::indexer::{BuildOptions, Observer, rebuild};

    struct Silent;

    impl Observer for Silent {
        fn report(&self, _: &lantai_schema::finding::Report) {}
    }

    /// An engine as if it had been opened on a node that has since hung, and that node. The system accepts connections
    /// on the listener's behalf, and nothing ever answers them.
    fn engine_on_hung_node() -> (Engine, TcpListener) {
        let list = Source::bytes("list", b"id,title\n1,Sea charts".to_vec());
        let folder = tempfile::tempdir().unwrap();
        rebuild(
            &folder.path().into(),
            &[list],
            BuildOptions::default(),
            &Silent,
        )
        .unwrap();
        let live = open_live(&Folder::new(folder.path())).unwrap();
        let node = TcpListener::bind("127.0.0.1:0").unwrap();
        node.set_nonblocking(true).unwrap();
        let url = format!("http://{}/catalogue", node.local_addr().unwrap());
        let cluster = Cluster::new(&url, &ClusterSettings::default()).unwrap();
        let documents = ClusterDocuments::new(&cluster, live.reader.manifest);
        let backend = ClusterBackend {
            executor: ClusterExecutor::new(documents, GenerationFacts::default()),
            publication_id: "".into(),
            has_boxes: false,
        };
        (Engine::new(backend), node)
    }

    /// Counts the connections that were made since the last call.
    fn tries(node: &TcpListener) -> usize {
        node.incoming().map_while(|stream| stream.ok()).count()
    }

    fn soon() -> Instant {
        Instant::now() + Duration::from_millis(200)
    }

    #[test]
    fn no_method_tries_a_hung_node_again_after_the_deadline() {
        let (engine, node) = engine_on_hung_node();
        let everything = Query::default();
        let check = |name: &str, call: &dyn Fn(&Engine) -> Result<()>| {
            let error = call(&engine.clone().until(soon())).unwrap_err();
            // On a busy machine, the deadline may pass before the first try.
            let kinds = [ErrorKind::Unavailable, ErrorKind::Timeout];
            assert!(kinds.contains(error.kind()), "{name}: {error}");
            assert!(tries(&node) <= 1, "{name}");
        };
        check("search", &|engine| engine.search(&everything).map(drop));
        check("export", &|engine| engine.export(&everything).map(drop));
        check("suggest", &|engine| engine.suggest("茶叶", 5).map(drop));
        check("full_record", &|engine| engine.full_record("a").map(drop));
        check("summaries", &|engine| {
            engine.summaries(&["a".into()]).map(drop)
        });
        check("children", &|engine| {
            engine.children("a", Anchor::Around("b"), 5).map(drop)
        });
        check("count", &|engine| {
            engine.count(Facet::Parent, "a").map(drop)
        });
        check("ids_in_part", &|engine| engine.ids_in_part(0).map(drop));
        check("harvest", &|engine| {
            engine.harvest(&everything, 0..=u32::MAX, &[]).map(drop)
        });
        check("harvest_one", &|engine| engine.harvest_one("a").map(drop));
        check("reopen", &|engine| engine.reopen().map(drop));
    }

    #[test]
    fn the_calls_of_one_request_share_its_deadline() {
        let (engine, node) = engine_on_hung_node();
        let engine = engine.until(soon());
        assert!(engine.full_record("a").is_err());
        let error = engine.full_record("b").unwrap_err();
        assert_eq!(*error.kind(), ErrorKind::Timeout);
        assert_eq!(engine.label(Facet::Subject, "茶叶", Lang::Zh), "茶叶");
        assert!(tries(&node) <= 1);
    }

    #[test]
    fn requests_stop_waiting_for_a_list_of_headings_and_start_no_second_listing() {
        let (engine, node) = engine_on_hung_node();
        let request = || engine.clone().until(soon());
        assert!(request().initials(Facet::Subject).is_err());
        assert!(request().headings(Facet::Subject, 'A', 0, 5).is_err());
        assert!(tries(&node) <= 1);
    }
}
