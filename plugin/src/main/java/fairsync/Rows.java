package fairsync;

import java.util.Map;
import org.neo4j.graphdb.Node;

/** What the procedures yield. Neo4j names each column for its field. */
public final class Rows {
  private Rows() {}

  /** The service and its stream. lag is null if it is unknown. */
  public record Status(String url, Boolean caughtUp, Long nodes, Long edges, Long events, Long rejected, Long lag) {}

  /** One metric, for a group or for the whole graph. */
  public record Figure(String metric, String group, Double value, Double error, Double fair, Double age) {}

  /** One node's scores. */
  public record Scores(Node node, Double pagerank, Double betweenness, Double resistance, Map<String, Object> scores, Double age) {}

  /** A link for one person. */
  public record Suggestion(Node source, Node target, Long rank, Double score, Double relevance, Double gain, String reason) {}

  /** A candidate in its new place. */
  public record Ranked(Node node, Long rank, Double score, Double gain, Double blend) {}

  /** A goal's figure without and with some edits. */
  public record Effect(Double before, Double after, Double error, Double gain) {}
}
