package kafka

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/segmentio/kafka-go"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/servicetest"
)

func TestTLSAndEachMechanism(t *testing.T) {
	t.Parallel()
	k, home := servicetest.OpenKafka(t), filepath.Join(os.Getenv("TEST_SERVICES_HOME"), "kafka")
	password, _ := os.ReadFile(filepath.Join(home, "password"))
	sound := Config{Brokers: []string{os.Getenv("TEST_SECURE_BROKERS")}, CAFile: filepath.Join(home, "ca.pem"), User: "fairsync", Password: string(password)}
	for _, sound.SASL = range []string{"plain", "scram-sha-256", "SCRAM-SHA-512"} {
		client, err := Connect(t.Context(), sound, servicetest.Quiet)
		if err != nil {
			t.Fatal(err)
		}
		topic, c := k.Topic(1), &collector{}
		servicetest.Eventually(t, "the topic takes a record", func() bool { return client.Send(t.Context(), topic, []Record{{Value: node("a")}}) == nil })
		if err := c.read(t.Context(), client, []string{topic}, false); err != nil || c.seen() != "a" {
			t.Errorf("%s: got %q, %v", sound.SASL, c.seen(), err)
		}
		client.Close()
	}
	for want, spoil := range map[string]func(*Config){
		"refused the password": func(c *Config) { c.Password = "hunter2" },
		"unknown authority":    func(c *Config) { c.CAFile, c.TLS = "", true },
		"check --kafka-tls":    func(c *Config) { c.CAFile = "" },
		"and --kafka-sasl":     func(c *Config) { c.SASL, c.User = "", "" },
	} {
		config := sound
		spoil(&config)
		if _, err := Connect(t.Context(), config, servicetest.Quiet); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), config.Password) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestACompactedTopicIsReadAcrossItsGaps(t *testing.T) {
	t.Parallel()
	k := servicetest.OpenKafka(t)
	topic := k.Topic(1, "cleanup.policy", "compact", "segment.ms", "100", "min.cleanable.dirty.ratio", "0.01")
	client := connect(t, k)
	send := func(key, id string) {
		if err := client.Send(t.Context(), topic, []Record{{Key: []byte(key), Value: node(id)}}); err != nil {
			t.Fatal(err)
		}
	}
	for _, id := range []string{"x", "x", "x", "a"} {
		send("first", id)
	}
	c := &collector{}
	servicetest.Eventually(t, "the cleaner has been", func() bool {
		send("later", "z")
		c = &collector{position: connector.Position{topic + "/0": 1}} // inside the gap
		if err := c.read(t.Context(), client, []string{topic}, false); err != nil {
			t.Fatal(err)
		}
		return !strings.Contains(c.seen(), "x")
	})
	if strings.Trim(c.seen(), "z") != "a" {
		t.Errorf("got %q", c.seen())
	}
}

func TestCommittedOffsetsAreThoseOfAGroup(t *testing.T) {
	t.Parallel()
	k, group := servicetest.OpenKafka(t), servicetest.Name()
	topic, client := k.Topic(1), connect(t, k)
	servicetest.Eventually(t, "the commit is taken", func() bool {
		return client.Commit(t.Context(), group, connector.Position{topic + "/0": 3, topic + "/0" + checkSuffix: 99}) == nil
	})
	response, err := k.OffsetFetch(t.Context(), &kafka.OffsetFetchRequest{GroupID: group, Topics: map[string][]int{topic: {0}}})
	if err != nil || response.Topics[topic][0].CommittedOffset != 3 {
		t.Errorf("got %+v, %v", response, err)
	}
}

func TestRolesAreSharedAndTakenOver(t *testing.T) {
	t.Parallel()
	k, group := servicetest.OpenKafka(t), servicetest.Name()
	var mu sync.Mutex
	var members sync.WaitGroup
	held := map[string]func(context.Context) error{}
	join := func(name string) context.CancelFunc {
		ctx, leave := context.WithCancel(t.Context())
		client := connect(t, k)
		members.Go(func() {
			client.Share(ctx, group, []string{"1", "2"}, func(ctx context.Context, role string, confirm func(context.Context) error) {
				mu.Lock()
				held[name+role] = confirm
				mu.Unlock()
				<-ctx.Done()
				mu.Lock()
				delete(held, name+role)
				mu.Unlock()
			})
		})
		return leave
	}
	await := func(want string) (confirms map[string]func(context.Context) error) {
		servicetest.Eventually(t, "the roles are "+want, func() bool {
			mu.Lock()
			defer mu.Unlock()
			confirms = maps.Clone(held)
			return fmt.Sprint(slices.Sorted(maps.Keys(held))) == want
		})
		return confirms
	}
	leaveA := join("a")
	alone := await("[a1 a2]")
	leaveB := join("b")
	if await("[a1 b2]"); alone["a1"](t.Context()) != nil || alone["a2"](t.Context()) == nil {
		t.Error("only the role that was kept may be confirmed")
	}
	leaveA()
	await("[b1 b2]")
	leaveB()
	members.Wait()
}
