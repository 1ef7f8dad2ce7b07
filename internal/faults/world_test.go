//go:build faults

package faults

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	toxiproxy "github.com/Shopify/toxiproxy/v2"
	"github.com/rs/zerolog"

	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// Instances reach both servers through proxies.
const (
	neo4jServer, neo4jProxy = "127.0.0.1:27687", "127.0.0.1:27688"
	kafkaServer, kafkaProxy = "127.0.0.1:28092", "127.0.0.1:28192"
)

type world struct {
	*model
	t       *testing.T
	dir     string
	db      *servicetest.Neo4j
	kafka   *servicetest.Kafka
	client  *kafka.Client
	proxies [2]*toxiproxy.Proxy
	topic   string
	feed    string
}

func (w *world) command(name string, arguments ...string) string {
	w.t.Helper()
	output, err := exec.Command(name, arguments...).CombinedOutput()
	if err != nil {
		w.t.Fatalf("%s %v: %v\n%s", name, arguments, err, output)
	}
	return string(output)
}

func (w *world) services(arguments ...string) string {
	return w.command("../../scripts/services", arguments...)
}
func (w *world) path(name string) string { return filepath.Join(w.dir, name) }

func newWorld(t *testing.T, people int) *world {
	w := &world{model: newModel(people, *seed), t: t, dir: t.TempDir()}
	for _, setting := range []string{"HOME=" + w.dir, "BOLT_PORT=27687", "HTTP_PORT=27474", "KAFKA_PORT=28092", "CONTROLLER_PORT=28093", "SECURE_PORT=28094", "ADVERTISED_PORT=28192"} {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv("SERVICES_"+name, value)
	}
	server := toxiproxy.NewServer(toxiproxy.NewMetricsContainer(nil), zerolog.Nop())
	w.proxies = [2]*toxiproxy.Proxy{toxiproxy.NewProxy(server, "Neo4j", neo4jProxy, neo4jServer), toxiproxy.NewProxy(server, "Kafka", kafkaProxy, kafkaServer)}
	for _, proxy := range w.proxies {
		w.must(proxy.Start())
		t.Cleanup(proxy.Stop)
	}
	t.Cleanup(func() { w.services("down") })
	w.services("up")
	for _, word := range strings.Fields(w.services("env") + " TEST_SERVICES=1") {
		if name, value, ok := strings.Cut(word, "="); ok {
			t.Setenv(name, value)
		}
	}
	w.db, w.kafka = servicetest.OpenNeo4j(t), servicetest.OpenKafka(t)
	w.topic, w.feed = w.kafka.Topic(4), w.kafka.Topic(1)
	var err error
	w.client, err = kafka.Connect(t.Context(), kafka.Config{Brokers: []string{kafkaProxy}}, servicetest.Quiet)
	w.must(err)
	nodes, edges := []byte("id,group\n"), []byte("source,target\n")
	for id, group := range w.groups {
		nodes = fmt.Appendf(nodes, "%s,%s\n", id, group)
	}
	for _, p := range w.list {
		edges = fmt.Appendf(edges, "%s,%s\n", p[0], p[1])
	}
	w.must(os.WriteFile(w.path("nodes.csv"), nodes, 0o600))
	w.must(os.WriteFile(w.path("edges.csv"), edges, 0o600))
	w.command("go", "build", "-o", w.path("fairsync"), "../../cmd/fairsync")
	w.command(w.path("fairsync"), "import", "--edges", w.path("edges.csv"), "--nodes", w.path("nodes.csv"))
	return w
}

func (w *world) must(err error) {
	if w.t.Helper(); err != nil {
		w.t.Fatal(err)
	}
}

// send outlasts any fault. A batch that is sent again comes whole and in order, so it ends the same.
func (w *world) send(ctx context.Context, count int) {
	records := make([]kafka.Record, count)
	for i := range records {
		records[i] = w.next()
	}
	_ = retry.Policy{Log: servicetest.Quiet}.Do(ctx, "send", func() error { return w.client.Send(ctx, w.topic, records) })
}

// An instance is restarted whenever it is found dead, as a supervisor would.
type instance struct {
	*world
	name, address string
	flags         []string
	cmd           *exec.Cmd
	ended         chan struct{}
}

func (w *world) instance(name string, port int, flags ...string) *instance {
	i := &instance{world: w, name: name, address: fmt.Sprint("127.0.0.1:", port)}
	i.flags = append([]string{"run", "--kafka-brokers", kafkaProxy, "--kafka-topic", w.topic, "--listen", i.address, "--kafka-group", name, "--target", "1"}, flags...)
	i.revive()
	w.t.Cleanup(func() {
		if i.kill(); w.t.Failed() {
			log := i.log()
			w.t.Logf("%s:\n%s", name, log[max(len(log)-4000, 0):])
		}
	})
	return i
}

func (i *instance) log() string {
	text, _ := os.ReadFile(i.path(i.name + ".log"))
	return string(text)
}

func (i *instance) alive() bool {
	select {
	case <-i.ended:
		return false
	default:
		return i.cmd != nil
	}
}

func (i *instance) revive() {
	if i.alive() {
		return
	}
	log, err := os.OpenFile(i.path(i.name+".log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	i.must(err)
	cmd, ended := exec.Command(i.path("fairsync"), i.flags...), make(chan struct{})
	cmd.Dir, cmd.Stderr = i.dir, log
	i.must(cmd.Start())
	i.cmd, i.ended = cmd, ended
	go func() {
		_, _ = cmd.Wait(), log.Close()
		close(ended)
	}()
}

func (i *instance) kill() {
	_ = i.cmd.Process.Kill()
	<-i.ended
}

func (i *instance) get(path string) []byte {
	response, err := (&http.Client{Timeout: 10 * time.Second}).Get("http://" + i.address + path)
	if err != nil {
		return nil
	}
	defer func() { _ = response.Body.Close() }()
	text, _ := io.ReadAll(response.Body)
	return text
}

// taken counts the records that the instance has read, whatever became of them.
func (i *instance) taken() int64 {
	var report struct{ Stream counts }
	_ = json.Unmarshal(i.get("/v1/report"), &report)
	return report.Stream.total()
}

type counts struct{ Applied, Rejected, Stale int64 }

func (c counts) total() int64 { return c.Applied + c.Rejected + c.Stale }

func (w *world) await(what string, holds func() bool) {
	w.t.Helper()
	began := time.Now()
	for ; !holds(); time.Sleep(200 * time.Millisecond) {
		if time.Since(began) > 5*time.Minute {
			w.t.Fatalf("gave up waiting until %s", what)
		}
	}
}
