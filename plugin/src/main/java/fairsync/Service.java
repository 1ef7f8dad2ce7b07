package fairsync;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.neo4j.configuration.Config;

/** Calls fairsync's HTTP API. */
record Service(Config config) {
  private static final HttpClient CLIENT = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private static final ObjectMapper JSON = new ObjectMapper().enable(DeserializationFeature.USE_LONG_FOR_INTS);
  private static final TypeReference<Map<String, Object>> OBJECT = new TypeReference<>() {};

  /** Makes any text one segment of a path, or one value of a query. */
  static String escape(Object text) {
    return URLEncoder.encode(text.toString(), StandardCharsets.UTF_8).replace("+", "%20").replace(".", "%2E");
  }

  String url() {
    return config.get(FairsyncSettings.URL).replaceAll("/+$", "");
  }

  Map<String, Object> get(String path) {
    return send(request(path).build());
  }

  Map<String, Object> post(String path, Map<String, Object> body) {
    try {
      return send(request(path).header("Content-Type", "application/json")
          .POST(HttpRequest.BodyPublishers.ofByteArray(JSON.writeValueAsBytes(body))).build());
    } catch (IOException e) {
      throw new FairsyncException("an argument cannot be sent as JSON");
    }
  }

  // Causes are left out of the exceptions, since Neo4j would show the innermost in place of the message.
  private HttpRequest.Builder request(String path) {
    String file = config.get(FairsyncSettings.TOKEN_FILE);
    try {
      HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url() + path));
      return file.isEmpty() ? request : request.header("Authorization", "Bearer " + Files.readString(Path.of(file)).strip());
    } catch (IOException e) {
      throw new FairsyncException("cannot read the file that dbms.fairsync.token_file names");
    } catch (IllegalArgumentException e) {
      throw new FairsyncException("dbms.fairsync.url is no http or https address, or the token has more than one line");
    }
  }

  private Map<String, Object> send(HttpRequest request) {
    Duration timeout = config.get(FairsyncSettings.TIMEOUT);
    CompletableFuture<HttpResponse<byte[]>> call = CLIENT.sendAsync(request, HttpResponse.BodyHandlers.ofByteArray());
    try {
      HttpResponse<byte[]> response = call.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
      Map<String, Object> answer = JSON.readValue(response.body(), OBJECT);
      return switch (response.statusCode()) {
        case 200 -> answer;
        case 401 -> throw new FairsyncException("the service refused the token; check dbms.fairsync.token_file in neo4j.conf");
        default -> throw new FairsyncException(String.valueOf(answer.get("error")));
      };
    } catch (TimeoutException e) {
      throw new FairsyncException("the service did not answer within " + timeout.toMillis() + " ms; see dbms.fairsync.timeout in neo4j.conf");
    } catch (ExecutionException e) {
      throw new FairsyncException("cannot reach the service at " + url() + " (" + e.getCause().getClass().getSimpleName()
          + "); start fairsync run, or check dbms.fairsync.url in neo4j.conf");
    } catch (IOException e) {
      throw new FairsyncException("what answers at " + url() + " is not fairsync");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FairsyncException("the call was interrupted");
    } finally {
      call.cancel(true);
    }
  }
}
