package fairsync;

import java.util.List;
import org.neo4j.configuration.Config;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Transaction;

/** Goes between nodes and the ids that the service knows them by. */
record Nodes(Transaction tx, Label label, String property) {
  Nodes(Transaction tx, Config config) {
    this(tx, Label.label(config.get(FairsyncSettings.LABEL)), config.get(FairsyncSettings.ID_PROPERTY));
  }

  String id(String what, Object value) {
    if (!(value instanceof Node node) || !node.hasLabel(label)) {
      throw new FairsyncException(what + " must be a node labelled " + label.name());
    }
    Object id = node.getProperty(property, null);
    if (id instanceof Number number && number.doubleValue() == Math.rint(number.doubleValue())) {
      return Long.toString(number.longValue());
    } else if (id instanceof String text && !text.isEmpty()) {
      return text;
    }
    throw new FairsyncException(what + " has no string or integer in its property " + property);
  }

  /** Returns null for a node that the service has and this database lacks. */
  Node find(String id) {
    for (Object spelling : spellings(id)) {
      try (ResourceIterator<Node> found = tx.findNodes(label, property, spelling)) {
        if (found.hasNext()) {
          return found.next();
        }
      }
    }
    return null;
  }

  private static List<Object> spellings(String id) {
    try {
      long number = Long.parseLong(id);
      return Long.toString(number).equals(id) ? List.of(id, number) : List.of(id);
    } catch (NumberFormatException e) {
      return List.of(id);
    }
  }
}
