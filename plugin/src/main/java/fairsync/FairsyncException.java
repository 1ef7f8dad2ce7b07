package fairsync;

/** Its message is what an analyst sees. */
final class FairsyncException extends RuntimeException {
  private static final long serialVersionUID = 1;

  FairsyncException(String message) {
    super(message);
  }
}
