package fairsync;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.neo4j.configuration.Config;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.kernel.internal.GraphDatabaseAPI;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The fairsync.* procedures. They only read, and hold no algorithm. */
public final class Procedures {
  @Context public GraphDatabaseService db;
  @Context public Transaction tx;

  @Procedure(name = "fairsync.status", mode = Mode.READ)
  @Description("How far the running fairsync has got.")
  public Stream<Rows.Status> status() {
    Map<String, Object> report = service().get("/v1/report");
    Map<String, Object> graph = map(report.get("graph"));
    Map<String, Object> stream = map(report.get("stream"));
    return Stream.of(new Rows.Status(service().url(), (Boolean) stream.get("caught_up"), (Long) graph.get("nodes"), (Long) graph.get("edges"),
        (Long) stream.get("applied"), (Long) stream.get("rejected"), (Long) stream.get("lag")));
  }

  @Procedure(name = "fairsync.report", mode = Mode.READ)
  @Description("Each metric's present figure for each group.")
  public Stream<Rows.Figure> report() {
    return rows(service().get("/v1/report"), "figures").map(f -> new Rows.Figure(
        (String) f.get("metric"), (String) f.get("group"), real(f, "value"), real(f, "error"), real(f, "fair"), real(f, "age")));
  }

  @Procedure(name = "fairsync.node", mode = Mode.READ)
  @Description("One node's present scores.")
  public Stream<Rows.Scores> node(@Name("node") Node node) {
    Map<String, Object> answer = service().get(path(node));
    Map<String, Object> scores = map(answer.get("scores"));
    scores.replaceAll((name, value) -> real(scores, name));
    return Stream.of(new Rows.Scores(node, real(scores, "pagerank"), real(scores, "betweenness"), real(scores, "resistance"), scores, real(answer, "age")));
  }

  @Procedure(name = "fairsync.recommend", mode = Mode.READ)
  @Description("Plausible links for one person, best first. Options: goal, limit, fairness.")
  public Stream<Rows.Suggestion> recommend(@Name("node") Node node, @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
    String query = checked("option", options, "goal", "limit", "fairness").entrySet().stream()
        .map(option -> option.getKey() + "=" + Service.escape(option.getValue())).collect(Collectors.joining("&"));
    Nodes nodes = nodes();
    return rows(service().get(path(node) + "/recommendations?" + query), "recommendations")
        .map(r -> new Rows.Suggestion(node, nodes.find((String) r.get("target")), (Long) r.get("rank"), real(r, "score"), real(r, "relevance"),
            real(r, "gain"), (String) r.get("reason")))
        .filter(row -> row.target() != null);
  }

  @Procedure(name = "fairsync.rerank", mode = Mode.READ)
  @Description("Reorders candidates, each a map {node, score} or, best first, a bare node. Options: goal, fairness.")
  public Stream<Rows.Ranked> rerank(@Name("node") Node node, @Name("candidates") List<Object> candidates,
      @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
    Nodes nodes = nodes();
    Map<String, Node> byId = new HashMap<>();
    List<Object> given = new ArrayList<>();
    for (Object candidate : candidates == null ? List.of() : candidates) {
      Map<String, Object> fields = candidate instanceof Map ? checked("field", map(candidate), "node", "score") : new HashMap<>();
      Object other = fields.getOrDefault("node", candidate);
      String id = nodes.id("candidate " + (given.size() + 1), other);
      byId.put(id, (Node) other);
      given.add(Map.of("id", id, "score", fields.getOrDefault("score", candidates.size() - given.size())));
    }
    Map<String, Object> body = checked("option", options, "goal", "fairness");
    body.put("source", nodes.id("the first argument", node));
    body.put("candidates", given);
    List<Rows.Ranked> ranked = new ArrayList<>();
    rows(service().post("/v1/rerank", body), "candidates").forEachOrdered(c ->
        ranked.add(new Rows.Ranked(byId.get((String) c.get("id")), ranked.size() + 1L, real(c, "score"), real(c, "gain"), real(c, "blend"))));
    return ranked.stream();
  }

  @Procedure(name = "fairsync.whatIf", mode = Mode.READ)
  @Description("The effect of some edits, each a map {source, target} with perhaps action, replaces and weight. Options: goal.")
  public Stream<Rows.Effect> whatIf(@Name("edits") List<Object> edits, @Name(value = "options", defaultValue = "{}") Map<String, Object> options) {
    Nodes nodes = nodes();
    List<Object> given = new ArrayList<>();
    for (Object edit : edits == null ? List.of() : edits) {
      Map<String, Object> fields = checked("field", map(edit), "action", "source", "target", "replaces", "weight");
      for (String end : List.of("source", "target", "replaces")) {
        fields.computeIfPresent(end, (name, value) -> nodes.id(name + " of edit " + (given.size() + 1), value));
      }
      given.add(fields);
    }
    Map<String, Object> body = checked("option", options, "goal");
    body.put("edits", given);
    Map<String, Object> effect = service().post("/v1/what-if", body);
    return Stream.of(new Rows.Effect(real(effect, "before"), real(effect, "after"), real(effect, "error"), real(effect, "gain")));
  }

  private Config config() {
    return ((GraphDatabaseAPI) db).getDependencyResolver().resolveDependency(Config.class);
  }

  private Service service() {
    return new Service(config());
  }

  private Nodes nodes() {
    return new Nodes(tx, config());
  }

  private String path(Node node) {
    return "/v1/nodes/" + Service.escape(nodes().id("the first argument", node));
  }

  /** Returns a copy without nulls, unless a name is unknown. */
  private static Map<String, Object> checked(String what, Map<String, Object> given, String... names) {
    Map<String, Object> copy = given == null ? new HashMap<>() : new HashMap<>(given);
    for (String name : copy.keySet()) {
      if (!List.of(names).contains(name)) {
        throw new FairsyncException("there is no " + what + " '" + name + "'; choose from " + String.join(", ", names));
      }
    }
    copy.values().removeIf(value -> value == null);
    return copy;
  }

  private static Map<String, Object> map(Object value) {
    if (!(value instanceof Map<?, ?> entries)) {
      throw new FairsyncException("a map was expected, such as {source: a, target: b}");
    }
    Map<String, Object> copy = new HashMap<>();
    entries.forEach((name, entry) -> copy.put(name.toString(), entry));
    return copy;
  }

  private static Stream<Map<String, Object>> rows(Map<String, Object> answer, String name) {
    return ((List<?>) answer.get(name)).stream().map(Procedures::map);
  }

  private static Double real(Map<String, Object> fields, String name) {
    return fields.get(name) instanceof Number number ? number.doubleValue() : null;
  }
}
