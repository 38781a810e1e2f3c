import com.sun.net.httpserver.HttpServer;
import java.io.*;
import java.net.*;
import java.nio.charset.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.lucene.analysis.*;
import org.apache.lucene.analysis.cjk.*;
import org.apache.lucene.analysis.standard.StandardTokenizer;
import org.apache.lucene.document.*;
import org.apache.lucene.index.*;
import org.apache.lucene.search.*;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.BytesRef;

/**
 * The Lucene peer, against which compare.py measures Lantai. It indexes a dump from make_dump.py, and serves a
 * small part of Lantai's search API. It is bare Lucene, set up as library catalogues set it up for Chinese (unigrams
 * and bigrams with positions). It does less than Solr or Elasticsearch would, so they can only be slower.
 * Never weaken it; if you find a fair way to make it faster, do.
 *
 * <p>usage: index DUMP DIR | serve DIR PORT | bulk DUMP FILE
 */
public class LucenePeer {
  static final Charset GB18030 = Charset.forName("GB18030");
  static final int CORES = Runtime.getRuntime().availableProcessors();
  static final int TOP = 20;
  static final String[] TEXT = {"title", "subject", "creator", "note"};
  static final float[] BOOST = {4, 2, 2, 1};
  static final String[] FACETS = {"level", "period", "class", "subject_facet", "creator_facet"};
  static final Set<String> INDEXED_TAGS = Set.of("001", "096", "100", "123", "200", "330", "606", "690", "694", "711");
  /** The classification scheme that each subfield code of field 694 stands for. */
  static final Map<Character, String> ARCHIVE_SCHEMES = Map.of('a', "cac:", 'c', "cac-roc:", 'd', "cac-qing:");

  public static void main(String[] args) throws Exception {
    if (args[0].equals("index")) index(Path.of(args[1]), Path.of(args[2]));
    else if (args[0].equals("bulk")) bulk(Path.of(args[1]), Path.of(args[2]));
    else serve(Path.of(args[1]), Integer.parseInt(args[2]));
  }

  // Reading the dump

  static synchronized byte[] next(InputStream in) throws IOException {
    byte[] length = in.readNBytes(5);
    if (length.length < 5) return null;
    byte[] record = Arrays.copyOf(length, digits(length, 0, 5));
    in.readNBytes(record, 5, record.length - 5);
    return record;
  }

  static int digits(byte[] bytes, int at, int length) {
    int value = 0;
    for (int i = at; i < at + length; i++) value = value * 10 + bytes[i] - '0';
    return value;
  }

  /**
   * Decodes the fields with the wanted tags, or all fields if that set is null. Each becomes an array of its tag and
   * then its subfields, each of which starts with its code.
   */
  static List<String[]> fields(byte[] record, Set<String> wanted) {
    List<String[]> fields = new ArrayList<>();
    int base = digits(record, 12, 5);
    for (int at = 24; at < base - 1; at += 12) {
      String tag = new String(record, at, 3, StandardCharsets.US_ASCII);
      if (wanted != null && !wanted.contains(tag)) continue;
      String text = new String(record, base + digits(record, at + 7, 5), digits(record, at + 3, 4) - 1, GB18030);
      String[] parts = tag.startsWith("00") ? new String[] {tag, "a" + text} : text.split("\u001f");
      parts[0] = tag;
      fields.add(parts);
    }
    return fields;
  }

  /** The whole record: each field as its tag, then its subfields. */
  static String json(byte[] record) {
    var json = new StringBuilder("[");
    for (String[] field : fields(record, null)) {
      json.append(json.length() > 1 ? ",[" : "[");
      for (int i = 0; i < field.length; i++) json.append(i > 0 ? "," : "").append(quoted(field[i]));
      json.append(']');
    }
    return json.append(']').toString();
  }

  static double degrees(String subfield) {
    return Integer.parseInt(subfield.substring(2, 5)) + Integer.parseInt(subfield.substring(5, 7)) / 60.0;
  }

  // Indexing

  static Analyzer analyzer() {
    return new Analyzer() {
      @Override
      protected TokenStreamComponents createComponents(String field) {
        Tokenizer source = new StandardTokenizer();
        TokenStream folded = new LowerCaseFilter(new CJKWidthFilter(source));
        return new TokenStreamComponents(source, new CJKBigramFilter(folded, CJKBigramFilter.HAN, true));
      }

      @Override
      public int getPositionIncrementGap(String field) {
        return 10;
      }
    };
  }

  static void keyword(Document doc, String name, String value) {
    doc.add(new StringField(name, value, Field.Store.NO));
  }

  static void facet(Document doc, String name, String value) {
    keyword(doc, name, value);
    doc.add(new SortedSetDocValuesField(name, new BytesRef(value)));
  }

