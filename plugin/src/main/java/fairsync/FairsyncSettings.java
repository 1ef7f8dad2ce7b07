package fairsync;

import static org.neo4j.configuration.SettingImpl.newBuilder;
import static org.neo4j.configuration.SettingValueParsers.DURATION;
import static org.neo4j.configuration.SettingValueParsers.STRING;

import java.time.Duration;
import org.neo4j.configuration.Description;
import org.neo4j.configuration.SettingsDeclaration;
import org.neo4j.graphdb.config.Setting;

/** The keys of neo4j.conf. The token is in a file, since any user can list a setting's value. */
public final class FairsyncSettings implements SettingsDeclaration {
  @Description("The address of the running fairsync.")
  public static final Setting<String> URL = newBuilder("dbms.fairsync.url", STRING, "http://127.0.0.1:8642").build();

  @Description("A file with its bearer token, if it has one.")
  public static final Setting<String> TOKEN_FILE = newBuilder("dbms.fairsync.token_file", STRING, "").build();

  @Description("How long a call may take.")
  public static final Setting<Duration> TIMEOUT = newBuilder("dbms.fairsync.timeout", DURATION, Duration.ofSeconds(30)).build();

  @Description("The label of the graph's nodes.")
  public static final Setting<String> LABEL = newBuilder("dbms.fairsync.label", STRING, "Person").build();

  @Description("The property that identifies them.")
  public static final Setting<String> ID_PROPERTY = newBuilder("dbms.fairsync.id_property", STRING, "id").build();
}