  /** Indexes every subfield as text, except $2, which names a thesaurus. */
  static void text(Document doc, String name, String[] field) {
    for (int i = 1; i < field.length; i++) {
      if (field[i].charAt(0) != '2') doc.add(new TextField(name, field[i].substring(1), Field.Store.NO));
    }
  }

  static void date(Document doc, int year, boolean isMap) {
    doc.add(new IntPoint("year", year));
    doc.add(new NumericDocValuesField("year", year));
    facet(doc, "period", year < 1912 ? "ming-qing" : year < 1950 ? "republic" : "prc");
    // A map has only a year and no period code, so a map of 1949 is in two periods. The second is indexed for the
    // filter but not for the facet, because a column with one value for each record is faster to count.
    if (isMap && year == 1949) keyword(doc, "period", "prc");
  }

  static Document document(byte[] record) {
    Document doc = new Document();
    doc.add(new StoredField("raw", record));
    facet(doc, "level", String.valueOf((char) record[7]));
    for (String[] field : fields(record, INDEXED_TAGS)) {
      String first = field[1].substring(1);
      switch (field[0]) {
        case "001", "096" -> keyword(doc, "id", first);
        case "100" -> date(doc, Integer.parseInt(first.substring(9, 13)), record[6] == 'e');
        case "123" -> {
          double[] southWest = {degrees(field[3]), degrees(field[6])};
          double[] northEast = {degrees(field[4]), degrees(field[5])};
          doc.add(new DoubleRange("box", southWest, northEast));
        }
        case "200" -> doc.add(new TextField("title", first, Field.Store.NO));
        case "330" -> text(doc, "note", field);
        case "606" -> {
          facet(doc, "subject_facet", first);
          text(doc, "subject", field);
        }
        case "690", "694" -> {
          keyword(doc, "code", (field[0].equals("690") ? "clc:" : ARCHIVE_SCHEMES.get(field[1].charAt(0))) + first);
          facet(doc, "class", first.substring(0, 1));
        }
        case "711" -> {
          facet(doc, "creator_facet", first);
          text(doc, "creator", field);
        }
        default -> throw new IllegalStateException(field[0]);
      }
    }
    return doc;
  }

  static void index(Path dump, Path dir) throws Exception {
    var config = new IndexWriterConfig(analyzer())
        .setOpenMode(IndexWriterConfig.OpenMode.CREATE)
        .setRAMBufferSizeMB(512)
        .setUseCompoundFile(false);
    var pool = Executors.newFixedThreadPool(CORES);
    try (var writer = new IndexWriter(FSDirectory.open(dir), config);
        var in = new BufferedInputStream(new FileInputStream(dump.toFile()), 1 << 20)) {
      Callable<Void> work = () -> {
        for (byte[] record; (record = next(in)) != null; ) writer.addDocument(document(record));
        return null;
      };
      for (var done : pool.invokeAll(Collections.nCopies(CORES, work))) done.get();
      // Closing would write the last buffers one after another; this writes them on every core.
      Callable<Boolean> flush = writer::flushNextBuffer;
      for (var done : pool.invokeAll(Collections.nCopies(CORES, flush))) done.get();
    } finally {
      pool.shutdown();
    }
  }

  /** Writes the same documents for OpenSearch's bulk API, so that the two peers cannot read a dump differently. */
  static void bulk(Path dump, Path file) throws IOException {
    try (var in = new BufferedInputStream(new FileInputStream(dump.toFile()), 1 << 20);
        var out = Files.newBufferedWriter(file)) {
      for (byte[] record; (record = next(in)) != null; ) {
        Map<String, List<String>> members = new TreeMap<>();
        for (IndexableField field : document(record)) {
          if (field instanceof DoubleRange box) {
            members.put("longitudes", List.of("{\"gte\":" + box.getMin(0) + ",\"lte\":" + box.getMax(0) + "}"));
            members.put("latitudes", List.of("{\"gte\":" + box.getMin(1) + ",\"lte\":" + box.getMax(1) + "}"));
          } else if (field instanceof NumericDocValuesField) {
            members.put(field.name(), List.of(field.numericValue().toString()));
          } else if (field instanceof StringField || field instanceof TextField) {
            members.computeIfAbsent(field.name(), name -> new ArrayList<>()).add(quoted(field.stringValue()));
          }
        }
        out.write("{\"index\":{}}\n{");
        for (var member : members.entrySet()) out.write(quoted(member.getKey()) + ":" + member.getValue() + ",");
        out.write("\"record\":" + json(record) + "}\n");
      }
    }
  }

  // Searching

  /** A query for a word that stands unbroken in any of the text fields. */
  static Query word(String word) {
    List<Query> anywhere = new ArrayList<>();
    for (int f = 0; f < TEXT.length; f++) {
      var phrase = new PhraseQuery.Builder();
      for (int i = 0; i < Math.max(1, word.length() - 1); i++) {
        phrase.add(new Term(TEXT[f], word.substring(i, Math.min(i + 2, word.length()))), i);
      }
      anywhere.add(new BoostQuery(phrase.build(), BOOST[f]));
    }
    return new DisjunctionMaxQuery(anywhere, 0.1f);
  }

  static Query query(Map<String, String> params) {
    var all = new BooleanQuery.Builder();
    for (String word : params.getOrDefault("q", "").replace("\"", "").split(" ")) {
      if (!word.isEmpty()) all.add(word(word), BooleanClause.Occur.MUST);
    }
    var filter = BooleanClause.Occur.FILTER;
    if (params.containsKey("period")) all.add(new TermQuery(new Term("period", params.get("period"))), filter);
    if (params.containsKey("class")) all.add(new PrefixQuery(new Term("code", params.get("class"))), filter);
    if (params.containsKey("from")) {
      int from = Integer.parseInt(params.get("from"));
      int to = Integer.parseInt(params.get("to"));
      // Beside a rare word, looking up each hit's year is cheaper than listing the whole range.
      Query byColumn = NumericDocValuesField.newSlowRangeQuery("year", from, to);
      all.add(new IndexOrDocValuesQuery(IntPoint.newRangeQuery("year", from, to), byColumn), filter);
    }
    if (params.containsKey("bbox")) {
      double[] b = Arrays.stream(params.get("bbox").split(",")).mapToDouble(Double::parseDouble).toArray();
      all.add(DoubleRange.newIntersectsQuery("box", new double[] {b[0], b[1]}, new double[] {b[2], b[3]}), filter);
    }
    BooleanQuery query = all.build();
    return query.clauses().isEmpty() ? MatchAllDocsQuery.INSTANCE : query;
  }

  /** Counts years, and facet values by each segment's own ordinals, which spares a mapping for every hit. */
  static class Counts extends SimpleCollector {
    final Map<Integer, int[][]> bySegment = new HashMap<>();
    final int[] years = new int[3000];
    final SortedSetDocValues[] values = new SortedSetDocValues[FACETS.length];
    /** Null where a record may have several values. */
    final SortedDocValues[] single = new SortedDocValues[FACETS.length];
    int[][] counts;
    NumericDocValues year;

    @Override
    protected void doSetNextReader(LeafReaderContext leaf) throws IOException {
      counts = new int[FACETS.length][];
      bySegment.put(leaf.ord, counts);
      for (int f = 0; f < FACETS.length; f++) {
        values[f] = DocValues.getSortedSet(leaf.reader(), FACETS[f]);
        single[f] = DocValues.unwrapSingleton(values[f]);
        counts[f] = new int[(int) values[f].getValueCount()];
      }
      year = DocValues.getNumeric(leaf.reader(), "year");
    }

    @Override
    public void collect(int doc) throws IOException {
      for (int f = 0; f < FACETS.length; f++) {
        if (single[f] != null) {
          if (single[f].advanceExact(doc)) counts[f][single[f].ordValue()]++;
        } else if (values[f].advanceExact(doc)) {
          for (int left = values[f].docValueCount(); left > 0; left--) counts[f][(int) values[f].nextOrd()]++;
        }
      }
      if (year.advanceExact(doc)) years[(int) year.longValue()]++;
    }

    @Override
    public ScoreMode scoreMode() {
      return ScoreMode.COMPLETE_NO_SCORES;
    }
  }

  /** One search's collectors: a pair for each thread that takes part. */
  static class Search implements CollectorManager<Collector, TopDocs> {
    final List<TopScoreDocCollector> tops = new ArrayList<>();
    final List<Counts> counts = new ArrayList<>();

    @Override
    public Collector newCollector() {
      var top = new TopScoreDocCollectorManager(TOP, Integer.MAX_VALUE).newCollector();
      var count = new Counts();
      tops.add(top);
      counts.add(count);
      return MultiCollector.wrap(top, count);
    }

    @Override
    public TopDocs reduce(Collection<Collector> collectors) {
      return TopDocs.merge(TOP, tops.stream().map(top -> top.topDocs()).toArray(TopDocs[]::new));
    }

    int[] tally(int facet, OrdinalMap map) {
      int[] tally = new int[(int) map.getValueCount()];
      for (Counts part : counts) {
        part.bySegment.forEach((segment, all) -> {
          var global = map.getGlobalOrds(segment);
          int[] local = all[facet];
          for (int ord = 0; ord < local.length; ord++) {
            if (local[ord] > 0) tally[(int) global.get(ord)] += local[ord];
          }
        });
      }
      return tally;
    }

    int[] histogram(int from, int to) {
      int[] years = new int[to - from];
      for (Counts part : counts) {
        for (int year = from; year < to; year++) years[year - from] += part.years[year];
      }
      return years;
    }
  }

  static class Catalogue {
    final IndexReader reader;
    final IndexSearcher serial;
    final IndexSearcher parallel;
    final OrdinalMap[] maps = new OrdinalMap[FACETS.length];
    final AtomicInteger searching = new AtomicInteger();

    Catalogue(Path dir) throws IOException {
      reader = DirectoryReader.open(FSDirectory.open(dir));
      serial = new IndexSearcher(reader);
      // Lucene's own slices leave an index under 250,000 records on one thread, where handing over costs too much.
      // The caller's thread takes part, so the pool needs one fewer.
      parallel = new IndexSearcher(reader, Executors.newFixedThreadPool(Math.max(1, CORES - 1)));
      for (int f = 0; f < maps.length; f++) {
        var leaves = new SortedSetDocValues[reader.leaves().size()];
        for (var leaf : reader.leaves()) leaves[leaf.ord] = DocValues.getSortedSet(leaf.reader(), FACETS[f]);
        maps[f] = OrdinalMap.build(null, leaves, 0.5f);
      }
    }

    String answer(Map<String, String> params) throws IOException {
      // A search spreads over the cores only when no other wants them.
      var searcher = searching.getAndIncrement() == 0 ? parallel : serial;
      try {
        var search = new Search();
        TopDocs top = searcher.search(query(params), search);
        var facets = new StringJoiner(",");
        for (int f = 0; f < maps.length; f++) {
          facets.add(quoted(FACETS[f]) + ":[" + commonest(f, search.tally(f, maps[f])) + "]");
        }
        return "{\"total\":" + top.totalHits.value() + ",\"hits\":[" + hits(top) + "],\"facets\":{" + facets
            + "},\"years\":" + Arrays.toString(search.histogram(1680, 2030)) + "}";
      } finally {
        searching.decrementAndGet();
      }
    }

    String hits(TopDocs top) throws IOException {
      var hits = new StringJoiner(",");
      StoredFields stored = reader.storedFields();
      for (ScoreDoc hit : top.scoreDocs) {
        hits.add(json(BytesRef.deepCopyOf(stored.document(hit.doc).getBinaryValue("raw")).bytes));
      }
      return hits.toString();
    }

    String commonest(int facet, int[] tally) throws IOException {
      var best = new PriorityQueue<Integer>(Comparator.comparingInt(ord -> tally[ord]));
      for (int ord = 0, floor = 0; ord < tally.length; ord++) {
        if (tally[ord] <= floor) continue;
        best.add(ord);
        if (best.size() > TOP) best.poll();
        if (best.size() == TOP) floor = tally[best.peek()];
      }
      var rows = new StringJoiner(",");
      var columns = new SortedSetDocValues[reader.leaves().size()];
      for (int ord : best) {
        int segment = maps[facet].getFirstSegmentNumber(ord);
        if (columns[segment] == null) {
          columns[segment] = DocValues.getSortedSet(reader.leaves().get(segment).reader(), FACETS[facet]);
        }
        String value = columns[segment].lookupOrd(maps[facet].getFirstSegmentOrd(ord)).utf8ToString();
        rows.add("[" + quoted(value) + "," + tally[ord] + "]");
      }
      return rows.toString();
    }
  }

  // Serving

  static String quoted(String text) {
    return "\"" + text.replace("\\", "\\\\").replace("\"", "\\\"") + "\"";
  }

  static Map<String, String> parameters(URI uri) {
    Map<String, String> params = new HashMap<>();
    for (String pair : Objects.toString(uri.getRawQuery(), "").split("&")) {
      String[] parts = pair.split("=", 2);
      if (parts.length == 2) params.put(parts[0], URLDecoder.decode(parts[1], StandardCharsets.UTF_8));
    }
    return params;
  }

  static void serve(Path dir, int port) throws IOException {
    var catalogue = new Catalogue(dir);
    System.setProperty("sun.net.httpserver.nodelay", "true");
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 64);
    server.setExecutor(Executors.newFixedThreadPool(CORES));
    server.createContext("/api/search", exchange -> {
      byte[] body = catalogue.answer(parameters(exchange.getRequestURI())).getBytes(StandardCharsets.UTF_8);
      exchange.sendResponseHeaders(200, body.length);
      try (var out = exchange.getResponseBody()) {
        out.write(body);
      }
    });
    server.start();
  }
}
